"""Puts what is known of the cluster into the form that the planner takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rangr.base import units
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.capacity import CPU, UPF, Limit
from rangr.model.constraints import BindingLimits, ClusterConstraints, Restriction, completed, spec_limits
from rangr.model.resources.kinds import Resources
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import Size, Workload
from rangr_operator.decide.capacity.admission import Admitted, admitted
from rangr_operator.decide.capacity.eligibility import Objection, objection
from rangr_operator.decide.capacity.headroom import Headroom, PodsByRole
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed
from rangr_operator.decide.current.failures import Failures
from rangr_operator.decide.current.node_health import NodeVerdict
from rangr_operator.state.observation import Observation
from rangr_operator.state.pods import Pod


def is_of_a_node(limit: Limit) -> bool:
    """Whether it was read off a Node and its pods."""
    return limit.source in ("Node", "HostPort", "AntiAffinity") and not limit.learned


@dataclass(frozen=True)
class ClusterCapacity:
    constraints: ClusterConstraints
    limits: tuple[Limit, ...]
    """With those that no plan could reach, since a second pod in a rollout may."""
    homeless: Mapping[str, str]
    """The apps, and the UPF, whose template can run on no OEN, and why."""


@dataclass(frozen=True)
class CapacityReader:
    seen: Observation
    resources: Resources
    builder: Builder
    verdicts: Mapping[str, NodeVerdict]
    deployed: Mapping[Workload, Deployed]
    pods_by_role: PodsByRole
    failures: Failures
    earlier: ClusterConstraints
    """Stands in for a Node that is gone and still in its grace."""
    clock: Clock

    def capacity(self, templates: Mapping[str, Admitted], learned: list[Limit]) -> ClusterCapacity:
        """A template that can run nowhere is most likely a mistake, so the pods of the one before it stay."""
        limits = self._limits(templates, learned)
        oversized = dict(self._oversized(templates, limits))
        if oversized:
            old = {app: admitted(app, self.builder, self.seen.policies, self._old_pod(app)) for app in oversized}
            templates = {**templates, **old}
            limits = self._limits(templates, learned)
        restrictions, homeless = self._restrictions(templates, oversized)
        limits += self._size_caps(templates, restrictions)
        footprints = completed(self.resources, {app: each.footprint for app, each in templates.items()})
        cpu = {name: spec.cpu for name, spec in self.resources.oens.items()}
        reach = BindingLimits(cpu, len(self.resources.network.upf.totals()), footprints)
        unavailable = frozenset(name for name, verdict in self.verdicts.items() if not verdict.usable)
        return ClusterCapacity(
            ClusterConstraints(footprints, tuple(filter(reach.can_bind, limits)), unavailable, restrictions),
            tuple(limits),
            homeless,
        )

    def _limits(self, templates: Mapping[str, Admitted], learned: list[Limit]) -> list[Limit]:
        seen, headroom = self.seen, Headroom(self.resources, self.builder, templates, self.pods_by_role, self.clock)
        limits: list[Limit] = []
        for name, oens in self.resources.oens_by_node().items():
            if not any(self.verdicts[oen].usable for oen in oens):
                continue
            if name in seen.nodes:
                limits += headroom.of_node(seen.nodes[name], oens, (seen.foreign_pods or {}).get(name))
            else:
                limits += (each for each in self.earlier.limits if each.oens == oens and is_of_a_node(each))
        limits += (limit for quota in seen.policies.quotas or () for limit in headroom.of_quota(quota, seen))
        return limits + learned

    def _open_oens(self) -> list[str]:
        return [
            name
            for name, verdict in self.verdicts.items()
            if verdict.usable and not self.resources.oens[name].unschedulable
        ]

    def _old_pod(self, app: str) -> Pod | None:
        """One that serves, if none of the present template does."""
        serving = [
            pod
            for each, running in self.deployed.items()
            if each.app == app
            for pod in running.pods
            if pod.note.was_ready
        ]
        return None if any(pod.is_current for pod in serving) else next((each.pod for each in serving), None)

    def _oversized(self, templates: Mapping[str, Admitted], limits: list[Limit]) -> Iterator[tuple[str, str]]:
        edited = {
            each.app for each, running in self.deployed.items() if not all(pod.is_current for pod in running.pods)
        }
        if not (edited := {app for app in edited if self._old_pod(app)}):
            return
        footprints = completed(self.resources, {app: each.footprint for app, each in templates.items()})
        empty = RemainingCapacity(footprints, (*spec_limits(self.resources), *limits))
        for app in sorted(edited):
            sizes = {
                each: Size(1, self.builder.least_cpu(each)) for each in (UPF, app) if each == app or UPF not in edited
            }
            lacks = [
                empty.fit({Workload(oen, each): size for each, size in sizes.items()}).shortfalls
                for oen in self._open_oens()
            ]
            if lacks and all(lacks):
                yield app, f"its new template fits on no OEN: {min(lacks, key=len)[0]}"

    def _restrictions(
        self, templates: Mapping[str, Admitted], oversized: Mapping[str, str]
    ) -> tuple[dict[str, tuple[Restriction, ...]], dict[str, str]]:
        restrictions: dict[str, list[Restriction]] = {}
        homeless, open_oens = dict(oversized), self._open_oens()
        for app, template in templates.items():
            objections = dict(self._objections(app, template))
            if open_oens and all(oen in objections for oen in open_oens):
                homeless.setdefault(app, f"it can run on no OEN: {objections[open_oens[0]].message}")
            refused = self._refused_everywhere(app)
            for oen in self.verdicts:
                workload = Workload(oen, app)
                pods = self._pods_on_nodes(workload)
                found = list(self._failed(workload))
                if objected := objections.get(oen):
                    stays = objected.effect == "NoSchedule" or (objected.effect == "Mismatch" and app in homeless)
                    found.append(Restriction(app, "NodeNotEligible", objected.message, pods if stays else 0))
                found += [Restriction(app, "NodeNotEligible", oversized[app], pods)] if app in oversized else []
                found += [Restriction(app, "WorkloadFailed", refused, pods)] if refused else []
                if found:
                    restrictions.setdefault(oen, []).append(min(found, key=lambda restriction: restriction.pods))
        return {oen: tuple(each) for oen, each in sorted(restrictions.items())}, homeless

    def _pods_on_nodes(self, workload: Workload) -> int:
        running = self.deployed.get(workload)
        return sum(bool(each.pod.node) for each in running.pods) if running else 0

    def _objections(self, app: str, template: Admitted) -> Iterator[tuple[str, Objection]]:
        least, given = self.builder.least_cpu(app), self.builder.pod_spec(app)
        for oen, verdict in self.verdicts.items():
            if not verdict.usable:
                continue
            if (node := self.seen.nodes.get(verdict.node)) is None:
                restrictions = (
                    restriction
                    for restriction in self.earlier.restrictions.get(oen, ())
                    if (restriction.app, restriction.reason) == (app, "NodeNotEligible")
                )
                yield from (
                    (oen, Objection(restriction.message, "NoSchedule" if restriction.pods else "NoExecute"))
                    for restriction in restrictions
                )
            elif objected := objection(given, template.spec, node):
                yield oen, objected
            elif template.largest is not None and template.largest < least:
                largest = units.format_cpu(template.largest)
                yield oen, Objection(f"a LimitRange allows a pod {largest} CPU", "NoSchedule")

    def _failed(self, workload: Workload) -> Iterator[Restriction]:
        failure = self.failures.records.get(workload)
        if failure and failure.retry_at and not failure.cpu_limit:
            message = f"{failure.workload} fails to start: {failure.reason}"
            yield Restriction(
                workload.app, "WorkloadFailed", message, failure.available_replicas if workload.is_upf else 0
            )

    def _refused_everywhere(self, app: str) -> str | None:
        """Admission judges a pod before it has a Node, so no other OEN would fare better."""
        for workload, failure in self.failures.records.items():
            is_refused = failure.reason == "FailedCreate" and "exceeded quota" not in failure.message
            if workload.app == app and failure.retry_at and not failure.cpu_limit and is_refused:
                return f"the cluster refuses its pods: {failure.message.rpartition('forbidden: ')[2][:200]}"
        return None

    def _size_caps(
        self, templates: Mapping[str, Admitted], restrictions: Mapping[str, tuple[Restriction, ...]]
    ) -> Iterator[Limit]:
        def cap(workload: Workload, size: Size) -> Limit:
            most = templates[workload.app].footprint[CPU].of(*size)
            return Limit(CPU, most, (workload.oen,), "PodSize", apps=(workload.app,))

        for app, template in templates.items():
            if app != UPF and template.largest is not None and template.largest >= self.builder.least_cpu(app):
                yield from (cap(Workload(oen, app), Size(1, template.largest)) for oen in self.verdicts)
        for workload, running in self.deployed.items():
            failure = self.failures.records.get(workload)
            cannot_grow = failure and failure.retry_at and failure.cpu_limit
            cannot_be_replaced = running.obstacle and any(
                restriction.app == workload.app and restriction.pods
                for restriction in restrictions.get(workload.oen, ())
            )
            if (cannot_grow or cannot_be_replaced) and (pods := running.pods[: running.replicas]):
                largest = max(each.granted for each in running.pods)
                yield cap(workload, Size(len(pods), len(pods) * largest))
