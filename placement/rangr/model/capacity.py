"""Resources as data: what pods need of each, and the limits that they share.

A resource is a name, as in a Node's allocatable or a quota. Demands take only CPU and bandwidth,
so every other resource is taken by pods. Nothing here treats one name differently from another.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from rangr.base import units

CPU, STORAGE, PODS = "cpu", "storage", "pods"

UPF = "(UPF)"
"""The UPF's key wherever workloads are keyed by app. No app can have this name, and it sorts before theirs."""

Source = Literal["Spec", "Node", "Quota", "PodSize", "HostPort", "AntiAffinity"]


class Need(NamedTuple):
    """What a workload takes of one resource."""

    per_pod: int = 0
    least_size: int | None = None
    """The least CPU of a pod. If it is set, the workload also takes the CPU that the plan gives it."""
    per_workload: int = 0

    def of(self, pods: int, cpu: int) -> int:
        """Returns the amount that so many pods take, if they have this CPU between them."""
        if not pods:
            return 0
        sized = 0 if self.least_size is None else max(cpu, pods * self.least_size)
        return self.per_workload + pods * self.per_pod + sized


NO_NEED = Need()
PLANNED_CPU = Need(least_size=0)
"""The need for CPU of a pod that is just as large as the plan says."""

Footprint = Mapping[str, Need]


class Limit(NamedTuple):
    """A limit on how much of a resource the workloads on some OENs may take together."""

    resource: str
    amount: int
    oens: tuple[str, ...]
    source: Source = "Spec"
    name: str = ""
    """The name of the Node, the quota or the port."""
    apps: tuple[str, ...] | None = None
    """The apps that count against the limit, or None if all do."""
    learned: bool = False
    """Whether the limit was learned from refusals, because it could not be read from the cluster."""

    @property
    def key(self) -> "Limit":
        """The limit without its amount, which identifies it while the amount changes."""
        return self._replace(amount=0)

    @property
    def hashed(self) -> tuple[object, ...]:
        """The values that stand for the limit in a stored input hash, in their order there."""
        return self.resource, self.amount, self.oens, self.source, self.name, self.apps, self.learned

    def need(self, footprints: Mapping[str, Footprint], app: str) -> Need:
        counts = self.apps is None or app in self.apps
        return footprints[app].get(self.resource, NO_NEED) if counts else NO_NEED

    def describe(self, short: int) -> str:
        """Returns a message that says how much is missing, and whose limit this is."""
        if self.source in ("HostPort", "AntiAffinity"):
            return f"host port {self.name} is taken" if self.name else "its anti-affinity allows one pod on a Node"
        title = {CPU: "CPU", PODS: "pod" if short == 1 else "pods"}.get(self.resource, self.resource)
        message = f"{format_amount(self.resource, short)} {title} short"
        owner = {"Node": f"Node {self.name}", "Quota": f"quota {self.name}", "PodSize": "one pod"}.get(self.source)
        evidence = ", going by its refusals" if self.learned else ""
        room = format_amount(self.resource, self.amount)
        return f"{message} ({owner} has room for {room}{evidence})" if owner else message


def is_own_cpu(limit: Limit) -> bool:
    """Whether the limit is on the CPU of all workloads of exactly one OEN."""
    return limit.resource == CPU and len(limit.oens) == 1 and limit.apps is None


def is_cpu(resource: str) -> bool:
    return resource in (CPU, f"limits.{CPU}")


def parse_amount(resource: str, quantity: object) -> int:
    """Returns CPU in millicores, and anything else in whole units."""
    return units.parse_quantity(quantity, 1000 if is_cpu(resource) else 1)


def format_amount(resource: str, amount: int) -> str:
    return units.format_cpu(amount) if is_cpu(resource) else units.format_storage(amount)
