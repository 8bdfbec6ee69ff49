"""`rangr-exporter`: counts sessions by tracking area and DNN, from the UEs that Open5GS's AMF lists at /ue-info."""

import argparse
import logging
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from prometheus_client import CollectorRegistry
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from rangr.base.errors import InputError
from rangr.base.json_models import Json
from rangr.cli.arguments import add_version
from rangr.model.steering import SteeringKey
from rangr_operator.external.endpoints import Caller, Endpoint, EndpointError, validated
from rangr_operator.main import address
from rangr_operator.runtime import probes, stopping

_PAGE_SIZE = 100  # the most that the AMF gives
_MOST_PAGES = 100_000
_SECONDS = 5

log = logging.getLogger(__name__)


class SessionCollector(Collector):
    """A Prometheus collector that asks the AMF at each scrape. It exports no subscriber's identity."""

    def __init__(self, amf: Endpoint) -> None:
        self._caller = Caller(amf)
        self._lock = threading.Lock()
        self._seen: set[SteeringKey] = set()

    def collect(self) -> Iterator[GaugeMetricFamily]:
        sessions = GaugeMetricFamily("edge_sessions", "PDU sessions by tracking area and DNN.", labels=("tac", "dnn"))
        with self._lock:
            try:
                counts, is_up = self._count(), True
            except (EndpointError, LookupError, TypeError, ValueError, AttributeError) as error:
                cause = error if isinstance(error, EndpointError) else f"unexpected form: {error!r}"
                log.warning("/ue-info: %s", cause)
                is_up = False
            else:
                # A steering key whose last session has ended stays at 0: RanGr takes an empty answer for a fault.
                self._seen.update(counts)
                for key in sorted(self._seen):
                    sessions.add_metric((str(key.tac), key.dnn), counts[key])
        yield sessions
        yield GaugeMetricFamily("edge_sessions_up", "1 if the AMF listed all its UEs.", value=is_up)

    def _count(self) -> Counter[SteeringKey]:
        """Counts each UE's sessions once. A UE may be on two pages, if others come and go between the requests."""
        keys_by_ue = {ue.get("supi") or number: list(_sessions_of(ue)) for number, ue in enumerate(self._ues())}
        return Counter(key for keys in keys_by_ue.values() for key in keys)

    def _ues(self) -> Iterator[Json]:
        for page in range(_MOST_PAGES):
            reply = self._caller.call("GET", "/ue-info", _SECONDS, page=page, page_size=_PAGE_SIZE)
            if reply.status != 200:
                raise EndpointError(f"{reply.error_text()}; Open5GS has this page from 2.7.7")
            if reply.body["pager"].get("truncated"):
                raise EndpointError("the AMF ran out of memory, and listed only some UEs")
            yield from reply.body["items"]
            if "next" not in reply.body["pager"]:
                return
        raise EndpointError("the pages do not end")


def _sessions_of(ue: Json) -> Iterator[SteeringKey]:
    """Yields the key of each live session. The AMF also lists deregistered UEs, and sessions being released."""
    if ue.get("mm_state") == "deregistered":
        return
    for session in ue["pdu_sessions"]:
        if "dnn" in session and not (session.get("n1_released") and session.get("n2_released")):
            yield SteeringKey(int(ue["location"]["nr_tai"]["tac"]), session["dnn"].lower())


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="rangr-exporter",
        description="Serves edge_sessions{tac, dnn} to Prometheus, from the /ue-info of an Open5GS AMF.",
    )
    add_version(parser)
    parser.add_argument("--amf", required=True, metavar="URL", help="its metrics server, such as http://amf:9090")
    parser.add_argument("--ca", type=Path, metavar="FILE", help="trust only this CA")
    parser.add_argument("--token", type=Path, metavar="FILE", help="send this bearer token")
    help_text = "of /metrics (default: :8080)"
    parser.add_argument("--metrics-address", type=address, default=":8080", metavar="HOST:PORT", help=help_text)
    given = parser.parse_args(arguments)
    stop = stopping.on_signals()
    logging.basicConfig(format="%(asctime)s %(levelname)-7s %(message)s")
    try:
        amf = Endpoint("the AMF", given.amf.removesuffix("/ue-info"), given.ca, given.token)
        registry = CollectorRegistry()
        registry.register(SessionCollector(validated(amf, "--amf")))
        probes.serve(given.metrics_address, {"/metrics": probes.metrics_page(registry)})
    except InputError as error:
        print(f"rangr-exporter: {error}", file=sys.stderr)
        return 2
    stopping.wait_for(stop)
    return 0
