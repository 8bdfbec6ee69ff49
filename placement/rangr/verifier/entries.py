"""The rules for each demand by itself, and the sums that the other rules are about."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from rangr.base.errors import printable
from rangr.base.units import format_latency
from rangr.model.plans import Assignment
from rangr.model.problem import Demand, DemandKey, Problem
from rangr.model.steering import SteeringKey
from rangr.verifier.frozen_entries import FrozenEntries

_Accepted = tuple[Demand, Assignment]


@dataclass(frozen=True)
class Violation:
    """One broken constraint: its name, and what breaks it by how much."""

    constraint: str
    message: str

    def __str__(self) -> str:
        return printable(f"{self.constraint}: {self.message}")


@dataclass
class Sums:
    """The sums over the accepted demands."""

    money: Counter[str] = field(default_factory=Counter)
    anchored: Counter[str] = field(default_factory=Counter)
    upf_traffic: Counter[str] = field(default_factory=Counter)
    link_traffic: Counter[tuple[str, str]] = field(default_factory=Counter)
    served: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The copies that are served locally, by OEN and app."""
    served_cpu: Counter[tuple[str, str]] = field(default_factory=Counter)
    steered: Counter[tuple[SteeringKey, str]] = field(default_factory=Counter)
    """The copies that are steered, by steering key and anchor."""

    def count(self, problem: Problem, anchor: str, accepted: Iterable[_Accepted], sign: int) -> None:
        """Adds the accepted entries of one anchor to the sums, or subtracts them if `sign` is -1."""
        revenue = offload_cost = anchored = 0
        served, served_cpu = defaultdict[str, int](int), defaultdict[str, int](int)
        carried = defaultdict[tuple[str, ...], int](int)
        for demand, entry in accepted:
            copies = sign * entry.count
            anchored += copies
            revenue += demand.utility * copies
            carried[entry.path or ()] += demand.bandwidth * copies
            if entry.outcome == "Local":
                served[demand.app] += copies
                served_cpu[demand.app] += demand.cpu * copies
            else:
                offload_cost += (demand.offload_cost or 0) * copies
            if problem.steering and (steering_key := problem.steering_key_of(demand)):
                self.steered[steering_key, anchor] += copies
        self.money["revenue"] += revenue
        self.money["offloadCost"] += offload_cost
        self.anchored[anchor] += anchored
        self.upf_traffic[anchor] += sum(carried.values())
        for app, copies in served.items():
            self.served[anchor, app] += copies
            self.served_cpu[anchor, app] += served_cpu[app]
        for path, traffic in carried.items():
            for hop in pairwise(path):
                self.link_traffic[hop] += traffic

    def without(self, problem: Problem, entries: Iterable[Assignment]) -> "Sums":
        rest = Sums(**{name: counter.copy() for name, counter in vars(self).items()})
        for entry in entries:
            if entry.anchor:
                rest.count(problem, entry.anchor, [(problem.demand_by_key[entry.batch, entry.demand], entry)], -1)
        return rest


class _Passed(NamedTuple):
    """The last check that found no violation."""

    problem: Problem
    entries: FrozenEntries
    sums: Sums


def check_entries(problem: Problem, entries: list[Assignment]) -> tuple[list[Violation], Sums]:
    """Checks each demand and sums them up. It skips those that are as they last passed under the problem's cache."""
    frozen, passed = FrozenEntries(entries if problem.cache.keeps else ()), problem.cache.latest(_Passed)
    if passed is None or (keys := _changed(passed, problem, entries, frozen)) is None:
        check = _Check(problem, Sums())
        violations = check.violations(entries, problem.demand_by_key.values())
    else:
        check = _Check(problem, passed.sums.without(passed.problem, passed.entries.of(keys)))
        violations = check.violations(frozen.of(keys), filter(None, map(problem.demand_by_key.get, sorted(keys))))
    if not violations:
        problem.cache.keep(_Passed, _Passed(problem, frozen, check.sums))
    return violations, check.sums


def _changed(passed: _Passed, new: Problem, entries: list[Assignment], frozen: FrozenEntries) -> set[DemandKey] | None:
    """Returns the demands for which something has changed, or None if it is quicker to check them all."""
    old = passed.problem
    old_shape, new_shape = ((side.oens.keys(), side.apps.keys(), side.max_hops, side.steering) for side in (old, new))
    if old_shape != new_shape:
        return None
    keys = set(passed.entries.differences(frozen))
    for batch in old.batches.keys() | new.batches.keys():
        if (before := old.batches.get(batch, [])) != (now := new.batches.get(batch, [])):
            keys.update((batch, demand.name) for demand in set(before) ^ set(now))
    if old.arcs is not new.arcs and (tails := {hop[0] for hop, arc in old.arcs.items() if new.arcs.get(hop) != arc}):
        keys.update((entry.batch, entry.demand) for entry in entries if not tails.isdisjoint(entry.path or ()))
    return keys if 2 * len(keys) <= len(entries) else None


