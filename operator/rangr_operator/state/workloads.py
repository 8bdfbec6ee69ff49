"""The Deployments and Services that a network owns, and every pod of its namespace."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from rangr.base.json_models import Json
from rangr.model.workloads.identity import MANAGED_BY, Workload
from rangr_operator.state.ownership import ReplicaSet, is_orphan, is_owned, workload_of
from rangr_operator.state.pods import Pod, Trouble, deployment_name, is_finished

SELECTOR = ",".join(f"{key}={value}" for key, value in MANAGED_BY.items())

BENIGN_REASONS = ("Starting", "PodNotReady", "Resizing")
"""The reasons that `Workloads.trouble` gives when neither a pod nor the Deployment has one."""

Plural = Literal["deployments", "services"]
PLURALS: tuple[Plural, ...] = ("deployments", "services")


class FailedPod(NamedTuple):
    """A pod that its kubelet refused or evicted."""

    deployment: str
    why: Trouble


@dataclass(frozen=True)
class Workloads:
    deployments: Mapping[Workload, Json] = field(default_factory=dict)
    services: Mapping[Workload, Json] = field(default_factory=dict)
    pods: tuple[Pod, ...] = ()
    """The namespace's unfinished pods, including those that are not RanGr's."""
    rejections: Mapping[str, Trouble] = field(default_factory=dict)
    """Why a kubelet refused or evicted a pod, by the name of its Deployment."""
    orphans: tuple[tuple[Plural, str], ...] = ()
    """The plural and name of each of the operator's objects that has lost its owner."""
    replica_sets: tuple[ReplicaSet, ...] = ()

    @classmethod
    def of(
        cls,
        owner_uid: str,
        deployments: Iterable[Json],
        services: Iterable[Json],
        pods: Sequence[Pod | FailedPod],
        replica_sets: Iterable[ReplicaSet] = (),
    ) -> "Workloads":
        owned: dict[Plural, dict[Workload, Json]] = {plural: {} for plural in PLURALS}
        orphans = []
        for plural, bodies in zip(PLURALS, (deployments, services), strict=True):
            for body in (body for body in bodies if "deletionTimestamp" not in body["metadata"]):
                if is_owned(body, owner_uid):
                    owned[plural][workload_of(body)] = body
                elif is_orphan(body, owner_uid):
                    orphans.append((plural, body["metadata"]["name"]))
        present = tuple(pod for pod in pods if isinstance(pod, Pod))
        rejections = dict(pod for pod in pods if isinstance(pod, FailedPod))
        return cls(owned["deployments"], owned["services"], present, rejections, tuple(orphans), tuple(replica_sets))

    def named(self, plural: Plural) -> Mapping[Workload, Json]:
        return self.deployments if plural == "deployments" else self.services

    @cached_property
    def _pods_by_deployment(self) -> dict[str, list[Pod]]:
        grouped = defaultdict(list)
        for pod in self.pods:
            if pod.is_labelled and pod.ends_at is None:
                grouped[pod.deployment].append(pod)
        return grouped

    def pods_of(self, workload: Workload) -> list[Pod]:
        """Returns the workload's pods, without those that are being deleted."""
        deployment = self.deployments.get(workload)
        return self._pods_by_deployment.get(deployment["metadata"]["name"], []) if deployment else []

    def failure_to_create(self, workload: Workload) -> Trouble | None:
        """Returns why the API server refuses the workload's pods, if it does."""
        for condition in self.deployments.get(workload, {}).get("status", {}).get("conditions", ()):
            if condition["type"] == "ReplicaFailure" and condition["status"] == "True":
                return Trouble(condition.get("reason", "ReplicaFailure"), condition.get("message", ""))
        return None

    def trouble(self, workload: Workload) -> Trouble:
        """Returns why the workload is not available, in a pod's own words where there are any."""
        pods = self.pods_of(workload)
        if own := next((pod.trouble for pod in pods if pod.trouble), None) or self.failure_to_create(workload):
            return own
        if not (pods and all(pod.running for pod in pods)):
            return self.rejections.get(workload.name) or Trouble("Starting", "its pods have not started yet")
        if all(pod.ready for pod in pods):
            return Trouble("Resizing", "its pods wait for their CPU")
        return Trouble("PodNotReady", "its pods are not ready")


def read_pod(pod: Json) -> Pod | FailedPod | None:
    if not is_finished(pod):
        return Pod.of(pod)
    if "reason" not in (status := pod["status"]):
        return None
    return FailedPod(deployment_name(pod), Trouble(status["reason"], status.get("message", "")))
