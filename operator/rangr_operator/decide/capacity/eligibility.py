"""Decides whether the scheduler would put a pod on a Node at all: taints, node selectors and required affinity."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.pods.requests import mapping, mappings_in
from rangr_operator.state.cluster import Node, Taint

_GRAVEST_FIRST = ("NoExecute", "Mismatch", "NoSchedule")
_REQUIRED = "requiredDuringSchedulingIgnoredDuringExecution"
# These say what a Node's readiness and its cordon say, and those are given a grace.
_JUDGED_ELSEWHERE = tuple(f"node.kubernetes.io/{name}" for name in ("not-ready", "unreachable", "unschedulable"))


class Objection(NamedTuple):
    message: str
    effect: str
    """The effect on running pods: NoExecute evicts them, NoSchedule leaves them, and a Mismatch has them move."""


def objection(given: Json, admitted: Json, node: Node) -> Objection | None:
    """Returns the gravest objection, if any. `given` is the template's spec, whose affinity lacks RanGr's own pin."""
    return min(_objections(given, admitted, node), key=lambda found: _GRAVEST_FIRST.index(found.effect), default=None)


def _objections(given: Json, admitted: Json, node: Node) -> Iterator[Objection]:
    for taint in node.taints:
        if taint.effect in ("NoSchedule", "NoExecute") and taint.key not in _JUDGED_ELSEWHERE:
            tolerations = mappings_in(admitted.get("tolerations"))
            matching = [toleration for toleration in tolerations if _tolerates(toleration, taint)]
            if not matching:
                yield Objection(f"taint {taint} is not tolerated", taint.effect)
            elif taint.effect == "NoExecute" and (seconds := matching[0].get("tolerationSeconds")) is not None:
                yield Objection(f"taint {taint} is tolerated only for {seconds} s", taint.effect)
    for key, value in mapping(admitted.get("nodeSelector")).items():
        if node.labels.get(key) != value:
            yield Objection(f"nodeSelector {key}={value} does not match", "Mismatch")
    required = mapping(mapping(mapping(given.get("affinity")).get("nodeAffinity")).get(_REQUIRED))
    terms = mappings_in(required.get("nodeSelectorTerms"))
    unmet = [list(_unmet(term, node)) for term in terms]
    if terms and all(unmet):
        yield Objection(f"required node affinity does not match: {min(unmet, key=len)[0]}", "Mismatch")


def _tolerates(toleration: Json, taint: Taint) -> bool:
    if (toleration.get("effect") or taint.effect, toleration.get("key") or taint.key) != (taint.effect, taint.key):
        return False
    operator = "In" if (given := toleration.get("operator") or "Equal") == "Equal" else str(given)
    return meets({"key": "", "operator": operator, "values": [toleration.get("value") or ""]}, {"": taint.value})


def _unmet(term: Json, node: Node) -> Iterator[str]:
    for part, values in (("matchExpressions", node.labels), ("matchFields", {"metadata.name": node.name})):
        for expression in mappings_in(term.get(part)):
            if not meets(expression, values):
                yield f"{expression.get('key')} {expression.get('operator')} {', '.join(_values(expression))}".strip()


def meets(expression: Json, labels: Mapping[str, str]) -> bool:
    value, operator, values = labels.get(str(expression.get("key"))), expression.get("operator"), _values(expression)
    if operator in ("Gt", "Lt"):
        try:
            return int(value or "") > int(values[0]) if operator == "Gt" else int(value or "") < int(values[0])
        except (ValueError, IndexError):
            return False
    if operator in ("In", "NotIn"):
        return value in values if operator == "In" else value not in values
    return operator == ("DoesNotExist" if value is None else "Exists")


def _values(expression: Json) -> list[str]:
    values = expression.get("values")
    return list(map(str, values)) if isinstance(values, list) else []


def pod_terms(pod_spec: Json, kind: str) -> list[Json]:
    """Returns the required terms of the pod's podAffinity or podAntiAffinity."""
    return mappings_in(mapping(mapping(pod_spec.get("affinity")).get(kind)).get(_REQUIRED))


def has_self_anti_affinity(pod_spec: Json, labels: Mapping[str, str], node: Node) -> bool:
    """Whether the pod's anti-affinity keeps a second pod with these labels off the Node."""
    for term in pod_terms(pod_spec, "podAntiAffinity"):
        selector, is_plain = term.get("labelSelector"), term.keys() <= {"labelSelector", "topologyKey"}
        if is_plain and isinstance(selector, dict) and str(term.get("topologyKey")) in node.labels:
            has_labels = all(labels.get(key) == value for key, value in mapping(selector.get("matchLabels")).items())
            expressions = mappings_in(selector.get("matchExpressions"))
            if has_labels and all(meets(expression, labels) for expression in expressions):
                return True
    return False
