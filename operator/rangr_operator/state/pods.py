"""A pod, as much of it as RanGr needs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rangr.base import units
from rangr.base.json_models import Json
from rangr.model.capacity import CPU, PODS
from rangr.model.pods.requests import HostPort, all_containers, amounts, host_ports, pod_total, stated
from rangr.model.pods.sizing import cpu_request
from rangr.model.workloads.builder import TEMPLATE_HASH
from rangr.model.workloads.identity import MANAGED_BY
from rangr_operator.reporting.conditions import from_timestamp

UNSCHEDULABLE = "Unschedulable"

_INFEASIBLE = "Infeasible"
_STARTING = ("ContainerCreating", "PodInitializing")
_SPEC_FIELDS = (
    *("resources", "overhead", "hostNetwork", "os"),
    *("tolerations", "nodeSelector", "affinity", "priorityClassName", "activeDeadlineSeconds"),
)
_CONTAINER_FIELDS = ("name", "resources", "ports", "restartPolicy", "resizePolicy")


class Trouble(NamedTuple):
    reason: str
    message: str

    def __str__(self) -> str:
        return f"{self.reason}: {self.message}"


class Load(NamedTuple):
    """What pods take of their Node."""

    requests: Mapping[str, int]
    ports: frozenset[HostPort] = frozenset()


@dataclass(frozen=True)
class Pod:
    name: str
    uid: str
    created: str
    annotations: Mapping[str, str]
    is_labelled: bool
    """As RanGr labels its own."""
    deployment: str
    owner_uid: str
    node: str | None
    """Where it is bound, or where the scheduler is making room for it."""
    spec: Json
    ends_at: float | None
    """Once it is being deleted."""
    admitted: bool
    """Its kubelet has taken it on."""
    running: bool
    ready: bool
    restarts: int
    resizing: bool
    """The kubelet has yet to grant what the spec requests."""
    reported_cpu: Mapping[str, int]
    """By container, what the kubelet says that it has."""
    refused_resize: Trouble | None
    trouble: Trouble | None

    @classmethod
    def of(cls, pod: Json) -> "Pod":
        metadata, status = pod["metadata"], pod.get("status", {})
        conditions = {each["type"]: each for each in status.get("conditions", ())}
        holds = {name for name, each in conditions.items() if each["status"] == "True"}
        # A kubelet of 1.34 or later says which version of the pod it has seen.
        says_what_it_saw = "observedGeneration" in conditions.get("Ready", {})
        unseen = says_what_it_saw and status.get("observedGeneration", 0) < metadata.get("generation", 0)
        resizing = unseen or bool(holds & {"PodResizePending", "PodResizeInProgress"})
        containers = status.get("containerStatuses", ())
        refused = None if unseen else _condition(conditions, "PodResizePending", "True")
        return cls(
            name=metadata["name"],
            uid=metadata["uid"],
            created=metadata.get("creationTimestamp", ""),
            annotations=metadata.get("annotations", {}),
            is_labelled=MANAGED_BY.items() <= metadata.get("labels", {}).items(),
            deployment=deployment_name(pod),
            owner_uid=next((each["uid"] for each in metadata.get("ownerReferences", ()) if each.get("controller")), ""),
            node=pod["spec"].get("nodeName") or status.get("nominatedNodeName"),
            spec=_slim(pod["spec"]),
            ends_at=from_timestamp(metadata["deletionTimestamp"]) if "deletionTimestamp" in metadata else None,
            admitted=bool(containers),
            running=status.get("phase") == "Running",
            ready="Ready" in holds,
            restarts=sum(each.get("restartCount", 0) for each in containers),
            resizing=resizing,
            reported_cpu={} if says_what_it_saw and not resizing else _reported_cpu(containers),
            refused_resize=refused,
            trouble=_waiting(status) or _condition(conditions, "PodScheduled", "False") or refused,
        )

    @property
    def template_hash(self) -> str | None:
        return self.annotations.get(TEMPLATE_HASH)

    @property
    def is_deferred(self) -> bool:
        """Its Node has no room for the resize. Older kubelets call it infeasible if the whole Node is too small."""
        refused = self.refused_resize
        return refused is not None and (refused.reason != _INFEASIBLE or "didn't have enough" in refused.message)

    @cached_property
    def is_shrinking(self) -> bool:
        larger = (self.reported_cpu.get(each["name"], 0) > cpu_request(each) for each in self.spec["containers"])
        return not self.refused_resize and any(larger)

    def granted_cpu(self, container: Json) -> int | None:
        """What the container can count on. None if a resize is under way and the kubelet gives no figure."""
        reported = self.reported_cpu.get(container["name"])
        if reported is None:
            return None if self.resizing else cpu_request(container)
        return min(reported, cpu_request(container))

    @cached_property
    def requests(self) -> Counter[str]:
        """As the scheduler and quotas count them: during a resize, the larger of the two sizes."""
        is_void = self.refused_resize is not None and self.refused_resize.reason == _INFEASIBLE
        return self.holdings if is_void else self.holdings | _with_slot(pod_total(self.spec, "requests"))

    @cached_property
    def holdings(self) -> Counter[str]:
        """What the kubelet has set aside for it."""
        containers = [
            _requesting(each, self.reported_cpu[each["name"]]) if each["name"] in self.reported_cpu else each
            for each in self.spec["containers"]
        ]
        return _with_slot(pod_total(self.spec | {"containers": containers}, "requests"))

    @property
    def load(self) -> Load:
        """Two networks that both wait to grow must not both give way, so what another asks for counts for nothing."""
        waits_to_grow = self.is_labelled and self.refused_resize is not None
        return Load(self.holdings if waits_to_grow else self.requests, host_ports(self.spec))


def is_finished(pod: Json) -> bool:
    return pod.get("status", {}).get("phase") in ("Failed", "Succeeded")


def deployment_name(pod: Json) -> str:
    """By its ReplicaSet's name, so that a stranger's pod with our labels is not taken for ours."""
    suffix = "-" + pod["metadata"].get("labels", {}).get("pod-template-hash", "")
    for owner in pod["metadata"].get("ownerReferences", ()):
        if owner["kind"] == "ReplicaSet" and owner["name"].endswith(suffix):
            return str(owner["name"].removesuffix(suffix))
    return ""


def _slim(spec: Json) -> Json:
    slim = {name: spec[name] for name in _SPEC_FIELDS if name in spec}
    containers = [{name: each[name] for name in _CONTAINER_FIELDS if name in each} for each in all_containers(spec)]
    return slim | {
        "containers": containers[: len(spec["containers"])],
        "initContainers": containers[len(spec["containers"]) :],
    }


def _with_slot(requests: Counter[str]) -> Counter[str]:
    return requests + Counter({PODS: 1})


def _requesting(container: Json, cpu: int) -> Json:
    resources = container.get("resources", {})
    return container | {
        "resources": resources | {"requests": resources.get("requests", {}) | {CPU: units.format_cpu(cpu)}}
    }


def _reported_cpu(statuses: list[Json]) -> dict[str, int]:
    reports = {each["name"]: amounts(each.get("allocatedResources")) | stated(each, "requests") for each in statuses}
    return {name: each[CPU] for name, each in reports.items() if CPU in each}


def _waiting(status: Json) -> Trouble | None:
    for container in (*status.get("initContainerStatuses", ()), *status.get("containerStatuses", ())):
        state = container.get("state", {})
        if (waiting := state.get("waiting")) and waiting.get("reason", _STARTING[0]) not in _STARTING:
            return Trouble(waiting["reason"], waiting.get("message", ""))
        if (ended := state.get("terminated")) and ended.get("exitCode"):
            return Trouble(
                ended.get("reason", "Error"), f"container {container['name']} exited with {ended['exitCode']}"
            )
    return None


def _condition(conditions: Mapping[str, Json], name: str, status: str) -> Trouble | None:
    found = conditions.get(name, {})
    return Trouble(found.get("reason", name), found.get("message", "")) if found.get("status") == status else None
