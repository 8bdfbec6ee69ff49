"""Works out what the operator would do if the resources changed, or a part of the network failed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rangr.analysis.reports.summary import limits_met
from rangr.analysis.view import View
from rangr.base.errors import InputError, did_you_mean, shown
from rangr.base.json_models import Json
from rangr.model.plans import Assignment, Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import KINDS, NETWORK_NAME, Resources
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import describe_changes, workloads_of
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.current_plan import count_changes, served_by_demand


def without(resources: Resources, failures: Sequence[str]) -> Resources:
    """Returns the resources after the failures. A failed OEN takes no demand, and a failed link is gone."""
    oens, links = dict(resources.oens), dict(resources.links)
    known = [*(f"oen/{name}" for name in oens), *(f"link/{name}" for name in links)]
    for failure in failures:
        if failure not in known:
            hint = did_you_mean(failure, known)
            raise InputError(f"--without: {shown(failure)} is no oen/NAME or link/NAME of this network{hint}")
        kind, _, name = failure.partition("/")
        if kind == "oen":
            oens[name] = oens[name].model_copy(update={"unschedulable": True})
        else:
            links.pop(name, None)
    return replace(resources, oens=oens, links=links)


def what_if(view: View, changes: Resources, failures: Sequence[str] = ()) -> Json:
    merged = view.resources.overlaid(changes)
    if NETWORK_NAME not in merged.networks:
        raise InputError("there is no EdgeNetwork, neither in the namespace nor in the files")
    request = view.request_for(without(merged, failures))
    before, after, problem = view.plan, solve(request), request.problem
    gain = round((after.profit or 0) - (before.profit or 0), 4)
    report = {
        "objects": list(_changed_objects(view.resources, changes)),
        "failures": list(failures),
        "profit": {"before": before.profit, "after": after.profit, "change": gain},
        "changes": count_changes(problem, before.assignments, after.assignments).as_json(),
        "workloads": list(_workload_changes(view, merged, problem, after)),
        "demands": list(_demand_changes(problem, before, after)),
        "limits": limits_met(after),
        "warnings": list(_warnings(view, request, merged)),
    }
    differs = any(report[part] for part in ("objects", "workloads", "demands"))
    return {"differs": differs} | report | {"plan": after.as_json()}


def _warnings(view: View, request: Request, resources: Resources) -> Iterator[str]:
    yield from (str(notice) for notice in request.problem.notices if notice not in view.problem.notices)
    if resources.network.paused:
        yield "the network is paused: this happens once it is not"
    if request.refine_seconds:
        yield "this is the plan that is applied first; refinement runs by the clock, and may then improve on it"


def _changed_objects(resources: Resources, changes: Resources) -> Iterator[str]:
    for kind in KINDS.values():
        for name, spec in changes.of(kind).items():
            old = resources.of(kind).get(name)
            if old is None or old.model_dump() != spec.model_dump():
                yield f"{kind.name} {name} {'changed' if old else 'created'}"


def _workload_changes(view: View, resources: Resources, problem: Problem, plan: Plan) -> Iterator[str]:
    before, after = workloads_of(view.problem, view.plan.nodes), workloads_of(problem, plan.nodes)
    yield from describe_changes(before, after)
    if kept := sorted(before.keys() & after.keys()):
        old, new = Builder(view.resources), Builder(resources)
        for workload in kept:
            if old.template_hash(workload) != new.template_hash(workload):
                yield f"restart {workload.name}: its pod template changes"


def _demand_changes(problem: Problem, before: Plan, after: Plan) -> Iterator[Json]:
    old, new = served_by_demand(before.assignments), served_by_demand(after.assignments)
    for key in problem.demand_by_key:
        if old.get(key) != new.get(key):
            was, now = _places(old.get(key, [])), _places(new.get(key, []))
            if was == now:
                now += ", by another path"
            yield {"batch": key[0], "demand": key[1], "before": was, "after": now}


def _places(entries: list[Assignment]) -> str:
    copies: dict[str, int] = {}
    for entry in entries:
        place = f"on {entry.anchor}" if entry.outcome == "Local" else f"offloaded from {entry.anchor}"
        copies[place] = copies.get(place, 0) + entry.count
    return ", ".join(f"{number} {place}" for place, number in copies.items()) or "not served"
