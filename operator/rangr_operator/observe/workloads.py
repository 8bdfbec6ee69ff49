"""The Deployments and Services that a network owns, and every pod of its namespace."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from rangr.resources.fields import Json
from rangr.workloads.identity import APP_KEY, MANAGED_BY, OEN_KEY, Workload
from rangr_operator.observe.pods import Pod, Trouble, deployment_name, is_finished

SELECTOR = ",".join(f"{key}={value}" for key, value in MANAGED_BY.items())

NO_TROUBLE = ("Starting", "PodNotReady", "Resizing")
"""The reasons that `Workloads.trouble` gives when neither a pod nor the Deployment has one."""

Plural = Literal["deployments", "services"]
PLURALS: tuple[Plural, ...] = ("deployments", "services")


@dataclass(frozen=True)
class Workloads:
    deployments: Mapping[Workload, Json] = field(default_factory=dict)
    services: Mapping[Workload, Json] = field(default_factory=dict)
    pods: tuple[Pod, ...] = ()
    """Strangers' too, but none that has finished."""
    rejections: Mapping[str, Trouble] = field(default_factory=dict)
    """By the name of a Deployment, why a kubelet refused or evicted a pod of it."""

    @classmethod
    def of(
        cls,
        owner_uid: str,
        deployments: Iterable[Json],
        services: Iterable[Json],
        pods: Iterable[Json],
        earlier: "Workloads | None" = None,
    ) -> "Workloads":
        """Pods that are as they were in `earlier` are not read again."""
        known = {(pod.uid, pod.version): pod for pod in earlier.pods} if earlier else {}
        present, rejections = [], {}
        for pod in pods:
            if not is_finished(pod):
                present.append(known.get((pod["metadata"]["uid"], pod["metadata"]["resourceVersion"])) or Pod.of(pod))
            elif "reason" in pod["status"]:
                rejections[deployment_name(pod)] = Trouble(pod["status"]["reason"], pod["status"].get("message", ""))
        return cls(_owned(deployments, owner_uid), _owned(services, owner_uid), tuple(present), rejections)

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
        """Without those that are ending."""
        deployment = self.deployments.get(workload)
        return self._pods_by_deployment.get(deployment["metadata"]["name"], []) if deployment else []

    def failure_to_create(self, workload: Workload) -> Trouble | None:
        """Why the API server refuses its pods."""
        for condition in self.deployments.get(workload, {}).get("status", {}).get("conditions", ()):
            if condition["type"] == "ReplicaFailure" and condition["status"] == "True":
                return Trouble(condition.get("reason", "ReplicaFailure"), condition.get("message", ""))
        return None

    def trouble(self, workload: Workload) -> Trouble:
        """Why the workload is not available, in the pod's own words where there are any."""
        pods = self.pods_of(workload)
        if own := next((pod.trouble for pod in pods if pod.trouble), None) or self.failure_to_create(workload):
            return own
        if not (pods and all(pod.running for pod in pods)):
            return self.rejections.get(workload.name) or Trouble("Starting", "its pods have not started yet")
        if all(pod.ready for pod in pods):
            return Trouble("Resizing", "its pods wait for their CPU")
        return Trouble("PodNotReady", "its pods are not ready")


def is_owned(body: Json, owner_uid: str) -> bool:
    return any(owner["uid"] == owner_uid for owner in body["metadata"].get("ownerReferences", ()))


def _owned(bodies: Iterable[Json], owner_uid: str) -> dict[Workload, Json]:
    return {
        _workload(body): body | {"metadata": body["metadata"] | {"managedFields": None}}
        for body in bodies
        if "deletionTimestamp" not in body["metadata"] and is_owned(body, owner_uid)
    }


def _workload(body: Json) -> Workload:
    """One whose annotations were tampered with gets an identity that no plan has."""
    annotations = body["metadata"].get("annotations", {})
    workload = Workload(annotations.get(OEN_KEY, ""), annotations.get(APP_KEY, ""))
    return workload if workload.name == body["metadata"]["name"] else Workload("", body["metadata"]["name"])
