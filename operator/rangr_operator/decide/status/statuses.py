"""What each object's status should say about a plan."""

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
from rangr_operator.state.writes import Announce, SetStatus

PLANNED = Verdict(True, "Planned")
_NOT_YET_MEASURED = Verdict(False, "NotYetMeasured", "Prometheus has not answered yet")
_MOST_WARNINGS = 20
PAUSED, ON_HOLD = "Paused", "PlanHeld"

# Ready is false for these in the ordinary course of things.
_ROUTINE = (
    "Planning",
    "Restoring",
    "Applying",
    "Draining",
    "Paused",
    "NoEdgeNetwork",
    "WorkloadFailed",
    "Unschedulable",
)


def status_with(about: Stored, fields: Json | None, verdicts: Verdicts, now: float) -> Json:
    """Without `fields`, all but the conditions stay as they are."""
    status = about.status if fields is None else fields | {"observedGeneration": about.generation}
    return with_conditions(status, about.status, about.generation, verdicts, now)


def set_status(about: Stored, fields: Json | None, verdicts: Verdicts, now: float) -> list[SetStatus]:
    """The write, unless it would change nothing."""
    status, ready = status_with(about, fields, verdicts, now), verdicts[READY] or PLANNED
    if status == about.status:
        return []
    is_news = not ready.holds and ready.reason not in (*_ROUTINE, condition(about.status, READY).get("reason"))
    return [SetStatus(replace(about, status=status), (Announce(about, events.not_ready(ready)),) if is_news else ())]


