"""Measures the solvers against the project's targets. Each part yields lines of what, measured and target."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from rangr.bench.evaluation import LOADS
from rangr.bench.knapsack import knapsack_network, read_knapsack
from rangr.bench.plain_rangr import PlainRanGr
from rangr.manifests.loader import from_objects, load
from rangr.manifests.writer import to_yaml
from rangr.planner import Request, refine, solve
from rangr.plans import Plan
from rangr.problem import Problem, build_problem
from rangr.reports.terminal import track
from rangr.scenarios.generator import Scenario, generate
from rangr.scenarios.layouts import PAPER_SIZES
from rangr.tabular.reader import CsvOptions, Table, read_sheet

Line = tuple[str, str, str]

_TOPOLOGIES = ("topozoo/Abilene", "topozoo/Geant2012", "sndlib/nobel-eu", "sndlib/germany50")
_REPEATS = 7


class Case(NamedTuple):
    name: str
    problem: Problem
    best_known: float = 0


@dataclass(frozen=True)
class Settings:
    seed: int = 1
    refine_seconds: float = 10
    cases: Path | None = None
    knapsack: Path | None = None


def _generated(scenario: Scenario, seed: int) -> Case:
    scenario = replace(scenario, seed=1000 * seed + int(scenario.load))
    return Case(scenario.name, build_problem(from_objects(generate(scenario))))


def _figures(path: Path, column: str) -> Table:
    options = CsvOptions()
    return Table(read_sheet(path, options), {"case": (), column: ()}, ["case", column], options, ["case"])


def _cases(settings: Settings) -> list[Case]:
    if folder := settings.cases:
        table = _figures(folder / "reference.csv", "best_known")
        known = [
            (row.cells.get("case", ""), row.number("best_known")) for row in table.rows if "best_known" in row.cells
        ]
        return [Case(name, build_problem(load(folder / f"{name}.yaml")), best) for name, best in known]
    scenarios = [Scenario(size=size, load=level) for size in PAPER_SIZES for level in LOADS]
    scenarios += [
        Scenario(family, size, level) for family in ("thin", "mixed") for size in PAPER_SIZES for level in (60, 200)
    ]
    scenarios += [Scenario("real", load=level, topology=key) for key in _TOPOLOGIES for level in (60, 200)]
    return [_generated(scenario, settings.seed) for scenario in scenarios]


def quality(settings: Settings) -> Iterator[Line]:
    """Best known is the best of the reference's, if there is one, and of all plans found here."""
    gaps: dict[str, dict[str, float]] = {"rangr": {}, "plus": {}, "refined": {}, "bound": {}}
    for case in track(_cases(settings), "quality"):
        request = Request(case.problem, refine_seconds=settings.refine_seconds)
        plan = solve(request)
        refined = plan if plan.proven_optimal else refine(request, plan)
        paper = solve(replace(request, algorithm="rangr", with_bound=False))
        best = max(case.best_known, refined.profit or 0) or 1
        for name, value in zip(gaps, (paper.profit, plan.profit, refined.profit, plan.upper_bound), strict=True):
            gaps[name][case.name] = 100 * (1 - (value or 0) / best)

    def among(name: str, wanted: Callable[[str], bool]) -> str:
        values = [gap for case, gap in gaps[name].items() if wanted(case)]
        return (
            f"mean {statistics.fmean(values):.2f}%, worst {max(values):.2f}% of {len(values)}" if values else "no case"
        )

    loaded = ("-100", "-150", "-200", "-300")
    yield (
        "rangr gap, paper cases from 100% load",
        among("rangr", lambda case: case.startswith("paper") and case.endswith(loaded)),
        "mean 5%",
    )
    yield "rangr-plus gap, paper cases", among("plus", lambda case: case.startswith("paper")), "mean 0.5%"
    yield (
        "rangr-plus gap, other cases",
        among("plus", lambda case: not case.startswith("paper")),
        "mean 1.5%, worst 4%",
    )
    yield f"gap after --refine {settings.refine_seconds:g}s", among("refined", bool), "mean 0.2%"
    above = [-gap for gap in gaps["bound"].values()]
    yield (
        "upperBound above best known",
        f"median {statistics.median(above):.2f}%, from {abs(min(above)):.2f}% to {max(above):.2f}%",
        "median 3%",
    )


