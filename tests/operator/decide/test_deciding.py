"""`decide` against a simulated cluster: it converges, never oscillates, and stops no serving pod that it could keep."""

from dataclasses import replace
from random import Random

import pytest

from rangr.base.cache import Cache
from rangr.model.resources.kinds import APP, OEN
from rangr_operator.decide.decision import decide
from tests.networks import app, batch, demand, find, oen, requesting, star
from tests.operator.decide.scenes import Scene

NO_PENALTIES = {"movePenaltyPercent": 0, "dropPenaltyPercent": 0}
GUARANTEED = {"limits": {"cpu": 1, "memory": "1Gi"}}


def pod_of(random, image="one"):
    pod = random.choice(
        [
            requesting(),
            requesting(**GUARANTEED),
            requesting({"requests": {"cpu": "100m"}}, requests={"memory": "2Gi"}),
            requesting(init=[{"resources": {"requests": {"cpu": 2}}}]),
        ]
    )
    pod["spec"]["containers"][0]["image"] = image
    if random.random() < 0.2:
        pod["spec"]["containers"][0]["resizePolicy"] = [{"resourceName": "cpu", "restartPolicy": "RestartContainer"}]
    return pod


def demands_of(random):
    return [
        demand(
            f"d{index}",
            app=random.choice("abc"),
            cpu=random.choice(("250m", "700m", 1, 2)),
            bandwidth=random.choice(("20Mbps", "300Mbps")),
            utility=random.choice((30, 70, 200)),
            count=random.randint(1, 4),
            **random.choice(({}, {"offloadCost": 25})),
        )
        for index in range(random.randint(2, 6))
    ]


def drawn_scene(seed, sees_all, **replanning):
    random = Random(seed)
    upf = random.choice(({}, {"scale": [{"cpu": 1, "bandwidth": "700Mbps"}, {"cpu": 1.5, "bandwidth": "1500Mbps"}]}))
    objects = star(
        *(oen(f"e{index}", cpu=random.choice((4, 6, 8)), storage="25G") for index in range(3)),
        apps=[app(name, pod=pod_of(random)) for name in "abc"],
        demands=demands_of(random),
        upf=upf,
        replanning=replanning,
    )
    scene = Scene(objects, seed, sees_all, random.choice((None, None, 12)))
    cluster = scene.cluster
    cluster.static = {name for name in cluster.nodes if random.random() < 0.3}
    cluster.foreign_pods = {name: {"cpu": random.choice((0, 200, 1300))} for name in cluster.nodes}
    cluster.quota = random.choice(({}, {}, {"requests.cpu": 9}))
    cluster.inject = random.choice((None, None, {"name": "mesh", "resources": {"requests": {"cpu": "150m"}}}))
    return scene, random


def disturb(scene, random):
    cluster = scene.cluster
    name = random.choice(sorted(cluster.nodes))
    match random.choice(("demands", "demands", "image", "drain", "evict", "taint", "restart", "foreign pod leaves")):
        case "demands":
            cluster.put([batch(*demands_of(random))])
        case "image":
            edited = find(scene.objects, APP, random.choice("abc"))
            edited["spec"]["template"]["spec"]["containers"][0]["image"] += "+"
            cluster.put([edited])
        case "drain":
            edited = find(scene.objects, OEN, name)
            edited["spec"]["unschedulable"] = not edited["spec"].get("unschedulable")
            cluster.put([edited])
        case "evict" if cluster.pods:
            cluster.end(random.choice(sorted(cluster.pods)))
            cluster.stopped.clear()
        case "taint":
            spec = cluster.nodes[name]["spec"]
            spec["taints"] = [] if spec.get("taints") else [{"key": "repair", "effect": "NoSchedule"}]
        case "restart" if cluster.objects["deployments"]:
            restart(cluster, random.choice(sorted(cluster.objects["deployments"])))
        case "foreign pod leaves":
            cluster.foreign_pods[name] = {}


def restart(cluster, name):
    deployment = cluster.objects["deployments"][name]
    deployment["spec"]["template"]["metadata"]["annotations"]["kubectl.kubernetes.io/restartedAt"] = str(cluster.now)
    deployment["metadata"]["generation"] += 1


def untaint(cluster):
    for node in cluster.nodes.values():
        node["spec"]["taints"] = []


@pytest.mark.parametrize("seed", range(12))
def test_it_converges_through_disturbances_failed_writes_and_restarts(seed):
    scene, random = drawn_scene(seed, sees_all=seed % 3 > 0)
    scene.operator.unreliable = seed % 2 > 0
    for _ in range(5):
        scene.run(random.choice((1, 4, 12)))
        disturb(scene, random)
    scene.operator.unreliable = False
    untaint(scene.cluster)
    scene.settle()
    assert all("failures" not in scene.status(OEN, name) for name in scene.cluster.nodes)
    assert len(scene.pod_uids) == len(scene.cluster.pods)


@pytest.mark.parametrize("seed", range(100, 112))
def test_one_change_brings_no_state_twice_and_stops_no_pod_that_could_be_kept(seed):
    scene, random = drawn_scene(seed, sees_all=True)
    scene.settle(rest=3)
    for _ in range(3):
        before = {pod["metadata"]["uid"]: pod["metadata"]["owner"] for pod in scene.cluster.pods.values()}
        scene.cluster.stopped, scene.states = [], scene.states[-1:]
        scene.cluster.put([batch(*demands_of(random))])
        scene.settle(rest=3)
        assert all(scene.states[1:].count(state) == 1 for state in scene.states[1:])
        remaining = scene.cluster.objects["deployments"]
        for pod in scene.cluster.stopped:
            owner = pod["metadata"]["owner"]
            can_be_resized = (
                pod["status"]["qosClass"] != "Guaranteed" or pod["spec"]["nodeName"] not in scene.cluster.static
            )
            can_be_resized &= "resizePolicy" not in pod["spec"]["containers"][0] and not owner.startswith("upf-")
            assert not (pod["metadata"]["uid"] in before and can_be_resized and owner in remaining)


@pytest.mark.parametrize("seed", range(200, 216))
def test_without_the_right_to_look_it_finds_the_room_that_there_is(seed):
    blind, seeing = (drawn_scene(seed, sees_all, **NO_PENALTIES)[0] for sees_all in (False, True))
    assert blind.settle(rest=5) >= seeing.settle(rest=5) > 0


@pytest.mark.parametrize("seed", range(8))
def test_it_is_a_function_of_what_it_is_given_whatever_its_cache_holds(seed):
    scene, random = drawn_scene(seed, sees_all=False)
    for _ in range(30):
        scene.run(1)
        if random.random() < 0.2:
            disturb(scene, random)
        observation, state = scene.operator.observe(), scene.operator.state
        before = repr((observation, observation.snapshot.objects, state))
        states = (state, replace(state, cache=Cache()))
        first, second = (decide(observation, given, scene.cluster.now)[0] for given in states)
        assert (first.stages, first.gauges, first.wake_at) == (second.stages, second.gauges, second.wake_at)
        assert repr((observation, observation.snapshot.objects, state)) == before
