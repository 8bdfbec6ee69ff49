"""The command `rangr plan`."""

import argparse
import sys
from itertools import chain
from pathlib import Path

from rangr.analysis.reports.export import assignment_rows
from rangr.analysis.reports.summary import summarise
from rangr.cli.arguments import Commands, add_command, add_files, add_output, add_solver_options
from rangr.cli.offline import read_request, view_of
from rangr.cli.progress import showing_progress
from rangr.formats.manifests.writer import to_yaml
from rangr.formats.tabular.writer import write_csv
from rangr.model.workloads.builder import manifests_of
from rangr.solvers.planner import make_plan


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "plan", "plan a network and print the result", run)
    add_files(parser)
    add_solver_options(parser)
    parser.add_argument("--previous", metavar="PLAN.json", help="the running plan, to change as little as pays")
    about = "also write the map, as one file that works offline"
    parser.add_argument("--report", type=Path, metavar="FILE.html", help=about)
    add_output(parser, "table", "json", "yaml", "csv", "manifests")


def run(given: argparse.Namespace) -> int:
    with showing_progress():
        resources, request = read_request(given, given.previous)
        plan = make_plan(request)
    if given.report:
        from rangr.analysis.map.page import report_page

        given.report.write_text(report_page(view_of(resources, request, plan)), encoding="utf-8")
    if given.output == "json":
        sys.stdout.writelines(chain(plan.json_pieces(), "\n"))
    elif given.output == "yaml":
        sys.stdout.write(to_yaml([plan.as_json()], compact=True))
    elif given.output == "csv":
        write_csv(sys.stdout, assignment_rows(request.problem, plan))
    elif given.output == "manifests":
        sys.stdout.write(to_yaml(manifests_of(resources, request.problem, plan)))
    else:
        from rangr.analysis.reports.tables import print_summary

        print_summary(summarise(view_of(resources, request, plan)))
    return 0
