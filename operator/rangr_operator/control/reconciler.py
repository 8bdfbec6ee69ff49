"""One pass over one network. Whatever goes wrong before a plan is verified, no workload is touched."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from rangr.errors import InputError
from rangr.planner import Request
from rangr.plans import Plan
from rangr.problem import Problem, Restriction, build_problem
from rangr.resources.kinds import OEN
from rangr.solvers.running import as_running
from rangr.workloads.builder import Builder
from rangr.workloads.identity import workloads_of
from rangr_operator.control.applier import Applier
from rangr_operator.control.failures import Failures
from rangr_operator.control.nodes import Health, NodeDirectory, NodeMonitor
from rangr_operator.control.observed import Observed
from rangr_operator.control.pods import PodHistory
from rangr_operator.control.restrictions import restrictions_of
from rangr_operator.control.rollout import Rollout
from rangr_operator.control.snapshot import Snapshot, SpecChange, Stored
from rangr_operator.control.targets import Targets
from rangr_operator.kube.api import Api
from rangr_operator.reporting import events
from rangr_operator.reporting.conditions import HELD, READY, Verdict
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.reporting.reporter import Reporter, rollout_verdicts
from rangr_operator.reporting.statuses import ON_HOLD, PAUSED, Situation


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
        lapsed = memory.pods.lapsed(running, observed)
        health = memory.monitor.assess(snapshot.resources, snapshot.oen_statuses(), self._nodes.get(), lapsed, now)
        problem, builder = self._build(snapshot, health, memory.failures, now)
        situation = Situation(health.verdicts, memory.failures.by_oen(), {}, {})
        if health.held:
            memory.failures.suspend()
            plan = as_running(problem, running, ON_HOLD)
            verdicts = {READY: Verdict(False, "Held", health.held), HELD: Verdict(True, "MassUnreadiness", health.held)}
            self._reporter.network(
                snapshot, self._reporter.parts(snapshot, problem, plan, situation), running, verdicts
            )
            return health.wake_at
        with self._timing("plan"):
            target = self._target(snapshot, network, problem, running)
        if target is None:
            return [now]
        if snapshot.resources.network.paused:
            memory.failures.suspend()
            self._report_paused(snapshot, problem, running, target, observed, situation)
        elif self._roll_out(
            snapshot, memory, problem, running, target, Rollout(memory.applier, builder, observed), health
        ):
            return [now]
        return health.wake_at + memory.failures.wake_at()

    def _build(self, snapshot: Snapshot, health: Health, failures: Failures, now: float) -> tuple[Problem, Builder]:
        built = self._built if self._built and self._built.generations == snapshot.generations else None
        builder = built.builder if built else Builder(snapshot.resources)
        failures.release(builder.template_hash, now)
        restrictions = restrictions_of(health.verdicts, failures.by_oen())
        if built is None or built.restrictions != restrictions:
            built = _Built(snapshot.generations, restrictions, build_problem(snapshot.resources, restrictions), builder)
        self._built = built
        return built.problem, builder

    def _target(self, snapshot: Snapshot, network: Stored, problem: Problem, running: Plan) -> Plan | None:
        request = Request.of(problem, snapshot.resources.network, running)
        if not self.targets.is_solved(request):
            self._reporter.planning(network)
        try:
            return self.targets.plan_for(request)
        except InputError:
            raise
        except Exception as error:
            raise SolveError(f"{type(error).__name__}: {error}") from error

    def _report_paused(
        self,
        snapshot: Snapshot,
        problem: Problem,
        running: Plan,
        target: Plan,
        observed: Observed,
        situation: Situation,
    ) -> None:
        plan = as_running(problem, running, PAUSED)
        missing = {
            workload: f"{workload.name} is not available: {': '.join(observed.trouble(workload))}"
            for workload, size in workloads_of(problem, plan.nodes).items()
            if sum(pod.ready for pod in observed.pods_of(workload)) < size.replicas
        }
        if (plan.nodes, plan.assignments) == (target.nodes, target.assignments):
            plan, ready = (target, Verdict(not missing, PAUSED, min(missing.values(), default="nothing would change")))
        else:
            ready = Verdict(False, PAUSED, "the plan in status.pending is applied once spec.paused is false")
        statuses = self._reporter.parts(snapshot, problem, plan, replace(situation, unavailable=missing))
        self._reporter.network(snapshot, statuses, target, {READY: ready, HELD: Verdict(False, "NoOutage")})

    def _roll_out(
        self,
        snapshot: Snapshot,
        memory: _Memory,
        problem: Problem,
        running: Plan,
        target: Plan,
        rollout: Rollout,
        health: Health,
    ) -> bool:
        """True if a workload has just failed, which calls for a new plan."""
        failures, deadline = memory.failures, snapshot.resources.network.replanning.start_deadline
        down = {name for name, verdict in health.verdicts.items() if verdict.down}
        with self._timing("apply"):
            progress = rollout.make(problem, running, target, down)
        failed = failures.track(
            progress.unavailable, progress.stalls, rollout.builder.template_hash, deadline, time.time()
        )
        situation = Situation(health.verdicts, failures.by_oen(), progress.unavailable, progress.refused)
        with self._timing("report"):
            statuses = self._reporter.parts(snapshot, problem, progress.step.plan, situation)
            self._reporter.progress(snapshot, problem, running, progress)
        with self._timing("apply"):
            rollout.remove_the_rest()
        self._reporter.network(snapshot, statuses, target, rollout_verdicts(progress))
        for workload, failure in failed.items():
            self._reporter.event(snapshot.objects[OEN, workload.oen], events.workload_failed(failure))
        if progress.step.final and not progress.unavailable:
            self.targets.refine_applied()
        return bool(failed)
