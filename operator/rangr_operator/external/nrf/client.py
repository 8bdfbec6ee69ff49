"""A client for the requests of Nnrf_NFManagement that steering needs."""

from rangr.base.json_models import Json
from rangr_operator.external.endpoints import Caller, Endpoint, EndpointError, Reply

_INSTANCES = "/nnrf-nfm/v1/nf-instances"
_HEARTBEAT = [{"op": "replace", "path": "/nfStatus", "value": "REGISTERED"}]
_SECONDS = 2
USUAL_INTERVAL = 10
# Open5GS drops the connection on a list of about 170.
_MOST_LISTED = 100


class RefusalError(EndpointError):
    def __init__(self, name: str, reply: Reply) -> None:
        super().__init__(f"{name}: {reply.error_text()}")
        self.is_full = reply.status == 413


class Nrf:
    def __init__(self, endpoint: Endpoint) -> None:
        self._name = endpoint.name
        self._caller = Caller(endpoint, only_http2=True)
        self.close = self._caller.close

    def register(self, profile: Json) -> float:
        """Registers the profile, and returns the seconds within which the NRF needs each heartbeat."""
        return interval_in(self._call("PUT", profile["nfInstanceId"], profile).body)

    def read(self, profile_id: str) -> object:
        return self._call("GET", profile_id).body

    def heartbeat(self, profile_id: str) -> bool:
        """Sends a heartbeat, and returns whether the NRF knows the profile."""
        return self._call("PATCH", profile_id, _HEARTBEAT).status != 404

    def delete(self, profile_id: str) -> bool:
        """Deletes the profile, and returns whether the NRF knew it."""
        return self._call("DELETE", profile_id).status != 404

    def instances(self, nf_type: str | None = None) -> set[str] | None:
        """Returns the first hundred ids, or None if the NRF will not list them. No link in the answer is followed."""
        query: dict[str, str | int] = {"limit": _MOST_LISTED} | ({"nf-type": nf_type} if nf_type else {})
        try:
            reply = self._caller.call("GET", _INSTANCES, _SECONDS, None, **query)
            links = reply.body["_links"]
            return {link["href"].rpartition("/")[2] for link in links.get("item") or links.get("items") or ()}
        except (EndpointError, LookupError, TypeError, AttributeError):
            return None

    def _call(self, method: str, profile_id: str, body: object = None) -> Reply:
        reply = self._caller.call(method, f"{_INSTANCES}/{profile_id}", _SECONDS, body)
        if reply.status >= 300 and (reply.status != 404 or method == "PUT"):
            raise RefusalError(self._name, reply)
        return reply


def interval_in(profile: object) -> float:
    seconds = profile.get("heartBeatTimer") if isinstance(profile, dict) else None
    return seconds if isinstance(seconds, int) and 0 < seconds < 2**31 else USUAL_INTERVAL
