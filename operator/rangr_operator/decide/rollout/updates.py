"""Decides how running pods get a new template, or a size that they cannot be given in place.

Where the Node and the quotas have room, the new pod starts beside the old. Otherwise the old one must
go first, so that waits until the template has run somewhere: a bad image then costs one OEN and not all.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from enum import Enum, auto
from functools import cached_property

from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.pods.requests import host_ports
from rangr.model.problem import Problem
from rangr.model.workloads.builder import template_hash
from rangr.model.workloads.identity import Size, Workload, workloads_of
from rangr.solvers.draining import Sizes
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed, OwnPod
from rangr_operator.decide.transition.staging import Step

# What the scheduler or a quota says of a pod that would have room without its predecessor.
_CROWDED_OUT = re.compile(
    r"Insufficient |Too many pods|free ports|anti-affinity|ReadWriteOncePod|available disk|exceeded quota"
)


class UpdateStrategy(Enum):
    UP_TO_DATE = auto()
    """The workload's pods are of the template that it should have."""
    LEFT_ALONE = auto()
    """The workload is on its way out or to another size, or its pods are only larger than they need be."""
    SURGE = auto()
    """The new pod starts beside the old, at its idle size."""
    SURGE_IN_FULL = auto()
    """The new pod starts beside the old, with room to grow before the old one goes."""
    QUEUED = auto()
    """There will be room for a second pod once another workload is through."""
    POSTPONED = auto()
    """The old pods would have to go first, and the template has yet to run elsewhere."""
    RESTRICTED = auto()
    """No new pod could start."""
    OLD_FIRST = auto()
    """The old pods go first, which interrupts their demands."""
    OLD_FIRST_UNUSED = auto()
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
        return self in (UpdateStrategy.OLD_FIRST, UpdateStrategy.OLD_FIRST_UNUSED)

    @property
    def surges(self) -> bool:
        return self in (UpdateStrategy.SURGE, UpdateStrategy.SURGE_IN_FULL)


