"""Gives a rejection the name of the limit behind it, where the core's reason says too little."""

from functools import cached_property

from rangr.model.accounting.fit import fit_demand, upf_for_one_more
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import CPU, STORAGE, UPF, Limit
from rangr.model.plans import Assignment
from rangr.model.problem import Demand, Problem
from rangr.model.workloads.identity import upf_size

_CAPACITY_REASONS = ("InsufficientResources", "InsufficientCPU", "InsufficientUPFBandwidth")
_BY_RESOURCE = {CPU: "InsufficientCPU", STORAGE: "InsufficientStorage"}


class RejectionDetails:
    def __init__(self, problem: Problem, usage: Usage, replicas: dict[str, int]) -> None:
        self._problem = problem
        self._usage = usage
        self._replicas = replicas
        self._limited = {oen for limit in problem.limits if not _needs_no_message(limit) for oen in limit.oens}
        self._by_shortfall: dict[object, tuple[str, str | None]] = {}

    def name(self, demand: Demand, reason: str, oen: str | None) -> tuple[str, str | None]:
        """Returns the reason and the message, from the core's reason and the OEN where the demand came closest."""
        if oen is None:
            return reason, None
        if reason in _CAPACITY_REASONS and (oen in self._limited or reason == "InsufficientResources"):
            alike = reason, oen, demand.app, demand.cpu, demand.bandwidth
            if alike not in self._by_shortfall:
                self._by_shortfall[alike] = self._name_shortfall(demand, reason, oen)
            return self._by_shortfall[alike]
        if reason in ("WorkloadFailed", "NodeUnavailable"):
            restriction = self._problem.oens[oen].restriction(demand.app if reason == "WorkloadFailed" else UPF)
            return (restriction.reason, f"{oen}: {restriction.message}") if restriction else (reason, None)
        return reason, None

    @cached_property
    def _room(self) -> RemainingCapacity:
        return self._usage.remaining_with(self._replicas)

    def _name_shortfall(self, demand: Demand, reason: str, oen: str) -> tuple[str, str | None]:
        upf = upf_for_one_more(self._usage, demand, oen) or upf_size(self._problem, self._replicas.get(oen, 0))
        place = Assignment(demand.batch, demand.name, 1, "Local", oen)
        shortfalls = fit_demand(self._usage, self._room, demand, place, upf).shortfalls
        if not shortfalls:
            return reason, None
        # The OEN's own CPU comes last: more of it would not help while anything else is short.
        worst = max(shortfalls, key=lambda shortfall: (shortfall.limit.resource != CPU, shortfall.amount))
        return _reason_for(worst.limit), None if _needs_no_message(worst.limit) else f"{oen}: {worst}"


def _needs_no_message(limit: Limit) -> bool:
    """Whether the reason says it all. A message on each demand that a full OEN rejects would only fill the statuses."""
    return limit.source == "Spec" and limit.resource in _BY_RESOURCE


def _reason_for(limit: Limit) -> str:
    return "QuotaExceeded" if limit.source == "Quota" else _BY_RESOURCE.get(limit.resource, "InsufficientResources")
