"""The paper's problem in integers: millicores, bytes, bits a second, nanoseconds, ten-thousandths of money.

Everything is sorted by name, so that the order of the manifests cannot reach a plan.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from rangr import limits, units
from rangr.errors import InputError, did_you_mean
from rangr.names import digest
from rangr.plans import Assignment
from rangr.resources.kinds import BATCH, LINK, Resources
from rangr.resources.topology import LinkSpec

DemandKey = tuple[str, str]
"""Batch and name."""

_NAMES_IN_A_NOTICE = 5


class UpfSize(NamedTuple):
    cpu: int
    bandwidth: int


@dataclass(frozen=True, slots=True)
class Restriction:
    """What the cluster rules out on an OEN, beyond its spec."""

    unavailable: bool = False
    cpu: int | None = None
    max_replicas: int | None = None
    barred_apps: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Oen:
    cpu: int
    storage: int
    operating_cost: int
    max_replicas: int
    """0 for a node that may take no demand."""
    barred_apps: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class App:
    idle_cpu: int
    storage: int


@dataclass(frozen=True, slots=True)
class Arc:
    """One direction of a link."""

    link: str
    bandwidth: int
    latency: int


@dataclass(frozen=True, slots=True)
class Demand:
    batch: str
    name: str
    station: str
    """As an endpoint: `bs/NAME`."""
    app: str
    cpu: int
    bandwidth: int
    max_latency: int
    utility: int
    offload_cost: int | None
    count: int


@dataclass(frozen=True)
class Notice:
    """A flaw in one object that leaves the rest of the network plannable."""

    kind: str
    name: str
    reason: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}: {self.message}"


@dataclass(frozen=True)
class Problem:
    oens: Mapping[str, Oen]
    eens: tuple[str, ...]
    apps: Mapping[str, App]
    upf: tuple[UpfSize, ...]
    """Totals by number of replicas, from 0."""
    arcs: Mapping[tuple[str, str], Arc]
    demands: tuple[Demand, ...]
    max_hops: int
    notices: tuple[Notice, ...] = field(default=(), compare=False)

    @cached_property
    def demand_by_key(self) -> dict[DemandKey, Demand]:
        return {(demand.batch, demand.name): demand for demand in self.demands}

    @cached_property
    def fingerprint(self) -> str:
        """Plans store it, so a change in how it is made has every network re-planned once."""
        content = (
            [(name, astuple(each)) for table in (self.oens, self.apps) for name, each in table.items()],
            [(hop, arc.bandwidth, arc.latency) for hop, arc in self.arcs.items()],
            list(map(attrgetter(*(each.name for each in fields(Demand))), self.demands)),
            (self.upf, self.max_hops),
        )
        return digest(json.dumps(content), 32)

    def path_latency(self, entry: Assignment) -> int | None:
        """None unless the path leads over present links, by the rules, from a station to the entry's place."""
        path = entry.path or ()
        to_anchor = path[:-1] if entry.outcome == "Offloaded" else path
        arcs = [self.arcs[hop] for hop in pairwise(path) if hop in self.arcs]
        allowed = (
            0 < len(arcs) == len(path) - 1 == len(set(path)) - 1 <= self.max_hops
            and path[0].startswith("bs/")
            and all(stop.startswith(("bs/", "switch/")) for stop in to_anchor[:-1])
            and to_anchor[-1] == f"oen/{entry.anchor}"
            and (entry.outcome == "Local" or path[-1].startswith("een/"))
        )
        return sum(arc.latency for arc in arcs) if allowed else None

    def replicas_for(self, bandwidth: int, at_most: int | None = None) -> int | None:
        """The replicas that carry this traffic on the least CPU, or None if none do."""
        allowed = range(1, len(self.upf) if at_most is None else min(at_most + 1, len(self.upf)))
        enough = (replicas for replicas in allowed if self.upf[replicas].bandwidth >= bandwidth)
        return min(enough, key=lambda replicas: self.upf[replicas].cpu, default=None)


def build_problem(resources: Resources, restrictions: Mapping[str, Restriction] | None = None) -> Problem:
    upf = (UpfSize(0, 0), *(UpfSize(*totals) for totals in resources.network.upf.totals()))
    arcs, link_notices = _arcs(resources)
    problem = Problem(
        oens=_oens(resources, restrictions or {}, len(upf) - 1),
        eens=tuple(sorted(resources.eens)),
        apps={name: App(spec.idle_cpu, spec.storage) for name, spec in sorted(resources.apps.items())},
        upf=upf,
        arcs=arcs,
        demands=tuple(_demands(resources)),
        max_hops=resources.network.routing.max_hops,
        notices=(*link_notices, *_batch_notices(resources)),
    )
    check_size(problem)
    return problem


