"""The six kinds of one namespace as they were last read: validated specs, and the plan in their statuses."""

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
    """None for a deletion."""


@dataclass(frozen=True)
class Stored:
    kind: Kind
    name: str
    uid: str
    generation: int
    resource_version: str
    spec: Model | None
    fault: str | None
    status: Json
    size: int
    """Bytes without the status."""

    @classmethod
    def of(cls, kind: Kind, body: Json, earlier: "Stored | None" = None) -> "Stored":
        metadata, status = body["metadata"], body.get("status", {})
        version, size = metadata["resourceVersion"], json_size(body | {"status": {}}) if kind is BATCH else 0
        if earlier and earlier.generation == metadata["generation"]:
            stored = replace(earlier, resource_version=version, status=status, size=size)
        else:
            spec, faults = parse_spec(kind, body.get("spec", {}))
            name, fault = metadata["name"], "; ".join(map(str, faults[:5])) or None
            stored = cls(kind, name, metadata["uid"], metadata["generation"], version, spec, fault, status, size)
        if kind is BATCH and earlier and earlier.status == status:
            return replace(stored, status=earlier.status).knowing(earlier.assignments)
        return stored

    def at_version(self, resource_version: str) -> "Stored":
        """A copy, which keeps what has been worked out of the status."""
        later = copy.copy(self)
        object.__setattr__(later, "resource_version", resource_version)
        return later

    def knowing(self, assignments: list[Assignment]) -> "Stored":
        """That its status holds these. Plans that share their entries are quick to compare."""
        vars(self)["assignments"] = assignments
        return self

    @cached_property
    def oen_status(self) -> OperatorEdgeNodeStatus:
        return OperatorEdgeNodeStatus.model_validate(self.status)

    @cached_property
    def assignments(self) -> list[Assignment]:
        """Of a batch."""
        return read_assignments(self.name, self.status)

    @cached_property
    def counts(self) -> dict[str, int] | None:
        """Of a batch with countsFrom."""
        return parse_counts(self.spec, self.status)[0]

    @cached_property
    def checksum(self) -> str:
        return batch_checksum(self.assignments)


class Snapshot:
    def __init__(self, namespace: str, objects: list[Stored]) -> None:
        self.namespace = namespace
        self.objects = {(each.kind, each.name): each for each in objects}
        self.generations = {each.uid: each.generation for each in objects}
        self.network = self.objects.get((NETWORK, NETWORK_NAME))
        self.faulty = [each for each in objects if each.fault]
        self.resources = Resources(namespace=namespace)
        self._by_kind: dict[str, list[Stored]] = {name: [] for name in KINDS}
        for each in objects:
            self._by_kind[each.kind.name].append(each)
        for kind in KINDS.values():
            self.resources.of(kind).update({each.name: each.spec for each in self.of(kind)})
        self.resources.counts.update({each.name: each.counts for each in self.of(BATCH) if each.counts})

    def with_counts(self, measured: Mapping[str, Mapping[str, int]]) -> "Snapshot":
        """With these counts in use, in place of those in the statuses."""
        later = copy.copy(self)
        counts = self.resources.counts | {name: dict(each) for name, each in measured.items()}
        later.resources = replace(self.resources, counts=counts)
        return later

    def with_written(self, written: Iterable[Stored]) -> "Snapshot":
        """After their statuses were written."""
        objects = self.objects | {(each.kind, each.name): each for each in written}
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
        return {each.name: each.oen_status for each in self.of(OEN)}

    @cached_property
    def published_plan(self) -> Plan:
        """What the statuses say is running, but for drains. It has an input hash only if all of them were written."""
        status = self.network_status
        nodes = [each.as_planned(name) for name, each in self.oen_statuses.items()]
        whole = status.assignments_hash == assignments_hash(self.of(BATCH))
        return Plan.model_construct(
            nodes=nodes,
            assignments=[entry for batch in self.of(BATCH) for entry in batch.assignments],
            input_hash=status.input_hash if whole else None,
            area_hashes=status.area_hashes,
            upper_bound=status.upper_bound,
            proven_optimal=status.proven_optimal,
            algorithm=status.algorithm,
        )


def assignments_hash(batches: Iterable[Stored]) -> str:
    return network_checksum({batch.name: batch.checksum for batch in batches})
