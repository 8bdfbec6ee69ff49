"""Make before break, resizing in place, and restarts that change nothing."""

import pytest

from hack.cluster.processes import wait_until
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.model.resources.kinds import APP, BATCH, NETWORK, OEN
from tests.cluster.watchers import anchors, events, pod_uids, reconciles, short_deadline, workloads_agree, writes
from tests.networks import app, batch, demand, oen, star, template


def test_adding_a_small_batch_restarts_no_pod(operator, new_network):
    network = new_network(generate(Scenario(size="medium", load=150, seed=2)))
    pods = pod_uids(network)
    network.put(
        [batch(*(demand(f"d{index}", f"b{index}", f"app-{index}", utility=90) for index in range(3)), name="more")]
    )
    network.settle()
    workloads_agree(network)
    assert network.status(BATCH, "more")["demands"]["local"] > 0
    assert pods <= pod_uids(network)


def test_a_restart_changes_no_deployment_and_no_assignment(operator, new_network):
    network = new_network(generate(Scenario(size="medium", load=150, seed=3)))
    network.put([batch(demand("d", "b0", "app-0", count=9), name="more")])
    network.settle()
    reconciles(operator, network, 1)
    before = writes(network)
    operator.shut_down()
    operator.launch()
    reconciles(operator, network)
    assert writes(network) == before
    assert operator.metric("rangr_profit", network=network.namespace) == network.status()["profit"]


def slow_pair(**spec):
    apps, upf = [app("web", pod=template("slow"))], {"template": template("slow")}
    return star(oen("e0", cost=1), oen("e1"), apps=apps, demands=[demand("d", count=2)], upf=upf, **spec)


@pytest.mark.parametrize("restart", [False, True])
def test_a_demand_moves_only_once_its_new_workloads_are_available(operator, new_network, record, restart):
    *others, demands = slow_pair()
    network = new_network(others)  # first, or a plan may be made when only some of its links are there
    history = record(network)
    network.put([demands])
    network.settle()
    network.patch(OEN, "e0", {"unschedulable": True})
    if restart:
        wait_until(lambda: "web-on-e1" in network.deployments(), "the new Deployment", pause=0.02)
        operator.shut_down()
        operator.launch()
    network.settle()
    workloads_agree(network)
    assert history.breaches() == []
    assert history.outcomes("d") == [["WaitingForWorkload"], ["e0"], ["e1"]]
    assert network.condition(OEN, "e0")["reason"] == "Drained"


def test_no_watcher_sees_an_unavailable_workload_used_as_a_busy_network_changes(operator, new_network, record):
    network = new_network()
    history = record(network)
    network.put(network.on_own_nodes(generate(Scenario("mixed", "medium", 40, seed=1))))
    for load in (200, 90):
        network.settle()
        network.put(body for body in generate(Scenario("mixed", "medium", load, seed=1)) if body["kind"] == BATCH.name)
    network.settle()
    workloads_agree(network)
    assert history.breaches() == []
    assert history.assignments_checked > 50


def test_a_swap_between_full_nodes_interrupts_one_side_and_says_so(operator, new_network, record):
    apps = [app("web", storage="60G"), app("game", storage="60G")]
    demands = [demand("w", cpu="3"), demand("g", app="game")]
    network = new_network(star(oen("big"), oen("small", cpu="4"), apps=apps, demands=demands))
    history = record(network)
    network.put(
        [batch(demand("w", cpu="1"), demand("g", app="game"), demand("more", app="game", cpu="4", utility=900))]
    )
    network.settle()
    workloads_agree(network)
    assert {entry.demand: entry.anchor for entry in network.plan().assignments} == {
        "w": "small",
        "g": "big",
        "more": "big",
    }
    assert history.breaches() == []
    assert sum(["WaitingForWorkload"] in history.outcomes(name) for name in ("w", "g")) == 1
    assert "1 demands wait" in events(network, "BreakBeforeMake")[0]["message"]