class Statuses:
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
        self.seen = assessment.seen
        self.snapshot = assessment.seen.snapshot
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
        flaws = (each for each in problem.notices if not each.is_warning)
        self._notices = {(each.kind, each.name): Verdict(False, each.reason, each.message) for each in flaws}

    def of_traffic(self) -> list[list[SetStatus]]:
        """Of the batches and then the OENs, which say where traffic goes.

        A large batch takes the API server a good part of a second, so one that was just edited goes first.
        """
        edited = {
            each.uid
            for each in self.snapshot.of(kinds.BATCH)
            if each.status.get("observedGeneration") != each.generation
        }
        return [
            *([each for each in self._batches if (each.result.uid in edited) == first] for first in (True, False)),
            list(self._oens()),
        ]

    def assignments_hash(self) -> str:
        """Once the batches are written."""
        batches = {
            each.name: each for each in (*self.snapshot.of(kinds.BATCH), *(write.result for write in self._batches))
        }
        return assignments_hash(batches.values())

    def _report(
        self, about: Stored, fields: Json, verdict: Verdict = PLANNED, **others: Verdict | None
    ) -> list[SetStatus]:
        ready = self._notices.get((about.kind.name, about.name), verdict)
        return set_status(about, fields, {READY: ready, **others}, self.now)

    @cached_property
    def _offline(self) -> Mapping[str, Footprint]:
        return on_empty_nodes(self.snapshot.resources).footprints

    def network(self, target: Plan) -> EdgeNetworkStatus:
        """Money and counts are of what runs; the bound is of the present inputs."""
        usage, bound = self.usage, target.upper_bound
        amounts = usage.totals.as_fields()
        quotas = [
            QuotaUse(**dict(limit_status(limit)), used=format_amount(limit.resource, used))
            for limit, used in usage.room.use()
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
            warnings=[str(each) for each in self._problem.notices if each.is_warning][:_MOST_WARNINGS] or None,
            upf_footprint=footprint_status(self._problem, UPF, self._offline[UPF]),
        )

    @cached_property
    def _batches(self) -> list[SetStatus]:
        entries, batches = by_batch(self.plan.assignments), {each.name: each for each in self.snapshot.of(kinds.BATCH)}
        inputs = {
            name: (
                batch,
                entries.get(name),
                self.seen.measurements.get(name),
                self._notices.get((batch.kind.name, name)),
            )
            for name, batch in batches.items()
        }
        writes = self.assessment.cache.each(
            "batches", inputs, lambda name: self._batch(batches[name], entries.get(name, []))
        )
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
            verdict = Verdict(
                False, "StatusTooLarge", f"{omitted} assignments do not fit in the status: split the batch"
            )
        elif undecided:
            reason = next(iter(undecided))
            verdict = Verdict(False, "Applying" if reason == WAITING else reason, f"{undecided.total()} demands wait")
        writes = self._report(batch, fields, verdict, **measured)
        return writes if omitted else [replace(each, result=each.result.knowing(entries)) for each in writes]

    def _measured(self, batch: Stored) -> tuple[DemandBatchStatus, Verdicts]:
        """Until a new leader has its first answer, what the last one said stands."""
        resources, measurement = self.snapshot.resources, self.seen.measurements.get(batch.name)
        spec = resources.batches[batch.name]
        if spec.counts_from is None:
            return DemandBatchStatus(), {MEASURED: None}
        unmatched = list(measurement.unmatched) if measurement else batch.status.get("unmatchedSeries")
        counts = {each.name: resources.count_of(batch.name, each) for each in spec.demands}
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
            yield from self._report(oen, status.as_json(), self._oen_verdict(status, oen.name, waiting))

    def _draining(self) -> dict[str, Json]:
        """By OEN, the fields that tell of its drains."""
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
        name = node.name
        usage = self.usage
        verdict = self.assessment.health.verdicts[node.name]
        oen = self._problem.oens[node.name]
        uses = {resource: Use(**share.as_json(resource)) for resource, share in usage.of_oen(name).items()}
        limits = [limit for limit, _ in usage.room.use(name) if limit.source not in ("Spec", "Quota")]
        on_node = [each.amount for each in limits if is_own_cpu(each)]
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
            excluded=exclusions(oen.restrictions) or None,
            node_failures=verdict.failures or None,
            node_usable_at=to_timestamp(verdict.usable_at) if verdict.usable_at else None,
            failures=self._failures_on.get(name),
        )

    def _oen_verdict(self, status: OperatorEdgeNodeStatus, name: str, waiting: Mapping[str, str]) -> Verdict:
        verdict = self.assessment.health.verdicts[name]
        spec = self.snapshot.resources.oens[name]
        node, restriction = self.assessment.seen.nodes.get(verdict.node), self._problem.oens[name].restriction(UPF)
        if verdict.reason:
            return Verdict(False, verdict.reason, verdict.message)
        if node and (allocatable := node.allocatable.get(CPU, 0)) < spec.cpu:
            has, wants, usable = map(units.format_cpu, (allocatable, spec.cpu, self._problem.oens[name].cpu))
            return Verdict(
                False,
                "NodeTooSmall",
                f"Node {node.name} has {has} CPU, and this OEN's spec says {wants}; plans use {usable}",
            )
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
        links, arcs = {each.name: each for each in self.snapshot.of(kinds.LINK)}, self._problem.arcs
        inputs: dict[str, list[object]] = {
            name: [link, self._notices.get((kinds.LINK.name, name))] for name, link in links.items()
        }
        for hop, arc in arcs.items():
            inputs[arc.link].append(self.usage.arc_traffic.get(hop, 0))
        writes = self.assessment.cache.each("links", inputs, lambda name: self._link(links[name]))
        return list(chain.from_iterable(writes.values()))

    def _link(self, link: Stored) -> list[SetStatus]:
        spec = self.snapshot.resources.links[link.name]
        reverse = self._load(link.name, spec.to, spec.from_) if spec.bidirectional else None
        status = LinkStatus(forward=self._load(link.name, spec.from_, spec.to), reverse=reverse)
        return self._report(link, status.as_json())

    def _load(self, link: str, tail: str, head: str) -> LinkLoad:
        arc = self._problem.arcs.get((tail, head))
        share = self.usage.of_arc((tail, head)) if arc and arc.link == link else Share(0, 0)
        return LinkLoad(load=units.format_bandwidth(share.used), utilisation_percent=share.percent)

    def of_apps_and_eens(self) -> list[SetStatus]:
        writes, nodes = [], defaultdict(list)
        for node in self.running.nodes:
            for each in node.apps:
                nodes[each.name].append(node.name)
        for app in self.snapshot.of(kinds.APP):
            status = EdgeAppStatus(
                nodes=nodes[app.name],
                instances=len(nodes[app.name]),
                demands=_counts(self.usage.outcomes_by_app[app.name]),
                footprint=footprint_status(self._problem, app.name, self._offline[app.name]),
            )
            writes += self._report(app, status.as_json(), self._app_verdict(app.name))
        for een in self.snapshot.of(kinds.EEN):
            totals = self.usage.offloads[f"een/{een.name}"]
            load, paid = units.format_bandwidth(totals["traffic"]), units.from_money(totals["cost"])
            writes += self._report(
                een, ExternalEdgeNodeStatus(offloaded=totals["copies"], bandwidth=load, cost=paid).as_json()
            )
        return writes

    def _app_verdict(self, name: str) -> Verdict:
        if failures := [each for records in self._failures_on.values() for each in records if each.app == name]:
            return _failed(failures)
        if why := self.assessment.capacity.homeless.get(name):
            return Verdict(False, "NodeNotEligible", why)
        for reason, troubles in (("Refused", self._progress.refused), ("Applying", self._progress.unavailable)):
            for workload, why in sorted(troubles.items()):
                if workload.app == name:
                    return Verdict(False, reason, why)
        return PLANNED


def _counts(outcomes: Counter[str]) -> DemandCounts:
    return DemandCounts(local=outcomes["Local"], offloaded=outcomes["Offloaded"], rejected=outcomes["Rejected"])


def _failed(failures: list[WorkloadFailure]) -> Verdict:
    causes = (f"{each.workload}: {each.reason}: {each.message}" for each in failures[:3])
    return Verdict(False, "WorkloadFailed", "; ".join(causes))
