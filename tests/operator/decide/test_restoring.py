"""Awkward restores, on the simulated cluster."""

from dataclasses import replace

import pytest

from rangr.model.resources.kinds import APP, OEN
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.reporting.conditions import READY, condition
from tests.networks import app, batch, demand, find, network, oen, star
from tests.operator.decide.test_city import large_scene
from tests.operator.decide.test_scenes import settled


def restore(scene, objects, with_statuses=False):
    """Adds the objects to those that have come back already."""
    backup = vars(scene).setdefault("backup", scene.cluster.stored)
    if scene.cluster.stored is backup:
        scene.cluster.stored = {}
    scene.cluster.put(objects)
    if with_statuses:
        for key, stored in scene.cluster.stored.items():
            scene.cluster.stored[key] = replace(stored, status=stored.status or backup[key].status)


def reconciles(scene, number):
    for _ in range(number):
        scene.operator.run()
        scene.cluster.tick()


def test_statuses_that_come_back_before_the_oens_stop_nothing():
    objects = star(oen("e0"), demands=[demand("d")])
    scene = settled(objects)
    restore(scene, [body for body in objects if body["kind"] != OEN.name], with_statuses=True)
    reconciles(scene, 20)
    assert condition(scene.status(), READY)["reason"] == "Restoring"
    restore(scene, [find(objects, OEN, "e0")], with_statuses=True)
    assert (scene.settle(rest=3), scene.cluster.stopped) == (90, [])


def test_a_network_that_comes_back_paused_keeps_its_workloads_through_a_restart():
    objects = star(oen("e0", cost=9), oen("e1"), demands=[demand("d")])
    scene = settled([body for body in objects if body["metadata"]["name"] != "e0"])
    scene.cluster.add_node("e0", 8)
    restore(scene, [network(paused=True), *objects[1:]])
    reconciles(scene, 10)
    scene.operator.state = ReconcileState()
    scene.cluster.put([network()])
    assert (scene.settle(rest=3), scene.anchors, scene.cluster.stopped) == (90, {"e1"}, [])


@pytest.mark.slow
def test_a_large_network_that_comes_back_with_a_bad_image_keeps_its_old_pods():
    scene = large_scene()
    find(scene.objects, APP, "web")["spec"]["template"]["spec"]["containers"][0]["image"] = "missing"
    restore(scene, [*scene.objects, app("new"), batch(demand("d", app="new", cpu="1m", bandwidth="1bps"), name="more")])
    reconciles(scene, 12)
    images = [pod["spec"]["containers"][0]["image"] for pod in scene.cluster.pods.values()]
    assert (scene.cluster.stopped, "missing" in images) == ([], True)
