"""The command `rangr verify`."""

import argparse

from rangr.base import units
from rangr.cli.arguments import Commands, add_command, add_files
from rangr.cli.offline import read_network
from rangr.formats.manifests.plan_files import read_plan
from rangr.model.accounting.usage import Usage
from rangr.verifier import find_violations

_MOST_SHOWN = 50


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "verify", "check a plan against every constraint", run)
    add_files(parser)
    parser.add_argument("--plan", required=True, metavar="PLAN.json", help="the plan, as JSON or YAML")


def run(given: argparse.Namespace) -> int:
    _, problem = read_network(given, given.plan)
    plan = read_plan(given.plan)
    violations = find_violations(problem, plan)
    if not violations:
        profit = units.from_money(Usage.of(problem, plan).totals.profit)
        print(f"The plan is feasible. Its profit is {units.format_money(profit)}.")
        return 0
    print("The plan is not feasible:")
    for violation in violations[:_MOST_SHOWN]:
        print(f"  {violation}")
    if len(violations) > _MOST_SHOWN:
        print(f"  ... and {len(violations) - _MOST_SHOWN} more")
    return 1
