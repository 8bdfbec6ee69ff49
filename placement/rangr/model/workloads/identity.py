"""Which workloads a plan needs, and their names and labels."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from rangr.base import units
from rangr.base.names import dns_label, label_value
from rangr.model.capacity import UPF
from rangr.model.plans import NodePlan
from rangr.model.problem import Problem

MANAGED_BY = {"app.kubernetes.io/managed-by": "rangr"}
OEN_KEY = "rangr.dev/oen"
APP_KEY = "rangr.dev/app"

# Leaves room for a ReplicaSet's suffix within a DNS label.
_NAME_LENGTH = 52


class Workload(NamedTuple):
    """A workload is one app on one OEN, or the UPF replicas of one OEN."""

    oen: str
    app: str = UPF

    @property
    def is_upf(self) -> bool:
        return self.app == UPF

    @property
    def name(self) -> str:
        return _name_of(self)

    @property
    def labels(self) -> dict[str, str]:
        labels = MANAGED_BY | {"app.kubernetes.io/component": "upf" if self.is_upf else "edge-app"}
        return labels | {key: label_value(name) for key, name in self.annotations.items()}

    @property
    def annotations(self) -> dict[str, str]:
        """The full names, which a label may have to shorten."""
        return {OEN_KEY: self.oen} | ({} if self.is_upf else {APP_KEY: self.app})


@lru_cache(maxsize=100_000)
def _name_of(workload: Workload) -> str:
    if workload.is_upf:
        return dns_label(f"upf-{workload.oen}", _NAME_LENGTH)
    name = f"{workload.app}-on-{workload.oen}"
    if name[0].isdigit():  # a Service's name starts with a letter
        return dns_label(f"app-{name}", _NAME_LENGTH, always_hash="/".join(workload))
    ambiguous = name.startswith("upf-") or name.find("-on-") != name.rfind("-on-")
    return dns_label(name, _NAME_LENGTH, always_hash="/".join(workload) if ambiguous else None)


class Size(NamedTuple):
    replicas: int
    cpu: int
    """The CPU of all replicas together."""

    @property
    def pod_cpu(self) -> int:
        return self.cpu // max(1, self.replicas)

    def __str__(self) -> str:
        return f"{self.replicas} x {units.format_cpu(self.pod_cpu)} CPU"


ABSENT = Size(0, 0)


def upf_size(problem: Problem, replicas: int) -> Size:
    """Returns the UPF's size. Replicas beyond the table, as a paused network may run, are as large as its last."""
    known = min(replicas, len(problem.upf) - 1)
    return Size(replicas, problem.upf[known].cpu * replicas // max(1, known))


def workloads_of(problem: Problem, nodes: list[NodePlan]) -> dict[Workload, Size]:
    sizes = {}
    for node in nodes:
        if node.upf_replicas > 0:
            sizes[Workload(node.name)] = upf_size(problem, node.upf_replicas)
        for app in node.apps:
            sizes[Workload(node.name, app.name)] = Size(1, units.parse_quantity(app.cpu or 0, 1000))
    return sizes


def describe_changes(before: Mapping[Workload, Size], after: Mapping[Workload, Size]) -> Iterator[str]:
    for workload in sorted(before.keys() | after.keys()):
        old, new = before.get(workload), after.get(workload)
        if old is None:
            yield f"start {workload.name}: {new}"
        elif new is None:
            yield f"stop {workload.name}"
        elif old != new:
            yield f"resize {workload.name}: {old} to {new}"
