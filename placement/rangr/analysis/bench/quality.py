"""How far each solver's plans are from the best that is known."""

import statistics
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from rangr.analysis.bench.cases import USUAL, WILD, Case
from rangr.solvers.planner import Request, refine, solve

Line = tuple[str, str, str]
"""What, measured and target."""


class Gaps(NamedTuple):
    case: Case
    paper: float
    plus: float
    refined: float
    bound: float
    """How far it is above."""
    seconds: float

    @property
    def is_loaded(self) -> bool:
        return self.case.name.endswith(("-100", "-150", "-200", "-300"))


def measure(case: Case, refine_seconds: float) -> Gaps:
    """Best known is the best of the reference's, if there is one, and of all plans found here."""
    request = Request(case.problem, refine_seconds=refine_seconds)
    plan = solve(request)
    refined = plan if plan.proven_optimal else refine(request, plan)
    paper = solve(replace(request, algorithm="rangr", with_bound=False))
    best = max(case.best_known, refined.profit or 0)
    gaps = (case.gap(each.profit or 0, best) for each in (paper, plan, refined))
    return Gaps(
        case, next(gaps), next(gaps), next(gaps), -case.gap(plan.upper_bound or 0, best), plan.solve_seconds or 0
    )


def lines(results: list[Gaps], refine_seconds: float) -> Iterator[Line]:
    def among(*families: str) -> list[Gaps]:
        return [each for each in results if each.case.family in families]

    classic = [each for each in results if each.case.no_cost is not None]
    loaded = [each for each in among("paper", "thin", "mixed") if each.is_loaded]
    rows = [
        ("rangr gap, paper cases from 100% load", [each.paper for each in among("paper") if each.is_loaded], "mean 5%"),
        (f"rangr-plus gap, {', '.join(USUAL)}", [each.plus for each in among(*USUAL)], "mean 0.15%, worst 1%"),
        (f"rangr-plus gap, {', '.join(WILD)}", [each.plus for each in among(*WILD)], "mean 0.3%, worst 1%"),
        ("rangr-plus gap, classic problems, in their cost", [each.plus for each in classic], "mean 1.5%"),
        (
            f"gap after --refine {refine_seconds:g}s, loaded paper, thin, mixed",
            [each.refined for each in loaded],
            "mean 0.1%",
        ),
        ("upperBound above best known, full access links", [each.bound for each in among("choked")], "worst 2%"),
    ]
    yield from ((what, _spread(gaps), target) for what, gaps, target in rows if gaps)
    for family in dict.fromkeys(each.case.family for each in results):
        same = among(family)
        bound, slowest = statistics.median(each.bound for each in same), max(each.seconds for each in same)
        figures = f"{_spread(each.plus for each in same)}; bound {bound + 0.0:.2f}% above; at most {slowest:.2f} s"
        yield f"rangr-plus gap, {family}", figures, ""


def _spread(gaps: Iterable[float]) -> str:
    values = [gap + 0.0 for gap in gaps]  # which turns -0.0 into 0.0
    return f"mean {statistics.fmean(values):.2f}%, worst {max(values):.2f}% of {len(values)}"
