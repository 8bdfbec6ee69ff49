"""The parts of a pod that RanGr needs."""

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
    """Why a pod or a workload is not running as it should."""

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
    """Whether it has the label that RanGr gives its own pods."""
    deployment: str
    owner_uid: str
    node: str | None
    """The Node that it is bound to, or on which the scheduler is making room for it."""
    spec: Json
    ends_at: float | None
    """Its deletion timestamp, once it is being deleted."""
    admitted: bool
    """Whether its kubelet has taken it on."""
    running: bool
    ready: bool
    restarts: int
    resizing: bool
    """Whether the kubelet has yet to grant what the spec requests."""
    reported_cpu: Mapping[str, int]
    """The CPU that each container has, according to the kubelet."""
    refused_resize: Trouble | None
    trouble: Trouble | None

    @classmethod
    def of(cls, pod: Json) -> "Pod":
        metadata, status = pod["metadata"], pod.get("status", {})
        conditions = {entry["type"]: entry for entry in status.get("conditions", ())}
        holds = {name for name, entry in conditions.items() if entry["status"] == "True"}
        # A kubelet of 1.34 or later says which version of the pod it has seen.
        reports_generation = "observedGeneration" in conditions.get("Ready", {})
        is_unseen = reports_generation and status.get("observedGeneration", 0) < metadata.get("generation", 0)
        resizing = is_unseen or bool(holds & {"PodResizePending", "PodResizeInProgress"})
        containers, owners = status.get("containerStatuses", ()), metadata.get("ownerReferences", ())
        refused = None if is_unseen else _condition(conditions, "PodResizePending", "True")
        return cls(
            name=metadata["name"],
            uid=metadata["uid"],
            created=metadata.get("creationTimestamp", ""),
            annotations=metadata.get("annotations", {}),
            is_labelled=MANAGED_BY.items() <= metadata.get("labels", {}).items(),
            deployment=deployment_name(pod),
            owner_uid=next((owner["uid"] for owner in owners if owner.get("controller")), ""),
            node=pod["spec"].get("nodeName") or status.get("nominatedNodeName"),
            spec=_slim(pod["spec"]),
            ends_at=from_timestamp(metadata["deletionTimestamp"]) if "deletionTimestamp" in metadata else None,
            admitted=bool(containers),
            running=status.get("phase") == "Running",
            ready="Ready" in holds,
            restarts=sum(container.get("restartCount", 0) for container in containers),
            resizing=resizing,
            reported_cpu={} if reports_generation and not resizing else _reported_cpu(containers),
            refused_resize=refused,
            trouble=_waiting(status) or _condition(conditions, "PodScheduled", "False") or refused,
        )

    @property
    def template_hash(self) -> str | None:
        return self.annotations.get(TEMPLATE_HASH)

    @property
    def is_deferred(self) -> bool:
        """Whether its Node lacks room for the resize. Older kubelets say infeasible if the whole Node is too small."""
        refused = self.refused_resize
        return refused is not None and (refused.reason != _INFEASIBLE or "didn't have enough" in refused.message)

    @cached_property
    def is_shrinking(self) -> bool:
        reported, containers = self.reported_cpu, self.spec["containers"]
        has_surplus = (reported.get(container["name"], 0) > cpu_request(container) for container in containers)
        return not self.refused_resize and any(has_surplus)

    def granted_cpu(self, container: Json) -> int | None:
        """Returns the CPU that the container can count on, or None during a resize if the kubelet gives no figure."""
        reported = self.reported_cpu.get(container["name"])
        if reported is None:
            return None if self.resizing else cpu_request(container)
        return min(reported, cpu_request(container))

    @cached_property
    def requests(self) -> Counter[str]:
        """Its requests as the scheduler and quotas count them: during a resize, the larger of the two sizes."""
        is_infeasible = self.refused_resize is not None and self.refused_resize.reason == _INFEASIBLE
        return self.allocated if is_infeasible else self.allocated | _with_slot(pod_total(self.spec, "requests"))

    @cached_property
    def allocated(self) -> Counter[str]:
        """The resources that the kubelet has set aside for it."""
        containers = [_as_reported(container, self.reported_cpu) for container in self.spec["containers"]]
        return _with_slot(pod_total(self.spec | {"containers": containers}, "requests"))

    @property
    def load(self) -> Load:
        """What it takes of its Node. RanGr's refused resizes count for nothing, or two networks would both give way."""
        waits_to_grow = self.is_labelled and self.refused_resize is not None
        return Load(self.allocated if waits_to_grow else self.requests, host_ports(self.spec))


def is_finished(pod: Json) -> bool:
    return pod.get("status", {}).get("phase") in ("Failed", "Succeeded")


def deployment_name(pod: Json) -> str:
    """Returns the pod's Deployment, from its ReplicaSet's name, since anyone's pod may have RanGr's labels."""
    suffix = "-" + pod["metadata"].get("labels", {}).get("pod-template-hash", "")
    for owner in pod["metadata"].get("ownerReferences", ()):
        if owner["kind"] == "ReplicaSet" and owner["name"].endswith(suffix):
            return str(owner["name"].removesuffix(suffix))
    return ""


def _slim(spec: Json) -> Json:
    slim = {name: spec[name] for name in _SPEC_FIELDS if name in spec}
    containers = [{name: full[name] for name in _CONTAINER_FIELDS if name in full} for full in all_containers(spec)]
    first_init = len(spec["containers"])
    return slim | {"containers": containers[:first_init], "initContainers": containers[first_init:]}


def _with_slot(requests: Counter[str]) -> Counter[str]:
    return requests + Counter({PODS: 1})


def _as_reported(container: Json, reported_cpu: Mapping[str, int]) -> Json:
    if container["name"] not in reported_cpu:
        return container
    resources = container.get("resources", {})
    requests = resources.get("requests", {}) | {CPU: units.format_cpu(reported_cpu[container["name"]])}
    return container | {"resources": resources | {"requests": requests}}


def _reported_cpu(statuses: list[Json]) -> dict[str, int]:
    held = {entry["name"]: amounts(entry.get("allocatedResources")) | stated(entry, "requests") for entry in statuses}
    return {name: resources[CPU] for name, resources in held.items() if CPU in resources}


def _waiting(status: Json) -> Trouble | None:
    for container in (*status.get("initContainerStatuses", ()), *status.get("containerStatuses", ())):
        state = container.get("state", {})
        if (waiting := state.get("waiting")) and waiting.get("reason", _STARTING[0]) not in _STARTING:
            return Trouble(waiting["reason"], waiting.get("message", ""))
        if (ended := state.get("terminated")) and ended.get("exitCode"):
            message = f"container {container['name']} exited with {ended['exitCode']}"
            return Trouble(ended.get("reason", "Error"), message)
    return None


def _condition(conditions: Mapping[str, Json], name: str, status: str) -> Trouble | None:
    found = conditions.get(name, {})
    return Trouble(found.get("reason", name), found.get("message", "")) if found.get("status") == status else None
