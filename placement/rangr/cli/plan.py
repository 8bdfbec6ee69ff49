"""`rangr plan`."""

import argparse
import sys

from rangr.cli.arguments import Commands, add_command, add_files, add_output, add_solver_options
from rangr.cli.offline import read_request
from rangr.manifests.writer import to_yaml
from rangr.planner import make_plan
from rangr.workloads.builder import manifests_of


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "plan", "plan a network and print the result", run)
    add_files(parser)
    add_solver_options(parser)
    parser.add_argument("--previous", metavar="PLAN.json", help="the running plan, to change as little as pays")
    add_output(parser, "table", "json", "yaml", "manifests")


def run(given: argparse.Namespace) -> int:
    resources, request = read_request(given, given.previous)
    plan = make_plan(request)
    if given.output == "json":
        print(plan.to_json())
    elif given.output == "yaml":
        sys.stdout.write(to_yaml([plan.as_json()], compact=True))
    elif given.output == "manifests":
        sys.stdout.write(to_yaml(manifests_of(resources, request.problem, plan)))
    else:
        from rangr.reports.tables import print_summary

        print_summary(request.problem, plan)
    return 0