GUARANTEED = {"limits": {"cpu": "1", "memory": "1Gi"}}
BURSTABLE = {"requests": {"cpu": "100m", "memory": "1Gi"}, "limits": {"cpu": "2", "memory": "1Gi"}}


@pytest.mark.parametrize("resources", [{}, GUARANTEED, BURSTABLE])
def test_served_cpu_resizes_pods_in_place_and_a_replacement_gets_the_same_size(operator, new_network, resources):
    pod = template(containers=[{"name": "main", "image": "web", "resources": resources}])
    network = new_network(star(oen("e0"), apps=[app("web", pod=pod)], demands=[demand("d")]))
    pods, generations = (pod_uids(network), [body["metadata"]["generation"] for body in network.deployments().values()])
    for count in (5, 2):
        network.put([batch(demand("d", count=count))])
        network.settle()
        workloads_agree(network)
    assert pod_uids(network) == pods
    assert [body["metadata"]["generation"] for body in network.deployments().values()] == generations
    network.kubectl("delete", "pod", "-l", "rangr.dev/app=web")
    workloads_agree(network)


def test_a_upf_that_scales_unevenly_keeps_its_pods(operator, new_network):
    upf = {"scale": [{"cpu": "2", "bandwidth": "100Mbps"}, {"cpu": "3", "bandwidth": "200Mbps"}]}
    network = new_network(star(oen("e0"), upf=upf, demands=[demand("d")]))
    pods = pod_uids(network)
    network.put([batch(demand("d", count=4))])
    network.settle()
    workloads_agree(network)
    assert network.status(OEN, "e0")["upfReplicas"] == 2
    assert pods < pod_uids(network)


RESTARTING = [
    {"name": "main", "image": "web", "resizePolicy": [{"resourceName": "cpu", "restartPolicy": "RestartContainer"}]}
]


@pytest.mark.parametrize("obstacle", ["template", "cluster"])
def test_without_resizing_it_replaces_pods_and_says_so(operator, new_network, obstacle):
    network = new_network()
    if obstacle == "cluster":
        forbid_resizing(network)
    pod = template(containers=RESTARTING) if obstacle == "template" else template()
    network.put(network.on_own_nodes(star(oen("e0"), apps=[app("web", pod=pod)], demands=[demand("d")])))
    network.settle()
    network.put([batch(demand("d", count=3))])
    network.settle()
    workloads_agree(network)
    condition = network.condition(of="InPlaceResize")
    assert (condition["status"], "web-on-e0" in condition["message"]) == ("False", True)


def forbid_resizing(network):
    rule = {"apiGroups": [""], "apiVersions": ["v1"], "operations": ["UPDATE"], "resources": ["pods/resize"]}
    here = {"matchLabels": {"kubernetes.io/metadata.name": network.namespace}}
    policy = {
        "matchConstraints": {"resourceRules": [rule], "namespaceSelector": here},
        "validations": [{"expression": "false"}],
    }
    binding = {"policyName": "no-resize", "validationActions": ["Deny"]}
    network.kubectl.apply(
        {"apiVersion": "admissionregistration.k8s.io/v1", "kind": kind, "metadata": {"name": "no-resize"}, "spec": spec}
        for kind, spec in (("ValidatingAdmissionPolicy", policy), ("ValidatingAdmissionPolicyBinding", binding))
    )


def three_full_or_roomy(cpu):
    return star(*(oen(f"e{index}", cpu=cpu) for index in range(3)), demands=[demand("d", cpu="2500m", count=3)])


def test_a_new_template_starts_beside_the_old_where_there_is_room(operator, new_network):
    network = new_network(three_full_or_roomy("4500m"))
    pods = pod_uids(network)
    with short_deadline(network):
        network.put([app("web", pod=template("bad-image"))])
        wait_until(lambda: "ImagePullBackOff" in network.condition(APP, "web")["message"], "the pod's reason")
        reconciles(operator, network)
        assert pods < pod_uids(network)
        assert network.status()["demands"]["local"] == 3
    network.put([app("web", pod=template(hostname="fixed"))])
    network.settle()
    workloads_agree(network)
    assert not events(network, "BreakBeforeMake")


