"""Puts what is known of the cluster into the form that the planner takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rangr.base import units
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.capacity import CPU, UPF, Limit
from rangr.model.constraints import BindingLimits, ClusterConstraints, Restriction, complete_footprints, spec_limits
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


def is_node_limit(limit: Limit) -> bool:
    """Whether the limit was read off a Node and its pods."""
    return limit.source in ("Node", "HostPort", "AntiAffinity") and not limit.learned


@dataclass(frozen=True)
class ClusterCapacity:
    constraints: ClusterConstraints
    limits: tuple[Limit, ...]
    """All limits, even those that no plan could reach, since a second pod in a rollout may."""
    unplaceable: Mapping[str, str]
    """The apps, and the UPF, whose template can run on no OEN, and why."""


@dataclass(frozen=True)
class CapacityReader:
    """A capacity reader turns Nodes, quotas, templates and failures into limits and restrictions."""

    observation: Observation
    resources: Resources
    builder: Builder
    verdicts: Mapping[str, NodeVerdict]
    deployed: Mapping[Workload, Deployed]
    pods_by_role: PodsByRole
    failures: Failures
    earlier: ClusterConstraints
    """The constraints assumed so far. They stand in for a Node that is gone and still in its grace."""
    clock: Clock

    def capacity(self, templates: Mapping[str, Admitted], learned: list[Limit]) -> ClusterCapacity:
        """Returns the capacity. A template that can run nowhere is most likely a mistake, so its old pods stay."""
        limits = self._limits(templates, learned)
        oversized = dict(self._oversized(templates, limits))
        if oversized:
            old = {app: admitted(app, self.builder, self.observation.policies, self._old_pod(app)) for app in oversized}
            templates = {**templates, **old}
            limits = self._limits(templates, learned)
        restrictions, unplaceable = self._restrictions(templates, oversized)
        limits += self._size_caps(templates, restrictions)
        footprints = complete_footprints(
            self.resources, {app: template.footprint for app, template in templates.items()}
        )
        cpu = {name: spec.cpu for name, spec in self.resources.oens.items()}
        binding = BindingLimits(cpu, len(self.resources.network.upf.totals()), footprints)
        unavailable = frozenset(name for name, verdict in self.verdicts.items() if not verdict.usable)
        constraints = ClusterConstraints(footprints, tuple(filter(binding.can_bind, limits)), unavailable, restrictions)
        return ClusterCapacity(constraints, tuple(limits), unplaceable)

    def _limits(self, templates: Mapping[str, Admitted], learned: list[Limit]) -> list[Limit]:
        observation = self.observation
        headroom = Headroom(self.resources, self.builder, templates, self.pods_by_role, self.clock)
        limits: list[Limit] = []
        for name, oens in self.resources.oens_by_node().items():
            if not any(self.verdicts[oen].usable for oen in oens):
                continue
            if name in observation.nodes:
                limits += headroom.of_node(observation.nodes[name], oens, (observation.foreign_pods or {}).get(name))
            else:
                limits += (limit for limit in self.earlier.limits if limit.oens == oens and is_node_limit(limit))
        for quota in observation.policies.quotas or ():
            limits += headroom.of_quota(quota, observation.workloads)
        return limits + learned

    def _schedulable_oens(self) -> list[str]:
        oens = self.resources.oens
        return [name for name, verdict in self.verdicts.items() if verdict.usable and not oens[name].unschedulable]

    def _old_pod(self, app: str) -> Pod | None:
        """Returns a pod of an earlier template that has been ready, unless one of the present template has too."""
        pods = (own for workload, running in self.deployed.items() if workload.app == app for own in running.pods)
        served = [own for own in pods if own.history.was_ready]
        return served[0].pod if served and not any(own.is_current for own in served) else None

    def _oversized(self, templates: Mapping[str, Admitted], limits: list[Limit]) -> Iterator[tuple[str, str]]:
        """Yields each app whose edited template would not fit even on an empty OEN, and why."""
        deployed = self.deployed.items()
        outdated = {workload.app for workload, running in deployed for own in running.pods if not own.is_current}
        if not (edited := set(filter(self._old_pod, outdated))):
            return
        footprints = complete_footprints(
            self.resources, {app: template.footprint for app, template in templates.items()}
        )
        empty = RemainingCapacity(footprints, (*spec_limits(self.resources), *limits))
        for app in sorted(edited):
            needed = (app,) if UPF in edited else (UPF, app)
            shortfalls = [
                empty.fit({Workload(oen, name): Size(1, self.builder.least_cpu(name)) for name in needed}).shortfalls
                for oen in self._schedulable_oens()
            ]
            if shortfalls and all(shortfalls):
                yield app, f"its new template fits on no OEN: {min(shortfalls, key=len)[0]}"

    def _restrictions(
        self, templates: Mapping[str, Admitted], oversized: Mapping[str, str]
    ) -> tuple[dict[str, tuple[Restriction, ...]], dict[str, str]]:
        """Returns the strictest restriction of each app on each OEN, and the apps that can run nowhere."""
        restrictions: dict[str, list[Restriction]] = {}
        unplaceable, schedulable = dict(oversized), self._schedulable_oens()
        for app, template in templates.items():
            objections = dict(self._objections(app, template))
            if schedulable and all(oen in objections for oen in schedulable):
                unplaceable.setdefault(app, f"it can run on no OEN: {objections[schedulable[0]].message}")
            refused = self._refused_everywhere(app)
            for oen in self.verdicts:
                workload = Workload(oen, app)
                pods = self._pods_on_nodes(workload)
                found = list(self._failure_restrictions(workload))
                if objected := objections.get(oen):
                    stays = objected.effect == "NoSchedule" or (objected.effect == "Mismatch" and app in unplaceable)
                    found.append(Restriction(app, "NodeNotEligible", objected.message, pods if stays else 0))
                if app in oversized:
                    found.append(Restriction(app, "NodeNotEligible", oversized[app], pods))
                if refused:
                    found.append(Restriction(app, "WorkloadFailed", refused, pods))
                if found:
                    restrictions.setdefault(oen, []).append(min(found, key=lambda restriction: restriction.pods))
        return {oen: tuple(on_oen) for oen, on_oen in sorted(restrictions.items())}, unplaceable

    def _pods_on_nodes(self, workload: Workload) -> int:
        running = self.deployed.get(workload)
        return sum(1 for own in running.pods if own.pod.node) if running else 0

    def _objections(self, app: str, template: Admitted) -> Iterator[tuple[str, Objection]]:
        """Yields each usable OEN on which the template may start no pod, and why."""
        least, given = self.builder.least_cpu(app), self.builder.pod_spec(app)
        for oen, verdict in self.verdicts.items():
            if not verdict.usable:
                continue
            if (node := self.observation.nodes.get(verdict.node)) is None:
                for restriction in self.earlier.restrictions.get(oen, ()):
                    if (restriction.app, restriction.reason) == (app, "NodeNotEligible"):
                        yield oen, Objection(restriction.message, "NoSchedule" if restriction.pods else "NoExecute")
            elif objected := objection(given, template.spec, node):
                yield oen, objected
            elif template.largest is not None and template.largest < least:
                largest = units.format_cpu(template.largest)
                yield oen, Objection(f"a LimitRange allows a pod {largest} CPU", "NoSchedule")

    def _failure_restrictions(self, workload: Workload) -> Iterator[Restriction]:
        failure = self.failures.records.get(workload)
        if failure and failure.retry_at and not failure.cpu_limit:
            message = f"{failure.workload} fails to start: {failure.reason}"
            pods = failure.available_replicas if workload.is_upf else 0
            yield Restriction(workload.app, "WorkloadFailed", message, pods)

    def _refused_everywhere(self, app: str) -> str | None:
        """Returns why admission refuses the app's pods. It judges a pod without its Node, so no OEN fares better."""
        for workload, failure in self.failures.records.items():
            is_refused = failure.reason == "FailedCreate" and "exceeded quota" not in failure.message
            if workload.app == app and failure.retry_at and not failure.cpu_limit and is_refused:
                return f"the cluster refuses its pods: {failure.message.rpartition('forbidden: ')[2][:200]}"
        return None

    def _size_caps(
        self, templates: Mapping[str, Admitted], restrictions: Mapping[str, tuple[Restriction, ...]]
    ) -> Iterator[Limit]:
        """Yields limits on the size of pods: a LimitRange's, and the present size of those that cannot grow."""

        def cap(workload: Workload, size: Size) -> Limit:
            most = templates[workload.app].footprint[CPU].of(*size)
            return Limit(CPU, most, (workload.oen,), "PodSize", apps=(workload.app,))

        for app, template in templates.items():
            if app != UPF and template.largest is not None and template.largest >= self.builder.least_cpu(app):
                yield from (cap(Workload(oen, app), Size(1, template.largest)) for oen in self.verdicts)
        for workload, running in self.deployed.items():
            failure = self.failures.records.get(workload)
            cannot_grow = failure and failure.retry_at and failure.cpu_limit
            on_oen = restrictions.get(workload.oen, ())
            is_restricted = any(restriction.app == workload.app and restriction.pods for restriction in on_oen)
            cannot_be_replaced = running.resize_obstacle and is_restricted
            if (cannot_grow or cannot_be_replaced) and (pods := running.pods[: running.replicas]):
                largest = max(own.granted for own in running.pods)
                yield cap(workload, Size(len(pods), len(pods) * largest))
