"""Records every version of a namespace's objects in etcd's order, and checks the promises that must hold along it."""

import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from hack.cluster.live import LiveNetwork, plan_in, workload_key
from rangr.base.json_models import Json
from rangr.formats.manifests.loader import from_objects
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import BATCH, KINDS, NETWORK
from rangr.model.workloads.identity import OEN_KEY
from rangr.verifier import find_violations
from rangr_operator.kube.api import DEPLOYMENTS, PODS, REPLICA_SETS, ApiError, Resource
from rangr_operator.reporting.assignments import batch_checksum, network_checksum, read_assignments
from rangr_operator.reporting.conditions import READY, condition

_WATCHED = {kind.name: Resource.of(kind) for kind in KINDS.values()}
_WATCHED |= {"Deployment": DEPLOYMENTS, "ReplicaSet": REPLICA_SETS, "Pod": PODS}

State = dict[str, dict[str, Json]]
"""The objects by kind and name."""
Specs = dict[tuple[str, int], Json]
"""Every spec so far, by the object's uid and generation."""
WorkloadKey = tuple[str, str | None]


class Change(NamedTuple):
    version: int
    kind: str
    type: str
    body: Json


class History:
    def __init__(self, network: LiveNetwork) -> None:
        self._network = network
        self._changes: list[Change] = []
        self._gaps: list[tuple[int, int]] = []  # versions between which a watch may have missed something
        self._closed = threading.Event()
        self.plans_checked = self.assignments_checked = 0
        for kind in _WATCHED:
            threading.Thread(target=self._follow, args=(kind, self._list(kind, 0)), daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def _list(self, kind: str, since: int) -> int:
        listing = self._network.api.request("GET", _WATCHED[kind].path(self._network.namespace))
        version = int(listing["metadata"]["resourceVersion"])
        self._gaps.append((since, version))
        self._changes.append(Change(version, kind, "LISTED", listing))
        return version

    def _follow(self, kind: str, version: int) -> None:
        while not self._closed.is_set():
            try:
                path = _WATCHED[kind].path(self._network.namespace)
                for event in self._network.api.watch(path, version, seconds=5):
                    version = int(event["object"]["metadata"]["resourceVersion"])
                    event["object"]["metadata"].pop("managedFields", None)
                    if event["type"] != "BOOKMARK":
                        self._changes.append(Change(version, kind, event["type"], event["object"] | {"kind": kind}))
            except ApiError as error:
                time.sleep(0.2)
                with suppress(ApiError):
                    version = self._list(kind, version) if error.status == 410 else version

    def _replay(self) -> Iterator[tuple[Change, Json | None, State, bool]]:
        """Yields each change, the object before it, the state after it, and whether that state is certain."""
        state: State = {kind: {} for kind in _WATCHED}
        for change in sorted(self._changes, key=lambda change: change.version):
            if change.type == "LISTED":
                bodies = change.body["items"]
                state[change.kind] = {body["metadata"]["name"]: body | {"kind": change.kind} for body in bodies}
                continue
            name = change.body["metadata"]["name"]
            before = state[change.kind].pop(name, None)
            if change.type != "DELETED":
                state[change.kind][name] = change.body
            yield change, before, state, not any(start < change.version <= end for start, end in self._gaps)

    def breaches(self) -> list[str]:
        self.plans_checked = self.assignments_checked = 0
        specs: Specs = {}
        fewest_asked: dict[str, int] = {}
        deleted_replica_sets: list[Json] = []  # their pods outlast them
        found: list[str] = []
        for change, before, state, certain in self._replay():
            if (change.kind, change.type) == ("ReplicaSet", "DELETED"):
                deleted_replica_sets.append(change.body)
            for body in filter(None, (before, change.body)):
                specs[body["metadata"]["uid"], body["metadata"].get("generation", 0)] = body.get("spec", {})
            if change.kind in ("Deployment", "Pod"):
                _note_replicas(workload_key(change.body), state, fewest_asked)
            if not certain or (change.kind == "Pod" and OEN_KEY not in change.body["metadata"].get("labels", {})):
                continue
            if change.kind == NETWORK.name and change.type == "MODIFIED":
                found += self._infeasible(change.body, state, specs)
            elif change.kind == BATCH.name and change.type == "MODIFIED" and before:
                found += self._unavailable(before, change.body, state, specs)
            elif change.kind in ("Deployment", "Pod") and before and _begins_to_go(before, change):
                if change.kind == "Pod" and _is_left_behind(before, state, deleted_replica_sets):
                    continue
                found += _lost(change, before, state, specs, fewest_asked)
        return found

    def _infeasible(self, network: Json, state: State, specs: Specs) -> Iterator[str]:
        """Yields the violations of a whole plan, checked against the specs that it was made for."""
        status = network.get("status", {})
        bodies = (body for kind in KINDS for body in state[kind].values())
        seen = [body for body in bodies if body.get("status", {}).get("observedGeneration", 0) > 0]
        batches = [(body["metadata"]["name"], body["status"]) for body in seen if body["kind"] == BATCH.name]
        whole = network_checksum({name: batch_checksum(read_assignments(name, status)) for name, status in batches})
        is_whole = status.get("assignmentsHash") == whole
        if not (is_whole and condition(status, READY)["reason"] in ("PlanApplied", "Applying")):
            return
        observed = [(body, (body["metadata"]["uid"], body["status"]["observedGeneration"])) for body in seen]
        if all(key in specs for _, key in observed):
            self.plans_checked += 1
            problem = build_problem(from_objects(body | {"spec": specs[key]} for body, key in observed))
            # A drained OEN serves until it is relieved.
            excused = ("Unschedulable", "UpperBound") if "pending" in status else ()
            violations = find_violations(problem, plan_in(seen))
            yield from (str(violation) for violation in violations if violation.constraint not in excused)

    def _unavailable(self, before: Json, batch: Json, state: State, specs: Specs) -> Iterator[str]:
        deployments = state["Deployment"].values()
        available = {workload_key(body) for body in deployments if body["status"].get("availableReplicas")}
        for demand, workload in _uses(batch, specs) - _uses(before, specs):
            self.assignments_checked += 1
            if workload not in available:
                yield f"{demand} was sent to {workload}, which was not available"

    def has_seen_deleted(self, name: str) -> bool:
        return any(change.type == "DELETED" and change.body["metadata"]["name"] == name for change in self._changes)

    def fewest_ready(self, workload: WorkloadKey) -> int:
        """Returns how many of the workload's pods were ready and not being deleted, at the worst moment."""
        return min(
            sum(workload_key(pod) == workload and _is_serving(pod) for pod in state["Pod"].values())
            for change, _, state, _ in self._replay()
            if change.kind == "Pod"
        )

    def outcomes(self, demand: str) -> list[list[str]]:
        """Returns the anchors or reasons that the demand went through, without repeats."""
        seen: list[list[str]] = []
        changes = (change for change in self._changes if change.kind == BATCH.name)
        for change in sorted(changes, key=lambda change: change.version):
            for batch in change.body.get("items", [change.body]):
                entries = batch.get("status", {}).get("assignments", ())
                now = sorted({entry.get("anchor") or entry["reason"] for entry in entries if entry["demand"] == demand})
                if now and seen[-1:] != [now]:
                    seen.append(now)
        return seen


def _is_serving(pod: Json) -> bool:
    return "deletionTimestamp" not in pod["metadata"] and condition(pod["status"], READY).get("status") == "True"


def _deployment_of(workload: WorkloadKey, state: State) -> Json | None:
    return next((body for body in state["Deployment"].values() if workload_key(body) == workload), None)


def _note_replicas(workload: WorkloadKey, state: State, fewest_asked: dict[str, int]) -> None:
    """Notes the fewest replicas asked for in each pod's life: a ReplicaSet may act on a number that has risen since."""
    deployment = _deployment_of(workload, state)
    for pod in state["Pod"].values():
        if deployment and workload_key(pod) == workload:
            uid, asked = pod["metadata"]["uid"], deployment["spec"]["replicas"]
            fewest_asked[uid] = min(asked, fewest_asked.get(uid, asked))


def _is_surplus(pod: Json, state: State, fewest_asked: dict[str, int]) -> bool:
    """Whether the pod's ReplicaSet has enough pods without it."""
    uid, owners = pod["metadata"]["uid"], pod["metadata"].get("ownerReferences")
    living = (body["metadata"] for body in state["Pod"].values() if "deletionTimestamp" not in body["metadata"])
    siblings = sum(metadata.get("ownerReferences") == owners and metadata["uid"] != uid for metadata in living)
    return uid in fewest_asked and siblings >= fewest_asked[uid]


def _owners(body: Json) -> set[str]:
    return {owner["uid"] for owner in body["metadata"].get("ownerReferences", ())}


def _is_left_behind(pod: Json, state: State, deleted_replica_sets: list[Json]) -> bool:
    """Whether the pod's Deployment is gone. Such a pod may be older or younger than a successor of the same name."""
    deployment = _deployment_of(workload_key(pod), state)
    replica_sets = (*state["ReplicaSet"].values(), *deleted_replica_sets)
    made_for = {uid for body in replica_sets if body["metadata"]["uid"] in _owners(pod) for uid in _owners(body)}
    return not deployment or not made_for <= {deployment["metadata"]["uid"]}


def _begins_to_go(before: Json, change: Change) -> bool:
    was_ending = "deletionTimestamp" in before["metadata"]
    return not was_ending and (change.type == "DELETED" or "deletionTimestamp" in change.body["metadata"])


def _lost(change: Change, before: Json, state: State, specs: Specs, fewest_asked: dict[str, int]) -> Iterator[str]:
    if _is_surplus(before, state, fewest_asked):
        return
    if condition(change.body.get("status", {}), "DisruptionTarget"):  # Kubernetes has evicted it
        return
    workload = workload_key(before)
    if any(workload == used for batch in state[BATCH.name].values() for _, used in _uses(batch, specs)):
        yield f"{change.kind} {before['metadata']['name']} was deleted while demands used it"


def _uses(batch: Json, specs: Specs) -> set[tuple[str, WorkloadKey]]:
    status = batch.get("status", {})
    spec = specs.get((batch["metadata"]["uid"], status.get("observedGeneration", 0))) or batch["spec"]
    apps = {demand["name"]: demand["app"] for demand in spec["demands"]}
    served = [entry for entry in status.get("assignments", ()) if "anchor" in entry and entry["demand"] in apps]
    uses: set[tuple[str, WorkloadKey]] = {(entry["demand"], (entry["anchor"], None)) for entry in served}
    local = [entry for entry in served if entry["outcome"] == "Local"]
    return uses | {(entry["demand"], (entry["anchor"], apps[entry["demand"]])) for entry in local}
