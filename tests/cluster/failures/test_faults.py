"""One operator, and an API server that misbehaves."""

import itertools
import os
import signal
from pathlib import Path

from hack.cluster.processes import wait_until
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.model.resources.kinds import BATCH, NETWORK
from tests.cluster.watchers import anchors, follows, pod_uids
from tests.networks import batch, demand, oen, star


def test_an_edit_lists_none_of_its_own_objects_and_a_deletion_that_no_watch_told_of_is_found(cluster, launch, network):
    operator = launch(network, flags=["--resync=8s"])
    network.settle()
    operator.proxy.error_path, operator.proxy.errors = "/operatoredgenodes?", (500,)
    assert follows(network, 2)
    assert operator.metric("rangr_errors_total") == 0
    operator.proxy.errors, operator.proxy.drops_events = (), True
    network.delete(BATCH, "batch")
    wait_until(lambda: not network.deployments(), "the workloads to go")


def test_a_failed_node_is_left_during_a_stream_of_edits(launch, new_network):
    objects = star(
        oen("e0", cost=1), oen("e1"), oen("e2", cost=20), demands=[demand("d")], replanning={"nodeGrace": "1s"}
    )
    network, numbers = new_network(objects, settle=False), itertools.count()
    launch(network)
    network.settle()
    network.set_node_ready("e0", False)

    def has_moved():
        network.put([batch(name=f"more-{next(numbers)}") for _ in range(2)])
        return network.status(BATCH, "batch")["assignments"][0].get("anchor") == "e1"

    wait_until(has_moved, "the demand to move", pause=0.03)
    assert network.status(BATCH, "more-0")["observedGeneration"] == 1


def test_a_resize_that_a_starting_server_refuses_is_tried_again_and_no_pod_is_replaced(launch, network):
    operator = launch(network)
    network.settle()
    pods, operator.proxy.is_starting = pod_uids(network), True
    network.put([batch(demand("d", count=2))])
    wait_until(lambda: "cannot patch" in operator.log.read_text() or pod_uids(network) != pods, "the refusal")
    operator.proxy.is_starting = False
    network.settle()
    assert (network.status()["demands"]["local"], pod_uids(network)) == (2, pods)


def test_it_ends_whichever_of_its_threads_is_given_the_signal(launch, network):
    operator = launch(network)
    threads = sorted(int(task.name) for task in Path(f"/proc/{operator.pid}/task").iterdir())
    os.kill(next(thread for thread in threads if thread != operator.pid), signal.SIGTERM)
    wait_until(lambda: operator.pid is None, "it to end")


def test_it_runs_as_a_user_without_a_name(launch, network, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import pwd\npwd.getpwuid = {}.__getitem__\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.delenv(name, raising=False)
    operator = launch(network)
    network.settle()
    assert follows(network, 2)
    assert "The watches ended" not in operator.log.read_text()


def test_an_incomplete_read_removes_nothing_and_a_condition_says_why(launch, network):
    operator = launch(network)
    network.settle()
    pods = pod_uids(network)
    operator.proxy.error_path, operator.proxy.errors = "/demandbatches", (500,)
    network.put([batch(demand("d", count=2))])
    wait_until(lambda: network.condition()["reason"] == "ApiError", "the condition")
    assert (pod_uids(network), anchors(network)) == (pods, {"e0"})
    assert operator.metric("rangr_errors_total", stage="api") > 0
    operator.proxy.errors = ()
    network.settle()


def test_a_network_that_cannot_be_planned_keeps_its_plan_and_a_slow_one_holds_up_no_other(launch, network, new_network):
    objects = generate(Scenario("thin", "large", 200))
    objects[0]["spec"]["solver"] = {"algorithm": "exact", "timeLimit": "1h"}
    slow = new_network(objects, settle=False)
    launch(network, slow)
    network.settle()
    pods = pod_uids(network)
    network.put([batch(demand("d", utility=10**11, count=10**9), name="huge")])
    wait_until(lambda: network.condition()["reason"] == "OverLimit", "the condition")
    assert (pod_uids(network), network.status()["profit"]) == (pods, 90)
    network.delete(BATCH, "huge")
    assert follows(network, 2)
    assert slow.condition()["reason"] == "Planning"
    slow.patch(NETWORK, "default", {"solver": {"algorithm": "rangr"}})
    slow.settle()
