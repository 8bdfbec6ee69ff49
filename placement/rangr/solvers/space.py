"""Everything a solver may choose from, and the way from a plan to a ledger and back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from rangr import limits
from rangr.core.ledger import Ledger
from rangr.core.reach import Reach
from rangr.core.reasons import Reasons
from rangr.core.routes import Routes
from rangr.core.settle import Settler
from rangr.errors import InputError
from rangr.plans import Assignment, Plan, merged
from rangr.problem import DemandKey, Problem
from rangr.solvers.encoding import Encoding
from rangr.solvers.rejections import Rejections
from rangr.solvers.running import Running
from rangr.usage import Usage
from rangr.workloads.identity import Workload, upf_size

# Paths kept from a station to a node, and over all stations and nodes.
USUAL_PATHS = (32, 2_000_000)
ALL_PATHS = (2_000, 4_000_000)

# A running replica stays until the rest would be no fuller than this.
_SCALE_DOWN_BELOW = 0.75


class Space:
    def __init__(
        self,
        problem: Problem,
        running: Running | None = None,
        paths: tuple[int, int] = USUAL_PATHS,
        keeping: Sequence[Assignment] = (),
    ) -> None:
        """The running plan's paths and those in `keeping` are always among the routes."""
        self.problem = problem
        self.running = running or Running()
        self.encoding = Encoding(problem, self.running)
        self.net = self.encoding.instance
        self._paths = paths
        self._homes = [home.entry for home in self.encoding.homes]
        self.route_by([], keeping)

    def route_by(self, arc_prices: Sequence[float], keeping: Sequence[Assignment] = ()) -> None:
        """Finds the routes anew, sure to include the cheapest. Earlier ledgers keep the old ones."""
        self.routes = Routes(
            self.net, *self._paths, arc_prices, self.encoding.paths_to_anchors([*keeping, *self._homes])
        )
        try:
            self.reach = Reach(self.routes, limits.OPTIONS)
        except OverflowError as error:
            raise InputError(
                f"EdgeNetwork default: the demands can reach {error.args[0]:,} places in all, over the limit of "
                f"{limits.OPTIONS:,}: lower routing.maxHops, merge equal demands with count, or split the network"
            ) from None
        self._home_routes = [
            (home.group, self._route_of(home.group, home.entry)) for home in self.encoding.homes if home.site >= 0
        ]

    def _route_of(self, group: int, entry: Assignment) -> int:
        arcs = self.encoding.arcs_of(entry)
        return -1 if arcs is None else self.routes.find(group, self.encoding.site_of(entry), arcs)

    def empty_ledger(self) -> Ledger:
        return Ledger(self.reach, self._home_routes)

    def running_ledger(self) -> Ledger:
        """The running plan, repaired: whatever no longer fits gives way, the least valuable first."""
        ledger, columns = self.empty_ledger(), self.encoding.columns
        value, cpu, count = columns["local_value"], columns["cpu"], columns["count"]
        by_worth = sorted(self._home_routes, key=lambda home: -value[home[0]] / (1 + cpu[home[0]]))
        for group, route in by_worth:
            if route >= 0:
                ledger.admit_what_fits(group, route, count[group])
        return ledger

    def ledger_of(self, plan: Plan) -> Ledger:
        """A feasible plan as a ledger. Copies that stay where they run are matched first."""
        ledger = self.empty_ledger()
        ledger.start_with(self.encoding.levels_of(plan.replicas()), self._bookings(plan.assignments, ledger))
        return ledger

    def _bookings(self, assignments: Iterable[Assignment], ledger: Ledger) -> Iterator[tuple[int, int, int]]:
        homes = self.encoding.columns["home"]
        left = [entry.times(entry.count) for entry in assignments if entry.outcome != "Rejected"]
        for stage in ("at home", "running", "new"):
            for entry in left:
                site = self.encoding.site_of(entry)
                for group in self._groups[entry.batch, entry.demand]:
                    due = {"at home": homes[group] == site, "running": homes[group] >= 0, "new": True}[stage]
                    if due and entry.count and (route := self._route_of(group, entry)) >= 0:
                        waiting = ledger.waiting(group)
                        yield group, route, entry.count
                        entry.count -= waiting - ledger.waiting(group)
            left = [entry for entry in left if entry.count]

    @cached_property
    def _groups(self) -> dict[DemandKey, list[int]]:
        groups = defaultdict(list)
        for group, demand in enumerate(self.encoding.demands):
            groups[demand.batch, demand.name].append(group)
        return groups

    def plan_of(self, ledger: Ledger) -> Plan:
        if self.encoding.homes:
            Settler(ledger).run()
        encoding, entries = self.encoding, self._served(ledger)
        usage = Usage(self.problem, entries)
        replicas = dict(zip(encoding.oens, (encoding.level_replicas[each] for each in ledger.levels()), strict=True))
        rejections = Rejections(self.problem, usage, replicas)
        for group, copies, reason, oen in Reasons(ledger).rejections():
            demand = encoding.demands[group]
            why = rejections.name(demand, reason, encoding.oens[oen] if oen >= 0 else None)
            entries.append(Assignment(demand.batch, demand.name, copies, "Rejected", None, None, *why))
        for demand, copies, reason in encoding.unplannable:
            entries.append(Assignment(demand.batch, demand.name, copies, "Rejected", None, None, reason))
        return usage.as_plan(merged(entries), self._with_spares(replicas, usage))

    def _served(self, ledger: Ledger) -> list[Assignment]:
        entries = []
        places: dict[int, Assignment] = {}
        for group, route, copies in ledger.bookings():
            demand = self.encoding.demands[group]
            if route not in places:
                places[route] = self.encoding.place_of(ledger.routes.arcs_of(route))
            place = places[route]
            entries.append(Assignment(demand.batch, demand.name, copies, place.outcome, place.anchor, place.path))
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
