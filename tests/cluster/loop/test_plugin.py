"""`kubectl rangr` against a live network."""

import json
import os
import shlex
import subprocess

import pytest

from hack.cluster.processes import wait_until
from hack.tools.toolbox import installed
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.model.plans import Plan
from rangr.model.resources.kinds import BATCH, OEN
from rangr_operator import plugin
from rangr_operator.kube.api import NODES
from tests.networks import QUICKSTART, batch, demand, find, oen, read_objects, star


@pytest.fixture
def ask(call, cluster):
    def run(network, *arguments, kubeconfig=cluster.kubeconfig):
        return call(plugin.main, f"--kubeconfig={kubeconfig}", *arguments, "-n", network.namespace)

    return run


def test_kubectl_finds_the_plugin_and_its_status_is_the_operators(cluster, operator, new_network):
    network = new_network(read_objects(QUICKSTART))
    environment = os.environ | {"PATH": str(installed("")), "KUBECONFIG": str(cluster.kubeconfig)}
    command = [installed("kubectl"), "rangr", "status", "--context", "rangr", "-n", network.namespace, "-o", "json"]
    answer, status = (
        json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout),
        network.status(),
    )
    shared = ("profit", "upperBound", "gapPercent", "demands", "rejections")
    assert [answer[name] for name in shared] == [status[name] for name in shared]


def test_the_command_that_explain_prints_admits_the_demand(operator, new_network, ask, tmp_path):
    elsewhere = os.environ | {"KUBECONFIG": str(tmp_path / "absent"), "HOME": str(tmp_path)}
    network = new_network(read_objects(QUICKSTART))
    network.api.request(
        "PATCH",
        NODES.path(None, network.node("north"), "status"),
        {"status": {"allocatable": {"cpu": "4"}}},
        "application/merge-patch+json",
    )
    for name, local in (("headsets", 10), ("drone", 11)):
        for edit in json.loads(ask(network, "explain", f"evening/{name}", "-o", "json").out)["smallestChange"]["edits"]:
            subprocess.run([installed("kubectl"), *shlex.split(edit["command"])[1:]], env=elsewhere, check=True)
        network.settle()
        assert network.status()["demands"]["local"] == local


def test_that_command_keeps_the_context_and_patches_no_other_demand(operator, new_network, ask):
    network = new_network(star(oen("e0"), demands=[demand("hasty", latency="1us"), demand("other")]))
    answer = json.loads(ask(network, "explain", "hasty", "--context=rangr", "-o", "json").out)
    words = shlex.split(answer["smallestChange"]["edits"][0]["command"])[1:]
    network.put([batch(demand("other"), demand("hasty", latency="1us"))])
    assert ("--context=rangr" in words, network.kubectl.attempt(*words).returncode) == (True, 1)


def test_diff_writes_nothing_and_predicts_the_operator(operator, new_network, ask, save):
    objects = generate(Scenario("thin", "medium", 150, seed=1))
    network = new_network(objects)
    grown = find(objects, OEN, "e0")
    grown["spec"]["cpu"] = "48"  # more than its Node has
    for change in (
        [find(generate(Scenario("thin", "medium", 190, seed=1)), BATCH, "batch-0")],
        [grown, oen("nowhere")],
    ):
        before = network.everything()
        done = ask(network, "diff", "-f", save(change), "-o", "json")
        assert (done.status, network.everything()) == (1, before)
        predicted = Plan.model_validate(json.loads(done.out)["plan"])
        network.put(change)
        network.settle()
        actual = network.plan()
        assert (actual.assignments, actual.nodes, actual.profit) == (
            predicted.assignments,
            predicted.nodes,
            predicted.profit,
        )
        assert ask(network, "diff", "-f", save(change)).status == 0


def test_diff_without_an_oen_predicts_its_failure(operator, new_network, ask):
    network = new_network(read_objects(QUICKSTART))
    predicted = json.loads(ask(network, "diff", "--without", "oen/south", "-o", "json").out)["plan"]
    network.api.request("DELETE", NODES.path(None, network.node("south")))
    wait_until(lambda: not network.status(OEN, "south")["active"], "the failure to be followed")
    network.settle()
    assert network.plan().assignments == Plan.model_validate(predicted).assignments


def test_diff_of_a_whole_network_in_an_empty_namespace(operator, new_network, ask, save):
    network = new_network()
    objects = network.on_own_nodes(star(oen("e0"), demands=[demand("d")]))
    assert "has no EdgeNetwork" in ask(network, "status").err
    assert "0 -> 90 (+90)" in ask(network, "diff", "-f", save(objects)).out


def test_a_viewer_may_use_every_command(cluster, operator, new_network, ask, save, tmp_path):
    network = new_network(star(oen("e0"), demands=[demand("d", count=9)]))
    network.kubectl(
        "create", "rolebinding", "look", "--clusterrole=rangr-viewer", f"--serviceaccount={network.namespace}:default"
    )
    viewer = cluster.write_kubeconfig(tmp_path / "viewer", network.kubectl("create", "token", "default").strip())
    commands = (["status"], ["explain", "d"], ["advise"], ["diff", "-f", save([batch(demand("d"))])])
    answers = [ask(network, *command, kubeconfig=viewer) for command in commands]
    assert [answer.status for answer in answers] == [0, 0, 0, 1]
    assert "may not list Nodes" in answers[-1].err
    assert "forbidden" in ask(new_network(), "status", kubeconfig=viewer).err
