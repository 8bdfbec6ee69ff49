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
    """No pod of an app, or of the UPF, can start on an OEN."""

    app: str
    reason: RestrictionReason
    message: str
    pods: int = 0
    """So many run there already, and may stay."""


@dataclass(frozen=True)
class ClusterConstraints:
    footprints: Mapping[str, Footprint] = field(default_factory=dict)
    """Of the UPF and each app."""
    limits: tuple[Limit, ...] = ()
    """Beyond those of the OENs' specs."""
    unavailable: frozenset[str] = frozenset()
    """OENs whose Node may take no demand."""
    restrictions: Mapping[str, tuple[Restriction, ...]] = field(default_factory=dict)
    """By OEN."""

    def __post_init__(self) -> None:
        """In one order, so that the same limits make the same problem wherever they were read from."""
        object.__setattr__(self, "limits", tuple(sorted(set(self.limits), key=lambda limit: repr(limit.hashed))))


def on_empty_nodes(resources: Resources) -> ClusterConstraints:
    specs = {app: template["spec"] for app, template in resources.templates().items()}
    ports = ports_by_app(specs)
    return ClusterConstraints(
        completed(resources, {app: footprint_of(spec) for app, spec in specs.items()}),
        tuple(limit for oens in resources.oens_by_node().values() for limit in port_limits(ports, oens)),
    )


def spec_limits(resources: Resources) -> Iterator[Limit]:
    for name, spec in sorted(resources.oens.items()):
        stated = {CPU: spec.cpu, STORAGE: spec.storage}
        for resource, amount in (spec.resources or {}).items():
            stated[resource] = min(amount, stated.get(resource, amount))
        yield from (Limit(resource, amount, (name,)) for resource, amount in stated.items())


def least_sizes(resources: Resources) -> dict[str, int]:
    """The least CPU that a plan gives a pod of the UPF, and of each app."""
    totals = enumerate(resources.network.upf.totals(), start=1)
    return {UPF: min(cpu // replicas for replicas, (cpu, _) in totals)} | {
        name: max(spec.idle_cpu, sidecar_cpu(spec.template.as_json()["spec"]))
        for name, spec in sorted(resources.apps.items())
    }


def completed(resources: Resources, of_pods: Mapping[str, Footprint]) -> dict[str, Footprint]:
    """The pods' footprints with the apps' storage, and without the floors that no plan goes below anyway."""
    footprints: dict[str, Footprint] = {}
    for app, size in least_sizes(resources).items():
        needs = {
            resource: need._replace(least_size=0) if need.least_size is not None and need.least_size <= size else need
            for resource, need in of_pods[app].items()
        }
        footprints[app] = needs | {STORAGE: Need(0 if app == UPF else resources.apps[app].storage)}
    return footprints


class BindingLimits:
    """Tells the limits that a plan could reach from those too large to matter, such as most Nodes' memory."""

    def __init__(self, cpu: Mapping[str, int], max_replicas: int, footprints: Mapping[str, Footprint]) -> None:
        """`cpu` is the most that each OEN has."""
        self._cpu = cpu
        self._max_replicas = max_replicas
        self._footprints = footprints
        self._most = cache(self._most_on_one_oen)

    def can_bind(self, limit: Limit) -> bool:
        fixed, follows_cpu = self._most(limit.resource, limit.apps)
        cpu = sum(self._cpu[oen] for oen in limit.oens)
        most = fixed * len(limit.oens) + cpu * follows_cpu
        return limit.amount < (min(most, cpu) if limit.resource == CPU else most)

    def _most_on_one_oen(self, resource: str, apps: tuple[str, ...] | None) -> tuple[int, bool]:
        needs = {
            app: self._footprints[app].get(resource, NO_NEED) for app in self._footprints if apps is None or app in apps
        }
        fixed = sum(need.of(self._max_replicas if app == UPF else 1, 0) for app, need in needs.items())
        return fixed, any(need.least_size is not None for need in needs.values())
