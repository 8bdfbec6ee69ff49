"""The paper's problem in integers: millicores, bytes, bits a second, nanoseconds, ten-thousandths of money.

Everything is sorted by name, so that the order of the manifests cannot reach a plan.
"""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, pairwise, repeat
from operator import attrgetter
from typing import Final, NamedTuple

from rangr.base import limits, units
from rangr.base.cache import NO_CACHE, Cache, Result
from rangr.base.errors import InputError
from rangr.base.names import digest
from rangr.model import notices
from rangr.model.capacity import CPU, PLANNED_CPU, STORAGE, UPF, Footprint, Limit, Need, is_own_cpu
from rangr.model.constraints import BindingLimits, ClusterConstraints, Restriction, min_cpu, on_empty_nodes, spec_limits
from rangr.model.notices import Notice
from rangr.model.plans import Assignment, by_batch
from rangr.model.resources.demands import DemandSpec
from rangr.model.resources.kinds import LINK, Resources
from rangr.model.resources.topology import LinkSpec
from rangr.model.steering import Steering, SteeringKey

DemandKey = tuple[str, str]
"""A demand's batch and name."""


class UpfSize(NamedTuple):
    """The CPU and bandwidth of all the UPF replicas on one OEN."""

    cpu: int
    bandwidth: int


@dataclass(frozen=True, slots=True)
class Oen:
    cpu: int
    """The lowest of the OEN's own limits on CPU."""
    operating_cost: int
    max_replicas: int
    """The most UPF replicas that it may run, which is 0 if it may take no demand."""
    restrictions: tuple[Restriction, ...] = ()

    @property
    def restricted_apps(self) -> tuple[str, ...]:
        """The apps that cannot start on the OEN and have no pod there to keep."""
        return tuple(app for app, _, _, pods in self.restrictions if app != UPF and not pods)

    def restriction(self, app: str) -> Restriction | None:
        return next((restriction for restriction in self.restrictions if restriction.app == app), None)


@dataclass(frozen=True, slots=True)
class App:
    idle_cpu: int
    """The CPU without demands. It covers the sidecars, so that a demand's CPU goes to the container that serves it."""


@dataclass(frozen=True, slots=True)
class Arc:
    """One direction of a link."""

    link: str
    bandwidth: int
    latency: int


# Caches rely on a demand never changing. mypy sees to that, since a million frozen ones take seconds longer to make.
@dataclass(slots=True, unsafe_hash=True)
class Demand:
    batch: Final[str]
    name: Final[str]
    station: Final[str]
    """The station as an endpoint: `bs/NAME`."""
    app: Final[str]
    cpu: Final[int]
    bandwidth: Final[int]
    max_latency: Final[int]
    utility: Final[int]
    offload_cost: Final[int | None]
    count: Final[int]


