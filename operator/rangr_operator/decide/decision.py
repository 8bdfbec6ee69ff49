"""Decides one reconcile of one network, in the steps that are numbered below.

Whatever goes wrong before a plan is verified, no workload is touched.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rangr.base import units
from rangr.model.plans import Changes, Plan
from rangr.model.problem import Problem
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import workloads_of
from rangr.solvers.draining import at_least
from rangr.solvers.planner import Request
from rangr.solvers.space.current_plan import count_changes, left_unchanged
from rangr_operator.decide.assessment import Assessment, assess
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.decide.rollout import adoption
from rangr_operator.decide.rollout.progress import Inspector, Progress
from rangr_operator.decide.rollout.updates import Updates
from rangr_operator.decide.rollout.workload_writes import Rollout
from rangr_operator.decide.status import reports
from rangr_operator.decide.status.statuses import ON_HOLD, PAUSED, Statuses, set_status
from rangr_operator.decide.target import kept_limits, update_target
from rangr_operator.decide.transition.drains import Draining, Drains
from rangr_operator.decide.transition.granted import GrantedCapacity, granted_capacity
from rangr_operator.decide.transition.staging import Step, is_first_start, next_step, without_unserved
from rangr_operator.reporting.conditions import READY, Verdict
from rangr_operator.reporting.metrics import Samples, flags
from rangr_operator.state.observation import Observation
from rangr_operator.state.writes import Write

_SECONDS_AFTER_ADOPTING = 0.2
_MOST_LINKS_BEFORE_READY = 100
_LINK_DELAY_GRACES = 3
_LOOSE_BOUND_SECONDS = 60  # after which a bound is tightened even while workloads are awaited


@dataclass(frozen=True)
class Decision:
    """A decision is what one reconcile writes, and the work that it asks for."""

    stages: Sequence[Sequence[Write]] = ()
    """The writes. Those of one stage are made, in any order, before the next stage begins."""
    gauges: Samples = field(default_factory=dict)
    changes: Changes = field(default_factory=Changes)
    solve: Request | None = None
    """A request to solve after the writes. The next observation brings its plan."""
    refine: tuple[Request, Plan] | None = None
    """The target plan and its request, to be refined in the background once `is_waiting` is false."""
    tighten: tuple[Problem, int] | None = None
    """A problem whose bound is to be worked out in the background, and the profit of its plan."""
    trailing: Sequence[Write] = ()
    """Writes that nobody waits for. They are made only until there is other work."""
    lists_replica_sets: bool = False
    """Whether to list the ReplicaSets for the next reconcile. They are not watched."""
    is_waiting: bool = False
    awaited: int = 0
    """The number of workloads that the target plan waits for."""
    wake_at: float | None = None
    """The time at which another reconcile is due even if nothing changes."""


def decide(observation: Observation, state: ReconcileState, now: float) -> tuple[Decision, ReconcileState]:
    """Returns the decision for this reconcile, and the state for the next."""
    # 1. Without a network, or with an invalid spec, only say so.
    snapshot, network = observation.snapshot, observation.snapshot.network
    if network is None:  # its workloads go with it, by their owner references
        return Decision([reports.no_network(snapshot, now)]), ReconcileState()
    if snapshot.faulty:
        return Decision(reports.invalid(network, snapshot.faulty, now), flags(network_ready=False)), state
    # 2. Take in the measured counts. If the state is not of this network, recall it from the statuses.
    if counts := {batch: measurement.counts for batch, measurement in observation.measurements.items()}:
        observation = replace(observation, snapshot=snapshot.with_counts(counts))
    is_known = state.network_uid == network.uid
    clock = Clock(now, state.timers if is_known else {}, snapshot.resources.network.replanning)
    if not is_known:
        state = ReconcileState.from_statuses(snapshot, snapshot.resources, clock)
    # 3. Adopt orphaned workloads before anything else.
    if observation.workloads.orphans:
        adopting = Decision([adoption.adoptions(observation.workloads, network)], wake_at=now + _SECONDS_AFTER_ADOPTING)
        return adopting, replace(state, has_adopted=True)
    decision, state = _plan_and_apply(observation, state, clock)
    return replace(decision, wake_at=min(clock.wake_at, default=None)), replace(state, timers=clock.started)


def _plan_and_apply(observation: Observation, state: ReconcileState, clock: Clock) -> tuple[Decision, ReconcileState]:
    """Decides which plan is the target, and whether it may be applied."""
    # 4. Assess what runs, and what the cluster has room for.
    snapshot, resources = observation.snapshot, observation.snapshot.resources
    builder_inputs = (resources.network.upf, resources.apps, resources.oens_by_node())
    builder = state.cache.compute("builder", builder_inputs, lambda: Builder(resources))
    assessment, state = assess(observation, resources, builder, state, clock)
    # 5. State the problem, and take in the plans and bounds that have been worked out.
    target_state, constraints = state.target_state.for_specs(snapshot), assessment.capacity.constraints
    target_state, request = update_target(target_state, observation, constraints, clock, state.cache)
    state, target = replace(state, target_state=target_state), target_state.target
    # 6. Stop here during an outage, without a plan for this problem, or in the middle of a restore.
    if assessment.health.held:
        return _held(assessment, request, state, clock), replace(state, failures=state.failures.suspended())
    if target is None or not request.is_input_of(target):
        clock.keep_all()
        stages = () if request.is_input_of(snapshot.published_plan) else [reports.planning(snapshot, clock.now)]
        request = replace(request, recovered_workloads=adoption.recovered_workloads(assessment))
        return Decision(stages, solve=request), state
    may_be_restoring = state.has_adopted or not snapshot.network_status.assignments_hash
    if may_be_restoring and adoption.awaits_restore(assessment, request.problem, target, clock):
        return Decision([reports.restoring(snapshot, clock)], flags(network_ready=False)), state
    # 7. Find what the running pods can be counted on for. A paused network only reports that.
    granted = granted_capacity(assessment, workloads_of(request.problem, target.nodes), clock)
    if resources.network.paused:
        return _paused(assessment, request, target, granted, state, clock)
    return _apply(assessment, request, target, granted, replace(state, paused_at=None, has_adopted=False), clock)


def _apply(
    assessment: Assessment,
    request: Request,
    target: Plan,
    granted: GrantedCapacity,
    state: ReconcileState,
    clock: Clock,
) -> tuple[Decision, ReconcileState]:
    """Decides the writes that take the network one step towards the target."""
    snapshot, workloads, network = assessment.snapshot, assessment.observation.workloads, assessment.snapshot.network
    assert network
    problem, running = request.problem, snapshot.published_plan
    # 8. Find the next safe step, and keep room in it for the sessions that drain.
    wanted = workloads_of(problem, target.nodes)
    drains = Drains(assessment, problem, target, granted, clock)
    limits = kept_limits(state.target_state, assessment.capacity.constraints)
    is_starting = not state.failures.records and is_first_start(problem, running, wanted, granted)
    if is_starting:
        step = Step(Plan(nodes=target.nodes, assignments=[]), wanted)
    else:
        step = next_step(problem, running, target, granted, limits, drains.sessions())
    draining = drains.of_step(step)
    step = replace(step, sizes=at_least(step.sizes, draining.floors))
    # 9. Turn the step into writes to workloads.
    updates = Updates(assessment, problem, step, wanted, state.failures.apps(), clock)
    writes = Rollout(assessment, step.sizes, updates, state.replies, clock).writes()
    # 10. Find the workloads that are still awaited, and fail those that have been awaited for too long.
    inspector = Inspector(assessment, problem, granted, state.replies, writes.refusals, clock)
    progress = inspector.progress(wanted, step.sizes, updates.strategies)
    awaited = progress.unavailable
    failures, failed = state.failures.tracked(awaited, progress.stalls, assessment.builder.template_hash, clock)
    may_try_more_room = not awaited and any(learned.may_rise for learned in state.learned_limits.values())
    if failed or may_try_more_room:
        clock.wake_at.append(clock.now)
    # 11. Order the writes: make, publish where traffic goes, break, and only then say that it is done.
    other_writers, writer_events = state.other_writers.after(workloads, network, clock.now)
    verdicts = reports.applying(assessment, step, progress, failures)
    events = [*reports.notices(snapshot, step, failed), *writer_events]
    events += adoption.left_behind(workloads, network, clock)
    breaking: list[Sequence[Write]] = [events, [*writes.freeing, *adoption.garbage(workloads, clock)], writes.late]
    if is_starting:
        summary = set_status(network, None, {READY: verdicts[READY]}, clock.now)
        decision = Decision([writes.early, *breaking, summary], flags(network_ready=False))
    else:
        statuses = Statuses(assessment, problem, step.plan, progress, failures, draining, clock.now)
        decision = _with_statuses(statuses, target, verdicts, clock, writes.early, breaking)
        decision = replace(decision, changes=count_changes(problem, running.assignments, step.plan.assignments))
    # 12. Ask for background work, and keep what the next reconcile needs.
    is_waiting = bool(awaited) or not step.final
    decision = replace(decision, refine=(request, target), is_waiting=is_waiting, awaited=len(awaited))
    decision = replace(decision, lists_replica_sets=adoption.has_new_stray_pod(assessment.pods_by_role, clock))
    if state.target_state.is_bound_loose and (not is_waiting or clock.has_lasted("loose", _LOOSE_BOUND_SECONDS)):
        decision = replace(decision, tighten=(problem, units.to_money(target.profit or 0)))
    attempts = {key: attempt for key, attempt in state.replies.attempts.items() if key[1] in step.sizes}
    replies, waiting = replace(state.replies, attempts=attempts), frozenset(workload.oen for workload in awaited)
    return decision, replace(state, failures=failures, waiting=waiting, replies=replies, other_writers=other_writers)


def _with_statuses(
    statuses: Statuses,
    target: Plan,
    verdicts: Mapping[str, Verdict],
    clock: Clock,
    making: Sequence[Write] = (),
    breaking: Sequence[Sequence[Write]] = (),
) -> Decision:
    """Returns a decision that makes these writes and those of all statuses, in a safe order."""
    summary, gauges = reports.network(statuses, target, verdicts)
    links, trailing = statuses.of_links(), []
    if len(links) > _MOST_LINKS_BEFORE_READY:  # so many come after Ready, and wait a while for the target to be reached
        if statuses.plan is target or clock.has_lasted("links", _LINK_DELAY_GRACES * clock.settings.node_grace):
            trailing = links
        links = []
    stages = [making, *statuses.of_traffic(), *breaking, statuses.of_apps_and_eens(), links, summary]
    return Decision(stages, gauges, trailing=trailing)


def _held(assessment: Assessment, request: Request, state: ReconcileState, clock: Clock) -> Decision:
    """Decides the statuses during an outage: they keep the running plan, and no workload is touched."""
    running = assessment.snapshot.published_plan
    plan = left_unchanged(request.problem, running, ON_HOLD)
    draining = Draining.published(assessment.snapshot, request.problem)
    statuses = Statuses(assessment, request.problem, plan, Progress(), state.failures, draining, clock.now)
    return _with_statuses(statuses, running, reports.held(assessment.health.held or ""), clock)


def _paused(
    assessment: Assessment,
    request: Request,
    target: Plan,
    granted: GrantedCapacity,
    state: ReconcileState,
    clock: Clock,
) -> tuple[Decision, ReconcileState]:
    """Decides the statuses of a paused network: the plan that it was paused at, less what its pods cannot serve."""
    problem, workloads = request.problem, assessment.observation.workloads
    plan = paused_at = left_unchanged(problem, state.paused_at or assessment.snapshot.published_plan, PAUSED)
    missing = {
        workload: f"{workload.name} is not available: {workloads.trouble(workload)}"
        for workload, size in workloads_of(problem, paused_at.nodes).items()
        if not granted.can_keep(workload, size)
    }
    is_target = (paused_at.nodes, paused_at.assignments) == (target.nodes, target.assignments)
    if missing:
        plan = without_unserved(problem, paused_at, missing)
    elif is_target:
        plan = target
    draining = Draining.published(assessment.snapshot, problem)
    statuses = Statuses(assessment, problem, plan, Progress(missing), state.failures, draining, clock.now)
    decision = _with_statuses(statuses, target, reports.paused(is_target, missing), clock)
    return decision, replace(state, paused_at=paused_at, failures=state.failures.suspended())
