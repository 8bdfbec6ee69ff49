"""The thread of one namespace: it gathers changes and runs one pass at a time."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from rangr.errors import InputError
from rangr_operator.act.solving import SolveError
from rangr_operator.endpoints import Endpoint
from rangr_operator.kube.api import Api, ApiError
from rangr_operator.kube.credentials import Credentials
from rangr_operator.kube.election import Leadership, NotLeaderError
from rangr_operator.measuring.meters import Meters
from rangr_operator.observe.neighbours import Neighbours
from rangr_operator.observe.reading import NodeDirectory, Observer
from rangr_operator.observe.snapshot import SpecChange
from rangr_operator.reconciler import Reconciler
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.steering.steerers import Steerers

WORKLOAD_DELAY = 0.15
_LONG_PASS = 10
_STUCK_SECONDS = 900

_FAULTS: tuple[tuple[type[Exception], str, str, float], ...] = (  # stage, reason, longest back-off
    (ApiError, "api", "ApiError", 5),
    (InputError, "input", "OverLimit", 300),
    (SolveError, "solve", "SolverFailed", 300),
    (Exception, "internal", "InternalError", 60),
)

log = logging.getLogger(__name__)


def debounced(first: float, last: float, changes: int) -> float:
    """When to plan. One edit waits a moment; a stream of them, as from applying a whole network, waits for its end."""
    quiet = min(2.0, 0.2 + 0.02 * changes)
    patience = min(60.0, 3 + changes / 20)
    return min(last + quiet, first + patience)


@dataclass(frozen=True)
class Shared:
    credentials: Credentials
    leadership: Leadership
    nodes: NodeDirectory
    neighbours: Neighbours
    metrics: Metrics
    endpoints: Mapping[str, Endpoint]
    steerers: Steerers
    stop: threading.Event


class Worker:
    def __init__(self, namespace: str, shared: Shared, retire: Callable[["Worker"], bool]) -> None:
        """`retire` is called when the namespace is empty, and says whether the thread may end."""
        self.namespace = namespace
        self._shared = shared
        self._retire = retire
        self._signal = threading.Condition()
        self._reconciler: Reconciler | None = None
        self._term: int | None = None
        self._changes: set[SpecChange] = set()
        self._first_change = self._last_change = 0.0
        self._announce = False
        self._reread = True
        self._due = math.inf
        self._failures = 0
        self._rested_at = 0.0
        self._busy_since: float | None = None
        self.thread = threading.Thread(target=self._run, name=f"network-{namespace}", daemon=True)

    def spec_changed(self, change: SpecChange) -> None:
        reconciler = self._reconciler
        # A deletion always counts: the snapshot that is being read may have the object, though the last did not.
        if reconciler and change.generation is not None and reconciler.has_seen(change):
            return  # one of our own status writes
        with self._signal:
            if self._shared.leadership.term is None or change in self._changes:
                return
            self._last_change = time.monotonic()
            if not self._changes:
                self._first_change, self._announce = self._last_change, True
            self._changes.add(change)
            self._signal.notify()
        if reconciler and reconciler.snapshot:
            reconciler.solver.cancel()

    def workload_changed(self) -> None:
        self.wake(max(WORKLOAD_DELAY, self._rested_at - time.monotonic()))

    def resync(self) -> None:
        self.wake(max(0.5, self._rested_at - time.monotonic()), reread=True)

    def wake(self, delay: float = WORKLOAD_DELAY, reread: bool = False) -> None:
        with self._signal:
            self._reread |= reread
            self._due = min(self._due, time.monotonic() + delay)
            self._signal.notify()

    def interrupt(self) -> None:
        """On a change of leader, and on shutdown."""
        if reconciler := self._reconciler:
            reconciler.solver.cancel()
        self.wake(0)

    @property
    def is_idle(self) -> bool:
        return not self._changes

    @property
    def is_stuck(self) -> bool:
        since, snapshot = self._busy_since, self._reconciler and self._reconciler.snapshot
        network = snapshot and snapshot.network and not snapshot.faulty and snapshot.resources.network
        allowed = _STUCK_SECONDS + (network.solver.time_limit if network else 0)
        return since is not None and time.monotonic() - since > allowed

    def _is_stale(self) -> bool:
        with self._signal:
            return any(not (self._reconciler and self._reconciler.has_seen(change)) for change in self._changes)

    def _run(self) -> None:
        while not self._shared.stop.is_set():
            announce, reread = self._wait()
            reconciler = self._reconciler_for_this_term()
            if reconciler is None or self._shared.stop.is_set():
                continue
            if announce:
                with contextlib.suppress(ApiError, NotLeaderError):
                    if self._is_stale():
                        reconciler.announce_change()
                continue
            self._pass(reconciler, reread)
            if not self._failures and reconciler.snapshot and not reconciler.snapshot.objects and self._retire(self):
                return

    def _wait(self) -> tuple[bool, bool]:
        with self._signal:
            while not self._announce:
                start = self._due
                if self._changes:
                    start = debounced(self._first_change, self._last_change, len(self._changes))
                if (left := start - time.monotonic()) <= 0 or self._shared.stop.is_set():
                    reread = self._reread or bool(self._changes)
                    self._changes, self._reread, self._due = set(), False, math.inf
                    return False, reread
                self._signal.wait(min(left, 3600))
            self._announce = False
            return True, False

    def _reconciler_for_this_term(self) -> Reconciler | None:
        """Another replica may have led in between, so nothing remembered from an earlier term is trusted."""
        shared, term = self._shared, self._shared.leadership.term
        if term != self._term:
            if self._reconciler:
                self._reconciler.close()
            self._term, self._reconciler = term, None
            shared.metrics.forget(self.namespace)
            shared.neighbours.forget(self.namespace)
            if term is not None:
                api = Api(shared.credentials, write_permit=lambda: shared.leadership.permit(term))
                observer = Observer(api, self.namespace, shared.nodes, shared.neighbours)
                meters = Meters(shared.endpoints, self.workload_changed, partial(shared.metrics.update, self.namespace))
                steer = partial(shared.steerers.follow, self.namespace, term)
                self._reconciler = Reconciler(api, observer, shared.metrics, meters, steer, self.wake, self._is_stale)
        return self._reconciler

    def _pass(self, reconciler: Reconciler, reread: bool) -> None:
        self._busy_since = started = time.monotonic()
        try:
            if (due := reconciler.run(reread)) is not None:
                self.wake(max(0.0, due - time.time()) + 0.01)
            self._failures = 0
        except NotLeaderError:
            self.wake(1, reread=True)
        except Exception as error:
            self._recover(reconciler, error)
        self._busy_since, seconds = None, time.monotonic() - started
        if seconds > _LONG_PASS and reconciler.is_waiting:
            self._rest(min(seconds, 60))
        if reconciler.snapshot and reconciler.snapshot.network:
            self._shared.metrics.reconcile_seconds.labels(self.namespace).observe(seconds)

    def _rest(self, seconds: float) -> None:
        """After a long pass that still waits for workloads: the controllers that start them need the API server too."""
        with self._signal:
            self._rested_at = time.monotonic() + seconds / 2
            self._due = max(self._due, self._rested_at)

    def _recover(self, reconciler: Reconciler, error: Exception) -> None:
        stage, reason, longest = next(fault[1:] for fault in _FAULTS if isinstance(error, fault[0]))
        self._failures += 1
        self._shared.metrics.errors.labels(self.namespace, stage).inc()
        log.warning("%s: %s: %s", self.namespace, reason, error, exc_info=stage in ("solve", "internal"))
        if stage != "api" or self._failures > 1:  # one failed request is not worth a condition
            with contextlib.suppress(ApiError, NotLeaderError):
                reconciler.report_failure(reason, error)
        self.wake(min(longest, 0.25 * 2 ** min(self._failures, 20)), reread=True)
