"""A snapshot is the six kinds of one namespace as last read: validated specs, and the plan in their statuses."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rangr.base.json_models import Json, Model
from rangr.formats.manifests.loader import parse_counts, parse_spec
from rangr.model.plans import Assignment, Plan
from rangr.model.resources.kinds import BATCH, KINDS, NETWORK, NETWORK_NAME, OEN, Kind, Resources
from rangr.model.resources.status import EdgeNetworkStatus, OperatorEdgeNodeStatus
from rangr_operator.reporting.assignments import batch_checksum, json_size, network_checksum, read_assignments


class SpecChange(NamedTuple):
    uid: str
    generation: int | None
    """The object's new generation, or None for a deletion."""


@dataclass(frozen=True)
class Stored:
    """An object of one of the six kinds, as the API server stores it."""

    kind: Kind
    name: str
    uid: str
    generation: int
    resource_version: str
    spec: Model | None
    fault: str | None
    status: Json
    size: int
    """A batch's size in bytes without its status, and 0 for other kinds."""

    @classmethod
    def of(cls, kind: Kind, body: Json, earlier: "Stored | None" = None) -> "Stored":
        metadata, status = body["metadata"], body.get("status", {})
        version = metadata["resourceVersion"]
        size = json_size(body | {"status": {}}) if kind is BATCH else 0
        if earlier and earlier.generation == metadata["generation"]:
            stored = replace(earlier, resource_version=version, status=status, size=size)
        else:
            spec, faults = parse_spec(kind, body.get("spec", {}))
            fault = "; ".join(map(str, faults[:5])) or None
            name, uid = metadata["name"], metadata["uid"]
            stored = cls(kind, name, uid, metadata["generation"], version, spec, fault, status, size)
        if kind is BATCH and earlier and earlier.status == status:
            return replace(stored, status=earlier.status).with_cached_assignments(earlier.assignments)
        return stored

    def at_version(self, resource_version: str) -> "Stored":
        """Returns a copy with this resourceVersion, which keeps what is cached of the status."""
        later = copy.copy(self)
        object.__setattr__(later, "resource_version", resource_version)
        return later

    def with_cached_assignments(self, assignments: list[Assignment]) -> "Stored":
        """Caches these as its assignments, and returns itself. Plans that share their entries are quick to compare."""
        vars(self)["assignments"] = assignments
        return self

    @cached_property
    def oen_status(self) -> OperatorEdgeNodeStatus:
        return OperatorEdgeNodeStatus.model_validate(self.status)

    @cached_property
    def assignments(self) -> list[Assignment]:
        return read_assignments(self.name, self.status)

    @cached_property
    def counts(self) -> dict[str, int] | None:
        """The measured counts in the status of a batch with countsFrom."""
        return parse_counts(self.spec, self.status)[0]

    @cached_property
    def checksum(self) -> str:
        return batch_checksum(self.assignments)


class Snapshot:
    def __init__(self, namespace: str, objects: list[Stored]) -> None:
        self.namespace = namespace
        self.objects = {(stored.kind, stored.name): stored for stored in objects}
        self.generations = {stored.uid: stored.generation for stored in objects}
        self.network = self.objects.get((NETWORK, NETWORK_NAME))
        self.faulty = [stored for stored in objects if stored.fault]
        self.resources = Resources(namespace=namespace)
        self._by_kind: dict[str, list[Stored]] = {name: [] for name in KINDS}
        for stored in objects:
            self._by_kind[stored.kind.name].append(stored)
        for kind in KINDS.values():
            self.resources.of(kind).update({stored.name: stored.spec for stored in self.of(kind)})
        self.resources.counts.update({batch.name: batch.counts for batch in self.of(BATCH) if batch.counts})

    def with_counts(self, measured: Mapping[str, Mapping[str, int]]) -> "Snapshot":
        """Returns a copy that uses these counts in place of those in the statuses."""
        later = copy.copy(self)
        counts = self.resources.counts | {name: dict(batch_counts) for name, batch_counts in measured.items()}
        later.resources = replace(self.resources, counts=counts)
        return later

    def with_written(self, written: Iterable[Stored]) -> "Snapshot":
        """Returns a copy that has these objects, whose statuses have just been written."""
        objects = self.objects | {(stored.kind, stored.name): stored for stored in written}
        return Snapshot(self.namespace, list(objects.values()))

    def of(self, kind: Kind) -> list[Stored]:
        return self._by_kind[kind.name]

    def has_seen(self, change: SpecChange) -> bool:
        if change.generation is None:
            return change.uid not in self.generations
        return self.generations.get(change.uid, -1) >= change.generation

    @cached_property
    def network_status(self) -> EdgeNetworkStatus:
        return EdgeNetworkStatus.model_validate(self.network.status if self.network else {})

    @cached_property
    def oen_statuses(self) -> dict[str, OperatorEdgeNodeStatus]:
        return {oen.name: oen.oen_status for oen in self.of(OEN)}

    @cached_property
    def published_plan(self) -> Plan:
        """The plan in the statuses, without drains. It has an input hash only if all of the statuses were written."""
        status = self.network_status
        nodes = [oen_status.as_planned(name) for name, oen_status in self.oen_statuses.items()]
        is_whole = status.assignments_hash == assignments_hash(self.of(BATCH))
        return Plan.model_construct(
            nodes=nodes,
            assignments=[entry for batch in self.of(BATCH) for entry in batch.assignments],
            input_hash=status.input_hash if is_whole else None,
            area_hashes=status.area_hashes,
            upper_bound=status.upper_bound,
            proven_optimal=status.proven_optimal,
            algorithm=status.algorithm,
        )


def assignments_hash(batches: Iterable[Stored]) -> str:
    return network_checksum({batch.name: batch.checksum for batch in batches})
