"""What each object's status should say about a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rangr import units
from rangr.planner import gap_percent
from rangr.plans import Assignment, NodePlan, Plan
from rangr.problem import Problem
from rangr.reports.reasons import UNDECIDED
from rangr.resources import kinds
from rangr.resources.fields import Json
from rangr.resources.status import (
    DemandBatchStatus,
    DemandCounts,
    EdgeAppStatus,
    EdgeNetworkStatus,
    ExternalEdgeNodeStatus,
    LinkLoad,
    LinkStatus,
    OperatorEdgeNodeStatus,
    Use,
    WorkloadFailure,
)
from rangr.usage import FORMATS, Share, Usage
from rangr.workloads.identity import Workload
from rangr_operator.control.nodes import NodeVerdict
from rangr_operator.control.snapshot import Snapshot, Stored
from rangr_operator.control.staging import WAITING
from rangr_operator.reporting.assignments import OBJECT_BYTES, write_assignments
from rangr_operator.reporting.conditions import READY, Verdict
from rangr_operator.reporting.writer import Report

PLANNED = Verdict(True, "Planned")
PAUSED, ON_HOLD = "Paused", "PlanHeld"


@dataclass(frozen=True)
class Situation:
    """The cluster's side of a status."""

    verdicts: Mapping[str, NodeVerdict]
    failures: Mapping[str, list[WorkloadFailure]]
    unavailable: Mapping[Workload, str]
    """What each workload that the target needs is waiting for."""
    refused: Mapping[Workload, str]


