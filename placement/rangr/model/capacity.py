"""Resources as data: what pods need of each, and the limits that they share.

A resource is a name, as in a Node's allocatable or a quota. Demands take only CPU and bandwidth,
so every other resource is taken by pods. Nothing here treats one name differently from another.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from rangr.base import units

CPU, STORAGE, PODS = "cpu", "storage", "pods"

UPF = "(UPF)"
"""Stands for the UPF wherever workloads are keyed by app. No app can have this name, and it sorts before theirs."""

Source = Literal["Spec", "Node", "Quota", "PodSize", "HostPort", "AntiAffinity"]


class Need(NamedTuple):
    """What a workload takes of one resource."""

    per_pod: int = 0
    least_size: int | None = None
    """If set, it also takes the CPU that the plan gives it, and at least this much a pod."""
    per_workload: int = 0

    def of(self, pods: int, cpu: int) -> int:
        """For so many pods, with this CPU between them."""
        if not pods:
            return 0
        sized = 0 if self.least_size is None else max(cpu, pods * self.least_size)
        return self.per_workload + pods * self.per_pod + sized


NO_NEED = Need()
PLANNED_CPU = Need(least_size=0)
"""The need for CPU of a pod that is just as large as the plan says."""

Footprint = Mapping[str, Need]


class Limit(NamedTuple):
    """The workloads on these OENs may together take so much of a resource."""

    resource: str
    amount: int
    oens: tuple[str, ...]
    source: Source = "Spec"
    name: str = ""
    """Of the Node, the quota or the port."""
    apps: tuple[str, ...] | None = None
    """Only these count against it. None: all do."""
    learned: bool = False
    """From refusals, where the cluster could not be asked."""

    @property
    def key(self) -> "Limit":
        """The same for every amount."""
        return self._replace(amount=0)

    @property
    def hashed(self) -> tuple[object, ...]:
        """The values that stand for the limit in a stored input hash, in their order there."""
        return self.resource, self.amount, self.oens, self.source, self.name, self.apps, self.learned

    def need(self, footprints: Mapping[str, Footprint], app: str) -> Need:
        counts = self.apps is None or app in self.apps
        return footprints[app].get(self.resource, NO_NEED) if counts else NO_NEED

    def describe(self, short: int) -> str:
        """For people: that so much is missing, and whose limit it is."""
        if self.source in ("HostPort", "AntiAffinity"):
            return f"host port {self.name} is taken" if self.name else "its anti-affinity allows one pod on a Node"
        title = {CPU: "CPU", PODS: "pod" if short == 1 else "pods"}.get(self.resource, self.resource)
        whose = {"Node": f"Node {self.name}", "Quota": f"quota {self.name}", "PodSize": "one pod"}.get(self.source)
        left = f" ({whose} has room for {format_amount(self.resource, self.amount)}" if whose else ""
        return f"{format_amount(self.resource, short)} {title} short" + (
            left and left + (", going by its refusals)" if self.learned else ")")
        )


def is_own_cpu(limit: Limit) -> bool:
    """Whether it is on all the CPU of just one OEN."""
    return limit.resource == CPU and len(limit.oens) == 1 and limit.apps is None


def is_cpu(resource: str) -> bool:
    return resource in (CPU, f"limits.{CPU}")


def parse_amount(resource: str, quantity: object) -> int:
    """CPU in millicores, anything else in whole units."""
    return units.parse_quantity(quantity, 1000 if is_cpu(resource) else 1)


def format_amount(resource: str, amount: int) -> str:
    return units.format_cpu(amount) if is_cpu(resource) else units.format_storage(amount)
