"""Gives a pod the CPU that the plan has for it."""

from rangr import units
from rangr.resources.fields import Json


def main_resources(pod_spec: Json, pod_cpu: int) -> Json:
    """Resources of the first container, such that the pod as a whole requests `pod_cpu`.

    A resize may not change a pod's QoS class. So the request is never zero, a limit that made the
    container Guaranteed follows the request, and any other limit stays above it.
    """
    resources = mapping(pod_spec["containers"][0].get("resources"))
    requests, limits = mapping(resources.get("requests")), mapping(resources.get("limits"))
    request = max(1, pod_cpu - sum(map(cpu_request, _other_containers(pod_spec))))
    sized = resources | {"requests": requests | {"cpu": units.format_cpu(request)}}
    if "cpu" in limits:
        guaranteed = all(
            name in limits and _amount(requests.get(name, limits[name])) == _amount(limits[name])
            for name in ("cpu", "memory")
        )
        limit = request if guaranteed else max(_amount(limits["cpu"]), request + 1)
        sized["limits"] = limits | {"cpu": units.format_cpu(limit)}
    return sized


def cpu_request(container: Json) -> int:
    """A limit alone is also the request."""
    resources = mapping(container.get("resources"))
    return _amount((mapping(resources.get("limits")) | mapping(resources.get("requests"))).get("cpu", 0))


def resize_obstacle(pod_spec: Json) -> str | None:
    """What in a template rules out resizing its pods in place."""
    for policy in mappings_in(pod_spec["containers"][0].get("resizePolicy")):
        if policy.get("resourceName") == "cpu" and policy.get("restartPolicy") == "RestartContainer":
            return "its resizePolicy restarts the container"
    if mapping(pod_spec.get("os")).get("name") == "windows":
        return "Windows pods cannot be resized"
    return None


def _other_containers(pod_spec: Json) -> list[Json]:
    sidecars = [each for each in mappings_in(pod_spec.get("initContainers")) if each.get("restartPolicy") == "Always"]
    return [*pod_spec["containers"][1:], *sidecars]


# A template is not validated in depth until the API server sees it in a Deployment. Until then,
# a part of the wrong shape must not stop the other workloads.


def _amount(quantity: object) -> int:
    try:
        return units.parse_quantity(quantity, 1000)
    except ValueError:
        return 0


def mapping(value: object) -> Json:
    return value if isinstance(value, dict) else {}


def mappings_in(value: object) -> list[Json]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []
