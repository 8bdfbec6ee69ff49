"""A plan to start from where only the workloads are known, as after a restore without statuses."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from rangr.base.cache import NO_CACHE
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import CPU, UPF, Limit
from rangr.model.constraints import Restriction
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.workloads.identity import ABSENT, Size, Workload, workloads_of
from rangr.solvers.search import plus
from rangr.solvers.space.current_plan import CurrentPlan, Penalties
from rangr.solvers.space.search_space import SearchSpace

_HIGH_PENALTIES = Penalties(move=25, drop=50)
_WORTH_RESIZING = 0.0025  # of the profit


class RecoveredWorkloads(NamedTuple):
    sizes: Mapping[Workload, Size]
    fixed_size: Collection[Workload] = ()
    """The workloads that cannot grow without their pods being replaced."""

    def loses_pods_to(self, problem: Problem, plan: Plan) -> bool:
        planned = workloads_of(problem, plan.nodes)
        return any(
            planned.get(workload, ABSENT).replicas < size.replicas
            or (workload in self.fixed_size and planned[workload].pod_cpu > size.pod_cpu)
            for workload, size in self.sizes.items()
        )

    def as_plan(self, problem: Problem, seed: int) -> Plan:
        """Guesses the workloads' plan. Their sizes tell best what they serve; the demands left may then have them grow.

        To fill every size exactly is a hard packing, so a plan with the same pods in other sizes may earn clearly more.
        """
        at_their_sizes = plus.search(SearchSpace(self._confined(problem, self.sizes)), seed)
        resizable = self._confined(problem, self.fixed_size)
        plan = plus.search(SearchSpace(resizable, CurrentPlan.of(resizable, at_their_sizes, _HIGH_PENALTIES)), seed)
        from_scratch = plus.search(SearchSpace(resizable), seed)
        earned, could_earn = (Usage.of(resizable, guess).totals.profit for guess in (plan, from_scratch))
        if could_earn > (1 + _WORTH_RESIZING) * earned and not self.loses_pods_to(problem, from_scratch):
            plan = from_scratch
        replicas = {workload.oen: size.replicas for workload, size in self.sizes.items() if workload.is_upf}
        space = SearchSpace(problem, replace(CurrentPlan.of(problem, plan, _HIGH_PENALTIES), replicas=replicas))
        return space.plan_of(space.solution_of(plan))

    def _confined(self, problem: Problem, capped: Collection[Workload]) -> Problem:
        """Returns the problem with only these workloads, on OENs that cost nothing. The `capped` apps may not grow."""
        oens = {}
        for name, oen in problem.oens.items():
            absent = (app for app in problem.apps if Workload(name, app) not in self.sizes)
            restrictions = (*oen.restrictions, *(Restriction(app, "WorkloadFailed", "") for app in absent))
            replicas = min(oen.max_replicas, self.sizes.get(Workload(name), ABSENT).replicas)
            oens[name] = replace(oen, operating_cost=0, max_replicas=replicas, restrictions=restrictions)
        caps = (
            Limit(CPU, problem.footprints[app][CPU].of(*size), (oen,), "PodSize", apps=(app,))
            for (oen, app), size in self.sizes.items()
            if app != UPF and Workload(oen, app) in capped
        )
        return replace(problem, oens=oens, limits=(*problem.limits, *caps), cache=NO_CACHE)
