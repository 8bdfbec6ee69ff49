"""Measures gap against time: RanGr's solvers beside CP-SAT and HiGHS, each alone on the ILP."""

import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from ortools.sat.python import cp_model

from rangr.analysis.bench import highs
from rangr.analysis.bench.cases import Case
from rangr.base import units
from rangr.model.problem import Problem
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat
from rangr.solvers.exact.ilp import Ilp
from rangr.solvers.planner import Request, make_plan
from rangr.solvers.space.search_space import ALL_PATHS, SearchSpace

_SHARES_OF_THE_TIME = (0.03, 0.1, 0.3, 1)
_FLOOR = 0.01  # percent; a logarithmic axis has no 0


class Point(NamedTuple):
    seconds: float
    gap: float


def measure(cases: Iterable[Case], most_seconds: float) -> dict[str, list[Point]]:
    """Returns each solver's mean points over the cases. A point is a run, and its gap is to the best of all runs."""
    points: dict[tuple[str, int], list[Point]] = {}
    for case in cases:
        timed = [(name, *_timed(run)) for name, run in _runs(case.problem, most_seconds)]
        best = max(profit for *_, profit in timed)
        for number, (name, seconds, profit) in enumerate(timed):
            points.setdefault((name, number), []).append(Point(seconds, case.gap(profit, best)))
    curves: dict[str, list[Point]] = {}
    for (name, _), by_case in points.items():
        curves.setdefault(name, []).append(Point(*map(statistics.fmean, zip(*by_case, strict=True))))
    return curves


def _runs(problem: Problem, most_seconds: float) -> Iterator[tuple[str, Callable[[], float]]]:
    request = Request(problem, with_bound=False)
    limits = [share * most_seconds for share in _SHARES_OF_THE_TIME]
    yield "rangr", partial(_profit, replace(request, algorithm="rangr"))
    yield "rangr-plus", partial(_profit, request)
    for limit in limits[1:]:
        yield "rangr-plus, refined", partial(_profit, replace(request, refine_seconds=limit))
    yield from (("CP-SAT alone", partial(_cp_sat, problem, limit)) for limit in limits)
    yield from (("HiGHS alone", partial(_highs, problem, limit)) for limit in limits)


def _timed(run: Callable[[], float]) -> tuple[float, float]:
    started = time.perf_counter()
    profit = run()
    return time.perf_counter() - started, profit


def _profit(request: Request) -> float:
    return make_plan(request).profit or 0


def _cp_sat(problem: Problem, seconds: float) -> float:
    model = _model(problem)
    solver = cpsat.solver_for(model, Deadline(seconds), 0)
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return units.from_money(max(0, round(solver.objective_value))) if is_found else 0


def _highs(problem: Problem, seconds: float) -> float:
    return units.from_money(round(highs.best_objective(_model(problem), seconds)))


def _model(problem: Problem) -> cp_model.CpModel:
    space = SearchSpace(problem, paths=ALL_PATHS)
    model = Ilp(space, space.empty_solution(), range(space.net.oens), Deadline(float("inf"))).model
    model.clear_hints()  # type: ignore[no-untyped-call]
    return model


def draw(curves: dict[str, list[Point]], path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for (name, points), marker in zip(curves.items(), "sDo^v", strict=True):
        gaps = [max(_FLOOR, point.gap) for point in points]
        axes.loglog([point.seconds for point in points], gaps, marker=marker, label=name)
    axes.set(xlabel="Seconds", ylabel=f"Mean gap to the best plan (%, at least {_FLOOR})")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
