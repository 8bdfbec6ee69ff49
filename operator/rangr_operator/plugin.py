"""The `kubectl rangr` plugin. It only reads, and does so with the user's own credentials."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from rangr.analysis.view import View
from rangr.base.errors import InputError
from rangr.cli import questions
from rangr.cli.arguments import add_version, namespace_name
from rangr.cli.running import run
from rangr_operator.kube.api import ApiError
from rangr_operator.kube.credentials import Credentials
from rangr_operator.runtime.live_view import LiveView


class Cluster:
    """The source of the commands' views: a live network, where `rangr` has files."""

    change_flags: tuple[str, ...] = ("-f", "--filename")

    def __init__(self) -> None:
        self._live: LiveView | None = None

    def add_arguments(self, parser: argparse.ArgumentParser, default: object = argparse.SUPPRESS) -> None:
        """Adds the flags that choose the cluster. They may precede the command, whose parser must not reset them."""
        parser.add_argument("-n", "--namespace", type=namespace_name, default=default, help="default: the context's")
        parser.add_argument("--context", default=default, help="the kubeconfig context to use")
        help_text = "default: $KUBECONFIG, else ~/.kube/config"
        parser.add_argument("--kubeconfig", default=default, metavar="FILE", help=help_text)

    def view(self, given: argparse.Namespace, may_be_empty: bool = False) -> View:
        if self._live is None:
            credentials = Credentials(given.kubeconfig, given.context)
            kubeconfig = Path(given.kubeconfig).absolute() if given.kubeconfig else None
            chosen = {"kubeconfig": kubeconfig, "context": given.context}
            flags = tuple(f"--{name}={value}" for name, value in chosen.items() if value)
            self._live = LiveView(credentials, given.namespace or credentials.namespace, flags)
        try:
            return self._live.read(may_be_empty)
        except ApiError as error:
            message = "RanGr's CRDs are not installed in this cluster" if error.status == 404 else str(error)
            raise InputError(message) from None


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="kubectl rangr",
        description="Shows what RanGr did with a live network, why, and what a change would do. It writes nothing.",
        epilog="Each command also works on files, as `rangr COMMAND -f PATH`.",
    )
    add_version(parser)
    cluster = Cluster()
    cluster.add_arguments(parser, default=None)
    questions.add_to(parser.add_subparsers(metavar="COMMAND"), cluster)
    return run(parser, arguments)
