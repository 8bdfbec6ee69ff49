"""Everything a solver may choose from, and the way from a plan to a ledger and back."""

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

# Paths kept from a station to a node, and over all stations and nodes.
USUAL_PATHS = (32, 2_000_000)
ALL_PATHS = (2_000, 4_000_000)

_NEGLIGIBLE = 0.0005  # of the bound

# A running replica stays until the rest would be no fuller than this.
_SCALE_DOWN_BELOW = 0.75


class SearchSpace:
    def __init__(
        self,
        problem: Problem,
        running: CurrentPlan | None = None,
        paths: tuple[int, int] = USUAL_PATHS,
        keeping: Sequence[Assignment] = (),
    ) -> None:
        """The running plan's paths and those in `keeping` are always among the routes."""
        report("Finding paths")
        self.problem = problem
        self.running = running or CurrentPlan()
        self.encoding = Encoding(problem, self.running)
        self.net = self.encoding.instance
        self._paths = paths
        self._current_entries = [current_destination.entry for current_destination in self.encoding.current_places]
        self._keeping = keeping
        self._descent: SubgradientDescent | None = None
        self.route_by([], keeping)

    def route_by(self, arc_weights: Sequence[float], keeping: Sequence[Assignment] = ()) -> None:
        """Finds the routes anew, sure to include the cheapest. Earlier ledgers keep the old ones."""
        self.routes = Routes(
            self.net, *self._paths, arc_weights, self.encoding.paths_to_anchors([*keeping, *self._current_entries])
        )
        try:
            self.reach = Reach(self.routes, limits.OPTIONS)
        except OverflowError as error:
            raise InputError(
                f"EdgeNetwork default: the demands can reach {error.args[0]:,} places in all, over the limit of "
                f"{limits.OPTIONS:,}: lower routing.maxHops, merge equal demands with count, or split the network"
            ) from None
        self._current_routes = [
            (current_destination.group, self._route_of(current_destination.group, current_destination.entry))
            for current_destination in self.encoding.current_places
            if current_destination.destination >= 0
        ]

    def without_arcs(self, closed: Iterable[bool], keeping: Sequence[Assignment]) -> "SearchSpace":
        """A copy, since no proof or bound may rest on routes that avoid links."""
        twin = copy.copy(self)
        twin.route_by([-1.0 if each else 0.0 for each in closed], keeping)
        return twin

    @property
    def descent(self) -> SubgradientDescent:
        """The prices. Finding them may change the routes, so ask before making a ledger that they are to guide."""
        # Not a cached_property: until Python 3.12, all instances would wait for one lock.
        self._descent = self._descent or self._descend()
        return self._descent

    def _descend(self) -> SubgradientDescent:
        report("Pricing")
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
        """The objective is a sum of these amounts, and so a multiple of their greatest common divisor."""
        amounts = set().union(*(self.encoding.columns[name] for name in MONEY_COLUMNS))
        return math.gcd(*(amount for amount in amounts if amount > 0)) or 1

    def empty_solution(self) -> Solution:
        return Solution(self.reach, self._current_routes)

    def copy_of(self, solution: Solution) -> Solution:
        twin = self.empty_solution()
        twin.take_from(solution)
        return twin

    @cached_property
    def size(self) -> int:
        """In demands, of which a few copies count."""
        return sum(min(count, 4) for count in self.encoding.columns["count"])

    def current_solution(self) -> Solution:
        """The running plan, repaired: whatever no longer fits gives way, the least valuable first."""
        solution, columns = self.empty_solution(), self.encoding.columns
        value, cpu, count = columns["local_value"], columns["cpu"], columns["count"]
        by_worth = sorted(
            self._current_routes,
            key=lambda current_destination: -value[current_destination[0]] / (1 + cpu[current_destination[0]]),
        )
        for group, route in by_worth:
            if route >= 0:
                solution.admit_what_fits(group, route, count[group])
        return solution

    def solution_of(self, plan: Plan) -> Solution:
        """A feasible plan as a ledger. Copies that stay where they run are matched first."""
        solution = self.empty_solution()
        solution.start_with(self.encoding.levels_of(plan.replicas()), self._allocations(plan.assignments, solution))
        return solution

    def _allocations(self, assignments: Iterable[Assignment], solution: Solution) -> Iterator[tuple[int, int, int]]:
        current_places = self.encoding.columns["current_destination"]
        left = [entry.times(entry.count) for entry in assignments if entry.outcome != "Rejected"]
        for stage in ("at home", "running", "new"):
            for entry in left:
                destination = self.encoding.destination_of(entry)
                for group in self._groups[entry.batch, entry.demand]:
                    due = {
                        "at home": current_places[group] == destination,
                        "running": current_places[group] >= 0,
                        "new": True,
                    }[stage]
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
        replicas = dict(zip(encoding.oens, (encoding.level_replicas[each] for each in solution.levels()), strict=True))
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
        for group, route, copies in solution.allocations_of(self.encoding.in_order_of_a_plan):
            demand = demands[group]
            entries.append(Assignment(demand.batch, demand.name, copies, *place_of(route)))
        return entries

    def _with_spares(self, needed: dict[str, int], usage: Usage) -> dict[str, int]:
        """Keeps a running replica that is nearly needed, so that a wobbling load does not flap it."""
        spare = [name for name, replicas in needed.items() if 0 < replicas < self.running.replicas.get(name, 0)]
        if not (spare and self.running.penalties.any):
            return needed
        problem, kept, room = self.problem, dict(needed), usage.room_with(needed)
        for name in spare:
            traffic, most = usage.upf_traffic[name], min(self.running.replicas[name], problem.oens[name].max_replicas)
            for replicas in range(needed[name] + 1, most + 1):
                size = upf_size(problem, replicas)
                is_wanted = (
                    _SCALE_DOWN_BELOW * problem.upf[kept[name]].bandwidth < traffic <= problem.upf[replicas].bandwidth
                )
                if is_wanted and room.fit({Workload(name): size}).copies:
                    room.hold(Workload(name), size)
                    kept[name] = replicas
        return kept
