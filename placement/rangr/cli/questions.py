"""The commands `status`, `explain`, `diff`, `advise` and `ui`, on files and, as `kubectl rangr`, on a cluster."""

import argparse
import json
from collections.abc import Callable
from typing import Protocol

from rangr.analysis.view import View
from rangr.base.errors import InputError
from rangr.base.json_models import Json
from rangr.cli.arguments import Commands, add_command, add_output, percentage, whole
from rangr.cli.running import warn
from rangr.formats.manifests.loader import load_changes


class ViewSource(Protocol):
    """A source of the network and its plan: files or a cluster."""

    change_flags: tuple[str, ...]
    """The flags by which `diff` is given the manifests to try."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None: ...

    def view(self, given: argparse.Namespace, may_be_empty: bool = False) -> View:
        """Returns the current view, which is the very same object as last time if nothing has changed."""


Answer = Callable[[argparse.Namespace, ViewSource], int]


def add_to(commands: Commands, source: ViewSource) -> None:
    def add(name: str, summary: str, answer: Answer, details: str = "") -> argparse.ArgumentParser:
        parser = add_command(commands, name, summary, lambda given: answer(given, source), details)
        source.add_arguments(parser)
        if name != "ui":
            add_output(parser, "table", "json")
        return parser

    add("status", "show profit and gap, each OEN's use, the fullest links and rejections", _status)
    explain = add("explain", "show where a demand runs, or what stops it and what would admit it", _explain)
    explain.add_argument("demand", metavar="BATCH/DEMAND")
    details = "It writes nothing. Exit status 1 means differences."
    diff = add("diff", "show what a change or a failure would do", _diff, details)
    flags = source.change_flags
    diff.add_argument(*flags, dest="changes", action="append", default=[], metavar="PATH", help="manifests to try")
    diff.add_argument("--without", action="append", default=[], metavar="oen/NAME|link/NAME", help="a failure to try")
    advise = add("advise", "find the upgrade that earns most and the failure that costs most", _advise)
    about = "size of each upgrade (default: 50)"
    advise.add_argument("--grow", type=percentage, default=50, metavar="PERCENT", help=about)
    about = "upgrades, and failures, to try at most (default: 30)"
    advise.add_argument("--tries", type=whole(1, 10**6), default=30, metavar="N", help=about)
    ui = add("ui", "serve a read-only map on loopback", _ui)
    ui.add_argument("--port", type=whole(0, 65535), default=0, metavar="N", help="default: any free one")


def _view(given: argparse.Namespace, source: ViewSource, may_be_empty: bool = False) -> View:
    view = source.view(given, may_be_empty)
    if view.warning:
        warn(view.warning)
    return view


def _print(given: argparse.Namespace, answer: Json, for_people: Callable[[Json], None]) -> int:
    if given.output == "json":
        print(json.dumps(answer, indent=2))
    else:
        for_people(answer)
    return 0


def _status(given: argparse.Namespace, source: ViewSource) -> int:
    from rangr.analysis.reports.summary import summarise
    from rangr.analysis.reports.tables import print_summary

    return _print(given, summarise(_view(given, source)), print_summary)


def _explain(given: argparse.Namespace, source: ViewSource) -> int:
    from rangr.analysis.insight.explain import Explainer, find_demand
    from rangr.analysis.reports.answers import print_explanation

    view = _view(given, source)
    demand = find_demand(view.problem, given.demand)
    return _print(given, Explainer(view, demand).explain(demand), print_explanation)


def _diff(given: argparse.Namespace, source: ViewSource) -> int:
    from rangr.analysis.insight.whatif import what_if
    from rangr.analysis.reports.answers import print_diff
    from rangr.model.resources.kinds import KINDS

    if not (given.changes or given.without):
        raise InputError(f"say what to try: {source.change_flags[0]} PATH, or --without oen/NAME or link/NAME")
    changes = load_changes(given.changes, given.namespace)
    if given.changes and not any(changes.of(kind) for kind in KINDS.values()):
        raise InputError(f"{', '.join(given.changes)}: no RanGr object of this namespace found")
    given.namespace = changes.namespace  # as in kubectl, the files may name it
    answer = what_if(_view(given, source, may_be_empty=True), changes, given.without)
    for warning in answer["warnings"]:
        warn(warning)
    _print(given, answer, print_diff)
    return 1 if answer["differs"] else 0


def _advise(given: argparse.Namespace, source: ViewSource) -> int:
    from rangr.analysis.insight.advice import advise
    from rangr.analysis.reports.answers import print_advice
    from rangr.analysis.reports.terminal import track

    answer = advise(_view(given, source), given.grow, given.tries, lambda trials: track(trials, "re-planning"))
    return _print(given, answer, print_advice)


def _ui(given: argparse.Namespace, source: ViewSource) -> int:
    from rangr.analysis.map.server import MapServer

    _view(given, source)
    with MapServer(given.port, lambda: source.view(given)) as server:
        print(f"The map is at {server.url} until you press Ctrl-C.", flush=True)
        server.serve_forever()
    return 0
