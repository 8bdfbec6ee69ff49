"""`rangr import`."""

import argparse
import sys

from rangr import units
from rangr.cli.arguments import Commands, add_command, add_csv_options, csv_options, quantity
from rangr.cli.running import warn
from rangr.errors import InputError, printable
from rangr.manifests.writer import to_yaml
from rangr.tabular.reader import read_sheet

_CONTENTS = {
    "demands": "CSV of baseStation, app, cpu, bandwidth, maxLatency, utility; also name, batch, offloadCost, count",
    "sites": "CSV of id or name, latitude, longitude; also kind, and for OENs cpu, storage, operatingCost, nodeName",
    "links": "CSV of from, to; also name, bandwidth, latency, bidirectional",
    "topology": "GraphML or GML, whose nodes become switches",
}


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "import", "turn CSV, GraphML and GML files into manifests", run)
    parser.add_argument("files", nargs="*", metavar="FILE", help="of any kind below, told by its content")
    parser.add_argument("-f", "--filename", action="append", default=[], metavar="FILE", help="the same")
    for content, form in _CONTENTS.items():
        parser.add_argument(f"--{content}", action="append", default=[], metavar="FILE", help=form)
    parser.add_argument(
        "--batch", default="demands", metavar="NAME", help="batches are NAME-0, NAME-1, ... (default: demands)"
    )
    parser.add_argument(
        "--bandwidth",
        type=quantity(units.BANDWIDTH),
        default="10Gbps",
        help="of links that give none (default: 10Gbps)",
    )
    parser.add_argument(
        "--latency", type=quantity(units.LATENCY), default="1ms", help="of links of unknown length (default: 1ms)"
    )
    parser.add_argument("--starter", action="store_true", help="add stand-ins for all else that a plan needs")
    add_csv_options(parser)


def run(given: argparse.Namespace) -> int:
    from rangr.importing.importer import Settings, content_of, import_sources

    settings = Settings(csv_options(given), given.batch, given.bandwidth, given.latency, given.starter)
    sources = {content: [read_sheet(path, settings.csv) for path in getattr(given, content)] for content in _CONTENTS}
    for source in (read_sheet(path, settings.csv) for path in (*given.files, *given.filename)):
        sources[content_of(source)].append(source)
    if not any(sources.values()):
        raise InputError("name a file to import; `rangr import --help` says which kinds")
    objects, notes = import_sources(sources, settings)
    for note in notes:
        warn(printable(note))
    sys.stdout.write(to_yaml(objects, compact=True))
    return 0
