"""Addresses that a template fixes through a network plugin, and that all of its pods would therefore share."""

import json
from collections.abc import Iterator

from rangr.base.json_models import Json
from rangr.model.pods.requests import mapping, mappings_in

_MULTUS = ("k8s.v1.cni.cncf.io/networks", "v1.multus-cni.io/default-network")
_OTHERS = ("cni.projectcalico.org/ipAddrs", "cni.projectcalico.org/ipAddrsNoIpam", "ovn.kubernetes.io/ip_address")


def fixed_addresses(template: Json) -> Iterator[tuple[str, str]]:
    """Yields each annotation of the template that fixes addresses, and those addresses as text."""
    annotations = mapping(mapping(template.get("metadata")).get("annotations"))
    for name in (*_MULTUS, *_OTHERS):
        value = _parsed(annotations.get(name))
        given = [item.get(key) for item in mappings_in(value) for key in ("ips", "mac")] if name in _MULTUS else [value]
        flat = (address for field in given for address in (field if isinstance(field, list) else [field]))
        if addresses := [address for address in flat if address and isinstance(address, str)]:
            yield name, ", ".join(addresses)[:200]


def _parsed(value: object) -> object:
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return value
