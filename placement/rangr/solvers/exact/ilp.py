"""The paper's ILP for CP-SAT, over all OENs or over a few with the rest of the plan held fixed.

There is one integer variable for each group and route. Routes to one destination are told apart only by
the links that could fill, and a route that crosses more of those than another is left out.
Numbers in comments are the paper's equations.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cache

from ortools.sat.python import cp_model

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.solution.solution import Solution
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact.proof import undominated
from rangr.solvers.space.search_space import SearchSpace

Allocation = tuple[int, int, int]
"""A group, a route and the number of copies on it."""

_DIGIT = 2**28  # the base in which a sum that is too large for CP-SAT is split

_Terms = list[tuple[cp_model.IntVar, int]]


class Ilp:
    def __init__(self, space: SearchSpace, solution: Solution, oens: Collection[int], deadline: Deadline) -> None:
        """Builds the model for these OENs, hinted by the solution. Raises TimeoutError if the deadline passes first."""
        self._deadline = deadline
        self.model = cp_model.CpModel()
        self._space = space
        self._columns = space.encoding.columns
        self._arcs = cache(space.routes.arcs_of)
        self._allocated = [allocation for oen in oens for allocation in solution.allocations_on(oen)]
        self._arc_room = solution.arcs_left()
        self._free: Counter[int] = Counter()
        for group, route, copies in self._allocated:
            self._free[group] += copies
            for arc in self._arcs(route):
                self._arc_room[arc] += copies * self._columns["bandwidth"][group]
        near = {group for oen in oens for group in space.reach.groups_near(oen)}
        self._anchors = solution.anchors_of_keys()
        self._free += Counter({group: solution.waiting(group) for group in near if self._may_go_to(oens, group)})
        self._route_sets = {
            group: [route_set for route_set in space.routes.route_sets_for(group) if oen_of(route_set[0]) in oens]
            for group in sorted(self._free)
        }
        self._tight = self._tight_arcs()
        self._crossings = cache(self._tight_on)

        self._flows: dict[tuple[int, int], cp_model.IntVar] = {}
        self._gains: _Terms = []
        self._cpu: defaultdict[int, _Terms] = defaultdict(list)
        self._traffic: defaultdict[int, _Terms] = defaultdict(list)
        self._arc_traffic: defaultdict[int, _Terms] = defaultdict(list)
        self._app_cpu: defaultdict[tuple[int, int], _Terms] = defaultdict(list)
        self._taken: defaultdict[int, _Terms] = defaultdict(list)
        self._on = {oen: self.model.new_bool_var("") for oen in oens}
        self._runs: dict[tuple[int, int], cp_model.IntVar] = {}
        self._levels: dict[int, cp_model.IntVar] = {}
        self._anchored: defaultdict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)  # by steering key and OEN
        for group in self._route_sets:
            self._add_group(group)
        for anchors in self._anchored.values():
            self.model.add_at_most_one(anchors.values())
        for oen in oens:
            self._add_oen(oen)
        self._add_pools(solution.pools_left_without(oens))
        for arc, terms in self._arc_traffic.items():
            self.model.add(_total(terms) <= self._arc_room[arc])  # (18)
        self.model.maximize(_total(self._gains))  # (1)
        self._hint(solution)

    def _may_go_to(self, oens: Collection[int], group: int) -> bool:
        """Whether the group may go to these OENs. It may not if its steering key is anchored on another one."""
        steering_key = self._columns["steering_key"][group]
        return steering_key < 0 or self._anchors[steering_key] < 0 or self._anchors[steering_key] in oens

    def _tight_arcs(self) -> set[int]:
        """Returns the arcs that both the demands and the UPFs behind them could overfill."""
        offered: Counter[int] = Counter()
        anchors = defaultdict(set)
        for group, route_sets in self._route_sets.items():
            self._deadline.check()
            crossed = set[int]()
            for destination, _, routes in route_sets:
                for arc in {arc for route in routes for arc in self._arcs(route)}:
                    anchors[arc].add(oen_of(destination))
                    crossed.add(arc)
            for arc in crossed:
                offered[arc] += self._free[group] * self._columns["bandwidth"][group]
        carried = {arc: sum(map(self._most_traffic, oens)) for arc, oens in anchors.items()}
        return {arc for arc, traffic in offered.items() if min(traffic, carried[arc]) > self._arc_room[arc]}

    def _most_traffic(self, oen: int) -> int:
        return self._columns["level_bandwidth"][self._columns["first_level"][oen + 1] - 1]

    def _tight_on(self, route: int) -> frozenset[int]:
        return frozenset(self._tight.intersection(self._arcs(route)))

    def _add_group(self, group: int) -> None:
        self._deadline.check()
        cpu, bandwidth = self._columns["cpu"][group], self._columns["bandwidth"][group]
        flows = []
        to_oen: defaultdict[int, list[cp_model.IntVar]] = defaultdict(list)
        for destination, value, routes in self._route_sets[group]:
            oen, offloaded = oen_of(destination), is_offloaded(destination)
            most = min(self._free[group], self._most_traffic(oen) // bandwidth if bandwidth else self._free[group])
            if cpu and not offloaded:
                most = min(most, self._columns["oen_cpu"][oen] // cpu)
            to_destination = []
            for route, crossings in undominated({route: self._crossings(route) for route in routes}).items():
                flow = self._flows[group, route] = self.model.new_int_var(0, most, "")
                to_destination.append(flow)
                self._gains.append((flow, value))
                self._traffic[oen].append((flow, bandwidth))
                if not offloaded:
                    self._cpu[oen].append((flow, cpu))
                    self._app_cpu[oen, self._columns["app"][group]].append((flow, cpu))
                for arc in crossings:
                    self._arc_traffic[arc].append((flow, bandwidth))
            needs = self._on[oen] if offloaded else self._app(oen, self._columns["app"][group])
            self.model.add(sum(to_destination) <= most * needs)  # (7), (12)
            flows += to_destination
            to_oen[oen] += to_destination
        self.model.add(sum(flows) <= self._free[group])  # (9)
        if (steering_key := self._columns["steering_key"][group]) >= 0:
            for oen, oen_flows in to_oen.items():
                self.model.add(sum(oen_flows) <= self._free[group] * self._anchor(steering_key, oen))

    def _anchor(self, steering_key: int, oen: int) -> cp_model.IntVar:
        if oen not in self._anchored[steering_key]:
            anchored = self._anchored[steering_key][oen] = self.model.new_bool_var("")
            self.model.add_implication(anchored, self._on[oen])
            self.model.add_hint(anchored, self._anchors[steering_key] == oen)
        return self._anchored[steering_key][oen]

    def _app(self, oen: int, app: int) -> cp_model.IntVar:
        if (oen, app) not in self._runs:
            runs = self._runs[oen, app] = self.model.new_bool_var("")
            self.model.add_implication(runs, self._on[oen])  # (4)
            self._cpu[oen].append((runs, self._columns["app_idle"][app]))
            deployment = oen * self._space.net.apps + app
            self._gains.append((runs, -self._columns["app_cost"][deployment]))
        return self._runs[oen, app]

    def _add_oen(self, oen: int) -> None:
        columns, on = self._columns, self._on[oen]
        levels = range(columns["first_level"][oen] + 1, columns["first_level"][oen + 1])
        self._levels.update({level: self.model.new_bool_var("") for level in levels})
        self.model.add_exactly_one(~on, *(self._levels[level] for level in levels))  # (5), (6)
        upf_cpu = [(self._levels[level], columns["level_cpu"][level]) for level in levels]
        upf_bandwidth = [(self._levels[level], columns["level_bandwidth"][level]) for level in levels]
        self.model.add(_total(self._cpu[oen] + upf_cpu) <= columns["oen_cpu"][oen] * on)  # (2)
        self.model.add(_total(self._traffic[oen]) <= _total(upf_bandwidth))  # (17)
        self._gains.append((on, -columns["oen_cost"][oen]))
        self._gains += [(self._levels[level], -columns["level_cost"][level]) for level in levels]
        for resource, pool in self._pools_of(oen):
            for level in levels:
                need = columns["level_replicas"][level] * self._space.net.resources + resource
                self._taken[pool].append((self._levels[level], columns["upf_need"][need]))

    def _pools_of(self, oen: int) -> list[tuple[int, int]]:
        """Returns each resource for which the OEN has a pool, and that pool."""
        resources = self._space.net.resources
        pools = enumerate(self._columns["pool_of"][oen * resources : (oen + 1) * resources])
        return [(resource, pool) for resource, pool in pools if pool >= 0]

    def _add_pools(self, room: list[int]) -> None:
        """Adds each pool's row. A metered app also takes the CPU of its demands, beyond its prepaid part."""
        columns = self._columns
        for (oen, app), runs in self._runs.items():
            for resource, pool in self._pools_of(oen):
                need = app * self._space.net.resources + resource
                self._taken[pool].append((runs, columns["app_need"][need]))
                if (prepaid := columns["prepaid"][need]) == 0:
                    self._taken[pool] += self._app_cpu[oen, app]
                elif prepaid > 0:
                    beyond = self.model.new_int_var(0, columns["oen_cpu"][oen], "")
                    self.model.add(_total(self._app_cpu[oen, app]) <= prepaid * runs + beyond)
                    self._taken[pool].append((beyond, 1))
        for pool, terms in self._taken.items():
            first, end = columns["first_sharer"][pool : pool + 2]
            self._add_limit(terms, room[pool], self._on[columns["sharer"][first]] if end - first == 1 else 1)

    def _add_limit(self, terms: _Terms, room: int, exists: cp_model.IntVar | int) -> None:
        """Adds a limit in a common unit, and if need be in two digits, since sums of bytes soon overflow in CP-SAT."""
        unit = math.gcd(*(weight for _, weight in terms)) or 1
        terms, room = [(variable, weight // unit) for variable, weight in terms], room // unit
        if room + sum(weight for _, weight in terms) < _DIGIT**2:
            self.model.add(_total(terms) <= room * exists)
            return
        carry = self.model.new_int_var(0, room // _DIGIT, "")
        low = _total([(variable, weight % _DIGIT) for variable, weight in terms])
        high = _total([(variable, weight // _DIGIT) for variable, weight in terms])
        self.model.add(low <= room % _DIGIT + _DIGIT * carry)
        self.model.add(high + carry <= room // _DIGIT)

    def _hint(self, solution: Solution) -> None:
        copies_on: Counter[tuple[int, int]] = Counter()
        deployed = set()
        for group, route, copies in self._allocated:
            destination, _, routes = next(route_set for route_set in self._route_sets[group] if route in route_set[2])
            modelled = (kept for kept in routes if (group, kept) in self._flows)
            stand_in = next(kept for kept in modelled if self._crossings(kept) <= self._crossings(route))
            copies_on[group, stand_in] += copies
            if not is_offloaded(destination):
                deployed.add((oen_of(destination), self._columns["app"][group]))
        levels = solution.levels()
        for key, flow in self._flows.items():
            self.model.add_hint(flow, copies_on[key])
        for key, runs in self._runs.items():
            self.model.add_hint(runs, key in deployed)
        for oen, on in self._on.items():
            self.model.add_hint(on, levels[oen] > self._columns["first_level"][oen])
        chosen = set(levels)
        for level, is_chosen in self._levels.items():
            self.model.add_hint(is_chosen, level in chosen)

    def levels(self, solver: cp_model.CpSolver) -> dict[int, int]:
        first = self._columns["first_level"]
        chosen = {level for level, is_chosen in self._levels.items() if solver.value(is_chosen)}
        return {oen: max([first[oen], *chosen.intersection(range(first[oen], first[oen + 1]))]) for oen in self._on}

    def allocations(self, solver: cp_model.CpSolver) -> list[Allocation]:
        values = ((group, route, solver.value(flow)) for (group, route), flow in self._flows.items())
        return [allocation for allocation in values if allocation[2]]


def _total(terms: _Terms) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum([variable for variable, _ in terms], [weight for _, weight in terms])
