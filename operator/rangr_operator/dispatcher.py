"""Hands each change to its namespace's worker, so that no network waits for another."""

import threading

from rangr_operator.observe.snapshot import SpecChange
from rangr_operator.worker import Shared, Worker


class Dispatcher:
    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self._lock = threading.Lock()
        self._workers: dict[str, Worker] = {}

    def spec_changed(self, namespace: str, change: SpecChange) -> None:
        with self._lock:
            if namespace not in self._workers:
                self._workers[namespace] = Worker(namespace, self._shared, self._retire)
                self._workers[namespace].thread.start()
            self._workers[namespace].spec_changed(change)

    def workload_changed(self, namespace: str) -> None:
        if worker := self._workers.get(namespace):
            worker.workload_changed()

    def node_changed(self) -> None:
        self._shared.nodes.invalidate()
        for worker in self._all():
            worker.wake()

    def resync(self) -> None:
        """Reads everything again, for the changes that no watch delivered."""
        self._shared.neighbours.ask_again()
        self._shared.nodes.invalidate()
        for worker in self._all():
            worker.resync()

    def interrupt(self) -> None:
        self._shared.nodes.invalidate()
        for worker in self._all():
            worker.interrupt()

    def stuck(self) -> list[str]:
        return [worker.namespace for worker in self._all() if worker.is_stuck or not worker.thread.is_alive()]

    def _all(self) -> list[Worker]:
        with self._lock:
            return list(self._workers.values())

    def _retire(self, worker: Worker) -> bool:
        with self._lock:
            if worker.is_idle:
                del self._workers[worker.namespace]
            return worker.is_idle
