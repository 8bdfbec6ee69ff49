"""The `rangr-operator` command."""

import argparse
import ctypes
import gc
import logging
import os
import re
import sys
from collections.abc import Sequence

from rangr.base.errors import InputError
from rangr.cli.arguments import add_version, duration, namespace_name
from rangr.model.resources.fields import ENDPOINT_NAME
from rangr_operator.runtime import stopping

_M_ARENA_MAX = -8  # from malloc.h


def address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"\[?([^\[\]]*?)\]?:([0-9]{1,5})", text)
    if not match or int(match[2]) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:8080 or :8080")
    return match[1], int(match[2])


def named(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (value and re.fullmatch(ENDPOINT_NAME, name)):
        raise argparse.ArgumentTypeError("write NAME=VALUE, with a name of letters, digits, '-', '_' and '.'")
    return name, value


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rangr-operator",
        description="Plans each namespace's edge network and keeps its workloads and statuses in step. "
        "It finds its cluster as kubectl does.",
    )
    add_version(parser)
    help_text = "serve only these namespaces, under a Lease of their own (default: all)"
    parser.add_argument(
        "-n", "--namespace", action="extend", nargs="+", default=[], type=namespace_name, metavar="NS", help=help_text
    )
    for name, default, pages in (("metrics", ":8080", "/metrics"), ("health", ":8081", "/healthz and /readyz")):
        help_text = f"where to serve {pages} (default: {default})"
        parser.add_argument(f"--{name}-address", type=address, default=default, metavar="HOST:PORT", help=help_text)
    help_text = "write only while holding the Lease (default: yes)"
    parser.add_argument("--leader-elect", action=argparse.BooleanOptionalAction, default=True, help=help_text)
    help_text = "how often to look for missed changes (default: 60s)"
    parser.add_argument("--resync", type=duration, default="60s", help=help_text)
    for flag, value, help_text in (
        ("--endpoint", "URL", "a Prometheus or an NRF that resources may name; it calls no other"),
        ("--endpoint-ca", "FILE", "the only CA to trust for that endpoint"),
        ("--endpoint-token", "FILE", "a bearer token for that endpoint, read anew for each request"),
    ):
        parser.add_argument(flag, action="append", default=[], type=named, metavar=f"NAME={value}", help=help_text)
    parser.add_argument("-v", "--verbose", action="store_true", help="log every watch event and retry")
    return parser


def _share_one_heap() -> None:
    """Makes all threads use one heap. glibc gives each its own, and what one frees is then of no use to the others."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)


def main(arguments: Sequence[str] | None = None) -> int:
    given = parser().parse_args(arguments)
    stop = stopping.on_signals()
    logging.basicConfig(level="DEBUG" if given.verbose else "INFO", format="%(asctime)s %(levelname)-7s %(message)s")
    logging.getLogger("hpack").setLevel(logging.INFO)  # it would log tokens
    if not given.verbose:
        for noisy in ("kopf", "urllib3", "asyncio", "httpx"):
            logging.getLogger(noisy).setLevel(logging.CRITICAL)

    from rangr_operator.external.endpoints import endpoints_of
    from rangr_operator.kube.credentials import Credentials
    from rangr_operator.runtime.app import Operator, OperatorOptions

    # A large network is millions of objects without cycles; scanning them often would stall the Lease.
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
    _share_one_heap()
    # Each request of a small network would otherwise wait 5 ms, several times over, for one that is solving.
    sys.setswitchinterval(0.0005)
    namespaces = sorted(set(given.namespace))
    try:
        endpoints = endpoints_of(given.endpoint, given.endpoint_ca, given.endpoint_token)
        addresses = given.metrics_address, given.health_address
        options = OperatorOptions(namespaces, *addresses, given.leader_elect, max(1, given.resync), endpoints)
        Operator(Credentials(), options, stop).run()
    except InputError as error:
        print(f"rangr-operator: {error}", file=sys.stderr)
        return 2
    # The Lease is released. A solver in compiled code cannot be interrupted, and need not be waited for.
    logging.shutdown()
    os._exit(0)
