"""Decides what each object's status says about a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain

from rangr.base import units
from rangr.base.json_models import Json
from rangr.base.reasons import UNDECIDED
from rangr.model.accounting.usage import UPF_BANDWIDTH, Share, Usage
from rangr.model.capacity import CPU, STORAGE, UPF, Footprint, format_amount, is_own_cpu
from rangr.model.constraints import on_empty_nodes
from rangr.model.plans import Assignment, NodePlan, Plan, by_batch
from rangr.model.problem import Problem
from rangr.model.resources import kinds
from rangr.model.resources.status import (
    DemandBatchStatus,
    DemandCounts,
    EdgeAppStatus,
    EdgeNetworkStatus,
    ExternalEdgeNodeStatus,
    LinkLoad,
    LinkStatus,
    OperatorEdgeNodeStatus,
    PlannedWorkloads,
    QuotaUse,
    Use,
    WorkloadFailure,
)
from rangr.solvers.draining import with_drains
from rangr.solvers.planner import gap_percent
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.current.failures import Failures
from rangr_operator.decide.current.published import exclusions, footprint_status, limit_status
from rangr_operator.decide.rollout.progress import Progress
from rangr_operator.decide.transition.drains import Draining
from rangr_operator.decide.transition.staging import WAITING
from rangr_operator.reporting import events
from rangr_operator.reporting.assignments import OBJECT_BYTES, json_size, write_assignments
from rangr_operator.reporting.conditions import (
    MEASURED,
    READY,
    Verdict,
    Verdicts,
    condition,
    to_timestamp,
    with_conditions,
)
from rangr_operator.state.snapshot import Stored, assignments_hash
from rangr_operator.state.writes import RecordEvent, SetStatus

PLANNED = Verdict(True, "Planned")
_NOT_YET_MEASURED = Verdict(False, "NotYetMeasured", "Prometheus has not answered yet")
_MOST_WARNINGS = 20
PAUSED, ON_HOLD = "Paused", "PlanHeld"

# Ready is false for these reasons in the ordinary course of things, so they cause no Event.
_ROUTINE = ("Planning", "Restoring", "Applying", "Draining", PAUSED, "NoEdgeNetwork", "WorkloadFailed", "Unschedulable")


def status_with(about: Stored, fields: Json | None, verdicts: Verdicts, now: float) -> Json:
    """Returns the object's new status. Without `fields`, all but the conditions stay as they are."""
    status = about.status if fields is None else fields | {"observedGeneration": about.generation}
    return with_conditions(status, about.status, about.generation, verdicts, now)


def set_status(about: Stored, fields: Json | None, verdicts: Verdicts, now: float) -> list[SetStatus]:
    """Returns the write of the new status, with an Event for a new fault, unless it would change nothing."""
    status, ready = status_with(about, fields, verdicts, now), verdicts[READY] or PLANNED
    if status == about.status:
        return []
    is_news = not ready.holds and ready.reason not in (*_ROUTINE, condition(about.status, READY).get("reason"))
    return [SetStatus(replace(about, status=status), (RecordEvent(about, events.not_ready(ready)),) if is_news else ())]


