"""Tracks workloads that do not start in time. They are restricted on their OEN, and retried with backoff."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rangr.base import backoff, units
from rangr.model.capacity import UPF
from rangr.model.resources.status import OperatorEdgeNodeStatus, WorkloadFailure
from rangr.model.workloads.identity import Workload
from rangr_operator.decide.clock import Clock
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp
from rangr_operator.state.pods import Trouble
from rangr_operator.state.workloads import BENIGN_REASONS

TemplateOf = Callable[[Workload], str | None]

_LONGEST_BACKOFF = 16  # in deadlines
_MOST_QUEUEING = 4  # in deadlines


class Stall(NamedTuple):
    """A stall is a workload that should be available and is not."""

    available: int
    trouble: Trouble
    timeout: float | None = None
    """The seconds after which it fails, in place of the start deadline."""
    cpu_limit: int | None = None
    """The CPU that it has, if it runs and cannot grow."""
    still_serves: bool = False
    """Whether only its new template is stuck. That is reported, and restricts nothing."""


class _Wait(NamedTuple):
    template: str | None
    available: int
    first_seen: float
    runs_from: float


@dataclass(frozen=True)
class Failures:
    """The failed and the stalled workloads. The OENs' statuses keep the records, so a restart cuts no backoff short."""

    records: Mapping[Workload, WorkloadFailure] = field(default_factory=dict)
    waits: Mapping[Workload, _Wait] = field(default_factory=dict)

    @classmethod
    def from_statuses(cls, statuses: Mapping[str, OperatorEdgeNodeStatus]) -> "Failures":
        records = ((oen, failure) for oen, status in statuses.items() for failure in status.failures or ())
        return cls({Workload(oen, failure.app or UPF): failure for oen, failure in records})

    def by_oen(self) -> dict[str, list[WorkloadFailure]]:
        grouped: dict[str, list[WorkloadFailure]] = {}
        for workload, failure in sorted(self.records.items()):
            grouped.setdefault(workload.oen, []).append(failure)
        return grouped

    def apps(self) -> set[str]:
        """Returns the apps whose present template has failed somewhere, the UPF among them."""
        return {workload.app for workload, failure in self.records.items() if not failure.cpu_limit}

    def released(self, template_of: TemplateOf, clock: Clock) -> "Failures":
        """Lifts the restrictions whose time is up, and forgets failures of templates that have changed."""
        records = {}
        for workload, failure in self.records.items():
            if template_of(workload) == failure.template_hash:
                is_due = failure.retry_at and clock.has_come(from_timestamp(failure.retry_at))
                records[workload] = failure.model_copy(update={"retry_at": None}) if is_due else failure
        return replace(self, records=records)

    def suspended(self) -> "Failures":
        """Forgets the waits, since time in which the operator may not act does not count against a workload."""
        return Failures(self.records)

    def tracked(
        self, awaited: Collection[Workload], stalls: Mapping[Workload, Stall], template_of: TemplateOf, clock: Clock
    ) -> tuple["Failures", dict[Workload, WorkloadFailure]]:
        """Fails the workloads that have stalled for too long. Returns all failures, and the new ones.

        A record whose backoff is over is kept only while its workload is among the `awaited`.
        """
        deadline, waits = clock.settings.start_deadline, self._waits(stalls, template_of, clock)
        records = {workload: last for workload, last in self.records.items() if last.retry_at or workload in awaited}
        failed = {}
        for workload, stall in stalls.items():
            fails_at = waits[workload].runs_from + (deadline if stall.timeout is None else stall.timeout)
            if not (stall.still_serves and workload in records) and clock.has_come(fails_at):
                earlier = records[workload].attempts if workload in records else 0
                first = max(1.0, deadline)
                retry_at = clock.now + 1 + backoff.delay(first, earlier, _LONGEST_BACKOFF * first)
                failed[workload] = WorkloadFailure(
                    workload=workload.name,
                    app=None if workload.is_upf else workload.app,
                    available_replicas=stall.available,
                    cpu_limit=None if stall.cpu_limit is None else units.format_cpu(stall.cpu_limit),
                    reason=stall.trouble.reason,
                    message=stall.trouble.message[:500],
                    attempts=earlier + 1,
                    retry_at=None if stall.still_serves else to_timestamp(retry_at),
                    template_hash=template_of(workload) or "",
                )
                del waits[workload]
        return Failures(records | failed, waits), failed

    def _waits(self, stalls: Mapping[Workload, Stall], template_of: TemplateOf, clock: Clock) -> dict[Workload, _Wait]:
        """Decides from when each stall counts, since slow is not failed.

        A further replica or a new template restarts the wait. While others keep coming up, a workload with no
        trouble of its own is taken to be queueing, for a while.
        """
        queue_moved, now = any(workload not in stalls for workload in self.waits), clock.now
        waits = {}
        for workload, stall in stalls.items():
            wait = self.waits.get(workload)
            if wait is None or wait.template != template_of(workload) or stall.available > wait.available:
                wait = _Wait(template_of(workload), stall.available, now, now)
            elif queue_moved and stall.trouble.reason in BENIGN_REASONS:
                latest = wait.first_seen + _MOST_QUEUEING * clock.settings.start_deadline
                wait = wait._replace(runs_from=min(now, latest))
            waits[workload] = wait
        return waits
