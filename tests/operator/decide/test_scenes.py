"""What `decide` does about particular troubles, on the simulated cluster."""

import copy
from itertools import pairwise

import pytest

from rangr.model.resources.kinds import APP, OEN
from rangr_operator.decide.decision import decide
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.reporting.conditions import READY, condition
from rangr_operator.state.writes import Resize, SetStatus
from tests.networks import app, batch, demand, network, oen, requesting, star, template
from tests.operator.decide.scenes import Scene
from tests.operator.decide.test_deciding import GUARANTEED, restart


def settled(objects, **options):
    scene = Scene(objects, **options)
    scene.settle(rest=3)
    scene.cluster.stopped.clear()
    return scene


def one_app(pod=None, count=2, cpu="8", **spec):
    return star(oen("e0", cpu=cpu), apps=[app("web", pod=pod)], demands=[demand("d", count=count)], **spec)


def broke(scene):
    return [event.message for event in scene.operator.events if event.reason == "BreakBeforeMake"]


def test_a_demand_waits_while_its_pod_is_gone_and_the_profit_says_so():
    scene = settled(one_app())
    scene.cluster.quota = {"pods": 2}
    scene.cluster.end(next(name for name in scene.cluster.pods if name.startswith("web")))
    scene.cluster.foreign_pods["e0"], scene.operator.sees_all = {"pods": 109}, False
    scene.run(3)
    assert (scene.profit, scene.status()["rejections"]) == (0, {"WaitingForWorkload": 2})


def test_a_paused_network_reports_what_its_pods_can_serve_and_touches_none():
    scene = settled(one_app(count=2))
    scene.cluster.put([network(paused=True)])
    scene.run(1)
    writes = len(scene.operator.writes)
    scene.cluster.end(next(name for name in scene.cluster.pods if name.startswith("upf")))
    scene.cluster.nodes["e0"]["spec"]["taints"] = [{"key": "busy", "effect": "NoSchedule"}]
    scene.run(4)
    assert (scene.profit, scene.status()["rejections"]) == (-10, {"WaitingForWorkload": 2})
    scene.cluster.nodes["e0"]["spec"]["taints"] = []
    scene.run(10)
    assert scene.profit == 190
    assert all(isinstance(write, SetStatus) for write in scene.operator.writes[writes:])


def test_a_container_that_keeps_crashing_counts_as_down_and_fails():
    scene = settled(one_app(replanning={"startDeadline": "60s"}))
    pod, profits = next(pod for name, pod in scene.cluster.pods.items() if name.startswith("web")), []
    scene.cluster._run = lambda _: None
    for restarts in range(1, 14):
        for is_up in (False, True):
            pod["status"]["conditions"][-1]["status"] = str(is_up)
            pod["status"]["containerStatuses"][0]["restartCount"] = restarts
            scene.run(3)
            profits.append(scene.profit)
    assert set(profits[2:]) == {0}
    assert scene.status(OEN, "e0")["failures"][0]["app"] == "web"


@pytest.mark.parametrize(
    ("pod", "why"),
    [
        (requesting(requests={"memory": "1Ti"}), "its new template fits on no OEN: 768Gi memory short"),
        (template(nodeSelector={"disk": "sdd"}), "it can run on no OEN: nodeSelector disk=sdd does not match"),
    ],
)
@pytest.mark.slow
def test_an_edit_that_could_run_nowhere_leaves_the_old_pods_serving(pod, why):
    scene = settled(one_app())
    pods = scene.pod_uids
    scene.cluster.put([app("web", pod=pod)])
    scene.run(200)
    assert (scene.profit, scene.pod_uids) == (190, pods)
    assert condition(scene.status(APP, "web"), READY)["message"].startswith(why)
    scene.cluster.put([app("web")])
    assert (scene.settle(rest=3), scene.pod_uids) == (190, pods)


def test_a_new_selector_moves_the_demands_without_a_break():
    scene = settled(star(oen("e0", cost=1), oen("e1"), demands=[demand("d")]))
    scene.cluster.nodes["e1"]["metadata"]["labels"] = {"disk": "ssd"}
    scene.cluster.put([app("web", pod=template(nodeSelector={"disk": "ssd"}))])
    scene.settle(rest=3)
    assert [list(state["batch"]) for state in scene.states[-2:]] == [[("d", "e0", "Local")], [("d", "e1", "Local")]]


@pytest.mark.parametrize("sees_all", [True, False])
def test_a_new_image_starts_beside_the_old_unless_a_foreign_pod_has_that_room(sees_all):
    for foreign_cpu, breaks in ((0, False), (4400, True)):
        scene = settled(one_app(), sees_all=sees_all)
        scene.cluster.foreign_pods["e0"] = {"cpu": foreign_cpu}
        scene.cluster.put([app("web", pod=template(hostname="new"))])
        assert scene.settle() == 190
        assert (bool(broke(scene)), len(scene.cluster.stopped)) == (breaks, 1)


def test_two_pods_of_one_workload_never_share_the_hosts_network():
    scene = settled([network({"template": template(hostNetwork=True)}), *one_app()[1:]])
    scene.cluster.put([network({"template": template(hostNetwork=True, hostname="new")})])
    for _ in range(60):
        scene.run(0.5)
        assert len(scene.cluster.pods_of("upf-e0")) <= 1
    assert (scene.profit, scene.cluster.pods_of("upf-e0")[0]["spec"]["hostname"]) == (190, "new")


def test_restarts_that_do_not_fit_together_take_turns():
    demands = [demand(name, app=name) for name in ("web", "game")]
    scene = settled(star(oen("e0", cpu="4500m"), apps=[app("web"), app("game")], demands=demands))
    for name in ("web-on-e0", "game-on-e0"):
        restart(scene.cluster, name)
    assert (scene.settle(), len(scene.cluster.stopped), broke(scene)) == (190, 2, [])


