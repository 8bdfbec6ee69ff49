"""The command `rangr generate`."""

import argparse
import json
import sys

from rangr.analysis.scenarios.generator import CLASSIC, FAMILIES, Scenario, generate
from rangr.analysis.scenarios.layouts import PAPER_SIZES
from rangr.base import units
from rangr.base.errors import InputError
from rangr.cli.arguments import Commands, add_command, add_output, percentage, quantity, whole
from rangr.formats.manifests.writer import to_yaml

_SHAPE_OPTIONS = {"metro": {"oens"}, "real": {"oens", "topology"}}
_NETWORK_OPTIONS = ("load", "trunk_bandwidth", "stations_per_area")  # the classic problems take none of these


def add_to(commands: Commands) -> None:
    details = " ".join(f"{name}: {family.about}." for name, family in FAMILIES.items())
    parser = add_command(commands, "generate", "print a seeded network as manifests", run, details)
    parser.add_argument("family", nargs="?", choices=FAMILIES, help="default: paper, or what the options imply")
    parser.add_argument("--size", choices=PAPER_SIZES, help="of all but metro and real (default: small)")
    parser.add_argument("--oens", type=whole(1, 10_000), metavar="N", help="of metro (default: 50) and real")
    parser.add_argument("--topology", metavar="KEY", help="of real, such as topozoo/Abilene or sndlib/germany50")
    parser.add_argument("--load", type=percentage, help="demands' CPU in percent of the OENs' (default: 100)")
    parser.add_argument("--trunk-bandwidth", type=quantity(units.BANDWIDTH), metavar="RATE", help="between switches")
    about = "add steering, with tracking areas this large"
    parser.add_argument("--stations-per-area", type=whole(1, 1000), metavar="N", help=about)
    parser.add_argument("--seed", type=whole(0, 2**31 - 1), default=0, metavar="N", help="default: 0")
    add_output(parser, "yaml", "json")


def run(given: argparse.Namespace) -> int:
    family = given.family or ("real" if given.topology else "metro" if given.oens else "paper")
    shape = {name: value for name in ("size", "oens", "topology") if (value := getattr(given, name))}
    options = {name: value for name in _NETWORK_OPTIONS if (value := getattr(given, name)) is not None}
    misplaced = sorted(shape.keys() - _SHAPE_OPTIONS.get(family, {"size"}))
    if family in CLASSIC:
        misplaced += options
    if misplaced:
        raise InputError(f"--{misplaced[0].replace('_', '-')} does not apply to the family {family}")
    objects = generate(Scenario(family, seed=given.seed, **options, **shape))
    if given.output == "json":
        sys.stdout.writelines(json.dumps(body, separators=(",", ":")) + "\n" for body in objects)
    else:
        sys.stdout.write(to_yaml(objects, compact=True))
    return 0
