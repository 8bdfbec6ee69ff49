"""Nodes and pods that fail, and outages that only look like it."""

import pytest

from hack.cluster.processes import wait_until
from rangr.model.resources.kinds import APP, NETWORK, NETWORK_NAME, OEN
from rangr_operator.kube.api import NODES, PODS
from tests.cluster.watchers import anchors, events, pod_uids, reconciles, short_deadline, workloads_agree
from tests.networks import app, batch, demand, oen, star, template


def three_nodes(count=2, **replanning):
    return star(
        oen("e0", cost=1), oen("e1"), oen("e2", cost=20), demands=[demand("d", count=count)], replanning=replanning
    )


def test_a_cordoned_nodes_demands_are_served_elsewhere_within_ten_seconds(operator, new_network, record):
    network = new_network(three_nodes())
    history = record(network)
    network.set_cordon("e0", True)
    wait_until(lambda: anchors(network) == {"e1"}, "the demands to move", 10)
    network.settle()
    assert network.condition(OEN, "e0")["reason"] == "NodeCordoned"
    assert (history.outcomes("d"), history.breaches()) == ([["e0"], ["e1"]], [])


def test_a_drain_completes_and_the_node_is_used_again_when_that_pays(operator, new_network):
    network = new_network(three_nodes(nodeGrace="1s"))
    network.kubectl("drain", network.node("e0"), "--timeout=30s")
    wait_until(lambda: anchors(network) == {"e1"}, "the demands to move")
    network.set_cordon("e0", False)
    wait_until(lambda: network.status(OEN, "e0")["nodeUsable"], "the Node's return")
    network.settle()
    assert anchors(network) == {"e1"}  # moving back would save less than the penalty
    network.put([batch(demand("d", count=9))])
    network.settle()
    assert anchors(network) == {"e0", "e1"}
    workloads_agree(network)


@pytest.mark.parametrize("reason", ["NodeNotReady", "NodeNotFound"])
def test_a_failed_nodes_demands_are_planned_onto_the_rest(operator, new_network, reason):
    network = new_network(three_nodes(nodeGrace="1s"))
    if reason == "NodeNotReady":
        network.set_node_ready("e0", False)
    else:
        network.api.request("DELETE", NODES.path(None, network.node("e0")))
    wait_until(lambda: anchors(network) == {"e1"}, "the demands to move")
    network.settle()
    assert network.condition(OEN, "e0")["reason"] == reason
    assert events(network, reason)


def test_a_blip_moves_nobody(operator, new_network, record):
    network = new_network(three_nodes())
    history, pods = record(network), pod_uids(network)
    network.set_node_ready("e0", False)
    reconciles(operator, network)
    network.set_node_ready("e0", True)
    reconciles(operator, network)
    network.settle()
    assert (history.outcomes("d"), pod_uids(network)) == ([["e0"]], pods)


def hold_pods(network, held):
    for name in network.pods():
        path, merge = PODS.path(network.namespace, name), "application/merge-patch+json"
        network.api.request(
            "PATCH", path, {"metadata": {"labels": {"rangr.dev/kwok": "hold" if held else None}}}, merge
        )
        if held:
            network.api.request(
                "PATCH", f"{path}/status", {"status": {"conditions": [{"type": "Ready", "status": "False"}]}}, merge
            )


@pytest.mark.parametrize("what", ["Nodes", "pods"])
def test_the_plan_is_held_when_most_turn_unready_at_once(operator, new_network, record, what):
    network = new_network(three_nodes(nodeGrace="1s"))
    history, pods = record(network), pod_uids(network)

    def set_ready(ready):
        if what == "pods":
            hold_pods(network, not ready)
        for name in ("e0", "e1") if what == "Nodes" else ():
            network.set_node_ready(name, ready)

    with short_deadline(network):
        set_ready(False)
        wait_until(lambda: network.condition(of="Held")["status"] == "True", "the hold")
        reconciles(operator, network, 3)
        assert f"most {what}" in network.condition(of="Held")["message"]
        assert operator.metric("rangr_network_held", network=network.namespace) == 1
    set_ready(True)
    network.settle()
    assert network.condition(of="Held")["status"] == "False"
    assert (history.outcomes("d"), pod_uids(network)) == ([["e0"]], pods)


def test_an_unschedulable_workload_is_planned_elsewhere_and_retried(operator, new_network):
    network, settings = new_network(), {"startDeadline": "2s"}
    objects = network.on_own_nodes(
        star(oen("e0", cpu="3"), oen("e1", cpu="3"), demands=[demand("d", count=2)], replanning=settings)
    )
    shun = {
        "labelSelector": {"matchLabels": {"app.kubernetes.io/managed-by": "rangr"}},
        "topologyKey": "kubernetes.io/hostname",
    }
    network.add_pod(
        "recluse", "e0", {}, affinity={"podAntiAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": [shun]}}
    )
    network.put(objects)
    wait_until(lambda: network.status(OEN, "e0").get("failures"), "the failure")
    failure = network.status(OEN, "e0")["failures"][0]
    assert (failure["reason"], failure["attempts"]) == ("Unschedulable", 1)
    wait_until(lambda: network.status(OEN, "e0")["failures"][0]["attempts"] == 2, "a second try")
    wait_until(lambda: anchors(network) == {"e1", None}, "the other OEN to serve")
    network.kubectl("delete", "pod", "recluse")
    wait_until(lambda: anchors(network) == {"e0", "e1"}, "a third try")
    network.settle()
    assert "failures" not in network.status(OEN, "e0")


def test_a_bad_image_shows_the_pods_reason_and_a_fix_is_tried_at_once(operator, new_network):
    apps, demands = [app("web", pod=template("bad-image"))], [demand("d", offloadCost=50)]
    network = new_network(star(oen("e0"), apps=apps, demands=demands, replanning={"startDeadline": "3s"}))
    assert "ImagePullBackOff" in network.condition(APP, "web")["message"]
    assert "ImagePullBackOff" in events(network, "WorkloadFailed")[0]["message"]
    assert network.status()["demands"]["offloaded"] == 1
    network.patch(NETWORK, NETWORK_NAME, {"replanning": {"startDeadline": "2m"}})
    network.put([app("web")])
    network.settle()
    assert network.status()["demands"]["local"] == 1
