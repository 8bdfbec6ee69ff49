"""Puts the operator's threads together and takes them down in the right order."""

import logging
import math
import socket
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rangr.names import digest
from rangr_operator import probes
from rangr_operator.dispatcher import Dispatcher
from rangr_operator.endpoints import Endpoint
from rangr_operator.kube.api import Api
from rangr_operator.kube.credentials import Credentials
from rangr_operator.kube.election import Elector, Leadership
from rangr_operator.observe.neighbours import Neighbours
from rangr_operator.observe.reading import NodeDirectory
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.steering.steerers import Steerers
from rangr_operator.watching import Watcher
from rangr_operator.worker import Shared

_SILENT_SECONDS = 120
_UNREACHABLE_SECONDS = 15

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Options:
    namespaces: Sequence[str]
    metrics_address: probes.Address
    health_address: probes.Address
    leader_elect: bool
    resync_seconds: float
    endpoints: Mapping[str, Endpoint] = field(default_factory=dict)


def lease_name(namespaces: Sequence[str]) -> str:
    """Each shard has its own."""
    return f"rangr-{digest(','.join(sorted(set(namespaces))))}" if namespaces else "rangr"


class Operator:
    def __init__(self, credentials: Credentials, options: Options, stop: threading.Event) -> None:
        self._options = options
        self._stop = stop
        self._leadership = leadership = Leadership(self._on_leadership_change)
        self._metrics = Metrics(lambda: leadership.term is not None)
        nodes = NodeDirectory(Api(credentials))
        neighbours = Neighbours(Api(credentials), self._wake)
        steerers = Steerers(options.endpoints, leadership, self._wake)
        self._dispatcher = Dispatcher(
            Shared(credentials, leadership, nodes, neighbours, self._metrics, options.endpoints, steerers, stop)
        )
        self._watcher = Watcher(credentials, options.namespaces, self._dispatcher)
        self._threads = [threading.Thread(target=self._watcher.run, args=(stop,), name="watches", daemon=True)]
        self._elector = None
        if options.leader_elect:
            api, identity = (Api(credentials, timeout=3, retry=False), f"{socket.gethostname()}_{uuid.uuid4().hex[:8]}")
            self._elector = Elector(api, credentials.namespace, lease_name(options.namespaces), identity, leadership)
            self._elector.on_answer = lambda silence: nodes.note_silence(silence, time.time())
            self._threads.append(threading.Thread(target=self._elector.run, args=(stop,), name="lease", daemon=True))

    def run(self) -> None:
        pages: defaultdict[probes.Address, dict[str, probes.Page]] = defaultdict(dict)
        pages[self._options.metrics_address]["/metrics"] = probes.metrics_page(self._metrics.registry)
        pages[self._options.health_address]["/healthz"] = probes.probe(self.why_dead)
        pages[self._options.health_address]["/readyz"] = probes.probe(self.why_unready)
        for address, served in pages.items():
            probes.serve(address, served)
        log.info("Watching %s", ", ".join(self._options.namespaces) or "all namespaces")
        if self._elector is None:
            self._leadership.extend(math.inf)
        for thread in self._threads:
            thread.start()
        while not self._stop.wait(self._options.resync_seconds):
            self._dispatcher.resync()
        self._hand_over()

    def _wake(self, namespace: str) -> None:
        self._dispatcher.workload_changed(namespace)

    def _hand_over(self) -> None:
        if self._elector:
            self._threads[-1].join(3)
        self._leadership.end()
        self._dispatcher.interrupt()
        if self._elector and self._leadership.wait_for_writes(2):
            self._elector.release()

    def _on_leadership_change(self) -> None:
        log.info("Leading" if self._leadership.term is not None else "No longer leading")
        self._dispatcher.interrupt()

    def why_dead(self) -> str | None:
        """Only what a restart would cure. An API server that is down is not among it."""
        turns = {"watches": self._watcher.last_turn} | ({"lease": self._elector.last_turn} if self._elector else {})
        for thread in self._threads:
            ended = thread.ident is not None and not thread.is_alive()
            if ended or time.monotonic() - turns[thread.name] > _SILENT_SECONDS:
                return f"the {thread.name} thread has stopped"
        stuck = self._dispatcher.stuck()
        return f"the pass over {stuck[0]} is stuck" if stuck else None

    def why_unready(self) -> str | None:
        if not self._watcher.watching:
            return "not watching yet: the API server does not answer, or the CRDs are not installed"
        if self._elector and time.monotonic() - self._elector.last_answer > _UNREACHABLE_SECONDS:
            return "the Lease cannot be read"
        return None
