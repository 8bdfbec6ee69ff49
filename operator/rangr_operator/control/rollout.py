"""Takes one step towards the target: make, then tell the statuses, then break."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from rangr.plans import Plan
from rangr.problem import Problem
from rangr.resources.fields import Json
from rangr.workloads.builder import Builder
from rangr.workloads.identity import Size, Workload, workloads_of
from rangr_operator.control.applier import Applier, Key
from rangr_operator.control.failures import Stall
from rangr_operator.control.observed import Observed
from rangr_operator.control.resizer import Resizer
from rangr_operator.control.staging import Ground, Step, next_step
from rangr_operator.control.updates import Updates
from rangr_operator.kube.api import DEPLOYMENTS, SERVICES


@dataclass
class Progress:
    step: Step
    unavailable: dict[Workload, str] = field(default_factory=dict)
    """The target's workloads that are not yet as it needs them, and why."""
    stalls: dict[Workload, Stall] = field(default_factory=dict)
    """Those of them that have been given their chance to start."""
    refused: dict[Workload, str] = field(default_factory=dict)
    not_resizable: dict[Workload, str] = field(default_factory=dict)
    restarted: list[Workload] = field(default_factory=list)
    """Their pods are replaced with no room for the new beside the old."""


class Rollout:
    def __init__(self, applier: Applier, resizer: Resizer, builder: Builder, observed: Observed) -> None:
        self._applier = applier
        self._resizer = resizer
        self.builder = builder
        self._observed = observed
        self._updates = Updates(builder, observed, resizer)
        self._kept: dict[Workload, Size] = {}

    def make(
        self, problem: Problem, running: Plan, target: Plan, down: Collection[str], failed_apps: Collection[str]
    ) -> Progress:
        """Starts and resizes what the step needs, and removes nothing. The step's plan can then be published."""
        wanted, published = workloads_of(problem, target.nodes), workloads_of(problem, running.nodes)
        present = {each: size for each, size in published.items() if self.builder.knows(each)} | wanted
        self._updates.decide(problem, present, failed_apps)
        ground = self._ground(published, wanted, down)
        step = next_step(problem, running, target, ground)
        self._kept = self._sizes(step, wanted)
        undersized = self._resizer.resize(self._kept)
        self._updates.decide(problem, present, failed_apps)  # a refused resize makes for a new template
        self._applier.ensure(self._observed, self._objects({each: self._not_fewer(each) for each in self._kept}))
        ready = self._ready(wanted) - undersized
        if ready != ground.ready:
            # A pod that has no room to grow must be given it, like one that has to start.
            fixed_size = {*ground.fixed_size, *filter(self._resizer.is_stuck, undersized)}
            step = next_step(problem, running, target, replace(ground, ready=ready, fixed_size=fixed_size))
            for workload, size in self._sizes(step, wanted).items():
                kept = self._kept.get(workload, size)
                self._kept[workload] = kept if workload.app else max(kept, size)
        return self._progress(problem, step, wanted, ready)

    def remove_the_rest(self) -> None:
        """Only once the statuses have stopped sending demands there."""
        observed, kept = self._observed, self._kept
        self._applier.ensure(
            observed, self._objects({each: size for each, size in kept.items() if size != self._not_fewer(each)})
        )
        extra = [(DEPLOYMENTS, each) for each in observed.deployments if each not in kept]
        extra += [(SERVICES, each) for each in observed.services if each not in kept or not self.builder.service(each)]
        # One that lost its annotations is known only by its name, and has just been put right.
        names = {Workload("", workload.name) for workload in kept}
        self._applier.delete(observed, [key for key in extra if key[1] not in names])
        self._applier.forget_all_but(kept)

    def _not_fewer(self, workload: Workload) -> Size:
        """A UPF keeps its replicas until the step is published; an app that was scaled by hand does not."""
        size, live = self._kept[workload], self._observed.deployments.get(workload)
        return (
            size._replace(replicas=max(size.replicas, live["spec"]["replicas"])) if live and not workload.app else size
        )

    def _objects(self, workloads: Mapping[Workload, Size]) -> Iterator[tuple[Key, Json]]:
        for workload, size in workloads.items():
            yield (DEPLOYMENTS, workload), self._updates.deployment(workload, size)
            if service := self.builder.service(workload):
                yield (SERVICES, workload), service

    def _keeps_old_pods(self, workload: Workload) -> bool:
        """They go on serving, new demands too, for as long as the new template does not run."""
        if (DEPLOYMENTS, workload) in self._applier.refusals or workload in self._updates.postponed:
            return True
        return workload in self._updates.surging and not self._resizer.obstacle(workload)

    def _available(self, workload: Workload, size: Size) -> int:
        template = None if self._keeps_old_pods(workload) else self._updates.wanted_hash(workload, size)
        return self._observed.available(workload, template)

    def _ready(self, wanted: Mapping[Workload, Size]) -> set[Workload]:
        return {each for each, size in wanted.items() if self._available(each, size) >= size.replicas}

    def _ground(
        self, published: Collection[Workload], wanted: Mapping[Workload, Size], down: Collection[str]
    ) -> Ground:
        # Statuses are written one by one, so a workload may have demands before its OEN's status lists it.
        available = {each for each in self._observed.deployments if self._observed.available(each)}
        serving = {each for each in (*published, *available) if self.builder.knows(each) and each.oen not in down}
        return Ground(self._ready(wanted), serving, set(filter(self._resizer.obstacle, wanted)))

    def _sizes(self, step: Step, wanted: Mapping[Workload, Size]) -> dict[Workload, Size]:
        """A pod that a resize would replace gets its final size at once, or keeps the one it has."""
        sizes = dict(step.workloads)
        for workload, size in sizes.items():
            if self._resizer.obstacle(workload):
                pods = self._observed.pods_of(workload)
                present = sum(pods[0].requested_cpu.values()) if pods else size.pod_cpu
                sizes[workload] = size._replace(pod_cpu=wanted[workload].pod_cpu if workload in wanted else present)
        return sizes

    def _progress(
        self, problem: Problem, step: Step, wanted: Mapping[Workload, Size], ready: set[Workload]
    ) -> Progress:
        refusals, progress = self._applier.refusals, Progress(step)
        for workload, size in wanted.items():
            if self._kept.get(workload, Size(0, 0)).replicas < size.replicas:
                progress.unavailable[workload] = f"{workload.name} waits for room on its node"
            elif workload not in ready:
                progress.stalls[workload] = stall = self._stall(problem, step, workload, size)
                progress.unavailable[workload] = f"{workload.name} is not available: {stall.reason}: {stall.message}"
            elif workload in self._updates.surging:
                progress.unavailable[workload] = (
                    f"{workload.name} still runs its old pods: {': '.join(self._observed.trouble(workload))}"
                )
            elif workload in self._updates.postponed:
                progress.unavailable[workload] = (
                    f"{workload.name} keeps its old pods until the new template has run elsewhere"
                )
        for (resource, workload), (_, message) in refusals.items():
            if workload in self._kept and workload not in progress.stalls:
                progress.refused[workload] = f"{resource.plural}/{workload.name}: {message}"
        progress.not_resizable = {each: why for each in sorted(self._kept) if (why := self._resizer.obstacle(each))}
        progress.restarted = sorted(
            each for each in self._updates.breaking if each in self._kept and each not in progress.refused
        )
        return progress

    def _stall(self, problem: Problem, step: Step, workload: Workload, size: Size) -> Stall:
        reason, message = self._applier.refusals.get((DEPLOYMENTS, workload)) or self._observed.trouble(workload)
        available = self._available(workload, size)
        if available >= size.replicas:  # it runs but cannot grow, so the OEN has less CPU than it was thought to
            here = workloads_of(problem, [node for node in step.plan.nodes if node.name == workload.oen])
            return Stall(
                available, reason, message, cpu_limit=sum(each.replicas * each.pod_cpu for each in here.values())
            )
        return Stall(
            available, reason, message, hopeless=reason == "Refused" and workload not in self._observed.deployments
        )