def test_a_new_template_that_never_starts_is_reported_at_the_deadline_and_costs_nothing():
    scene = settled(one_app())
    pods = scene.pod_uids
    scene.cluster.put([app("web", pod=template(containers=[{"name": "main", "image": "missing"}]))])
    scene.run(125)
    assert [failure["reason"] for failure in scene.status(OEN, "e0")["failures"]] == ["ImagePullBackOff"]
    scene.cluster.put([batch(demand("d", count=4))])
    scene.run(5)
    assert (scene.profit, scene.pod_uids) == (390, pods)


def test_a_pinned_pod_that_is_too_large_stays_on_a_full_node_until_its_cpu_is_needed():
    objects = star(
        oen("e0", cpu=6), apps=[app("web", pod=requesting(**GUARANTEED)), app("game")], demands=[demand("d", count=4)]
    )
    scene = Scene(objects)
    scene.cluster.static = {"e0"}
    scene.settle(rest=3)
    pods = scene.pod_uids
    scene.cluster.put([batch(demand("d", count=2))])
    assert (scene.settle(), scene.pod_uids) == (190, pods)
    scene.cluster.put([batch(demand("d", count=2), demand("g", app="game", cpu=2))])
    assert (scene.settle(), len(pods - scene.pod_uids)) == (290, 1)


def test_a_higher_idle_cpu_or_a_larger_upf_interrupts_nobody():
    scene = settled(one_app(), node_cpu=16)
    states = len(scene.states)
    scene.cluster.put([app("web", idle="1"), network({"cpuPerReplica": 2})])
    scene.run(0.5)
    assert (scene.profit, len(scene.states)) == (190, states)
    assert (scene.settle(), broke(scene)) == (190, [])


def test_a_foreign_pod_that_comes_and_goes_is_followed_less_and_less_eagerly():
    scene, admitted_after = settled(one_app(count=6)), []
    for _ in range(4):
        scene.cluster.foreign_pods["e0"] = {"cpu": 2000}
        scene.run(10)
        assert scene.profit == 390
        scene.cluster.foreign_pods["e0"], left_at = {}, scene.cluster.now
        while scene.profit == 390:
            scene.run(0.5)
        admitted_after.append(scene.cluster.now - left_at)
    assert 10 <= admitted_after[0] < 20
    assert all(later > 1.6 * earlier for earlier, later in pairwise(admitted_after))


def test_a_restart_keeps_the_room_that_the_plan_was_made_for_and_writes_nothing():
    scene = Scene(one_app())
    scene.cluster.foreign_pods["e0"] = {"cpu": 1000}
    scene.settle(rest=3)
    writes, scene.cluster.foreign_pods["e0"] = len(scene.operator.writes), {"cpu": 2000}
    scene.run(5)
    scene.operator.state = ReconcileState()
    scene.run(60)
    assert scene.operator.writes[writes:] == []


@pytest.mark.slow
def test_a_learned_limit_is_tried_again_less_and_less_often_and_goes_with_its_cause():
    scene = Scene(one_app(count=6, replanning={"startDeadline": "30s"}), sees_all=False)
    scene.cluster.foreign_pods["e0"] = {"cpu": 2000}
    assert scene.settle(rest=5) == 390
    pods, writes = scene.pod_uids, len(scene.operator.writes)
    scene.run(240)
    tries = [write for write in scene.operator.writes[writes:] if isinstance(write, Resize) and write.request > 4500]
    assert (len(tries), scene.pod_uids) == (3, pods)
    scene.cluster.foreign_pods["e0"] = {}
    scene.run(250)
    assert scene.profit == 590


def test_a_device_that_vanishes_for_a_moment_costs_nothing():
    scene = Scene(one_app(requesting(limits={"example.com/vf": 1})))
    allocatable = scene.cluster.nodes["e0"]["status"]["allocatable"]
    allocatable["example.com/vf"] = 1
    scene.settle(rest=3)
    allocatable["example.com/vf"] = 0
    scene.run(100)
    assert scene.profit == 190
    scene.run(30)
    assert scene.status()["rejections"] == {"InsufficientResources": 2}


def test_a_upf_of_no_cpu_leaves_its_millicore_on_the_node():
    scene = settled(one_app(count=9, cpu="4500m", upf={"cpuPerReplica": 0}))
    assert (scene.profit, [write for write in scene.operator.writes if "learned" in str(write)]) == (290, [])


def test_a_pod_that_cannot_be_resized_gets_a_higher_idle_cpu_too():
    scene = Scene(one_app(requesting(**GUARANTEED)))
    scene.cluster.static = {"e0"}
    scene.settle(rest=3)
    scene.cluster.put([app("web", idle="1", pod=requesting(**GUARANTEED))])
    scene.settle()
    assert [
        pod["spec"]["containers"][0]["resources"]["requests"]["cpu"] for pod in scene.cluster.pods_of("web-on-e0")
    ] == ["3"]


def test_replica_sets_are_listed_once_for_a_pod_that_no_deployment_accounts_for():
    scene = settled(one_app())
    stray = copy.deepcopy(scene.cluster.pods_of("web-on-e0")[0])
    stray["metadata"] |= {"name": "stray", "uid": "stray", "ownerReferences": []}
    scene.cluster.pods["stray"], state, asked = stray, scene.operator.state, []
    for second in range(30):
        decision, state = decide(scene.operator.observe(), state, scene.cluster.now + second)
        if decision.lists_replica_sets:
            asked.append(second)
    assert asked == [10]
