"""Takes one step towards the target: make, then tell the statuses, then break."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from rangr.plans import Plan
from rangr.problem import Problem
from rangr.workloads.builder import Builder
from rangr.workloads.identity import Size, Workload, workloads_of
from rangr_operator.control.applier import Applier
from rangr_operator.control.failures import Stall
from rangr_operator.control.observed import Observed
from rangr_operator.control.staging import Ground, Step, next_step
from rangr_operator.kube.api import DEPLOYMENTS


@dataclass(frozen=True)
class Progress:
    step: Step
    unavailable: dict[Workload, str]
    """The target's workloads that are not yet as it needs them, and why."""
    stalls: dict[Workload, Stall]
    """Those of them that have been given their chance to start."""
    refused: dict[Workload, str]
    not_resizable: dict[Workload, str]


class Rollout:
    def __init__(self, applier: Applier, builder: Builder, observed: Observed) -> None:
        self._applier = applier
        self.builder = builder
        self._observed = observed
        self._kept: dict[Workload, Size] = {}
        applier.look(builder, observed)

    def make(self, problem: Problem, running: Plan, target: Plan, down: Collection[str]) -> Progress:
        """Starts and resizes what the step needs. The step's plan can then be published."""
        wanted = workloads_of(problem, target.nodes)
        ground = self._ground(workloads_of(problem, running.nodes), wanted, down)
        step = next_step(problem, running, target, ground)
        workloads = self._sizes(step, wanted)
        undersized = self._applier.make(workloads)
        ready = self._ready(wanted) - undersized
        if ready != ground.ready:  # a resize that takes time, or that must replace the pod after all
            step = next_step(problem, running, target, replace(ground, ready=ready))
            workloads = self._sizes(step, wanted) | workloads
            workloads |= {
                each: max(size, step.workloads.get(each, size)) for each, size in workloads.items() if not each.app
            }
        self._kept = workloads
        return self._progress(step, wanted, ready, workloads)

    def remove_the_rest(self) -> None:
        """Only once the statuses have stopped sending demands there."""
        self._applier.remove_the_rest(self._kept)

    def _ready(self, wanted: Mapping[Workload, Size]) -> set[Workload]:
        return {each for each, size in wanted.items() if self._applier.available(each, size) >= size.replicas}

    def _ground(
        self, published: Collection[Workload], wanted: Mapping[Workload, Size], down: Collection[str]
    ) -> Ground:
        ready = self._ready(wanted)
        # Statuses are written one by one, so a workload may have demands before its OEN's status lists it.
        available = {
            each for each in self._observed.deployments if any(pod.ready for pod in self._observed.pods_of(each))
        }
        serving = {each for each in (*published, *available) if self.builder.knows(each) and each.oen not in down}
        return Ground(ready, serving, {each for each in wanted if self._applier.resize_obstacle(each)})

    def _sizes(self, step: Step, wanted: Mapping[Workload, Size]) -> dict[Workload, Size]:
        """A pod that a resize would replace gets its final size at once, or keeps the one it has."""
        sizes = dict(step.workloads)
        for workload, size in sizes.items():
            if self._applier.resize_obstacle(workload):
                pods = self._observed.pods_of(workload)
                present = sum(pods[0].requested_cpu.values()) if pods else size.pod_cpu
                sizes[workload] = size._replace(pod_cpu=wanted[workload].pod_cpu if workload in wanted else present)
        return sizes

    def _progress(
        self, step: Step, wanted: Mapping[Workload, Size], ready: set[Workload], workloads: Mapping[Workload, Size]
    ) -> Progress:
        unavailable, stalls = {}, {}
        for workload in sorted(wanted.keys() - ready):
            size, refusal = wanted[workload], self._applier.refusals.get((DEPLOYMENTS, workload))
            if workloads.get(workload, Size(0, 0)).replicas < size.replicas:
                unavailable[workload] = f"{workload.name} waits for room on its node"
                continue
            reason, message = refusal or self._observed.trouble(workload)
            available = min(self._applier.available(workload, size), size.replicas - 1)
            hopeless = reason == "Refused" and workload not in self._observed.deployments
            stalls[workload] = Stall(available, reason, message, hopeless)
            unavailable[workload] = f"{workload.name} is not available: {reason}: {message}"
        refused = {
            workload: f"{resource.plural}/{workload.name}: {message}"
            for (resource, workload), (_, message) in self._applier.refusals.items()
            if workload in workloads and workload not in stalls
        }
        obstacles = {each: why for each in sorted(workloads) if (why := self._applier.resize_obstacle(each))}
        return Progress(step, unavailable, stalls, refused, obstacles)
