"""Steered networks on the simulated cluster: what the core is told, and what outlives a move."""

from random import Random

import pytest

from rangr.base.units import CPU
from rangr.formats.manifests.loader import from_objects
from rangr.model.resources.kinds import BATCH, OEN
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.reporting.conditions import MEASURED, READY, STEERED, Verdict, condition
from rangr_operator.state.tally import Measurement
from tests.networks import app, batch, demand, link, measured, network, oen, star, steered
from tests.operator.decide.test_scenes import broke, settled


def two_oens(*demands, cpu=8):
    objects = star(oen("e0", cpu), oen("e1", cpu, cost=20), demands=demands, apps=[app("web"), app("game")])
    return steered([*objects, link("bs/c", "switch/s")], {1: ["b"], 2: ["c"]}, drainTime="60s")


def edit(scene, name, **spec):
    found = next(body for body in scene.objects if body["metadata"]["name"] == name)
    found["spec"] |= spec
    scene.cluster.put([found])


def table(scene):
    profiles = scene.status()["steering"]["profiles"]
    return {(tac, dnn): profile["oen"] for profile in profiles for tac in profile["tacs"] for dnn in profile["dnns"]}


def deployments(scene):
    return set(scene.cluster.objects["deployments"])


def until(scene, check):
    for _ in range(200):
        if check():
            return
        scene.run(0.5)
    raise AssertionError(scene.status())


def test_workloads_outlive_a_move_by_the_drain_time_and_are_paid_for_meanwhile():
    scene = settled(two_oens(demand("d", count=2)))
    edit(scene, "e0", unschedulable=True)
    until(scene, lambda: table(scene) == {(1, "web"): "e1"})
    scene.run(30)
    scene.operator.state = ReconcileState()
    scene.run(28)
    old = scene.status(OEN, "e0")
    assert (scene.cluster.stopped, scene.profit, condition(scene.status(), READY)["status"]) == ([], 170, "True")
    assert (old["active"], old["cpu"]["used"], condition(old, READY)["reason"]) == (True, "3500m", "Draining")
    scene.run(5)
    assert (deployments(scene), scene.profit) == ({"upf-e1", "web-on-e1"}, 180)
    assert (scene.status()["steering"]["retired"], "draining" in scene.status(OEN, "e0")) == ([], False)


@pytest.mark.slow
def test_the_drain_begins_only_once_the_core_has_been_told():
    scene = settled(two_oens(demand("d")))
    scene.operator.core_listens = False
    edit(scene, "e0", unschedulable=True)
    scene.run(100)
    assert (scene.cluster.stopped, condition(scene.status(), READY)["message"]) == ([], "the core is being told")
    assert len(scene.status()["steering"]["retired"]) == 1
    scene.operator.core_listens = True
    scene.run(55)
    assert scene.cluster.stopped == []
    assert scene.settle(rest=10) == 80


def test_an_app_keeps_its_size_for_a_steering_key_that_left_and_a_newcomer_waits_for_that_room():
    scene = settled(two_oens(demand("stays", count=2), demand("goes", "c", count=4)))
    only_e0 = link("bs/near", "oen/e0")
    scene.cluster.put([only_e0, batch(demand("new", "near", "game", count=3, latency="1ms"), name="later")])
    until(scene, lambda: table(scene)[2, "web"] == "e1")
    scene.run(55)
    assert scene.status(OEN, "e0")["apps"] == [{"name": "web", "cpu": "6500m"}]
    assert scene.status()["rejections"] == {"WaitingForWorkload": 3}
    assert "room that a drain still holds" in condition(scene.status(), READY)["message"]
    assert (scene.settle(), broke(scene), scene.cluster.stopped) == (870, [], [])


@pytest.mark.parametrize(("cpu", "waits"), [(8, True), (12, False)])
@pytest.mark.slow
def test_newcomers_get_none_of_the_cpu_that_draining_sessions_of_their_app_use(cpu, waits):
    scene = settled(two_oens(demand("stays", count=2), demand("goes", "c", count=4), cpu=cpu))
    newcomers = batch(demand("new", "near", count=3, latency="1ms"), name="later")
    scene.cluster.put([link("bs/c", "oen/e1"), link("bs/near", "oen/e0"), newcomers])
    scene.cluster.put([batch(demand("stays", count=2), demand("goes", "c", count=4, latency="1ms"))])
    scene.run(40)
    status = scene.status(OEN, "e0")
    assert (status["anchored"], status["apps"][0]["cpu"]) == ((2, "6500m") if waits else (5, "9500m"))
    kept = [(drain["tac"], drain["dnn"], drain.get("cpu") or drain["bandwidth"]) for drain in status["draining"]]
    assert kept == [(2, "web", "200Mbps"), (2, "web", "4")]
    assert (scene.settle(rest=40), scene.status(OEN, "e0")["apps"][0]["cpu"], broke(scene)) == (870, "5500m", [])


