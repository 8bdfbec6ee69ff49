"""The figures of a plan that the table, `status -o json` and the map all show."""

import heapq
from collections import Counter

from rangr.analysis.view import View
from rangr.base import units
from rangr.base.json_models import Json
from rangr.model.accounting.steering_table import SteeringTable
from rangr.model.accounting.usage import ALWAYS_SHOWN, Usage
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import Resources

_FULLEST_LINKS = 5


def summarise(view: View) -> Json:
    return _of_plan(view.problem, view.plan_with_drains) | _steering(view) | _measured(view.resources)


def _steering(view: View) -> Json:
    if view.problem.steering is None:
        return {}
    table = SteeringTable(view.problem, view.plan.assignments)
    floors = sorted(view.draining.items())
    draining = [{"workload": workload.name, "oen": workload.oen, "size": str(size)} for workload, size in floors]
    return {"steering": {"table": table.rows(), "notEnforced": table.not_enforced(), "draining": draining}}


def _measured(resources: Resources) -> Json:
    counts = [
        {"batch": name, "demand": demand.name, "count": resources.count_of(name, demand), "least": demand.count}
        for name, batch in sorted(resources.batches.items())
        if batch.counts_from
        for demand in batch.demands
    ]
    return {"measured": counts} if counts else {}


def _of_plan(problem: Problem, plan: Plan) -> Json:
    usage = Usage.of(problem, plan)
    loaded = (hop for hop, traffic in usage.arc_traffic.items() if traffic and hop in problem.arcs)
    fullest = heapq.nsmallest(_FULLEST_LINKS, loaded, key=lambda hop: (-usage.of_arc(hop).ratio, hop))
    left_out = {"nodes", "assignments", "format_version", "area_hashes"}
    return plan.model_dump(mode="json", exclude=left_out, exclude_none=True) | {
        "demands": {outcome.lower(): usage.outcomes[outcome] for outcome in ("Local", "Offloaded", "Rejected")},
        "rejections": dict(usage.reasons.most_common()),
        "limits": limits_met(plan),
        "nodes": [
            node.as_json()
            | {"usable": problem.oens[node.name].max_replicas > 0, "anchored": usage.anchored[node.name]}
            | _uses(usage, node.name)
            for node in plan.nodes
        ],
        "fullestLinks": [arc_load(usage, hop) for hop in fullest],
        "quotas": [
            {"name": name, "resource": resource} | share.as_json(resource)
            for (name, resource), share in usage.of_quotas().items()
        ],
    }


def limits_met(plan: Plan) -> list[Json]:
    """Returns the limits that rejections name, and how many demands each stops."""
    stopped: Counter[str] = Counter()
    for entry in plan.assignments:
        if entry.message:
            stopped[entry.message] += entry.count
    return [{"message": message, "demands": demands} for message, demands in stopped.most_common()]


def _uses(usage: Usage, oen: str) -> Json:
    uses = {resource: share.as_json(resource) for resource, share in usage.of_oen(oen).items()}
    return {name: uses.pop(name) for name in ALWAYS_SHOWN} | {"resources": uses}


def arc_load(usage: Usage, hop: tuple[str, str]) -> Json:
    share = usage.of_arc(hop)
    return {
        "link": usage.problem.arcs[hop].link,
        "from": hop[0],
        "to": hop[1],
        "load": units.format_bandwidth(share.used),
        "bandwidth": units.format_bandwidth(share.capacity),
        "percent": share.percent,
    }
