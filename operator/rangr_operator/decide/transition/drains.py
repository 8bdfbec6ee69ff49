"""Decides which workloads drain. Running sessions stay on their old anchor, so their load outlasts a migration.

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
from rangr_operator.decide.transition.sessions import Loads, Sessions, TargetWithSessions, floor_for, total
from rangr_operator.decide.transition.staging import Step
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp
from rangr_operator.state.smf_profiles import steering_keys_of
from rangr_operator.state.snapshot import Snapshot

_LATEST_TIME = 2**37  # in Unix seconds; a timestamp has four digits for the year


@dataclass(frozen=True)
class Drain:
    """A drain is the load that the sessions of one steering key have left on one workload."""

    workload: Workload
    steering_key: SteeringKey | None
    """The key of the sessions, or None for demands that were deleted."""
    load: int
    since: float | None = None
    """The start of the drain time, or None while the core may still send new sessions there."""

    def as_status(self, drain_time: float) -> DrainingSessions:
        is_upf = self.workload.is_upf
        return DrainingSessions(
            tac=self.steering_key.tac if self.steering_key else None,
            dnn=self.steering_key.dnn if self.steering_key else None,
            app=None if is_upf else self.workload.app,
            cpu=None if is_upf else units.format_cpu(self.load),
            bandwidth=units.format_bandwidth(self.load) if is_upf else None,
            since=to_timestamp(self.since) if self.since else None,
            until=to_timestamp(min(self.since + drain_time, _LATEST_TIME)) if self.since else None,
        )


@dataclass(frozen=True)
class Draining:
    drains: list[Drain] = field(default_factory=list)
    floors: Sizes = field(default_factory=dict)
    """The sizes that the draining workloads keep."""

    @classmethod
    def published(cls, snapshot: Snapshot, problem: Problem) -> "Draining":
        drains = [
            Drain(
                Workload(oen, entry.app or UPF),
                None if entry.tac is None or entry.dnn is None else SteeringKey(entry.tac, entry.dnn),
                parse_amount(CPU, entry.cpu or 0) if entry.app else units.BANDWIDTH.parse(entry.bandwidth or "0bps"),
                from_timestamp(entry.since) if entry.since else None,
            )
            for oen, status in snapshot.oen_statuses.items()
            for entry in status.draining or ()
            if entry.app is None or entry.app in problem.apps
        ]
        nodes = [status.left_unchanged(oen) for oen, status in snapshot.oen_statuses.items() if status.draining]
        sizes = workloads_of(problem, nodes)
        return cls(drains, {drain.workload: sizes[drain.workload] for drain in drains if drain.workload in sizes})


def _loads(drains: Iterable[Drain]) -> Loads:
    return total({drain.workload: drain.load} for drain in drains)


def _is_back(drain: Drain, anchors: dict[SteeringKey, str], workloads: Sizes) -> bool:
    """Whether the drain's steering key is anchored on its OEN again or, without a key, its workload is in use again."""
    return anchors.get(drain.steering_key) == drain.workload.oen if drain.steering_key else drain.workload in workloads


