"""Drift in its own workloads is repaired; what it does not own is never touched."""

import pytest

from hack.cluster.processes import wait_until
from rangr.model.resources.kinds import APP, BATCH, OEN
from rangr.model.workloads.identity import Workload
from tests.cluster.watchers import anchors, pod_uids, reconciles, short_deadline, workloads_agree
from tests.networks import app, demand, oen, star, template


@pytest.mark.parametrize(
    "tampering",
    [
        "scale deployment web-on-e0 --replicas=3",
        "scale deployment upf-e0 --replicas=0",
        "delete deployment web-on-e0",
        "delete service upf-e0",
        "set image deployment/web-on-e0 main=other",
        "label deployment web-on-e0 app.kubernetes.io/managed-by-",
    ],
)
def test_drift_is_repaired(operator, new_network, tampering):
    network = new_network(star(oen("e0"), demands=[demand("d")]))

    def state():
        deployments = network.deployments().items()
        shapes = {name: (body["spec"], body["metadata"]["labels"]) for name, body in deployments}
        return shapes, [
            body["metadata"]["name"] for body in network.api.list(f"/api/v1/namespaces/{network.namespace}/services")
        ]

    before = state()
    network.kubectl(*tampering.split())
    wait_until(lambda: state() == before, "the repair", 10)
    workloads_agree(network)


def stranger(name, labels):
    pod = template() | {"metadata": {"labels": labels | {"mine": "yes"}}}
    spec = {"selector": {"matchLabels": {"mine": "yes"}}, "template": pod}
    metadata = {"name": name, "labels": labels, "annotations": Workload("e0", "web").annotations}
    return {"apiVersion": "apps/v1", "kind": "Deployment", "metadata": metadata, "spec": spec}


@pytest.mark.parametrize("labels", [{}, Workload("e0", "web").labels])
def test_a_strangers_deployment_of_the_same_name_is_left_alone(operator, new_network, labels):
    network = new_network()
    objects = star(oen("e0", cost=1), oen("e1"), demands=[demand("d")], replanning={"startDeadline": "2s"})
    network.on_own_nodes(objects)
    network.kubectl.apply([stranger("web-on-e0", labels)])
    network.kubectl("rollout", "status", "deployment/web-on-e0")
    before = network.deployments()["web-on-e0"]
    network.put(objects)
    wait_until(lambda: anchors(network) == {"e1"}, "the demand to go elsewhere")
    assert "NameTaken" in network.condition(OEN, "e0")["message"]
    network.delete(BATCH, "batch")
    wait_until(lambda: "upf-e1" not in network.deployments(), "its own workloads to go")
    assert network.deployments() == {"web-on-e0": before}


def test_a_template_that_the_server_refuses_stops_only_its_own_app(operator, new_network):
    apps = [app("web"), app("typo", pod=template(volumez=[]))]
    network = new_network(star(oen("e0"), apps=apps, demands=[demand("a"), demand("b", app="typo")]))
    assert "volumez" in network.condition(APP, "typo")["message"]
    assert network.status()["demands"] == {"local": 1, "offloaded": 0, "rejected": 1}


def test_a_bad_edit_of_a_running_template_loses_nothing(operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")]))
    pods = pod_uids(network)
    with short_deadline(network):
        network.patch(APP, "web", {"template": template(dnsPolicy="Sometimes")})
        wait_until(lambda: network.condition()["reason"] == "Refused", "the refusal")
        reconciles(operator, network)
        assert "Sometimes" in network.condition(APP, "web")["message"]
        assert (pod_uids(network), anchors(network)) == (pods, {"e0"})
    network.patch(APP, "web", {"template": {"spec": {"dnsPolicy": None}}})
    network.settle()
    assert pod_uids(network) == pods
