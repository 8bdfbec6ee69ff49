"""The Deployments, Services and pods that a network owns, as they are now."""

from collections import defaultdict
from dataclasses import dataclass, field

from rangr.resources.fields import Json
from rangr.workloads.builder import TEMPLATE_HASH
from rangr.workloads.identity import APP_KEY, MANAGED_BY, OEN_KEY, Workload
from rangr.workloads.sizing import cpu_request
from rangr_operator.kube.api import DEPLOYMENTS, PODS, SERVICES, Api, Resource, in_parallel

SELECTOR = ",".join(f"{key}={value}" for key, value in MANAGED_BY.items())

NO_TROUBLE = ("Starting", "PodNotReady", "Resizing")
"""The reasons that `Observed.trouble` gives when neither a pod nor the Deployment has one."""

_STARTING = ("ContainerCreating", "PodInitializing")


@dataclass
class Pod:
    name: str
    uid: str
    template_hash: str | None
    running: bool
    ready: bool
    requested_cpu: dict[str, int]
    """By container."""
    resizing: bool
    """The kubelet has yet to grant what is requested."""
    resize_stuck: bool
    has_kubelet: bool
    """One that says which version of the pod it has seen; kwok does not."""
    trouble: tuple[str, str] | None
    """Reason and message."""

    @classmethod
    def of(cls, pod: Json) -> "Pod":
        metadata, status = pod["metadata"], pod.get("status", {})
        conditions = {each["type"]: each for each in status.get("conditions", ())}
        holds = {name for name, each in conditions.items() if each["status"] == "True"}
        has_kubelet = "observedGeneration" in conditions.get("Ready", {})
        unseen = has_kubelet and status.get("observedGeneration", 0) < metadata.get("generation", 0)
        return cls(
            name=metadata["name"],
            uid=metadata["uid"],
            template_hash=template_hash(pod),
            running=status.get("phase") == "Running",
            ready="Ready" in holds,
            requested_cpu={each["name"]: cpu_request(each) for each in pod["spec"]["containers"]},
            resizing=unseen or bool(holds & {"PodResizePending", "PodResizeInProgress"}),
            resize_stuck="PodResizePending" in holds,
            has_kubelet=has_kubelet,
            trouble=_trouble(status, conditions),
        )


def template_hash(pod_or_template: Json) -> str | None:
    value: str | None = pod_or_template["metadata"].get("annotations", {}).get(TEMPLATE_HASH)
    return value


def _trouble(status: Json, conditions: dict[str, Json]) -> tuple[str, str] | None:
    for container in (*status.get("initContainerStatuses", ()), *status.get("containerStatuses", ())):
        waiting = container.get("state", {}).get("waiting")
        if waiting and waiting.get("reason", _STARTING[0]) not in _STARTING:
            return waiting["reason"], waiting.get("message", "")
    for name, bad in (("PodScheduled", "False"), ("PodResizePending", "True")):
        if conditions.get(name, {}).get("status") == bad:
            return conditions[name].get("reason", name), conditions[name].get("message", "")
    return None


@dataclass
class Observed:
    deployments: dict[Workload, Json] = field(default_factory=dict)
    services: dict[Workload, Json] = field(default_factory=dict)
    pods: dict[str, list[Pod]] = field(default_factory=dict)
    """By the name of their Deployment; without those that are ending."""
    rejections: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Likewise, why a kubelet refused or evicted one."""

    @classmethod
    def read(cls, api: Api, namespace: str, owner_uid: str) -> "Observed":
        observed = cls()

        def read(resource: Resource) -> None:
            objects = api.list(resource.path(namespace), SELECTOR)
            present = (each for each in objects if "deletionTimestamp" not in each["metadata"])
            if resource is PODS:
                pods = defaultdict(list)
                for pod in present:
                    status = pod.get("status", {})
                    if status.get("phase") not in ("Failed", "Succeeded"):
                        pods[_deployment_name(pod)].append(Pod.of(pod))
                    elif "reason" in status:
                        observed.rejections[_deployment_name(pod)] = status["reason"], status.get("message", "")
                observed.pods = dict(pods)
            else:
                owned = (slim(each) for each in present if is_owned(each, owner_uid))
                observed.of(resource).update((_workload(each), each) for each in owned)

        in_parallel(read, (DEPLOYMENTS, SERVICES, PODS))
        return observed

    def of(self, resource: Resource) -> dict[Workload, Json]:
        return self.deployments if resource is DEPLOYMENTS else self.services

    def pods_of(self, workload: Workload) -> list[Pod]:
        deployment = self.deployments.get(workload)
        return self.pods.get(deployment["metadata"]["name"], []) if deployment else []

    def available(self, workload: Workload, template: str | None = None) -> int:
        """Ready pods, of this template if one is given, that the Deployment too counts as available."""
        counted: int = self.deployments.get(workload, {}).get("status", {}).get("availableReplicas", 0)
        return min(counted, sum(pod.ready and template in (None, pod.template_hash) for pod in self.pods_of(workload)))

    def trouble(self, workload: Workload) -> tuple[str, str]:
        """Why the workload is not available, in the pod's own words where there are any."""
        pods = self.pods_of(workload)
        for pod in pods:
            if pod.trouble:
                return pod.trouble
        for condition in self.deployments.get(workload, {}).get("status", {}).get("conditions", ()):
            if condition["type"] == "ReplicaFailure" and condition["status"] == "True":
                return condition.get("reason", "ReplicaFailure"), condition.get("message", "")
        if pods and all(pod.running for pod in pods):
            return (
                ("Resizing", "its pods are being resized")
                if any(pod.resizing for pod in pods)
                else ("PodNotReady", "its pods are not ready")
            )
        return self.rejections.get(workload.name) or ("Starting", "its pods have not started yet")


def slim(body: Json) -> Json:
    body["metadata"].pop("managedFields", None)
    return body


def is_owned(body: Json, owner_uid: str) -> bool:
    return any(owner["uid"] == owner_uid for owner in body["metadata"].get("ownerReferences", ()))


def _workload(body: Json) -> Workload:
    """One whose annotations were tampered with gets an identity that no plan has."""
    annotations = body["metadata"].get("annotations", {})
    workload = Workload(annotations.get(OEN_KEY, ""), annotations.get(APP_KEY, ""))
    return workload if workload.name == body["metadata"]["name"] else Workload("", body["metadata"]["name"])


def _deployment_name(pod: Json) -> str:
    """By its ReplicaSet's name, so that a stranger's pod with our labels is not taken for ours."""
    suffix = "-" + pod["metadata"].get("labels", {}).get("pod-template-hash", "")
    for owner in pod["metadata"].get("ownerReferences", ()):
        if owner["kind"] == "ReplicaSet" and owner["name"].endswith(suffix):
            return str(owner["name"].removesuffix(suffix))
    return ""
