"""Predicts what admission makes of a template in this namespace, and so what its pods will take.

LimitRanges and RuntimeClasses are read and applied here. Webhooks cannot be, so as soon as a pod of
the template exists, be it pending, that pod is used in place of the prediction.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.capacity import CPU, Footprint, Need
from rangr.model.pods.footprint import footprint_of
from rangr.model.pods.requests import Part, amounts, asked, mapping, mappings_in, stated, while_running
from rangr.model.pods.sizing import CpuBounds, LimitRule, main_container, sidecar_cpu, sized_template
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import Workload
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed
from rangr_operator.state.cluster import Policies
from rangr_operator.state.pods import Pod

DEPLOYMENT_COUNT, SERVICE_COUNT = "count/deployments.apps", "count/services"

# In deadlines. Admission may have changed since, and if no pod fits by the old one, none would ever show it.
_SAMPLE_OUTLIVES_ITS_POD = 16


class PodSample(NamedTuple):
    """A pod sample is the newest pod that was made from a version of a template."""

    version: str
    pod: Pod


@dataclass(frozen=True)
class Admitted:
    """An admitted template is its pod spec after admission, and what follows from that."""

    spec: Json
    bounds: CpuBounds
    footprint: Footprint
    largest: int | None
    """The largest size that a LimitRange lets one pod have."""


def newest_samples(
    earlier: Mapping[str, PodSample], deployed: Mapping[Workload, Deployed], builder: Builder, clock: Clock
) -> dict[str, PodSample]:
    """Returns the newest pod of each app's present template. One that is gone stays the sample for a while."""
    versions = {app: builder.version(app) for app in builder.templates}
    alive = {own.pod.uid for running in deployed.values() for own in running.pods}
    kept_for = _SAMPLE_OUTLIVES_ITS_POD * clock.settings.start_deadline
    samples = {
        app: sample
        for app, sample in earlier.items()
        if versions.get(app) == sample.version
        and (sample.pod.uid in alive or not clock.has_lasted(("gone", sample.pod.uid), kept_for))
    }
    for workload, running in deployed.items():
        for pod in (own.pod for own in running.pods if own.is_current):
            if workload.app not in samples or pod.created > samples[workload.app].pod.created:
                samples[workload.app] = PodSample(versions[workload.app], pod)
    return samples


def admitted(app: str, builder: Builder, policies: Policies, pod: Pod | None) -> Admitted:
    """Returns the app's template as admitted: as the sample pod has it, or without one as predicted."""
    given = builder.pod_spec(app)
    bounds = _cpu_bounds(given, policies)
    spec = pod.spec if pod else _predicted(sized_template(given, builder.least_cpu(app), bounds), policies)
    counts = {DEPLOYMENT_COUNT: Need(per_workload=1), SERVICE_COUNT: Need(per_workload=builder.has_service(app))}
    largest = None
    if bounds.most is not None:
        main = main_container(spec, given["containers"][0]["name"])
        rule = LimitRule.of(given["containers"][0], main, bounds)
        # A limit that equals the request changes the QoS class only where the memory's does too.
        limits = stated(main, "limits")
        has_no_slack = "memory" in limits and asked(main, "requests")["memory"] == limits["memory"]
        largest = max(0, bounds.most - (rule.margin if rule and has_no_slack else 0)) + sidecar_cpu(given)
    return Admitted(spec, bounds, footprint_of(given, spec, bounds) | counts, largest)


def _predicted(spec: Json, policies: Policies) -> Json:
    """Returns the pod spec with the LimitRanges' defaults and its RuntimeClass applied."""
    defaults: dict[Part, Json] = {"requests": {}, "limits": {}}
    for item in reversed(_items(policies, "Container")):
        defaults["requests"] |= item.get("defaultRequest", {})
        defaults["limits"] |= item.get("default", {})

    def defaulted(container: Json) -> Json:
        given = mapping(container.get("resources"))
        limits, requests = mapping(given.get("limits")), mapping(given.get("requests"))
        resources = {"limits": defaults["limits"] | limits, "requests": defaults["requests"] | limits | requests}
        return container | {"resources": resources}

    runtime = policies.runtime_classes.get(str(spec.get("runtimeClassName")), {})
    scheduling = runtime.get("scheduling", {})
    return spec | {
        "containers": list(map(defaulted, spec["containers"])),
        "initContainers": list(map(defaulted, mappings_in(spec.get("initContainers")))),
        "overhead": runtime.get("overhead", {}).get("podFixed") or spec.get("overhead"),
        "nodeSelector": mapping(spec.get("nodeSelector")) | scheduling.get("nodeSelector", {}),
        "tolerations": [*mappings_in(spec.get("tolerations")), *scheduling.get("tolerations", ())],
    }


def _cpu_bounds(given: Json, policies: Policies) -> CpuBounds:
    """Returns the bounds on the first container's CPU. One on the whole pod counts, less what the others have."""
    containers, pods = _items(policies, "Container"), _items(policies, "Pod")
    others = _predicted(given | {"containers": given["containers"][1:]}, policies)
    least = [*_cpu(containers, "min"), *(cpu - while_running(others, "requests")[CPU] for cpu in _cpu(pods, "min"))]
    most = [*_cpu(containers, "max"), *(cpu - while_running(others, "limits")[CPU] for cpu in _cpu(pods, "max"))]
    return CpuBounds(
        max([0, *least]),
        min(most, default=None),
        next(iter(_cpu(containers, "default")), None),
        min(_cpu(containers + pods, "maxLimitRequestRatio"), default=None),
    )


def _items(policies: Policies, kind: str) -> list[Json]:
    return [item for item in policies.limit_ranges if item["type"] == kind]


def _cpu(items: Iterable[Json], field: str) -> list[int]:
    return [values[CPU] for item in items if CPU in (values := amounts(item.get(field)))]