class Statuses:
    """The status writes for one plan, kind by kind."""

    def __init__(
        self,
        assessment: Assessment,
        problem: Problem,
        plan: Plan,
        progress: Progress,
        failures: Failures,
        draining: Draining,
        now: float,
    ) -> None:
        self.observation = assessment.observation
        self.snapshot = assessment.snapshot
        self.plan = plan
        self.failures = failures
        self.now = now
        self.draining = draining
        self.running = with_drains(problem, plan, draining.floors)
        self.usage = Usage.of(problem, self.running)
        self.assessment = assessment
        self._problem = problem
        self._progress = progress
        self._failures_on = failures.by_oen()
        flaws = (notice for notice in problem.notices if not notice.is_warning)
        self._notices = {(flaw.kind, flaw.name): Verdict(False, flaw.reason, flaw.message) for flaw in flaws}

    def of_traffic(self) -> list[list[SetStatus]]:
        """Returns the stages that write the batches and then the OENs, which say where traffic goes.

        A large batch takes the API server a good part of a second, so one that was just edited goes first.
        """
        batches = self.snapshot.of(kinds.BATCH)
        edited = {batch.uid for batch in batches if batch.status.get("observedGeneration") != batch.generation}
        first = [write for write in self._batches if write.result.uid in edited]
        rest = [write for write in self._batches if write.result.uid not in edited]
        return [first, rest, list(self._oens())]

    def assignments_hash(self) -> str:
        """Returns the hash that the batches have once they are written."""
        batches = {batch.name: batch for batch in self.snapshot.of(kinds.BATCH)}
        batches |= {write.result.name: write.result for write in self._batches}
        return assignments_hash(batches.values())

    def _set(self, about: Stored, fields: Json, ready: Verdict = PLANNED, **others: Verdict | None) -> list[SetStatus]:
        """Returns the write of a status. A flaw in the object's spec takes the place of `ready`."""
        ready = self._notices.get((about.kind.name, about.name), ready)
        return set_status(about, fields, {READY: ready, **others}, self.now)

    @cached_property
    def _offline(self) -> Mapping[str, Footprint]:
        return on_empty_nodes(self.snapshot.resources).footprints

    def network(self, target: Plan) -> EdgeNetworkStatus:
        """Returns the EdgeNetwork's status. Money and counts are of what runs, and the bound of the present inputs."""
        usage, bound = self.usage, target.upper_bound
        amounts = usage.totals.as_fields()
        quotas = [
            QuotaUse(**dict(limit_status(limit)), used=format_amount(limit.resource, used))
            for limit, used in usage.remaining.use()
            if limit.source == "Quota"
        ]
        return EdgeNetworkStatus(
            **amounts,
            upper_bound=bound,
            gap_percent=None if bound is None else gap_percent(amounts["profit"], bound),
            algorithm=target.algorithm,
            demands=_counts(usage.outcomes),
            rejections=dict(sorted(usage.reasons.items())),
            active_nodes=sum(node.active for node in self.running.nodes),
            quotas=quotas or None,
            warnings=[str(notice) for notice in self._problem.notices if notice.is_warning][:_MOST_WARNINGS] or None,
            upf_footprint=footprint_status(self._problem, UPF, self._offline[UPF]),
        )

    @cached_property
    def _batches(self) -> list[SetStatus]:
        entries = by_batch(self.plan.assignments)
        batches = {batch.name: batch for batch in self.snapshot.of(kinds.BATCH)}
        measurements, cache = self.observation.measurements, self.assessment.cache
        inputs = {
            name: (batch, entries.get(name), measurements.get(name), self._notices.get((batch.kind.name, name)))
            for name, batch in batches.items()
        }
        writes = cache.compute_each("batches", inputs, lambda name: self._batch(batches[name], entries.get(name, [])))
        return list(chain.from_iterable(writes.values()))

    def _batch(self, batch: Stored, entries: list[Assignment]) -> list[SetStatus]:
        outcomes: Counter[str] = Counter()
        undecided: Counter[str] = Counter()
        for entry in entries:
            outcomes[entry.outcome] += entry.count
            if entry.reason in UNDECIDED:
                undecided[str(entry.reason)] += entry.count
        status, measured = self._measured(batch)
        fields = status.model_copy(update={"demands": _counts(outcomes)}).as_json()
        fields |= write_assignments(entries, OBJECT_BYTES - batch.size - json_size(fields))
        verdict = PLANNED
        if omitted := fields.get("omittedAssignments"):
            message = f"{omitted} assignments do not fit in the status: split the batch"
            verdict = Verdict(False, "StatusTooLarge", message)
        elif undecided:
            reason = next(iter(undecided))
            verdict = Verdict(False, "Applying" if reason == WAITING else reason, f"{undecided.total()} demands wait")
        writes = self._set(batch, fields, verdict, **measured)
        return (
            writes
            if omitted
            else [replace(write, result=write.result.with_cached_assignments(entries)) for write in writes]
        )

    def _measured(self, batch: Stored) -> tuple[DemandBatchStatus, Verdicts]:
        """Returns the batch's counts and its Measured condition. A new leader keeps that until its first answer."""
        resources, measurement = self.snapshot.resources, self.observation.measurements.get(batch.name)
        spec = resources.batches[batch.name]
        if spec.counts_from is None:
            return DemandBatchStatus(), {MEASURED: None}
        unmatched = list(measurement.unmatched) if measurement else batch.status.get("unmatchedSeries")
        counts = {demand.name: resources.count_of(batch.name, demand) for demand in spec.demands}
        status = DemandBatchStatus(counts=counts, unmatched_series=unmatched or None)
        if measurement:
            return status, {MEASURED: measurement.verdict}
        return status, {} if condition(batch.status, MEASURED) else {MEASURED: _NOT_YET_MEASURED}

    def _oens(self) -> Iterator[SetStatus]:
        nodes = {node.name: node for node in self.running.nodes}
        waiting = {workload.oen: why for workload, why in sorted(self._progress.unavailable.items(), reverse=True)}
        draining = self._draining()
        for oen in self.snapshot.of(kinds.OEN):
            status = self._oen(nodes[oen.name]).model_copy(update=draining.get(oen.name))
            yield from self._set(oen, status.as_json(), self._oen_verdict(status, oen.name, waiting))

    def _draining(self) -> dict[str, Json]:
        """Returns, for each OEN that drains, the status fields that say so."""
        steering, drains = self.snapshot.resources.network.steering, defaultdict(list)
        for drain in self.draining.drains:
            drains[drain.workload.oen].append(drain.as_status(steering.drain_time if steering else 0))
        return {
            node.name: {
                "draining": drains[node.name],
                "after_draining": PlannedWorkloads(upf_replicas=node.upf_replicas, apps=node.apps),
            }
            for node in self.plan.nodes
            if node.name in drains
        }

    def _oen(self, node: NodePlan) -> OperatorEdgeNodeStatus:
        name, usage = node.name, self.usage
        verdict = self.assessment.health.verdicts[name]
        uses = {resource: Use(**share.as_json(resource)) for resource, share in usage.of_oen(name).items()}
        limits = [limit for limit, _ in usage.remaining.use(name) if limit.source not in ("Spec", "Quota")]
        on_node = [limit.amount for limit in limits if is_own_cpu(limit)]
        return OperatorEdgeNodeStatus(
            active=node.active,
            upf_replicas=node.upf_replicas,
            apps=node.apps,
            anchored=usage.anchored[name],
            cpu=uses.pop(CPU),
            storage=uses.pop(STORAGE),
            upf_bandwidth=uses.pop(UPF_BANDWIDTH),
            resources=uses or None,
            node_name=verdict.node,
            node_usable=verdict.usable,
            cpu_limit=units.format_cpu(min(on_node)) if on_node else None,
            limits=list(map(limit_status, limits)) or None,
            excluded=exclusions(self._problem.oens[name].restrictions) or None,
            node_failures=verdict.failures or None,
            node_usable_at=to_timestamp(verdict.usable_at) if verdict.usable_at else None,
            failures=self._failures_on.get(name),
        )

    def _oen_verdict(self, status: OperatorEdgeNodeStatus, name: str, waiting: Mapping[str, str]) -> Verdict:
        """Decides the OEN's Ready condition, from the gravest of its troubles."""
        verdict = self.assessment.health.verdicts[name]
        spec = self.snapshot.resources.oens[name]
        node, restriction = self.observation.nodes.get(verdict.node), self._problem.oens[name].restriction(UPF)
        if verdict.reason:
            return Verdict(False, verdict.reason, verdict.message)
        if node and (allocatable := node.allocatable.get(CPU, 0)) < spec.cpu:
            has, wants, usable = map(units.format_cpu, (allocatable, spec.cpu, self._problem.oens[name].cpu))
            message = f"Node {node.name} has {has} CPU, and this OEN's spec says {wants}; plans use {usable}"
            return Verdict(False, "NodeTooSmall", message)
        if failures := self._failures_on.get(name):
            return _failed(failures)
        if restriction and not restriction.pods:
            return Verdict(False, restriction.reason, f"its UPF cannot start: {restriction.message}")
        if name in waiting:
            return Verdict(False, "Applying", waiting[name])
        if spec.unschedulable and status.anchored:
            return Verdict(False, "Applying", f"{status.anchored} demands still to move")
        if spec.unschedulable and status.draining:
            return Verdict(False, "Draining", "its workloads stay for running sessions: see status.draining")
        return Verdict(True, "Drained") if spec.unschedulable else PLANNED

    def of_links(self) -> list[SetStatus]:
        links = {link.name: link for link in self.snapshot.of(kinds.LINK)}
        inputs: dict[str, list[object]] = {
            name: [link, self._notices.get((kinds.LINK.name, name))] for name, link in links.items()
        }
        for hop, arc in self._problem.arcs.items():
            inputs[arc.link].append(self.usage.arc_traffic.get(hop, 0))
        writes = self.assessment.cache.compute_each("links", inputs, lambda name: self._link(links[name]))
        return list(chain.from_iterable(writes.values()))

    def _link(self, link: Stored) -> list[SetStatus]:
        spec = self.snapshot.resources.links[link.name]
        reverse = self._load(link.name, spec.to, spec.from_) if spec.bidirectional else None
        status = LinkStatus(forward=self._load(link.name, spec.from_, spec.to), reverse=reverse)
        return self._set(link, status.as_json())

    def _load(self, link: str, tail: str, head: str) -> LinkLoad:
        arc = self._problem.arcs.get((tail, head))
        share = self.usage.of_arc((tail, head)) if arc and arc.link == link else Share(0, 0)
        return LinkLoad(load=units.format_bandwidth(share.used), utilisation_percent=share.percent)

    def of_apps_and_eens(self) -> list[SetStatus]:
        writes, nodes = [], defaultdict(list)
        for node in self.running.nodes:
            for planned in node.apps:
                nodes[planned.name].append(node.name)
        for app in self.snapshot.of(kinds.APP):
            status = EdgeAppStatus(
                nodes=nodes[app.name],
                instances=len(nodes[app.name]),
                demands=_counts(self.usage.outcomes_by_app[app.name]),
                footprint=footprint_status(self._problem, app.name, self._offline[app.name]),
            )
            writes += self._set(app, status.as_json(), self._app_verdict(app.name))
        for een in self.snapshot.of(kinds.EEN):
            totals = self.usage.offloads[f"een/{een.name}"]
            load, paid = units.format_bandwidth(totals["traffic"]), units.from_money(totals["cost"])
            een_status = ExternalEdgeNodeStatus(offloaded=totals["copies"], bandwidth=load, cost=paid)
            writes += self._set(een, een_status.as_json())
        return writes

    def _app_verdict(self, name: str) -> Verdict:
        if failures := [failure for failure in chain(*self._failures_on.values()) if failure.app == name]:
            return _failed(failures)
        if why := self.assessment.capacity.unplaceable.get(name):
            return Verdict(False, "NodeNotEligible", why)
        for reason, troubles in (("Refused", self._progress.refused), ("Applying", self._progress.unavailable)):
            for workload, why in sorted(troubles.items()):
                if workload.app == name:
                    return Verdict(False, reason, why)
        return PLANNED


def _counts(outcomes: Counter[str]) -> DemandCounts:
    return DemandCounts(local=outcomes["Local"], offloaded=outcomes["Offloaded"], rejected=outcomes["Rejected"])


def _failed(failures: list[WorkloadFailure]) -> Verdict:
    causes = (f"{failure.workload}: {failure.reason}: {failure.message}" for failure in failures[:3])
    return Verdict(False, "WorkloadFailed", "; ".join(causes))
