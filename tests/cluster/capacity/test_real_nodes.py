"""Nodes with other pods and taints, namespaces with quotas and defaults, and kubelets that refuse a resize."""

import time

import pytest

from hack.cluster.processes import wait_until
from rangr.model.resources.kinds import APP, BATCH, NETWORK, OEN
from rangr_operator import plugin
from rangr_operator.reporting.conditions import from_timestamp
from tests.cluster.watchers import (
    anchors,
    daemon_set,
    events,
    messages,
    pod_uids,
    reaches,
    reconciles,
    workloads_agree,
    writes,
)
from tests.networks import PAUSE, QUICKSTART, app, batch, demand, find, oen, read_objects, requesting, star, template

OENS = ("north", "south", "depot")


def headsets_alone(objects, count):
    evening = find(objects, BATCH, "evening")
    evening["spec"]["demands"] = [evening["spec"]["demands"][0] | {"count": count}]
    return evening


def with_agents(network, new_network):
    system = new_network()
    system.kubectl.apply([daemon_set(map(network.node, OENS), "200m")])
    system.kubectl("wait", "daemonset/agent", "--for=jsonpath={.status.numberReady}=3")
    return system


def core(kind, spec):
    return {"apiVersion": "v1", "kind": kind, "metadata": {"name": "rules"}, "spec": spec}


def never_refused(network):
    return not events(network, "FailedScheduling") + events(network, "FailedCreate")


def test_a_daemon_set_takes_its_room_and_gives_it_back(operator, quick_start, new_network):
    network, objects = quick_start()
    find(objects, NETWORK, "default")["spec"]["replanning"] = {"nodeGrace": "2s"}
    system = with_agents(network, new_network)
    network.put(objects)
    reaches(network, 290)
    assert f"north: 50m CPU short (Node {network.node('north')} has room for 1300m)" in messages(network)
    assert (network.status(OEN, "north")["cpuLimit"], never_refused(network)) == ("1300m", True)
    assert {pod["metadata"]["generation"] for pod in network.pods().values()} <= {1, 2}  # no resize was a guess
    pods = pod_uids(network)
    system.kubectl("delete", "daemonset", "agent")
    reaches(network, 344)
    assert pod_uids(network) == pods


def test_a_neighbour_that_leaves_the_plan_its_room_causes_no_write(operator, quick_start, new_network):
    network, objects = quick_start()
    network.put(objects)
    reaches(network, 344)
    reconciles(operator, network, 1)
    before, system = writes(network), new_network()
    system.node = network.node
    system.add_pod("visitor", "north", {"cpu": "100m", "memory": "100Gi"})
    reconciles(operator, network)
    system.kubectl("delete", "pod", "visitor")
    reconciles(operator, network)
    assert writes(network) == before


def test_two_networks_share_a_node(operator, new_network):
    first, second = new_network(star(oen("e0"), demands=[demand("d", count=3)])), new_network()
    second.put(star(oen("e0", nodeName=first.node("e0")), demands=[demand("d", count=6)]))
    reaches(second, 190)
    assert (first.status()["profit"], never_refused(second)) == (290, True)


def test_a_quota_holds_across_oens(operator, quick_start):
    network, objects = quick_start()
    network.kubectl("create", "quota", "small", "--hard=requests.cpu=1000m")
    headsets_alone(objects, 7)
    network.put(objects)
    reaches(network, 90)
    assert messages(network) == {"north: 150m CPU short (quota small has room for 1)"}
    assert operator.metric("rangr_quota_utilisation_ratio", network=network.namespace, quota="small") == 0.95
    network.kubectl("delete", "quota", "small")
    network.kubectl("create", "quota", "few", "--hard=pods=4")
    network.put(body for body in read_objects(QUICKSTART) if body["kind"] == BATCH.name)
    reaches(network, 316)
    assert (len(network.pods()), never_refused(network)) == (4, True)


def test_under_the_static_cpu_policy_a_guaranteed_pod_is_replaced_new_before_old(operator, quick_start, record):
    network, objects = quick_start(cpu=3, static=["north"])
    find(objects, APP, "ar")["spec"]["template"] = requesting(limits={"cpu": 1, "memory": "64Mi"})
    network.put(objects)
    reaches(network, 344)
    assert 'CPU Manager policy "static"' in network.condition(of="InPlaceResize")["message"]
    history = record(network)
    network.put([headsets_alone(objects, 3)])
    reaches(network, 90)
    workloads_agree(network)
    assert (history.outcomes("headsets")[-1], events(network, "BreakBeforeMake")) == (["north"], [])
    assert not any("WaitingForWorkload" in outcomes for outcomes in history.outcomes("headsets"))


@pytest.mark.parametrize(
    ("limit", "comes_first", "served"), [("default", True, 5), ("default", False, 5), ("max", True, 4)]
)
def test_a_limit_range_of_one_core_never_costs_the_pod(operator, quick_start, limit, comes_first, served):
    network, objects = quick_start()
    rules = [core("LimitRange", {"limits": [{"type": "Container", limit: {"cpu": 1}}]})]
    headsets_alone(objects, 4)
    network.kubectl.apply(rules) if comes_first else None
    network.put(objects)
    reaches(network, 130)
    pods = pod_uids(network)
    network.kubectl.apply(rules)
    network.put([headsets_alone(objects, 5)])
    reaches(network, 40 * served - 30)
    assert pod_uids(network) == pods


