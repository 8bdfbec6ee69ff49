"""Measures how far each solver's plans are from the best known."""

import statistics
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from rangr.analysis.bench.cases import UNUSUAL, USUAL, Case
from rangr.solvers.planner import Request, refine, solve

Line = tuple[str, str, str]
"""A row of the results: what was measured, the measurement and its target."""


class Gaps(NamedTuple):
    """How far each algorithm's plan for a case is below the best known, in percent."""

    case: Case
    paper: float
    plus: float
    refined: float
    bound: float
    """How far the upper bound is above the best known."""
    seconds: float

    @property
    def is_loaded(self) -> bool:
        return self.case.name.endswith(("-100", "-150", "-200", "-300"))


def measure(case: Case, refine_seconds: float) -> Gaps:
    """Returns the case's gaps. The best known is the best of the reference, if there is one, and of the plans here."""
    request = Request(case.problem, refine_seconds=refine_seconds)
    plan = solve(request)
    refined = plan if plan.proven_optimal else refine(request, plan)
    paper = solve(replace(request, algorithm="rangr", with_bound=False))
    best = max(case.best_known, refined.profit or 0)
    paper_gap, plus_gap, refined_gap = (case.gap(result.profit or 0, best) for result in (paper, plan, refined))
    return Gaps(case, paper_gap, plus_gap, refined_gap, -case.gap(plan.upper_bound or 0, best), plan.solve_seconds or 0)


def lines(results: list[Gaps], refine_seconds: float) -> Iterator[Line]:
    def among(*families: str) -> list[Gaps]:
        return [gaps for gaps in results if gaps.case.family in families]

    classic = [gaps.plus for gaps in results if gaps.case.profit_at_no_cost is not None]
    refined = [gaps.refined for gaps in among("paper", "thin", "mixed") if gaps.is_loaded]
    rows = [
        ("rangr gap, paper cases from 100% load", [gaps.paper for gaps in among("paper") if gaps.is_loaded], "mean 5%"),
        (f"rangr-plus gap, {', '.join(USUAL)}", [gaps.plus for gaps in among(*USUAL)], "mean 0.15%, worst 1%"),
        (f"rangr-plus gap, {', '.join(UNUSUAL)}", [gaps.plus for gaps in among(*UNUSUAL)], "mean 0.3%, worst 1%"),
        ("rangr-plus gap, classic problems, in their cost", classic, "mean 1.5%"),
        (f"gap after --refine {refine_seconds:g}s, loaded paper, thin, mixed", refined, "mean 0.1%"),
        ("upperBound above best known, full access links", [gaps.bound for gaps in among("choked")], "worst 2%"),
    ]
    yield from ((what, _spread(values), target) for what, values, target in rows if values)
    for family in dict.fromkeys(gaps.case.family for gaps in results):
        members = among(family)
        bound, slowest = statistics.median(gaps.bound for gaps in members), max(gaps.seconds for gaps in members)
        figures = f"{_spread(gaps.plus for gaps in members)}; bound {bound + 0.0:.2f}% above; at most {slowest:.2f} s"
        yield f"rangr-plus gap, {family}", figures, ""


def _spread(gaps: Iterable[float]) -> str:
    values = [gap + 0.0 for gap in gaps]  # adding 0.0 turns -0.0 into 0.0
    return f"mean {statistics.fmean(values):.2f}%, worst {max(values):.2f}% of {len(values)}"
