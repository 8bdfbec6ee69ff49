"""A stand-in for the kubelets of some Nodes. It answers resizes as the real one does.

`make kubelet` compares the two. kwok, which plays all other Nodes, takes every resize as granted.
"""

import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from copy import deepcopy
from typing import Self

from hack.cluster.controlplane import REAL_NODE, ControlPlane
from rangr.base.json_models import Json
from rangr.model.capacity import CPU
from rangr.model.pods.requests import amounts, pod_total
from rangr_operator.kube.api import NODES, PODS, ApiError
from rangr_operator.reporting.conditions import READY, to_timestamp

_MERGE = "application/merge-patch+json"
_STATIC = 'Resize is infeasible for Guaranteed Pods alongside CPU Manager policy "static"'


def allocated_cpu(pod: Json) -> int:
    containers = pod["spec"]["containers"]
    if given := {status["name"]: status["allocatedResources"] for status in pod["status"].get("containerStatuses", ())}:
        containers = [{"resources": {"requests": given[container["name"]]}} for container in containers]
    return pod_total(pod["spec"] | {"containers": containers}, "requests")[CPU]


def next_status(pod: Json, others: Iterable[Json], allocatable: int, is_static: bool) -> Json:
    """Returns the pod's next status: it starts, a resize is accepted or refused, or an accepted one is carried out."""
    generation, before = pod["metadata"]["generation"], pod["status"].get("containerStatuses")
    asked = {container["name"]: deepcopy(container.get("resources", {})) for container in pod["spec"]["containers"]}
    has = {status["name"]: status["resources"] for status in before} if before else asked
    allocated = {status["name"]: status["allocatedResources"] for status in before or ()}
    requested_now = {name: resources.get("requests", {}) for name, resources in asked.items()}
    conditions: list[Json] = []
    requested, used = pod_total(pod["spec"], "requests")[CPU], sum(map(allocated_cpu, others))
    if not before or allocated == requested_now:
        has, allocated = asked, requested_now
    elif is_static and pod["status"].get("qosClass") == "Guaranteed":
        conditions = [{"type": "PodResizePending", "reason": "Infeasible", "message": _STATIC}]
    elif requested + used > allocatable:
        amount = f"requested: {requested}, used: {used}, capacity: {allocatable}"
        message = f"Node didn't have enough resource: cpu, {amount}"
        conditions = [{"type": "PodResizePending", "reason": "Deferred", "message": message}]
    else:
        conditions, allocated = [{"type": "PodResizeInProgress"}], requested_now
    running = {"ready": True, "restartCount": 0, "image": "", "imageID": "", "state": {"running": {}}}
    holding = {"status": "True", "observedGeneration": generation}
    return {
        "phase": "Running",
        "observedGeneration": generation,
        "conditions": [condition | holding for condition in (*conditions, {"type": READY})],
        "containerStatuses": [
            running | {"name": name, "resources": has[name], "allocatedResources": allocated[name]} for name in asked
        ],
    }


class StandInKubelets:
    def __init__(self, cluster: ControlPlane) -> None:
        self._cluster = cluster
        self._is_static: dict[str, bool] = {}
        self._seen: dict[str, int] = {}
        self.unseen_cpu = 0
        """The CPU that is taken on each Node by something that the API server does not know of."""
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run, name="kubelets", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Hands the Nodes to kwok, which then sees to the end of their pods."""
        self._done.set()
        self._thread.join()
        for name in self._is_static:
            self._patch_node(name, {"metadata": {"labels": {REAL_NODE: None}}})

    def add(self, name: str, allocatable: Json, is_static: bool = False) -> None:
        self._cluster.add_nodes({name: allocatable}, {REAL_NODE: "stand-in"})
        self._is_static = self._is_static | {name: is_static}

    def _patch_node(self, name: str, patch: Json, *subresource: str) -> None:
        self._cluster.api.request("PATCH", NODES.path(None, name, *subresource), patch, _MERGE)

    def _run(self) -> None:
        beats: dict[str, float] = {}
        while not self._done.wait(0.1):
            for name in self._is_static:
                with suppress(ApiError):  # something changed meanwhile, and the next round sees it
                    if time.time() - beats.get(name, 0) > 10:
                        ready = {"type": READY, "status": "True", "lastHeartbeatTime": to_timestamp(time.time())}
                        self._patch_node(name, {"status": {"conditions": [ready]}}, "status")
                        beats[name] = time.time()
                    self._sync(name)

    def _sync(self, node: str) -> None:
        api = self._cluster.api
        pods = list(api.list(PODS.path(), fields=f"spec.nodeName={node}"))
        for pod in pods:
            metadata = pod["metadata"]
            path = PODS.path(metadata["namespace"], metadata["name"])
            if "deletionTimestamp" in metadata:
                api.request("DELETE", path, {"gracePeriodSeconds": 0})
                continue
            if self._seen.get(metadata["uid"]) == metadata["generation"] and len(pod["status"]["conditions"]) == 1:
                continue
            allocatable = amounts(api.request("GET", NODES.path(None, node))["status"]["allocatable"])[CPU]
            other_pods = (other_pod for other_pod in pods if other_pod is not pod)
            status = next_status(pod, other_pods, allocatable - self.unseen_cpu, self._is_static[node])
            patch = {"metadata": {"resourceVersion": metadata["resourceVersion"]}, "status": status}
            pod["status"] = api.request("PATCH", f"{path}/status", patch, _MERGE)["status"]
            self._seen[metadata["uid"]] = metadata["generation"]
