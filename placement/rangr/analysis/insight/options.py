"""Finds each place where one more copy of a demand could go, what stops it there, and what would admit it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import networkx as nx

from rangr.analysis.insight.edits import Edit, larger, more_replicas, wider
from rangr.analysis.view import View
from rangr.base import limits, units
from rangr.model.accounting import money
from rangr.model.accounting.fit import bandwidth_left, fit_demand, upf_for_one_more
from rangr.model.accounting.steering_table import SteeringTable
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import UPF
from rangr.model.plans import Assignment
from rangr.model.problem import Demand
from rangr.model.resources.kinds import BATCH, NETWORK, NETWORK_NAME, OEN
from rangr.model.steering import SteeringKey
from rangr.model.workloads.identity import ABSENT, Size
from rangr.solvers.space.search_space import SearchSpace

_ANY_LATENCY = 2**60
_PATHS = (8, 1_000_000)  # the most spare paths to a vertex, and the most labels in all


@dataclass
class Option:
    """A place for one more copy of a demand, with what stops it there."""

    place: Assignment
    obstacles: list[str] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    """The edits that together remove the obstacles, if `is_fixable`."""
    is_fixable: bool = True

    def add_obstacle(self, obstacle: str, *fixes: Edit) -> None:
        self.obstacles.append(obstacle)
        self.edits += fixes
        self.is_fixable &= bool(fixes)

    @property
    def effort(self) -> tuple[object, ...]:
        """A sort key, the easiest first. Changing what the operator owns comes before asking less of the demand."""
        asks_of_demand = any(edit.kind == BATCH.name for edit in self.edits)
        size = sum(edit.size for edit in self.edits)
        return not self.is_fixable, asks_of_demand, len(self.edits), size, len(self.place.path or ())


class Options:
    def __init__(self, view: View, usage: Usage, stations: set[str]) -> None:
        """Finds the paths from `stations` once, whatever their latency."""
        self._view = view
        self._problem = problem = view.problem
        self._usage = usage
        self._replicas = view.plan.replicas()
        demands = [demand for demand in problem.demands if demand.station in stations]
        probes = {demand.station: demand for demand in demands if demand.app in problem.apps}
        unlimited = tuple(replace(probe, max_latency=_ANY_LATENCY) for probe in probes.values())
        self._space = SearchSpace(replace(problem, demands=unlimited), paths=_PATHS)
        if not self._space.routes.complete:  # include the paths that have the most bandwidth left
            widest = max(demand.bandwidth for demand in demands)
            shares = map(usage.of_arc, self._space.encoding.hops)
            self._space.route_by([max(0, share.used + widest - share.capacity) for share in shares])
        self._group = {probe.station: group for group, probe in enumerate(self._space.encoding.demands)}

    def of(self, demand: Demand, rejected: int) -> list[Option]:
        """Returns the best option for each OEN and outcome, the easiest first."""
        if demand.app not in self._problem.apps or demand.station not in self._group:
            return []
        places = defaultdict(list)
        for place in self._places(demand.station):
            if place.outcome == "Local" or demand.offload_cost is not None:
                places[place.anchor, place.outcome].append(self._path_option(demand, place))
        options = [min(by_path, key=lambda option: option.effort) for by_path in places.values()]
        for option in options:
            self._check_oen(demand, option)
            self._check_steering(demand, option)
            self._check_money(demand, option, rejected)
        return sorted(options, key=lambda option: option.effort)

    def _places(self, station: str) -> Iterator[Assignment]:
        space = self._space
        routes = space.routes.within_budget_of(self._group[station])
        yield from (Assignment("", "", 0, *space.encoding.place_of(space.routes.arcs_of(route))) for route in routes)
        if not routes and station in self._graph:
            paths = nx.single_source_shortest_path(self._graph, station, limits.HOPS)
            for path in sorted((path for end, path in paths.items() if end.startswith("oen/")), key=len)[:3]:
                yield Assignment("", "", 0, "Local", path[-1].removeprefix("oen/"), tuple(path))

    @cached_property
    def _graph(self) -> "nx.DiGraph[str]":
        return nx.DiGraph([hop for hop in self._problem.arcs if hop[0].startswith(("bs/", "switch/"))])

    def _path_option(self, demand: Demand, place: Assignment) -> Option:
        option, problem = Option(place), self._problem
        hops = list(pairwise(place.path or ()))
        if len(hops) > problem.max_hops:
            text, size = f"raise maxHops from {problem.max_hops} to {len(hops)}", len(hops) / problem.max_hops - 1
            edit = Edit(NETWORK.name, NETWORK_NAME, "routing.maxHops", len(hops), text, size)
            option.add_obstacle(f"shortest path has {len(hops)} links, maxHops is {problem.max_hops}", edit)
        latency = sum(problem.arcs[hop].latency for hop in hops)
        if latency > demand.max_latency:
            takes, budget = units.format_latency(latency), units.format_latency(demand.max_latency)
            size = latency / (demand.max_latency or 1) - 1
            edit = self._demand_edit(demand, "maxLatency", takes, f"from {budget} to {takes}", size)
            option.add_obstacle(f"best path {takes}, budget {budget}", edit)
        for arc, left in bandwidth_left(self._usage, place):
            if (short := demand.bandwidth - left) > 0:
                edit = wider(arc.link, arc.bandwidth, arc.bandwidth + short)
                option.add_obstacle(f"link {arc.link}: {units.format_bandwidth(short)} short", edit)
        return option

    def _demand_edit(self, demand: Demand, name: str, value: object, change: str, size: float) -> Edit:
        position = self._positions[demand.batch, demand.name]
        path, text = f"demands.{position}.{name}", f"change its {name} {change}"
        return Edit(BATCH.name, demand.batch, path, value, text, size, demand.name)

    @cached_property
    def _positions(self) -> dict[tuple[str, str], int]:
        batches = self._view.resources.batches.items()
        return {(name, spec.name): position for name, batch in batches for position, spec in enumerate(batch.demands)}

    def _check_oen(self, demand: Demand, option: Option) -> None:
        name = option.place.anchor or ""
        if self._view.resources.oens[name].unschedulable:
            edit = Edit(OEN.name, name, "unschedulable", False, f"make {name} schedulable")
            option.add_obstacle("marked unschedulable", edit)
        elif name in self._problem.constraints.unavailable:
            option.add_obstacle("its Node is not available")
        upf = upf_for_one_more(self._usage, demand, name) or self._larger_upf(demand, name, option)
        needed_pods = {UPF: upf.replicas} | ({demand.app: 1} if option.place.outcome == "Local" else {})
        for app, pods in needed_pods.items():
            restriction = self._problem.oens[name].restriction(app)
            if restriction and restriction.pods < pods and restriction.message not in option.obstacles:
                option.add_obstacle(restriction.message)
        for shortfall in fit_demand(self._usage, self._usage.remaining, demand, option.place, upf).shortfalls:
            limit, resources = shortfall.limit, self._view.resources
            fixes = [larger(resources, limit, limit.amount + shortfall.amount)] if limit.source == "Spec" else []
            option.add_obstacle(str(shortfall), *fixes)

    def _check_steering(self, demand: Demand, option: Option) -> None:
        steering, steering_key = self._problem.steering, self._problem.steering_key_of(demand)
        if not (steering and steering_key):
            return
        if option.place.anchor in steering.without_smf:
            option.add_obstacle("it has no smf")
        if (anchor := self._anchors.get(steering_key, option.place.anchor)) != option.place.anchor:
            option.add_obstacle(f"the demands of {steering_key} share the anchor {anchor}")

    @cached_property
    def _anchors(self) -> dict[SteeringKey, str]:
        return SteeringTable(self._problem, self._view.plan.assignments).anchors

    def _larger_upf(self, demand: Demand, oen: str, option: Option) -> Size:
        traffic = self._usage.upf_traffic[oen] + demand.bandwidth
        short = units.format_bandwidth(traffic - max(size.bandwidth for size in self._problem.upf))
        edit, size = more_replicas(self._view.resources.network.upf, traffic) or (None, ABSENT)
        option.add_obstacle(f"UPF {short} short at its largest", *filter(None, [edit]))
        return size

    def _check_money(self, demand: Demand, option: Option, rejected: int) -> None:
        name, outcome = option.place.anchor or "", option.place.outcome
        value = money.value(demand, outcome)
        switching_on = 0 if name in self._replicas else money.cost_of_being_on(self._problem.oens[name])
        copies = self._copies_that_fit(demand, option.place, rejected) if switching_on and not option.obstacles else 1
        if copies * value > switching_on:
            return
        if value > 0:
            obstacle = f"it is off, and switching it on costs {_money(switching_on)} to earn {_money(copies * value)}"
        elif outcome == "Offloaded":
            obstacle = f"offloading loses {_money(-value)}" if value else "offloading earns nothing"
        else:
            obstacle = "it earns nothing"
        enough = (demand.utility - value + switching_on // copies) // units.MONEY_SCALE + 1
        change = f"from {_money(demand.utility)} to {enough:,}"
        size = enough * units.MONEY_SCALE / (demand.utility or 1) - 1
        option.add_obstacle(obstacle, self._demand_edit(demand, "utility", enough, change, size))

    def _copies_that_fit(self, demand: Demand, place: Assignment, rejected: int) -> int:
        """Returns how many of the rejected copies fit at the place, and so would share the cost of switching it on."""

        def is_too_many(copies: int) -> bool:
            together = replace(demand, cpu=copies * demand.cpu, bandwidth=copies * demand.bandwidth)
            option = self._path_option(together, place)
            self._check_oen(together, option)
            return bool(option.obstacles)

        return 1 + bisect_left(range(2, rejected + 1), True, key=is_too_many)


def _money(amount: int) -> str:
    return units.format_money(units.from_money(amount))
