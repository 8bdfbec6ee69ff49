"""The command `rangr bench`."""

import argparse
from pathlib import Path

from rangr.analysis.scenarios.layouts import PAPER_SIZES
from rangr.cli.arguments import Commands, add_command, duration, whole
from rangr.model.resources.network import ALGORITHMS

_TARGET_PARTS = ("quality", "curves", "steering", "speed", "scale", "knapsack")


def add_to(commands: Commands) -> None:
    details = "paper, the default, is the paper's evaluation, and can be resumed. targets measures RanGr's own."
    parser = add_command(commands, "bench", "run a benchmark", run, details)
    parser.add_argument("suite", nargs="?", choices=("paper", "targets"), default="paper")
    folder = Path("bench-results")
    parser.add_argument("--out", type=Path, default=folder, metavar="FOLDER", help=f"default: {folder}")
    add = parser.add_argument_group("paper").add_argument
    add("--draws", type=whole(1, 100_000), default=100, metavar="N", help="of each size and load (default: 100)")
    add("--sizes", nargs="+", choices=PAPER_SIZES, default=list(PAPER_SIZES))
    add("--loads", nargs="+", type=whole(1, 9999), metavar="PERCENT", help="default: 30 60 100 150 200 300")
    heuristics = [name for name in ALGORITHMS if name != "exact"]
    add("--algorithms", nargs="+", choices=ALGORITHMS, default=heuristics, help="default: all but exact")
    add("--time-limit", type=duration, default="10s", metavar="TIME", help="of exact (default: 10s)")
    add = parser.add_argument_group("targets").add_argument
    add("--only", nargs="+", choices=_TARGET_PARTS, help="default: all")
    add("--seed", type=whole(0, 10**6), default=1, metavar="N", help="of the generated cases")
    add("--refine", type=duration, default="10s", metavar="TIME", help="default: 10s")
    add("--cases", type=Path, metavar="FOLDER", help="NAME.yaml files and reference.csv (case, best_known)")
    add("--knapsack", type=Path, metavar="FOLDER", help="instances and optima.csv (case, optimum)")


def run(given: argparse.Namespace) -> int:
    if given.suite == "paper":
        _paper(given)
    else:
        _targets(given)
    return 0


def _paper(given: argparse.Namespace) -> None:
    from rangr.analysis.bench.evaluation import LOADS, Draw, RunLog, evaluate
    from rangr.analysis.bench.figures import write_report
    from rangr.analysis.reports.terminal import track

    given.out.mkdir(parents=True, exist_ok=True)
    log = RunLog(given.out / "runs.csv")
    loads = given.loads or LOADS
    draws = [Draw(size, load, seed) for seed in range(given.draws) for size in given.sizes for load in loads]
    done = {(result.draw, result.algorithm) for result in log.runs}
    missing = {draw: [name for name in given.algorithms if (draw, name) not in done] for draw in draws}
    for draw in track([draw for draw, names in missing.items() if names], "draws"):
        for result in evaluate(draw, missing[draw], given.time_limit):
            log.add(result)
    wanted = (result for result in log.runs if result.draw in missing and result.algorithm in given.algorithms)
    print(write_report(wanted, given.out))
    print(f"The runs, their summary and the figures are in {given.out}.")


def _targets(given: argparse.Namespace) -> None:
    from rangr.analysis.bench.targets import PARTS, Settings

    settings = Settings(given.seed, given.refine, given.cases, given.knapsack, given.out)
    print("| What | Measured | Target |\n|---|---|---|")
    for name in given.only or PARTS:
        for line in list(PARTS[name](settings)):
            print(f"| {' | '.join(line)} |", flush=True)
