"""Workloads that have lost their owner are taken over as they run."""

import json
import signal
import time

import pytest

from hack.cluster.processes import Process, wait_until
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.model.resources.kinds import APP, BATCH, NETWORK, OEN
from rangr_operator.kube.api import DEPLOYMENTS, REPLICA_SETS
from tests.cluster.watchers import events, pod_uids, reaches, reconciles, workloads_agree
from tests.networks import QUICKSTART, app, batch, demand, oen, read_objects, star, template


def orphan(network):
    network.kubectl("delete", "edgenetwork/default", "--cascade=orphan")
    assert not any(body["metadata"].get("ownerReferences") for body in network.deployments().values())


def test_after_deleting_the_network_alone_and_applying_it_again(operator, new_network):
    objects = read_objects(QUICKSTART)
    network = new_network(objects)
    pods = pod_uids(network)
    orphan(network)
    network.put(objects)
    reaches(network, 344)
    assert (pod_uids(network), len(events(network, "Adopted")) >= len(network.deployments())) == (pods, True)
    network.delete(NETWORK, "default")
    wait_until(lambda: not network.deployments(), "the workloads to go with their new owner")


def test_a_backup_by_kubectl_comes_back_and_can_be_edited(operator, new_network):
    objects = read_objects(QUICKSTART)
    network = new_network(objects)
    network.kubectl("api-resources")  # kubectl may have cached the kinds from before the CRDs came
    pods, backup = pod_uids(network), network.kubectl("get", "rangr", "-o", "yaml")
    orphan(network)
    network.remove()
    network.kubectl("create", "-f", "-", stdin=backup)
    reaches(network, 344)
    assert pod_uids(network) == pods
    objects[0]["metadata"]["labels"] = {"edited": "yes"}
    assert "configured" in network.kubectl("apply", "-f", "-", stdin=json.dumps(objects[0]))


def test_after_a_restore_of_a_network_whose_plan_has_a_history(operator, new_network):
    network = new_network(generate(Scenario("mixed", "medium", 220, seed=4)))
    network.put(body for body in generate(Scenario("mixed", "medium", 90, seed=4)) if body["kind"] == BATCH.name)
    network.settle()
    workloads_agree(network)
    pods, profit = pod_uids(network), network.status()["profit"]
    network.restore()
    network.settle()
    assert (pods <= pod_uids(network), network.status()["profit"] >= 0.99 * profit) == (True, True)


@pytest.mark.parametrize("late", [OEN, BATCH, APP])
def test_a_slow_restore_stops_nothing(operator, new_network, late):
    objects = star(oen("e0"), demands=[demand("d", count=2)])
    network = new_network(objects)
    pods = pod_uids(network)
    orphan(network)
    network.remove()
    network.put(body for body in objects if body["kind"] != late.name)
    wait_until(lambda: network.condition().get("reason") == "Restoring", "the condition")
    network.put(objects)
    reaches(network, 190)
    assert pod_uids(network) == pods


def test_what_the_restored_objects_have_no_use_for_goes_in_the_end(operator, new_network):
    objects = star(oen("e0"), demands=[demand("d")], replanning={"nodeGrace": "1s"})
    network = new_network(objects)
    orphan(network)
    network.delete(BATCH, "batch")
    network.put(objects[:1])
    wait_until(lambda: not network.deployments(), "the workloads to go")


def test_a_deployment_that_another_tool_has_restored_follows_its_template_again(operator, new_network):
    objects = star(oen("e0"), apps=[app("web", pod=template(hostname="old"))], demands=[demand("d")])
    network = new_network(objects)
    orphan(network)
    saved = json.loads(network.kubectl("get", "deployment/web-on-e0", "-o", "json"))
    network.kubectl("delete", "deployment/web-on-e0")
    saved["metadata"] = {name: saved["metadata"][name] for name in ("name", "labels", "annotations")}
    network.kubectl("create", "-f", "-", stdin=json.dumps(saved))
    network.kubectl("rollout", "status", "deployment/web-on-e0")
    pods = pod_uids(network)
    objects[0]["spec"]["replanning"] = {"nodeGrace": "1s"}
    network.put(objects)
    reaches(network, 90)
    assert pod_uids(network) == pods
    network.put([app("web")])
    wait_until(lambda: "hostname" not in network.deployments()["web-on-e0"]["spec"]["template"]["spec"], "the edit")


