"""A worker is the thread of one namespace: it gathers changes and runs one reconcile at a time."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import partial

from rangr.base import backoff
from rangr.base.errors import InputError
from rangr.base.json_models import Json
from rangr_operator.act.solve_runner import SolveError
from rangr_operator.external.endpoints import Endpoint
from rangr_operator.external.meters import Meters
from rangr_operator.external.nrf.steerers import Steerers
from rangr_operator.kube.api import Api, ApiError
from rangr_operator.kube.contact import Contact
from rangr_operator.kube.credentials import Credentials
from rangr_operator.kube.election import Leadership, NotLeaderError
from rangr_operator.observe.foreign_pods import ForeignPods
from rangr_operator.observe.nodes import NodeDirectory
from rangr_operator.observe.observer import Observer
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.runtime.debounce import Debounce
from rangr_operator.runtime.reconciler import Hooks, Reconciler
from rangr_operator.state.snapshot import SpecChange

_GATHERING_SECONDS = 0.1
_MANY_WORKLOADS = 100
_SHARE_FOR_AUDITS = 0.03
_STUCK_SECONDS = 900

_FAULTS: tuple[tuple[type[Exception], str, str, float], ...] = (  # error, stage, reason, longest backoff
    (ApiError, "api", "ApiError", 5),
    (InputError, "input", "OverLimit", 300),
    (SolveError, "solve", "SolverFailed", 300),
    (Exception, "internal", "InternalError", 60),
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class WorkerContext:
    """What all the workers share."""

    credentials: Credentials
    leadership: Leadership
    contact: Contact
    nodes: NodeDirectory
    foreign_pods: ForeignPods
    metrics: Metrics
    endpoints: Mapping[str, Endpoint]
    steerers: Steerers
    stop: threading.Event


class Worker:
    def __init__(self, namespace: str, context: WorkerContext, retire: Callable[["Worker"], bool]) -> None:
        """Takes `retire`, which it calls when nothing is left to do, and which says whether the thread may end."""
        self.namespace = namespace
        self._context = context
        self._retire = retire
        self._signal = threading.Condition()
        self._reconciler: Reconciler | None = None
        self._term: int | None = None
        self._debounce = Debounce(due=0)
        self._announce = False
        self._nodes: Container[str] | None = None
        """The Nodes that its OENs name, once they are known."""
        self._next_audit = 0.0
        self._failures = 0
        self._busy_since: float | None = None
        self.thread = threading.Thread(target=self._run, name=f"network-{namespace}", daemon=True)

    def spec_changed(self, plural: str, body: Json, is_gone: bool) -> None:
        metadata, reconciler = body["metadata"], self._reconciler
        is_gone = is_gone or "deletionTimestamp" in metadata
        change = SpecChange(metadata["uid"], None if is_gone else metadata["generation"])
        if reconciler:
            reconciler.observer.watch_caches[plural].note(body, is_gone)
            # A deletion always counts: the snapshot that is being read may have the object, though the last did not.
            if not is_gone and reconciler.has_seen(change):
                return  # one of the operator's own status writes
        with self._signal:
            if change in self._debounce.changes:
                return
            if not self._debounce.changes:
                self._announce = True
            self._debounce.note_change(change, time.monotonic())
            self._signal.notify()
        if reconciler:
            reconciler.solver.cancel()

    def other_changed(self, plural: str, body: Json, is_gone: bool) -> None:
        if (reconciler := self._reconciler) and plural in reconciler.observer.watch_caches:
            reconciler.observer.watch_caches[plural].note(body, is_gone)
        self.wake_soon()

    def node_changed(self, name: str) -> None:
        if self._nodes is None or name in self._nodes:
            self.wake(_GATHERING_SECONDS)

    def invalidate(self, plural: str) -> None:
        if (reconciler := self._reconciler) and plural in reconciler.observer.watch_caches:
            reconciler.observer.watch_caches[plural].invalidate()
        self.wake_soon()

    def audit(self) -> None:
        """Audits the caches in the caller's thread: not while a network first starts, and less often if it is slow."""
        reconciler, started = self._reconciler, time.monotonic()
        if reconciler is None or started < self._next_audit:
            return
        is_busy = self._debounce.changes or reconciler.awaited > _MANY_WORKLOADS
        if self._debounce.has_demands or not is_busy:
            reconciler.observer.audit()
            self._next_audit = started + (time.monotonic() - started) / _SHARE_FOR_AUDITS

    def wake_soon(self) -> None:
        self.wake(_GATHERING_SECONDS, may_throttle=True)

    def wake(self, delay: float = _GATHERING_SECONDS, may_throttle: bool = False) -> None:
        with self._signal:
            self._debounce.wake(time.monotonic() + delay, may_throttle)
            self._signal.notify()

    def interrupt(self) -> None:
        """Abandons any solve and wakes the thread, on a change of leader and on shutdown."""
        if reconciler := self._reconciler:
            reconciler.solver.interrupt()
        self.wake(0)

    def _close(self) -> None:
        if self._reconciler:
            self._reconciler.close()
        self._reconciler = self._term = None
        self._context.metrics.forget(self.namespace)
        self._context.foreign_pods.forget(self.namespace)

    @property
    def is_idle(self) -> bool:
        return self._context.leadership.term is None or not (self._debounce.changes or self._debounce.due < math.inf)

    @property
    def is_stuck(self) -> bool:
        since, reconciler, time_limit = self._busy_since, self._reconciler, 0.0
        if reconciler and (snapshot := reconciler.snapshot) and snapshot.network and not snapshot.faulty:
            time_limit = snapshot.resources.network.solver.time_limit
        return since is not None and time.monotonic() - since > _STUCK_SECONDS + time_limit

    def _is_stale(self) -> bool:
        with self._signal:
            reconciler = self._reconciler
            return any(not (reconciler and reconciler.has_seen(change)) for change in self._debounce.changes)

    def _has_other_work(self) -> bool:
        return bool(self._debounce.changes) or self._debounce.due <= time.monotonic()

    def _run(self) -> None:
        while not self._context.stop.is_set():
            only_announces = self._wait()
            if (reconciler := self._reconciler_for_this_term()) and not self._context.stop.is_set():
                if only_announces:
                    self._announce_change(reconciler)
                else:
                    self._reconcile(reconciler)
            if self.is_idle and (reconciler is None or (reconciler.snapshot and not reconciler.snapshot.objects)):
                self._close()
                if self._retire(self):
                    return

    def _wait(self) -> bool:
        """Waits until a reconcile is due, or a first change is to be announced. Returns whether it is the latter."""
        with self._signal:
            while not self._announce:
                left = self._debounce.next_start() - time.monotonic()
                if left <= 0 or self._context.stop.is_set() or self._context.leadership.term is None:
                    self._debounce.begin()
                    return False
                self._signal.wait(min(left, 3600))
            self._announce = False
            return True

    def _reconciler_for_this_term(self) -> Reconciler | None:
        """Returns the reconciler, which is new in each term, because another replica may have led in between."""
        context, term = self._context, self._context.leadership.term
        if term != self._term:
            self._close()
            self._term = term
            if term is not None:
                api = Api(context.credentials, write_permit=lambda: context.leadership.permit(term))
                observer = Observer(api, self.namespace, context.nodes, context.foreign_pods)
                meters = Meters(context.endpoints, self.wake_soon, partial(context.metrics.update, self.namespace))
                steer = partial(context.steerers.follow, self.namespace, term)
                hooks = Hooks(self.wake, self._is_stale, self._has_other_work, steer)
                self._reconciler = Reconciler(api, observer, context.contact, context.metrics, meters, hooks)
        return self._reconciler

    def _announce_change(self, reconciler: Reconciler) -> None:
        """Says in the status that a change is being planned. The next reconcile meets any error, and reports it."""
        with contextlib.suppress(Exception):
            if reconciler.snapshot is None:
                reconciler.read_specs()
                self._note_what_runs(reconciler)
            elif self._is_stale():
                reconciler.announce_change()

    def _reconcile(self, reconciler: Reconciler) -> None:
        self._busy_since, self._nodes = time.monotonic(), None
        try:
            due = reconciler.run()
            self._note_what_runs(reconciler)
            if due is not None:
                self.wake(max(0.0, due - time.time()) + 0.01, may_throttle=True)
            if reconciler.snapshot and reconciler.snapshot.network:
                seconds = time.monotonic() - self._busy_since
                self._context.metrics.reconcile_seconds.labels(self.namespace).observe(seconds)
            self._busy_since = None
            reconciler.catch_up()
            self._failures = 0
        except NotLeaderError:
            reconciler.observer.invalidate()
            self.wake(1)
        except Exception as error:
            self._recover(reconciler, error)
        self._busy_since = None

    def _note_what_runs(self, reconciler: Reconciler) -> None:
        snapshot = reconciler.snapshot
        self._nodes = None if snapshot is None or snapshot.faulty else snapshot.resources.oens_by_node()
        with self._signal:
            self._debounce.has_demands = bool(snapshot and any(dict(snapshot.network_status.demands or {}).values()))
            self._debounce.end(reconciler.awaited, time.monotonic())

    def _recover(self, reconciler: Reconciler, error: Exception) -> None:
        stage, reason, longest = next(fault[1:] for fault in _FAULTS if isinstance(error, fault[0]))
        self._failures += 1
        self._context.metrics.errors.labels(self.namespace, stage).inc()
        log.warning("%s: %s: %s", self.namespace, reason, error, exc_info=stage in ("solve", "internal"))
        reconciler.observer.invalidate()  # a write that got no answer may have arrived
        self._context.stop.wait(error.retry_after if isinstance(error, ApiError) else 0)
        if stage != "api" or self._failures > 1:  # one failed request is not worth a condition
            with contextlib.suppress(ApiError, NotLeaderError):
                reconciler.report_failure(reason, error)
        self.wake(backoff.delay(0.25, self._failures, longest))