def test_on_full_nodes_a_bad_template_costs_one_of_them(operator, new_network):
    network = new_network(three_full_or_roomy("4"))
    with short_deadline(network):
        network.put([app("web", pod=template("bad-image"))])
        wait_until(lambda: network.status(OEN, "e0").get("failures", [{}])[0].get("attempts", 0) > 1, "two failures")
        assert anchors(network) >= {"e1", "e2"}
        elsewhere = [pod for name, pod in network.pods().items() if "e0" not in name]
        assert all("rangr.dev/kwok" not in pod["metadata"]["labels"] for pod in elsewhere)
        assert "web-on-e0" in events(network, "BreakBeforeMake")[0]["message"]
    network.put([app("web", pod=template(hostname="fixed"))])
    network.settle()
    workloads_agree(network)
    assert [pod["spec"].get("hostname") for name, pod in network.pods().items() if "web" in name] == ["fixed"] * 3


def test_a_pod_that_may_not_grow_keeps_running_at_its_size(operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")]))
    pods = pod_uids(network)
    network.kubectl("create", "quota", "small", "--hard=requests.cpu=3")
    wait_until(lambda: "2500m" in network.kubectl("get", "quota"), "the quota to be counted")
    with short_deadline(network, "2s"):
        network.put([batch(demand("d", count=4))])
        network.settle()
        assert network.status()["rejections"] == {"QuotaExceeded": 3}
        assert (network.status()["demands"]["local"], pod_uids(network)) == (1, pods)


def test_paused_statuses_keep_to_what_runs_when_demands_change(operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")]))
    network.patch(NETWORK, "default", {"paused": True})
    network.settle()
    network.delete(BATCH, "batch")
    pending = wait_until(lambda: network.status().get("pending"), "the pending plan")
    assert pending["workloads"] == ["stop upf-e0", "stop web-on-e0"]
    assert (network.status()["profit"], network.workload_mismatch()) == (-10, None)


def test_paused_reports_what_would_change_and_touches_nothing(operator, new_network):
    network = new_network(star(oen("e0", cost=1), oen("e1"), demands=[demand("d")]))
    network.patch(NETWORK, "default", {"paused": True})
    network.settle()
    deployments, profit = network.deployments(), network.status()["profit"]
    network.patch(OEN, "e0", {"unschedulable": True})
    network.put([batch(demand("new"), name="more")])
    pending = wait_until(lambda: network.status(BATCH, "more") and network.status().get("pending"), "the pending plan")
    reconciles(operator, network)
    assert (pending["profit"], pending["changes"]["moved"], pending["changes"]["admitted"]) == (190, 1, 1)
    assert "stop upf-e0" in pending["workloads"]
    assert network.deployments() == deployments
    assert (network.status()["profit"], network.status()["rejections"], anchors(network)) == (
        profit,
        {"Paused": 1},
        {"e0", None},
    )
    assert network.condition()["reason"] == "Paused"
    network.patch(NETWORK, "default", {"paused": False})
    network.settle()
    assert (network.status()["profit"], "pending" in network.status()) == (190, False)


def test_refinement_follows_the_heuristic_and_gives_way_to_a_change(operator, new_network):
    objects = generate(Scenario(size="small", load=30, seed=1))
    objects[0]["spec"] |= {
        "solver": {"algorithm": "rangr", "refine": "10m"},
        "replanning": {"movePenaltyPercent": 0, "dropPenaltyPercent": 0},
    }
    network = new_network(objects)
    first = network.status()["profit"]
    network.patch(NETWORK, "default", {"solver": {"refine": "1s"}})
    wait_until(lambda: network.status()["profit"] > first, "the refined plan", 30)
    network.settle()
    assert network.status()["inputHash"].endswith("+1s")
