"""Finds which upgrade earns most and which failure costs most. Heuristics pick the candidates; replanning decides."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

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

_FULL = 0.7  # a link or a UPF counts as full once this share of it is in use

Candidate = TypeVar("Candidate")


class _ClusterChange(NamedTuple):
    """A change to the cluster, which no edit of RanGr's own resources can make."""

    text: str
    constraints: ClusterConstraints


def advise(view: View, growth_percent: float, most: int, track: Callable[[list[Any]], Iterable[Any]] = iter) -> Json:
    """Tries at most `most` upgrades of `growth_percent` each, as many changes to the cluster and as many failures."""
    usage, factor = Usage.of(view.problem, view.plan), 1 + growth_percent / 100
    edits = _most_promising(_upgrades(view, usage, factor), most)
    changes = _most_promising(_cluster_changes(view, usage, factor), most)
    failures, unchanged = _failures(view)[:most], view.request_for(view.resources)
    profit = view.plan.profit or 0
    # A further search may gain something with no upgrade at all, and that is not the upgrade's doing.
    baseline = max(profit, _replan(unchanged).profit or 0)
    upgrades, limits, losses = [], [], []
    for trial in track([*edits, *changes, *failures]):
        if isinstance(trial, Edit):
            plan = _replan(view.request_for(applied(view.resources, trial)))
            upgrades.append(trial.as_json(view.scope) | _outcome(plan, "gain", (plan.profit or 0) - baseline))
        elif isinstance(trial, _ClusterChange):
            plan = _replan(replace(unchanged, problem=build_problem(view.resources, trial.constraints)))
            limits.append({"text": trial.text} | _outcome(plan, "gain", (plan.profit or 0) - baseline))
        else:
            plan = _replan(view.request_for(without(view.resources, [str(trial)])))
            losses.append({"without": trial} | _outcome(plan, "loss", profit - (plan.profit or 0)))
    return {
        "profit": profit,
        "tried": {"upgrades": len(edits), "limits": len(changes), "failures": len(failures)},
        "upgrades": _gainful(upgrades),
        "limits": _gainful(limits),
        "failures": sorted(losses, key=lambda trial: -trial["loss"]),
    }


def _most_promising(scored: Iterable[tuple[float, Candidate]], most: int) -> list[Candidate]:
    return [candidate for _, candidate in sorted(scored, key=lambda item: -item[0])[:most]]


def _gainful(trials: list[Json]) -> list[Json]:
    return sorted((trial for trial in trials if trial["gain"] > 0), key=lambda trial: -trial["gain"])


def _replan(request: Request) -> Plan:
    previous = request.previous.model_copy(update={"input_hash": None}) if request.previous else None
    algorithm = "rangr-plus" if request.algorithm == "exact" else request.algorithm
    return solve(replace(request, algorithm=algorithm, previous=previous, with_bound=False))


def _outcome(plan: Plan, name: str, amount: float) -> Json:
    changes = plan.changes.as_json() if plan.changes else None
    return {name: round(amount, 4), "profit": plan.profit, "changes": changes}


def _upgrades(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, Edit]]:
    """Yields the upgrades to try, each with a score for its promise: how full the resource is."""
    problem = view.problem
    most_traffic = max(size.bandwidth for size in problem.upf)
    for score, limit, amount in _tight_limits(view, usage, factor):
        if limit.source == "Spec":
            yield score, larger(view.resources, limit, amount)
    fullest: dict[str, float] = {}
    widest = max((demand.bandwidth for demand in problem.demands), default=0)
    for hop, arc in problem.arcs.items():
        share = usage.of_arc(hop)
        if share.ratio >= _FULL or share.used + widest > share.capacity:
            fullest[arc.link] = max(fullest.get(arc.link, 0), share.ratio)
    for link, ratio in fullest.items():
        bandwidth = view.resources.links[link].bandwidth
        yield ratio, wider(link, bandwidth, _grown(bandwidth, factor, 10**15))
    is_upf_full = max(usage.upf_traffic.values(), default=0) + widest > _FULL * most_traffic
    if is_upf_full and (more := more_replicas(view.resources.network.upf, round(most_traffic * factor))):
        yield 2, more[0]


def _tight_limits(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, Limit, int]]:
    """Yields each limit that is on CPU or keeps out one more pod, with how full it is and an amount to try."""
    problem, room = view.problem, usage.remaining
    for limit, used in room.use():
        oens = [name for name in limit.oens if problem.oens[name].max_replicas]
        upfs = [Workload(oen, UPF) for oen in oens]
        apps = {Workload(oen, name): Size(1, app.idle_cpu) for oen in oens for name, app in problem.apps.items()}
        grown = [(upf, upf_size(problem, room.size(upf).replicas + 1)) for upf in upfs]
        grown += [(app, size) for app, size in apps.items() if not room.size(app).replicas]
        extras = (room.taken(limit, pod, size) - room.taken(limit, pod, room.size(pod)) for pod, size in grown)
        enough = min((used + extra for extra in extras if used + extra > limit.amount), default=0)
        if enough or (oens and is_cpu(limit.resource)):
            amount = max(enough, _grown(limit.amount, factor, 10**9 if is_cpu(limit.resource) else 10**18))
            yield Share(used, limit.amount).ratio + (0.01 if is_cpu(limit.resource) else 0), limit, amount


def _cluster_changes(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, _ClusterChange]]:
    present = view.problem.constraints
    for score, limit, amount in _tight_limits(view, usage, factor):
        if limit.source in ("Node", "Quota", "PodSize"):
            whose = f"the pod on {limit.oens[0]} of {', '.join(limit.apps or ())}" if limit.source == "PodSize" else ""
            more = f"{format_amount(limit.resource, amount - limit.amount)} more {limit.resource}"
            text = f"{more} for {whose or f'{limit.source} {limit.name}'}"
            limits = tuple(old._replace(amount=amount) if old == limit else old for old in present.limits)
            yield score, _ClusterChange(text, replace(present, limits=limits))
    for oen, restrictions in present.restrictions.items():
        lifted = {name: kept for name, kept in present.restrictions.items() if name != oen}
        text = f"mend {oen}: {'; '.join(dict.fromkeys(restriction.message for restriction in restrictions))}"
        yield 1, _ClusterChange(text, replace(present, restrictions=lifted))


def _grown(amount: int, factor: float, limit: int) -> int:
    """Returns the amount times the factor, below the limit and rounded to three figures so that it reads well."""
    return max(amount, min(int(float(f"{amount * factor:.3g}")), limit // 1000 * 999))


def _failures(view: View) -> list[str]:
    """Returns the OENs and links that are in use, the one with the most revenue passing through it first."""
    revenue: Counter[str] = Counter()
    for entry in (entry for entry in view.plan.assignments if entry.path):
        earned = entry.count * money.revenue(view.problem.demand_by_key[entry.batch, entry.demand], entry.outcome)
        revenue[f"oen/{entry.anchor}"] += earned
        for hop in pairwise(entry.path or ()):
            if hop in view.problem.arcs:
                revenue[f"link/{view.problem.arcs[hop].link}"] += earned
    return [name for name, _ in revenue.most_common()]
