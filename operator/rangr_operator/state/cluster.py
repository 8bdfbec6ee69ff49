"""What lies outside a network and decides where its pods may run: Nodes, and the rules of its namespace."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.pods.requests import amounts
from rangr_operator.reporting.conditions import READY, condition


class Taint(NamedTuple):
    key: str
    value: str
    effect: str

    def __str__(self) -> str:
        return f"{self.key}={self.value}" if self.value else self.key


class Node(NamedTuple):
    name: str
    ready: bool
    cordoned: bool
    allocatable: Mapping[str, int]
    labels: Mapping[str, str]
    taints: tuple[Taint, ...]

    @classmethod
    def of(cls, node: Json) -> "Node":
        metadata, spec, status = node["metadata"], node.get("spec", {}), node.get("status", {})
        return cls(
            metadata["name"],
            condition(status, READY).get("status") == "True",
            bool(spec.get("unschedulable")),
            amounts(status.get("allocatable")),
            metadata.get("labels", {}),
            tuple(Taint(taint["key"], taint.get("value", ""), taint["effect"]) for taint in spec.get("taints", ())),
        )


class Quota(NamedTuple):
    name: str
    hard: Json
    used: Json
    scopes: tuple[Json, ...]
    """Its scopes, as the expressions of a scope selector. A pod counts if it meets them all."""

    @classmethod
    def of(cls, quota: Json) -> "Quota":
        spec, status = quota.get("spec", {}), quota.get("status", {})
        scopes = [{"scopeName": name, "operator": "Exists"} for name in spec.get("scopes", ())]
        scopes += spec.get("scopeSelector", {}).get("matchExpressions", ())
        return cls(quota["metadata"]["name"], spec.get("hard", {}), status.get("used", {}), tuple(scopes))


@dataclass(frozen=True)
class Policies:
    quotas: tuple[Quota, ...] | None = ()
    """The namespace's ResourceQuotas, or None without the right to list them."""
    limit_ranges: tuple[Json, ...] = ()
    """The items of all LimitRanges."""
    runtime_classes: Mapping[str, Json] = field(default_factory=dict)
