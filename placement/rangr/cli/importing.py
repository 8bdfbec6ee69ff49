"""The command `rangr import`."""

import argparse
import sys
from dataclasses import replace

from rangr.base import units
from rangr.base.errors import InputError
from rangr.base.progress import report
from rangr.cli.arguments import Commands, add_command, add_csv_options, csv_options, percentage, quantity
from rangr.cli.progress import showing_progress
from rangr.cli.running import warn
from rangr.formats.importing.profiles import PROFILES
from rangr.formats.manifests.writer import to_yaml

_CONTENTS = {
    "demands": "a table of baseStation, app, cpu, bandwidth, maxLatency, utility; also name, batch, offloadCost, count",
    "sites": "a table of latitude, longitude; also id, name, kind, and for OENs cpu, storage, operatingCost, nodeName",
    "links": "a table of from, to; also name, bandwidth, latency, distance, bidirectional",
    "topology": "GraphML, GML, SNDlib or an edge list, whose nodes become switches",
}
_DETAILS = (
    "Tables may be CSV, xlsx or GeoJSON. Try: rangr import masts.csv --load 150 | rangr plan -f - --report map.html"
)


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "import", "turn mast lists, topologies and tables into manifests", run, _DETAILS)
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="of any kind below, told by its content")
    add("-f", "--filename", action="append", default=[], metavar="FILE", help="the same")
    for content, form in _CONTENTS.items():
        add(f"--{content}", action="append", default=[], metavar="FILE", help=form)
    for flag, form, about in (
        ("--column", "FIELD=HEADER", "the column or attribute that holds a field; FIELD= passes its usual one over"),
        ("--unit", "FIELD=UNIT", "of a field's bare numbers, such as bandwidth=Mbps"),
    ):
        add(flag, action="append", default=[], type=_assignment, metavar=form, help=about)
    add_csv_options(parser)
    add("--batch", default="demands", metavar="NAME", help="batches are NAME-0, NAME-1, ... (default: demands)")
    bandwidth, latency = quantity(units.BANDWIDTH), quantity(units.LATENCY)
    add("--bandwidth", type=bandwidth, default="10Gbps", help="of links that give none (default: 10Gbps)")
    add("--latency", type=latency, default="1ms", help="of links of unknown length (default: 1ms)")
    add("--two-way", action="store_true", help="let traffic flow both ways in a directed graph")
    add("--keep-strays", action="store_true", help="trust positions at 0,0 or far from all others")
    made_up = parser.add_argument_group("stand-ins")
    add = made_up.add_argument
    add("--starter", action="store_true", help="add all else that a plan needs, but for demands")
    add("--load", type=percentage, metavar="PERCENT", help="add demands too, for this share of the OENs' CPU")
    add("--profile", choices=PROFILES, help="the kinds of those demands (default: city)")
    weighing = made_up.add_mutually_exclusive_group()
    weighing.add_argument("--weight", metavar="HEADER", help="share them out by this column of the sites")
    weighing.add_argument("--users", action="append", default=[], metavar="FILE", help="or by users' positions")


def _assignment(text: str) -> tuple[str, str]:
    field, is_given, value = text.partition("=")
    if not is_given:
        raise argparse.ArgumentTypeError(f"{text!r} has no =, as in latitude=Northing")
    return field.strip(), value.strip()


def run(given: argparse.Namespace) -> int:
    from rangr.formats.importing.importer import ImportSettings, import_files

    files: list[tuple[str, str | None]] = [(path, kind) for kind in _CONTENTS for path in getattr(given, kind)]
    files += [(path, None) for path in (*given.files, *given.filename)]
    if not files:
        raise InputError("name a file to import; `rangr import --help` says which kinds")
    for flag in ("profile", "weight", "users"):
        if getattr(given, flag) and given.load is None:
            raise InputError(f"--{flag} is about stand-in demands: ask for those with --load, such as --load 150")
    columns = dict(given.column) | ({"weight": given.weight} if given.weight else {})
    csv = replace(csv_options(given), columns=columns, units=dict(given.unit))
    names = ("batch", "bandwidth", "latency", "two_way", "keep_strays", "starter", "load")
    settings = ImportSettings(csv, profile=given.profile or "city", **{name: getattr(given, name) for name in names})
    with showing_progress():
        objects, notes = import_files([*files, *((path, "users") for path in given.users)], settings)
        report("Writing")
        text = to_yaml(objects, compact=True)
    for note in notes:
        warn(note)
    sys.stdout.write(text)
    return 0
