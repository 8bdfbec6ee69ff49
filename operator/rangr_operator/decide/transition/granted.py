"""Works out what the running pods can be counted on for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from rangr.model.workloads.identity import ABSENT, Size, Workload
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock


@dataclass(frozen=True)
class GrantedCapacity:
    pod_sizes: Mapping[Workload, tuple[int, ...]]
    """The size of each pod that serves, the largest first."""
    asked: Mapping[Workload, Size] = field(default_factory=dict)
    """The size that each workload has, or has been told to get."""
    excused: Mapping[Workload, Size] = field(default_factory=dict)
    """The published size of each workload that has only just fallen short of it."""
    fixed_size: Collection[Workload] = ()
    """The workloads whose pods cannot be resized."""

    def can_take(self, workload: Workload, size: Size) -> bool:
        """Whether new demands may rely on the workload having this size."""
        pods = self.pod_sizes.get(workload, ())
        return not size.replicas or (len(pods) >= size.replicas and pods[size.replicas - 1] >= size.pod_cpu)

    def can_keep(self, workload: Workload, size: Size) -> bool:
        """Whether the workload's present demands may rely on this size. For a UPF, only the replicas count."""
        excused = self.excused.get(workload, ABSENT)
        if workload.is_upf:  # it may be between two rows of its table
            return size.replicas <= max(len(self.pod_sizes.get(workload, ())), excused.replicas)
        return self.can_take(workload, size) or size <= excused

    def most_cpu(self, workload: Workload, is_new: bool) -> int:
        """Returns the CPU that a new or a present demand may count on in the app's pod, or -1 without a pod."""
        largest = max([-1, *self.pod_sizes.get(workload, ())[:1]])
        excused = self.excused.get(workload)
        return max(largest, excused.cpu) if excused and not is_new else largest


def granted_capacity(assessment: Assessment, wanted: Collection[Workload], clock: Clock) -> GrantedCapacity:
    """Returns what the pods grant. One that is soon replaced, or whose Node is in its grace, keeps its demands."""
    deployed, verdicts = assessment.deployed, assessment.health.verdicts
    up = {workload: running for workload, running in deployed.items() if not verdicts[workload.oen].down}
    pod_sizes = {workload: tuple(own.granted for own in running.serving) for workload, running in up.items()}
    strict = GrantedCapacity(pod_sizes)
    excused = {
        workload: size
        for workload, size in assessment.published.items()
        if not (verdicts[workload.oen].down or strict.can_keep(workload, size))
        and (verdicts[workload.oen].in_grace or not clock.has_lasted(("short", workload), clock.settle_time))
    }
    asked = {workload: running.asked for workload, running in deployed.items()}
    fixed_size = set(filter(assessment.resize_obstacle, {*deployed, *wanted}))
    return GrantedCapacity(pod_sizes, asked, excused, fixed_size)
