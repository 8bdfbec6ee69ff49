"""What the pods of a template take, at any size that a plan may give them."""

from collections.abc import Collection, Iterator, Mapping

from rangr.base.json_models import Json
from rangr.model.capacity import CPU, PODS, Limit, Need
from rangr.model.pods.requests import (
    HostPort,
    Part,
    amounts,
    asked,
    host_ports,
    pod_total,
    stated,
    while_running,
    while_starting,
)
from rangr.model.pods.sizing import UNBOUNDED, CpuBounds, LimitRule, main_container, sidecar_cpu


def footprint_of(given: Json, admitted: Json | None = None, bounds: CpuBounds = UNBOUNDED) -> dict[str, Need]:
    """From a template's spec and, in a cluster, the spec that admission makes of it. Limits are named as in a quota."""
    admitted = admitted or given
    needs = {name: Need(amount) for name, amount in pod_total(admitted, "requests").items()}
    needs |= {f"limits.{name}": Need(amount) for name, amount in pod_total(admitted, "limits").items()}
    main = main_container(admitted, given["containers"][0]["name"])
    # Kubernetes takes no request of zero; for a pod with nothing else in it, that millicore is left out.
    smallest = max(bounds.least, min(1, sidecar_cpu(given)))
    needs[CPU] = _cpu_need(given, admitted, "requests", smallest, 0)
    if CPU in stated(admitted, "limits"):
        needs[f"limits.{CPU}"] = _pod_level_limit(given, admitted, needs[CPU])
    elif rule := LimitRule.of(given["containers"][0], main, bounds):
        needs[f"limits.{CPU}"] = _cpu_need(
            given, admitted, "limits", max(smallest, rule.base - rule.margin), rule.margin
        )
    return needs | {PODS: Need(1)}


def _cpu_need(given: Json, admitted: Json, part: Part, smallest_request: int, margin: int) -> Need:
    """The plan's size is the first container's request plus the template's own sidecars'. The rest comes on top."""
    main, declared = main_container(admitted, given["containers"][0]["name"]), sidecar_cpu(given)
    beside = while_running(admitted, part)[CPU] - asked(main, part).get(CPU, 0) + margin
    floor = max(beside + smallest_request, while_starting(admitted, part)[CPU], stated(given, part).get(CPU, 0))
    on_top = max(0, beside - declared)
    return Need(on_top + amounts(admitted.get("overhead")).get(CPU, 0), floor - on_top)


def _pod_level_limit(given: Json, admitted: Json, requested: Need) -> Need:
    if stated(admitted, "requests").get(CPU) == stated(admitted, "limits")[CPU]:
        return requested
    on_top = requested.per_pod + 1 - amounts(admitted.get("overhead")).get(CPU, 0)
    return Need(requested.per_pod + 1, max(requested.least_size or 0, stated(given, "limits").get(CPU, 0) - on_top))


def ports_by_app(pod_specs: Mapping[str, Json]) -> dict[str, frozenset[HostPort]]:
    return {app: ports for app, spec in pod_specs.items() if (ports := host_ports(spec))}


def port_limits(
    ports: Mapping[str, Collection[HostPort]], oens: tuple[str, ...], taken: Collection[HostPort] = ()
) -> Iterator[Limit]:
    """Of the OENs on one Node: each host port has room for one pod, or for none if it is `taken`."""
    for port in sorted({port for each in ports.values() for port in each}):
        apps = tuple(sorted(app for app, own in ports.items() if any(each.covers(port) for each in own)))
        is_free = not any(each.covers(port) or port.covers(each) for each in taken)
        yield Limit(PODS, int(is_free), oens, "HostPort", str(port), apps)
