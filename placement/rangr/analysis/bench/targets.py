"""Measures the solvers against the project's targets. Each part yields rows of the table of results."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rangr.analysis.bench.cases import UNUSUAL, generated_case, read_cases, read_figures, scenarios
from rangr.analysis.bench.evaluation import LOADS
from rangr.analysis.bench.knapsack import knapsack_network, read_knapsack
from rangr.analysis.bench.plain_rangr import PlainRanGr
from rangr.analysis.bench.quality import Line, lines, measure
from rangr.analysis.reports.terminal import track
from rangr.analysis.scenarios.generator import Scenario
from rangr.analysis.scenarios.layouts import PAPER_SIZES
from rangr.formats.manifests.loader import from_objects
from rangr.model.problem import build_problem
from rangr.solvers.planner import Request, solve

_REPEATS = 7
_CITIES = (60, 600, 6000)  # OENs
_RANGR = (sys.executable, "-m", "rangr")


@dataclass(frozen=True)
class Settings:
    seed: int = 1
    refine_seconds: float = 10
    cases: Path | None = None
    knapsack: Path | None = None
    out: Path = Path("bench-results")


def quality(settings: Settings) -> Iterator[Line]:
    cases = (
        read_cases(settings.cases) if settings.cases else [generated_case(spec, settings.seed) for spec in scenarios()]
    )
    return lines([measure(case, settings.refine_seconds) for case in track(cases, "quality")], settings.refine_seconds)


def curves(settings: Settings) -> Iterator[Line]:
    from rangr.analysis.bench import curves  # matplotlib and OR-Tools are slow to import

    cases = [
        generated_case(Scenario(family, "large", 150), settings.seed) for family in ("paper", "thin", "mixed", *UNUSUAL)
    ]
    measured = curves.measure(track(cases, "curves"), settings.refine_seconds)
    settings.out.mkdir(parents=True, exist_ok=True)
    curves.draw(measured, settings.out / "gap-against-time.png")
    for name, points in measured.items():
        figures = ", ".join(f"{point.gap:.2f}% in {point.seconds:.2g} s" for point in points)
        yield f"gap against time, {name}", figures, ""


def steering(settings: Settings) -> Iterator[Line]:
    for family in ("paper", "crowds"):
        steered = [Scenario(family, size, level, stations_per_area=2) for size in PAPER_SIZES for level in (60, 150)]
        gaps, seconds = [], []
        for scenario in track(steered, f"steering, {family}"):
            problem = generated_case(scenario, settings.seed).problem
            plan, exact = (solve(Request(problem, name, time_limit=30)) for name in ("rangr-plus", "exact"))
            gaps.append(100 * (1 - (plan.profit or 0) / exact.profit) if exact.profit else 0)
            seconds.append(plan.solve_seconds or 0)
        what = f"rangr-plus below exact at 30 s, {family} with two stations to an area"
        spread = f"mean {statistics.fmean(gaps):.2f}%, worst {max(gaps):.2f}% of {len(gaps)}"
        yield what, f"{spread}, slowest {max(seconds):.2f} s", "mean 1%"


def speed(settings: Settings) -> Iterator[Line]:
    for level in track(LOADS, "speed"):
        problem = generated_case(Scenario(size="large", load=level), settings.seed).problem
        plain = statistics.median(_seconds(PlainRanGr(problem).profit) for _ in range(_REPEATS))
        parts = [f"plain Python {1000 * plain:.1f} ms"]
        for request in (Request(problem, "rangr", with_bound=False), Request(problem, with_bound=False)):
            seconds = statistics.median(solve(request).solve_seconds or 0 for _ in range(_REPEATS))
            parts.append(f"{request.algorithm} {1000 * seconds:.1f} ms ({seconds / plain:.2f}x)")
        yield f"solveSeconds, paper-large-{level}", ", ".join(parts), "0.2x and 10x"


def scale(settings: Settings) -> Iterator[Line]:
    """Yields the time and memory of whole commands, each run in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.json")
        _write(path, ["paper", "--load", "10"], settings.seed)
        seconds = statistics.median(_command(path, "table")[1] for _ in range(_REPEATS))
        yield "rangr plan on a few demands", f"{seconds:.2f} s", "about 0.5 s"
        times = []
        for oens in track(_CITIES, "scale"):
            _write(path, ["metro", "--oens", str(oens), "--load", "150"], settings.seed)
            output, seconds, memory = _command(path, "json")
            plan = json.loads(output)
            solved = f"solve {plan['solveSeconds']:.1f} s, gap {plan['gapPercent']:.2f}%"
            figures = f"{len(plan['assignments']):,} demands: {solved}"
            target = "gap 1%, about 60 s, 3072 MiB" if oens == _CITIES[-1] else ""
            yield f"metro-{oens}", f"{figures}, command {seconds:.0f} s and {memory // 2**20} MiB", target
            times.append(seconds)
    yield f"metro-{_CITIES[-1]} over metro-{_CITIES[-2]}", f"{times[-1] / times[-2]:.1f}x", "12x"


def _write(path: Path, arguments: list[str], seed: int) -> None:
    with path.open("wb") as file:
        subprocess.run([*_RANGR, "generate", *arguments, "--seed", str(seed), "-o", "json"], stdout=file, check=True)


def knapsack(settings: Settings) -> Iterator[Line]:
    if settings.knapsack is None:
        return
    table = read_figures(settings.knapsack / "optima.csv", "optimum")
    for row in track(table.rows, "knapsack"):
        name = row.cells.get("case", "")
        objects = knapsack_network(*read_knapsack(settings.knapsack / name))
        plan = solve(Request(build_problem(from_objects(objects)), "exact"))
        proof = "proven" if plan.proven_optimal else "not proven"
        figures = f"{plan.profit}, {proof}, in {plan.solve_seconds:.1f} s"
        yield f"exact on {name}", figures, f"{row.number('optimum'):g}"


def _seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _command(path: Path, output: str) -> tuple[bytes, float, int]:
    """Runs `rangr plan`, and returns what it prints, its seconds and its peak memory in bytes."""
    started = time.perf_counter()
    with subprocess.Popen([*_RANGR, "plan", "-f", path, "-o", output], stdout=subprocess.PIPE) as child:
        printed = child.stdout.read() if child.stdout else b""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), child.args)
    return printed, time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


PARTS = {part.__name__: part for part in (quality, curves, steering, speed, scale, knapsack)}
