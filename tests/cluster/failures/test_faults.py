"""Two replicas, and an API server that misbehaves."""

import itertools
import os
import signal
from pathlib import Path

import pytest

from hack.cluster.controlplane import OPERATOR_NAMESPACE, ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalOperator, fetch
from hack.fakes.proxy import FaultProxy
from hack.soak.__main__ import Soak
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.model.resources.kinds import BATCH, NETWORK
from rangr_operator.kube.api import LEASES
from rangr_operator.runtime.app import lease_name
from tests.cluster.watchers import anchors, pod_uids, writes
from tests.networks import batch, demand, oen, star


@pytest.fixture
def launch(cluster, request):
    """Starts an operator for some namespaces, behind a proxy of its own."""
    started = []

    def start(*networks, flags=()):
        proxy, flags = FaultProxy(cluster), [*flags, *(f"--namespace={each.namespace}" for each in networks)]
        operator = LocalOperator(cluster, f"{request.node.originalname}-{len(started)}", flags, proxy.port)
        operator.proxy = proxy
        started.append(operator)
        operator.launch()
        return operator

    yield start
    for operator in started:
        operator.stop()
        operator.proxy.close()
        assert "Traceback" not in operator.log.read_text()


@pytest.fixture
def network(new_network):
    return new_network(star(oen("e0"), demands=[demand("d")]), settle=False)


def follows(network, count):
    network.put([batch(demand("d", count=count))])
    network.settle()
    return network.status()["demands"]["local"] == count


def test_only_the_leader_acts_and_the_other_takes_over(launch, network):
    first, second = launch(network), launch(network)
    network.settle()
    assert (first.leads, second.leads) == (True, False)
    assert (first.metric("rangr_profit"), second.metric("rangr_profit")) == (90, None)
    first.shut_down()
    wait_until(lambda: second.leads, "a handover, which need not wait for the Lease to run out", 3)
    assert follows(network, 2)
    first.launch()
    second.stop()
    wait_until(lambda: first.leads, "a takeover", 10)
    assert follows(network, 3)


def test_a_standby_has_no_thread_for_a_network_and_the_leaders_go_with_the_namespace(cluster, launch, new_network):
    networks = [new_network() for _ in range(6)]
    leader, standby = launch(*networks), launch(*networks)
    for network in networks:
        network.put(network.on_own_nodes(star(oen("e0"), demands=[demand("d")])))
    for network in networks:
        network.settle()
    busy = leader.threads
    assert standby.threads < busy - 4
    for network in networks:
        cluster.api.request("DELETE", f"/api/v1/namespaces/{network.namespace}")
    wait_until(lambda: 'network="' not in fetch(f"http://{leader.address}/metrics")[1], "the series to go", 90)
    wait_until(lambda: leader.threads < busy - 4, "the threads to end")


def test_an_edit_lists_none_of_its_own_objects_and_a_deletion_that_no_watch_told_of_is_found(cluster, launch, network):
    operator = launch(network, flags=["--resync=8s"])
    network.settle()
    operator.proxy.error_path, operator.proxy.errors = "/operatoredgenodes?", (500,)
    assert follows(network, 2)
    assert operator.metric("rangr_errors_total") == 0
    operator.proxy.errors, operator.proxy.deaf = (), True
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
    pods, operator.proxy.knows_no_rights = pod_uids(network), True
    network.put([batch(demand("d", count=2))])
    wait_until(lambda: "cannot patch" in operator.log.read_text() or pod_uids(network) != pods, "the refusal")
    operator.proxy.knows_no_rights = False
    network.settle()
    assert (network.status()["demands"]["local"], pod_uids(network)) == (2, pods)


def lease_holder(network):
    lease = network.api.get(LEASES.path(OPERATOR_NAMESPACE, lease_name([network.namespace])))
    return lease["spec"].get("holderIdentity")


def test_the_lease_is_given_up_even_after_a_failed_renewal(launch, network):
    leader = launch(network)
    network.settle()
    leader.proxy.error_path, leader.proxy.errors = "/leases", (503,)
    wait_until(lambda: "HTTP 503" in leader.log.read_text(), "a renewal to fail", pause=0.02)
    leader.proxy.errors = ()
    leader.shut_down()
    assert not lease_holder(network)


def test_the_lease_is_given_up_even_if_the_token_has_just_been_rotated(cluster, launch, network):
    leader = launch(network)
    network.settle()
    old = leader.token
    leader.use_token(cluster.operator_token())
    leader.proxy.revoked.add(old)
    leader.shut_down()
    assert not lease_holder(network)


def test_it_ends_whichever_of_its_threads_is_given_the_signal(launch, network):
    operator = launch(network)
    threads = sorted(int(each.name) for each in Path(f"/proc/{operator.pid}/task").iterdir())
    os.kill(next(each for each in threads if each != operator.pid), signal.SIGTERM)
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


def test_a_leader_that_cannot_renew_stops_before_another_starts(launch, network):
    first, second = launch(network), launch(network)
    network.settle()
    first.proxy.error_path, first.proxy.errors = "/leases", (503,)
    wait_until(lambda: not first.leads, "the leader to step down", pause=0.02)
    assert not second.leads
    assert first.metric("rangr_profit") is None
    second.proxy.cut(True)
    before = writes(network)
    network.put([batch(demand("d", count=2))])
    wait_until(lambda: first.probe("readyz") == 503, "it to say that it is not ready")
    assert (writes(network), first.probe("healthz")) == (before, 200)
    second.proxy.cut(False)
    network.settle()


def test_shards_have_a_lease_each_and_keep_to_their_namespaces(cluster, launch, new_network):
    one, two, nobodys = (new_network(star(oen("e0"), demands=[demand("d")]), settle=False) for _ in range(3))
    shards = {network: launch(network) for network in (one, two)}
    for network, shard in shards.items():
        network.settle()
        assert shard.metric("rangr_profit") == shard.metric("rangr_profit", network=network.namespace) == 90
        assert cluster.api.get(LEASES.path("rangr-system", lease_name([network.namespace])))["spec"]["holderIdentity"]
    assert [each["status"] for each in nobodys.everything()] == [{"observedGeneration": -1}] * 8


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


def test_crds_may_come_after_the_operator_and_the_api_server_may_go_for_longer_than_the_lease(tmp_path):
    with ControlPlane(tmp_path) as cluster:
        cluster.install_rights()
        operator = LocalOperator(cluster)
        operator.launch(wait=False)
        operator.wait_for(lambda: "are not installed" in operator.log.read_text(), "the complaint")
        assert (operator.probe("healthz"), operator.probe("readyz")) == (200, 503)
        cluster.install_crds()
        network = LiveNetwork(cluster, "edge")
        network.put(network.on_own_nodes(star(oen("e0"), demands=[demand("d")])))
        network.settle()
        pods = pod_uids(network)
        cluster.apiserver.stop()
        wait_until(lambda: not operator.leads, "the Lease to lapse")
        assert operator.probe("healthz") == 200
        cluster.start_apiserver()
        assert follows(network, 2)
        assert pod_uids(network) == pods


def test_a_short_soak_with_every_kind_of_fault(tmp_path):
    with ControlPlane(tmp_path) as cluster:
        cluster.install_crds()
        cluster.install_rights()
        soak = Soak(cluster, seed=3)
        assert soak.run(faults=17, seconds=300) == []
    assert len(soak.faults) == 17
    assert soak.history.plans_checked > 3
