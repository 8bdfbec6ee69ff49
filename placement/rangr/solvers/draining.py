"""Workloads that outlive their demands, for the sessions that a 5G core leaves where they are."""

from collections.abc import Mapping

from rangr.base import units
from rangr.model.accounting.usage import Usage
from rangr.model.plans import AppPlan, NodePlan, Plan
from rangr.model.problem import Problem
from rangr.model.workloads.identity import ABSENT, Size, Workload, workloads_of
from rangr.solvers.planner import with_claims_of

Sizes = Mapping[Workload, Size]


def at_least(sizes: Sizes, floors: Sizes) -> dict[Workload, Size]:
    return {**sizes, **{workload: max(floor, sizes.get(workload, ABSENT)) for workload, floor in floors.items()}}


def with_drains(problem: Problem, plan: Plan, floors: Sizes) -> Plan:
    """The plan with the room and the cost of these workloads counted in."""
    draining = {workload.oen for workload in floors}
    if not draining:
        return plan
    sizes = at_least(workloads_of(problem, plan.nodes), floors)
    nodes = [_node(each.name, sizes) if each.name in draining else each for each in plan.nodes]
    running = plan.model_copy(update={"nodes": nodes, "proven_optimal": None})
    return with_claims_of(Usage.of(problem, running).as_plan(plan.assignments, running.replicas()), running)


def _node(name: str, sizes: Sizes) -> NodePlan:
    apps = sorted((each.app, size) for each, size in sizes.items() if each.oen == name and not each.is_upf)
    return NodePlan(
        name=name,
        active=True,
        upf_replicas=sizes.get(Workload(name), ABSENT).replicas,
        apps=[AppPlan(name=app, cpu=units.format_cpu(size.cpu)) for app, size in apps],
    )
