"""One network on a control plane, seen from outside as its users see it."""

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
        oens = [each for each in objects if each["kind"] == OEN.name]
        for oen in oens:
            oen["spec"]["nodeName"] = self.node(oen["metadata"]["name"])
        self.cluster.add_nodes({oen["spec"]["nodeName"]: oen["spec"]["cpu"] for oen in oens})
        return objects

    def add_pod(self, name: str, oen: str, requests: Json, **spec: object) -> None:
        """A stranger's, on the OEN's Node."""
        container = {"name": "main", "image": "stranger", "resources": {"limits": requests}}
        body = {"metadata": {"name": name}, "spec": {"nodeName": self.node(oen), "containers": [container], **spec}}
        self.api.request("POST", PODS.path(self.namespace), body)

    def put(self, objects: Iterable[Json]) -> None:
        """Server-side apply without starting kubectl. Batches go last, so that no plan sees one before its app."""
        bodies = list(objects)
        for are_batches in (False, True):
            some = (each for each in bodies if (each["kind"] == BATCH.name) == are_batches)
            in_parallel(
                lambda each: self.api.apply(self._path(KINDS[each["kind"]], each["metadata"]["name"]), each), some
            )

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
                self.api.request(
                    "PATCH", f"{path}/status", {"status": {"conditions": [{"type": READY, "status": "False"}]}}, _MERGE
                )
            return condition(self.api.request("GET", path)["status"], READY).get("status") == str(ready)

        wait_until(as_asked, f"Node of {oen}")

    def _path(self, kind: Kind, *name: str) -> str:
        return Resource.of(kind).path(self.namespace, *name)

    def objects(self, kind: Kind) -> dict[str, Json]:
        return {each["metadata"]["name"]: each for each in self.api.list(self._path(kind))}

    def status(self, kind: Kind = NETWORK, name: str = NETWORK_NAME) -> Json:
        status: Json = (self.api.get(self._path(kind, name)) or {}).get("status", {})
        return status

    def condition(self, kind: Kind = NETWORK, name: str = NETWORK_NAME, of: str = READY) -> Json:
        return condition(self.status(kind, name), of)

    def everything(self) -> list[Json]:
        with ThreadPoolExecutor() as pool:
            return [each for objects in pool.map(self.objects, KINDS.values()) for each in objects.values()]

    def deployments(self) -> dict[str, Json]:
        return {each["metadata"]["name"]: each for each in self.api.list(DEPLOYMENTS.path(self.namespace))}

    def pods(self) -> dict[str, Json]:
        pods = self.api.list(PODS.path(self.namespace), SELECTOR)
        return {pod["metadata"]["name"]: pod for pod in pods if "deletionTimestamp" not in pod["metadata"]}

    def plan(self) -> Plan:
        return plan_in(self.everything())

    def unsettled(self) -> str | None:
        """None when Ready is true, of the present specs, and the statuses are a feasible plan for them."""
        ready = self.condition()
        if ready.get("status") != "True":
            return f"Ready is {ready.get('status')}: {ready.get('reason')}: {ready.get('message')}"
        objects = self.everything()
        for each in objects:
            if each.get("status", {}).get("observedGeneration") != each["metadata"]["generation"]:
                return f"{each['kind']} {each['metadata']['name']} is not yet observed"
            if each["kind"] == NETWORK.name and condition(each["status"], READY) != ready:
                return "Ready has just changed"
        violations = find_violations(build_problem(from_objects(objects)), plan_in(objects))
        return str(violations[0]) if violations else None

    def settle(self, seconds: float = 30, pause: float = 0.1) -> None:
        try:
            wait_until(lambda: self.unsettled() is None, f"{self.namespace} to settle", seconds, pause)
        except TimeoutError as error:
            raise TimeoutError(f"{error}: {self.unsettled()}") from None

    def wait_until_observed(self, kind: Kind, metadata: Json) -> None:
        """By a watch, since fetching a large batch again and again would slow the API server down."""
        for event in self.api.watch(
            self._path(kind), metadata["resourceVersion"], f"metadata.name={metadata['name']}", 3600
        ):
            if event["object"].get("status", {}).get("observedGeneration") == metadata["generation"]:
                return

    def workload_mismatch(self) -> str | None:
        """None when Deployments and pods are what the OENs' statuses say, in number, size and place."""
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
        replicas_of = {workload_key(each): each["spec"]["replicas"] for each in self.deployments().values()}
        if replicas_of != {key: len(pods) for key, pods in wanted.items()}:
            return f"Deployments are {replicas_of}, the statuses say {wanted}"
        return None if found == wanted else f"pods are {found}, the statuses say {wanted}"

    def restore(self) -> None:
        """Deletes the six kinds and leaves the workloads, then creates them again without uids and statuses.

        It takes the owner references off itself, since after an outage the garbage collector can take minutes.
        """
        objects, network = self.everything(), self._path(NETWORK, NETWORK_NAME)
        self.api.request("DELETE", network, {"propagationPolicy": "Orphan"})
        for path in (each.path(self.namespace) for each in (DEPLOYMENTS, SERVICES)):
            for each in self.api.list(path, SELECTOR):
                self._patch_if_there(f"{path}/{each['metadata']['name']}", {"ownerReferences": None})
        self._patch_if_there(network, {"finalizers": None})
        self.remove()
        self.put(manifest(KINDS[each["kind"]], each["metadata"]["name"], each["spec"]) for each in objects)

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
    """The plan that the statuses describe, without what only drains."""
    statuses = {
        kind: {each["metadata"]["name"]: each.get("status", {}) for each in objects if each["kind"] == kind.name}
        for kind in (NETWORK, OEN, BATCH)
    }
    network = statuses[NETWORK].get(NETWORK_NAME, {})
    is_draining = any("draining" in status for status in statuses[OEN].values())
    claims = ("revenue", "offloadCost", "upperBound", *(() if is_draining else ("profit", "operatingCost")))
    return Plan.model_validate(
        {name: network.get(name) for name in claims}
        | {
            "nodes": [
                OperatorEdgeNodeStatus.model_validate(each).as_planned(name) for name, each in statuses[OEN].items()
            ],
            "assignments": [
                {"batch": name} | entry
                for name, status in statuses[BATCH].items()
                for entry in status.get("assignments", ())
            ],
        }
    )
