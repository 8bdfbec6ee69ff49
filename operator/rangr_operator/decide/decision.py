"""One pass over one network, as a function. Whatever goes wrong before a plan is verified, no workload is touched."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rangr.draining import at_least
from rangr.planner import Request
from rangr.plans import Changes, Plan
from rangr.solvers.running import as_running, count_changes
from rangr.workloads.identity import workloads_of
from rangr_operator.decide import reports
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.course import kept_limits, set_course
from rangr_operator.decide.drains import Draining, Drains
from rangr_operator.decide.memory import Memory
from rangr_operator.decide.outlook import Outlook, assess
from rangr_operator.decide.progress import Inspector, Progress
from rangr_operator.decide.rollout import Rollout
from rangr_operator.decide.staging import next_step, without_unserved
from rangr_operator.decide.statuses import ON_HOLD, PAUSED, Statuses
from rangr_operator.decide.supply import Supply, supply_of
from rangr_operator.decide.updates import Updates
from rangr_operator.observe.observation import Observation
from rangr_operator.reporting.metrics import Samples, flags
from rangr_operator.writes import Write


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
    is_waiting: bool = False
    wake_at: float | None = None
    """When another pass is due even if nothing changes."""


def decide(seen: Observation, memory: Memory, now: float) -> tuple[Decision, Memory]:
    snapshot, network = seen.snapshot, seen.snapshot.network
    if network is None:  # its workloads go with it, by their owner references
        return Decision([reports.no_network(snapshot, now)]), Memory()
    if snapshot.faulty:
        return Decision(reports.invalid(network, snapshot.faulty, now), flags(network_ready=False)), memory
    if seen.measurements:
        seen = replace(
            seen, snapshot=snapshot.with_counts({name: each.counts for name, each in seen.measurements.items()})
        )
    is_known = memory.network_uid == network.uid
    clock = Clock(now, memory.timers if is_known else {}, snapshot.resources.network.replanning)
    decision, memory = _decide(
        seen, memory if is_known else Memory.recalled(snapshot, snapshot.resources, clock), clock
    )
    return replace(decision, wake_at=min(clock.wake_at, default=None)), replace(memory, timers=clock.started)


def _decide(seen: Observation, memory: Memory, clock: Clock) -> tuple[Decision, Memory]:
    snapshot = seen.snapshot
    # 1. What does the cluster offer?
    course, builder = memory.course.for_specs(snapshot)
    outlook, memory = assess(seen, snapshot.resources, builder, memory, clock)
    # 2. Which problem is that, and is there a plan for it?
    course, request = set_course(course, seen, outlook.survey.surroundings, clock)
    memory, target = replace(memory, course=course), course.target
    if outlook.health.held:
        return _held(outlook, request, memory, clock), replace(memory, failures=memory.failures.suspended())
    if target is None or not request.made(target):
        clock.keep_all()
        is_news = not request.made(snapshot.published_plan)
        return Decision([reports.planning(snapshot, clock.now)] if is_news else (), solve=request), memory
    # 3. What can the running pods be counted on for?
    fixed_size = set(filter(outlook.obstacle, {*outlook.deployed, *workloads_of(request.problem, target.nodes)}))
    supply = supply_of(outlook.deployed, outlook.published, outlook.health.verdicts, fixed_size, clock)
    if snapshot.resources.network.paused:
        return _paused(outlook, request, target, supply, memory, clock)
    return _advance(outlook, request, target, supply, replace(memory, paused_at=None), clock)


def _advance(
    outlook: Outlook, request: Request, target: Plan, supply: Supply, memory: Memory, clock: Clock
) -> tuple[Decision, Memory]:
    problem, running = request.problem, outlook.seen.snapshot.published_plan
    wanted = workloads_of(problem, target.nodes)
    # 4. Which step towards the plan is safe now, and what does it ask of the workloads?
    drains = Drains(outlook, problem, target, supply, clock)
    limits = kept_limits(memory.course, outlook.survey.surroundings)
    step = next_step(problem, running, target, supply, limits, drains.sessions())
    draining = drains.of_step(step)
    step = replace(step, sizes=at_least(step.sizes, draining.floors))
    updates = Updates(outlook, problem, step, wanted, memory.failures.apps(), clock)
    changes = Rollout(outlook, step.sizes, updates, memory.replies, clock).changes()
    # 5. What is still awaited, and what has been awaited for too long?
    inspector = Inspector(outlook, problem, supply, memory.replies, changes.refusals, clock)
    progress = inspector.progress(wanted, step.sizes, updates.ways)
    failures, failed = memory.failures.tracked(
        progress.unavailable, progress.stalls, outlook.builder.template_hash, clock
    )
    is_searching = not progress.unavailable and any(lesson.may_rise for lesson in memory.lessons.values())
    clock.wake_at += [clock.now] * bool(failed or is_searching)
    # 6. Make, tell, break, and only then say that it is done.
    statuses = Statuses(outlook, problem, step.plan, progress, failures, draining, clock.now)
    summary, gauges = reports.network(statuses, target, reports.applying(outlook, step, progress, failures))
    notices = reports.notices(outlook.seen.snapshot, step, failed)
    stages: list[Sequence[Write]] = [
        changes.early,
        *statuses.of_traffic(),
        notices,
        changes.freeing,
        changes.late,
        *statuses.of_the_rest(),
        summary,
    ]
    moved = count_changes(problem, running.assignments, step.plan.assignments)
    decision = Decision(
        stages, gauges, moved, refine=(request, target), is_waiting=bool(progress.unavailable) or not step.final
    )
    attempts = {key: each for key, each in memory.replies.attempts.items() if key[1] in step.sizes}
    waiting = frozenset(each.oen for each in progress.unavailable)
    return decision, replace(
        memory, failures=failures, waiting=waiting, replies=replace(memory.replies, attempts=attempts)
    )


def _held(outlook: Outlook, request: Request, memory: Memory, clock: Clock) -> Decision:
    running = outlook.seen.snapshot.published_plan
    plan = as_running(request.problem, running, ON_HOLD)
    draining = Draining.published(outlook.seen.snapshot, request.problem)
    statuses = Statuses(outlook, request.problem, plan, Progress(), memory.failures, draining, clock.now)
    summary, gauges = reports.network(statuses, running, reports.held(outlook.health.held or ""))
    return Decision([*statuses.of_traffic(), *statuses.of_the_rest(), summary], gauges)


def _paused(
    outlook: Outlook, request: Request, target: Plan, supply: Supply, memory: Memory, clock: Clock
) -> tuple[Decision, Memory]:
    problem, workloads = request.problem, outlook.seen.workloads
    whole = as_running(problem, memory.paused_at or outlook.seen.snapshot.published_plan, PAUSED)
    missing = {
        workload: f"{workload.name} is not available: {workloads.trouble(workload)}"
        for workload, size in workloads_of(problem, whole.nodes).items()
        if not supply.can_keep(workload, size)
    }
    is_target = (whole.nodes, whole.assignments) == (target.nodes, target.assignments)
    plan = without_unserved(problem, whole, missing) if missing else target if is_target else whole
    draining = Draining.published(outlook.seen.snapshot, problem)
    statuses = Statuses(outlook, problem, plan, Progress(missing), memory.failures, draining, clock.now)
    summary, gauges = reports.network(statuses, target, reports.paused(is_target, missing))
    decision = Decision([*statuses.of_traffic(), *statuses.of_the_rest(), summary], gauges)
    return decision, replace(memory, paused_at=whole, failures=memory.failures.suspended())