@dataclass(frozen=True)
class Problem:
    """A network as the solvers and the verifier see it."""

    oens: Mapping[str, Oen]
    eens: tuple[str, ...]
    apps: Mapping[str, App]
    upf: tuple[UpfSize, ...]
    """The size of an OEN's UPF for each number of replicas, from 0."""
    arcs: Mapping[tuple[str, str], Arc]
    demands: tuple[Demand, ...]
    max_hops: int
    limits: tuple[Limit, ...] = ()
    """The limits in the OENs' specs, then those of the cluster constraints."""
    constraints: ClusterConstraints = field(default_factory=ClusterConstraints)
    steering: Steering | None = None
    notices: tuple[Notice, ...] = field(default=(), compare=False)
    cache: Cache = field(default=NO_CACHE, compare=False, repr=False)
    """The cache that this problem shares with the earlier problems of its network."""

    @property
    def footprints(self) -> Mapping[str, Footprint]:
        return self.constraints.footprints

    @cached_property
    def batches(self) -> dict[str, list[Demand]]:
        return by_batch(self.demands)

    def for_each_batch(self, work: Callable[[list[Demand]], Result]) -> Iterable[Result]:
        return self.cache.compute_each(work, self.batches, lambda batch: work(self.batches[batch])).values()

    @cached_property
    def demand_by_key(self) -> dict[DemandKey, Demand]:
        demands: dict[DemandKey, Demand] = {}
        for of_batch in self.for_each_batch(_by_key):
            demands |= of_batch
        return demands

    def steering_key_of(self, demand: Demand) -> SteeringKey | None:
        """Returns the demand's steering key, or None if it is not steered."""
        return self.steering.steering_key(demand.station, demand.app) if self.steering else None

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the problem. Plans store it, so a change in how it is made has every network re-planned once."""
        storage = {limit.oens[0]: limit.amount for limit in reversed(self.limits) if limit.resource == STORAGE}
        oens = [
            (name, (oen.cpu, storage[name], oen.operating_cost, oen.max_replicas, oen.restricted_apps))
            for name, oen in self.oens.items()
        ]
        apps = [(name, (app.idle_cpu, self.footprints[name][STORAGE].per_pod)) for name, app in self.apps.items()]
        upf = [(size.cpu, size.bandwidth) for size in self.upf]
        parts = (
            json.dumps([*oens, *apps]),
            self.cache.compute(_arcs_as_json, self.arcs, lambda: _arcs_as_json(self.arcs)),
            f"[{', '.join(self.for_each_batch(_demands_as_json))}]",
            *map(json.dumps, ((upf, self.max_hops), *self._beyond_the_paper())),
        )
        return digest(f"[{', '.join(parts)}]", 32)

    def _beyond_the_paper(self) -> Iterator[object]:
        """Yields what else is hashed, which is nothing if only CPU and storage can run out and nothing is steered."""
        for limit in self.binding_limits:
            if limit.resource != STORAGE and not is_own_cpu(limit):
                yield limit.hashed
        for resource, needs in self.needs_that_matter.items():
            if resource != STORAGE:
                hashed = [(need.per_pod, need.least_size, need.per_workload) if need else None for need in needs]
                yield resource, hashed
        if steering := self.steering:
            yield {"tacs": steering.tacs, "dnns": steering.dnns, "without_smf": steering.without_smf}

    @cached_property
    def needs_that_matter(self) -> dict[str, list[Need | None]]:
        """The needs of the UPF and of each app, for each resource in which they could affect a plan."""
        footprints = self.footprints.values()
        resources = {limit.resource for limit in self.binding_limits if not is_own_cpu(limit)}
        resources |= {CPU for footprint in footprints if footprint[CPU] != PLANNED_CPU}
        return {resource: [footprint.get(resource) for footprint in footprints] for resource in sorted(resources)}

    @cached_property
    def binding_limits(self) -> tuple[Limit, ...]:
        """The limits that some plan could reach."""
        binding = BindingLimits({name: oen.cpu for name, oen in self.oens.items()}, len(self.upf) - 1, self.footprints)
        return tuple(filter(binding.can_bind, self.limits))

    def path_latency(self, entry: Assignment) -> int | None:
        """Returns the path's latency, or None unless it is an allowed path from a station to the entry's place."""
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
        """Returns the number of UPF replicas that carries this traffic on the least CPU, or None if none does."""
        allowed = range(1, len(self.upf) if at_most is None else min(at_most + 1, len(self.upf)))
        enough = (replicas for replicas in allowed if self.upf[replicas].bandwidth >= bandwidth)
        return min(enough, key=lambda replicas: self.upf[replicas].cpu, default=None)


def _by_key(demands: list[Demand]) -> dict[DemandKey, Demand]:
    return {(demand.batch, demand.name): demand for demand in demands}


def _demands_as_json(demands: list[Demand]) -> str:
    hashed = ("batch", "name", "station", "app", "cpu", "bandwidth", "max_latency", "utility", "offload_cost", "count")
    return json.dumps(list(map(attrgetter(*hashed), demands)))[1:-1]


def _arcs_as_json(arcs: Mapping[tuple[str, str], Arc]) -> str:
    return json.dumps([(hop, arc.bandwidth, arc.latency) for hop, arc in arcs.items()])


def build_problem(
    resources: Resources, constraints: ClusterConstraints | None = None, cache: Cache = NO_CACHE
) -> Problem:
    """Returns the resources' problem. Without `constraints`, each Node is empty and has all that its OENs state."""
    constraints = constraints or on_empty_nodes(resources)
    upf = (UpfSize(0, 0), *(UpfSize(*totals) for totals in resources.network.upf.totals()))
    links = (resources.links, set(resources.oens), set(resources.eens))
    (arcs, link_notices), stations = cache.compute(_arcs, links, lambda: (_arcs(resources), _stations(resources)))
    batches = {name: (spec, resources.counts.get(name)) for name, spec in sorted(resources.batches.items())}
    named = (set(resources.apps), stations)
    notices_by_batch = cache.compute_each(
        notices.batch_notices,
        {name: (spec, named) for name, (spec, _) in batches.items()},
        lambda name: list(notices.batch_notices(resources, stations, name)),
    )
    all_limits = (*spec_limits(resources), *constraints.limits)
    steering = Steering.of(resources)
    problem = Problem(
        oens=_oens(resources, constraints, all_limits),
        eens=tuple(sorted(resources.eens)),
        apps={name: App(cpu) for name, cpu in min_cpu(resources).items() if name != UPF},
        upf=upf,
        arcs=arcs,
        demands=tuple(
            chain.from_iterable(cache.compute_each(_demands, batches, partial(_demands, resources)).values())
        ),
        max_hops=resources.network.routing.max_hops,
        limits=all_limits,
        constraints=constraints,
        steering=steering,
        notices=(
            *link_notices,
            *chain.from_iterable(notices_by_batch.values()),
            *notices.steering_notices(stations, steering),
            *notices.address_notices(resources),
            *notices.storage_notices(resources),
        ),
        cache=cache,
    )
    check_size(problem)
    return problem


