"""Workloads that do not start in time: barred from their OEN, and retried with back-off."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from rangr import units
from rangr.resources.status import OperatorEdgeNodeStatus, WorkloadFailure
from rangr.workloads.identity import Workload
from rangr_operator.control.observed import NO_TROUBLE
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp

TemplateOf = Callable[[Workload], str | None]

_MOST_DOUBLINGS = 4
_MOST_QUEUEING = 4  # in deadlines


class Stall(NamedTuple):
    """A workload that should be available and is not."""

    available: int
    reason: str
    message: str
    hopeless: bool = False
    cpu_limit: int | None = None
    """For one that runs and cannot grow: the CPU that its OEN is known to have."""


class _Clock(NamedTuple):
    template: str | None
    available: int
    first_seen: float
    runs_from: float


class Failures:
    """The records are kept in the OENs' statuses, so a restart does not cut a back-off short."""

    def __init__(self, statuses: Mapping[str, OperatorEdgeNodeStatus]) -> None:
        self._records = {
            Workload(oen, failure.app or ""): failure
            for oen, status in statuses.items()
            for failure in status.failures or ()
        }
        self._clocks: dict[Workload, _Clock] = {}
        self._deadline = 0.0

    def by_oen(self) -> dict[str, list[WorkloadFailure]]:
        grouped: dict[str, list[WorkloadFailure]] = {}
        for workload, failure in sorted(self._records.items()):
            grouped.setdefault(workload.oen, []).append(failure)
        return grouped

    def apps(self) -> set[str]:
        """Those whose present template has failed somewhere; empty for the UPF."""
        return {workload.app for workload, failure in self._records.items() if not failure.cpu_limit}

    def release(self, template_of: TemplateOf, now: float) -> None:
        """Lifts the bars whose time is up, and forgets failures of templates that have changed."""
        for workload, failure in list(self._records.items()):
            if template_of(workload) != failure.template_hash:
                del self._records[workload]
            elif failure.retry_at and from_timestamp(failure.retry_at) <= now:
                self._records[workload] = failure.model_copy(update={"retry_at": None})

    def track(
        self,
        wanted: Collection[Workload],
        stalls: Mapping[Workload, Stall],
        template_of: TemplateOf,
        deadline: float,
        now: float,
    ) -> dict[Workload, WorkloadFailure]:
        """Returns the workloads that have just failed. `wanted` are those that the plan still waits for."""
        self._deadline = deadline
        self._restart_clocks(stalls, template_of, now)
        self._records = {
            workload: failure for workload, failure in self._records.items() if failure.retry_at or workload in wanted
        }
        failed = {}
        for workload, stall in stalls.items():
            if stall.hopeless or now - self._clocks[workload].runs_from >= deadline:
                earlier = self._records[workload].attempts if workload in self._records else 0
                failed[workload] = WorkloadFailure(
                    workload=workload.name,
                    app=workload.app or None,
                    available_replicas=stall.available,
                    cpu_limit=None if stall.cpu_limit is None else units.format_cpu(stall.cpu_limit),
                    reason=stall.reason,
                    message=stall.message[:500],
                    attempts=earlier + 1,
                    retry_at=to_timestamp(now + 1 + max(1.0, deadline) * 2 ** min(earlier, _MOST_DOUBLINGS)),
                    template_hash=template_of(workload) or "",
                )
                del self._clocks[workload]
        self._records |= failed
        return failed

    def _restart_clocks(self, stalls: Mapping[Workload, Stall], template_of: TemplateOf, now: float) -> None:
        """Slow is not failed. A further replica or a new template restarts a workload's clock; and one
        with no trouble of its own is, for a while, only queueing if others keep coming up.
        """
        queue_moved = any(workload not in stalls for workload in self._clocks)
        clocks = {}
        for workload, stall in stalls.items():
            clock = self._clocks.get(workload)
            if clock is None or clock.template != template_of(workload) or stall.available > clock.available:
                clock = _Clock(template_of(workload), stall.available, now, now)
            elif queue_moved and stall.reason in NO_TROUBLE:
                clock = clock._replace(runs_from=min(now, clock.first_seen + _MOST_QUEUEING * self._deadline))
            clocks[workload] = clock
        self._clocks = clocks

    def suspend(self) -> None:
        """Time in which the operator may not act does not count against a workload."""
        self._clocks = {}

    def wake_at(self) -> list[float]:
        retries = [from_timestamp(failure.retry_at) for failure in self._records.values() if failure.retry_at]
        return retries + [clock.runs_from + self._deadline for clock in self._clocks.values()]
