"""The six kinds of one namespace as they were last read: validated specs, and the plan in their statuses."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rangr.manifests.loader import parse_spec
from rangr.plans import Assignment, NodePlan, Plan
from rangr.resources.fields import Json, Model
from rangr.resources.kinds import BATCH, KINDS, NETWORK, NETWORK_NAME, OEN, Kind, Resources
from rangr.resources.status import EdgeNetworkStatus, OperatorEdgeNodeStatus
from rangr_operator.kube.api import METADATA_LIST, Api, Resource, in_parallel
from rangr_operator.reporting.assignments import checksum, json_size, read_assignments


class SpecChange(NamedTuple):
    uid: str
    generation: int | None
    """None for a deletion."""


@dataclass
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
    _assignments: tuple[list[Assignment], str] | None = field(default=None, repr=False)

    def set_status(self, status: Json, resource_version: str) -> None:
        self.status, self.resource_version, self._assignments = status, resource_version, None

    def assignments(self) -> tuple[list[Assignment], str]:
        """A batch's entries, and their checksum."""
        if self._assignments is None:
            entries = read_assignments(self.name, self.status)
            self._assignments = entries, checksum(entries)
        return self._assignments


class Snapshot:
    def __init__(self, namespace: str, objects: list[Stored]) -> None:
        self.namespace = namespace
        self.objects = {(each.kind, each.name): each for each in objects}
        self.generations = {each.uid: each.generation for each in objects}
        self.network = self.objects.get((NETWORK, NETWORK_NAME))
        self.faulty = [each for each in objects if each.fault]
        self.resources = Resources(namespace=namespace)
        for each in objects:
            self.resources.of(each.kind)[each.name] = each.spec

    @classmethod
    def read(cls, api: Api, namespace: str, earlier: "Snapshot | None" = None) -> "Snapshot":
        """Lists everything afresh, but validates only the specs that changed."""
        known = {each.uid: each for each in earlier.objects.values()} if earlier else {}
        by_kind = in_parallel(lambda kind: list(_read_kind(api, namespace, kind, known)), KINDS.values())
        return cls(namespace, [each for objects in by_kind for each in objects])

    def of(self, kind: Kind) -> Iterator[Stored]:
        return (each for each in self.objects.values() if each.kind is kind)

    def has_seen(self, change: SpecChange) -> bool:
        if change.generation is None:
            return change.uid not in self.generations
        return self.generations.get(change.uid, -1) >= change.generation

    def network_status(self) -> EdgeNetworkStatus:
        return EdgeNetworkStatus.model_validate(self.network.status if self.network else {})

    def oen_statuses(self) -> dict[str, OperatorEdgeNodeStatus]:
        return {each.name: OperatorEdgeNodeStatus.model_validate(each.status) for each in self.of(OEN)}

    def assignments_hash(self) -> str:
        return checksum(sorted((each.name, each.assignments()[1]) for each in self.of(BATCH)))

    def published_plan(self) -> Plan:
        """What the statuses say is running. It has an input hash only if all of them were written."""
        status = self.network_status()
        nodes = [
            NodePlan(name=name, active=each.active, upf_replicas=each.upf_replicas, apps=each.apps)
            for name, each in self.oen_statuses().items()
        ]
        whole = status.assignments_hash == self.assignments_hash()
        return Plan.model_construct(
            nodes=nodes,
            assignments=[entry for batch in self.of(BATCH) for entry in batch.assignments()[0]],
            input_hash=status.input_hash if whole else None,
            area_hashes=status.area_hashes,
            upper_bound=status.upper_bound,
            proven_optimal=status.proven_optimal,
            algorithm=status.algorithm,
        )


def _read_kind(api: Api, namespace: str, kind: Kind, known: dict[str, Stored]) -> Iterator[Stored]:
    resource = Resource.of(kind)
    if kind is not BATCH:
        bodies = api.list(resource.path(namespace))
        yield from (_stored(kind, body, known) for body in bodies if "deletionTimestamp" not in body["metadata"])
        return
    # Batches are most of a network's bytes, so only those that changed are fetched whole.
    for listed in list(api.list(resource.path(namespace), accept=METADATA_LIST)):
        metadata, earlier = listed["metadata"], known.get(listed["metadata"]["uid"])
        if "deletionTimestamp" in metadata:
            continue
        if earlier and earlier.resource_version == metadata["resourceVersion"]:
            yield earlier
        elif body := api.get(resource.path(namespace, metadata["name"])):
            yield _stored(kind, body, known)


def _stored(kind: Kind, body: Json, known: dict[str, Stored]) -> Stored:
    metadata, status = body["metadata"], body.pop("status", {})
    version, size = metadata["resourceVersion"], json_size(body) if kind is BATCH else 0
    earlier = known.get(metadata["uid"])
    if earlier and earlier.generation == metadata["generation"]:
        return replace(earlier, resource_version=version, status=status, size=size, _assignments=None)
    spec, faults = parse_spec(kind, body.get("spec", {}))
    fault = "; ".join(map(str, faults[:5])) or None
    return Stored(kind, metadata["name"], metadata["uid"], metadata["generation"], version, spec, fault, status, size)
