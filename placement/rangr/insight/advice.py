"""Which upgrade earns most and which failure costs most. Rules of thumb choose the candidates; re-planning decides."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from rangr.insight.edits import Edit, applied, more_replicas, raised
from rangr.insight.view import View
from rangr.insight.whatif import without
from rangr.planner import solve
from rangr.plans import Plan
from rangr.resources.fields import Json
from rangr.resources.kinds import LINK, OEN, Resources
from rangr.usage import Usage

_FULL = 0.7


def advise(
    view: View, growth_percent: float, most: int, track: Callable[[list[object]], Iterable[object]] = iter
) -> Json:
    """Tries at most `most` upgrades of `growth_percent` each, and as many failures."""
    usage = Usage.of(view.problem, view.plan)
    ranked = sorted(_upgrades(view, usage, 1 + growth_percent / 100), key=lambda each: -each[0])
    edits, failures = [edit for _, edit in ranked[:most]], _failures(view)[:most]
    # A further search may gain something with no upgrade at all, and that is not the upgrade's doing.
    profit = view.plan.profit or 0
    control = max(profit, _replan(view, view.resources).profit or 0)
    upgrades, losses = [], []
    for trial in track([*edits, *failures]):
        if isinstance(trial, Edit):
            plan = _replan(view, applied(view.resources, trial))
            upgrades.append(
                trial.as_json(view.resources.namespace) | _outcome(plan, "gain", (plan.profit or 0) - control)
            )
        else:
            plan = _replan(view, without(view.resources, [str(trial)]))
            losses.append({"without": trial} | _outcome(plan, "loss", profit - (plan.profit or 0)))
    return {
        "profit": profit,
        "tried": {"upgrades": len(edits), "failures": len(failures)},
        "upgrades": sorted((each for each in upgrades if each["gain"] > 0), key=lambda each: -each["gain"]),
        "failures": sorted(losses, key=lambda each: -each["loss"]),
    }


def _replan(view: View, resources: Resources) -> Plan:
    request = view.request_for(resources)
    previous = request.previous and request.previous.model_copy(update={"input_hash": None})
    algorithm = "rangr-plus" if request.algorithm == "exact" else request.algorithm
    return solve(replace(request, algorithm=algorithm, previous=previous, with_bound=False))


def _outcome(plan: Plan, name: str, amount: float) -> Json:
    return {name: round(amount, 4), "profit": plan.profit, "changes": plan.changes and plan.changes.as_json()}


def _upgrades(view: View, usage: Usage, factor: float) -> Iterator[tuple[float, Edit]]:
    """Each with a guess at its promise: how full the resource is."""
    problem, replicas = view.problem, view.plan.replicas()
    most_traffic = max(size.bandwidth for size in problem.upf)
    for name, oen in problem.oens.items():
        if oen.max_replicas:
            shares, spec = usage.of_oen(name, replicas.get(name, 0)), view.resources.oens[name]
            yield (shares["cpu"].ratio + 0.01, raised(OEN.name, name, "cpu", spec.cpu, _grown(spec.cpu, factor, 10**9)))
            if any(
                app.storage > oen.storage - shares["storage"].used
                for each, app in problem.apps.items()
                if not usage.served[name][each]
            ):
                yield (
                    shares["storage"].ratio,
                    raised(OEN.name, name, "storage", oen.storage, _grown(oen.storage, factor, 10**18)),
                )
    fullest: dict[str, float] = {}
    widest = max((each.bandwidth for each in problem.demands), default=0)
    for hop, arc in problem.arcs.items():
        share = usage.of_arc(hop)
        if share.ratio >= _FULL or share.used + widest > share.capacity:
            fullest[arc.link] = max(fullest.get(arc.link, 0), share.ratio)
    for link, ratio in fullest.items():
        bandwidth = view.resources.links[link].bandwidth
        yield ratio, raised(LINK.name, link, "bandwidth", bandwidth, _grown(bandwidth, factor, 10**15))
    if max(usage.upf_traffic.values(), default=0) + widest > _FULL * most_traffic:
        more = more_replicas(view.resources.network.upf, round(most_traffic * factor))
        yield from [(2, more[0])] if more else []


def _grown(amount: int, factor: float, limit: int) -> int:
    """To three figures, so that it reads well."""
    return max(amount, min(int(float(f"{amount * factor:.3g}")), limit // 1000 * 999))


def _failures(view: View) -> list[str]:
    """By the revenue that passes through them."""
    revenue: Counter[str] = Counter()
    for entry in (each for each in view.plan.assignments if each.path):
        earned = entry.count * view.problem.demand_by_key[entry.batch, entry.demand].utility
        revenue[f"oen/{entry.anchor}"] += earned
        for hop in pairwise(entry.path or ()):
            if hop in view.problem.arcs:
                revenue[f"link/{view.problem.arcs[hop].link}"] += earned
    return [name for name, _ in revenue.most_common()]
