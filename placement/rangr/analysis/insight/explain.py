"""Explains where a demand runs, or why it does not."""

from collections import defaultdict
from itertools import pairwise

from rangr.analysis.insight.options import Option, Options
from rangr.analysis.view import View
from rangr.base import units
from rangr.base.errors import InputError, did_you_mean, shown
from rangr.base.json_models import Json
from rangr.base.reasons import MEANINGS, UNDECIDED
from rangr.model.accounting.usage import Usage
from rangr.model.plans import Assignment
from rangr.model.problem import Demand, DemandKey, Problem


def find_demand(problem: Problem, title: str) -> Demand:
    """Returns the demand that is named as BATCH/DEMAND, or by a name that only one batch has."""
    batch, _, name = title.rpartition("/")
    found = [demand for demand in problem.demands if demand.name == name and batch in ("", demand.batch)]
    if len(found) > 1:
        example = f"{found[0].batch}/{name}"
        raise InputError(f"{shown(title)} is in {len(found)} batches: write BATCH/DEMAND, such as {example}")
    if not found:
        titles = [f"{demand.batch}/{demand.name}" for demand in problem.demands]
        near = [known for known in titles if known.startswith(f"{batch}/")] or titles[:5000]
        raise InputError(f"no demand is named {shown(title)}{did_you_mean(title, near)}")
    return found[0]


class Explainer:
    def __init__(self, view: View, only: Demand | None = None) -> None:
        self._view = view
        self.usage = Usage.of(view.problem, view.plan)
        self._entries: defaultdict[DemandKey, list[Assignment]] = defaultdict(list)
        for entry in view.plan.assignments:
            self._entries[entry.batch, entry.demand].append(entry)
        rejected = ((entry.batch, entry.demand) for entry in view.plan.assignments if not entry.anchor)
        demands = [only] if only else (view.problem.demand_by_key[key] for key in rejected)
        self._options = Options(view, self.usage, {demand.station for demand in demands})

    def explain(self, demand: Demand, most_candidates: int | None = None) -> Json:
        entries = self._entries[demand.batch, demand.name]
        explanation = describe(demand) | {"assignments": [self._entry(entry) for entry in entries]}
        if steering_key := self._view.problem.steering_key_of(demand):
            explanation["steeredBy"] = steering_key._asdict()
        if self._view.resources.batches[demand.batch].counts_from:
            explanation["measured"] = True
        if any(entry.outcome == "Rejected" and entry.reason not in UNDECIDED for entry in entries):
            options = self._options.of(demand, sum(entry.count for entry in entries if not entry.anchor))
            explanation["candidates"] = [_candidate(option) for option in options[:most_candidates]]
            if options and options[0].is_fixable and options[0].edits:
                edits = [edit.as_json(self._view.scope) for edit in options[0].edits]
                explanation["smallestChange"] = _candidate(options[0]) | {"edits": edits}
        return explanation

    def _entry(self, entry: Assignment) -> Json:
        fields: Json = {"count": entry.count, "outcome": entry.outcome}
        if entry.path is None:
            return fields | {"reason": entry.reason, "meaning": entry.message or MEANINGS.get(entry.reason or "", "")}
        arcs = self._view.problem.arcs
        latency = sum(arcs[hop].latency for hop in pairwise(entry.path) if hop in arcs)
        return fields | {"anchor": entry.anchor, "path": entry.path, "latency": units.format_latency(latency)}


def describe(demand: Demand) -> Json:
    return {
        "batch": demand.batch,
        "demand": demand.name,
        "count": demand.count,
        "app": demand.app,
        "baseStation": demand.station.removeprefix("bs/"),
        "cpu": units.format_cpu(demand.cpu),
        "bandwidth": units.format_bandwidth(demand.bandwidth),
        "maxLatency": units.format_latency(demand.max_latency),
        "utility": units.from_money(demand.utility),
    } | ({} if demand.offload_cost is None else {"offloadCost": units.from_money(demand.offload_cost)})


def _candidate(option: Option) -> Json:
    place = option.place
    return {"oen": place.anchor, "outcome": place.outcome, "path": place.path, "obstacles": option.obstacles}