def test_steering_keys_that_swap_places_between_full_oens_share_the_room_and_never_wait():
    demands = [demand("one", count=5), demand("two", "c", count=5)]
    scene = settled(two_oens(*demands))
    before = table(scene)
    shortcuts = [link("bs/b", f"oen/{before[2, 'web']}"), link("bs/c", f"oen/{before[1, 'web']}")]
    urgent = [demand(f"urgent-{station}", station, latency="1ms", utility=900) for station in "bc"]
    scene.cluster.put([*shortcuts, batch(*demands, *urgent)])
    for _ in range(10):
        scene.run(0.5)
        assert len(table(scene)) == 2
    assert table(scene) == {(1, "web"): before[2, "web"], (2, "web"): before[1, "web"]}


def test_a_rejected_steering_key_drains_on_an_app_that_stays():
    scene = settled(two_oens(demand("stays", count=2), demand("goes", "c", count=4)))
    scene.cluster.put([batch(demand("stays", count=2), demand("goes", "c", count=4, latency="1us"))])
    scene.run(55)
    assert (table(scene), scene.status(OEN, "e0")["apps"][0]["cpu"]) == ({(1, "web"): "e0"}, "6500m")
    scene.run(10)
    assert scene.status(OEN, "e0")["apps"][0]["cpu"] == "2500m"


def test_a_workload_whose_demands_were_deleted_drains_too_and_can_be_taken_up_again():
    scene = settled(two_oens(demand("d")))
    scene.cluster.put([batch()])
    scene.run(50)
    assert (table(scene), scene.profit) == ({}, -10)
    scene.cluster.put([batch(demand("d"))])
    assert (scene.settle(rest=20), scene.cluster.stopped) == (90, [])


def test_a_drain_outlasts_a_failed_probe_and_ends_with_its_pod(monkeypatch):
    scene = settled(two_oens(demand("d")))
    edit(scene, "e0", unschedulable=True)
    until(scene, lambda: table(scene) == {(1, "web"): "e1"})
    monkeypatch.setattr(scene.cluster, "tick", lambda: setattr(scene.cluster, "now", scene.cluster.now + 0.5))
    (upf,), (web,) = map(scene.cluster.pods_of, ("upf-e0", "web-on-e0"))
    upf["status"]["conditions"] = [{"type": READY, "status": "False"}]
    scene.cluster.end(web["metadata"]["name"])
    scene.run(10)
    assert deployments(scene) == {"upf-e0", "upf-e1", "web-on-e1"}


def test_nothing_drains_on_a_node_that_is_down():
    scene = settled([*two_oens(demand("d")), oen("spare")])
    scene.cluster.nodes["e0"]["status"]["conditions"] = [{"type": READY, "status": "False"}]
    scene.run(30)
    assert (deployments(scene), table(scene)) == ({"upf-e1", "web-on-e1"}, {(1, "web"): "e1"})


def test_without_steering_its_status_and_condition_go():
    scene = settled(two_oens(demand("d")))
    assert condition(scene.status(), STEERED)["status"] == "True"
    scene.cluster.put([network()])
    scene.settle(rest=3)
    assert ("steering" in scene.status(), condition(scene.status(), STEERED)) == (False, {})


def test_measured_counts_are_planned_kept_in_the_status_and_outlast_a_restart():
    objects = star(oen("e0"), demands=[demand("d", count=2)])
    scene = settled([*objects[:-1], measured(objects[-1])])
    assert condition(scene.status(BATCH, "batch"), MEASURED)["reason"] == "NotYetMeasured"
    scene.operator.measurements = {"batch": Measurement({"d": 5}, Verdict(True, "Measured"))}
    assert (scene.settle(rest=3), scene.status(BATCH, "batch")["counts"]) == (490, {"d": 5})
    writes, scene.operator.measurements, scene.operator.state = len(scene.operator.writes), {}, ReconcileState()
    scene.run(5)
    assert scene.operator.writes[writes:] == []
    scene.cluster.put(objects[-1:])
    assert scene.settle(rest=3) == 190
    assert ("counts" in scene.status(BATCH, "batch"), condition(scene.status(BATCH, "batch"), MEASURED)) == (False, {})


@pytest.mark.parametrize("seed", range(6))
def test_through_any_changes_no_steering_key_is_split_no_oen_overfull_and_all_drains_end(seed):
    random = Random(seed)

    def demands():
        keys = [(station, name) for station in "bc" for name in ("web", "game")]
        return [demand(f"d{index}", *key, "500m", count=random.randint(1, 6)) for index, key in enumerate(keys * 2)]

    scene = settled(two_oens(*demands(), cpu=9), seed=seed, node_cpu=20)
    scene.operator.unreliable = seed % 2 == 1
    for _ in range(4):
        scene.cluster.put([batch(*demands())])
        edit(scene, "e0", unschedulable=random.random() < 0.3)
        for _ in range(random.choice((3, 20))):
            scene.run(1)
            problem = scene.problem
            anchored = {
                (problem.steering_key_of(problem.demand_by_key["batch", entry.demand]), entry.anchor)
                for entry in scene.assignments
                if entry.anchor
            }
            assert len(anchored) == len(dict(anchored))
            assert scene.operator.unreliable or table(scene) == dict(anchored)
            assert all(CPU.parse(scene.status(OEN, name)["cpu"]["used"]) <= 9000 for name in ("e0", "e1"))
    scene.operator.unreliable = False
    scene.settle(rest=62)
    assert not any("draining" in scene.status(OEN, name) for name in from_objects(scene.objects).oens)
