"""Everything a solver may choose from, and the way from a plan to a ledger and back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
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
from rangr.solvers.running import Running
from rangr.usage import Usage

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

    def ledger_of(self, assignments: Iterable[Assignment]) -> Ledger:
        """A feasible plan as a ledger. Copies that stay where they run are matched first."""
        ledger, homes = self.empty_ledger(), self.encoding.columns["home"]
        left = [entry.times(entry.count) for entry in assignments if entry.outcome != "Rejected"]
        for stage in ("at home", "running", "new"):
            for entry in left:
                site = self.encoding.site_of(entry)
                for group in self._groups[entry.batch, entry.demand]:
                    due = {"at home": homes[group] == site, "running": homes[group] >= 0, "new": True}[stage]
                    if due and entry.count and (route := self._route_of(group, entry)) >= 0:
                        entry.count -= ledger.admit_what_fits(group, route, entry.count)
            left = [entry for entry in left if entry.count]
        return ledger

    @cached_property
    def _groups(self) -> dict[DemandKey, list[int]]:
        groups = defaultdict(list)
        for group, demand in enumerate(self.encoding.demands):
            groups[demand.batch, demand.name].append(group)
        return groups

    def plan_of(self, ledger: Ledger) -> Plan:
        if self.encoding.homes:
            Settler(ledger).run()
        assignments = self.assignments_of(ledger)
        usage = Usage(self.problem, assignments)
        levels = zip(self.encoding.oens, ledger.levels(), strict=True)
        replicas = {name: self._replicas(name, self.encoding.level_replicas[level], usage) for name, level in levels}
        return usage.as_plan(assignments, replicas)

    def assignments_of(self, ledger: Ledger) -> list[Assignment]:
        encoding, routes = self.encoding, ledger.routes
        entries = []
        places: dict[int, Assignment] = {}
        for group, route, copies in ledger.bookings():
            demand = encoding.demands[group]
            if route not in places:
                places[route] = encoding.place_of(routes.arcs_of(route))
            place = places[route]
            entries.append(Assignment(demand.batch, demand.name, copies, place.outcome, place.anchor, place.path))
        rejected = [(encoding.demands[group], copies, why) for group, copies, why in Reasons(ledger).rejections()]
        for demand, copies, reason in (*rejected, *encoding.unplannable):
            entries.append(Assignment(demand.batch, demand.name, copies, "Rejected", None, None, reason))
        return merged(entries)

    def _replicas(self, name: str, needed: int, usage: Usage) -> int:
        """Keeps a running replica that is nearly needed, so that a wobbling load does not flap it."""
        oen, upf = self.problem.oens[name], self.problem.upf
        traffic, kept = usage.upf_traffic[name], needed
        if needed and self.running.penalties.any:
            for replicas in range(needed + 1, min(self.running.replicas.get(name, 0), oen.max_replicas) + 1):
                fits = all(share.used <= share.capacity for share in usage.of_oen(name, replicas).values())
                if fits and traffic > _SCALE_DOWN_BELOW * upf[kept].bandwidth:
                    kept = replicas
        return kept
