"""Gives running pods their planned CPU without restarting them, and knows where that cannot be done."""

import re
from collections.abc import Mapping

from rangr.resources.fields import Json
from rangr.workloads.builder import Builder
from rangr.workloads.identity import Size, Workload
from rangr.workloads.sizing import cpu_request, main_resources, resize_obstacle
from rangr_operator.control.observed import Observed, Pod
from rangr_operator.kube.api import PODS, Api, ApiError, in_parallel

NO_RESIZE = "rangr.dev/no-in-place-resize"

# Refusals by a quota, a LimitRange or for the Node's sake, which replacing the pod would not get around.
_NO_ROOM = re.compile(r"exceeded quota|cpu usage per|to request ratio|allocatable|node \S+ not found|not yet ready")


class Resizer:
    def __init__(self, api: Api, namespace: str, builder: Builder, observed: Observed) -> None:
        self._api = api
        self._namespace = namespace
        self._builder = builder
        self._observed = observed
        self._refused: dict[Workload, str] = {}
        for workload, deployment in observed.deployments.items():
            template, _, why = deployment["metadata"].get("annotations", {}).get(NO_RESIZE, "").partition(" ")
            if why and template == builder.template_hash(workload):  # a new template gets a new try
                self._refused[workload] = why

    def obstacle(self, workload: Workload) -> str | None:
        """With one, the size goes into the Deployment's template, and a change of size replaces the pods."""
        return resize_obstacle(self._builder.pod_spec(workload)) or self._refused.get(workload)

    def annotations(self, workload: Workload) -> dict[str, str]:
        """For the Deployment, so that a refusal is remembered across a restart."""
        why = self._refused.get(workload)
        return {NO_RESIZE: f"{self._builder.template_hash(workload)} {why}"} if why else {}

    def template_size(self, workload: Workload, size: Size) -> Size:
        return size if self.obstacle(workload) else size._replace(pod_cpu=self._builder.least_cpu(workload))

    def resize(self, workloads: Mapping[Workload, Size]) -> set[Workload]:
        """Returns the workloads whose pods do not have their size yet. Pods of an old template are left alone."""
        pods = [
            (workload, pod, self._main(workload, size))
            for workload, size in workloads.items()
            if not self.obstacle(workload)
            for pod in self._observed.pods_of(workload)
            if pod.template_hash == self._builder.template_hash(workload)
        ]
        for direction in (-1, 1):  # shrink first: the node may be full
            in_parallel(lambda each: self._patch(*each), [each for each in pods if _lack(*each[1:]) * direction > 0])
        return {workload for workload, pod, main in pods if _lack(pod, main) > 0 or pod.resizing}

    def is_stuck(self, workload: Workload) -> bool:
        """There is no room for the size that it was asked to have."""
        return any(pod.resize_stuck for pod in self._observed.pods_of(workload))

    def _main(self, workload: Workload, size: Size) -> Json:
        spec = self._builder.pod_spec(workload)
        resources = main_resources(spec, size.pod_cpu)
        cpu_only = {
            part: {"cpu": resources[part]["cpu"]}
            for part in ("requests", "limits")
            if "cpu" in (resources.get(part) or ())
        }
        return {"name": spec["containers"][0]["name"], "resources": cpu_only}

    def _patch(self, workload: Workload, pod: Pod, main: Json) -> None:
        patch = {"metadata": {"uid": pod.uid}, "spec": {"containers": [main]}}
        path = PODS.path(self._namespace, pod.name, "resize")
        try:
            self._api.request("PATCH", path, patch, "application/strategic-merge-patch+json")
        except ApiError as error:
            if error.passing:
                raise
            if _NO_ROOM.search(str(error)):
                pod.resize_stuck, pod.trouble = True, ("ResizeRefused", str(error))
            elif error.status != 409 and self._still_there(pod):
                self._refused[workload] = f"the cluster refused: {error}"[:300]
            return
        pod.resizing = pod.has_kubelet and _lack(pod, main) > 0
        pod.requested_cpu[main["name"]] = cpu_request(main)

    def _still_there(self, pod: Pod) -> bool:
        metadata = (self._api.get(PODS.path(self._namespace, pod.name)) or {}).get("metadata", {})
        return metadata.get("uid") == pod.uid and "deletionTimestamp" not in metadata


def _lack(pod: Pod, main: Json) -> int:
    return cpu_request(main) - pod.requested_cpu.get(main["name"], cpu_request(main))
