"""Decides what the EdgeNetwork's status, the Events and the metrics say of a reconcile. They all agree."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, islice

from rangr.model.differences import differing
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import NETWORK_NAME, OEN
from rangr.model.resources.status import EdgeNetworkStatus, PendingPlan, WorkloadFailure
from rangr.model.workloads.identity import Workload, describe_changes, workloads_of
from rangr.solvers.replan.areas import without_oens
from rangr.solvers.space.current_plan import count_changes
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.failures import Failures
from rangr_operator.decide.rollout.adoption import RESTORING_GRACES, recovered_workloads
from rangr_operator.decide.rollout.progress import Progress
from rangr_operator.decide.status.statuses import PAUSED, Statuses, set_status, status_with
from rangr_operator.decide.status.steering import Steered, steered
from rangr_operator.decide.transition.staging import Step
from rangr_operator.reporting import events
from rangr_operator.reporting.conditions import HELD, IN_PLACE_RESIZE, READY, STEERED, Verdict, Verdicts, condition
from rangr_operator.reporting.metrics import Samples, flags, plan_samples
from rangr_operator.state.snapshot import Snapshot, Stored
from rangr_operator.state.writes import RecordEvent, SetStatus, Write

PLANNING = Verdict(False, "Planning", "the inputs have changed")

_NOT_HELD = Verdict(False, "NoOutage")
_PENDING_LINES = 100


def no_network(snapshot: Snapshot, now: float) -> list[SetStatus]:
    verdict = Verdict(False, "NoEdgeNetwork", f"this namespace has no EdgeNetwork named {NETWORK_NAME}")
    objects = snapshot.objects.values()
    return [write for stored in objects for write in set_status(stored, {}, {READY: verdict}, now)]


def planning(snapshot: Snapshot, now: float) -> list[SetStatus]:
    """Takes Ready back at once, so that `kubectl wait` after an edit waits for the new plan."""
    if snapshot.network is None or condition(snapshot.network.status, READY).get("status") == "False":
        return []
    return set_status(snapshot.network, None, {READY: PLANNING}, now)


def restoring(snapshot: Snapshot, clock: Clock) -> list[SetStatus]:
    seconds = RESTORING_GRACES * clock.settings.node_grace
    why = f"the plan needs less than the workloads that run; they stay until no object has been added for {seconds:g} s"
    assert snapshot.network
    return set_status(snapshot.network, None, {READY: Verdict(False, "Restoring", why)}, clock.now)


def planning_failed(network: Stored, reason: str, why: object, now: float) -> list[SetStatus]:
    """Says why no new plan is made, and leaves the last one as it is."""
    return set_status(network, None, {READY: Verdict(False, reason, f"{why}; the last plan stays")}, now)


def invalid(network: Stored, faulty: list[Stored], now: float) -> list[list[SetStatus]]:
    """Returns the stages that mark the invalid objects, and then the network."""
    writes, first = [], faulty[0]
    for stored in faulty:
        if stored is not network:
            writes += set_status(stored, None, {READY: Verdict(False, "InvalidSpec", stored.fault or "")}, now)
    return [writes, planning_failed(network, "InvalidSpec", f"{first.kind.name} {first.name}: {first.fault}", now)]


def held(why: str) -> dict[str, Verdict]:
    return {READY: Verdict(False, "Held", why), HELD: Verdict(True, "MassUnreadiness", why)}


def paused(is_target: bool, missing: Mapping[Workload, str]) -> dict[str, Verdict]:
    ready = Verdict(False, PAUSED, "the plan in status.pending is applied once spec.paused is false")
    if is_target:
        ready = Verdict(not missing, PAUSED, min(missing.values(), default="nothing would change"))
    return {READY: ready, HELD: _NOT_HELD}


def applying(assessment: Assessment, step: Step, progress: Progress, failures: Failures) -> dict[str, Verdict]:
    """Returns the conditions of a network whose plan is being applied, or has been."""
    failed = [failure.workload for _, failure in sorted(failures.records.items())]
    without = f"; it does without {', '.join(failed[:5])}, which failed" if failed else ""
    ready = Verdict(True, "PlanApplied", f"the plan is applied and its workloads are available{without}")
    if progress.refused:
        ready = Verdict(False, "Refused", min(progress.refused.values()))
    elif progress.unavailable or not step.final:
        behind = [f"demands for {oen} wait for room that a drain still holds" for oen in sorted(step.behind_drains)]
        waiting = [*behind[:1], *progress.unavailable.values()] or ["demands are moving"]
        ready = Verdict(False, "Applying", waiting[0] + (f" (and {len(waiting) - 1} more)" if waiting[1:] else ""))
    resize = Verdict(True, "Resizable", "pods are resized without a restart")
    if workload := next(filter(assessment.resize_obstacle, sorted(step.sizes)), None):
        why = assessment.resize_obstacle(workload)
        resize = Verdict(False, "PodsReplaced", f"a change of CPU replaces the pods of {workload.name}: {why}")
    return {READY: ready, HELD: _NOT_HELD, IN_PLACE_RESIZE: resize}


def notices(snapshot: Snapshot, step: Step, failed: Mapping[Workload, WorkloadFailure]) -> list[Write]:
    """Returns the Events for interrupted demands and for workloads that have just failed."""
    writes: list[Write] = [
        RecordEvent(about, events.break_before_make(oen, demands))
        for oen, demands in step.interrupted.items()
        for about in filter(None, (snapshot.network, snapshot.objects[OEN, oen]))
    ]
    for workload, failure in failed.items():
        writes.append(RecordEvent(snapshot.objects[OEN, workload.oen], events.workload_failed(failure)))
    return writes


def network(statuses: Statuses, target: Plan, of_workloads: Mapping[str, Verdict]) -> tuple[list[SetStatus], Samples]:
    """Returns the write of the EdgeNetwork's status, and the gauges.

    It is written last, with a checksum of the batches, so that a reader can tell a whole plan from a part.
    """
    snapshot, plan, is_held = statuses.snapshot, statuses.plan, of_workloads[HELD].holds
    steering, ready = steered(statuses.observation, statuses.usage.problem, plan), of_workloads[READY]
    if steering and ready.holds and not steering.verdict.holds:
        ready = steering.verdict
    verdicts: Verdicts = {**of_workloads, READY: ready, STEERED: steering.verdict if steering else None}
    before, applied = snapshot.network_status, plan is target and not is_held
    # Paused or held after a restore, it does not know what the workloads serve, and must not seem to.
    is_recovering = (is_held or snapshot.resources.network.paused) and recovered_workloads(statuses.assessment)
    is_new = applied and bool(target.solve_seconds) and target.input_hash != before.input_hash
    status = statuses.network(target).model_copy(
        update={
            "pending": None if applied or is_held else _pending(statuses.usage.problem, plan, target),
            "input_hash": target.input_hash if applied or is_held else before.input_hash,
            "area_hashes": before.area_hashes if is_held else _area_hashes(statuses.usage.problem, plan, target),
            "proven_optimal": target.proven_optimal if applied else None,
            "steering": steering.status if steering else None,
            "last_changes": target.changes if is_new else before.last_changes,
            "assignments_hash": None if is_recovering else statuses.assignments_hash(),
        }
    )
    if status.assignments_hash != before.assignments_hash and not applied:
        status = status.model_copy(update={"input_hash": None})
    assert snapshot.network
    about, fields, now = snapshot.network, status.as_json(), statuses.now
    if_stale = status_with(about, fields, verdicts | {READY: PLANNING}, now) if ready.holds else None
    writes = set_status(about, fields, verdicts, now)
    news = [events.plan_applied(target)] if is_new else []
    news += [events.spec_warning(text) for text in status.warnings or () if text not in (before.warnings or ())]
    announcements = [RecordEvent(about, event) for event in news]
    writes = [replace(write, if_stale=if_stale, then=(*write.then, *announcements)) for write in writes]
    return writes, _gauges(statuses, status, ready.holds, is_held, steering)


def _gauges(
    statuses: Statuses, status: EdgeNetworkStatus, is_ready: bool, is_held: bool, steering: Steered | None
) -> Samples:
    gauges = plan_samples(statuses.running, statuses.usage, status.upper_bound, status.gap_percent) | flags(
        network_ready=is_ready,
        network_held=is_held,
        network_paused=statuses.snapshot.resources.network.paused,
        failed_workloads=len(statuses.failures.records),
    )
    registration = statuses.observation.registration
    of_core = flags(
        steered=bool(steering and steering.verdict.holds),
        smf_profiles=registration.registered if registration else 0,
        draining_workloads=len(statuses.draining.floors),
    )
    return gauges | {name: samples if steering else [] for name, samples in of_core.items()}


def _area_hashes(problem: Problem, plan: Plan, target: Plan) -> str | None:
    """Returns the hashes of the areas where the plan has reached the target, so that the next search skips them.

    Under steady edits no plan is ever reached everywhere.
    """
    if plan is target or target.area_hashes is None:
        return target.area_hashes
    differences = differing(plan.assignments, target.assignments).values()
    anchors = {entry.anchor for difference in differences for entry in chain(*difference)}
    return without_oens(target.area_hashes, problem, anchors)


def _pending(problem: Problem, plan: Plan, target: Plan) -> PendingPlan:
    lines = describe_changes(workloads_of(problem, plan.nodes), workloads_of(problem, target.nodes))
    changes = count_changes(problem, plan.assignments, target.assignments)
    return PendingPlan(profit=target.profit or 0, changes=changes, workloads=list(islice(lines, _PENDING_LINES)))
