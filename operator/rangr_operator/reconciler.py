"""One pass over one network: observe, decide, act."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from rangr.plans import Plan
from rangr.resources.status import SteeringStatus
from rangr_operator.act.solving import Solver
from rangr_operator.act.writer import Writer
from rangr_operator.decide import reports
from rangr_operator.decide.decision import Decision, decide
from rangr_operator.decide.memory import Memory
from rangr_operator.kube.api import Api
from rangr_operator.measuring.meters import Meters
from rangr_operator.measuring.tally import Measurement
from rangr_operator.observe.observation import Observation
from rangr_operator.observe.reading import Observer
from rangr_operator.observe.snapshot import Snapshot, SpecChange
from rangr_operator.reporting.metrics import Metrics, flags
from rangr_operator.steering.standing import Standing
from rangr_operator.writes import Announce, SetStatus, Write

Steer = Callable[[str, SteeringStatus | None, bool], Standing | None]
"""Takes the network's uid, its stored steering, and whether that is from before this term."""


class Reconciler:
    def __init__(
        self,
        api: Api,
        observer: Observer,
        metrics: Metrics,
        meters: Meters,
        steer: Steer,
        wake: Callable[[], None],
        is_stale: Callable[[], bool],
    ) -> None:
        self._observer = observer
        self._namespace = observer.namespace
        self._metrics = metrics
        self._timing = partial(metrics.timing, self._namespace)
        self._writer = Writer(api, self._namespace, is_stale)
        self._meters = meters
        self._steer = steer
        self._has_news_of_core = False
        self._memory = Memory()
        self.solver = Solver(wake)
        self.snapshot: Snapshot | None = None
        self.is_waiting = False
        """For workloads, as of the last pass."""

    def close(self) -> None:
        """Heartbeats go on, since the term may have ended only because the API server is away."""
        self._meters.follow(None)

    def has_seen(self, change: SpecChange) -> bool:
        return self.snapshot is not None and self.snapshot.has_seen(change)

    def announce_change(self) -> None:
        if self.snapshot:
            self._write(reports.planning(self.snapshot, time.time()))

    def report_failure(self, reason: str, error: Exception) -> None:
        if self.snapshot and self.snapshot.network:
            self._metrics.update(self._namespace, flags(network_ready=False))
            self._write(reports.stuck(self.snapshot.network, reason, error, time.time()))

    def run(self, read_inputs: bool) -> float | None:
        """Returns the time at which another pass is due even if nothing changes."""
        if read_inputs or self.snapshot is None:
            is_first = self.snapshot is None
            with self._timing("read"):
                self.snapshot = self._observer.snapshot(self.snapshot)
            self._tell_core(is_inherited=is_first)
            self._meters.follow(self.snapshot)
        measurements = self._meters.measurements()
        decision = self._pass(measurements, None)
        if decision.solve:  # the inputs are not read again, or steady edits would keep every plan from being applied
            with self._timing("plan"):
                plan = self.solver.solve(decision.solve)
            if plan.solve_seconds:
                self._metrics.solve_seconds.labels(self._namespace).observe(plan.solve_seconds)
            decision = self._pass(measurements, plan)
        # A refusal changes nothing that a watch would tell of.
        is_due = (
            decision.solve or self._has_news_of_core or any(answer.status >= 300 for answer in self._writer.answers)
        )
        return time.time() if is_due else decision.wake_at

    def _tell_core(self, is_inherited: bool = False) -> Standing | None:
        assert self.snapshot
        network = self.snapshot.network
        return self._steer(network.uid if network else "", self.snapshot.network_status.steering, is_inherited)

    def _pass(self, measurements: Mapping[str, Measurement], solved: Plan | None) -> Decision:
        assert self.snapshot
        with self._timing("observe"):
            seen = self._observer.observe(self.snapshot)
        seen = replace(seen, answers=tuple(self._writer.answers), solved=solved, refined=self.solver.refined)
        seen = replace(seen, measurements=measurements, standing=self._tell_core())
        with self._timing("plan"):
            decision, self._memory = decide(seen, self._memory, time.time())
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
        self._has_news_of_core = self._tell_core() != seen.standing
        self.is_waiting = decision.is_waiting
        if decision.refine:
            self.solver.refine(*decision.refine, is_applied=not decision.is_waiting)

    def _write(self, stage: Sequence[Write]) -> None:
        try:
            if stage and self.snapshot and self.snapshot.network:
                with self._timing("report" if isinstance(stage[0], SetStatus | Announce) else "apply"):
                    self._writer.write(stage)
            else:
                self._writer.write(stage)
        finally:
            if self.snapshot and self._writer.written:
                self.snapshot = self.snapshot.with_written(self._writer.written)
                self._writer.written.clear()
