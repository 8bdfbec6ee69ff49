"""The six kinds, and the set of objects that describes one network."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from rangr.base.json_models import Json, Model
from rangr.model.capacity import UPF
from rangr.model.resources.demands import DemandBatchSpec, DemandSpec
from rangr.model.resources.network import EdgeNetworkSpec
from rangr.model.resources.topology import EdgeAppSpec, ExternalEdgeNodeSpec, LinkSpec, OperatorEdgeNodeSpec

GROUP = "rangr.dev"
VERSION = "v1alpha1"
API_VERSION = f"{GROUP}/{VERSION}"
STAND_IN = f"{GROUP}/stand-in"
"""The label of the objects that the import has made up."""
NETWORK_NAME = "default"


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of custom resource: its names, and the model of its spec."""

    name: str
    plural: str
    short_name: str | None
    spec: type[Model]
    field: str
    """The attribute of `Resources` that holds objects of this kind."""
    description: str


NETWORK = Kind(
    "EdgeNetwork",
    "edgenetworks",
    "enet",
    EdgeNetworkSpec,
    "networks",
    "The edge network of a namespace: its UPF, its solver and its profit. There is one, named default.",
)
OEN = Kind(
    "OperatorEdgeNode",
    "operatoredgenodes",
    "oen",
    OperatorEdgeNodeSpec,
    "oens",
    "An edge server that the operator owns (OEN). It anchors demands on a UPF and serves them with apps.",
)
EEN = Kind(
    "ExternalEdgeNode",
    "externaledgenodes",
    "een",
    ExternalEdgeNodeSpec,
    "eens",
    "Rented capacity without limit (EEN). A demand reaches it over one link from its anchor OEN.",
)
LINK = Kind("Link", "links", None, LinkSpec, "links", "A link of the transport network.")
APP = Kind(
    "EdgeApp", "edgeapps", "ea", EdgeAppSpec, "apps", "An application that runs on the OENs that serve its demands."
)
BATCH = Kind(
    "DemandBatch",
    "demandbatches",
    "dbatch",
    DemandBatchSpec,
    "batches",
    "User demands. Each is served on an OEN, offloaded to an EEN or rejected.",
)
KINDS = {kind.name: kind for kind in (NETWORK, OEN, EEN, LINK, APP, BATCH)}


@dataclass(frozen=True)
class Resources:
    """The validated specs of one namespace, by name."""

    networks: dict[str, EdgeNetworkSpec] = field(default_factory=dict)
    oens: dict[str, OperatorEdgeNodeSpec] = field(default_factory=dict)
    eens: dict[str, ExternalEdgeNodeSpec] = field(default_factory=dict)
    links: dict[str, LinkSpec] = field(default_factory=dict)
    apps: dict[str, EdgeAppSpec] = field(default_factory=dict)
    batches: dict[str, DemandBatchSpec] = field(default_factory=dict)
    namespace: str | None = None
    counts: dict[str, dict[str, int]] = field(default_factory=dict)
    """The measured counts in use, by batch and demand."""
    stand_ins: set[str] = field(default_factory=set, compare=False)
    """The kinds that have an object which its file marks as made up."""

    @property
    def network(self) -> EdgeNetworkSpec:
        return self.networks[NETWORK_NAME]

    def templates(self) -> dict[str, Json]:
        """Returns the pod template of the UPF and of each app."""
        apps = {name: spec.template.as_json() for name, spec in sorted(self.apps.items())}
        return {UPF: self.network.upf.template.as_json()} | apps

    def count_of(self, batch: str, demand: DemandSpec) -> int:
        """Returns the count to plan for: the measured one, if there is any, but at least that in the spec."""
        if batch in self.counts and self.batches[batch].counts_from:
            return max(demand.count, self.counts[batch].get(demand.name, 0))
        return demand.count

    def node_of(self, oen: str) -> str:
        return self.oens[oen].node_name or oen

    def oens_by_node(self) -> dict[str, tuple[str, ...]]:
        grouped: dict[str, tuple[str, ...]] = {}
        for name in sorted(self.oens):
            grouped[self.node_of(name)] = (*grouped.get(self.node_of(name), ()), name)
        return grouped

    def of(self, kind: Kind) -> dict[str, Any]:
        specs: dict[str, Any] = getattr(self, kind.field)
        return specs

    def overlaid(self, changes: "Resources") -> Self:
        """Returns these resources with `changes` applied, which leaves the statuses, and so the counts, as they are."""
        merged: dict[str, Any] = {kind.field: self.of(kind) | changes.of(kind) for kind in KINDS.values()}
        return replace(self, **merged)
