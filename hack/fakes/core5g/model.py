"""An NRF and an AMF that behave as those of Open5GS 2.7.5 were seen to. docs/steering.md lists the quirks."""

import threading
import time
import uuid
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qs, urlsplit

from rangr.base.json_models import Json

INSTANCES = "/nnrf-nfm/v1/nf-instances"

_LONGEST_LIST = 16
_MARGIN_SECONDS = 1
_BURST = (30, 0.5)  # the AMF misses what follows so many notifications within so many seconds
_OTHER_FUNCTIONS = ("AUSF", "UDM", "PCF", "NSSF")
_DROPPED_FIELDS = ("nfInstanceName", "customInfo")


class AbortedError(Exception):
    """The NRF or the AMF has crashed, as Open5GS's would."""


class Core:
    """The state of the NRF and of one AMF, on a clock that a test may move."""

    def __init__(self, heartbeat: int = 10, max_peers: int = 64, clock: Callable[[], float] = time.monotonic) -> None:
        self.heartbeat = heartbeat
        self.max_peers = max_peers
        self.aborted: str | None = None
        self.requests: list[tuple[str, str]] = []
        """The method and the profile's id of each request so far."""
        self.after_each_request: Callable[[], object] = bool
        self._clock = clock
        self._lock = threading.RLock()
        self._profiles: dict[str, Json] = {}
        self._expires_at: dict[str, float] = {}
        self._notified_at: list[float] = []
        self._amf_returns_at: float | None = None
        self.restart_amf()

    def restart_nrf(self, amf_returns_after: float) -> None:
        """Empties the NRF. The AMF keeps all that it knew, and hears nothing until it has registered again."""
        with self._lock:
            self._profiles, self._expires_at = {}, {}
            self._amf_returns_at = self._clock() + amf_returns_after

    def restart_amf(self) -> None:
        with self._lock:
            self._cache: dict[str, Json] = {}
            self._amf_id = str(uuid.uuid4())
            self._profiles = {key: profile for key, profile in self._profiles.items() if profile["nfType"] == "SMF"}
            self._register_functions()

    def _register_functions(self) -> None:
        self._amf_returns_at = None
        self._profiles[self._amf_id] = {"nfType": "AMF"}
        self._profiles |= {str(uuid.uuid5(uuid.NAMESPACE_OID, kind)): {"nfType": kind} for kind in _OTHER_FUNCTIONS}

    def smf_profiles(self) -> dict[str, Json]:
        with self._lock:
            self._catch_up()
            return {key: profile for key, profile in self._profiles.items() if profile["nfType"] == "SMF"}

    def smf_for(self, tac: int, dnn: str) -> str | None:
        """Returns the SMF for a new session: the first match that the AMF learned. Failing one, it asks the NRF."""
        with self._lock:
            registered = self.smf_profiles()
            if not any(_matches(profile, tac, dnn) for profile in self._cache.values()):
                for key, profile in registered.items():
                    if _matches(profile, tac, dnn):
                        self._learn(key, profile)
            chosen = next((profile for profile in self._cache.values() if _matches(profile, tac, dnn)), None)
            return _address(chosen["nfServices"][0]) if chosen else None

    def request(self, method: str, target: str, body: Any = None) -> tuple[int, Json | None]:
        with self._lock:
            if self.aborted:
                raise AbortedError
            self._catch_up()
            url = urlsplit(target)
            key = url.path.removeprefix(INSTANCES).strip("/")
            self.requests.append((method, key))
            answer = self._answer(method, key, body) if key else self._list(parse_qs(url.query))
            self.after_each_request()
            return answer

    def _answer(self, method: str, key: str, body: Any) -> tuple[int, Json | None]:
        if method == "PUT":
            return self._register(key, body)
        if key not in self._profiles:
            return 404, {"title": "Not found", "status": 404}
        if method == "GET":
            return 200, self._profiles[key]
        if method == "DELETE":
            self._remove(key)
        else:
            self._expires_at[key] = self._clock() + self._profiles[key]["heartBeatTimer"] + _MARGIN_SECONDS
        return 204, None

    def _list(self, query: dict[str, list[str]]) -> tuple[int, Json]:
        nf_types = query.get("nf-type")
        keys = [key for key, profile in self._profiles.items() if nf_types is None or profile["nfType"] in nf_types]
        limit = int(query["limit"][0]) if "limit" in query else None
        links = [{"href": f"http://127.0.0.10:7777{INSTANCES}/{key}"} for key in keys[:limit]]
        return 200, {"_links": {"items": links}}

    def _register(self, key: str, body: Json) -> tuple[int, Json]:
        if _has_too_long_a_list(body):
            self.aborted = "the NRF, on too long a list"
            raise AbortedError
        is_new = key not in self._profiles
        profile = {"heartBeatTimer": self.heartbeat} | body
        self._profiles[key] = {name: value for name, value in profile.items() if name not in _DROPPED_FIELDS}
        self._expires_at[key] = self._clock() + profile["heartBeatTimer"] + _MARGIN_SECONDS
        if is_new and self._amf_hears():
            self._learn(key, profile)
        return 201 if is_new else 200, profile

    def _remove(self, key: str) -> None:
        del self._profiles[key], self._expires_at[key]
        if self._amf_hears():
            self._cache.pop(key, None)

    def _amf_hears(self) -> bool:
        most, seconds = _BURST
        self._notified_at = [*(at for at in self._notified_at if at > self._clock() - seconds), self._clock()]
        return self._amf_returns_at is None and len(self._notified_at) <= most

    def _learn(self, key: str, profile: Json) -> None:
        self._cache[key] = profile
        if len(self._cache) + len(_OTHER_FUNCTIONS) + len(("itself", "the NRF")) > self.max_peers:
            self.aborted = "the AMF, on too many peers"

    def _catch_up(self) -> None:
        if self._amf_returns_at is not None and self._amf_returns_at <= self._clock():
            self._register_functions()
        for key in [key for key, at in self._expires_at.items() if at < self._clock()]:
            self._remove(key)


