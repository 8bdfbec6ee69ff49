"""Workloads that outlive their demands, for the sessions that the 5G core leaves where they are."""

from collections.abc import Mapping

from rangr.base import units
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import UPF
from rangr.model.plans import AppPlan, NodePlan, Plan
from rangr.model.problem import Problem
from rangr.model.workloads.identity import ABSENT, Size, Workload, workloads_of
from rangr.solvers.planner import with_claims_of

Sizes = Mapping[Workload, Size]


def at_least(sizes: Sizes, floors: Sizes) -> dict[Workload, Size]:
    return {**sizes, **{workload: max(floor, sizes.get(workload, ABSENT)) for workload, floor in floors.items()}}


def with_drains(problem: Problem, plan: Plan, floors: Sizes) -> Plan:
    """Returns the plan with its workloads at least as large as `floors`, and with the cost of that counted."""
    draining = {workload.oen for workload in floors}
    if not draining:
        return plan
    sizes = at_least(workloads_of(problem, plan.nodes), floors)
    nodes = [_node(node.name, sizes) if node.name in draining else node for node in plan.nodes]
    extended = plan.model_copy(update={"nodes": nodes, "proven_optimal": None})
    return with_claims_of(Usage.of(problem, extended).as_plan(plan.assignments, extended.replicas()), extended)


def _node(name: str, sizes: Sizes) -> NodePlan:
    apps = sorted((app, size.cpu) for (oen, app), size in sizes.items() if oen == name and app != UPF)
    app_plans = [AppPlan(name=app, cpu=units.format_cpu(cpu)) for app, cpu in apps]
    return NodePlan(name=name, active=True, upf_replicas=sizes.get(Workload(name), ABSENT).replicas, apps=app_plans)
