"""The `rangr` command."""

import argparse
from collections.abc import Sequence

from rangr.cli import bench, generate, importing, plan, questions, replay, verify
from rangr.cli.arguments import add_version
from rangr.cli.offline import Files
from rangr.cli.running import run


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rangr",
        description="Plans a 5G operator's edge for profit, from the manifests that the operator reads.",
        epilog="Exit status: 0 done, 1 not feasible (verify) or different (diff), 2 bad input.",
    )
    add_version(parser)
    commands = parser.add_subparsers(metavar="COMMAND")
    plan.add_to(commands)
    verify.add_to(commands)
    questions.add_to(commands, Files())
    importing.add_to(commands)
    generate.add_to(commands)
    replay.add_to(commands)
    bench.add_to(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    return run(parser(), arguments, may_quit=arguments is None)
