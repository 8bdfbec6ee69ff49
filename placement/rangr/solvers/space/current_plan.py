"""The plan that runs now, as far as it still concerns the problem, and what changing it costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from rangr.model.accounting.usage import Usage
from rangr.model.differences import differing
from rangr.model.plans import Assignment, Changes, Plan, merged
from rangr.model.problem import DemandKey, Problem
from rangr.model.resources.network import Replanning


class Penalties(NamedTuple):
    """What the solver charges, in percent, for moving a demand, for dropping one and for switching an OEN."""

    move: float = 0
    drop: float = 0
    switch: float = 0

    @property
    def any(self) -> bool:
        return bool(self.move or self.drop or self.switch)

    @property
    def hashed(self) -> tuple[float, ...]:
        """The values that stand for the penalties in stored hashes, in their order there."""
        return self.move, self.drop, self.switch

    @classmethod
    def of(cls, settings: Replanning) -> "Penalties":
        move, drop = settings.move_penalty_percent, settings.drop_penalty_percent
        return cls(move, drop, settings.switch_penalty_percent if move or drop else 0)


NO_PENALTIES = Penalties()


def share(amount: int, percent: float) -> int:
    return round(amount * percent / 100)


@dataclass(frozen=True)
class CurrentPlan:
    """The plan that a re-plan starts from, and the penalties for leaving it."""

    served: dict[DemandKey, list[Assignment]] = field(default_factory=dict)
    """The served entries of each demand, up to its present count. One that shrank loses its offloaded copies first."""
    replicas: dict[str, int] = field(default_factory=dict)
    """The UPF replicas of each OEN that is on."""
    penalties: Penalties = NO_PENALTIES

    @classmethod
    def of(cls, problem: Problem, plan: Plan | None, penalties: Penalties) -> "CurrentPlan":
        if plan is None:
            return cls()
        demands, served = problem.demand_by_key, served_by_demand(plan.assignments)
        kept = {key: first_copies(entries, demands[key].count) for key, entries in served.items() if key in demands}
        return cls(kept, plan.replicas(), penalties)


def served_by_demand(assignments: Iterable[Assignment]) -> dict[DemandKey, list[Assignment]]:
    served = defaultdict(list)
    for entry in only_served(assignments):
        served[entry.batch, entry.demand].append(entry)
    return served


def only_served(entries: Iterable[Assignment]) -> list[Assignment]:
    return [entry for entry in entries if entry.outcome != "Rejected" and entry.count > 0]


def first_copies(entries: list[Assignment], limit: int) -> list[Assignment]:
    if len(entries) == 1 and entries[0].count <= limit:
        return entries
    kept = []
    for entry in sorted(entries, key=lambda entry: (entry.outcome, entry.anchor or "", entry.path or ())):
        if copies := min(entry.count, limit):
            kept.append(entry.times(copies))
            limit -= copies
    return kept


def left_unchanged(problem: Problem, plan: Plan, reason: str) -> Plan:
    """Returns the plan as it stands under new inputs. The copies that it does not decide are rejected for `reason`."""
    decided = defaultdict(list)
    apps = {(node.name, app.name) for node in plan.nodes for app in node.apps}
    for entry in plan.assignments:
        demand = problem.demand_by_key.get((entry.batch, entry.demand))
        has_app = entry.outcome != "Local" or (demand and (entry.anchor, demand.app) in apps)
        if has_app and (entry.anchor is None or entry.anchor in problem.oens):
            decided[entry.batch, entry.demand].append(entry)
    entries = []
    for key, demand in problem.demand_by_key.items():
        kept = first_copies(decided[key], demand.count)
        entries += kept
        if missing := demand.count - sum(entry.count for entry in kept):
            entries.append(Assignment(*key, missing, "Rejected", reason=reason))
    usage = Usage.of(problem, plan.model_copy(update={"assignments": entries}))
    return usage.as_plan(merged(entries), plan.replicas())


def count_changes(problem: Problem, before: Iterable[Assignment], after: Iterable[Assignment]) -> Changes:
    """Counts the changes between two plans. A demand's copies are alike, so as many as possible count as unmoved."""
    moved = dropped = admitted = rerouted = 0
    for key, difference in differing(before, after).items():
        if (demand := problem.demand_by_key.get(key)) is None:
            continue
        was, now = map(only_served, difference)
        were_served = min(demand.count, sum(entry.count for entry in was))
        served = sum(entry.count for entry in now)
        same_destination = (_tally(was, paths=False) & _tally(now, paths=False)).total()
        rerouted += same_destination - (_tally(was, paths=True) & _tally(now, paths=True)).total()
        moved += min(were_served, served) - same_destination
        dropped += max(0, were_served - served)
        admitted += max(0, served - were_served)
    return Changes(moved=moved, dropped=dropped, admitted=admitted, rerouted=rerouted)


def _tally(entries: list[Assignment], paths: bool) -> Counter[object]:
    tally: Counter[object] = Counter()
    for entry in entries:
        tally[entry.anchor, entry.outcome, entry.path if paths else None] += entry.count
    return tally
