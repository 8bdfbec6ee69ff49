"""Tells statuses, Events and metrics the same story about one network."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from rangr.plans import Plan
from rangr.problem import Problem
from rangr.resources.kinds import NETWORK_NAME, OEN
from rangr.resources.status import PendingPlan
from rangr.solvers.running import as_running, count_changes
from rangr.workloads.identity import describe_changes, workloads_of
from rangr_operator.control.observed import Observed
from rangr_operator.control.rollout import Progress
from rangr_operator.control.snapshot import Snapshot, Stored
from rangr_operator.kube.api import Api
from rangr_operator.reporting import events
from rangr_operator.reporting.conditions import HELD, IN_PLACE_RESIZE, READY, Verdict, condition
from rangr_operator.reporting.metrics import Metrics, flags, plan_samples
from rangr_operator.reporting.statuses import ON_HOLD, PAUSED, Situation, Statuses
from rangr_operator.reporting.writer import Report, StatusWriter

PLANNING = Verdict(False, "Planning", "the inputs have changed")

_NOT_HELD = Verdict(False, "NoOutage")
_PENDING_LINES = 100


class Reporter:
    def __init__(self, api: Api, namespace: str, metrics: Metrics, is_stale: Callable[[], bool]) -> None:
        self._api = api
        self._namespace = namespace
        self._metrics = metrics
        self._is_stale = is_stale
        self._writer = StatusWriter(api, namespace)

    def event(self, about: Stored, event: events.Event) -> None:
        events.record(self._api, self._namespace, about, event)

    def no_network(self, snapshot: Snapshot) -> None:
        self._metrics.forget(self._namespace)
        verdict = Verdict(False, "NoEdgeNetwork", f"this namespace has no EdgeNetwork named {NETWORK_NAME}")
        self._writer.write(Report(each, {}, {READY: verdict}) for each in snapshot.objects.values())

    def planning(self, network: Stored) -> None:
        """Takes Ready back at once, so that `kubectl wait` after an edit waits for the new plan."""
        if condition(network.status, READY).get("status") != "False":
            self._writer.write([Report(network, None, {READY: PLANNING})])

    def stuck(self, network: Stored, verdict: Verdict, culprits: list[Stored] | None = None) -> None:
        """Says why no new plan is made, and leaves the last one as it is."""
        self._metrics.update(self._namespace, flags(network_ready=False))
        others = [each for each in culprits or () if each is not network]
        self._writer.write(
            Report(each, None, {READY: Verdict(False, "InvalidSpec", each.fault or "")}) for each in others
        )
        self._writer.write([Report(network, None, {READY: verdict})])

    def held(self, snapshot: Snapshot, problem: Problem, running: Plan, situation: Situation, why: str) -> None:
        statuses = self.parts(snapshot, problem, as_running(problem, running, ON_HOLD), situation)
        self.network(
            snapshot,
            statuses,
            running,
            {READY: Verdict(False, "Held", why), HELD: Verdict(True, "MassUnreadiness", why)},
        )

    def paused(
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
            if observed.available(workload) < size.replicas
        }
        ready = Verdict(False, PAUSED, "the plan in status.pending is applied once spec.paused is false")
        if (plan.nodes, plan.assignments) == (target.nodes, target.assignments):
            plan, ready = target, Verdict(not missing, PAUSED, min(missing.values(), default="nothing would change"))
        statuses = self.parts(snapshot, problem, plan, replace(situation, unavailable=missing))
        self.network(snapshot, statuses, target, {READY: ready, HELD: _NOT_HELD})

    def parts(self, snapshot: Snapshot, problem: Problem, plan: Plan, situation: Situation) -> Statuses:
        """Every status but the network's own. Batches go first: they are what traffic follows."""
        statuses = Statuses(snapshot, problem, plan, situation)
        batches = list(statuses.batches())
        # A large batch takes the API server a good part of a second, so the one just edited goes first.
        edited = [each for each in batches if each.about.status.get("observedGeneration") != each.about.generation]
        others = [each for each in batches if each.about.status.get("observedGeneration") == each.about.generation]
        for reports in (edited, others, statuses.oens(), statuses.apps_and_eens(), statuses.links()):
            self._writer.write(reports)
        return statuses

    def progress(self, snapshot: Snapshot, problem: Problem, running: Plan, progress: Progress) -> None:
        changes = count_changes(problem, running.assignments, progress.step.plan.assignments)
        self._metrics.count_changes(self._namespace, changes)
        breaks = [(oen, events.break_before_make(oen, demands)) for oen, demands in progress.step.interrupted.items()]
        for oen, event in (*breaks, *((each.oen, events.pods_replaced(each)) for each in progress.restarted)):
            for about in filter(None, (snapshot.network, snapshot.objects[OEN, oen])):
                self.event(about, event)

    def network(self, snapshot: Snapshot, statuses: Statuses, target: Plan, verdicts: dict[str, Verdict]) -> None:
        """Written last, with a checksum of the batches, so that a reader can tell a whole plan from a part."""
        if snapshot.network is None:
            return
        plan, before, paused = statuses.plan, snapshot.network_status(), snapshot.resources.network.paused
        applied = plan is target and not verdicts[HELD].holds
        is_new = applied and bool(target.solve_seconds) and target.input_hash != before.input_hash
        status = statuses.network(target).model_copy(
            update={
                "pending": None if applied or verdicts[HELD].holds else _pending(statuses.usage.problem, plan, target),
                "input_hash": target.input_hash if applied or verdicts[HELD].holds else before.input_hash,
                "area_hashes": target.area_hashes if applied else before.area_hashes,
                "proven_optimal": target.proven_optimal if applied else None,
                "last_changes": target.changes if is_new else before.last_changes,
                "assignments_hash": snapshot.assignments_hash(),
            }
        )
        if status.assignments_hash != before.assignments_hash and not applied:
            status = status.model_copy(update={"input_hash": None})
        if verdicts[READY].holds and self._is_stale():
            verdicts = verdicts | {READY: PLANNING}
        failed = sum(map(len, statuses.situation.failures.values()))
        state = flags(
            network_ready=verdicts[READY].holds,
            network_held=verdicts[HELD].holds,
            network_paused=paused,
            failed_workloads=failed,
        )
        self._metrics.update(
            self._namespace, plan_samples(plan, statuses.usage, status.upper_bound, status.gap_percent) | state
        )
        self._writer.write([Report(snapshot.network, status.as_json(), verdicts)])
        if is_new:
            self.event(snapshot.network, events.plan_applied(target))


