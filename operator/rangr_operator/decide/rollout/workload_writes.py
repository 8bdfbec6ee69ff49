"""Decides the writes that take the workloads to one step's sizes."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field

from rangr.base.json_models import Json
from rangr.base.names import digest
from rangr.model.pods.sizing import UNBOUNDED, CpuBounds
from rangr.model.resources.kinds import OEN
from rangr.model.workloads.identity import Size, Workload
from rangr.solvers.draining import Sizes
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.answers import Key, Replies, fingerprint
from rangr_operator.decide.current.deployed import NO_RESIZE, Deployed
from rangr_operator.decide.rollout.adoption import owner_reference
from rangr_operator.decide.rollout.pod_resizes import pod_resizes
from rangr_operator.decide.rollout.updates import Updates, UpdateStrategy
from rangr_operator.reporting import events
from rangr_operator.state.ownership import SPEC_HASH
from rangr_operator.state.pods import Trouble
from rangr_operator.state.workloads import PLURALS
from rangr_operator.state.writes import Apply, Delete, RecordEvent, Write

CPU_BOUNDS = "rangr.dev/cpu-bounds"

_OenWrite = tuple[str, Write, bool]
"""An OEN, a write to one of its workloads, and whether that frees room."""


@dataclass
class WorkloadWrites:
    early: list[Write] = field(default_factory=list)
    """Writes that take nothing away, and have their room already."""
    freeing: list[Write] = field(default_factory=list)
    """Writes that free room. They must wait until the statuses have stopped sending demands there."""
    late: list[Write] = field(default_factory=list)
    """Writes that need the room that those free."""
    refusals: dict[Key, Trouble] = field(default_factory=dict)
    """Why the API server refused each object that is not as it should be."""


class Rollout:
    def __init__(self, assessment: Assessment, sizes: Sizes, updates: Updates, replies: Replies, clock: Clock) -> None:
        self._assessment = assessment
        self._builder = assessment.builder
        self._workloads = assessment.observation.workloads
        self._sizes = sizes
        self._updates = updates
        self._replies = replies
        self._clock = clock

    def writes(self) -> WorkloadWrites:
        """Returns the writes. One that takes room is late if room is freed on its OEN or under a shared limit."""
        writes = WorkloadWrites()
        taking: list[tuple[str, Write]] = []
        freed = set()
        for oen, write, frees in (*self._applies_and_resizes(writes.refusals), *self._deletes()):
            if frees:
                writes.freeing.append(write)
                freed.add(oen)
            else:
                taking.append((oen, write))
        for limit in self._assessment.capacity.constraints.limits:
            if not freed.isdisjoint(limit.oens):
                freed.update(limit.oens)
        for oen, write in taking:
            (writes.late if oen in freed else writes.early).append(write)
        return writes

    def _applies_and_resizes(self, refusals: dict[Key, Trouble]) -> Iterator[_OenWrite]:
        """Yields each workload's writes. One that needed none is not looked at again until it changes."""
        assessment, strategies = self._assessment, self._updates.strategies
        at_rest: dict[Workload, object] = assessment.cache.compute(
            "at rest", (self._builder, assessment.templates), dict
        )
        retrying = {resize.workload for resize in self._replies.resizes.values()}
        for workload in at_rest.keys() - self._sizes.keys():
            del at_rest[workload]
        for workload, size in self._sizes.items():
            service = self._workloads.services.get(workload)
            state = (assessment.deployed.get(workload), service, size, strategies[workload])
            if at_rest.get(workload) != state or workload in retrying:
                at_rest.pop(workload, None)
                resizes = pod_resizes(assessment, workload, size, self._updates, self._replies, self._clock)
                writes = [*self._applies(workload, size, refusals), *((workload.oen, *resize) for resize in resizes)]
                yield from writes
                if not (writes or workload in retrying or any((plural, workload) in refusals for plural in PLURALS)):
                    at_rest[workload] = state

    def _applies(self, workload: Workload, size: Size, refusals: dict[Key, Trouble]) -> Iterator[_OenWrite]:
        """Yields the applies that the workload's Deployment and Service are due for."""
        running, strategy = self._assessment.deployed.get(workload), self._updates.strategies[workload]
        bodies = self._deployment(workload, size), self._builder.service(workload)
        for plural, body in zip(PLURALS, bodies, strict=True):
            live = self._workloads.named(plural).get(workload)
            if body is None or not self._is_due((plural, workload), self._stamped(body), live, refusals):
                continue
            frees, notice = False, tuple[RecordEvent, ...]()
            if running and plural == "deployments":
                frees = strategy.stops_first or size.replicas < running.replicas
                notice = self._notice(workload) if strategy is UpdateStrategy.OLD_FIRST else ()
            yield workload.oen, Apply(plural, workload, body, live["metadata"]["uid"] if live else None, notice), frees

    def _notice(self, workload: Workload) -> tuple[RecordEvent, ...]:
        """Returns the Events for stopping the workload's old pods first, unless that has begun already."""
        running, snapshot = self._assessment.deployed[workload], self._assessment.snapshot
        if self._updates.is_template_applied(workload) and not running.surges:
            return ()
        subjects = filter(None, (snapshot.network, snapshot.objects[OEN, workload.oen]))
        return tuple(RecordEvent(about, events.pods_replaced(workload)) for about in subjects)

    def _deployment(self, workload: Workload, size: Size) -> Json:
        """Returns the Deployment. At rest it surges, so that no restart or edit by others stops a pod unchecked."""
        running, strategy = self._assessment.deployed.get(workload), self._updates.strategies[workload]
        start = Size(size.replicas, size.replicas * self._updates.template_cpu(workload))
        surge = not strategy.stops_first and self._updates.can_run_twice(workload)
        bounds = self._bounds(workload, running, start.pod_cpu)
        body = self._builder.deployment(workload, start, bounds, surge)
        annotations = body["metadata"]["annotations"]
        if bounds != UNBOUNDED:
            annotations[CPU_BOUNDS] = json.dumps(bounds)
        if running and running.refusal:
            annotations[NO_RESIZE] = f"{self._builder.template_hash(workload)} {running.refusal}"
        if running and strategy.keeps_template:
            body["spec"]["template"] = running.template
        return body

    def _bounds(self, workload: Workload, running: Deployed | None, pod_cpu: int) -> CpuBounds:
        """Returns the CPU bounds for the template. New ones replace pods, so they wait for an edit or a refusal."""
        stays = self._updates.is_template_applied(workload) or self._updates.strategies[workload].keeps_template
        if running and stays and not self._workloads.failure_to_create(workload):
            try:
                stored = json.loads(running.annotations.get(CPU_BOUNDS, "[]"))
                return CpuBounds(*(bound and int(bound) for bound in stored))
            except (ValueError, TypeError):
                pass
        bounds, template = self._assessment.templates[workload.app].bounds, self._builder.pod_template
        return bounds if template(workload, pod_cpu, bounds) != template(workload, pod_cpu) else UNBOUNDED

    def _stamped(self, body: Json) -> Json:
        network = self._assessment.snapshot.network
        assert network
        body["metadata"]["ownerReferences"] = [owner_reference(network)]
        body["metadata"]["annotations"][SPEC_HASH] = digest(json.dumps(body, sort_keys=True), 12)
        return body

    def _is_due(self, key: Key, body: Json, live: Json | None, refusals: dict[Key, Trouble]) -> bool:
        """Whether to apply the body. The server rewrites some values, so what the last apply left counts as right."""
        if live and _contains(live["metadata"], body["metadata"]) and _contains(live["spec"], body["spec"]):
            return False
        attempt = self._replies.attempts.get(key)
        if attempt is None or attempt.fingerprint != fingerprint(live and live["metadata"], body):
            return True
        if attempt.refusal:
            refusals[key] = attempt.refusal
        return attempt.refusal is not None and self._clock.has_come(attempt.retry_at)

    def _deletes(self) -> Iterator[_OenWrite]:
        # One that lost its annotations is known only by its name, and is being put right.
        names = {Workload("", workload.name) for workload in self._sizes}
        for plural in PLURALS:
            for workload, live in self._workloads.named(plural).items():
                is_wanted = workload in self._sizes
                if is_wanted and plural == "services":
                    is_wanted = self._builder.has_service(workload.app)
                if not is_wanted and workload not in names:
                    yield workload.oen, Delete(plural, live["metadata"]["name"], live["metadata"]["uid"]), True


def _contains(live: object, wanted: object) -> bool:
    """Whether the live value has all that the wanted one has, and perhaps more."""
    if isinstance(wanted, dict):
        return isinstance(live, dict) and all(_contains(live.get(key), value) for key, value in wanted.items())
    if isinstance(wanted, list):
        return isinstance(live, list) and len(live) >= len(wanted) and all(map(_contains, live, wanted))
    return live == wanted
