"""One pass over one network, as a function. Whatever goes wrong before a plan is verified, no workload is touched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rangr.base import units
from rangr.model.plans import Changes, Plan
from rangr.model.problem import Problem
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import workloads_of
from rangr.solvers.draining import at_least
from rangr.solvers.planner import Request
from rangr.solvers.space.current_plan import as_running, count_changes
from rangr_operator.decide.assessment import Assessment, assess
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.decide.rollout.adoption import (
    adoptions,
    awaits_the_rest,
    collections,
    left_behind,
    recovered_workloads,
    suspects_a_stray,
)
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

_AFTER_ADOPTING = 0.2
_LINKS_BEFORE_READY = 100
_LONGEST_LOOSE = 60


@dataclass(frozen=True)
class Decision:
    stages: Sequence[Sequence[Write]] = ()
    """Each is written, in any order, before the next begins."""
    gauges: Samples = field(default_factory=dict)
    changes: Changes = field(default_factory=Changes)
    solve: Request | None = None
    """To be solved after the writes, and shown to the next pass."""
    refine: tuple[Request, Plan] | None = None
    """The plan that the network is heading for, to be refined in the background once `is_waiting` is false."""
    tighten: tuple[Problem, int] | None = None
    """A problem whose bound is to be worked out in the background, and the profit of its plan."""
    trailing: Sequence[Write] = ()
    """Nobody waits for these, so they are written only until there is other work."""
    lists_replica_sets: bool = False
    """For the next pass. They are not watched."""
    is_waiting: bool = False
    awaited: int = 0
    """How many workloads it waits for."""
    wake_at: float | None = None
    """When another pass is due even if nothing changes."""


def decide(seen: Observation, state: ReconcileState, now: float) -> tuple[Decision, ReconcileState]:
    snapshot, network = seen.snapshot, seen.snapshot.network
    if network is None:  # its workloads go with it, by their owner references
        return Decision([reports.no_network(snapshot, now)]), ReconcileState()
    if snapshot.faulty:
        return Decision(reports.invalid(network, snapshot.faulty, now), flags(network_ready=False)), state
    if seen.measurements:
        seen = replace(
            seen, snapshot=snapshot.with_counts({name: each.counts for name, each in seen.measurements.items()})
        )
    is_known = state.network_uid == network.uid
    clock = Clock(now, state.timers if is_known else {}, snapshot.resources.network.replanning)
    state = state if is_known else ReconcileState.recalled(snapshot, snapshot.resources, clock)
    if seen.workloads.orphans:
        adopting = Decision([adoptions(seen.workloads, network)], wake_at=now + _AFTER_ADOPTING)
        return adopting, replace(state, has_adopted=True)
    decision, state = _decide(seen, state, clock)
    return replace(decision, wake_at=min(clock.wake_at, default=None)), replace(state, timers=clock.started)


def _decide(seen: Observation, state: ReconcileState, clock: Clock) -> tuple[Decision, ReconcileState]:
    snapshot = seen.snapshot
    # 1. What does the cluster offer?
    resources = snapshot.resources
    of_pods = (resources.network.upf, resources.apps, resources.oens_by_node())
    builder = state.cache.one("builder", of_pods, lambda: Builder(resources))
    assessment, state = assess(seen, resources, builder, state, clock)
    # 2. Which problem is that, and is there a plan for it?
    target_state = state.target_state.for_specs(snapshot)
    target_state, request = update_target(target_state, seen, assessment.capacity.constraints, clock, state.cache)
    state, target = replace(state, target_state=target_state), target_state.target
    if assessment.health.held:
        return _held(assessment, request, state, clock), replace(state, failures=state.failures.suspended())
    if target is None or not request.made(target):
        clock.keep_all()
        is_news, request = (
            not request.made(snapshot.published_plan),
            replace(request, recovered_workloads=recovered_workloads(assessment)),
        )
        return Decision([reports.planning(snapshot, clock.now)] if is_news else (), solve=request), state
    may_be_restoring = state.has_adopted or not snapshot.network_status.assignments_hash
    if may_be_restoring and awaits_the_rest(assessment, request.problem, target, clock):
        return Decision([reports.restoring(snapshot, clock)], flags(network_ready=False)), state
    # 3. What can the running pods be counted on for?
    fixed_size = set(filter(assessment.obstacle, {*assessment.deployed, *workloads_of(request.problem, target.nodes)}))
    granted = granted_capacity(assessment.deployed, assessment.published, assessment.health.verdicts, fixed_size, clock)
    if snapshot.resources.network.paused:
        return _paused(assessment, request, target, granted, state, clock)
    decision, state = _advance(
        assessment, request, target, granted, replace(state, paused_at=None, has_adopted=False), clock
    )
    decision = replace(decision, lists_replica_sets=suspects_a_stray(assessment.pods_by_role, clock))
    if target_state.is_bound_loose and (not decision.is_waiting or clock.has_lasted("loose", _LONGEST_LOOSE)):
        decision = replace(decision, tighten=(request.problem, units.to_money(target.profit or 0)))
    return decision, state


def _advance(
    assessment: Assessment,
    request: Request,
    target: Plan,
    granted: GrantedCapacity,
    state: ReconcileState,
    clock: Clock,
) -> tuple[Decision, ReconcileState]:
    snapshot, workloads = assessment.seen.snapshot, assessment.seen.workloads
    problem, running = request.problem, snapshot.published_plan
    wanted = workloads_of(problem, target.nodes)
    # 4. Which step towards the plan is safe now, and what does it ask of the workloads?
    drains = Drains(assessment, problem, target, granted, clock)
    limits = kept_limits(state.target_state, assessment.capacity.constraints)
    is_starting = not state.failures.records and is_first_start(problem, running, wanted, granted)
    step = (
        Step(Plan(nodes=target.nodes, assignments=[]), wanted)
        if is_starting
        else next_step(problem, running, target, granted, limits, drains.sessions())
    )
    draining = drains.of_step(step)
    step = replace(step, sizes=at_least(step.sizes, draining.floors))
    updates = Updates(assessment, problem, step, wanted, state.failures.apps(), clock)
    changes = Rollout(assessment, step.sizes, updates, state.replies, clock).changes()
    # 5. What is still awaited, and what has been awaited for too long?
    inspector = Inspector(assessment, problem, granted, state.replies, changes.refusals, clock)
    progress = inspector.progress(wanted, step.sizes, updates.strategies)
    failures, failed = state.failures.tracked(
        progress.unavailable, progress.stalls, assessment.builder.template_hash, clock
    )
    is_searching = not progress.unavailable and any(learned.may_rise for learned in state.learned_limits.values())
    clock.wake_at += [clock.now] * bool(failed or is_searching)
    # 6. Make, tell, break, and only then say that it is done.
    assert snapshot.network
    other_writers, of_writers = state.other_writers.after(workloads, snapshot.network, clock.now)
    verdicts = reports.applying(assessment, step, progress, failures)
    notices = [*reports.notices(snapshot, step, failed), *of_writers, *left_behind(workloads, snapshot.network, clock)]
    breaking: list[Sequence[Write]] = [notices, [*changes.freeing, *collections(workloads, clock)], changes.late]
    if is_starting:
        summary = set_status(snapshot.network, None, {READY: verdicts[READY]}, clock.now)
        decision = Decision([changes.early, *breaking, summary], flags(network_ready=False))
    else:
        statuses = Statuses(assessment, problem, step.plan, progress, failures, draining, clock.now)
        decision = _published(statuses, target, verdicts, clock, changes.early, breaking)
        decision = replace(decision, changes=count_changes(problem, running.assignments, step.plan.assignments))
    is_waiting = bool(progress.unavailable) or not step.final
    decision = replace(decision, refine=(request, target), is_waiting=is_waiting, awaited=len(progress.unavailable))
    attempts = {key: each for key, each in state.replies.attempts.items() if key[1] in step.sizes}
    replies, waiting = replace(state.replies, attempts=attempts), frozenset(each.oen for each in progress.unavailable)
    return decision, replace(state, failures=failures, waiting=waiting, replies=replies, other_writers=other_writers)


def _published(
    statuses: Statuses,
    target: Plan,
    verdicts: Mapping[str, Verdict],
    clock: Clock,
    making: Sequence[Write] = (),
    breaking: Sequence[Sequence[Write]] = (),
) -> Decision:
    """Where many links have changed, their statuses come after Ready, and for a while only once the plan is reached."""
    summary, gauges = reports.network(statuses, target, verdicts)
    links, trailing = statuses.of_links(), []
    if len(links) > _LINKS_BEFORE_READY:
        is_due = statuses.plan is target or clock.has_lasted("links", 3 * clock.settings.node_grace)
        links, trailing = [], links if is_due else []
    stages = [making, *statuses.of_traffic(), *breaking, statuses.of_apps_and_eens(), links, summary]
    return Decision(stages, gauges, trailing=trailing)


def _held(assessment: Assessment, request: Request, state: ReconcileState, clock: Clock) -> Decision:
    running = assessment.seen.snapshot.published_plan
    plan = as_running(request.problem, running, ON_HOLD)
    draining = Draining.published(assessment.seen.snapshot, request.problem)
    statuses = Statuses(assessment, request.problem, plan, Progress(), state.failures, draining, clock.now)
    return _published(statuses, running, reports.held(assessment.health.held or ""), clock)


def _paused(
    assessment: Assessment,
    request: Request,
    target: Plan,
    granted: GrantedCapacity,
    state: ReconcileState,
    clock: Clock,
) -> tuple[Decision, ReconcileState]:
    problem, workloads = request.problem, assessment.seen.workloads
    whole = as_running(problem, state.paused_at or assessment.seen.snapshot.published_plan, PAUSED)
    missing = {
        workload: f"{workload.name} is not available: {workloads.trouble(workload)}"
        for workload, size in workloads_of(problem, whole.nodes).items()
        if not granted.can_keep(workload, size)
    }
    is_target = (whole.nodes, whole.assignments) == (target.nodes, target.assignments)
    plan = without_unserved(problem, whole, missing) if missing else target if is_target else whole
    draining = Draining.published(assessment.seen.snapshot, problem)
    statuses = Statuses(assessment, problem, plan, Progress(missing), state.failures, draining, clock.now)
    decision = _published(statuses, target, reports.paused(is_target, missing), clock)
    return decision, replace(state, paused_at=whole, failures=state.failures.suspended())