class Drains:
    def __init__(
        self, assessment: Assessment, problem: Problem, target: Plan, granted: GrantedCapacity, clock: Clock
    ) -> None:
        self._assessment = assessment
        self._snapshot = assessment.snapshot
        self._problem = problem
        self._target = target
        self._granted = granted
        self._clock = clock
        self._spec = self._snapshot.resources.network.steering
        steering = self._snapshot.network_status.steering
        self._profiles = steering.profiles if steering and self._spec else []
        self._told = {key: profile.oen for profile in self._profiles for key in steering_keys_of(profile)}
        """The anchor of each steering key, as the core is told it."""
        self._ongoing = list(filter(self._has_sessions, self._unexpired()))

    def _unexpired(self) -> Iterator[Drain]:
        """Yields the published drains whose time is not up. It starts once the NRF has only the published profiles."""
        registration, ids = self._assessment.observation.registration, {profile.id for profile in self._profiles}
        is_told = registration and registration.only_wanted and registration.wanted == ids
        for drain in Draining.published(self._snapshot, self._problem).drains:
            since = drain.since or (math.ceil(self._clock.now) if is_told else None)
            has_ended = not self._spec or (since and self._clock.has_come(since + self._spec.drain_time))
            # A reconcile that was cut short has noted the drain, and not yet the new profiles.
            if not has_ended and not _is_back(drain, self._told, {}):
                yield replace(drain, since=since)

    def _has_sessions(self, drain: Drain) -> bool:
        """Whether the drain's sessions may still run. They end with their pods, but not with a failed probe."""
        running = self._assessment.deployed.get(drain.workload)
        has_served = running and any(own.history.was_ready for own in running.pods)
        return bool(has_served) and not self._assessment.health.verdicts[drain.workload.oen].down

    @cached_property
    def _potential(self) -> dict[SteeringKey, list[Drain]]:
        """For each steering key, the drains that would begin if it left the anchor that the core was told."""
        if not self._told:
            return {}
        loads: defaultdict[SteeringKey, Loads] = defaultdict(Counter)
        for entry in self._snapshot.published_plan.assignments:
            demand = self._problem.demand_by_key.get((entry.batch, entry.demand))
            if entry.anchor and demand and (key := self._problem.steering_key_of(demand)) and key in self._told:
                loads[key][Workload(self._told[key])] += entry.count * demand.bandwidth
                if entry.outcome == "Local":
                    loads[key][Workload(self._told[key], demand.app)] += entry.count * demand.cpu
        drains = {key: [Drain(workload, key, load) for workload, load in loads[key].items()] for key in loads}
        return {key: list(filter(self._has_sessions, drains[key])) for key in drains}

    @cached_property
    def _target_anchors(self) -> dict[SteeringKey, str]:
        return SteeringTable(self._problem, self._target.assignments).anchors

    @cached_property
    def _wanted(self) -> Sizes:
        return workloads_of(self._problem, self._target.nodes)

    def _beyond_target(self, drains: Iterable[Drain]) -> Loads:
        """Returns the drains' loads, less those whose demands the target brings back and so has room for."""
        return _loads(drain for drain in drains if not _is_back(drain, self._target_anchors, self._wanted))

    def sessions(self) -> Sessions:
        """Returns the sessions that the next step must leave room for: those that drain, and those that will."""
        moved = [key for key in self._potential if self._target_anchors.get(key) not in (None, self._told[key])]
        leaving = {key: _loads(self._potential[key]) for key in moved if self._potential[key]}
        return Sessions(self._beyond_target(self._ongoing), leaving)

    def of_step(self, step: Step) -> Draining:
        """Decides what drains after the step. Rejected or deleted demands do too, unless the target needs the room."""
        if not (self._ongoing or self._told):
            return Draining()
        anchors = SteeringTable(self._problem, step.plan.assignments).anchors
        in_use = workloads_of(self._problem, step.plan.nodes)
        usage = Usage.recounted(self._problem, step.plan.assignments)
        drains = [drain for drain in self._ongoing if not _is_back(drain, anchors, in_use)]
        gone = [key for key in self._potential if anchors.get(key) != self._told[key]]
        drains += (drain for key in gone if key in step.departed for drain in self._potential[key])
        optional = [drain for key in gone if key not in step.departed for drain in self._potential[key]]
        optional += self._of_deleted(step, {drain.workload for drain in (*drains, *optional)})
        if optional:
            loads, sizes = self._beyond_target((*drains, *optional)), at_least(step.sizes, self._wanted)
            sizes = at_least(sizes, self._floors(usage, loads))
            target = Usage.recounted(self._problem, self._target.assignments)
            with_sessions = TargetWithSessions(target, sizes, self._problem.limits, self._granted, self._wanted)
            crowded = with_sessions.crowded(loads)
            drains += (drain for drain in optional if drain.workload.oen not in crowded)
        return Draining(drains, self._floors(usage, self._beyond_target(drains)))

    def _floors(self, usage: Usage, loads: Loads) -> dict[Workload, Size]:
        asked = self._granted.asked
        return {workload: floor_for(usage, workload, load, asked[workload]) for workload, load in loads.items()}

    def _of_deleted(self, step: Step, draining: set[Workload]) -> Iterator[Drain]:
        """Yields a drain for each workload that lost all its demands. Their load is unknown, so it keeps its size."""
        published, steered = self._assessment.published, set(self._told.values())
        unused = published.keys() - step.sizes - draining
        for workload in sorted(workload for workload in unused if workload.oen in steered):
            size, upf = published[workload], self._problem.upf
            if workload.is_upf:
                drain = Drain(workload, None, upf[min(size.replicas, len(upf) - 1)].bandwidth)
            else:
                drain = Drain(workload, None, max(0, size.cpu - self._problem.apps[workload.app].idle_cpu))
            if self._has_sessions(drain):
                yield drain
