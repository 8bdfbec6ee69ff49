"""The check for lost pods, on which the soak and other tests rely."""

import pytest

from hack.cluster.processes import wait_until
from rangr_operator.kube.api import PODS, REPLICA_SETS
from tests.cluster.watchers import workloads_agree
from tests.networks import batch, demand, oen, star


def upf_pods(network):
    return [pod for name, pod in network.pods().items() if name.startswith("upf-")]


@pytest.fixture
def scaled_down(operator, new_network, record):
    """A network whose UPF has gone from two pods to one, that pod, and the history."""
    network = new_network(star(oen("e0"), demands=[demand("d", bandwidth="600Mbps", count=2)]))
    workloads_agree(network)
    assert len(upf_pods(network)) == 2
    history = record(network)
    network.put([batch(demand("d", bandwidth="600Mbps"))])
    network.settle()
    workloads_agree(network)
    (kept,) = upf_pods(network)
    return network, kept, history


def test_a_pod_that_comes_too_late_for_a_scale_down_is_no_loss(scaled_down):
    """A ReplicaSet that a quota held up can make one, and then removes it."""
    network, kept, history = scaled_down
    metadata = {key: kept["metadata"][key] for key in ("labels", "ownerReferences")} | {"name": "upf-late"}
    spec = kept["spec"] | {"schedulingGates": [{"name": "late"}], "nodeName": None}
    network.api.request("POST", PODS.path(network.namespace), {"metadata": metadata, "spec": spec})
    wait_until(lambda: history.has_seen_deleted("upf-late"), "the ReplicaSet to remove it")
    assert history.breaches() == []


def test_the_pod_that_a_scale_down_kept_is_still_missed(scaled_down):
    network, kept, history = scaled_down
    name = kept["metadata"]["name"]
    network.api.request("DELETE", PODS.path(network.namespace, name))
    wait_until(lambda: history.has_seen_deleted(name), "the pod to go")
    assert history.breaches() == [f"Pod {name} was deleted while demands used it"]


def test_a_pod_that_was_made_late_for_a_deleted_deployment_is_no_loss(scaled_down):
    """After a restart of the API server, the Deployment controller can still act on the deleted one."""
    network, kept, history = scaled_down
    labels = kept["metadata"]["labels"] | {"pod-template-hash": "late"}
    deleted = {"apiVersion": "apps/v1", "kind": "Deployment", "name": "upf-e0", "uid": "deleted", "controller": True}
    template = {"metadata": {"labels": labels}, "spec": {"containers": [{"name": "upf", "image": "upf"}]}}
    replica_set = {
        "metadata": {"name": "upf-e0-late", "ownerReferences": [deleted]},
        "spec": {"replicas": 0, "selector": {"matchLabels": labels}, "template": template},
    }
    made = network.api.request("POST", REPLICA_SETS.path(network.namespace), replica_set)["metadata"]
    owner = deleted | {"kind": "ReplicaSet", "name": made["name"], "uid": made["uid"]}
    metadata = {"name": "upf-late", "labels": labels, "ownerReferences": [owner]}
    spec = template["spec"] | {"schedulingGates": [{"name": "late"}]}
    network.api.request("POST", PODS.path(network.namespace), {"metadata": metadata, "spec": spec})
    wait_until(lambda: all(map(history.has_seen_deleted, ("upf-late", made["name"]))), "Kubernetes to remove both")
    assert history.breaches() == []
