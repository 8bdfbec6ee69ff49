"""Running sessions stay on their old anchor, so their load stays there for a while after a move.

The OENs' statuses hold the drains, and each step counts their room. The solver does not see them: told that
a draining OEN costs nothing, or has no room, it would move the demands back and forth for ever.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from rangr.base import units
from rangr.model.accounting.steering_table import SteeringTable
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import CPU, UPF, parse_amount
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.status import DrainingSessions
from rangr.model.steering import SteeringKey
from rangr.model.workloads.identity import Size, Workload, workloads_of
from rangr.solvers.draining import Sizes, at_least
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.transition.granted import GrantedCapacity
from rangr_operator.decide.transition.sessions import Loads, Margins, Sessions, floor_for, total
from rangr_operator.decide.transition.staging import Step
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp
from rangr_operator.state.smf_profiles import steering_keys_of
from rangr_operator.state.snapshot import Snapshot


@dataclass(frozen=True)
class Drain:
    workload: Workload
    steering_key: SteeringKey | None
    """None for demands that were deleted."""
    load: int
    since: float | None = None
    """None while the core may still send new sessions there."""

    def as_status(self, drain_time: float) -> DrainingSessions:
        is_upf = self.workload.is_upf
        return DrainingSessions(
            tac=self.steering_key.tac if self.steering_key else None,
            dnn=self.steering_key.dnn if self.steering_key else None,
            app=None if is_upf else self.workload.app,
            cpu=None if is_upf else units.format_cpu(self.load),
            bandwidth=units.format_bandwidth(self.load) if is_upf else None,
            since=to_timestamp(self.since) if self.since else None,
            until=to_timestamp(min(self.since + drain_time, 2**37)) if self.since else None,
        )


@dataclass(frozen=True)
class Draining:
    drains: list[Drain] = field(default_factory=list)
    floors: Sizes = field(default_factory=dict)
    """The sizes that their workloads keep."""

    @classmethod
    def published(cls, snapshot: Snapshot, problem: Problem) -> "Draining":
        drains = [
            Drain(
                Workload(oen, each.app or UPF),
                None if each.tac is None or each.dnn is None else SteeringKey(each.tac, each.dnn),
                parse_amount(CPU, each.cpu or 0) if each.app else units.BANDWIDTH.parse(each.bandwidth or "0bps"),
                from_timestamp(each.since) if each.since else None,
            )
            for oen, status in snapshot.oen_statuses.items()
            for each in status.draining or ()
            if each.app is None or each.app in problem.apps
        ]
        nodes = [status.as_running(oen) for oen, status in snapshot.oen_statuses.items() if status.draining]
        sizes = workloads_of(problem, nodes)
        return cls(drains, {each.workload: sizes[each.workload] for each in drains if each.workload in sizes})


def _loads(drains: Iterable[Drain]) -> Loads:
    return total({each.workload: each.load} for each in drains)


def _is_back(drain: Drain, anchors: dict[SteeringKey, str], workloads: Sizes) -> bool:
    return anchors.get(drain.steering_key) == drain.workload.oen if drain.steering_key else drain.workload in workloads


class Drains:
    def __init__(
        self, assessment: Assessment, problem: Problem, target: Plan, granted: GrantedCapacity, clock: Clock
    ) -> None:
        self._assessment = assessment
        self._snapshot = assessment.seen.snapshot
        self._problem = problem
        self._target = target
        self._granted = granted
        self._clock = clock
        self._spec = self._snapshot.resources.network.steering
        steering = self._snapshot.network_status.steering
        self._profiles = steering.profiles if steering and self._spec else []
        self._told = {steering_key: each.oen for each in self._profiles for steering_key in steering_keys_of(each)}
        self._ongoing = list(filter(self._runs, self._still_going()))

    def _still_going(self) -> Iterator[Drain]:
        registration = self._assessment.seen.registration
        is_told = (
            registration and registration.only_wanted and registration.wanted == {each.id for each in self._profiles}
        )
        for drain in Draining.published(self._snapshot, self._problem).drains:
            since = drain.since or (math.ceil(self._clock.now) if is_told else None)
            has_ended = not self._spec or (since and self._clock.has_come(since + self._spec.drain_time))
            # A pass that was cut short has noted the drain, and not yet the new profiles.
            if not has_ended and not _is_back(drain, self._told, {}):
                yield replace(drain, since=since)

    def _runs(self, drain: Drain) -> bool:
        """Sessions end with their pods, but not with a failed probe."""
        running = self._assessment.deployed.get(drain.workload)
        has_served = running and any(each.note.was_ready for each in running.pods)
        return bool(has_served) and not self._assessment.health.verdicts[drain.workload.oen].down

    @cached_property
    def _at_stake(self) -> dict[SteeringKey, list[Drain]]:
        """By pair, the drains that would begin if it left the anchor that the core was told."""
        loads: defaultdict[SteeringKey, Loads] = defaultdict(Counter)
        for entry in self._snapshot.published_plan.assignments if self._told else ():
            demand = self._problem.demand_by_key.get((entry.batch, entry.demand))
            if (
                entry.anchor
                and demand
                and (steering_key := self._problem.steering_key_of(demand))
                and steering_key in self._told
            ):
                loads[steering_key][Workload(self._told[steering_key])] += entry.count * demand.bandwidth
                if entry.outcome == "Local":
                    loads[steering_key][Workload(self._told[steering_key], demand.app)] += entry.count * demand.cpu
        return {
            steering_key: list(
                filter(self._runs, (Drain(workload, steering_key, load) for workload, load in each.items()))
            )
            for steering_key, each in loads.items()
        }

    @cached_property
    def _target_anchors(self) -> dict[SteeringKey, str]:
        return SteeringTable(self._problem, self._target.assignments).anchors

    @cached_property
    def _wanted(self) -> Sizes:
        return workloads_of(self._problem, self._target.nodes)

    def _for_good(self, drains: Iterable[Drain]) -> Loads:
        """The target has room for sessions whose demands it brings back."""
        return _loads(each for each in drains if not _is_back(each, self._target_anchors, self._wanted))

    def sessions(self) -> Sessions:
        leaving = {
            steering_key: _loads(drains)
            for steering_key, drains in self._at_stake.items()
            if drains and self._target_anchors.get(steering_key, self._told[steering_key]) != self._told[steering_key]
        }
        return Sessions(self._for_good(self._ongoing), leaving)

    def of_step(self, step: Step) -> Draining:
        """Demands that are rejected or deleted drain too, unless the target needs their room."""
        if not (self._ongoing or self._told):
            return Draining()
        anchors = SteeringTable(self._problem, step.plan.assignments).anchors
        in_use, usage = (
            workloads_of(self._problem, step.plan.nodes),
            Usage.recounted(self._problem, step.plan.assignments),
        )
        drains = [each for each in self._ongoing if not _is_back(each, anchors, in_use)]
        gone = [
            each
            for steering_key, some in self._at_stake.items()
            if anchors.get(steering_key) != self._told[steering_key]
            for each in some
        ]
        drains += (each for each in gone if each.steering_key in step.departed)
        optional = [each for each in gone if each.steering_key not in step.departed]
        optional += self._of_deleted(step, {each.workload for each in (*drains, *optional)})
        if optional:
            loads, sizes = self._for_good((*drains, *optional)), at_least(step.sizes, self._wanted)
            sizes = at_least(sizes, self._floors(usage, loads))
            target = Usage.recounted(self._problem, self._target.assignments)
            crowded = Margins(target, sizes, self._problem.limits, self._granted, self._wanted).crowded(loads)
            drains += (each for each in optional if each.workload.oen not in crowded)
        return Draining(drains, self._floors(usage, self._for_good(drains)))

    def _floors(self, usage: Usage, loads: Loads) -> dict[Workload, Size]:
        return {each: floor_for(usage, each, load, self._granted.asked[each]) for each, load in loads.items()}

    def _of_deleted(self, step: Step, draining: set[Workload]) -> Iterator[Drain]:
        """Nothing says any more what they took, so a workload that lost all its demands keeps its whole size."""
        published, steered = self._assessment.published, set(self._told.values())
        for workload in sorted(each for each in published.keys() - step.sizes - draining if each.oen in steered):
            size, upf = published[workload], self._problem.upf
            if workload.is_upf:
                drain = Drain(workload, None, upf[min(size.replicas, len(upf) - 1)].bandwidth)
            else:
                drain = Drain(workload, None, max(0, size.cpu - self._problem.apps[workload.app].idle_cpu))
            yield from filter(self._runs, [drain])
