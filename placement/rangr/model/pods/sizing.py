"""Gives a pod the CPU that the plan has for it, by way of its first container.

A resize may not change a pod's QoS class. So the request is never zero, a limit that made the
container Guaranteed follows the request, and any other limit stays above it.
"""

from typing import NamedTuple

from rangr.base import units
from rangr.base.json_models import Json
from rangr.model.capacity import CPU
from rangr.model.pods.requests import Part, asked, mapping, mappings_in, stated, while_running, while_starting


class CpuBounds(NamedTuple):
    """What a namespace's LimitRanges say of the first container's CPU."""

    least: int = 0
    most: int | None = None
    default_limit: int | None = None
    most_ratio: int | None = None
    """The largest ratio of limit to request, in thousandths."""


UNBOUNDED = CpuBounds()


class LimitRule(NamedTuple):
    """A rule for a container's CPU limit, which is the larger of `base` and the request plus `margin`."""

    base: int
    margin: int

    @classmethod
    def of(cls, given: Json, admitted: Json, bounds: CpuBounds) -> "LimitRule | None":
        """Returns a container's rule, from its form in the template and in a pod, or None if it has no CPU limit."""
        if _is_guaranteed(admitted, CPU) and _is_guaranteed(admitted, "memory"):
            return cls(0, 0)
        own = stated(given, "limits").get(CPU)
        limits = (own, bounds.default_limit, stated(admitted, "limits").get(CPU))
        base = next((limit for limit in limits if limit is not None), None)
        return None if base is None else cls(base, 1 if own is not None or _is_guaranteed(admitted, "memory") else 0)

    def limit(self, request: int, bounds: CpuBounds) -> int:
        ceilings = (bounds.most, request * (bounds.most_ratio or 0) // 1000)
        return max(request, min([max(self.base, request + self.margin), *filter(None, ceilings)]))


def _is_guaranteed(holder: Json, resource: str) -> bool:
    limit = stated(holder, "limits").get(resource)
    return limit is not None and asked(holder, "requests")[resource] == limit


def main_container(pod_spec: Json, name: str) -> Json:
    """Returns the container with this name, or else the first. Admission may have put others before it."""
    containers: list[Json] = pod_spec["containers"]
    return next((container for container in containers if container["name"] == name), containers[0])


def cpu_request(container: Json) -> int:
    return asked(container, "requests").get(CPU, 0)


def sidecar_cpu(pod_spec: Json) -> int:
    """Returns the CPU that all containers but the first request while the pod runs."""
    return while_running(pod_spec, "requests")[CPU] - cpu_request(pod_spec["containers"][0])


def sized_template(pod_spec: Json, pod_cpu: int, bounds: CpuBounds = UNBOUNDED) -> Json:
    """Returns the spec with containers that together request `pod_cpu`. It states no limit that admission will add."""
    main, *others = pod_spec["containers"]
    cpu = _container_cpu(main, main, pod_cpu - sidecar_cpu(pod_spec), bounds)
    if CPU not in stated(main, "limits") and cpu.get("limits") == bounds.default_limit:
        cpu.pop("limits", None)
    sized = pod_spec | {"containers": [_with_cpu(main, cpu), *others]}
    raised = {part: amount for part, amount in _pod_cpu(pod_spec, sized).items() if amount != stated(sized, part)[CPU]}
    return _with_cpu(sized, raised) if raised else sized


def resize_patch(given: Json, running: Json, request: int, bounds: CpuBounds) -> Json:
    """Returns the patch that gives a running pod's first container this request. `given` is its template's spec."""
    main = main_container(running, given["containers"][0]["name"])
    cpu = _container_cpu(given["containers"][0], main, request, bounds)
    containers = [_with_cpu(container, cpu) if container is main else container for container in running["containers"]]
    patch = {"containers": [_with_cpu({"name": main["name"]}, cpu)]}
    at_pod_level = _pod_cpu(given, running | {"containers": containers})
    return _with_cpu(patch, at_pod_level) if at_pod_level else patch


def _container_cpu(given: Json, admitted: Json, request: int, bounds: CpuBounds) -> dict[Part, int]:
    request, rule = max(1, request, bounds.least), LimitRule.of(given, admitted, bounds)
    return {"requests": request} if rule is None else {"requests": request, "limits": rule.limit(request, bounds)}


def _pod_cpu(given: Json, sized: Json) -> dict[Part, int]:
    """Returns the CPU at the pod's own level. A pod that states any must state at least what its containers do."""
    needed = (while_running(sized, "requests") | while_starting(sized, "requests"))[CPU]
    request = max(stated(given, "requests").get(CPU, 0), needed)
    cpu: dict[Part, int] = {"requests": request} if CPU in stated(sized, "requests") else {}
    if (limit := stated(sized, "limits").get(CPU)) is not None:
        highest = max(stated(container, "limits").get(CPU, 0) for container in sized["containers"])
        follows = stated(sized, "requests").get(CPU) == limit
        cpu["limits"] = request if follows else max(stated(given, "limits").get(CPU, 0), request + 1, highest)
    return cpu


def _with_cpu(holder: Json, cpu: dict[Part, int]) -> Json:
    resources = mapping(holder.get("resources"))
    parts = {part: mapping(resources.get(part)) | {CPU: units.format_cpu(amount)} for part, amount in cpu.items()}
    return holder | {"resources": resources | parts}


def resize_obstacle(pod_spec: Json) -> str | None:
    """Returns what in the template rules out resizing its pods in place, or None if nothing does."""
    for policy in mappings_in(pod_spec["containers"][0].get("resizePolicy")):
        if policy.get("resourceName") == CPU and policy.get("restartPolicy") == "RestartContainer":
            return "its resizePolicy restarts the container"
    if mapping(pod_spec.get("os")).get("name") == "windows":
        return "Windows pods cannot be resized"
    return None
