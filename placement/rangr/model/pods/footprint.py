"""What the pods of a template take, at any size that a plan may give them."""

from collections.abc import Collection, Iterator, Mapping

from rangr.base.json_models import Json
from rangr.model.capacity import CPU, PODS, Limit, Need
from rangr.model.pods import requests
from rangr.model.pods.requests import HostPort, Part, amounts, asked, stated
from rangr.model.pods.sizing import UNBOUNDED, CpuBounds, LimitRule, main_container, sidecar_cpu


def footprint_of(given: Json, admitted: Json | None = None, bounds: CpuBounds = UNBOUNDED) -> dict[str, Need]:
    """Returns a pod's needs from its template's spec and what admission makes of it. Limits are named as in quotas."""
    admitted = admitted or given
    needs = {name: Need(amount) for name, amount in requests.pod_total(admitted, "requests").items()}
    needs |= {f"limits.{name}": Need(amount) for name, amount in requests.pod_total(admitted, "limits").items()}
    main = main_container(admitted, given["containers"][0]["name"])
    # Kubernetes takes no request of zero; for a pod with nothing else in it, that millicore is left out.
    smallest = max(bounds.least, min(1, sidecar_cpu(given)))
    needs[CPU] = _cpu_need(given, admitted, "requests", smallest, 0)
    if CPU in stated(admitted, "limits"):
        needs[f"limits.{CPU}"] = _pod_level_limit(given, admitted, needs[CPU])
    elif rule := LimitRule.of(given["containers"][0], main, bounds):
        least_request = max(smallest, rule.base - rule.margin)
        needs[f"limits.{CPU}"] = _cpu_need(given, admitted, "limits", least_request, rule.margin)
    return needs | {PODS: Need(1)}


def _cpu_need(given: Json, admitted: Json, part: Part, smallest_request: int, margin: int) -> Need:
    """Returns the need for CPU. The plan's size covers the template's own containers, and the rest comes on top."""
    main, declared = main_container(admitted, given["containers"][0]["name"]), sidecar_cpu(given)
    beside = requests.while_running(admitted, part)[CPU] - asked(main, part).get(CPU, 0) + margin
    starting = requests.while_starting(admitted, part)[CPU]
    floor = max(beside + smallest_request, starting, stated(given, part).get(CPU, 0))
    on_top = max(0, beside - declared)
    return Need(on_top + amounts(admitted.get("overhead")).get(CPU, 0), floor - on_top)


def _pod_level_limit(given: Json, admitted: Json, requested: Need) -> Need:
    if stated(admitted, "requests").get(CPU) == stated(admitted, "limits")[CPU]:
        return requested
    on_top = requested.per_pod + 1 - amounts(admitted.get("overhead")).get(CPU, 0)
    return Need(requested.per_pod + 1, max(requested.least_size or 0, stated(given, "limits").get(CPU, 0) - on_top))


def ports_by_app(pod_specs: Mapping[str, Json]) -> dict[str, frozenset[HostPort]]:
    return {app: ports for app, spec in pod_specs.items() if (ports := requests.host_ports(spec))}


def port_limits(
    ports: Mapping[str, Collection[HostPort]], oens: tuple[str, ...], taken: Collection[HostPort] = ()
) -> Iterator[Limit]:
    """Yields a limit for each host port of the OENs on one Node: one pod, or none if the port is `taken`."""
    for port in sorted({port for of_app in ports.values() for port in of_app}):
        apps = tuple(sorted(app for app, of_app in ports.items() if any(own.covers(port) for own in of_app)))
        is_free = not any(foreign.covers(port) or port.covers(foreign) for foreign in taken)
        yield Limit(PODS, 1 if is_free else 0, oens, "HostPort", str(port), apps)
