"""Which upgrade earns most and which failure costs most. Rules of thumb choose the candidates; re-planning decides."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from rangr.analysis.insight.edits import Edit, applied, larger, more_replicas, wider
from rangr.analysis.insight.whatif import without
from rangr.analysis.view import View
from rangr.base.json_models import Json
from rangr.model.accounting import money
from rangr.model.accounting.usage import Share, Usage
from rangr.model.capacity import UPF, Limit, format_amount, is_cpu
from rangr.model.constraints import ClusterConstraints
from rangr.model.plans import Plan
from rangr.model.problem import build_problem
from rangr.model.workloads.identity import Size, Workload, upf_size
from rangr.solvers.planner import Request, solve

_FULL = 0.7


class _Relief(NamedTuple):
    """A change to the cluster, which no edit of RanGr's own resources can make."""

    text: str
    constraints: ClusterConstraints


def advise(
    view: View, growth_percent: float, most: int, track: Callable[[list[object]], Iterable[object]] = iter
) -> Json:
    """Tries at most `most` upgrades of `growth_percent` each, as many changes to the cluster and as many failures."""
    usage, factor = Usage.of(view.problem, view.plan), 1 + growth_percent / 100
    edits = [edit for _, edit in sorted(_upgrades(view, usage, factor), key=lambda each: -each[0])[:most]]
    reliefs = [relief for _, relief in sorted(_reliefs(view, usage, factor), key=lambda each: -each[0])[:most]]
    failures, unchanged = _failures(view)[:most], view.request_for(view.resources)
    # A further search may gain something with no upgrade at all, and that is not the upgrade's doing.
    profit = view.plan.profit or 0
    control = max(profit, _replan(unchanged).profit or 0)
    upgrades, limits, losses = [], [], []
    for trial in track([*edits, *reliefs, *failures]):
        if isinstance(trial, Edit):
            plan = _replan(view.request_for(applied(view.resources, trial)))
            upgrades.append(trial.as_json(view.scope) | _outcome(plan, "gain", (plan.profit or 0) - control))
        elif isinstance(trial, _Relief):
            plan = _replan(replace(unchanged, problem=build_problem(view.resources, trial.constraints)))
            limits.append({"text": trial.text} | _outcome(plan, "gain", (plan.profit or 0) - control))
        else:
            plan = _replan(view.request_for(without(view.resources, [str(trial)])))
            losses.append({"without": trial} | _outcome(plan, "loss", profit - (plan.profit or 0)))
    return {
        "profit": profit,
        "tried": {"upgrades": len(edits), "limits": len(reliefs), "failures": len(failures)},
        "upgrades": _gainful(upgrades),
        "limits": _gainful(limits),
        "failures": sorted(losses, key=lambda each: -each["loss"]),
    }


def _gainful(trials: list[Json]) -> list[Json]:
    return sorted((each for each in trials if each["gain"] > 0), key=lambda each: -each["gain"])


def _replan(request: Request) -> Plan:
    previous = request.previous and request.previous.model_copy(update={"input_hash": None})
    algorithm = "rangr-plus" if request.algorithm == "exact" else request.algorithm
    return solve(replace(request, algorithm=algorithm, previous=previous, with_bound=False))


def _outcome(plan: Plan, name: str, amount: float) -> Json:
    return {name: round(amount, 4), "profit": plan.profit, "changes": plan.changes and plan.changes.as_json()}


def _upgrades(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, Edit]]:
    """Each with a guess at its promise: how full the resource is."""
    problem = view.problem
    most_traffic = max(size.bandwidth for size in problem.upf)
    for promise, limit, amount in _tight_limits(view, usage, factor):
        if limit.source == "Spec":
            yield promise, larger(view.resources, limit, amount)
    fullest: dict[str, float] = {}
    widest = max((each.bandwidth for each in problem.demands), default=0)
    for hop, arc in problem.arcs.items():
        share = usage.of_arc(hop)
        if share.ratio >= _FULL or share.used + widest > share.capacity:
            fullest[arc.link] = max(fullest.get(arc.link, 0), share.ratio)
    for link, ratio in fullest.items():
        bandwidth = view.resources.links[link].bandwidth
        yield ratio, wider(link, bandwidth, _grown(bandwidth, factor, 10**15))
    if max(usage.upf_traffic.values(), default=0) + widest > _FULL * most_traffic:
        more = more_replicas(view.resources.network.upf, round(most_traffic * factor))
        yield from [(2, more[0])] if more else []


def _tight_limits(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, Limit, int]]:
    """Those on CPU, and those that keep out a further pod. Each with how full it is, and an amount to try."""
    problem, room = view.problem, usage.room
    for limit, used in room.use():
        oens = [name for name in limit.oens if problem.oens[name].max_replicas]
        further = [
            (upf, upf_size(problem, room.size(upf).replicas + 1)) for upf in (Workload(name, UPF) for name in oens)
        ] + [
            (workload, Size(1, app.idle_cpu))
            for workload, app in ((Workload(name, each), app) for name in oens for each, app in problem.apps.items())
            if not room.size(workload).replicas
        ]
        asks = (room.taken(limit, each, size) - room.taken(limit, each, room.size(each)) for each, size in further)
        enough = min((used + ask for ask in asks if used + ask > limit.amount), default=0)
        if enough or (oens and is_cpu(limit.resource)):
            amount = max(enough, _grown(limit.amount, factor, 10**9 if is_cpu(limit.resource) else 10**18))
            yield Share(used, limit.amount).ratio + 0.01 * is_cpu(limit.resource), limit, amount


def _reliefs(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, _Relief]]:
    present = view.problem.constraints
    for promise, limit, amount in _tight_limits(view, usage, factor):
        if limit.source in ("Node", "Quota", "PodSize"):
            whose = f"the pod on {limit.oens[0]} of {', '.join(limit.apps or ())}" if limit.source == "PodSize" else ""
            more = f"{format_amount(limit.resource, amount - limit.amount)} more {limit.resource}"
            limits = tuple(each._replace(amount=amount) if each == limit else each for each in present.limits)
            yield (
                promise,
                _Relief(f"{more} for {whose or f'{limit.source} {limit.name}'}", replace(present, limits=limits)),
            )
    for oen, restrictions in present.restrictions.items():
        lifted = {name: each for name, each in present.restrictions.items() if name != oen}
        text = f"mend {oen}: {'; '.join(dict.fromkeys(restriction.message for restriction in restrictions))}"
        yield 1, _Relief(text, replace(present, restrictions=lifted))


def _grown(amount: int, factor: float, limit: int) -> int:
    """To three figures, so that it reads well."""
    return max(amount, min(int(float(f"{amount * factor:.3g}")), limit // 1000 * 999))


def _failures(view: View) -> list[str]:
    """By the revenue that passes through them."""
    revenue: Counter[str] = Counter()
    for entry in (each for each in view.plan.assignments if each.path):
        earned = entry.count * money.revenue(view.problem.demand_by_key[entry.batch, entry.demand], entry.outcome)
        revenue[f"oen/{entry.anchor}"] += earned
        for hop in pairwise(entry.path or ()):
            if hop in view.problem.arcs:
                revenue[f"link/{view.problem.arcs[hop].link}"] += earned
    return [name for name, _ in revenue.most_common()]
