"""Sessions that a core leaves on a workload after their demands have gone, and the room that they take."""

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
"""CPU of an app, and traffic of a UPF. A load of zero still keeps its workload."""


@dataclass(frozen=True)
class Sessions:
    draining: Loads = field(default_factory=Counter)
    leaving: Mapping[SteeringKey, Loads] = field(default_factory=dict)
    """What each pair that the target anchors elsewhere will leave behind."""

    def __bool__(self) -> bool:
        return bool(self.draining or self.leaving)


def total(loads: Iterable[Mapping[Workload, int]]) -> Loads:
    together: Loads = Counter()
    for each in loads:
        together.update(each)  # `+` would drop the zeros
    return together


def size_for(usage: Usage, workload: Workload, load: int) -> Size | None:
    """The least that serves both its demands and the load. None if no UPF is large enough."""
    problem = usage.problem
    if not workload.is_upf:
        return Size(1, problem.apps[workload.app].idle_cpu + usage.served_cpu[workload.oen][workload.app] + load)
    traffic = usage.upf_traffic[workload.oen] + load
    enough = (replicas for replicas, each in enumerate(problem.upf) if replicas and each.bandwidth >= traffic)
    return next((upf_size(problem, replicas) for replicas in enough), None)


def floor_for(usage: Usage, workload: Workload, load: int, asked: Size) -> Size:
    """A drain keeps what there is, and by itself starts or grows no pod."""
    size = size_for(usage, workload, load) or asked
    return upf_size(usage.problem, min(size.replicas, asked.replicas)) if workload.is_upf else min(size, asked)


@dataclass(frozen=True)
class Margins:
    """The target's workloads, with running sessions on top."""

    usage: Usage
    wanted: Sizes
    limits: tuple[Limit, ...]
    granted: GrantedCapacity
    awaited: Collection[Workload] = ()
    """Demands are still to arrive at these, so only these grow."""

    def sizes(self, loads: Loads) -> dict[Workload, Size]:
        floors = {each: self._grown(each, load) or self._floor(each, load) for each, load in loads.items()}
        return at_least(self.wanted, {each: size for each, size in floors.items() if size != ABSENT})

    def crowded(self, loads: Loads) -> set[str]:
        """The OENs that have no room for both."""
        if not loads:
            return set()
        excess = RemainingCapacity(self.usage.problem.footprints, self.limits, self.sizes(loads)).excess()
        stunted = {each.oen for each, load in loads.items() if each in self.awaited and not self._grown(each, load)}
        return stunted.union(*(each.limit.oens for each in excess))

    def _floor(self, workload: Workload, load: int) -> Size:
        return floor_for(self.usage, workload, load, self.granted.asked.get(workload, ABSENT))

    def _grown(self, workload: Workload, load: int) -> Size | None:
        """Pods that cannot be resized would be replaced, and their sessions would end with them."""
        size = size_for(self.usage, workload, load) if workload in self.awaited else None
        is_replaced = workload in self.granted.fixed_size and size != self._floor(workload, load)
        return None if is_replaced else size
