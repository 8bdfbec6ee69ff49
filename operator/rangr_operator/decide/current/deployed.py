"""Each workload as it runs: which of its pods serve, and with how much CPU."""

from collections.abc import Mapping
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


class PodNote(NamedTuple):
    """What is remembered of a pod, because the pod itself stops saying it."""

    was_ready: bool
    restarts_at_first: int
    idle_request: int
    """What its first container needs before any demand, by the template that it was made from."""
    granted_cpu: int


@dataclass(frozen=True)
class OwnPod:
    pod: Pod
    note: PodNote
    is_current: bool
    """Made from the template as the spec has it now, at whatever size."""
    serves: bool
    request: int
    """Of its first container."""
    offset: int
    """A size in the plan's terms, less the first container's request at that size."""

    @property
    def granted(self) -> int:
        return self.note.granted_cpu + self.offset

    @property
    def asked(self) -> int:
        return self.request + self.offset

    @property
    def has_lapsed(self) -> bool:
        """Turned unready for no reason of its own. With an edited template it must not hold back the cure."""
        return self.is_current and self.note.was_ready and self.pod.running and not (self.pod.ready or self.pod.trouble)


@dataclass(frozen=True)
class Deployed:
    deployment: Json
    pods: tuple[OwnPod, ...]
    template_cpu: int
    """The size at which its pods start."""
    refusal: str | None
    """Why the cluster does not resize its pods. The Deployment keeps it, so that a restart does too."""
    obstacle: str | None
    """That, or the template's own. With one, the size goes into the template, and a new size replaces the pods."""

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
        """The largest first, and no more than the Deployment too counts as available."""
        pods = sorted((each for each in self.pods if each.serves), key=lambda each: -each.granted)
        return pods[: self.deployment.get("status", {}).get("availableReplicas", 0)]

    @cached_property
    def asked(self) -> Size:
        """What it has, or has been told to get."""
        sizes = [each.granted if self.obstacle else each.asked for each in self.pods]
        return Size(
            self.replicas, self.replicas * max([*sizes, self.template_cpu if self.obstacle or not sizes else 0])
        )

    @cached_property
    def surplus(self) -> list[OwnPod]:
        """Pods beyond its replicas, as in a rollout: those that serve least and came last."""
        return sorted(self.pods, key=lambda each: (not each.serves, each.pod.created))[self.replicas :]


def read_deployed(
    workloads: Workloads,
    builder: Builder,
    published: Mapping[Workload, Size],
    notes: Mapping[str, PodNote] | None,
    refusals: Mapping[Workload, str],
    clock: Clock,
    cache: Cache,
) -> dict[Workload, Deployed]:
    """Those whose OEN and app exist. `notes` is None at the first look, and `refusals` are of resizes just tried."""

    def inputs(workload: Workload, deployment: Json) -> object:
        pods = workloads.pods_of(workload)
        on_the_clock = any(pod.restarts for pod in pods) and object()
        return deployment, pods, builder, published.get(workload), refusals.get(workload), on_the_clock

    def read(workload: Workload) -> Deployed:
        deployment, spec = workloads.deployments[workload], builder.pod_spec(workload.app)
        size = published.get(workload, ABSENT).pod_cpu
        pods = tuple(_own(pod, workload, builder, size, notes, clock) for pod in workloads.pods_of(workload))
        refusal = (
            _remembered(deployment, builder.template_hash(workload)) or refusals.get(workload) or _infeasible(pods)
        )
        main = main_container(deployment["spec"]["template"]["spec"], spec["containers"][0]["name"])
        return Deployed(
            deployment, pods, cpu_request(main) + sidecar_cpu(spec), refusal, resize_obstacle(spec) or refusal
        )

    known = {each: inputs(each, body) for each, body in workloads.deployments.items() if builder.knows(each)}
    return cache.each(read_deployed, known, read)


def _own(
    pod: Pod, workload: Workload, builder: Builder, published: int, notes: Mapping[str, PodNote] | None, clock: Clock
) -> OwnPod:
    spec, least = builder.pod_spec(workload.app), builder.least_cpu(workload.app)
    main, sidecars = main_container(pod.spec, spec["containers"][0]["name"]), sidecar_cpu(spec)
    # One found unready at the first look may have been ready before it.
    first_sight = PodNote(notes is None, pod.restarts, least - sidecars, max(least, published) - sidecars)
    note = (notes or {}).get(pod.uid, first_sight)
    granted = pod.granted_cpu(main)
    granted = min(note.granted_cpu, cpu_request(main)) if granted is None else granted
    sizes = (least, granted + sidecars, published)
    is_current = any(pod.template_hash == template_hash(builder.pod_template(workload, each)) for each in sizes)
    idle_request = first_sight.idle_request if is_current else note.idle_request
    note = PodNote(note.was_ready or pod.ready, note.restarts_at_first, idle_request, granted)
    # A container that keeps crashing is ready for a moment each time.
    is_shaky = pod.ready and pod.restarts > note.restarts_at_first + 1
    serves = pod.ready and (not is_shaky or clock.has_lasted(("up", pod.uid, pod.restarts), clock.settings.node_grace))
    return OwnPod(pod, note, is_current, serves, cpu_request(main), least - note.idle_request)


def _remembered(deployment: Json, version: str | None) -> str | None:
    """A new template gets a new try."""
    made_for, _, why = deployment["metadata"].get("annotations", {}).get(NO_RESIZE, "").partition(" ")
    return str(why) if why and made_for == version else None


def _infeasible(pods: tuple[OwnPod, ...]) -> str | None:
    refused = (each.pod.refused_resize for each in pods if each.is_current and not each.pod.is_deferred)
    return next((f"its kubelet refused: {each.message}"[:300] for each in refused if each), None)


def lapsed_by_oen(
    published: Mapping[Workload, Size], deployed: Mapping[Workload, Deployed]
) -> dict[str, tuple[int, int]]:
    """For each active OEN: its workloads with a pod that has lapsed, and all its workloads."""
    counts: dict[str, tuple[int, int]] = {}
    for workload in published:
        lapsed, everything = counts.get(workload.oen, (0, 0))
        pods = deployed[workload].pods if workload in deployed else ()
        counts[workload.oen] = lapsed + any(each.has_lapsed for each in pods), everything + 1
    return counts