def _pending(problem: Problem, plan: Plan, target: Plan) -> PendingPlan:
    lines = describe_changes(workloads_of(problem, plan.nodes), workloads_of(problem, target.nodes))
    changes = count_changes(problem, plan.assignments, target.assignments)
    return PendingPlan(profit=target.profit or 0, changes=changes, workloads=list(islice(lines, _PENDING_LINES)))


def rollout_verdicts(progress: Progress, situation: Situation) -> dict[str, Verdict]:
    failed = [failure.workload for failures in situation.failures.values() for failure in failures]
    without = f"; it does without {', '.join(failed[:5])}, which failed" if failed else ""
    ready = Verdict(True, "PlanApplied", f"the plan is applied and its workloads are available{without}")
    if progress.refused:
        ready = Verdict(False, "Refused", min(progress.refused.values()))
    elif progress.unavailable or not progress.step.final:
        waiting = list(progress.unavailable.values()) or ["demands are moving"]
        ready = Verdict(False, "Applying", waiting[0] + (f" (and {len(waiting) - 1} more)" if waiting[1:] else ""))
    resize = Verdict(True, "Resizable", "pods are resized without a restart")
    for workload, why in islice(progress.not_resizable.items(), 1):
        resize = Verdict(False, "PodsReplaced", f"a change of CPU replaces the pods of {workload.name}: {why}")
    return {READY: ready, HELD: _NOT_HELD, IN_PLACE_RESIZE: resize}
