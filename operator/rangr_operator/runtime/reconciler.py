"""One reconcile of one network: observe, decide, act."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rangr.model.plans import Plan
from rangr.model.resources.status import SteeringStatus
from rangr_operator.act.solve_runner import SolveRunner
from rangr_operator.act.writer import Writer
from rangr_operator.decide.decision import Decision, decide
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.decide.status import reports
from rangr_operator.external.meters import Meters
from rangr_operator.kube.api import REPLICA_SETS, Api
from rangr_operator.kube.contact import Contact
from rangr_operator.observe.observer import Observer
from rangr_operator.reporting.metrics import Metrics, flags
from rangr_operator.state.observation import Observation
from rangr_operator.state.registration import RegistrationState
from rangr_operator.state.snapshot import Snapshot, SpecChange
from rangr_operator.state.tally import Measurement
from rangr_operator.state.writes import RecordEvent, SetStatus, Write

_TRAILING_AT_ONCE = 16


class Hooks(NamedTuple):
    """What a reconcile can ask of the worker that runs it."""

    wake: Callable[[], None]
    is_stale: Callable[[], bool]
    """Whether a spec has changed since it was read."""
    has_other_work: Callable[[], bool]
    steer: Callable[[str, SteeringStatus | None, bool], RegistrationState | None]
    """Steers the core, given the network's uid, its stored steering, and whether that is from before this term."""


class Reconciler:
    def __init__(
        self, api: Api, observer: Observer, contact: Contact, metrics: Metrics, meters: Meters, hooks: Hooks
    ) -> None:
        self.observer = observer
        self._namespace = observer.namespace
        self._contact = contact
        self._metrics = metrics
        self._timing = partial(metrics.timing, self._namespace)
        self._writer = Writer(api, self._namespace, observer.watch_caches, hooks.is_stale)
        self._meters = meters
        self._hooks = hooks
        self._registration_changed = False
        self._state = ReconcileState()
        self._trailing: Sequence[Write] = ()
        self.solver = SolveRunner(hooks.wake)
        self.snapshot: Snapshot | None = None
        self.awaited = 0
        """The number of workloads that the last reconcile was waiting for."""

    def close(self) -> None:
        """Stops measuring and solving. Heartbeats go on, since the term may have ended only for an API outage."""
        self._meters.follow(None)
        self.solver.cancel()

    def has_seen(self, change: SpecChange) -> bool:
        return self.snapshot is not None and self.snapshot.has_seen(change)

    def announce_change(self) -> None:
        if self.snapshot:
            self._write(reports.planning(self.snapshot, time.time()))

    def report_failure(self, reason: str, error: Exception) -> None:
        if self.snapshot and self.snapshot.network:
            self._metrics.update(self._namespace, flags(network_ready=False))
            self._write(reports.planning_failed(self.snapshot.network, reason, error, time.time()))

    def read_specs(self) -> None:
        earlier = self.snapshot
        with self._timing("read"):
            self.snapshot = self.observer.snapshot(earlier)
        if self.snapshot is not earlier:
            self._steer_core(is_inherited=earlier is None)
            self._meters.follow(self.snapshot)

    def catch_up(self) -> None:
        """Makes the writes that the last reconcile left, until there is other work. The first few go in any case."""
        writes, self._trailing = self._trailing, ()
        if writes:
            with self._timing("report"), self._keeping_written():
                for start in range(0, len(writes), _TRAILING_AT_ONCE):
                    self._writer.write(writes[start : start + _TRAILING_AT_ONCE])
                    if self._hooks.has_other_work():
                        break

    def run(self) -> float | None:
        """Reconciles once, and returns the time at which the next is due even if nothing changes."""
        self.read_specs()
        measurements = self._meters.measurements()
        decision = self._reconcile(measurements, None)
        if decision.solve:  # the inputs are not read again, or steady edits would keep every plan from being applied
            with self._timing("plan"):
                plan = self.solver.solve(decision.solve)
            if plan is None:
                return time.time()
            if plan.solve_seconds:
                self._metrics.solve_seconds.labels(self._namespace).observe(plan.solve_seconds)
            decision = self._reconcile(measurements, plan)
        was_refused = any(answer.status >= 300 for answer in self._writer.answers)  # no watch would tell of that
        return time.time() if decision.solve or self._registration_changed or was_refused else decision.wake_at

    def _steer_core(self, is_inherited: bool = False) -> RegistrationState | None:
        assert self.snapshot
        network = self.snapshot.network
        return self._hooks.steer(network.uid if network else "", self.snapshot.network_status.steering, is_inherited)

    def _reconcile(self, measurements: Mapping[str, Measurement], solved: Plan | None) -> Decision:
        assert self.snapshot
        with self._timing("observe"):
            seen = self.observer.observe(self.snapshot)
        seen = replace(seen, answers=tuple(self._writer.answers), solved=solved, refined=self.solver.refined)
        seen = replace(seen, measurements=measurements, registration=self._steer_core())
        seen = replace(seen, bound=self.solver.bound, outage_ended=self._contact.outage_ended)
        with self._timing("plan"):
            decision, self._state = decide(seen, self._state, time.time())
        self._writer.answers.clear()
        self._act(decision, seen)
        return decision

    def _act(self, decision: Decision, seen: Observation) -> None:
        if seen.snapshot.network is None:
            self.solver.cancel()
            self._metrics.forget(self._namespace)
        for stage in filter(None, decision.stages[:-1]):
            self._write(stage)
        if decision.gauges:  # before the last status, so that whoever sees Ready finds the metrics to match
            self._metrics.update(self._namespace, decision.gauges)
            self._metrics.count_changes(self._namespace, decision.changes)
        for stage in filter(None, decision.stages[-1:]):
            self._write(stage)
        self._registration_changed = self._steer_core() != seen.registration
        self.awaited, self._trailing = decision.awaited, decision.trailing
        if decision.lists_replica_sets:
            self.observer.watch_caches[REPLICA_SETS.plural].invalidate()
            self._hooks.wake()
        if decision.tighten:
            self.solver.tighten(*decision.tighten)
        if decision.refine:
            self.solver.refine(*decision.refine, is_applied=not decision.is_waiting)

    def _write(self, stage: Sequence[Write]) -> None:
        with self._keeping_written():
            if stage and self.snapshot and self.snapshot.network:
                with self._timing("report" if isinstance(stage[0], SetStatus | RecordEvent) else "apply"):
                    self._writer.write(stage)
            else:
                self._writer.write(stage)

    @contextmanager
    def _keeping_written(self) -> Iterator[None]:
        try:
            yield
        finally:
            if self.snapshot and self._writer.written:
                self.snapshot = self.snapshot.with_written(self._writer.written)
                self._writer.written.clear()
