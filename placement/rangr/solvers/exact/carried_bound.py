"""A quick bound for a problem that differs a little from one whose bound is known.

Take any plan for the new problem, and reject each demand that is new or that could touch an OEN or a link
that changed. What is left is a plan for the old problem. So the old bound, plus their utility, holds.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from rangr.model.accounting import money
from rangr.model.differences import changed_demands
from rangr.model.problem import Problem


class KnownBound(NamedTuple):
    problem: Problem
    bound: int
    gap: int
    """From there down to the profit of its plan."""

    def carried_to(self, new: Problem) -> int | None:
        """None after a change that holds everywhere."""
        old = self.problem
        everywhere = [(each.apps, each.upf, each.max_hops, each.footprints, each.steering) for each in (old, new)]
        if everywhere[0] != everywhere[1]:
            return None
        added = {each for each in changed_demands(old, new) if new.demand_by_key.get((each.batch, each.name)) == each}
        if stations := _upstream(new, _changed_ends(old, new)):
            added.update(each for each in new.demands if each.station in stations)
        return self.bound + money.most_value(added)


def _changed_ends(old: Problem, new: Problem) -> set[str]:
    oens = {name for name, oen in new.oens.items() if old.oens.get(name) != oen}
    oens.update(*(limit.oens for limit in set(old.limits).symmetric_difference(new.limits)))
    tails = () if old.arcs is new.arcs else (hop[0] for hop, arc in new.arcs.items() if old.arcs.get(hop) != arc)
    return {*tails, *(f"oen/{name}" for name in oens)}


def _upstream(problem: Problem, ends: Iterable[str]) -> set[str]:
    """The endpoints from which a path could get to one of these."""
    found = frontier = set(ends)
    tails = defaultdict(list)
    for tail, head in problem.arcs if found else ():
        if tail.startswith(("bs/", "switch/")):
            tails[head].append(tail)
    for _ in range(problem.max_hops):
        frontier = {tail for head in frontier for tail in tails[head]} - found
        found = found | frontier
    return found
