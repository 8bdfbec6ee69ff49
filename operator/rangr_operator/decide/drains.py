"""Running sessions stay on their old anchor, so its workloads keep their size for a while after a move.

The OENs' statuses hold the drains, and each step counts their room. The solver does not see them: told that
a draining OEN costs nothing, or has no room, it would move the demands back and forth for ever.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from rangr import units
from rangr.capacity import CPU, UPF, parse_amount
from rangr.draining import Sizes, at_least
from rangr.plans import Assignment
from rangr.problem import Problem
from rangr.reports.steering import SteeringTable
from rangr.resources.status import DrainingWorkload
from rangr.room import Room
from rangr.workloads.identity import ABSENT, Size, Workload, upf_size
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.outlook import Outlook
from rangr_operator.observe.snapshot import Snapshot
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp
from rangr_operator.steering.profiles import pairs_of


@dataclass(frozen=True)
class Drain:
    workload: Workload
    size: Size
    since: float | None = None
    """None while the core may still send new sessions there."""

    def outlasts(self, other: "Drain") -> bool:
        is_later = (self.since or math.inf) >= (other.since or math.inf)
        return self.workload == other.workload and self.size >= other.size and is_later

    def as_status(self, drain_time: float) -> DrainingWorkload:
        return DrainingWorkload(
            app=None if self.workload.is_upf else self.workload.app,
            replicas=self.size.replicas,
            cpu=units.format_cpu(self.size.cpu),
            since=to_timestamp(self.since) if self.since else None,
            until=to_timestamp(min(self.since + drain_time, 2**37)) if self.since else None,
        )


def published_drains(snapshot: Snapshot) -> list[Drain]:
    return [
        Drain(
            Workload(oen, each.app or UPF),
            Size(each.replicas, parse_amount(CPU, each.cpu)),
            from_timestamp(each.since) if each.since else None,
        )
        for oen, status in snapshot.oen_statuses.items()
        for each in status.draining or ()
        if each.app is None or each.app in snapshot.resources.apps
    ]


def floors_of(drains: Iterable[Drain]) -> dict[Workload, Size]:
    return {each.workload: each.size for each in sorted(drains, key=lambda each: each.size)}


class Drains:
    def __init__(self, outlook: Outlook, problem: Problem, clock: Clock) -> None:
        self._outlook = outlook
        self._problem = problem
        self._clock = clock
        self._spec = outlook.seen.snapshot.resources.network.steering
        steering = outlook.seen.snapshot.network_status.steering
        self._profiles = steering.profiles if steering and self._spec else []
        self._ongoing = list(self._still_going())

    def _still_going(self) -> Iterator[Drain]:
        standing = self._outlook.seen.standing
        is_told = standing and standing.only_wanted and standing.wanted == {each.id for each in self._profiles}
        for drain in published_drains(self._outlook.seen.snapshot):
            since = drain.since or (math.ceil(self._clock.now) if is_told else None)
            if self._spec and not (since and self._clock.has_come(since + self._spec.drain_time)):
                yield from self._if_it_runs(replace(drain, since=since))

    def _if_it_runs(self, drain: Drain) -> Iterator[Drain]:
        """Sessions end with their pods, but not with a failed probe. A drain starts no pod."""
        workload, running = drain.workload, self._outlook.deployed.get(drain.workload)
        has_served = running and any(each.note.was_ready for each in running.pods)
        if running and has_served and not self._outlook.health.verdicts[workload.oen].down:
            replicas = min(drain.size.replicas, running.asked.replicas)
            size = upf_size(self._problem, replicas) if workload.is_upf else min(drain.size, running.asked)
            yield replace(drain, size=size)

    def _starting(self, workloads: Iterable[Workload]) -> Iterator[Drain]:
        published = self._outlook.published
        for workload in sorted(published.keys() & set(workloads)):
            yield from self._if_it_runs(Drain(workload, published[workload]))

    def _after(self, assignments: Iterable[Assignment]) -> list[Drain]:
        """With those that begin where a pair leaves the anchor that the core was told."""
        if not (self._profiles and self._problem.steering):
            return self._ongoing
        anchors = SteeringTable(self._problem, assignments).anchors
        left = {
            (each.oen, pair.dnn)
            for each in self._profiles
            for pair in pairs_of(each)
            if anchors.get(pair, each.oen) != each.oen
        }
        dnns = self._problem.steering.dnns
        apps = (each for each in self._outlook.published if (each.oen, dnns.get(each.app)) in left)
        return [*self._ongoing, *self._starting([*(Workload(oen) for oen, _ in left), *apps])]

    def floors(self, assignments: Iterable[Assignment]) -> Sizes:
        """The sizes that a step with these assignments must not go below."""
        return floors_of(self._after(assignments))

    def of_step(self, assignments: Iterable[Assignment], sizes: Sizes, wanted: Mapping[Workload, Size]) -> list[Drain]:
        """A workload whose last demand was deleted or rejected drains too, unless the target needs its room."""
        drains, steered = self._after(assignments), {each.oen for each in self._profiles}
        ending = list(self._starting(each for each in self._outlook.published.keys() - sizes if each.oen in steered))
        if ending:
            room = Room(self._problem.footprints, self._problem.limits, at_least(sizes, wanted))
            for drain in ending:
                if room.size(drain.workload) == ABSENT and room.fit({drain.workload: drain.size}).copies:
                    room.hold(drain.workload, drain.size)
                    drains = [*drains, drain]
        drains = list(dict.fromkeys(drains))
        return [each for each in drains if not any(other != each and other.outlasts(each) for other in drains)]
