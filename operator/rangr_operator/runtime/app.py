"""Puts the operator's threads together and takes them down in the right order."""

import logging
import math
import socket
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from rangr.base.names import digest
from rangr_operator.external.endpoints import Endpoint
from rangr_operator.external.nrf.steerers import Steerers
from rangr_operator.kube.api import DEPLOYMENTS, LIMIT_RANGES, NODES, PODS, QUOTAS, SERVICES, Api
from rangr_operator.kube.contact import Contact
from rangr_operator.kube.credentials import Credentials
from rangr_operator.kube.election import Elector, Leadership
from rangr_operator.kube.watch import Watch
from rangr_operator.observe.foreign_pods import ForeignPods
from rangr_operator.observe.nodes import NodeDirectory
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.runtime import probes, stopping
from rangr_operator.runtime.dispatcher import Dispatcher
from rangr_operator.runtime.kopf_watches import KopfWatcher
from rangr_operator.runtime.worker import WorkerContext
from rangr_operator.state.workloads import SELECTOR

_SILENT_SECONDS = 120
_UNREACHABLE_SECONDS = 15
_POLICIES = (QUOTAS, LIMIT_RANGES)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OperatorOptions:
    namespaces: Sequence[str]
    metrics_address: probes.Address
    health_address: probes.Address
    leader_elect: bool
    resync_seconds: float
    endpoints: Mapping[str, Endpoint] = field(default_factory=dict)


def lease_name(namespaces: Sequence[str]) -> str:
    """Returns the name of the Lease for these namespaces. Each shard has its own."""
    return f"rangr-{digest(','.join(sorted(set(namespaces))))}" if namespaces else "rangr"


def _watches(namespaces: Sequence[str]) -> Iterator[Watch]:
    yield Watch(NODES)
    for namespace in namespaces or [""]:
        yield from (Watch(resource, namespace, SELECTOR) for resource in (DEPLOYMENTS, SERVICES, PODS))
        yield from (Watch(resource, namespace) for resource in _POLICIES)


class Operator:
    def __init__(self, credentials: Credentials, options: OperatorOptions, stop: threading.Event) -> None:
        self._options = options
        self._stop = stop
        self._leadership = leadership = Leadership(self._on_leadership_change)
        self._metrics = Metrics(lambda: leadership.term is not None, lease_name(options.namespaces))
        self._contact = contact = Contact()
        nodes = NodeDirectory(Api(credentials))
        foreign_pods = ForeignPods(Api(credentials), self._wake)
        steerers = Steerers(options.endpoints, leadership, self._wake)
        metrics, endpoints = self._metrics, options.endpoints
        context = WorkerContext(
            credentials, leadership, contact, nodes, foreign_pods, metrics, endpoints, steerers, stop
        )
        self._dispatcher = Dispatcher(context, options.namespaces)
        self._watcher = KopfWatcher(credentials, options.namespaces, self._dispatcher)
        jobs = {"watches": partial(self._watcher.run, stop)}
        jobs["resync"] = partial(self._dispatcher.run, options.resync_seconds)
        for watch in _watches(options.namespaces):
            # Roles of an earlier release lack the rights for the policies, and reconciles do without them.
            on_forbidden = partial(stop.wait, options.resync_seconds) if watch.resource in _POLICIES else None
            arguments = (Api(credentials, retry=False), self._dispatcher, stop, on_forbidden)
            jobs[f"{watch.resource.plural} {watch.namespace}".strip()] = partial(watch.run, *arguments)
        self._elector = None
        quick_api = Api(credentials, timeout=3, retry=False)
        if options.leader_elect:
            name, identity = lease_name(options.namespaces), f"{socket.gethostname()}_{uuid.uuid4().hex[:8]}"
            self._elector = Elector(quick_api, credentials.namespace, name, identity, leadership, contact)
            jobs["lease"] = partial(self._elector.run, stop)
        else:
            jobs["contact"] = partial(contact.probe, quick_api, stop)
        self._threads = [threading.Thread(target=job, name=name, daemon=True) for name, job in jobs.items()]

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
        stopping.wait_for(self._stop)
        self._hand_over()

    def _wake(self, namespace: str) -> None:
        self._dispatcher.wake(namespace)

    def _hand_over(self) -> None:
        if self._elector:
            self._threads[-1].join(3)  # the Lease's thread
        self._leadership.end()
        self._dispatcher.leadership_changed()
        if self._elector and self._leadership.wait_for_writes(2):
            self._elector.release()

    def _on_leadership_change(self) -> None:
        log.info("Leading" if self._leadership.term is not None else "No longer leading")
        self._dispatcher.leadership_changed()

    def why_dead(self) -> str | None:
        """Returns why the liveness probe fails, which is only for what a restart would cure: not for an API outage."""
        ticks = {"watches": self._watcher.last_tick} | ({"lease": self._elector.last_tick} if self._elector else {})
        for thread in self._threads:
            ended = thread.ident is not None and not thread.is_alive()
            if ended or time.monotonic() - ticks.get(thread.name, math.inf) > _SILENT_SECONDS:
                return f"the {thread.name} thread has stopped"
        stuck = self._dispatcher.stuck()
        return f"the reconcile of {stuck[0]} is stuck" if stuck else None

    def why_unready(self) -> str | None:
        if not self._watcher.watching:
            return "not watching yet: the API server does not answer, or the CRDs are not installed"
        if self._contact.silent_for > _UNREACHABLE_SECONDS:
            return "the Lease cannot be read" if self._elector else "the API server does not answer"
        return None
