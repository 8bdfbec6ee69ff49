"""Decides which running pods are resized in place, and to what CPU. `act/writer.py` sends the requests."""

from collections.abc import Iterator

from rangr.model.pods.sizing import resize_obstacle, resize_patch
from rangr.model.workloads.identity import Size, Workload
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.answers import Replies
from rangr_operator.decide.current.deployed import Deployed, OwnPod
from rangr_operator.decide.rollout.updates import Updates, UpdateStrategy
from rangr_operator.state.writes import Resize


def pod_resizes(
    assessment: Assessment, workload: Workload, size: Size, updates: Updates, replies: Replies, clock: Clock
) -> Iterator[tuple[Resize, bool]]:
    """Yields a resize for each pod of the workload that is not at this size, and whether it shrinks the pod."""
    running = assessment.deployed.get(workload)
    if running is None or running.resize_obstacle:
        return
    bounds = assessment.templates[workload.app].bounds
    for own in _pods_that_stay(workload, running, size, updates):
        # A pod that grew before its kubelet had taken it on could be turned away, where a resize is only put off.
        if not own.pod.admitted or resize_obstacle(own.pod.spec):
            continue
        request, refused = max(1, bounds.least, size.pod_cpu - own.offset), replies.resizes.get(own.pod.uid)
        is_put_off = refused and refused.request == request and not clock.has_come(refused.retry_at)
        if request != own.request and not is_put_off:
            patch = resize_patch(assessment.builder.pod_spec(workload.app), own.pod.spec, request, bounds)
            yield Resize(workload, own.pod.name, own.pod.uid, request, patch), request < own.request


def _pods_that_stay(workload: Workload, running: Deployed, size: Size, updates: Updates) -> list[OwnPod]:
    """Returns the pods that are worth resizing, because the update will not stop them."""
    strategy = updates.strategies[workload]
    if strategy.stops_first:
        outdated = updates.outdated(workload)
        return [own for own in running.pods if own not in outdated]
    if strategy is UpdateStrategy.SURGE_IN_FULL:
        return list(running.pods)
    if running.replicas > size.replicas:  # which of them stay is not known yet
        return []
    return [own for own in running.pods if own not in running.surplus]
