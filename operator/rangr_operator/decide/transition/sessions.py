"""Counts the room of the sessions that a core leaves on a workload after their demands have gone."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import Limit
from rangr.model.steering import SteeringKey
from rangr.model.workloads.identity import ABSENT, Size, Workload, upf_size
from rangr.solvers.draining import Sizes, at_least
from rangr_operator.decide.transition.granted import GrantedCapacity

Loads = Counter[Workload]
"""The CPU on each app, and the traffic on each UPF. A load of zero still keeps its workload."""


@dataclass(frozen=True)
class Sessions:
    draining: Loads = field(default_factory=Counter)
    leaving: Mapping[SteeringKey, Loads] = field(default_factory=dict)
    """The loads that each steering key that the target anchors elsewhere will leave behind."""

    def __bool__(self) -> bool:
        return bool(self.draining or self.leaving)


def total(parts: Iterable[Mapping[Workload, int]]) -> Loads:
    together: Loads = Counter()
    for loads in parts:
        together.update(loads)  # `+` would drop the zeros
    return together


def size_for(usage: Usage, workload: Workload, load: int) -> Size | None:
    """Returns the least size that serves the workload's demands and the load, or None if no UPF is large enough."""
    problem = usage.problem
    if not workload.is_upf:
        return Size(1, problem.apps[workload.app].idle_cpu + usage.served_cpu[workload.oen][workload.app] + load)
    traffic = usage.upf_traffic[workload.oen] + load
    enough = (replicas for replicas, level in enumerate(problem.upf) if replicas and level.bandwidth >= traffic)
    return next((upf_size(problem, replicas) for replicas in enough), None)


def floor_for(usage: Usage, workload: Workload, load: int, asked: Size) -> Size:
    """Returns the size that the workload keeps for a draining load. A drain by itself starts or grows no pod."""
    size = size_for(usage, workload, load) or asked
    return upf_size(usage.problem, min(size.replicas, asked.replicas)) if workload.is_upf else min(size, asked)


@dataclass(frozen=True)
class TargetWithSessions:
    """The target's workloads, with running sessions on top."""

    usage: Usage
    wanted: Sizes
    limits: tuple[Limit, ...]
    granted: GrantedCapacity
    awaited: Collection[Workload] = ()
    """The workloads at which demands are still to arrive. Only these grow."""

    def sizes(self, loads: Loads) -> dict[Workload, Size]:
        floors = {}
        for workload, load in loads.items():
            if (size := self._grown(workload, load) or self._floor(workload, load)) != ABSENT:
                floors[workload] = size
        return at_least(self.wanted, floors)

    def crowded(self, loads: Loads) -> set[str]:
        """Returns the OENs that have no room for both the target and these loads."""
        if not loads:
            return set()
        excess = RemainingCapacity(self.usage.problem.footprints, self.limits, self.sizes(loads)).excess()
        growing = (workload for workload in loads if workload in self.awaited)
        too_small = {workload.oen for workload in growing if not self._grown(workload, loads[workload])}
        return too_small.union(*(shortfall.limit.oens for shortfall in excess))

    def _floor(self, workload: Workload, load: int) -> Size:
        return floor_for(self.usage, workload, load, self.granted.asked.get(workload, ABSENT))

    def _grown(self, workload: Workload, load: int) -> Size | None:
        """Returns the size for the load too, if the workload may grow to it. Replacing a pod would end its sessions."""
        size = size_for(self.usage, workload, load) if workload in self.awaited else None
        is_replaced = workload in self.granted.fixed_size and size != self._floor(workload, load)
        return None if is_replaced else size
