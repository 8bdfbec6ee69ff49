"""What a pod requests, counted as the scheduler and quotas count it.

A template is not validated in depth until the API server sees it in a Deployment. Until then, a
part of the wrong shape counts as absent, so that it cannot stop the other workloads.
"""

from collections import Counter
from contextlib import suppress
from typing import Literal, NamedTuple

from rangr.base.json_models import Json
from rangr.model.capacity import parse_amount

Part = Literal["requests", "limits"]

_ANY_ADDRESS = "0.0.0.0"
_LARGEST = 10**18


def mapping(value: object) -> Json:
    return value if isinstance(value, dict) else {}


def mappings_in(value: object) -> list[Json]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def amounts(quantities: object) -> dict[str, int]:
    parsed = {}
    for resource, quantity in mapping(quantities).items():
        with suppress(ValueError):
            parsed[resource] = min(parse_amount(resource, quantity), _LARGEST)
    return parsed


def stated(holder: Json, part: Part) -> dict[str, int]:
    """Returns the requests or limits that a container states, or that a pod states at its own level."""
    return amounts(mapping(holder.get("resources")).get(part))


def asked(container: Json, part: Part) -> dict[str, int]:
    """Returns a container's requests or limits. A limit without a request also counts as the request."""
    return stated(container, "limits") | stated(container, part)


def sidecars(pod_spec: Json) -> list[Json]:
    init_containers = mappings_in(pod_spec.get("initContainers"))
    return [container for container in init_containers if container.get("restartPolicy") == "Always"]


def all_containers(pod_spec: Json) -> list[Json]:
    return [*pod_spec["containers"], *mappings_in(pod_spec.get("initContainers"))]


def while_running(pod_spec: Json, part: Part) -> Counter[str]:
    total: Counter[str] = Counter()
    for container in (*pod_spec["containers"], *sidecars(pod_spec)):
        total.update(asked(container, part))
    return total


def while_starting(pod_spec: Json, part: Part) -> Counter[str]:
    """Returns the most that any init container takes, together with the sidecars that started before it."""
    peak: Counter[str] = Counter()
    started: Counter[str] = Counter()
    for container in mappings_in(pod_spec.get("initContainers")):
        together = started + Counter(asked(container, part))
        started = together if container.get("restartPolicy") == "Always" else started
        peak |= together
    return peak


def pod_total(pod_spec: Json, part: Part) -> Counter[str]:
    total = dict(while_running(pod_spec, part) | while_starting(pod_spec, part))
    total = stated(pod_spec, "limits") | total | stated(pod_spec, part)
    # Overhead raises a limit only where there is one.
    overhead = amounts(pod_spec.get("overhead"))
    overhead = {name: amount for name, amount in overhead.items() if part == "requests" or name in total}
    return Counter(total) + Counter(overhead)


class HostPort(NamedTuple):
    address: str
    number: int
    protocol: str

    def __str__(self) -> str:
        return f"{'' if self.address == _ANY_ADDRESS else self.address + ':'}{self.number}/{self.protocol}"

    def covers(self, other: "HostPort") -> bool:
        return self[1:] == other[1:] and self.address in (_ANY_ADDRESS, other.address)


def host_ports(pod_spec: Json) -> frozenset[HostPort]:
    """Returns the pod's host ports. On the host's network, every declared port is one."""
    on_host = pod_spec.get("hostNetwork") is True
    return frozenset(
        HostPort(str(port.get("hostIP") or _ANY_ADDRESS), number, str(port.get("protocol") or "TCP"))
        for container in (*pod_spec["containers"], *sidecars(pod_spec))
        for port in mappings_in(container.get("ports"))
        if isinstance(number := port.get("hostPort") or (port.get("containerPort") if on_host else None), int)
    )
