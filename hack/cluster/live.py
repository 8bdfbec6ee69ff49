"""A live network is one network on a control plane, seen from outside as its users see it."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

from hack.cluster.controlplane import ControlPlane
from hack.cluster.kubectl import Kubectl
from hack.cluster.processes import wait_until
from rangr.base import units
from rangr.base.json_models import Json
from rangr.formats.manifests.loader import from_objects
from rangr.formats.manifests.writer import manifest
from rangr.model.capacity import CPU
from rangr.model.plans import Plan
from rangr.model.pods.requests import while_running
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import BATCH, KINDS, NETWORK, NETWORK_NAME, OEN, Kind
from rangr.model.resources.status import OperatorEdgeNodeStatus
from rangr.verifier import find_violations
from rangr_operator.kube.api import DEPLOYMENTS, NODES, PODS, SERVICES, ApiError, Resource, in_parallel
from rangr_operator.reporting.conditions import READY, condition
from rangr_operator.state.workloads import SELECTOR

_MERGE = "application/merge-patch+json"


class LiveNetwork:
    def __init__(self, cluster: ControlPlane, namespace: str) -> None:
        self.cluster = cluster
        self.api = cluster.api
        self.namespace = namespace
        self.kubectl = Kubectl(cluster.kubeconfig, namespace)
        self.api.request("POST", "/api/v1/namespaces", {"metadata": {"name": namespace}})
        wait_until(lambda: self.api.get(f"/api/v1/namespaces/{namespace}/serviceaccounts/default"), "the namespace")

    def node(self, oen: str) -> str:
        return f"{self.namespace}-{oen}"

    def on_own_nodes(self, objects: list[Json]) -> list[Json]:
        """Gives each OEN a new Node of exactly its size, so that the scheduler checks the plan's sums."""
        oens = [body for body in objects if body["kind"] == OEN.name]
        for oen in oens:
            oen["spec"]["nodeName"] = self.node(oen["metadata"]["name"])
        self.cluster.add_nodes({oen["spec"]["nodeName"]: oen["spec"]["cpu"] for oen in oens})
        return objects

    def add_pod(self, name: str, oen: str, requests: Json, **spec: object) -> None:
        """Adds a pod that is not RanGr's to the OEN's Node."""
        container = {"name": "main", "image": "stranger", "resources": {"limits": requests}}
        body = {"metadata": {"name": name}, "spec": {"nodeName": self.node(oen), "containers": [container], **spec}}
        self.api.request("POST", PODS.path(self.namespace), body)

    def put(self, objects: Iterable[Json]) -> None:
        """Applies server-side without starting kubectl. Batches go last, so that no plan sees one before its app."""
        bodies = list(objects)
        in_parallel(self._apply, (body for body in bodies if body["kind"] != BATCH.name))
        in_parallel(self._apply, (body for body in bodies if body["kind"] == BATCH.name))

    def _apply(self, body: Json) -> None:
        self.api.apply(self._path(KINDS[body["kind"]], body["metadata"]["name"]), body)

    def patch(self, kind: Kind, name: str, spec: Json) -> None:
        self.api.request("PATCH", self._path(kind, name), {"spec": spec}, _MERGE)

    def delete(self, kind: Kind, name: str) -> None:
        self.api.request("DELETE", self._path(kind, name))

    def set_cordon(self, oen: str, cordoned: bool) -> None:
        self.api.request("PATCH", NODES.path(None, self.node(oen)), {"spec": {"unschedulable": cordoned}}, _MERGE)

    def set_node_ready(self, oen: str, ready: bool) -> None:
        path, label = NODES.path(None, self.node(oen)), None if ready else "hold"
        self.api.request("PATCH", path, {"metadata": {"labels": {"rangr.dev/kwok": label}}}, _MERGE)

        def as_asked() -> bool:
            if not ready:  # kwok may not have seen the label yet, and make it ready again
                unready = {"status": {"conditions": [{"type": READY, "status": "False"}]}}
                self.api.request("PATCH", f"{path}/status", unready, _MERGE)
            return condition(self.api.request("GET", path)["status"], READY).get("status") == str(ready)

        wait_until(as_asked, f"Node of {oen}")

    def _path(self, kind: Kind, *name: str) -> str:
        return Resource.of(kind).path(self.namespace, *name)

    def objects(self, kind: Kind) -> dict[str, Json]:
        return {body["metadata"]["name"]: body for body in self.api.list(self._path(kind))}

    def status(self, kind: Kind = NETWORK, name: str = NETWORK_NAME) -> Json:
        status: Json = (self.api.get(self._path(kind, name)) or {}).get("status", {})
        return status

    def condition(self, kind: Kind = NETWORK, name: str = NETWORK_NAME, of: str = READY) -> Json:
        return condition(self.status(kind, name), of)

    def everything(self) -> list[Json]:
        with ThreadPoolExecutor() as pool:
            return [body for objects in pool.map(self.objects, KINDS.values()) for body in objects.values()]

    def deployments(self) -> dict[str, Json]:
        return {body["metadata"]["name"]: body for body in self.api.list(DEPLOYMENTS.path(self.namespace))}

    def pods(self) -> dict[str, Json]:
        pods = self.api.list(PODS.path(self.namespace), SELECTOR)
        return {pod["metadata"]["name"]: pod for pod in pods if "deletionTimestamp" not in pod["metadata"]}

    def plan(self) -> Plan:
        return plan_in(self.everything())

    def unsettled(self) -> str | None:
        """Returns why it has not settled, or None if it is Ready, with statuses that are feasible for the specs."""
        ready = self.condition()
        if ready.get("status") != "True":
            return f"Ready is {ready.get('status')}: {ready.get('reason')}: {ready.get('message')}"
        objects = self.everything()
        for body in objects:
            if body.get("status", {}).get("observedGeneration") != body["metadata"]["generation"]:
                return f"{body['kind']} {body['metadata']['name']} is not yet observed"
            if body["kind"] == NETWORK.name and condition(body["status"], READY) != ready:
                return "Ready has just changed"
        violations = find_violations(build_problem(from_objects(objects)), plan_in(objects))
        return str(violations[0]) if violations else None

    def settle(self, seconds: float = 30, pause: float = 0.1) -> None:
        try:
            wait_until(lambda: self.unsettled() is None, f"{self.namespace} to settle", seconds, pause)
        except TimeoutError as error:
            raise TimeoutError(f"{error}: {self.unsettled()}") from None

    def wait_until_observed(self, kind: Kind, metadata: Json) -> None:
        """Waits with a watch, since fetching a large batch again and again would slow the API server down."""
        selector = f"metadata.name={metadata['name']}"
        for event in self.api.watch(self._path(kind), metadata["resourceVersion"], selector, 3600):
            if event["object"].get("status", {}).get("observedGeneration") == metadata["generation"]:
                return

    def workload_mismatch(self) -> str | None:
        """Returns how Deployments and pods differ from the OENs' statuses in number, size or place, if they do."""
        upf = from_objects(self.objects(NETWORK).values()).network.upf.totals()
        wanted = {}
        for name, oen in self.objects(OEN).items():
            node, replicas = oen["spec"].get("nodeName", name), oen["status"]["upfReplicas"]
            if replicas:
                wanted[name, None] = [(node, upf[replicas - 1][0] // replicas)] * replicas
            wanted |= {(name, app["name"]): [(node, units.CPU.parse(app["cpu"]))] for app in oen["status"]["apps"]}
        found: dict[tuple[str, str | None], list[tuple[str, int]]] = {}
        for pod in self.pods().values():
            cpu = while_running(pod["spec"], "requests")[CPU]
            found.setdefault(workload_key(pod), []).append((pod["spec"].get("nodeName"), cpu))
        replicas_of = {workload_key(body): body["spec"]["replicas"] for body in self.deployments().values()}
        if replicas_of != {key: len(pods) for key, pods in wanted.items()}:
            return f"Deployments are {replicas_of}, the statuses say {wanted}"
        return None if found == wanted else f"pods are {found}, the statuses say {wanted}"

    def restore(self) -> None:
        """Deletes the six kinds and leaves the workloads, then creates them again without uids and statuses.

        It takes the owner references off itself, since after an outage the garbage collector can take minutes.
        """
        objects, network = self.everything(), self._path(NETWORK, NETWORK_NAME)
        self.api.request("DELETE", network, {"propagationPolicy": "Orphan"})
        for path in (DEPLOYMENTS.path(self.namespace), SERVICES.path(self.namespace)):
            for body in self.api.list(path, SELECTOR):
                self._patch_if_there(f"{path}/{body['metadata']['name']}", {"ownerReferences": None})
        self._patch_if_there(network, {"finalizers": None})
        self.remove()
        self.put(manifest(KINDS[body["kind"]], body["metadata"]["name"], body["spec"]) for body in objects)

    def _patch_if_there(self, path: str, metadata: Json) -> None:
        try:
            self.api.request("PATCH", path, {"metadata": metadata}, _MERGE)
        except ApiError as error:
            if error.status != 404:
                raise

    def remove(self) -> None:
        for kind in KINDS.values():
            try:
                self.api.request("DELETE", self._path(kind))
            except ApiError as error:
                if error.status != 404:
                    raise


def workload_key(body: Json) -> tuple[str, str | None]:
    labels = body["metadata"].get("labels", {})
    return labels.get("rangr.dev/oen", ""), labels.get("rangr.dev/app")


def plan_in(objects: list[Json]) -> Plan:
    """Returns the plan that the statuses describe, without the workloads that only drain."""
    statuses = {
        kind: {body["metadata"]["name"]: body.get("status", {}) for body in objects if body["kind"] == kind.name}
        for kind in (NETWORK, OEN, BATCH)
    }
    network, batches = statuses[NETWORK].get(NETWORK_NAME, {}), statuses[BATCH].items()
    claims = ["revenue", "offloadCost", "upperBound"]
    if not any("draining" in status for status in statuses[OEN].values()):
        claims += ["profit", "operatingCost"]
    nodes = [OperatorEdgeNodeStatus.model_validate(status).as_planned(name) for name, status in statuses[OEN].items()]
    entries = [{"batch": name} | entry for name, status in batches for entry in status.get("assignments", ())]
    return Plan.model_validate({name: network.get(name) for name in claims} | {"nodes": nodes, "assignments": entries})