def _infos(profile: Json) -> list[Json]:
    return [*filter(None, [profile.get("smfInfo")]), *profile.get("smfInfoList", {}).values()]


def _has_too_long_a_list(profile: Json) -> bool:
    lists = []
    for info in _infos(profile):
        lists.append(info.get("taiList", ()))
        lists += [item["dnnSmfInfoList"] for item in info["sNssaiSmfInfoList"]]
        lists += [item["tacRangeList"] for item in info.get("taiRangeList", [])[:_LONGEST_LIST]]
    return any(len(items) > _LONGEST_LIST for items in lists)


def _matches(profile: Json, tac: int, dnn: str) -> bool:
    """Whether all of the profile's infos match, since they are intersected. One without areas matches everywhere."""

    def allows(info: Json) -> bool:
        dnns = {entry["dnn"].lower() for item in info["sNssaiSmfInfoList"] for entry in item["dnnSmfInfoList"]}
        ranges = [(tai["tac"], tai["tac"]) for tai in info.get("taiList", ())]
        for item in info.get("taiRangeList", [])[:_LONGEST_LIST]:
            ranges += [(tac_range["start"], tac_range["end"]) for tac_range in item["tacRangeList"]]
        return dnn.lower() in dnns and (not ranges or any(int(low, 16) <= tac <= int(high, 16) for low, high in ranges))

    return all(map(allows, _infos(profile)))


def _address(service: Json) -> str:
    """Returns the host and port that the AMF calls. A name beats an address, and a port needs an address beside it."""
    points = service.get("ipEndPoints", ())
    point: Json = next((point for point in points if point.keys() & {"ipv4Address", "ipv6Address"}), {})
    return f"{service.get('fqdn') or point.get('ipv4Address') or point['ipv6Address']}:{point.get('port', 80)}"
