"""Reads each workload as it runs: which of its pods serve, and with how much CPU."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rangr.base.cache import Cache
from rangr.base.json_models import Json
from rangr.model.pods.requests import mapping
from rangr.model.pods.sizing import cpu_request, main_container, resize_obstacle, sidecar_cpu
from rangr.model.workloads.builder import Builder, template_hash
from rangr.model.workloads.identity import ABSENT, Size, Workload
from rangr_operator.decide.clock import Clock
from rangr_operator.state.pods import Pod
from rangr_operator.state.workloads import Workloads

NO_RESIZE = "rangr.dev/no-in-place-resize"


class PodHistory(NamedTuple):
    """A pod's history is what is remembered of it, because the pod itself stops saying it."""

    was_ready: bool
    restarts_at_first: int
    idle_request: int
    """What its first container needs before any demand, by the template that it was made from."""
    granted_cpu: int


@dataclass(frozen=True)
class OwnPod:
    """An own pod is a pod of one of the network's workloads, with its size in the plan's terms."""

    pod: Pod
    history: PodHistory
    is_current: bool
    """Whether it was made from the spec's present template, at whatever size."""
    serves: bool
    request: int
    """The CPU request of its first container."""
    offset: int
    """A size in the plan's terms, less the first container's request at that size."""

    @property
    def granted(self) -> int:
        return self.history.granted_cpu + self.offset

    @property
    def asked(self) -> int:
        return self.request + self.offset

    @property
    def turned_unready(self) -> bool:
        """Whether it turned unready for no reason of its own. An old template's pod must not hold back its fix."""
        pod = self.pod
        return self.is_current and self.history.was_ready and pod.running and not (pod.ready or pod.trouble)


@dataclass(frozen=True)
class Deployed:
    """A deployed workload is a Deployment and those of its pods that are not ending."""

    deployment: Json
    pods: tuple[OwnPod, ...]
    template_cpu: int
    """The size at which its pods start."""
    refusal: str | None
    """Why the cluster does not resize its pods. The Deployment keeps it, so that a restart does too."""
    resize_obstacle: str | None
    """That refusal, or the template's own obstacle. With one, the size goes into the template, which replaces pods."""

    @property
    def replicas(self) -> int:
        return int(self.deployment["spec"]["replicas"])

    @property
    def template(self) -> Json:
        template: Json = self.deployment["spec"]["template"]
        return template

    @property
    def annotations(self) -> Json:
        return mapping(self.deployment["metadata"].get("annotations"))

    @property
    def surges(self) -> bool:
        """Whether a new pod would start before an old one stops."""
        return self.deployment["spec"].get("strategy", {}).get("rollingUpdate", {}).get("maxUnavailable") in (0, "0%")

    @cached_property
    def serving(self) -> list[OwnPod]:
        """The pods that serve, the largest first, and no more than the Deployment too counts as available."""
        pods = sorted((own for own in self.pods if own.serves), key=lambda own: -own.granted)
        return pods[: self.deployment.get("status", {}).get("availableReplicas", 0)]

    @cached_property
    def asked(self) -> Size:
        """The size that the workload has, or has been told to get."""
        if self.resize_obstacle:
            pod_cpu = max([self.template_cpu, *(own.granted for own in self.pods)])
        else:
            pod_cpu = max([0, *(own.asked for own in self.pods)]) if self.pods else self.template_cpu
        return Size(self.replicas, self.replicas * pod_cpu)

    @cached_property
    def surplus(self) -> list[OwnPod]:
        """The pods beyond its replicas, as in a rollout: those that serve least and came last."""
        return sorted(self.pods, key=lambda own: (not own.serves, own.pod.created))[self.replicas :]