def test_a_no_execute_taint_moves_the_demands_and_every_answer_names_it(operator, quick_start, cluster, call):
    network, objects = quick_start()
    network.put(objects)
    reaches(network, 344)
    network.kubectl("taint", "node", network.node("south"), "repair=yes:NoExecute")
    reaches(network, 284, seconds=12)
    assert network.condition(OEN, "south")["message"] == "its UPF cannot start: taint repair=yes is not tolerated"
    network.kubectl("taint", "node", network.node("depot"), "repair=yes:NoExecute")
    reaches(network, 194)
    assert "depot: taint repair=yes is not tolerated" in {
        message.replace("south", "depot") for message in messages(network)
    }
    for command in (["explain", "cranes"], ["advise"], ["diff", "--without=link/north-cloud"]):
        answer = call(plugin.main, f"--kubeconfig={cluster.kubeconfig}", "-n", network.namespace, *command)
        assert "taint repair=yes is not tolerated" in answer.out


def test_a_no_schedule_taint_keeps_what_runs_and_starts_nothing(operator, new_network):
    network = new_network(star(oen("e0"), apps=[app("web"), app("game")], demands=[demand("d")]))
    pods = pod_uids(network)
    network.kubectl("taint", "node", network.node("e0"), "repair=yes:NoSchedule")
    wait_until(lambda: network.status(OEN, "e0").get("excluded"), "the taint to be seen")
    network.put([batch(demand("d", count=2), demand("g", app="game"))])
    reaches(network, 190)
    assert (pod_uids(network), network.status()["rejections"]) == (pods, {"NodeNotEligible": 1})


def test_selectors_and_devices_decide_where_an_app_runs_and_diff_names_what_is_short(
    operator, new_network, cluster, call, save
):
    network = new_network()
    cluster.add_nodes(
        {network.node("plain"): 8, network.node("gpu"): {"cpu": 8, "nvidia.com/gpu": 1, "hugepages-1Gi": "2Gi"}}
    )
    cluster.add_nodes({network.node("ssd"): 8}, {"disk": "ssd"})
    apps = [
        app("render", pod=requesting(limits={"nvidia.com/gpu": 1})),
        app("cache", pod=template(nodeSelector={"disk": "ssd"})),
    ]
    oens = [
        oen(name, cost=cost, nodeName=network.node(name)) for name, cost in (("plain", 0), ("gpu", 10), ("ssd", 10))
    ]
    network.put(star(*oens, apps=apps, demands=[demand("r", app="render"), demand("c", app="cache")]))
    reaches(network, 180)
    assert (anchors(network), never_refused(network)) == ({"gpu", "ssd"}, True)
    assert network.status(OEN, "gpu")["anchored"] == 1
    huge = app("huge", pod=requesting(limits={"hugepages-1Gi": "4Gi", "memory": "1Gi"}))
    change = save([huge, batch(demand("h", app="huge"), name="more")])
    answer = call(plugin.main, f"--kubeconfig={cluster.kubeconfig}", "-n", network.namespace, "diff", "-f", change)
    assert "gpu: 2Gi hugepages-1Gi short" in answer.out


def test_overhead_defaults_and_what_admission_injects_are_counted(operator, new_network):
    network = new_network()
    name, here = network.namespace, {"matchLabels": {"kubernetes.io/metadata.name": network.namespace}}
    sidecar = 'Object.spec.containers{name: "mesh", image: "mesh"}'
    rule = {"apiGroups": [""], "apiVersions": ["v1"], "operations": ["CREATE"], "resources": ["pods"]}
    policy = {
        "matchConstraints": {"resourceRules": [rule], "namespaceSelector": here},
        "reinvocationPolicy": "Never",
        "mutations": [
            {
                "patchType": "ApplyConfiguration",
                "applyConfiguration": {"expression": f"Object{{spec: Object.spec{{containers: [{sidecar}]}}}}"},
            }
        ],
    }
    admission = {"apiVersion": "admissionregistration.k8s.io/v1", "metadata": {"name": name}}
    network.kubectl.apply(
        [
            admission | {"kind": "MutatingAdmissionPolicy", "spec": policy},
            admission | {"kind": "MutatingAdmissionPolicyBinding", "spec": {"policyName": name}},
            {
                "apiVersion": "node.k8s.io/v1",
                "kind": "RuntimeClass",
                "metadata": {"name": name},
                "handler": "kata",
                "overhead": {"podFixed": {"cpu": 1}},
            },
            core("LimitRange", {"limits": [{"type": "Container", "defaultRequest": {"cpu": "600m"}}]}),
        ]
    )
    wait_until(
        lambda: "mesh" in network.kubectl("run", "probe", "--image=x", "--dry-run=server", "-o", "yaml"), "the policy"
    )
    network.put(
        network.on_own_nodes(
            star(oen("e0"), apps=[app("web", pod=template(runtimeClassName=name))], demands=[demand("d", count=9)])
        )
    )
    reaches(network, 390)
    assert network.status(OEN, "e0")["cpu"]["used"] == "7700m"
    assert network.status(APP, "web")["footprint"]["cpu"]["perPod"] == "1600m"


