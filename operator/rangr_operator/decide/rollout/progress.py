"""Works out how far the workloads are from the target, and what each of them is waiting for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from rangr.model.problem import Problem
from rangr.model.workloads.identity import ABSENT, Size, Workload
from rangr.solvers.draining import Sizes
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.capacity.learned_limits import short_resources
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.answers import Key, Replies
from rangr_operator.decide.current.failures import Stall
from rangr_operator.decide.rollout.updates import UpdateStrategy
from rangr_operator.decide.transition.granted import GrantedCapacity
from rangr_operator.state.pods import UNSCHEDULABLE, Trouble

# What the scheduler says of a pod that no amount of waiting will place.
_MISPLACED = re.compile(r"untolerated taint|didn't match|free ports|didn't satisfy")
_WHILE_UPDATING = {
    UpdateStrategy.QUEUED: "keeps its old pods until there is room for a new one beside them",
    UpdateStrategy.POSTPONED: "keeps its old pods until the new template has run elsewhere",
    UpdateStrategy.OLD_FIRST: "is having its pods replaced",
    UpdateStrategy.OLD_FIRST_UNUSED: "is having its pods replaced",
}


@dataclass
class Progress:
    unavailable: dict[Workload, str] = field(default_factory=dict)
    """The target's workloads that are not yet as it needs them, and why."""
    stalls: dict[Workload, Stall] = field(default_factory=dict)
    """Those of them that are not just waiting for another workload, so that the time counts towards a failure."""
    refused: dict[Workload, str] = field(default_factory=dict)
    """The workloads that are not stalled and of which the API server refused an object, and why."""


@dataclass(frozen=True)
class Inspector:
    """An inspector compares the running pods with what the step and the target ask of them."""

    assessment: Assessment
    problem: Problem
    granted: GrantedCapacity
    replies: Replies
    refusals: Mapping[Key, Trouble]
    clock: Clock

    def progress(self, wanted: Sizes, sizes: Sizes, strategies: Mapping[Workload, UpdateStrategy]) -> Progress:
        """Decides which of the target's workloads are awaited, and which stall. `sizes` are those of the step."""
        progress = Progress()
        clearing = {pod.node for pod in self.assessment.pods_by_role.passing if pod.ends_at}
        for workload, final in wanted.items():
            size = sizes.get(workload, ABSENT)
            if not self.granted.can_take(workload, size):
                stall = self._stall(workload, size)
                progress.unavailable[workload] = f"{workload.name} is not available: {stall.trouble}"
                node = self.assessment.health.verdicts[workload.oen].node
                if not (_lacks_room(stall.trouble) and node in clearing):
                    progress.stalls[workload] = stall
            elif not self.granted.can_take(workload, final):
                progress.unavailable[workload] = f"{workload.name} waits for room on its node"
            elif why := self._while_updating(workload, strategies.get(workload, UpdateStrategy.UP_TO_DATE)):
                progress.unavailable[workload] = f"{workload.name} {why}"
                if strategies[workload].surges and ("deployments", workload) not in self.refusals:
                    progress.stalls[workload] = Stall(final.replicas, self._trouble(workload), still_serves=True)
        for (plural, workload), trouble in self.refusals.items():
            if workload not in progress.stalls:
                progress.refused[workload] = f"{plural}/{workload.name}: {trouble.message}"
        return progress

    def _while_updating(self, workload: Workload, strategy: UpdateStrategy) -> str | None:
        """Returns what the workload's update is waiting for, or None if none is under way."""
        if strategy.surges:
            return f"still runs its old pods: {self._trouble(workload)}"
        is_restricted = strategy is UpdateStrategy.RESTRICTED
        if is_restricted and (restriction := self.problem.oens[workload.oen].restriction(workload.app)):
            return f"keeps its old pods: {restriction.message}"
        return _WHILE_UPDATING.get(strategy)

    def _trouble(self, workload: Workload) -> Trouble:
        """Returns why the workload is not available: a refused apply, a refused resize, or what its pods say."""
        messages = (resize.message for resize in self.replies.resizes.values() if resize.workload == workload)
        resizes = (Trouble("ResizeRefused", message) for message in messages)
        refusal = self.refusals.get(("deployments", workload)) or next(resizes, None)
        return refusal or self.assessment.observation.workloads.trouble(workload)

    def _stall(self, workload: Workload, size: Size) -> Stall:
        """Decides how long the workload may stay unavailable, by whether waiting can end its trouble."""
        trouble, granted = self._trouble(workload), self.granted.pod_sizes.get(workload, ())
        timeout = self.clock.settings.start_deadline
        is_misplaced = trouble.reason == UNSCHEDULABLE and _MISPLACED.search(trouble.message)
        if _lacks_room(trouble):  # a learned limit comes first, and keeps more of the workload
            timeout += 2 * self.clock.settle_time
        elif trouble.reason == "Refused" and workload not in self.assessment.deployed:
            timeout = 0
        elif trouble.reason == "FailedCreate" or is_misplaced:
            timeout = min(timeout, self.clock.settings.node_grace)
        runs = len(granted) >= size.replicas
        return Stall(len(granted), trouble, timeout, cpu_limit=sum(granted[: size.replicas]) if runs else None)


def _lacks_room(trouble: Trouble) -> bool:
    is_short = bool(short_resources(trouble.message)) or "exceeded quota" in trouble.message
    return is_short or trouble.reason in ("Deferred", "ResizeRefused")
