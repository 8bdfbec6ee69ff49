"""What a cluster adds to the problem that the specs describe, and what stands in for it offline."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple

from rangr.model.capacity import CPU, NO_NEED, STORAGE, UPF, Footprint, Limit, Need
from rangr.model.pods.footprint import footprint_of, port_limits, ports_by_app
from rangr.model.pods.sizing import sidecar_cpu
from rangr.model.resources.kinds import Resources

RestrictionReason = Literal["WorkloadFailed", "NodeNotEligible"]


class Restriction(NamedTuple):
    """A restriction says that no pod of an app, or of the UPF, can start on an OEN."""

    app: str
    reason: RestrictionReason
    message: str
    pods: int = 0
    """The number of pods that already run there, and may stay."""


@dataclass(frozen=True)
class ClusterConstraints:
    """What the cluster adds to the specs: the real needs of pods, further limits, and where pods cannot run."""

    footprints: Mapping[str, Footprint] = field(default_factory=dict)
    """The footprint of the UPF and of each app."""
    limits: tuple[Limit, ...] = ()
    """The limits beyond those in the OENs' specs."""
    unavailable: frozenset[str] = frozenset()
    """The OENs whose Node may take no demand."""
    restrictions: Mapping[str, tuple[Restriction, ...]] = field(default_factory=dict)
    """The restrictions on each OEN."""

    def __post_init__(self) -> None:
        """Sorts the limits, so that the same ones make the same problem wherever they were read from."""
        object.__setattr__(self, "limits", tuple(sorted(set(self.limits), key=lambda limit: repr(limit.hashed))))


def on_empty_nodes(resources: Resources) -> ClusterConstraints:
    """Returns the constraints that follow from the pod templates alone, for planning without a cluster."""
    specs = {app: template["spec"] for app, template in resources.templates().items()}
    ports = ports_by_app(specs)
    return ClusterConstraints(
        complete_footprints(resources, {app: footprint_of(spec) for app, spec in specs.items()}),
        tuple(limit for oens in resources.oens_by_node().values() for limit in port_limits(ports, oens)),
    )


def spec_limits(resources: Resources) -> Iterator[Limit]:
    for name, spec in sorted(resources.oens.items()):
        stated = {CPU: spec.cpu, STORAGE: spec.storage}
        for resource, amount in (spec.resources or {}).items():
            stated[resource] = min(amount, stated.get(resource, amount))
        yield from (Limit(resource, amount, (name,)) for resource, amount in stated.items())


def min_cpu(resources: Resources) -> dict[str, int]:
    """Returns the least CPU that a plan gives a pod of the UPF, and of each app."""
    totals = enumerate(resources.network.upf.totals(), start=1)
    return {UPF: min(cpu // replicas for replicas, (cpu, _) in totals)} | {
        name: max(spec.idle_cpu, sidecar_cpu(spec.template.as_json()["spec"]))
        for name, spec in sorted(resources.apps.items())
    }


def complete_footprints(resources: Resources, of_pods: Mapping[str, Footprint]) -> dict[str, Footprint]:
    """Returns the pods' footprints with the apps' storage added, and without the floors that no plan goes below."""
    footprints: dict[str, Footprint] = {}
    for app, size in min_cpu(resources).items():
        needs = {
            resource: need._replace(least_size=0) if need.least_size is not None and need.least_size <= size else need
            for resource, need in of_pods[app].items()
        }
        footprints[app] = needs | {STORAGE: Need(0 if app == UPF else resources.apps[app].storage)}
    return footprints


class BindingLimits:
    """A test for the limits that a plan could reach. Others, such as most Nodes' memory, are too large to matter."""

    def __init__(self, cpu: Mapping[str, int], max_replicas: int, footprints: Mapping[str, Footprint]) -> None:
        """Takes the most CPU that each OEN has, the most UPF replicas on one, and the footprints by app."""
        self._cpu = cpu
        self._max_replicas = max_replicas
        self._footprints = footprints
        self._most = cache(self._most_on_one_oen)

    def can_bind(self, limit: Limit) -> bool:
        fixed, follows_cpu = self._most(limit.resource, limit.apps)
        cpu = sum(self._cpu[oen] for oen in limit.oens)
        most = fixed * len(limit.oens) + (cpu if follows_cpu else 0)
        return limit.amount < (min(most, cpu) if limit.resource == CPU else most)

    def _most_on_one_oen(self, resource: str, apps: tuple[str, ...] | None) -> tuple[int, bool]:
        """Returns the most that these apps take at their least size, and whether they take their planned CPU too."""
        counted = (app for app in self._footprints if apps is None or app in apps)
        needs = {app: self._footprints[app].get(resource, NO_NEED) for app in counted}
        fixed = sum(need.of(self._max_replicas if app == UPF else 1, 0) for app, need in needs.items())
        return fixed, any(need.least_size is not None for need in needs.values())