def test_a_demand_waits_while_its_cpu_is_deferred_even_after_it_shrinks(operator, new_network, kubelets, record):
    network = new_network()
    kubelets.add(network.node("e0"), {"cpu": 8})
    network.put(star(oen("e0", nodeName=network.node("e0")), demands=[demand("d")], replanning={"nodeGrace": "1h"}))
    reaches(network, 90)
    history, kubelets.unseen_cpu = record(network), 5000
    for cpu in (4, 2):
        network.put([batch(demand("d"), demand("late", cpu=cpu))])
        wait_until(
            lambda cpu=cpu: any(f"{1500 + 1000 * cpu}m" in str(pod["spec"]) for pod in network.pods().values()),
            "a resize",
        )
    reaches(network, 90)
    assert history.outcomes("late") == [["WaitingForWorkload"], ["InsufficientCPU"]]
    assert history.outcomes("d") == [["e0"]]


def test_an_app_that_cannot_be_resized_is_drained_without_a_restart(operator, new_network):
    pod = requesting({"requests": {"cpu": "200m"}})
    pod["spec"]["containers"][0]["resizePolicy"] = [{"resourceName": "cpu", "restartPolicy": "RestartContainer"}]
    pod["spec"]["initContainers"] = [
        {"name": "log", "image": PAUSE, "restartPolicy": "Always", "resources": {"requests": {"cpu": "100m"}}}
    ]
    network = new_network(
        star(oen("e0", cost=1), oen("e1"), apps=[app("web", pod=pod)], demands=[demand("d", count=2)])
    )
    before, pods = network.deployments()["web-on-e0"]["spec"]["template"], pod_uids(network)
    network.kubectl("label", "node", network.node("e1"), "rangr.dev/real=absent")  # no pod starts there
    network.patch(OEN, "e0", {"unschedulable": True})
    wait_until(lambda: "web-on-e1" in network.deployments(), "the new Deployment")
    reconciles(operator, network)
    assert (network.deployments()["web-on-e0"]["spec"]["template"], anchors(network)) == (before, {"e0"})
    assert pods < pod_uids(network)


def test_a_sidecar_as_large_as_the_oen_is_counted(operator, new_network):
    apps = [app("web", pod=requesting({"requests": {"cpu": 3}}))]
    network = new_network(star(oen("e0", cpu=3), apps=apps, demands=[demand("d")]))
    assert (network.status()["rejections"], network.pods()) == ({"InsufficientCPU": 1}, {})


@pytest.mark.parametrize("ports", [[], [{"containerPort": 2152, "protocol": "UDP"}]])
def test_a_upf_on_the_hosts_network_gets_its_new_image(operator, new_network, ports):
    def upf(image):
        return {"template": template(hostNetwork=True, containers=[{"name": "upf", "image": image, "ports": ports}])}

    network = new_network(star(oen("e0"), upf=upf("one"), demands=[demand("d")]))
    network.patch(NETWORK, "default", {"upf": upf("two")})
    reaches(network, 90)
    assert [pod["spec"]["containers"][0]["image"] for name, pod in network.pods().items() if "upf" in name] == ["two"]
    assert network.deployments()["upf-e0"]["spec"]["strategy"]["rollingUpdate"]["maxSurge"] == 0


@pytest.mark.parametrize(("cpu", "fewest"), [("4", 1), ("2500m", 0)])
def test_a_restart_has_the_new_pod_ready_first_where_there_is_room(operator, new_network, record, cpu, fewest):
    network = new_network(star(oen("e0", cpu=cpu), upf={"template": template("slow")}, demands=[demand("d")]))
    history, pods = record(network), pod_uids(network)
    network.kubectl("rollout", "restart", "deployment/upf-e0")
    network.kubectl("rollout", "status", "deployment/upf-e0", "--timeout=30s")
    reaches(network, 90)
    assert (history.fewest_ready(("e0", None)), len(pods - pod_uids(network))) == (fewest, 1)


def test_a_node_that_flaps_is_held_off_for_longer_each_time(operator, new_network):
    network = new_network(
        star(oen("e0"), oen("e1", cpu=1), oen("e2", cpu=1), demands=[demand("d")], replanning={"nodeGrace": "1s"})
    )
    for failures in (1, 2, 3):
        network.set_node_ready("e0", False)
        wait_until(lambda: network.condition(OEN, "e0")["reason"] == "NodeNotReady", "the failure")
        network.set_node_ready("e0", True)
        wait_until(lambda: network.condition(OEN, "e0")["reason"] == "NodeRecovering", "the return")
        assert network.status(OEN, "e0")["nodeFailures"] == failures
    status = network.status(OEN, "e0")
    assert from_timestamp(status["nodeUsableAt"]) > time.time() + 3
    assert anchors(network) == {None}
    reaches(network, 90)