def test_what_has_a_living_owner_is_not_adopted(operator, new_network):
    objects = star(oen("e0"), demands=[demand("d")])
    network = new_network(objects)
    orphan(network)
    uid = network.kubectl("create", "configmap", "keeper", "-o", "jsonpath={.metadata.uid}")
    owner = {"apiVersion": "v1", "kind": "ConfigMap", "name": "keeper", "uid": uid}
    network.kubectl("patch", "deployment/web-on-e0", "-p", json.dumps({"metadata": {"ownerReferences": [owner]}}))
    before = network.deployments()["web-on-e0"]
    objects[0]["spec"]["replanning"] = {"nodeGrace": "1s"}
    network.put(objects)
    wait_until(lambda: "NameTaken" in network.condition(OEN, "e0").get("message", ""), "the refusal")
    assert network.deployments()["web-on-e0"] == before


def test_a_replica_set_that_kubernetes_leaves_behind_is_removed(cluster, operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")], replanning={"nodeGrace": "1s"}))
    path, controllers = REPLICA_SETS.path(network.namespace), Process(cluster.folder, "kube-controller-manager")
    reconciles(operator, network)
    own = next(body for body in network.api.list(path) if body["metadata"]["name"].startswith("web"))
    annotations = {name: value for name, value in own["metadata"]["annotations"].items() if "spec-hash" not in name}
    strangers = {"name": "web-on-e0-theirs", "labels": own["metadata"]["labels"], "annotations": annotations}
    controllers.send(signal.SIGSTOP)
    try:
        network.api.request("POST", path, {"metadata": strangers, "spec": own["spec"] | {"replicas": 0}})
        network.api.request("DELETE", DEPLOYMENTS.path(network.namespace, "web-on-e0"))
        wait_until(lambda: network.api.get(f"{path}/{own['metadata']['name']}") is None, "it to go")
        assert sorted(body["metadata"]["name"][:6] for body in network.api.list(path)) == ["upf-e0", "web-on"]
    finally:
        controllers.send(signal.SIGCONT)


def test_a_pod_that_outlives_its_deployment_is_not_taken_for_the_next_ones(cluster, operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")], replanning={"nodeGrace": "1s"}))
    path, controllers = REPLICA_SETS.path(network.namespace), Process(cluster.folder, "kube-controller-manager")
    workloads_agree(network)
    name, old = next((name, pod) for name, pod in network.pods().items() if name.startswith("web-"))
    time.sleep(1)  # times of creation are in whole seconds
    controllers.send(signal.SIGSTOP)
    try:
        network.api.request("DELETE", f"{path}/{old['metadata']['ownerReferences'][0]['name']}")
        network.api.request("DELETE", DEPLOYMENTS.path(network.namespace, "web-on-e0"))
        wait_until(lambda: "web-on-e0" in network.deployments(), "the next Deployment")
        network.put([batch(demand("d", count=2))])
        reconciles(operator, network)
        assert network.pods()[name]["spec"] == old["spec"]
        wait_until(lambda: events(network, "PodLeftBehind"), "the warning")
        reconciles(operator, network)
        (warning,) = events(network, "PodLeftBehind")
        assert name in warning["message"]
    finally:
        controllers.send(signal.SIGCONT)
    reaches(network, 190)
    workloads_agree(network)


def test_pods_stay_their_deployments_when_it_is_made_anew_over_them(operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")]))
    workloads_agree(network)
    pods = pod_uids(network)
    time.sleep(1)
    network.kubectl("delete", "deployment/web-on-e0", "--cascade=orphan")
    network.put([batch(demand("d", count=2))])
    reaches(network, 190)
    workloads_agree(network)
    assert pod_uids(network) == pods


def test_another_writer_gets_one_event_and_a_restart_none(operator, new_network):
    network = new_network(star(oen("e0"), demands=[demand("d")]))
    network.kubectl("rollout", "restart", "deployment/upf-e0")
    for _ in range(2):
        network.kubectl("patch", "deployment/web-on-e0", "--field-manager=scaler", "-p", '{"spec":{"replicas":3}}')
        wait_until(lambda: network.deployments()["web-on-e0"]["spec"]["replicas"] == 1, "the repair")
    reconciles(operator, network)
    told = {event["involvedObject"]["kind"]: event["message"] for event in events(network, "OtherWriter")}
    assert (len(events(network, "OtherWriter")), told.keys()) == (2, {"Deployment", "EdgeNetwork"})
    assert told["Deployment"].startswith("scaler has written the spec of Deployment web-on-e0")
