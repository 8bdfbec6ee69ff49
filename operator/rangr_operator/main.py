"""The `rangr-operator` command."""

import argparse
import gc
import logging
import os
import re
import signal
import sys
import threading
from collections.abc import Sequence

from rangr.cli.arguments import add_version, duration, namespace_name
from rangr.errors import InputError


def address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"\[?([^\[\]]*?)\]?:([0-9]{1,5})", text)
    if not match or int(match[2]) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:8080 or :8080")
    return match[1], int(match[2])


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rangr-operator",
        description="Plans each namespace's edge network and keeps its workloads and statuses in step. "
        "It finds its cluster as kubectl does.",
    )
    add_version(parser)
    parser.add_argument(
        "-n",
        "--namespace",
        action="extend",
        nargs="+",
        default=[],
        type=namespace_name,
        metavar="NS",
        help="serve only these namespaces, under a Lease of their own (default: all)",
    )
    for name, default, pages in (("metrics", ":8080", "/metrics"), ("health", ":8081", "/healthz and /readyz")):
        help_text = f"where to serve {pages} (default: {default})"
        parser.add_argument(f"--{name}-address", type=address, default=default, metavar="HOST:PORT", help=help_text)
    parser.add_argument(
        "--leader-elect",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="write only while holding the Lease (default: yes)",
    )
    parser.add_argument(
        "--resync", type=duration, default="60s", help="how often to read everything again (default: 60s)"
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="log every watch event and retry")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    given = parser().parse_args(arguments)
    stop = threading.Event()
    for signal_number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(signal_number, lambda *_: threading.Thread(target=stop.set).start())
    logging.basicConfig(level="DEBUG" if given.verbose else "INFO", format="%(asctime)s %(levelname)-7s %(message)s")
    for noisy in () if given.verbose else ("kopf", "urllib3", "asyncio"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL)

    from rangr_operator.app import Operator, Options
    from rangr_operator.kube.credentials import Credentials

    # A large network is millions of objects without cycles; scanning them often would stall the Lease.
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
    namespaces = sorted(set(given.namespace))
    options = Options(namespaces, given.metrics_address, given.health_address, given.leader_elect, max(1, given.resync))
    try:
        Operator(Credentials(), options, stop).run()
    except InputError as error:
        print(f"rangr-operator: {error}", file=sys.stderr)
        return 2
    # The Lease is released. A solver in compiled code cannot be interrupted, and need not be waited for.
    logging.shutdown()
    os._exit(0)