def _oens(resources: Resources, restrictions: Mapping[str, Restriction], most: int) -> dict[str, Oen]:
    oens = {}
    for name, spec in sorted(resources.oens.items()):
        limit = restrictions.get(name, Restriction())
        replicas = most if limit.max_replicas is None else min(most, limit.max_replicas)
        oens[name] = Oen(
            cpu=spec.cpu if limit.cpu is None else min(spec.cpu, limit.cpu),
            storage=spec.storage,
            operating_cost=spec.operating_cost,
            max_replicas=0 if spec.unschedulable or limit.unavailable else replicas,
            barred_apps=tuple(sorted(limit.barred_apps)),
        )
    return oens


def _demands(resources: Resources) -> Iterator[Demand]:
    stations: dict[str, str] = {}
    for batch_name, batch in sorted(resources.batches.items()):
        for spec in sorted(batch.demands, key=lambda spec: spec.name):
            yield Demand(
                batch_name,
                spec.name,
                stations.setdefault(spec.base_station, f"bs/{spec.base_station}"),
                spec.app,
                spec.cpu,
                spec.bandwidth,
                spec.max_latency,
                spec.utility,
                spec.offload_cost,
                spec.count,
            )


def _arcs(resources: Resources) -> tuple[dict[tuple[str, str], Arc], list[Notice]]:
    arcs: dict[tuple[str, str], Arc] = {}
    notices = []
    for name, spec in sorted(resources.links.items()):
        directions = [(spec.from_, spec.to), (spec.to, spec.from_)][: 1 + spec.bidirectional]
        if missing := _missing_ends(resources, spec):
            notices.append(Notice(LINK.name, name, "MissingReference", "; ".join(missing)))
        elif taken := next((ends for ends in directions if ends in arcs), None):
            # A path names endpoints, so it could not say which of two parallel links it takes.
            message = (
                f"not used: Link {arcs[taken].link} already leads from {taken[0]} to {taken[1]}; "
                "merge the two, or put a switch in one"
            )
            notices.append(Notice(LINK.name, name, "DuplicateLink", message))
        else:
            arcs.update(dict.fromkeys(directions, Arc(name, spec.bandwidth, spec.latency)))
    return dict(sorted(arcs.items())), notices


def _missing_ends(resources: Resources, spec: LinkSpec) -> list[str]:
    kinds: dict[str, tuple[str, Mapping[str, object]]]
    kinds = {"oen": ("OperatorEdgeNode", resources.oens), "een": ("ExternalEdgeNode", resources.eens)}
    missing = []
    for field_name, endpoint in (("from", spec.from_), ("to", spec.to)):
        prefix, _, name = endpoint.partition("/")
        if prefix in kinds and name not in kinds[prefix][1]:
            missing.append(f"spec.{field_name}: {kinds[prefix][0]} {name} does not exist")
    return missing


def _batch_notices(resources: Resources) -> Iterator[Notice]:
    ends = {end for link in resources.links.values() for end in (link.from_, link.to)}
    stations = {end.removeprefix("bs/") for end in ends if end.startswith("bs/")}
    for name, batch in sorted(resources.batches.items()):
        no_app = sorted({demand.app for demand in batch.demands} - resources.apps.keys())
        no_station = sorted({demand.base_station for demand in batch.demands} - stations)
        causes = []
        if no_app:
            causes.append(f"no EdgeApp is named {_listed(no_app)}{did_you_mean(no_app[0], resources.apps)}")
        if no_station:
            causes.append(f"no Link names the base station {_listed(no_station)}")
        if causes:
            yield Notice(BATCH.name, name, "MissingReference", "spec.demands: " + "; ".join(causes))


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_IN_A_NOTICE
    return ", ".join(names[:_NAMES_IN_A_NOTICE]) + (f" and {more} more" if more > 0 else "")


def check_size(problem: Problem) -> None:
    """Refuses a network whose sums or tables the solvers could not hold."""
    money = sum(oen.operating_cost for oen in problem.oens.values())
    money += sum(demand.count * max(demand.utility, demand.offload_cost or 0) for demand in problem.demands)
    if money > limits.NETWORK_MONEY * units.MONEY_SCALE:
        raise InputError(
            f"EdgeNetwork default: utility and costs, times count, add up to {money // units.MONEY_SCALE:,}, "
            f"over the limit of {limits.NETWORK_MONEY:,}: use a larger unit of money or a shorter period"
        )
    if len(problem.oens) * len(problem.apps) > limits.OEN_APP_PAIRS:
        raise InputError(
            f"EdgeNetwork default: {len(problem.oens):,} OENs times {len(problem.apps):,} apps are over "
            f"the limit of {limits.OEN_APP_PAIRS:,}: split the network into namespaces"
        )
