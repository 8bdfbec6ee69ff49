"""Turns a steering table into SMF profiles, in a form that Open5GS accepts and matches as meant."""

import ipaddress
import json
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from rangr.base.json_models import Json
from rangr.base.names import digest
from rangr.model.resources.status import SmfProfile
from rangr.model.resources.steering import Plmn, Slice, SmfAddress, SteeringSpec
from rangr.model.steering import SteeringKey

# Open5GS's NRF aborts on a seventeenth TAC, DNN or range in one list.
_MOST_IN_A_LIST = 16
# It drops the connection on an answer over 16 KB, and a discovery may answer with two profiles.
_MOST_RANGES = 8 * _MOST_IN_A_LIST
_OWNER_DIGITS = 12
_RESERVED_TAC = 0xFFFFFE
_RETIRED = "retired.rangr"
_NOWHERE = "192.0.2.0"  # reserved for documentation

Item = TypeVar("Item")
Key = TypeVar("Key", str, int)
Value = TypeVar("Value", str, int)
_Block = tuple[list[str], list[int]]


def profiles_of(
    anchors: Mapping[SteeringKey, str], smfs: Mapping[str, str | None], spec: SteeringSpec, owner: str
) -> list[SmfProfile]:
    """Returns profiles that match each steering key once, and no other. One matches any of its DNNs with any TAC."""
    keys_on = defaultdict(list)
    for steering_key, oen in sorted(anchors.items()):
        keys_on[oen].append(steering_key)
    return [
        SmfProfile(id=_id_of(owner, spec, smf, dnns, tacs), oen=oen, smf=smf, dnns=dnns, tacs=tacs)
        for oen, steering_keys in sorted(keys_on.items())
        if (smf := smfs[oen])
        for dnns, tacs in _blocks(steering_keys)
    ]


def _blocks(keys: list[SteeringKey]) -> list[_Block]:
    """Merges the keys by DNN or by TAC, whichever leaves fewer blocks, since each takes one of the AMF's few peers."""
    by_dnn = _grouped((key.dnn, key.tac) for key in keys)
    by_tac = [(dnns, tacs) for tacs, dnns in _grouped(keys)]
    return min(([part for block in blocks for part in _within_limits(*block)] for blocks in (by_dnn, by_tac)), key=len)


def _grouped(items: Iterable[tuple[Key, Value]]) -> list[tuple[list[Key], list[Value]]]:
    """Returns each group of keys that have the same values, with those values."""
    values_of, keys_with = defaultdict(list), defaultdict(list)
    for key, value in sorted(items):
        values_of[key].append(value)
    for key, values in values_of.items():
        keys_with[tuple(values)].append(key)
    return [(keys, list(values)) for values, keys in keys_with.items()]


def _within_limits(dnns: list[str], tacs: list[int]) -> Iterator[_Block]:
    for dnn_chunk in _chunks(dnns, _MOST_IN_A_LIST):
        for ranges in _chunks(tac_ranges(tacs), _MOST_RANGES):
            yield dnn_chunk, [tac for tac_range in ranges for tac in tac_range]


def _chunks(items: Sequence[Item], size: int) -> list[list[Item]]:
    return [list(items[start : start + size]) for start in range(0, len(items), size)]


def tac_ranges(tacs: Iterable[int]) -> list[range]:
    ranges: list[range] = []
    for tac in tacs:
        start = ranges.pop().start if ranges and ranges[-1].stop == tac else tac
        ranges.append(range(start, tac + 1))
    return ranges


def _id_of(owner: str, spec: SteeringSpec, smf: str, dnns: list[str], tacs: list[int]) -> str:
    """Returns an id made of a hash of the network and one of the content, since the AMF misses a change in place."""
    content = json.dumps([spec.plmn.model_dump(), spec.slice.model_dump(), smf, dnns, tacs])
    return str(uuid.UUID(digest(owner, _OWNER_DIGITS) + digest(content, 32 - _OWNER_DIGITS), version=4))


def is_owned(profile_id: str, owner: str) -> bool:
    try:
        parsed = uuid.UUID(profile_id)
    except ValueError:
        return False
    return str(parsed) == profile_id and parsed.hex.startswith(digest(owner, _OWNER_DIGITS))


def steering_keys_of(profile: SmfProfile) -> set[SteeringKey]:
    return {SteeringKey(tac, dnn) for tac in profile.tacs for dnn in profile.dnns}


def tombstone(profile_id: str) -> SmfProfile:
    """Returns a profile that matches no session. Registered and deleted, it has an AMF forget what had that id."""
    return SmfProfile(id=profile_id, oen="", smf=_NOWHERE, dnns=[_RETIRED], tacs=[_RESERVED_TAC])


def is_tombstone(stored: object) -> bool:
    """Whether a profile, as the NRF gives it back, is a tombstone."""
    return f'"{_RETIRED}"' in json.dumps(stored)


def nf_profile(profile: SmfProfile, plmn: Plmn, network_slice: Slice) -> Json:
    """Returns the profile as an NFProfile of TS 29.510. It names no heartbeat interval, so the NRF's own holds."""
    scheme, host, port = SmfAddress.of(profile.smf)
    try:
        family = f"ipv{ipaddress.ip_address(host).version}"
    except ValueError:
        of_instance: Json = {"fqdn": host}
        # Open5GS drops a port that comes without an address. Given both, it calls the name at that port.
        of_service: Json = {"fqdn": host, "ipEndPoints": [{"port": port}, {"ipv4Address": _NOWHERE, "port": port}]}
    else:
        of_instance = {f"{family}Addresses": [host]}
        of_service = {"ipEndPoints": [{f"{family}Address": host, "port": port}]}
    service = {
        "serviceInstanceId": profile.id,
        "serviceName": "nsmf-pdusession",
        "scheme": scheme,
        "nfServiceStatus": "REGISTERED",
        "versions": [{"apiVersionInUri": "v1", "apiFullVersion": "1.0.0"}],
    }
    dnns = [{"dnn": dnn} for dnn in profile.dnns]
    serves = {"sNssai": network_slice.model_dump(exclude_none=True), "dnnSmfInfoList": dnns}
    return of_instance | {
        "nfInstanceId": profile.id,
        "nfType": "SMF",
        "nfStatus": "REGISTERED",
        "nfServices": [service | of_service],
        "smfInfo": {"sNssaiSmfInfoList": [serves]} | _areas(profile.tacs, plmn.model_dump()),
    }


def _areas(tacs: list[int], plmn: Json) -> Json:
    if len(tacs) <= _MOST_IN_A_LIST:
        return {"taiList": [{"plmnId": plmn, "tac": f"{tac:06x}"} for tac in tacs]}
    ranges = [{"start": f"{tac_range[0]:06x}", "end": f"{tac_range[-1]:06x}"} for tac_range in tac_ranges(tacs)]
    return {"taiRangeList": [{"plmnId": plmn, "tacRangeList": chunk} for chunk in _chunks(ranges, _MOST_IN_A_LIST)]}