def read_deployed(
    workloads: Workloads,
    builder: Builder,
    published: Mapping[Workload, Size],
    histories: Mapping[str, PodHistory] | None,
    refusals: Mapping[Workload, str],
    clock: Clock,
    cache: Cache,
) -> dict[Workload, Deployed]:
    """Returns the workloads whose OEN and app exist. `refusals` are of the resizes that were just tried."""

    def inputs(workload: Workload, deployment: Json) -> object:
        pods = workloads.pods_of(workload)
        never_equal = object() if any(pod.restarts for pod in pods) else None  # a timer says whether such pods serve
        return deployment, pods, builder, published.get(workload), refusals.get(workload), never_equal

    def read(workload: Workload) -> Deployed:
        deployment, spec = workloads.deployments[workload], builder.pod_spec(workload.app)
        size = published.get(workload, ABSENT).pod_cpu
        pods = tuple(_own(pod, workload, builder, size, histories, clock) for pod in workloads.pods_of(workload))
        annotated = _annotated_refusal(deployment, builder.template_hash(workload))
        refusal = annotated or refusals.get(workload) or _kubelet_refusal(pods)
        main = main_container(deployment["spec"]["template"]["spec"], spec["containers"][0]["name"])
        template_cpu = cpu_request(main) + sidecar_cpu(spec)
        return Deployed(deployment, pods, template_cpu, refusal, resize_obstacle(spec) or refusal)

    deployments = workloads.deployments.items()
    known = {workload: inputs(workload, body) for workload, body in deployments if builder.knows(workload)}
    return cache.compute_each(read_deployed, known, read)


def _own(
    pod: Pod, workload: Workload, builder: Builder, published: int, known: Mapping[str, PodHistory] | None, clock: Clock
) -> OwnPod:
    """Decides whether the pod is current, whether it serves, and what CPU it has. `known` is None at the first look."""
    spec, least = builder.pod_spec(workload.app), builder.least_cpu(workload.app)
    main, sidecars = main_container(pod.spec, spec["containers"][0]["name"]), sidecar_cpu(spec)
    # One found unready at the first look may have been ready before it.
    initial = PodHistory(known is None, pod.restarts, least - sidecars, max(least, published) - sidecars)
    history = (known or {}).get(pod.uid, initial)
    granted = pod.granted_cpu(main)
    granted = min(history.granted_cpu, cpu_request(main)) if granted is None else granted
    sizes = (least, granted + sidecars, published)
    is_current = any(pod.template_hash == template_hash(builder.pod_template(workload, cpu)) for cpu in sizes)
    idle_request = initial.idle_request if is_current else history.idle_request
    history = PodHistory(history.was_ready or pod.ready, history.restarts_at_first, idle_request, granted)
    # A container that keeps crashing is ready for a moment each time.
    is_flapping = pod.ready and pod.restarts > history.restarts_at_first + 1
    timer = ("up", pod.uid, pod.restarts)
    serves = pod.ready and (not is_flapping or clock.has_lasted(timer, clock.settings.node_grace))
    return OwnPod(pod, history, is_current, serves, cpu_request(main), least - history.idle_request)


def _annotated_refusal(deployment: Json, version: str | None) -> str | None:
    """Returns the refusal that the Deployment keeps for this version of the template. A new one gets a new try."""
    made_for, _, why = deployment["metadata"].get("annotations", {}).get(NO_RESIZE, "").partition(" ")
    return str(why) if why and made_for == version else None


def _kubelet_refusal(pods: tuple[OwnPod, ...]) -> str | None:
    refusals = (own.pod.refused_resize for own in pods if own.is_current and not own.pod.is_deferred)
    return next((f"its kubelet refused: {refusal.message}"[:300] for refusal in refusals if refusal), None)


def unready_by_oen(published: Iterable[Workload], deployed: Mapping[Workload, Deployed]) -> dict[str, tuple[int, int]]:
    """Returns, for each active OEN, how many of its workloads have a pod that turned unready, and how many it has."""
    counts: dict[str, tuple[int, int]] = {}
    for workload in published:
        unready, total = counts.get(workload.oen, (0, 0))
        if workload in deployed and any(own.turned_unready for own in deployed[workload].pods):
            unready += 1
        counts[workload.oen] = unready, total + 1
    return counts
