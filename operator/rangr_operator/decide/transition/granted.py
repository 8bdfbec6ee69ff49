"""What the running pods can be counted on for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from rangr.model.workloads.identity import ABSENT, Size, Workload
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed
from rangr_operator.decide.current.node_health import NodeVerdict


@dataclass(frozen=True)
class GrantedCapacity:
    pod_sizes: Mapping[Workload, tuple[int, ...]]
    """The size of each pod that serves, the largest first."""
    asked: Mapping[Workload, Size] = field(default_factory=dict)
    """What each workload has, or has been told to get."""
    excused: Mapping[Workload, Size] = field(default_factory=dict)
    """The published size of those that have only just fallen short of it."""
    fixed_size: Collection[Workload] = ()
    """Their pods cannot be resized."""

    def can_take(self, workload: Workload, size: Size) -> bool:
        """Whether new demands may rely on it having this size."""
        pods = self.pod_sizes.get(workload, ())
        return not size.replicas or (len(pods) >= size.replicas and pods[size.replicas - 1] >= size.pod_cpu)

    def can_keep(self, workload: Workload, size: Size) -> bool:
        """Whether the demands that it has may. Between two rows of the UPF's table, only replicas count."""
        if workload.is_upf:
            return size.replicas <= max(
                len(self.pod_sizes.get(workload, ())), self.excused.get(workload, ABSENT).replicas
            )
        return self.can_take(workload, size) or size <= self.excused.get(workload, ABSENT)

    def most_cpu(self, workload: Workload, is_new: bool) -> int:
        """Of an app's pod, for a demand that is new to it or not. Negative without a pod."""
        excused = self.excused.get(workload)
        return max([-1, *self.pod_sizes.get(workload, ())[:1], *([excused.cpu] if excused and not is_new else ())])


def granted_capacity(
    deployed: Mapping[Workload, Deployed],
    published: Mapping[Workload, Size],
    verdicts: Mapping[str, NodeVerdict],
    fixed_size: Collection[Workload],
    clock: Clock,
) -> GrantedCapacity:
    """A pod that is replaced within a moment, or whose Node is in its grace, takes no demand out of the statuses."""
    up = {each: running for each, running in deployed.items() if not verdicts[each.oen].down}
    granted = {each: tuple(pod.granted for pod in running.serving) for each, running in up.items()}
    strict = GrantedCapacity(granted)
    excused = {
        each: size
        for each, size in published.items()
        if not (verdicts[each.oen].down or strict.can_keep(each, size))
        and (verdicts[each.oen].in_grace or not clock.has_lasted(("lapse", each), clock.moment))
    }
    return GrantedCapacity(granted, {each: running.asked for each, running in deployed.items()}, excused, fixed_size)
