"""What is absent shows on the object that names it, and the rest is planned."""

from hack.cluster.processes import wait_until
from rangr.model.resources.kinds import APP, BATCH, LINK, NETWORK, OEN
from tests.cluster.watchers import anchors, events, workloads_agree
from tests.networks import QUICKSTART, app, batch, demand, link, oen, read_objects, star


def test_missing_references_are_named_and_heal(operator, new_network):
    demands = [demand("fine"), demand("no-app", app="game"), demand("no-station", station="mars")]
    network = new_network([*star(oen("e0"), demands=demands), link("switch/s", "oen/ghost")])
    message = network.condition(BATCH, "batch")["message"]
    assert "game" in message and "mars" in message
    assert "OperatorEdgeNode ghost does not exist" in network.condition(LINK, "switch-s--oen-ghost")["message"]
    assert network.status()["rejections"] == {"UnknownApp": 1, "UnknownBaseStation": 1}
    assert network.status()["demands"]["local"] == 1
    assert events(network, "MissingReference")

    network.put([app("game"), link("bs/mars", "switch/s")])
    network.settle()
    assert network.condition(BATCH, "batch")["status"] == "True"
    assert network.status()["demands"]["local"] == 3


def test_an_absent_or_small_node_shows_on_its_oen(cluster, operator, new_network):
    network = new_network()
    cluster.add_nodes({network.node("small"): 4})
    oens = [oen(name, nodeName=network.node(name)) for name in ("absent", "small")]
    network.put(star(*oens, demands=[demand("d", count=6)]))
    network.settle()
    assert network.condition(OEN, "absent")["reason"] == "NodeNotFound"
    assert network.node("absent") in network.condition(OEN, "absent")["message"]
    assert network.condition(OEN, "small")["reason"] == "NodeTooSmall"
    assert network.status()["demands"]["local"] == 2
    workloads_agree(network)

    cluster.add_nodes({network.node("absent"): 8})
    wait_until(lambda: "absent" in anchors(network), "the new Node to be used")


def test_the_order_of_arrival_does_not_matter(operator, new_network):
    forwards, backwards = new_network(read_objects(QUICKSTART)), new_network()
    objects = backwards.on_own_nodes(read_objects(QUICKSTART))
    backwards.put([body for body in objects if body["kind"] == BATCH.name])
    wait_until(lambda: backwards.condition(BATCH, "evening").get("reason") == "NoEdgeNetwork", "the batch's status")
    for kind in (NETWORK, LINK, APP):
        backwards.put([body for body in objects if body["kind"] == kind.name])
        backwards.settle()
    backwards.put(objects)
    backwards.settle()
    assert backwards.plan() == forwards.plan()


def test_long_names_get_valid_workloads(cluster, operator, new_network):
    network, name = new_network(), "a" * 60 + "." + "b" * 60 + "." + "c" * 60
    cluster.add_nodes({network.node("long"): 8})
    ends = {"from": "bs/b", "to": f"oen/{name}"}
    uplink = link("bs/b", "oen/x")
    uplink["spec"] |= ends
    objects = [
        star()[0],
        oen(name, nodeName=network.node("long")),
        app(f"9{name}"),
        uplink,
        batch(demand("d", app=f"9{name}")),
    ]
    network.put(objects)
    network.settle()
    assert len(network.pods()) == 2


def test_an_address_that_pods_would_share_is_a_warning_in_the_status_and_leaves_all_ready(operator, new_network):
    objects = star(oen("e0"), oen("e1"), demands=[demand("d")])
    spec = next(body["spec"] for body in objects if body["kind"] == APP.name)
    spec["template"] = spec["template"] | {"metadata": {"annotations": {"ovn.kubernetes.io/ip_address": "192.0.2.7"}}}
    network = new_network(objects)
    (warning,) = network.status()["warnings"]
    assert warning.startswith("EdgeApp web") and "192.0.2.7" in warning
    network.kubectl("wait", "--for=condition=Ready", "rangr", "--all")
    wait_until(lambda: events(network, "DoubtfulSpec"), "the Event")
