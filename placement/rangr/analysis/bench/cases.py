"""The networks that the solvers are measured on: generated from every family, or read from a folder."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rangr.analysis.bench.evaluation import LOADS
from rangr.analysis.scenarios.classic import profit_at_no_cost
from rangr.analysis.scenarios.generator import CLASSIC, Scenario, generate
from rangr.analysis.scenarios.layouts import PAPER_SIZES
from rangr.base import units
from rangr.formats.manifests.loader import from_objects, load
from rangr.formats.tabular.files import read_sheet
from rangr.formats.tabular.reader import CsvOptions, SheetTable
from rangr.model.problem import Problem, build_problem

USUAL = ("paper", "thin", "mixed", "real")
UNUSUAL = ("crowds", "dear", "heavy", "catalogue", "whales", "tiers")
_TOPOLOGIES = ("topozoo/Abilene", "topozoo/Geant2012", "sndlib/nobel-eu", "sndlib/germany50")


class Case(NamedTuple):
    """A network to measure on, with the best profit that is known for it."""

    name: str
    problem: Problem
    best_known: float = 0
    profit_at_no_cost: float | None = None
    """For a problem that is about least cost, the profit if nothing cost anything."""

    @property
    def family(self) -> str:
        return self.name.partition("-")[0]

    def gap(self, profit: float, best: float) -> float:
        """Returns how far a profit is below the best, in percent of the best profit or of the least cost."""
        whole = best if self.profit_at_no_cost is None else self.profit_at_no_cost - best
        return 100 * (best - profit) / (whole or 1)


def scenarios() -> list[Scenario]:
    larger = ("medium", "large")
    return [
        *(Scenario(size=size, load=level) for size in PAPER_SIZES for level in LOADS),
        *(Scenario(family, size, level) for family in ("thin", "mixed") for size in PAPER_SIZES for level in (60, 200)),
        *(Scenario("real", load=level, topology=key) for key in _TOPOLOGIES for level in (60, 200)),
        *(Scenario(family, size, level) for family in (*UNUSUAL, "choked") for size in larger for level in (80, 150)),
        *(Scenario(family, size) for family in CLASSIC for size in larger),
    ]


def generated_case(scenario: Scenario, seed: int) -> Case:
    problem = build_problem(from_objects(generate(replace(scenario, seed=1000 * seed + int(scenario.load)))))
    if scenario.family not in CLASSIC:
        return Case(scenario.name, problem)
    no_cost = profit_at_no_cost(scenario.family, problem.demands)
    return Case(scenario.name, problem, profit_at_no_cost=units.from_money(no_cost))


def read_cases(folder: Path) -> list[Case]:
    cases = []
    for row in read_figures(folder / "reference.csv", "best_known", "published_optimum").rows:
        if "best_known" in row.cells:
            name, best = row.cells.get("case", ""), row.number("best_known")
            packed = folder / f"{name}.yaml.gz"
            path = packed if packed.exists() else folder / f"{name}.yaml"
            no_cost = best + row.number("published_optimum") if "published_optimum" in row.cells else None
            cases.append(Case(name, build_problem(load(path)), best, no_cost))
    return cases


def read_figures(path: Path, column: str, *optional: str) -> SheetTable:
    options, fields = CsvOptions(), dict.fromkeys(("case", column, *optional), ())
    return SheetTable(read_sheet(path, options), fields, ["case", column], options, ["case"])
