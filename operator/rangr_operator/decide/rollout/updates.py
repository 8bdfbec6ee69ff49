"""How running pods get a new template, or a size that they cannot be given in place.

Where the Node and the quotas have room, the new pod starts beside the old. Otherwise the old one must
go first, so that waits until the template has run somewhere: a bad image then costs one OEN and not all.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from enum import Enum, auto
from functools import cached_property

from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.pods.requests import host_ports
from rangr.model.problem import Problem
from rangr.model.workloads.builder import template_hash
from rangr.model.workloads.identity import Size, Workload, workloads_of
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed, OwnPod
from rangr_operator.decide.transition.staging import Step

# What the scheduler or a quota says of a pod that would have room without its predecessor.
_CROWDED_OUT = re.compile(
    r"Insufficient |Too many pods|free ports|anti-affinity|ReadWriteOncePod|available disk|exceeded quota"
)


class UpdateStrategy(Enum):
    SETTLED = auto()
    """Its pods are of the template that it should have."""
    LEFT_ALONE = auto()
    """It is on its way out or to another size, or its pods are only larger than they need be."""
    BESIDE = auto()
    """The new pod starts beside the old, at its idle size."""
    BESIDE_IN_FULL = auto()
    """The same, with room for the new pod to grow before the old one goes."""
    QUEUED = auto()
    """There will be room for that once another workload is through."""
    POSTPONED = auto()
    """There will not, and the template has yet to run elsewhere."""
    RESTRICTED = auto()
    """No new pod could start."""
    OLD_FIRST = auto()
    UNNOTICED = auto()
    """The old pods go first, and no demand loses by it."""

    @property
    def keeps_template(self) -> bool:
        return self in (
            UpdateStrategy.LEFT_ALONE,
            UpdateStrategy.QUEUED,
            UpdateStrategy.POSTPONED,
            UpdateStrategy.RESTRICTED,
        )

    @property
    def stops_first(self) -> bool:
        return self in (UpdateStrategy.OLD_FIRST, UpdateStrategy.UNNOTICED)

    @property
    def is_beside(self) -> bool:
        return self in (UpdateStrategy.BESIDE, UpdateStrategy.BESIDE_IN_FULL)


class Updates:
    def __init__(
        self,
        assessment: Assessment,
        problem: Problem,
        step: Step,
        wanted: Mapping[Workload, Size],
        failed_apps: Collection[str],
        clock: Clock,
    ) -> None:
        self._assessment = assessment
        self._builder = assessment.builder
        self._problem = problem
        self._sizes = step.sizes
        self._wanted = wanted
        self._clock = clock
        self._in_use = workloads_of(problem, step.plan.nodes).keys()
        present = [each for each in step.sizes if each in assessment.deployed]
        present.sort(key=lambda each: not assessment.deployed[each].surplus)  # a second pod that has its room keeps it
        self.strategies = dict.fromkeys(step.sizes, UpdateStrategy.SETTLED) | {
            each: self._strategy(each, assessment.deployed[each]) for each in present
        }
        self._hold_back_untried(failed_apps)

    def _physical_room(self) -> RemainingCapacity:
        """An OEN's spec is a budget for plans. A second pod for a moment needs only what the cluster has."""
        physical = [limit for limit in self._assessment.capacity.limits if limit.source != "PodSize"]
        return RemainingCapacity(self._problem.footprints, physical, self._sizes)

    _without_surges = cached_property(_physical_room)
    _room = cached_property(_physical_room)

    @cached_property
    def _budget(self) -> RemainingCapacity:
        return RemainingCapacity(self._problem.footprints, self._problem.limits, self._sizes)

    def template_cpu(self, workload: Workload) -> int:
        """The size at which its pods start."""
        is_fixed = self._assessment.obstacle(workload)
        return self._sizes[workload].pod_cpu if is_fixed else self._builder.least_cpu(workload.app)

    def is_launched(self, workload: Workload) -> bool:
        """Whether its Deployment has the template that it should."""
        running = self._assessment.deployed.get(workload)
        template = self._builder.pod_template(workload, self.template_cpu(workload))
        return running is not None and template_hash(running.template) == template_hash(template)

    def outdated(self, workload: Workload) -> list[OwnPod]:
        """`kubectl rollout restart` changes nothing of a template but an annotation."""
        running = self._assessment.deployed[workload]
        marks = running.template["metadata"].get("annotations", {}).items()
        is_launched = self.is_launched(workload)
        return [each for each in running.pods if not (is_launched and marks <= each.pod.annotations.items())]

    def can_run_twice(self, workload: Workload) -> bool:
        """On the host's network two pods would fight over their ports, declared or not."""
        spec = self._assessment.templates[workload.app].spec
        return not (spec.get("hostNetwork") is True or host_ports(spec))

    def _strategy(self, workload: Workload, running: Deployed) -> UpdateStrategy:
        size, is_launched = self._sizes[workload], self.is_launched(workload)
        if workload not in self._wanted or (running.obstacle and size != self._wanted[workload]):
            return UpdateStrategy.LEFT_ALONE
        if not (outdated := self.outdated(workload)):
            return UpdateStrategy.SETTLED
        is_optional = (
            bool(running.obstacle)
            and not is_launched
            and all(each.is_current and each.granted >= size.pod_cpu for each in outdated)
        )
        if is_optional and all(each.granted == size.pod_cpu for each in outdated):
            return UpdateStrategy.LEFT_ALONE
        if self._problem.oens[workload.oen].restriction(workload.app):
            return UpdateStrategy.LEFT_ALONE if is_optional else UpdateStrategy.RESTRICTED
        if workload not in self._in_use or not any(each.serves for each in outdated):
            return UpdateStrategy.UNNOTICED
        if is_launched and not running.surges:
            return UpdateStrategy.OLD_FIRST
        old = max(each.granted for each in outdated)
        if strategy := self._beside(workload, running, old):
            return strategy
        may_stay = is_optional and self._may_stay(workload, Size(size.replicas, size.replicas * old))
        return UpdateStrategy.LEFT_ALONE if may_stay else UpdateStrategy.OLD_FIRST

    def _beside(self, workload: Workload, running: Deployed, old_cpu: int) -> UpdateStrategy | None:
        size, new_cpu = self._sizes[workload], self.template_cpu(workload)
        held = size.replicas * max(old_cpu, new_cpu) if running.obstacle else size.cpu
        least = Size(size.replicas + 1, held + (min(old_cpu, new_cpu) if running.obstacle else new_cpu))
        in_full = least if running.obstacle else Size(size.replicas + 1, held + size.pod_cpu)
        has_started = any(each.pod.node for each in running.surplus)
        if not has_started and (not self.can_run_twice(workload) or self._is_crowded_out(workload, running)):
            return None
        for strategy, needed in ((UpdateStrategy.BESIDE_IN_FULL, in_full), (UpdateStrategy.BESIDE, least)):
            if self._room.fit({workload: needed}).copies:
                self._room.hold(workload, needed)
                return strategy
        if has_started:
            return UpdateStrategy.BESIDE
        return UpdateStrategy.QUEUED if self._without_surges.fit({workload: least}).copies else None

    def _is_crowded_out(self, workload: Workload, running: Deployed) -> bool:
        """By what cannot be seen, or by what is not counted."""
        troubles = [each.pod.trouble for each in running.surplus]
        troubles.append(self._assessment.seen.workloads.failure_to_create(workload))
        is_refused = any(_CROWDED_OUT.search(each.message.partition("preemption:")[0]) for each in troubles if each)
        will_clear = any(pod.node for pod in self._assessment.pods_by_role.passing)
        return is_refused and not will_clear and self._clock.has_lasted(("crowded", workload), self._clock.moment)

    def _may_stay(self, workload: Workload, size: Size) -> bool:
        if fits := all(room.fit({workload: size}).copies for room in (self._room, self._budget)):
            for room in (self._room, self._budget, self._without_surges):
                room.hold(workload, size)
        return fits

    def _hold_back_untried(self, failed_apps: Collection[str]) -> None:
        families = defaultdict(list)
        for workload in sorted(self._wanted.keys() & self.strategies.keys()):
            families[workload.app].append(workload)
        for app, family in families.items():
            pods = {
                each: self._assessment.deployed[each].pods if each in self._assessment.deployed else ()
                for each in family
            }
            if any(pod.is_current and pod.serves for each in pods.values() for pod in each):
                continue
            full = [
                each
                for each in family
                if self.strategies[each] is UpdateStrategy.OLD_FIRST and not self.is_launched(each)
            ]
            on_trial = app in failed_apps or any(
                each not in full and not self.strategies[each].keeps_template for each in family
            )
            self.strategies |= dict.fromkeys(full[0 if on_trial else 1 :], UpdateStrategy.POSTPONED)
