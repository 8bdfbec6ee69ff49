"""Gives a rejection the name of the limit behind it, where the core's reason says too little."""

from functools import cache, cached_property

from rangr.model.accounting.remaining import RemainingCapacity, Shortfall
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import CPU, STORAGE, UPF, Limit
from rangr.model.problem import Demand, Problem
from rangr.model.workloads.identity import Size, Workload, upf_size

_FOR_ROOM = ("InsufficientResources", "InsufficientCPU", "InsufficientUPFBandwidth")
_BY_RESOURCE = {CPU: "InsufficientCPU", STORAGE: "InsufficientStorage"}


class RejectionDetails:
    def __init__(self, problem: Problem, usage: Usage, replicas: dict[str, int]) -> None:
        self._problem = problem
        self._usage = usage
        self._replicas = replicas
        self._limited = {oen for limit in problem.limits if not _speaks_for_itself(limit) for oen in limit.oens}
        self._named = cache(self._name)

    def name(self, demand: Demand, reason: str, oen: str | None) -> tuple[str, str | None]:
        """The reason and the message, from the core's reason and the OEN where the demand came closest."""
        if oen is None:
            return reason, None
        if reason in _FOR_ROOM and (oen in self._limited or reason == "InsufficientResources"):
            return self._named(reason, oen, demand.app, demand.cpu, demand.bandwidth)
        if reason in ("WorkloadFailed", "NodeUnavailable"):
            restriction = self._problem.oens[oen].restriction(demand.app if reason == "WorkloadFailed" else UPF)
            return (restriction.reason, f"{oen}: {restriction.message}") if restriction else (reason, None)
        return reason, None

    @cached_property
    def _room(self) -> RemainingCapacity:
        return self._usage.room_with(self._replicas)

    def _name(self, reason: str, oen: str, app: str, cpu: int, bandwidth: int) -> tuple[str, str | None]:
        problem, room, serving = self._problem, self._room, Workload(oen, app)
        replicas = problem.replicas_for(self._usage.upf_traffic[oen] + bandwidth) or self._replicas.get(oen, 0)
        sizes = {
            Workload(oen): upf_size(problem, replicas),
            serving: max(room.size(serving), Size(1, problem.apps[app].idle_cpu)),
        }
        shortfalls = room.fit(sizes, serving, cpu).shortfalls
        if not shortfalls:
            return _reason_for(None) if reason == "InsufficientResources" else reason, None
        # The OEN's own CPU comes last: more of it would not help while anything else is short.
        worst = max(shortfalls, key=lambda each: (each.limit.resource != CPU, each.amount))
        return _reason_for(worst), None if _speaks_for_itself(worst.limit) else f"{oen}: {worst}"


def _speaks_for_itself(limit: Limit) -> bool:
    """A message on every demand that a full OEN turns away would only fill the statuses."""
    return limit.source == "Spec" and limit.resource in _BY_RESOURCE


def _reason_for(shortfall: Shortfall | None) -> str:
    if shortfall and shortfall.limit.source == "Quota":
        return "QuotaExceeded"
    return _BY_RESOURCE.get(shortfall.limit.resource if shortfall else "", "InsufficientResources")