class Updates:
    """The update strategy of each workload in a step."""

    def __init__(
        self, assessment: Assessment, problem: Problem, step: Step, wanted: Sizes, failed_apps: set[str], clock: Clock
    ) -> None:
        self._assessment = assessment
        self._builder = assessment.builder
        self._problem = problem
        self._sizes = step.sizes
        self._wanted = wanted
        self._clock = clock
        self._in_use = workloads_of(problem, step.plan.nodes).keys()
        deployed = assessment.deployed
        present = [workload for workload in step.sizes if workload in deployed]
        self.strategies = dict.fromkeys(step.sizes, UpdateStrategy.UP_TO_DATE)
        # Those with a second pod come first, so that it keeps the room that it has.
        for workload in sorted(present, key=lambda workload: not deployed[workload].surplus):
            self.strategies[workload] = self._strategy(workload, deployed[workload])
        self._hold_back_untried(failed_apps)

    def _physical_room(self) -> RemainingCapacity:
        """Returns the room in the cluster. An OEN's spec is a budget for plans, which a surge may exceed."""
        physical = [limit for limit in self._assessment.capacity.limits if limit.source != "PodSize"]
        return RemainingCapacity(self._problem.footprints, physical, self._sizes)

    _without_surges = cached_property(_physical_room)
    _room = cached_property(_physical_room)

    @cached_property
    def _budget(self) -> RemainingCapacity:
        return RemainingCapacity(self._problem.footprints, self._problem.limits, self._sizes)

    def template_cpu(self, workload: Workload) -> int:
        """Returns the size at which the workload's pods start."""
        is_fixed = self._assessment.resize_obstacle(workload)
        return self._sizes[workload].pod_cpu if is_fixed else self._builder.least_cpu(workload.app)

    def is_template_applied(self, workload: Workload) -> bool:
        """Whether the workload's Deployment has the template that it should."""
        running = self._assessment.deployed.get(workload)
        template = self._builder.pod_template(workload, self.template_cpu(workload))
        return running is not None and template_hash(running.template) == template_hash(template)

    def outdated(self, workload: Workload) -> list[OwnPod]:
        """Returns the pods to replace. Annotations count, since `kubectl rollout restart` changes nothing else."""
        running = self._assessment.deployed[workload]
        annotations = running.template["metadata"].get("annotations", {}).items()
        is_applied = self.is_template_applied(workload)
        return [own for own in running.pods if not (is_applied and annotations <= own.pod.annotations.items())]

    def can_run_twice(self, workload: Workload) -> bool:
        """Whether two of its pods can share a Node. On the host's network their ports would clash, declared or not."""
        spec = self._assessment.templates[workload.app].spec
        return not (spec.get("hostNetwork") is True or host_ports(spec))

    def _strategy(self, workload: Workload, running: Deployed) -> UpdateStrategy:
        """Decides how the workload's pods are replaced, if at all, and takes the room for that."""
        size, is_applied = self._sizes[workload], self.is_template_applied(workload)
        if workload not in self._wanted or (running.resize_obstacle and size != self._wanted[workload]):
            return UpdateStrategy.LEFT_ALONE
        if not (outdated := self.outdated(workload)):
            return UpdateStrategy.UP_TO_DATE
        are_large_enough = all(own.is_current and own.granted >= size.pod_cpu for own in outdated)
        is_optional = bool(running.resize_obstacle) and not is_applied and are_large_enough
        if is_optional and all(own.granted == size.pod_cpu for own in outdated):
            return UpdateStrategy.LEFT_ALONE
        if self._problem.oens[workload.oen].restriction(workload.app):
            return UpdateStrategy.LEFT_ALONE if is_optional else UpdateStrategy.RESTRICTED
        if workload not in self._in_use or not any(own.serves for own in outdated):
            return UpdateStrategy.OLD_FIRST_UNUSED
        if is_applied and not running.surges:
            return UpdateStrategy.OLD_FIRST
        old = max(own.granted for own in outdated)
        if strategy := self._surge(workload, running, old):
            return strategy
        may_stay = is_optional and self._may_stay(workload, Size(size.replicas, size.replicas * old))
        return UpdateStrategy.LEFT_ALONE if may_stay else UpdateStrategy.OLD_FIRST

    def _surge(self, workload: Workload, running: Deployed, old_cpu: int) -> UpdateStrategy | None:
        """Takes the room for a new pod beside the old, or queues for it. Returns None if there will be none."""
        size, new_cpu = self._sizes[workload], self.template_cpu(workload)
        if running.resize_obstacle:
            least = in_full = Size(size.replicas + 1, size.replicas * max(old_cpu, new_cpu) + min(old_cpu, new_cpu))
        else:
            least = Size(size.replicas + 1, size.cpu + new_cpu)
            in_full = Size(size.replicas + 1, size.cpu + size.pod_cpu)
        has_started = any(own.pod.node for own in running.surplus)
        if not has_started and (not self.can_run_twice(workload) or self._is_crowded_out(workload, running)):
            return None
        for strategy, needed in ((UpdateStrategy.SURGE_IN_FULL, in_full), (UpdateStrategy.SURGE, least)):
            if self._room.fit({workload: needed}).copies:
                self._room.hold(workload, needed)
                return strategy
        if has_started:
            return UpdateStrategy.SURGE
        return UpdateStrategy.QUEUED if self._without_surges.fit({workload: least}).copies else None

    def _is_crowded_out(self, workload: Workload, running: Deployed) -> bool:
        """Whether a second pod is refused for lack of room, which is taken by what RanGr cannot see or count."""
        troubles = [own.pod.trouble for own in running.surplus]
        troubles.append(self._assessment.observation.workloads.failure_to_create(workload))
        messages = (trouble.message.partition("preemption:")[0] for trouble in troubles if trouble)
        is_refused = any(map(_CROWDED_OUT.search, messages))
        will_clear = any(pod.node for pod in self._assessment.pods_by_role.passing)
        timer = ("crowded", workload)
        return is_refused and not will_clear and self._clock.has_lasted(timer, self._clock.settle_time)

    def _may_stay(self, workload: Workload, size: Size) -> bool:
        """Whether pods that are too large may stay at this size. If so, it takes the room for them."""
        if fits := all(room.fit({workload: size}).copies for room in (self._room, self._budget)):
            for room in (self._room, self._budget, self._without_surges):
                room.hold(workload, size)
        return fits

    def _hold_back_untried(self, failed_apps: Collection[str]) -> None:
        """Postpones stopping old pods for a template that serves nowhere yet. If no OEN is trying it, one does."""
        deployed, by_app = self._assessment.deployed, defaultdict(list)
        for workload in sorted(self._wanted.keys() & self.strategies.keys()):
            by_app[workload.app].append(workload)
        for app, workloads in by_app.items():
            pods = (own for workload in workloads if workload in deployed for own in deployed[workload].pods)
            if any(own.is_current and own.serves for own in pods):
                continue
            stopping = [workload for workload in workloads if self.strategies[workload] is UpdateStrategy.OLD_FIRST]
            untried = [workload for workload in stopping if not self.is_template_applied(workload)]
            others = (self.strategies[workload] for workload in workloads if workload not in untried)
            on_trial = app in failed_apps or not all(strategy.keeps_template for strategy in others)
            self.strategies |= dict.fromkeys(untried if on_trial else untried[1:], UpdateStrategy.POSTPONED)
