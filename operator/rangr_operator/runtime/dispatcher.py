"""Hands each change to its namespace's worker, so that no network waits for another. Only a leader has workers."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rangr.base.json_models import Json
from rangr.model.resources.kinds import KINDS, NETWORK
from rangr_operator.kube.api import METADATA_LIST, NODES, Api, ApiError, Resource
from rangr_operator.runtime.worker import Worker, WorkerContext

_SPECS = {kind.plural: kind for kind in KINDS.values()}

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, context: WorkerContext, namespaces: Sequence[str]) -> None:
        self._context = context
        self._namespaces = namespaces
        self._api = Api(context.credentials, retry=False)
        self._lock = threading.Lock()
        self._workers: dict[str, Worker] = {}
        self._signal = threading.Condition()
        self._unsearched: set[str] = set()
        """The kinds that may have objects in a namespace without a worker."""
        self._retry_delay = 0.0

    def changed(self, plural: str, body: Json, is_gone: bool) -> None:
        metadata = body["metadata"]
        if self._context.leadership.term is None:
            return
        if plural == NODES.plural:
            if self._context.nodes.note(body, is_gone):
                for recipient in self._all_workers():
                    recipient.node_changed(metadata["name"])
        elif plural in _SPECS:
            with self._lock:
                self._worker_of(metadata["namespace"]).spec_changed(plural, body, is_gone)
        elif worker := self._workers.get(metadata["namespace"]):
            worker.other_changed(plural, body, is_gone)

    def wake(self, namespace: str) -> None:
        if worker := self._workers.get(namespace):
            worker.wake_soon()

    def missed(self, plural: str) -> None:
        if plural == NODES.plural:
            self._context.nodes.invalidate()
        for worker in self._all_workers():
            worker.invalidate(plural)
        self._search({plural} & _SPECS.keys())

    def leadership_changed(self) -> None:
        self._context.nodes.invalidate()
        for worker in self._all_workers():
            worker.interrupt()
        self._search(set(_SPECS))

    def stuck(self) -> list[str]:
        return [worker.namespace for worker in self._all_workers() if worker.is_stuck or not worker.thread.is_alive()]

    def run(self, resync_seconds: float) -> None:
        """Finds the namespaces that need a worker, and now and then the changes that no watch delivered."""
        resync_at = time.monotonic() + resync_seconds
        while not self._context.stop.is_set():
            with self._signal:
                self._signal.wait_for(lambda: self._unsearched, resync_at - time.monotonic())
                plurals, self._unsearched = self._unsearched, set()
            if is_due := time.monotonic() >= resync_at:
                resync_at = time.monotonic() + resync_seconds
            if self._context.leadership.term is not None:
                self._start_workers(plurals | {NETWORK.plural})
                if is_due:
                    self._resync()
            self._context.stop.wait(self._retry_delay)
            self._retry_delay = 0

    @contextmanager
    def _retrying(self, plurals: set[str]) -> Iterator[None]:
        """Catches a failed list and queues these kinds again, so that one namespace cannot hide the others."""
        try:
            yield
        except ApiError as error:
            log.debug("Listing failed: %s", error)
            self._retry_delay = max(1, error.retry_after)
            self._search(plurals)

    def _search(self, plurals: set[str]) -> None:
        with self._signal:
            self._unsearched |= plurals
            self._signal.notify()

    def _start_workers(self, plurals: set[str]) -> None:
        """Starts missing workers. EdgeNetworks come first, so that after a takeover none waits for a list of links."""
        for kind in (kind for plural, kind in _SPECS.items() if plural in plurals):
            for scope in [scope for scope in self._namespaces or [""] if scope not in self._workers]:
                with self._retrying({kind.plural}):
                    listed = self._api.list(Resource.of(kind).path(scope), accept=METADATA_LIST)
                    for namespace in {body["metadata"]["namespace"] for body in listed}:
                        with self._lock:
                            self._worker_of(namespace)

    def _resync(self) -> None:
        self._context.foreign_pods.retry_forbidden()
        for audit in (*(worker.audit for worker in self._all_workers()), self._context.nodes.watch_cache.audit):
            with self._retrying(set()):
                audit()
        for worker in self._all_workers():
            worker.wake_soon()

    def _worker_of(self, namespace: str) -> Worker:
        if namespace not in self._workers:
            self._workers[namespace] = Worker(namespace, self._context, self._retire)
            self._workers[namespace].thread.start()
        return self._workers[namespace]

    def _all_workers(self) -> list[Worker]:
        with self._lock:
            return list(self._workers.values())

    def _retire(self, worker: Worker) -> bool:
        with self._lock:
            if is_idle := worker.is_idle:
                del self._workers[worker.namespace]
            return is_idle
