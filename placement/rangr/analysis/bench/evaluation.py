"""The paper's evaluation: each algorithm on many draws of three sizes at six loads, with a CSV row for each plan."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import NamedTuple

from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.base.errors import InputError
from rangr.formats.manifests.loader import from_objects
from rangr.formats.tabular.writer import write_csv
from rangr.model.accounting.usage import Usage
from rangr.model.problem import build_problem
from rangr.model.resources.network import Algorithm
from rangr.solvers.exact.bound import upper_bound
from rangr.solvers.planner import Request, make_plan

LOADS = (30, 60, 100, 150, 200, 300)


class Draw(NamedTuple):
    """One random network of the evaluation."""

    size: str
    load: int
    seed: int


@dataclass(frozen=True)
class BenchRun:
    size: str
    load: int
    seed: int
    algorithm: str
    profit: float
    upper_bound: float
    cpu_percent: float
    local: int
    offloaded: int
    rejected: int
    milliseconds: float

    @property
    def draw(self) -> Draw:
        return Draw(self.size, self.load, self.seed)


_HEADER = [field.name for field in fields(BenchRun)]


def evaluate(draw: Draw, algorithms: Sequence[Algorithm], time_limit: float) -> Iterator[BenchRun]:
    # Each load has its own seeds, so that the draws are independent.
    scenario = Scenario(size=draw.size, load=draw.load, seed=10_000 * draw.seed + draw.load)
    problem = build_problem(from_objects(generate(scenario)))
    bound = units.from_money(upper_bound(problem))
    for algorithm in algorithms:
        plan = make_plan(Request(problem, algorithm, time_limit=time_limit, with_bound=False))
        usage = Usage.of(problem, plan)
        cpu = [usage.of_oen(node.name)["cpu"] for node in plan.nodes]
        yield BenchRun(
            *draw,
            algorithm,
            profit=plan.profit or 0,
            upper_bound=min(bound, plan.upper_bound or bound),
            cpu_percent=round(100 * sum(share.used for share in cpu) / sum(share.capacity for share in cpu), 2),
            local=usage.outcomes["Local"],
            offloaded=usage.outcomes["Offloaded"],
            rejected=usage.outcomes["Rejected"],
            milliseconds=round(1000 * (plan.solve_seconds or 0), 3),
        )


class RunLog:
    """The file runs.csv. Each row is written at once, so that an interrupted benchmark goes on where it stopped."""

    def __init__(self, path: Path) -> None:
        self._path = path
        text = path.read_text(errors="replace") if path.exists() else ""
        text = text[: text.rfind("\n") + 1] or ",".join(_HEADER) + "\n"  # without a last row that was cut short
        header, *rows = csv.reader(text.splitlines())
        if header != _HEADER:
            raise InputError(f"{path}:1: this is not a file of `rangr bench`: choose another --out")
        self.runs = [self._parse(line, row) for line, row in enumerate(rows, start=2) if row]
        path.write_text(text)

    def _parse(self, line: int, row: list[str]) -> BenchRun:
        try:
            return BenchRun(*(field.type(cell) for field, cell in zip(fields(BenchRun), row, strict=True)))  # type: ignore[operator]
        except ValueError:
            raise InputError(f"{self._path}:{line}: the row is damaged: delete it, and it is run again") from None

    def add(self, run: BenchRun) -> None:
        self.runs.append(run)
        with self._path.open("a") as file:
            write_csv(file, [astuple(run)])