_PathCheck = tuple[int, list[tuple[str, str]]]
"""A path's latency, and the constraint and cause of each of its faults."""


class _Check:
    """One check of some entries, which adds them to the sums as it goes."""

    def __init__(self, problem: Problem, sums: Sums) -> None:
        self.problem = problem
        self.sums = sums
        self._found: list[Violation] = []
        self._decided: defaultdict[int, int] = defaultdict(int)
        """The number of copies that the plan decides, by the `id` of the demand."""

    def violations(self, entries: list[Assignment], demands: Iterable[Demand]) -> list[Violation]:
        # OEN by OEN, because what concerns one of them stays in the processor's cache.
        for anchor, accepted in self._accepted(entries).items():
            self._check_accepted(anchor, accepted)
            self.sums.count(self.problem, anchor, accepted, 1)
        for demand in demands:  # (9)
            if (decided := self._decided[id(demand)]) != demand.count:
                message = f"{demand.batch}/{demand.name} has count {demand.count} but the plan decides {decided}"
                self._found.append(Violation("OneOutcome", message))
        return self._found

    def _refuse(self, entry: Assignment, constraint: str, cause: str) -> None:
        self._found.append(Violation(constraint, f"{entry.batch}/{entry.demand}{cause}"))

    def _accepted(self, entries: list[Assignment]) -> dict[str, list[_Accepted]]:
        """Returns the accepted entries by anchor, and checks the other entries on the way."""
        demands, oens = self.problem.demand_by_key, self.problem.oens
        accepted: defaultdict[str, list[_Accepted]] = defaultdict(list)
        for entry in entries:
            if (demand := demands.get((entry.batch, entry.demand))) is None:
                self._refuse(entry, "UnknownDemand", " is not in the manifests")
                continue
            if entry.count < 1:
                self._refuse(entry, "OneOutcome", f" has an entry with count {entry.count}")
                continue
            self._decided[id(demand)] += entry.count
            if entry.outcome == "Rejected":
                if entry.anchor or entry.path:  # (10), (14)
                    self._refuse(entry, "OneAnchor", " is rejected but has an anchor or a path")
            elif entry.anchor is None or entry.anchor not in oens:  # (10)
                self._refuse(entry, "OneAnchor", f" is accepted but its anchor {entry.anchor} is not an OEN")
            else:
                accepted[entry.anchor].append((demand, entry))
        return accepted

    def _check_accepted(self, anchor: str, accepted: list[_Accepted]) -> None:
        checked: dict[object, _PathCheck] = {}
        for demand, entry in accepted:
            if demand.app not in self.problem.apps:
                self._refuse(entry, "UnknownApp", f" is accepted but its app {demand.app} does not exist")
            if entry.outcome != "Local" and demand.offload_cost is None:
                self._refuse(entry, "NotOffloadable", " is offloaded but has no offloadCost")
            key = demand.station, entry.outcome, entry.path or ()
            latency, faults = checked.get(key) or checked.setdefault(key, self._check_path(anchor, *key))
            for fault in faults:
                self._refuse(entry, *fault)
            if latency > demand.max_latency:  # (16)
                takes, budget = format_latency(latency), format_latency(demand.max_latency)
                self._refuse(entry, "Latency", f": the path takes {takes}, the budget is {budget}")

    def _check_path(self, anchor: str, station: str, outcome: str, path: tuple[str, ...]) -> _PathCheck:
        latency, faults = 0, []
        if fault := _shape_fault(station, outcome, anchor, path):  # (11), (14)
            faults.append(("Path", f": the path {fault}"))
        if len(path) - 1 > self.problem.max_hops:
            faults.append(("Hops", f": the path has {len(path) - 1} links, maxHops is {self.problem.max_hops}"))
        for hop in pairwise(path):  # (15)
            if arc := self.problem.arcs.get(hop):
                latency += arc.latency
            else:
                faults.append(("Path", f": no link leads from {hop[0]} to {hop[1]}"))
        return latency, faults


def _shape_fault(station: str, outcome: str, anchor: str, path: tuple[str, ...]) -> str | None:
    if not path or path[0] != station:
        return f"does not start at {station}"
    if len(set(path)) < len(path):
        return "has a loop"
    if outcome == "Offloaded":
        if not path[-1].startswith("een/"):
            return "does not end at an EEN"
        path = path[:-1]
    if path[-1] != f"oen/{anchor}":
        return f"does not {'end' if outcome == 'Local' else 'leave for the EEN'} at oen/{anchor}"
    for stop in path[:-1]:
        if not stop.startswith(("bs/", "switch/")):
            return f"goes through {stop}, which does not forward traffic"
    return None
