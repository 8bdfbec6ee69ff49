"""Everything that a solver may choose from, and the conversion between a plan and a solution."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property

from rangr.base import limits
from rangr.base.errors import InputError
from rangr.base.progress import report
from rangr.core.data.reach import Reach
from rangr.core.data.routes import Routes
from rangr.core.lagrangian.subgradient import SubgradientDescent
from rangr.core.solution.current_routes import RouteRestorer
from rangr.core.solution.rejection_reasons import RejectionReasons
from rangr.core.solution.solution import Solution
from rangr.model.accounting.usage import Usage
from rangr.model.plans import Assignment, Plan, merged
from rangr.model.problem import DemandKey, Problem
from rangr.model.workloads.identity import Workload, upf_size
from rangr.solvers.space.current_plan import CurrentPlan
from rangr.solvers.space.encoding import MONEY_COLUMNS, Encoding
from rangr.solvers.space.multipliers import first_descent, resume_descent, usual_steps
from rangr.solvers.space.rejection_reasons import RejectionDetails

# The most paths that are kept from a station to one vertex, and in all.
USUAL_PATHS = (32, 2_000_000)
ALL_PATHS = (2_000, 4_000_000)

_NEGLIGIBLE = 0.0005  # of the bound

# A running replica stays until the rest would be no fuller than this.
_SCALE_DOWN_BELOW = 0.75


class SearchSpace:
    def __init__(
        self,
        problem: Problem,
        current: CurrentPlan | None = None,
        paths: tuple[int, int] = USUAL_PATHS,
        keeping: Sequence[Assignment] = (),
    ) -> None:
        """Encodes the problem and finds its routes, which include the current plan's paths and those in `keeping`."""
        report("Finding paths")
        self.problem = problem
        self.current = current or CurrentPlan()
        self.encoding = Encoding(problem, self.current)
        self.net = self.encoding.instance
        self._paths = paths
        self._keeping = keeping
        self._descent: SubgradientDescent | None = None
        self.route_by([], keeping)

    def route_by(self, arc_weights: Sequence[float], keeping: Sequence[Assignment] = ()) -> None:
        """Finds the routes anew, including the cheapest at these weights. Earlier solutions keep the old routes."""
        places = self.encoding.current_places
        kept_paths = self.encoding.paths_to_anchors([*keeping, *(place.entry for place in places)])
        self.routes = Routes(self.net, *self._paths, arc_weights, kept_paths)
        try:
            self.reach = Reach(self.routes, limits.OPTIONS)
        except OverflowError as error:
            raise InputError(
                f"EdgeNetwork default: the demands can reach {error.args[0]:,} places in all, over the limit of "
                f"{limits.OPTIONS:,}: lower routing.maxHops, merge equal demands with count, or split the network"
            ) from None
        self._current_routes = [
            (group, self._route_of(group, entry)) for group, destination, entry in places if destination >= 0
        ]

    def without_arcs(self, closed: Iterable[bool], keeping: Sequence[Assignment]) -> "SearchSpace":
        """Returns a copy whose routes avoid the closed arcs. No proof or bound may rest on such routes."""
        space = copy.copy(self)
        space.route_by([-1.0 if is_closed else 0.0 for is_closed in closed], keeping)
        return space

    @property
    def descent(self) -> SubgradientDescent:
        """The descent that found the multipliers. It may change the routes, so get it before making a solution."""
        # Not a cached_property: until Python 3.12, all instances would wait for one lock.
        self._descent = self._descent or self._descend()
        return self._descent

    def _descend(self) -> SubgradientDescent:
        report("Finding multipliers")
        descent = first_descent(self.reach)
        if self.routes.complete or not any(descent.multipliers.of_arcs()) or descent.do_without_links(_NEGLIGIBLE):
            return descent
        # The paths that were left out may avoid the links that fill.
        self.route_by(descent.multipliers.of_arcs(), self._keeping)
        return resume_descent(self.reach, descent.multipliers, usual_steps(self.reach) // 2)

    def _route_of(self, group: int, entry: Assignment) -> int:
        arcs = self.encoding.arcs_of(entry)
        return -1 if arcs is None else self.routes.find(group, self.encoding.destination_of(entry), arcs)

    @cached_property
    def objective_step(self) -> int:
        """The greatest common divisor of all amounts of money, of which every objective is a multiple."""
        amounts = set().union(*(self.encoding.columns[name] for name in MONEY_COLUMNS))
        return math.gcd(*(amount for amount in amounts if amount > 0)) or 1

    def empty_solution(self) -> Solution:
        return Solution(self.reach, self._current_routes)

    def copy_of(self, solution: Solution) -> Solution:
        duplicate = self.empty_solution()
        duplicate.take_from(solution)
        return duplicate

    @cached_property
    def size(self) -> int:
        """The number of demands, with at most four copies of each group counted."""
        return sum(min(count, 4) for count in self.encoding.columns["count"])

    def current_solution(self) -> Solution:
        """Returns the current plan, repaired: whatever no longer fits is left out, the least valuable first."""
        solution, columns = self.empty_solution(), self.encoding.columns
        value, cpu, count = columns["local_value"], columns["cpu"], columns["count"]
        value_per_cpu = {group: value[group] / (1 + cpu[group]) for group, _ in self._current_routes}
        for group, route in sorted(self._current_routes, key=lambda group_route: -value_per_cpu[group_route[0]]):
            if route >= 0:
                solution.admit_what_fits(group, route, count[group])
        return solution

    def solution_of(self, plan: Plan) -> Solution:
        """Returns a feasible plan as a solution. Copies that stay where they run are matched to their groups first."""
        solution = self.empty_solution()
        solution.start_with(self.encoding.levels_of(plan.replicas()), self._allocations(plan.assignments, solution))
        return solution

    def _allocations(self, assignments: Iterable[Assignment], solution: Solution) -> Iterator[tuple[int, int, int]]:
        """Yields the group, route and copies of each allocation. The solution must take each before the next."""
        current = self.encoding.columns["current_destination"]
        left = [entry.times(entry.count) for entry in assignments if entry.outcome != "Rejected"]
        for stage in ("staying", "moving", "new"):
            for entry in left:
                destination = self.encoding.destination_of(entry)
                for group in self._groups[entry.batch, entry.demand]:
                    due = {"staying": current[group] == destination, "moving": current[group] >= 0, "new": True}[stage]
                    if due and entry.count and (route := self._route_of(group, entry)) >= 0:
                        waiting = solution.waiting(group)
                        yield group, route, entry.count
                        entry.count -= waiting - solution.waiting(group)
            left = [entry for entry in left if entry.count]

    @cached_property
    def _groups(self) -> dict[DemandKey, list[int]]:
        groups = defaultdict(list)
        for group, demand in enumerate(self.encoding.demands):
            groups[demand.batch, demand.name].append(group)
        return groups

    def plan_of(self, solution: Solution) -> Plan:
        if self.encoding.current_places:
            RouteRestorer(solution).run()
        report("Listing the plan")
        encoding, entries = self.encoding, self._served(solution)
        usage = Usage(self.problem, entries, with_links=False)
        levels = zip(encoding.oens, solution.levels(), strict=True)
        replicas = {oen: encoding.level_replicas[level] for oen, level in levels}
        rejections = RejectionDetails(self.problem, usage, replicas)
        for group, copies, reason, oen in RejectionReasons(solution).rejections():
            demand = encoding.demands[group]
            why = rejections.name(demand, reason, encoding.oens[oen] if oen >= 0 else None)
            entries.append(Assignment(demand.batch, demand.name, copies, "Rejected", None, None, *why))
        for demand, copies, reason in encoding.unplannable:
            entries.append(Assignment(demand.batch, demand.name, copies, "Rejected", None, None, reason))
        return usage.as_plan(merged(entries), self._with_spares(replicas, usage))

    def _served(self, solution: Solution) -> list[Assignment]:
        entries, demands = [], self.encoding.demands
        place_of = cache(lambda route: self.encoding.place_of(solution.routes.arcs_of(route)))
        for group, route, copies in solution.allocations_of(self.encoding.groups_in_plan_order):
            demand = demands[group]
            entries.append(Assignment(demand.batch, demand.name, copies, *place_of(route)))
        return entries

    def _with_spares(self, needed: dict[str, int], usage: Usage) -> dict[str, int]:
        """Returns the replicas to run. One that runs and is nearly needed stays, or a wobbling load would flap it."""
        spare = [name for name, replicas in needed.items() if 0 < replicas < self.current.replicas.get(name, 0)]
        if not (spare and self.current.penalties.any):
            return needed
        problem, kept, room = self.problem, dict(needed), usage.remaining_with(needed)
        for name in spare:
            traffic, most = usage.upf_traffic[name], min(self.current.replicas[name], problem.oens[name].max_replicas)
            for replicas in range(needed[name] + 1, most + 1):
                size, kept_bandwidth = upf_size(problem, replicas), problem.upf[kept[name]].bandwidth
                is_wanted = _SCALE_DOWN_BELOW * kept_bandwidth < traffic <= problem.upf[replicas].bandwidth
                if is_wanted and room.fit({Workload(name): size}).copies:
                    room.hold(Workload(name), size)
                    kept[name] = replicas
        return kept
