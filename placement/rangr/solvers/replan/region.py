"""Re-plans only the OENs that a change has reached, as a small problem of its own, and leaves the rest as it runs."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from rangr.base.cache import NO_CACHE
from rangr.base.reasons import UNDECIDED
from rangr.model.accounting.steering_table import SteeringTable
from rangr.model.accounting.usage import Usage
from rangr.model.plans import Assignment, Plan, merged, replaced
from rangr.model.problem import Arc, Demand, DemandKey, Problem
from rangr.solvers.replan.areas import Areas, Hop, Reachable
from rangr.solvers.search import plus
from rangr.solvers.space.current_plan import CurrentPlan, Penalties
from rangr.solvers.space.search_space import SearchSpace
from rangr.verifier import find_violations

_LARGEST_SHARE = 0.4  # of the OENs; beyond it, the whole network is hardly more work
_EVERYWHERE_SHARE = 0.9
_STALE_ABOVE_PERCENT = 2


def replan(problem: Problem, previous: Plan, areas: Areas, penalties: Penalties, seed: int) -> Plan:
    """Searches where something has changed, and in one more part if the plan is far from its bound."""
    if previous.gap_percent is None or previous.gap_percent > _STALE_ABOVE_PERCENT:
        hashes = areas.without_some_part(previous.area_hashes or "")
        previous = previous.model_copy(update={"area_hashes": hashes})
    if plan := _replan_region(problem, previous, areas, penalties, seed):
        return plan
    near = areas.changed_since(previous.area_hashes or "")
    space = SearchSpace(problem, CurrentPlan.of(problem, previous, penalties))
    return plus.search(space, seed, None if len(near) > _EVERYWHERE_SHARE * len(problem.oens) else near)


def _replan_region(problem: Problem, previous: Plan, areas: Areas, penalties: Penalties, seed: int) -> Plan | None:
    """Re-plans the changed region alone. Returns None if it is too wide, or the rest of the plan does not hold."""
    names, before = list(problem.oens), previous.area_hashes or ""
    changed = {names[index] for index in areas.changed_since(before)}
    for entry in previous.assignments:
        if entry.reason in UNDECIDED and (demand := problem.demand_by_key.get((entry.batch, entry.demand))):
            changed.update(areas.reachable.oens.get(demand.station) or names)
    if len(changed) > _LARGEST_SHARE * len(names) or not areas.hold_all_changes_since(before):
        return None
    region = _Region(problem, previous, areas.reachable, changed)
    if not region.is_independent():
        return None
    part = region.as_problem()
    current = CurrentPlan.of(part, previous.model_copy(update={"assignments": region.free}), penalties)
    plan = region.joined(plus.search(SearchSpace(part, current), seed, list(range(len(part.oens)))))
    return None if find_violations(problem, plan) else plan


class _Region:
    """The OENs to plan again, with the demands that they anchor and the rejected ones that could reach them."""

    def __init__(self, problem: Problem, previous: Plan, reachable: Reachable, changed: set[str]) -> None:
        self._problem = problem
        self._previous = previous
        self._reachable = reachable
        self._inner = {station for station, oens in reachable.oens.items() if oens and changed.issuperset(oens)}
        """The stations that reach only changed OENs. Only their demands can have changed."""
        self._anchors = SteeringTable(problem, previous.assignments if problem.steering else ()).anchors
        inner_demands = [demand for demand in problem.demands if demand.station in self._inner]
        oens = changed.union(filter(None, map(self._anchor_of, inner_demands)))
        shared = [limit.oens for limit in problem.limits if limit.source != "Quota" and not oens.isdisjoint(limit.oens)]
        self._oens = oens.union(*shared) & problem.oens.keys()
        outside = problem.oens.keys() - self._oens
        near = {station for station, oens in reachable.oens.items() if not self._oens.isdisjoint(oens)}
        self.free = [
            entry
            for entry in previous.assignments
            if entry.anchor not in outside and (entry.anchor or self._may_be_admitted(entry, near, outside))
        ]
        inner_keys = ((demand.batch, demand.name) for demand in inner_demands)
        self._old_entries: dict[DemandKey, list[Assignment]] = {key: [] for key in inner_keys}
        for entry in self.free:
            self._old_entries.setdefault((entry.batch, entry.demand), []).append(entry)
        self._fixed: defaultdict[DemandKey, list[Assignment]] = defaultdict(list)
        """The entries for the other copies of the region's demands, which stay as they are."""
        names, free = {name for _, name in self._old_entries}, set(map(id, self.free))
        for entry in previous.assignments:
            if entry.demand in names and id(entry) not in free:
                self._fixed[entry.batch, entry.demand].append(entry)

    def _anchor_of(self, demand: Demand) -> str | None:
        steering_key = self._problem.steering_key_of(demand)
        return self._anchors.get(steering_key) if steering_key else None

    def _may_be_admitted(self, entry: Assignment, near: set[str], outside: set[str]) -> bool:
        """Whether the region could admit the rejected entry, or must take it out because its demand is gone."""
        demand = self._problem.demand_by_key.get((entry.batch, entry.demand))
        return not demand or (demand.station in near and self._anchor_of(demand) not in outside)

    def is_independent(self) -> bool:
        """Whether no binding limit crosses the border. What a quota leaves for one part depends on all the others."""
        shared = (set(limit.oens) for limit in self._problem.binding_limits if len(limit.oens) > 1)
        return all(oens <= self._oens or oens.isdisjoint(self._oens) for oens in shared)

    def as_problem(self) -> Problem:
        problem, demands = self._problem, []
        for key in sorted(key for key in self._old_entries if key in problem.demand_by_key):
            count = problem.demand_by_key[key].count - sum(entry.count for entry in self._fixed[key])
            if count > 0:
                demands.append(replace(problem.demand_by_key[key], count=count))
        return replace(
            problem,
            oens={name: oen for name, oen in problem.oens.items() if name in self._oens},
            arcs=self._arcs_left({demand.station for demand in demands}),
            demands=tuple(demands),
            limits=tuple(limit for limit in problem.limits if self._oens.issuperset(limit.oens)),
            cache=NO_CACHE,
        )

    def _arcs_left(self, stations: set[str]) -> Mapping[Hop, Arc]:
        problem = self._problem
        traffic = Usage.recounted(problem, self._previous.assignments).arc_traffic
        reached = (hop for station in stations for hop in self._reachable.hops.get(station, ()))
        hops = set(reached if self._reachable.is_complete else problem.arcs)
        freed = Usage(problem, self.free).arc_traffic
        others = {f"oen/{name}" for name in problem.oens.keys() - self._oens}
        return {
            hop: replace(problem.arcs[hop], bandwidth=max(0, problem.arcs[hop].bandwidth - traffic[hop] + freed[hop]))
            for hop in sorted(hops)
            if others.isdisjoint(hop)
        }

    def joined(self, part: Plan) -> Plan:
        """Returns the previous plan, with `part` in place of the region."""
        now: dict[DemandKey, list[Assignment]] = {key: [] for key in self._old_entries}
        for entry in part.assignments:
            now[entry.batch, entry.demand].append(self._with_known_reason(entry))
        changed = {key: merged(new + self._fixed[key]) for key, new in now.items() if new != self._old_entries[key]}
        entries = replaced(self._previous.assignments, changed)
        replicas = {name: count for name, count in self._previous.replicas().items() if name not in self._oens}
        return Usage.recounted(self._problem, entries).as_plan(entries, replicas | part.replicas())

    def _with_known_reason(self, entry: Assignment) -> Assignment:
        """Returns the entry, with its old reason if it is at the border, where the region sees only some OENs."""
        key = entry.batch, entry.demand
        if entry.anchor or self._problem.demand_by_key[key].station in self._inner:
            return entry
        return next((old.times(entry.count) for old in self._old_entries[key] if not old.anchor), entry)