def _oens(resources: Resources, constraints: ClusterConstraints, all_limits: Iterable[Limit]) -> dict[str, Oen]:
    most = len(resources.network.upf.totals())
    cpu = {name: spec.cpu for name, spec in resources.oens.items()}
    for limit in filter(is_own_cpu, all_limits):
        cpu[limit.oens[0]] = min(cpu[limit.oens[0]], limit.amount)
    oens = {}
    for name, spec in sorted(resources.oens.items()):
        restrictions = constraints.restrictions.get(name, ())
        replicas = min([most, *(restriction.pods for restriction in restrictions if restriction.app == UPF)])
        closed = spec.unschedulable or name in constraints.unavailable
        oens[name] = Oen(cpu[name], spec.operating_cost, 0 if closed else replicas, restrictions)
    return oens


def _demands(resources: Resources, batch: str) -> list[Demand]:
    table = resources.batches[batch].demands
    columns = table.columns
    endpoints = {station: sys.intern(f"bs/{station}") for station in set(columns["base_station"])}
    demands = map(
        Demand,
        repeat(batch),
        columns["name"],
        map(endpoints.__getitem__, columns["base_station"]),
        *(columns[field] for field in ("app", "cpu", "bandwidth", "max_latency", "utility", "offload_cost")),
        [resources.count_of(batch, spec) for spec in table] if batch in resources.counts else columns["count"],
    )
    return sorted(demands, key=attrgetter("name"))


def _arcs(resources: Resources) -> tuple[dict[tuple[str, str], Arc], list[Notice]]:
    arcs: dict[tuple[str, str], Arc] = {}
    unused = []
    for name, spec in sorted(resources.links.items()):
        directions = [(spec.from_, spec.to), (spec.to, spec.from_)] if spec.bidirectional else [(spec.from_, spec.to)]
        if missing := _missing_ends(resources, spec):
            unused.append(Notice(LINK.name, name, "MissingReference", "; ".join(missing)))
        elif taken := next((ends for ends in directions if ends in arcs), None):
            # A path names endpoints, so it could not say which of two parallel links it takes.
            cause = f"Link {arcs[taken].link} already leads from {taken[0]} to {taken[1]}"
            message = f"not used: {cause}; merge the two, or put a switch in one"
            unused.append(Notice(LINK.name, name, "DuplicateLink", message))
        else:
            arcs.update(dict.fromkeys(directions, Arc(name, spec.bandwidth, spec.latency)))
    return dict(sorted(arcs.items())), [*unused, *notices.cut_off_notices(arcs, _stations(resources), resources.oens)]


def _missing_ends(resources: Resources, spec: LinkSpec) -> list[str]:
    kinds: dict[str, tuple[str, Mapping[str, object]]]
    kinds = {"oen": ("OperatorEdgeNode", resources.oens), "een": ("ExternalEdgeNode", resources.eens)}
    missing = []
    for field_name, endpoint in (("from", spec.from_), ("to", spec.to)):
        prefix, _, name = endpoint.partition("/")
        if prefix in kinds and name not in kinds[prefix][1]:
            missing.append(f"spec.{field_name}: {kinds[prefix][0]} {name} does not exist")
    return missing


def _stations(resources: Resources) -> set[str]:
    ends = {end for link in resources.links.values() for end in (link.from_, link.to)}
    return {end.removeprefix("bs/") for end in ends if end.startswith("bs/")}


def largest_amount(demand: Demand | DemandSpec) -> int:
    """Returns the most that one copy adds to any sum of money, which the guards against overflow add up."""
    return max(demand.utility, demand.offload_cost or 0)


def _money_in(demands: list[Demand]) -> int:
    return sum(demand.count * largest_amount(demand) for demand in demands)


def check_size(problem: Problem) -> None:
    """Refuses a network whose sums or tables the solvers could not hold."""
    money = sum(oen.operating_cost for oen in problem.oens.values())
    money += sum(problem.for_each_batch(_money_in))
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
