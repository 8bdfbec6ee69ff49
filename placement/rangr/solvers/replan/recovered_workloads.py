"""A plan to start from where only the workloads are known, as after a restore without statuses."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from rangr.base.cache import NO_CACHE
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import CPU, Limit
from rangr.model.constraints import Restriction
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.workloads.identity import ABSENT, Size, Workload, workloads_of
from rangr.solvers.search import plus
from rangr.solvers.space.current_plan import CurrentPlan, Penalties
from rangr.solvers.space.search_space import SearchSpace

_STAYING_PUT = Penalties(move=25, drop=50)
_WORTH_RESIZING = 0.0025


class RecoveredWorkloads(NamedTuple):
    sizes: Mapping[Workload, Size]
    fixed_size: Collection[Workload] = ()
    """Their pods would be replaced to grow."""

    def loses_pods_to(self, problem: Problem, plan: Plan) -> bool:
        planned = workloads_of(problem, plan.nodes)
        return any(
            planned.get(each, ABSENT).replicas < size.replicas
            or (each in self.fixed_size and planned[each].pod_cpu > size.pod_cpu)
            for each, size in self.sizes.items()
        )

    def as_plan(self, problem: Problem, seed: int) -> Plan:
        """Their sizes tell best which demands they serve. The demands left over may then have them grow.

        To fill every size exactly is a hard packing, so a plan with the same pods in other sizes may earn clearly more.
        """
        as_they_are = plus.search(SearchSpace(self._confined(problem, self.sizes)), seed)
        growing = self._confined(problem, self.fixed_size)
        plan = plus.search(SearchSpace(growing, CurrentPlan.of(growing, as_they_are, _STAYING_PUT)), seed)
        cold_starts = plus.search(SearchSpace(growing), seed)
        earned, could_earn = (Usage.of(growing, each).totals.profit for each in (plan, cold_starts))
        if could_earn > (1 + _WORTH_RESIZING) * earned and not self.loses_pods_to(problem, cold_starts):
            plan = cold_starts
        replicas = {each.oen: size.replicas for each, size in self.sizes.items() if each.is_upf}
        space = SearchSpace(problem, replace(CurrentPlan.of(problem, plan, _STAYING_PUT), replicas=replicas))
        return space.plan_of(space.solution_of(plan))

    def _confined(self, problem: Problem, capped: Collection[Workload]) -> Problem:
        """With these workloads and no others, on OENs that are paid for."""
        oens = {}
        for name, oen in problem.oens.items():
            absent = (
                Restriction(app, "WorkloadFailed", "") for app in problem.apps if Workload(name, app) not in self.sizes
            )
            replicas = min(oen.max_replicas, self.sizes.get(Workload(name), ABSENT).replicas)
            oens[name] = replace(
                oen, operating_cost=0, max_replicas=replicas, restrictions=(*oen.restrictions, *absent)
            )
        caps = (
            Limit(CPU, problem.footprints[each.app][CPU].of(*size), (each.oen,), "PodSize", apps=(each.app,))
            for each, size in self.sizes.items()
            if each in capped and not each.is_upf
        )
        return replace(problem, oens=oens, limits=(*problem.limits, *caps), cache=NO_CACHE)
