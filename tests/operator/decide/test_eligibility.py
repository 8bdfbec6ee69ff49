"""Taints, selectors, affinity and quota scopes are read as Kubernetes reads them."""

import pytest

from rangr_operator.decide.capacity.eligibility import has_self_anti_affinity, objection
from rangr_operator.decide.capacity.headroom import _in_scope, quota_resource
from rangr_operator.state.cluster import Node, Quota, Taint
from tests.networks import requesting

REQUIRED = "requiredDuringSchedulingIgnoredDuringExecution"
LABELS = {"zone": "a", "cores": "16", "kubernetes.io/hostname": "n"}


def node(*taints):
    return Node("n", True, False, {}, LABELS, tuple(Taint(*taint) for taint in taints))


@pytest.mark.parametrize(
    ("taint", "toleration", "is_kept_off"),
    [
        (("repair", "yes", "NoSchedule"), {"key": "repair", "value": "yes"}, False),
        (("repair", "yes", "NoSchedule"), {"key": "repair", "value": "no"}, True),
        (("repair", "yes", "NoSchedule"), {"key": "repair", "operator": "Exists", "effect": "NoExecute"}, True),
        (("repair", "", "NoExecute"), {"key": "repair"}, False),
        (("repair", "yes", "NoExecute"), {"operator": "Exists"}, False),
        (("repair", "yes", "NoExecute"), {"operator": "Exists", "tolerationSeconds": 60}, True),
        (("repair", "yes", "PreferNoSchedule"), {"key": "other"}, False),
        (("sla", "900", "NoSchedule"), {"key": "sla", "operator": "Gt", "value": "800"}, False),
        (("node.kubernetes.io/unreachable", "", "NoExecute"), {"key": "other"}, False),
    ],
)
def test_taints(taint, toleration, is_kept_off):
    assert bool(objection({}, {"tolerations": [toleration]}, node(taint))) == is_kept_off


def term(key, operator, *values, part="matchExpressions"):
    return {part: [{"key": key, "operator": operator, "values": list(values)}]}


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ([term("zone", "In", "b"), term("cores", "Gt", "8")], None),
        ([term("zone", "In", "b", "c")], "zone In b, c"),
        ([term("rack", "NotIn", "1"), term("zone", "Lt", "x")], None),
        ([term("zone", "DoesNotExist")], "zone DoesNotExist"),
        ([term("zone", "Exists") | term("metadata.name", "In", "m", part="matchFields")], "metadata.name In m"),
    ],
)
def test_any_term_of_a_required_node_affinity_may_match(terms, message):
    found = objection({"affinity": {"nodeAffinity": {REQUIRED: {"nodeSelectorTerms": terms}}}}, {}, node())
    assert (found and found.message.rpartition(": ")[2]) == message


@pytest.mark.parametrize(
    ("selector", "topology", "keeps_apart"),
    [({"matchLabels": {"a": "b"}}, "zone", True), ({"matchLabels": {"a": "c"}}, "zone", False), ({}, "rack", False)],
)
def test_anti_affinity_to_itself(selector, topology, keeps_apart):
    spec = {"affinity": {"podAntiAffinity": {REQUIRED: [{"labelSelector": selector, "topologyKey": topology}]}}}
    assert has_self_anti_affinity(spec, {"a": "b"}, node()) == keeps_apart


@pytest.mark.parametrize(
    ("spec", "counts"),
    [
        ({"scopes": ["NotBestEffort", "NotTerminating"]}, True),
        ({"scopes": ["BestEffort"]}, False),
        (
            {
                "scopeSelector": {
                    "matchExpressions": [{"scopeName": "PriorityClass", "operator": "In", "values": ["high"]}]
                }
            },
            True,
        ),
        ({"scopeSelector": {"matchExpressions": [{"scopeName": "PriorityClass", "operator": "DoesNotExist"}]}}, False),
    ],
)
def test_a_quota_counts_only_the_pods_in_its_scopes(spec, counts):
    pod = requesting(requests={"cpu": 1})["spec"] | {"priorityClassName": "high"}
    assert _in_scope(Quota.of({"metadata": {"name": "q"}, "spec": spec}), pod) == counts


def test_a_quota_on_volume_claims_is_no_limit_on_the_apps_storage():
    names = ("requests.storage", "requests.nvidia.com/gpu", "limits.cpu", "count/pods", "memory")
    assert list(map(quota_resource, names)) == ["requests.storage", "nvidia.com/gpu", "limits.cpu", "pods", "memory"]
