"""One pass over one network. Whatever goes wrong before a plan is verified, no workload is touched."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from rangr.planner import Request
from rangr.plans import Plan
from rangr.problem import Problem, Restriction, build_problem
from rangr.resources.kinds import OEN
from rangr.workloads.builder import Builder
from rangr.workloads.identity import Workload
from rangr_operator.control.applier import Applier
from rangr_operator.control.failures import Failures
from rangr_operator.control.nodes import Health, NodeDirectory, NodeMonitor
from rangr_operator.control.observed import Observed, Pod
from rangr_operator.control.pods import PodHistory
from rangr_operator.control.resizer import Resizer
from rangr_operator.control.restrictions import restrictions_of
from rangr_operator.control.rollout import Rollout
from rangr_operator.control.snapshot import Snapshot, SpecChange, Stored
from rangr_operator.control.targets import Targets
from rangr_operator.kube.api import Api
from rangr_operator.reporting import events
from rangr_operator.reporting.conditions import Verdict
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.reporting.reporter import Reporter, rollout_verdicts
from rangr_operator.reporting.statuses import Situation


class SolveError(Exception):
    pass


@dataclass
class _Memory:
    """What is remembered of one EdgeNetwork between passes. Losing it costs time, never a workload."""

    applier: Applier
    failures: Failures
    monitor: NodeMonitor = field(default_factory=NodeMonitor)
    pods: PodHistory = field(default_factory=PodHistory)


class _Built(NamedTuple):
    generations: dict[str, int]
    restrictions: dict[str, Restriction]
    problem: Problem
    builder: Builder


class Reconciler:
    def __init__(
        self,
        api: Api,
        namespace: str,
        nodes: NodeDirectory,
        metrics: Metrics,
        wake: Callable[[], None],
        is_stale: Callable[[], bool],
    ) -> None:
        self._api = api
        self._namespace = namespace
        self._nodes = nodes
        self._timing = partial(metrics.timing, namespace)
        self._reporter = Reporter(api, namespace, metrics, is_stale)
        self.targets = Targets(
            wake, lambda plan: metrics.solve_seconds.labels(namespace).observe(plan.solve_seconds or 0)
        )
        self.snapshot: Snapshot | None = None
        self.is_waiting = False
        """For workloads, as of the last pass."""
        self._memory: _Memory | None = None
        self._built: _Built | None = None

    def has_seen(self, change: SpecChange) -> bool:
        return self.snapshot is not None and self.snapshot.has_seen(change)

    def announce_change(self) -> None:
        if self.snapshot and self.snapshot.network:
            self._reporter.planning(self.snapshot.network)

    def report_failure(self, reason: str, error: Exception) -> None:
        if self.snapshot and self.snapshot.network:
            self._reporter.stuck(self.snapshot.network, Verdict(False, reason, f"{error}; the last plan stays"))

    def run(self, read_inputs: bool) -> list[float]:
        """Returns the times at which another pass is due even if nothing changes."""
        if read_inputs or self.snapshot is None:
            with self._timing("read"):
                self.snapshot = Snapshot.read(self._api, self._namespace, self.snapshot)
        snapshot, network = self.snapshot, self.snapshot.network
        if network is None:  # its workloads go with it, by their owner references
            self.targets.cancel()
            self._memory = self._built = None
            self._reporter.no_network(snapshot)
            return []
        if snapshot.faulty:
            first = snapshot.faulty[0]
            message = f"{first.kind.name} {first.name}: {first.fault}; the last plan stays"
            self._reporter.stuck(network, Verdict(False, "InvalidSpec", message), snapshot.faulty)
            return []
        if self._memory is None or self._memory.applier.owner_uid != network.uid:
            applier = Applier(self._api, self._namespace, network.uid)
            self._memory = _Memory(applier, Failures(snapshot.oen_statuses()))
        return self._reconcile(snapshot, network, self._memory)

    def _reconcile(self, snapshot: Snapshot, network: Stored, memory: _Memory) -> list[float]:
        with self._timing("observe"):
            observed = Observed.read(self._api, self._namespace, network.uid)
        running, now = snapshot.published_plan(), time.time()
        if self._built and self._built.generations != snapshot.generations:
            self._built = None
        builder = self._built.builder if self._built else Builder(snapshot.resources)
        resizer = Resizer(self._api, self._namespace, builder, observed)

        def is_current(workload: Workload, pod: Pod) -> bool:
            return builder.knows(workload) and bool(
                pod.template_hash == builder.template_hash(workload) or resizer.obstacle(workload)
            )

        lapsed = memory.pods.lapsed(running, observed, is_current)
        health = memory.monitor.assess(
            snapshot.resources, snapshot.oen_statuses(), self._nodes.get(), lapsed, now, self._nodes.outage_ended
        )
        memory.failures.release(builder.template_hash, now)
        situation = Situation(health.verdicts, memory.failures.by_oen(), {}, {})
        problem = self._problem(snapshot, builder, situation)
        if health.held:
            memory.failures.suspend()
            self._reporter.held(snapshot, problem, running, situation, health.held)
            return health.wake_at
        with self._timing("plan"):
            target = self._target(snapshot, network, problem, running)
        if snapshot.resources.network.paused:
            memory.failures.suspend()
            self._reporter.paused(snapshot, problem, running, target, observed, situation)
            return health.wake_at + memory.failures.wake_at()
        rollout = Rollout(memory.applier, resizer, builder, observed)
        just_failed = self._roll_out(snapshot, memory.failures, problem, running, target, rollout, health)
        return [now] if just_failed else health.wake_at + memory.failures.wake_at()

    def _problem(self, snapshot: Snapshot, builder: Builder, situation: Situation) -> Problem:
        restrictions = restrictions_of(situation.verdicts, situation.failures)
        if self._built is None or self._built.restrictions != restrictions:
            self._built = _Built(
                snapshot.generations, restrictions, build_problem(snapshot.resources, restrictions), builder
            )
        return self._built.problem

    def _target(self, snapshot: Snapshot, network: Stored, problem: Problem, running: Plan) -> Plan:
        request = Request.of(problem, snapshot.resources.network, running)
        if not self.targets.is_solved(request):
            self._reporter.planning(network)
        try:
            return self.targets.plan_for(request)
        except Exception as error:
            raise SolveError(f"{type(error).__name__}: {error}") from error

    def _roll_out(
        self,
        snapshot: Snapshot,
        failures: Failures,
        problem: Problem,
        running: Plan,
        target: Plan,
        rollout: Rollout,
        health: Health,
    ) -> bool:
        """True if a workload has just failed, which calls for a new plan."""
        deadline = snapshot.resources.network.replanning.start_deadline
        down = {name for name, verdict in health.verdicts.items() if verdict.down}
        with self._timing("apply"):
            progress = rollout.make(problem, running, target, down, failures.apps())
        failed = failures.track(
            progress.unavailable, progress.stalls, rollout.builder.template_hash, deadline, time.time()
        )
        situation = Situation(health.verdicts, failures.by_oen(), progress.unavailable, progress.refused)
        with self._timing("report"):
            statuses = self._reporter.parts(snapshot, problem, progress.step.plan, situation)
            self._reporter.progress(snapshot, problem, running, progress)
        with self._timing("apply"):
            rollout.remove_the_rest()
        self._reporter.network(snapshot, statuses, target, rollout_verdicts(progress, situation))
        for workload, failure in failed.items():
            self._reporter.event(snapshot.objects[OEN, workload.oen], events.workload_failed(failure))
        self.is_waiting = bool(progress.unavailable) or not progress.step.final
        if not self.is_waiting:
            self.targets.refine_applied()
        return bool(failed)
