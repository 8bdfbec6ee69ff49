"""A quick bound for a problem that differs a little from one whose bound is known.

Take any plan for the new problem, and reject each demand that is new or that could touch an OEN or a link
that changed. What is left is a plan for the old problem. So the old bound, plus their utility, holds.
"""

from collections import defaultdict
from operator import attrgetter
from typing import NamedTuple

from rangr.model.accounting import money
from rangr.model.differences import changed_demands
from rangr.model.problem import Problem


class KnownBound(NamedTuple):
    """A problem, with an upper bound that was proven for it."""

    problem: Problem
    bound: int
    gap: int
    """The bound less the profit of the problem's plan."""

    def carried_to(self, new: Problem) -> int | None:
        """Returns a bound for the new problem, or None after a change that affects the whole network."""
        old, network_wide = self.problem, attrgetter("apps", "upf", "max_hops", "footprints", "steering")
        if network_wide(old) != network_wide(new):
            return None
        changed = changed_demands(old, new)
        added = {demand for demand in changed if new.demand_by_key.get((demand.batch, demand.name)) == demand}
        if ends := _changed_ends(old, new):
            stations = _upstream(new, ends)
            added.update(demand for demand in new.demands if demand.station in stations)
        return self.bound + money.most_value(added)


def _changed_ends(old: Problem, new: Problem) -> set[str]:
    oens = {name for name, oen in new.oens.items() if old.oens.get(name) != oen}
    oens.update(*(limit.oens for limit in set(old.limits).symmetric_difference(new.limits)))
    tails = () if old.arcs is new.arcs else (hop[0] for hop, arc in new.arcs.items() if old.arcs.get(hop) != arc)
    return {*tails, *(f"oen/{name}" for name in oens)}


def _upstream(problem: Problem, ends: set[str]) -> set[str]:
    """Returns these endpoints, and those from which a path could get to one of them."""
    found = frontier = ends
    tails = defaultdict(list)
    for tail, head in problem.arcs:
        if tail.startswith(("bs/", "switch/")):
            tails[head].append(tail)
    for _ in range(problem.max_hops):
        frontier = {tail for head in frontier for tail in tails[head]} - found
        found = found | frontier
    return found
