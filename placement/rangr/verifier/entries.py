"""The rules for each demand by itself, and the sums that the other rules are about."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import ne

from rangr.differences import Counted, Difference
from rangr.errors import printable
from rangr.plans import Assignment
from rangr.problem import Demand, DemandKey, Problem
from rangr.steering import Pair
from rangr.units import format_latency


@dataclass(frozen=True)
class Violation:
    """One broken constraint: its name, and what breaks it by how much."""

    constraint: str
    message: str

    def __str__(self) -> str:
        return printable(f"{self.constraint}: {self.message}")


@dataclass
class Sums:
    """Over the accepted demands."""

    money: Counter[str] = field(default_factory=Counter)
    anchored: Counter[str] = field(default_factory=Counter)
    upf_traffic: Counter[str] = field(default_factory=Counter)
    link_traffic: Counter[tuple[str, str]] = field(default_factory=Counter)
    served: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By OEN and app."""
    served_cpu: Counter[tuple[str, str]] = field(default_factory=Counter)
    steered: Counter[tuple[Pair, str]] = field(default_factory=Counter)
    """By pair and anchor."""

    def count(self, problem: Problem, demand: Demand, entry: Assignment, copies: int) -> None:
        anchor, traffic = str(entry.anchor), demand.bandwidth * copies
        self.money["revenue"] += demand.utility * copies
        self.anchored[anchor] += copies
        self.upf_traffic[anchor] += traffic
        for hop in pairwise(entry.path or ()):
            self.link_traffic[hop] += traffic
        if entry.outcome == "Local":
            self.served[anchor, demand.app] += copies
            self.served_cpu[anchor, demand.app] += demand.cpu * copies
        else:
            self.money["offloadCost"] += (demand.offload_cost or 0) * copies
        if pair := problem.pair_of(demand):
            self.steered[pair, anchor] += copies

    def without(self, problem: Problem, entries: Iterable[Assignment]) -> "Sums":
        rest = Sums(**{name: each.copy() for name, each in vars(self).items()})
        for entry in (each for each in entries if each.anchor):
            rest.count(problem, problem.demand_by_key[entry.batch, entry.demand], entry, -entry.count)
        return rest


def check_entries(problem: Problem, entries: list[Assignment]) -> tuple[list[Violation], Sums]:
    """What passed last under the problem's memo is not checked again, if nothing that it rests on has changed."""
    passed, now = problem.memo.latest(Sums), Counted(problem, entries)
    if passed is None or (differences := _to_check_again(passed[0], now)) is None:
        check = _Check(problem, Sums())
        violations = list(check.violations(entries, problem.demand_by_key))
    else:
        before, after = ([entry for each in differences.values() for entry in each[side]] for side in (0, 1))
        check = _Check(problem, passed[1].without(passed[0].problem, before))
        violations = list(check.violations(after, (key for key in differences if key in problem.demand_by_key)))
    if problem.memo.keeps and not violations:
        problem.memo.keep(Sums, (Counted(problem, tuple(entries)), check.sums))
    return violations, check.sums


def _to_check_again(passed: Counted, now: Counted) -> dict[DemandKey, Difference] | None:
    old, new = passed.problem, now.problem
    if any(map(ne, *((each.oens.keys(), each.apps.keys(), each.max_hops, each.steering) for each in (old, new)))):
        return None
    tails = {hop[0] for hop, arc in old.arcs.items() if new.arcs.get(hop) != arc} if old.arcs is not new.arcs else None
    on_changed_links = [each for each in now.entries if not tails.isdisjoint(each.path or ())] if tails else []
    return passed.to_recount(now, ((each.batch, each.demand) for each in on_changed_links))


class _Check:
    def __init__(self, problem: Problem, sums: Sums) -> None:
        self.problem = problem
        self.sums = sums
        self._decided: Counter[DemandKey] = Counter()

    def violations(self, entries: list[Assignment], demands: Iterable[DemandKey]) -> Iterator[Violation]:
        for entry in entries:
            yield from self._assignment(entry)
        for key in demands:  # (9)
            if (decided := self._decided[key]) != (count := self.problem.demand_by_key[key].count):
                yield Violation("OneOutcome", f"{'/'.join(key)} has count {count} but the plan decides {decided}")

    def _assignment(self, entry: Assignment) -> Iterator[Violation]:
        title = f"{entry.batch}/{entry.demand}"
        demand = self.problem.demand_by_key.get((entry.batch, entry.demand))
        if demand is None:
            yield Violation("UnknownDemand", f"{title} is not in the manifests")
            return
        if entry.count < 1:
            yield Violation("OneOutcome", f"{title} has an entry with count {entry.count}")
            return
        self._decided[entry.batch, entry.demand] += entry.count
        if entry.outcome == "Rejected":
            if entry.anchor or entry.path:  # (10), (14)
                yield Violation("OneAnchor", f"{title} is rejected but has an anchor or a path")
        elif entry.anchor not in self.problem.oens:  # (10)
            yield Violation("OneAnchor", f"{title} is accepted but its anchor {entry.anchor} is not an OEN")
        else:
            self.sums.count(self.problem, demand, entry, entry.count)
            yield from self._accepted(title, demand, entry)
            yield from self._path(title, demand, entry)

    def _accepted(self, title: str, demand: Demand, entry: Assignment) -> Iterator[Violation]:
        if demand.app not in self.problem.apps:
            yield Violation("UnknownApp", f"{title} is accepted but its app {demand.app} does not exist")
        if entry.outcome != "Local" and demand.offload_cost is None:
            yield Violation("NotOffloadable", f"{title} is offloaded but has no offloadCost")

    def _path(self, title: str, demand: Demand, entry: Assignment) -> Iterator[Violation]:
        path = entry.path or ()
        if fault := self._path_shape(demand, entry, path):  # (11), (14)
            yield Violation("Path", f"{title}: the path {fault}")
        if len(path) - 1 > self.problem.max_hops:
            yield Violation("Hops", f"{title}: the path has {len(path) - 1} links, maxHops is {self.problem.max_hops}")
        latency = 0
        for hop in pairwise(path):  # (15)
            if arc := self.problem.arcs.get(hop):
                latency += arc.latency
            else:
                yield Violation("Path", f"{title}: no link leads from {hop[0]} to {hop[1]}")
        if latency > demand.max_latency:  # (16)
            budget = format_latency(demand.max_latency)
            yield Violation("Latency", f"{title}: the path takes {format_latency(latency)}, the budget is {budget}")

    @staticmethod
    def _path_shape(demand: Demand, entry: Assignment, path: tuple[str, ...]) -> str | None:
        if not path or path[0] != demand.station:
            return f"does not start at {demand.station}"
        if len(set(path)) < len(path):
            return "has a loop"
        if entry.outcome == "Offloaded":
            if not path[-1].startswith("een/"):
                return "does not end at an EEN"
            path = path[:-1]
        if path[-1] != f"oen/{entry.anchor}":
            return f"does not {'end' if entry.outcome == 'Local' else 'leave for the EEN'} at oen/{entry.anchor}"
        for stop in path[:-1]:
            if not stop.startswith(("bs/", "switch/")):
                return f"goes through {stop}, which does not forward traffic"
        return None