def steering(settings: Settings) -> Iterator[Line]:
    for family in ("paper", "crowds"):
        scenarios = [Scenario(family, size, level, stations_per_area=2) for size in PAPER_SIZES for level in (60, 150)]
        gaps, seconds = [], []
        for scenario in track(scenarios, f"steering, {family}"):
            problem = _generated(scenario, settings.seed).problem
            plan, exact = (solve(Request(problem, each, time_limit=30)) for each in ("rangr-plus", "exact"))
            gaps.append(100 * (1 - (plan.profit or 0) / exact.profit) if exact.profit else 0)
            seconds.append(plan.solve_seconds or 0)
        yield (
            f"rangr-plus below exact at 30 s, {family} with two stations to an area",
            f"mean {statistics.fmean(gaps):.2f}%, worst {max(gaps):.2f}% of {len(gaps)}, slowest {max(seconds):.2f} s",
            "mean 1%",
        )


def speed(settings: Settings) -> Iterator[Line]:
    for level in track(LOADS, "speed"):
        problem = _generated(Scenario(size="large", load=level), settings.seed).problem
        plain = statistics.median(_seconds(PlainRanGr(problem).profit) for _ in range(_REPEATS))
        parts = [f"plain Python {1000 * plain:.1f} ms"]
        for request in (Request(problem, "rangr", with_bound=False), Request(problem, with_bound=False)):
            seconds = statistics.median(solve(request).solve_seconds or 0 for _ in range(_REPEATS))
            parts.append(f"{request.algorithm} {1000 * seconds:.1f} ms ({seconds / plain:.2f}x)")
        yield f"solveSeconds, paper-large-{level}", ", ".join(parts), "0.2x and 10x"


def scale(settings: Settings) -> Iterator[Line]:
    """Whole commands, each in a process of its own."""
    solve_seconds = []
    scenarios = (Scenario(load=10), Scenario("metro", oens=50, load=150), Scenario("metro", oens=500, load=150))
    for scenario in track(scenarios, "scale"):
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
            file.write(to_yaml(generate(replace(scenario, seed=settings.seed)), compact=True))
            file.flush()
            if scenario.family != "metro":
                seconds = statistics.median(_command(file.name, "table")[1] for _ in range(_REPEATS))
                yield "rangr plan on a few demands", f"{seconds:.2f} s", "about 0.5 s"
                continue
            output, seconds, memory = _command(file.name, "json")
        plan = Plan.model_validate_json(output)
        solve_seconds.append(plan.solve_seconds or 0)
        figures = f"{len(plan.assignments):,} demands: solve {solve_seconds[-1]:.1f} s, gap {plan.gap_percent:.2f}%"
        yield (scenario.name, f"{figures}, command {seconds:.0f} s and {memory >> 20} MiB", "gap 1.5%, 30 s, 1536 MiB")
    yield "solveSeconds, metro-500 over metro-50", f"{solve_seconds[1] / solve_seconds[0]:.1f}x", "15x"


def knapsack(settings: Settings) -> Iterator[Line]:
    if settings.knapsack is None:
        return
    table = _figures(settings.knapsack / "optima.csv", "optimum")
    for row in track(table.rows, "knapsack"):
        name = row.cells.get("case", "")
        plan = solve(
            Request(build_problem(from_objects(knapsack_network(*read_knapsack(settings.knapsack / name)))), "exact")
        )
        proof = "proven" if plan.proven_optimal else "not proven"
        yield (
            f"exact on {name}",
            f"{plan.profit}, {proof}, in {plan.solve_seconds:.1f} s",
            f"{row.number('optimum'):g}",
        )


def _seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _command(path: str, output: str) -> tuple[bytes, float, int]:
    """What `rangr plan` prints, its seconds and its peak memory."""
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "rangr", "plan", "-f", path, "-o", output], stdout=subprocess.PIPE
    ) as child:
        printed = child.stdout.read() if child.stdout else b""
        usage = os.wait4(child.pid, 0)[2]
    return printed, time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


PARTS = {part.__name__: part for part in (quality, steering, speed, scale, knapsack)}