class Statuses:
    def __init__(self, snapshot: Snapshot, problem: Problem, plan: Plan, situation: Situation) -> None:
        self._snapshot = snapshot
        self._problem = problem
        self.plan = plan
        self.situation = situation
        self.usage = Usage.of(problem, plan)
        self._notices = {(each.kind, each.name): Verdict(False, each.reason, each.message) for each in problem.notices}

    def _report(self, about: Stored, fields: Json, verdict: Verdict = PLANNED) -> Report:
        return Report(about, fields, {READY: self._notices.get((about.kind.name, about.name), verdict)})

    def network(self, target: Plan) -> EdgeNetworkStatus:
        """Money and counts are of what runs; the bound is of the present inputs."""
        usage, bound = self.usage, target.upper_bound
        profit = units.from_money(usage.profit)
        return EdgeNetworkStatus(
            profit=profit,
            revenue=units.from_money(usage.revenue),
            offload_cost=units.from_money(usage.offload_cost),
            operating_cost=units.from_money(usage.operating_cost),
            upper_bound=bound,
            gap_percent=None if bound is None else gap_percent(profit, bound),
            algorithm=target.algorithm,
            demands=_counts(usage.outcomes),
            rejections=dict(sorted(usage.reasons.items())),
            active_nodes=sum(node.active for node in self.plan.nodes),
        )

    def batches(self) -> Iterator[Report]:
        entries = defaultdict(list)
        for entry in self.plan.assignments:
            entries[entry.batch].append(entry)
        for batch in self._snapshot.of(kinds.BATCH):
            yield self._batch(batch, entries[batch.name])

    def _batch(self, batch: Stored, entries: list[Assignment]) -> Report:
        outcomes: Counter[str] = Counter()
        undecided: Counter[str] = Counter()
        for entry in entries:
            outcomes[entry.outcome] += entry.count
            if entry.reason in UNDECIDED:
                undecided[str(entry.reason)] += entry.count
        fields = DemandBatchStatus(demands=_counts(outcomes)).as_json()
        fields |= write_assignments(entries, OBJECT_BYTES - batch.size)
        verdict = PLANNED
        if omitted := fields.get("omittedAssignments"):
            verdict = Verdict(
                False, "StatusTooLarge", f"{omitted} assignments do not fit in the status: split the batch"
            )
        elif undecided:
            reason = next(iter(undecided))
            verdict = Verdict(False, "Applying" if reason == WAITING else reason, f"{undecided.total()} demands wait")
        return self._report(batch, fields, verdict)

    def oens(self) -> Iterator[Report]:
        nodes = {node.name: node for node in self.plan.nodes}
        waiting = {workload.oen: why for workload, why in sorted(self.situation.unavailable.items(), reverse=True)}
        for oen in self._snapshot.of(kinds.OEN):
            yield self._report(oen, self._oen(nodes[oen.name]).as_json(), self._oen_verdict(oen.name, waiting))

    def _oen(self, node: NodePlan) -> OperatorEdgeNodeStatus:
        name, usage, verdict = node.name, self.usage, self.situation.verdicts[node.name]
        cpu, storage, traffic = (
            Use(used=FORMATS[resource](share.used), capacity=FORMATS[resource](share.capacity), percent=share.percent)
            for resource, share in usage.of_oen(name, node.upf_replicas).items()
        )
        return OperatorEdgeNodeStatus(
            active=node.active,
            upf_replicas=node.upf_replicas,
            apps=node.apps,
            anchored=usage.anchored[name],
            cpu=cpu,
            storage=storage,
            upf_bandwidth=traffic,
            node_name=verdict.node,
            node_usable=verdict.usable,
            cpu_limit=None if verdict.cpu_limit is None else units.format_cpu(verdict.cpu_limit),
            failures=self.situation.failures.get(name),
        )

    def _oen_verdict(self, name: str, waiting: Mapping[str, str]) -> Verdict:
        verdict = self.situation.verdicts[name]
        if verdict.reason:
            return Verdict(False, verdict.reason, verdict.message)
        if failures := self.situation.failures.get(name):
            return _failed(failures)
        if name in waiting:
            return Verdict(False, "Applying", waiting[name])
        if self._snapshot.resources.oens[name].unschedulable:
            anchored = self.usage.anchored[name]
            return (
                Verdict(False, "Applying", f"{anchored} demands still to move")
                if anchored
                else Verdict(True, "Drained")
            )
        return PLANNED

    def links(self) -> Iterator[Report]:
        for link in self._snapshot.of(kinds.LINK):
            spec = self._snapshot.resources.links[link.name]
            reverse = self._load(link.name, spec.to, spec.from_) if spec.bidirectional else None
            status = LinkStatus(forward=self._load(link.name, spec.from_, spec.to), reverse=reverse)
            yield self._report(link, status.as_json())

    def _load(self, link: str, tail: str, head: str) -> LinkLoad:
        arc = self._problem.arcs.get((tail, head))
        share = self.usage.of_arc((tail, head)) if arc and arc.link == link else Share(0, 0)
        return LinkLoad(load=units.format_bandwidth(share.used), utilisation_percent=share.percent)

    def apps_and_eens(self) -> Iterator[Report]:
        outcomes: defaultdict[str, Counter[str]] = defaultdict(Counter)
        offloads: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for entry in self.plan.assignments:
            demand = self._problem.demand_by_key[entry.batch, entry.demand]
            outcomes[demand.app][entry.outcome] += entry.count
            if entry.outcome == "Offloaded" and entry.path:
                cost, traffic = entry.count * (demand.offload_cost or 0), entry.count * demand.bandwidth
                offloads[entry.path[-1]].update(copies=entry.count, cost=cost, traffic=traffic)
        for app in self._snapshot.of(kinds.APP):
            nodes = [node.name for node in self.plan.nodes if any(each.name == app.name for each in node.apps)]
            status = EdgeAppStatus(nodes=nodes, instances=len(nodes), demands=_counts(outcomes[app.name]))
            yield self._report(app, status.as_json(), self._app_verdict(app.name))
        for een in self._snapshot.of(kinds.EEN):
            totals = offloads[f"een/{een.name}"]
            load, paid = units.format_bandwidth(totals["traffic"]), units.from_money(totals["cost"])
            yield self._report(
                een, ExternalEdgeNodeStatus(offloaded=totals["copies"], bandwidth=load, cost=paid).as_json()
            )

    def _app_verdict(self, name: str) -> Verdict:
        situation = self.situation
        if failures := [each for records in situation.failures.values() for each in records if each.app == name]:
            return _failed(failures)
        for reason, troubles in (("Refused", situation.refused), ("Applying", situation.unavailable)):
            for workload, why in sorted(troubles.items()):
                if workload.app == name:
                    return Verdict(False, reason, why)
        return PLANNED


def _counts(outcomes: Counter[str]) -> DemandCounts:
    return DemandCounts(local=outcomes["Local"], offloaded=outcomes["Offloaded"], rejected=outcomes["Rejected"])


def _failed(failures: list[WorkloadFailure]) -> Verdict:
    causes = (f"{each.workload}: {each.reason}: {each.message}" for each in failures[:3])
    return Verdict(False, "WorkloadFailed", "; ".join(causes))
