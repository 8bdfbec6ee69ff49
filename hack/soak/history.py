"""Every version of a namespace's objects in etcd's one order, and the promises that must hold along it."""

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
from rangr_operator.kube.api import DEPLOYMENTS, PODS, ApiError, Resource
from rangr_operator.reporting.assignments import batch_checksum, network_checksum, read_assignments
from rangr_operator.reporting.conditions import READY, condition

_WATCHED = {kind.name: Resource.of(kind) for kind in KINDS.values()} | {"Deployment": DEPLOYMENTS, "Pod": PODS}

State = dict[str, dict[str, Json]]
"""Objects by kind and name."""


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
        """Each change, the object before it, the state after it, and whether that state is certain."""
        state: State = {kind: {} for kind in _WATCHED}
        for change in sorted(self._changes, key=lambda change: change.version):
            if change.type == "LISTED":
                state[change.kind] = {
                    each["metadata"]["name"]: each | {"kind": change.kind} for each in change.body["items"]
                }
                continue
            name = change.body["metadata"]["name"]
            before = state[change.kind].pop(name, None)
            if change.type != "DELETED":
                state[change.kind][name] = change.body
            yield change, before, state, not any(start < change.version <= end for start, end in self._gaps)

    def breaches(self) -> list[str]:
        self.plans_checked = self.assignments_checked = 0
        specs: dict[tuple[str, int], Json] = {}
        fewest_asked: dict[str, int] = {}
        found: list[str] = []
        for change, before, state, certain in self._replay():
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
                found += _lost(change, before, state, specs, fewest_asked)
        return found

    def _infeasible(self, network: Json, state: State, specs: dict[tuple[str, int], Json]) -> Iterator[str]:
        """Checks each whole plan against the specs that it was made for."""
        status = network.get("status", {})
        seen = [
            each
            for kind in KINDS
            for each in state[kind].values()
            if each.get("status", {}).get("observedGeneration", 0) > 0
        ]
        batches = [(each["metadata"]["name"], each["status"]) for each in seen if each["kind"] == BATCH.name]
        whole = network_checksum({name: batch_checksum(read_assignments(name, status)) for name, status in batches})
        if status.get("assignmentsHash") != whole or condition(status, READY)["reason"] not in (
            "PlanApplied",
            "Applying",
        ):
            return
        observed = [(each, (each["metadata"]["uid"], each["status"]["observedGeneration"])) for each in seen]
        if all(key in specs for _, key in observed):
            self.plans_checked += 1
            problem = build_problem(from_objects(each | {"spec": specs[key]} for each, key in observed))
            leaving = (
                ("Unschedulable", "UpperBound") if "pending" in status else ()
            )  # a drained OEN serves until relieved
            yield from (str(each) for each in find_violations(problem, plan_in(seen)) if each.constraint not in leaving)

    def _unavailable(
        self, before: Json, batch: Json, state: State, specs: dict[tuple[str, int], Json]
    ) -> Iterator[str]:
        available = {
            workload_key(each) for each in state["Deployment"].values() if each["status"].get("availableReplicas")
        }
        for demand, workload in _uses(batch, specs) - _uses(before, specs):
            self.assignments_checked += 1
            if workload not in available:
                yield f"{demand} was sent to {workload}, which was not available"

    def has_seen_deleted(self, name: str) -> bool:
        return any(each.type == "DELETED" and each.body["metadata"]["name"] == name for each in self._changes)

    def fewest_ready(self, workload: tuple[str, str | None]) -> int:
        """Pods of the workload that were ready and not ending, at the worst moment."""
        return min(
            sum(
                workload_key(pod) == workload
                and "deletionTimestamp" not in pod["metadata"]
                and condition(pod["status"], READY).get("status") == "True"
                for pod in state["Pod"].values()
            )
            for change, _, state, _ in self._replay()
            if change.kind == "Pod"
        )

    def outcomes(self, demand: str) -> list[list[str]]:
        """The anchors or reasons that the demand went through, without repeats."""
        seen: list[list[str]] = []
        for change in sorted(
            (each for each in self._changes if each.kind == BATCH.name), key=lambda change: change.version
        ):
            for batch in change.body.get("items", [change.body]):
                entries = batch.get("status", {}).get("assignments", ())
                now = sorted({entry.get("anchor") or entry["reason"] for entry in entries if entry["demand"] == demand})
                if now and seen[-1:] != [now]:
                    seen.append(now)
        return seen


def _note_replicas(workload: tuple[str, str | None], state: State, fewest_asked: dict[str, int]) -> None:
    """By pod, the fewest replicas asked for in its life: a ReplicaSet may act on a number that has risen since."""
    asked = [each["spec"]["replicas"] for each in state["Deployment"].values() if workload_key(each) == workload]
    for pod in state["Pod"].values():
        if asked and workload_key(pod) == workload:
            uid = pod["metadata"]["uid"]
            fewest_asked[uid] = min(asked[0], fewest_asked.get(uid, asked[0]))


def _is_surplus(pod: Json, state: State, fewest_asked: dict[str, int]) -> bool:
    """Whether its ReplicaSet has enough pods without it."""
    metadata = pod["metadata"]
    others = sum(
        each["metadata"].get("ownerReferences") == metadata.get("ownerReferences")
        and each["metadata"]["uid"] != metadata["uid"]
        and "deletionTimestamp" not in each["metadata"]
        for each in state["Pod"].values()
    )
    return metadata["uid"] in fewest_asked and others >= fewest_asked[metadata["uid"]]


def _begins_to_go(before: Json, change: Change) -> bool:
    was_ending = "deletionTimestamp" in before["metadata"]
    return not was_ending and (change.type == "DELETED" or "deletionTimestamp" in change.body["metadata"])


def _lost(
    change: Change, before: Json, state: State, specs: dict[tuple[str, int], Json], fewest_asked: dict[str, int]
) -> Iterator[str]:
    if _is_surplus(before, state, fewest_asked):
        return
    if condition(change.body.get("status", {}), "DisruptionTarget"):  # Kubernetes has evicted it
        return
    workload = workload_key(before)
    if change.kind == "Pod":  # the pod of a Deployment that is gone may outlast it, beside its successor's
        births = [
            each["metadata"]["creationTimestamp"]
            for each in state["Deployment"].values()
            if workload_key(each) == workload
        ]
        if not births or births[0] > before["metadata"]["creationTimestamp"]:
            return
    if any(workload == used for batch in state[BATCH.name].values() for _, used in _uses(batch, specs)):
        yield f"{change.kind} {before['metadata']['name']} was deleted while demands used it"


def _uses(batch: Json, specs: dict[tuple[str, int], Json]) -> set[tuple[str, tuple[str, str | None]]]:
    status = batch.get("status", {})
    spec = specs.get((batch["metadata"]["uid"], status.get("observedGeneration", 0))) or batch["spec"]
    apps = {demand["name"]: demand["app"] for demand in spec["demands"]}
    served = [entry for entry in status.get("assignments", ()) if "anchor" in entry and entry["demand"] in apps]
    uses: set[tuple[str, tuple[str, str | None]]] = {(entry["demand"], (entry["anchor"], None)) for entry in served}
    return uses | {
        (each["demand"], (each["anchor"], apps[each["demand"]])) for each in served if each["outcome"] == "Local"
    }
