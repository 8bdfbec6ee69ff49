"""Writes the paper's three figures and its table of times, from the runs."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle
from pathlib import Path
from typing import Literal

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rangr.analysis.bench.evaluation import BenchRun
from rangr.analysis.scenarios.layouts import PAPER_SIZES
from rangr.formats.tabular.writer import write_csv
from rangr.model.resources.network import ALGORITHMS

_PALETTE = ("#1b6ca8", "#1b9e77", "#d95f02", "#7570b3", "#222222", "#e7298a")
_COLOURS: dict[str, str] = dict(zip(ALGORITHMS, cycle(_PALETTE)))
_LINES: dict[str, Literal[":", "--", "-"]] = {"small": ":", "medium": "--", "large": "-"}
_MEASURES: dict[str, Callable[[BenchRun], float]] = {
    "profit": lambda run: run.profit,
    "gap_percent": lambda run: 100 * (1 - run.profit / run.upper_bound) if run.upper_bound else 0,
    "cpu_percent": lambda run: run.cpu_percent,
    "local": lambda run: run.local,
    "milliseconds": lambda run: run.milliseconds,
}
_FIGURES = {
    "profit": ("profit.png", "Profit"),
    "cpu_percent": ("cpu.png", "CPU utilisation of the OENs (%)"),
    "local": ("local.png", "Demands served on OENs"),
}

Groups = dict[tuple[str, str], dict[int, list[BenchRun]]]
"""The runs by size and algorithm, and then by load."""


def mean_and_margin(values: Sequence[float]) -> tuple[float, float]:
    """Returns the mean, and half the width of its 95% confidence interval by Student's t."""
    freedom = len(values) - 1
    if not freedom:
        return values[0], math.nan
    # The expansion of t's quantile is within 1% from three degrees of freedom on.
    quantile = {1: 12.706, 2: 4.303}.get(freedom) or 1.96 + 2.372 / freedom + 2.822 / freedom**2 + 2.556 / freedom**3
    return statistics.fmean(values), quantile * statistics.stdev(values) / math.sqrt(len(values))


def write_report(runs: Iterable[BenchRun], folder: Path) -> str:
    """Writes summary.csv, tables.md and the figures, and returns the tables."""
    groups: Groups = defaultdict(lambda: defaultdict(list))
    sizes, algorithms = list(PAPER_SIZES), list(_COLOURS)
    for run in sorted(runs, key=lambda run: (sizes.index(run.size), algorithms.index(run.algorithm), run.load)):
        groups[run.size, run.algorithm][run.load].append(run)
    header = ("size", "algorithm", "load", "draws", *(name + end for name in _MEASURES for end in ("", "_ci95")))
    with (folder / "summary.csv").open("w") as file:
        write_csv(file, [header])
        for key, by_load in groups.items():
            write_csv(file, ((*key, load, len(draws), *_statistics(draws)) for load, draws in by_load.items()))
    for measure, (name, label) in _FIGURES.items():
        _draw(groups, measure, label, folder / name)
    tables = (
        f"Mean gap to the upper bound in percent, by load:\n\n{_table(groups, 'gap_percent')}\n\n"
        f"Mean solve time in milliseconds, by load:\n\n{_table(groups, 'milliseconds')}\n"
    )
    (folder / "tables.md").write_text(tables)
    return tables


def _statistics(runs: list[BenchRun]) -> list[float]:
    return [round(value, 3) for measure in _MEASURES.values() for value in mean_and_margin([*map(measure, runs)])]


def _table(groups: Groups, measure: str) -> str:
    loads = sorted({load for by_load in groups.values() for load in by_load})
    rows = [["Size", "Algorithm", *(f"{load}%" for load in loads)], ["---", "---", *["--:"] * len(loads)]]
    for key, by_load in groups.items():
        means = {load: f"{statistics.fmean(map(_MEASURES[measure], runs)):.1f}" for load, runs in by_load.items()}
        rows.append([*key, *(means.get(load, "") for load in loads)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _draw(groups: Groups, measure: str, label: str, path: Path) -> None:
    sizes = list(dict.fromkeys(size for size, _ in groups))
    sizes = sizes[-1:] if measure == "cpu_percent" else sizes  # the paper shows only the largest
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for (size, algorithm), by_load in groups.items():
        if size in sizes:
            points = [mean_and_margin([*map(_MEASURES[measure], runs)]) for runs in by_load.values()]
            means, margins = zip(*points, strict=True)
            colour, line = _COLOURS[algorithm], _LINES[size]
            axes.errorbar(list(by_load), means, margins, color=colour, linestyle=line, capsize=2, lw=1.3)
    legend = [Line2D([], [], color=_COLOURS[name], label=name) for name in dict.fromkeys(name for _, name in groups)]
    legend += [Line2D([], [], color="grey", linestyle=_LINES[size], label=size) for size in sizes]
    axes.legend(handles=legend, ncols=2, frameon=False, fontsize="small")
    axes.set(xlabel="Demands' CPU (% of the OENs')", ylabel=label)
    axes.grid(alpha=0.25)
    figure.savefig(path, dpi=100)
