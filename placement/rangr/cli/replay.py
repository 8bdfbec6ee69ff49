"""The command `rangr replay`."""

import argparse
import json
from dataclasses import astuple, fields
from pathlib import Path
from typing import get_args

from rangr.analysis.replay.curve import SYNTHETIC_DAY, CurveOptions, problems_along, read_curve
from rangr.analysis.replay.day import Sample, replay, totals
from rangr.cli import arguments
from rangr.cli.offline import read_request
from rangr.cli.running import warn
from rangr.formats.tabular.times import DateOrder
from rangr.formats.tabular.writer import write_csv

_TITLES = {
    "meanProfit": "Mean profit",
    "disturbed": "Demands moved or dropped",
    "moved": "  moved",
    "dropped": "  dropped",
    "oenSwitches": "OENs switched on or off",
    "replicaChanges": "Replicas added or removed",
    "meanActiveOens": "Mean OENs on",
    "meanUpfReplicas": "Mean UPF replicas",
}


def add_to(commands: arguments.Commands) -> None:
    summary = "run a network through a day of load, with stable planning beside planning from scratch"
    parser = arguments.add_command(commands, "replay", summary, run, "The manifests' demands are those of the peak.")
    arguments.add_files(parser)
    parser.add_argument("--curve", metavar="FILE", help="times, and load by district (default: a synthetic day)")
    parser.add_argument("--dates", choices=get_args(DateOrder), help="for a curve whose dates do not tell")
    parser.add_argument("--as-is", action="store_true", help="take loads above 2 as multiples, and do not scale them")
    parser.add_argument("--column", action="append", default=[], metavar="NAME", help="use only this district's load")
    about = "scale the demands to this share of the OENs' CPU"
    parser.add_argument("--peak-load", type=arguments.percentage, metavar="PERCENT", help=about)
    about = "demands that are drawn anew at each step (default: 5)"
    parser.add_argument("--turnover", type=arguments.percentage, default=5, metavar="PERCENT", help=about)
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="write replay.csv and replay.png here")
    arguments.add_solver_options(parser)
    arguments.add_csv_options(parser)
    arguments.add_output(parser, "table", "json")


def run(given: argparse.Namespace) -> int:
    from rangr.analysis.reports.terminal import show, table, track

    options = CurveOptions(arguments.csv_options(given), given.column, given.dates, given.as_is)
    curve = read_curve(given.curve, options, warn) if given.curve else read_curve(SYNTHETIC_DAY, options)
    _, request = read_request(given)
    if given.out:
        given.out.mkdir(parents=True, exist_ok=True)
    problems = problems_along(request.problem, curve, given.peak_load, given.turnover, request.seed)
    steps = zip((moment.minute for moment in curve), problems, strict=True)
    samples = list(replay(request, track(steps, "replay", len(curve))))
    if given.out:
        _save(samples, given.out)
    sums = totals(samples)
    if given.output == "json":
        print(json.dumps(sums))
        return 0
    stable, scratch = (mode | {"disturbed": mode["moved"] + mode["dropped"]} for mode in sums.values())
    rows = [
        (title, f"{stable[key]:,}", f"{scratch[key]:,}", f"{stable[key] / scratch[key]:.1%}" if scratch[key] else "")
        for key, title in _TITLES.items()
    ]
    loads = [sample.load_percent for sample in samples]
    hint = "--out FOLDER adds a plot of the day."
    show(
        f"{len(curve)} steps, with the load from {min(loads):.0f}% to {max(loads):.0f}% of the OENs' CPU",
        table(("", ">STABLE", ">FROM SCRATCH", ">RATIO"), rows),
        f"Each step is in {given.out / 'replay.csv'} and replay.png." if given.out else hint,
    )
    return 0


def _save(samples: list[Sample], folder: Path) -> None:
    from rangr.analysis.replay.chart import draw_day

    with (folder / "replay.csv").open("w") as file:
        write_csv(file, [[field.name for field in fields(Sample)], *map(astuple, samples)])
    draw_day(samples, folder / "replay.png")
