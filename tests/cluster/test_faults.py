"""Two replicas, and an API server that misbehaves."""

import pytest

from hack.controlplane import OPERATOR_NAMESPACE, ControlPlane
from hack.live import LiveNetwork
from hack.processes import wait_until
from hack.proxy import FaultProxy
from hack.services import LocalOperator
from hack.soak import Soak
from rangr.resources.kinds import BATCH, NETWORK
from rangr.scenarios.generator import Scenario, generate
from rangr_operator.app import lease_name
from rangr_operator.kube.api import LEASES
from tests.cluster.watchers import anchors, pod_uids, writes
from tests.networks import batch, demand, oen, star


@pytest.fixture
def launch(cluster, request):
    """Starts an operator for some namespaces, behind a proxy of its own."""
    started = []

    def start(*networks):
        proxy, flags = FaultProxy(cluster), [f"--namespace={each.namespace}" for each in networks]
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


def test_the_lease_is_given_up_even_after_a_failed_renewal(launch, network):
    leader = launch(network)
    network.settle()
    leader.proxy.error_path, leader.proxy.errors = "/leases", (503,)
    wait_until(lambda: "HTTP 503" in leader.log.read_text(), "a renewal to fail", pause=0.02)
    leader.proxy.errors = ()
    leader.shut_down()
    lease = network.cluster.api.get(LEASES.path(OPERATOR_NAMESPACE, lease_name([network.namespace])))
    assert not lease["spec"].get("holderIdentity")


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
    assert nobodys.status() == {}


def test_an_incomplete_read_removes_nothing_and_a_condition_says_why(launch, network):
    operator = launch(network)
    network.settle()
    pods = pod_uids(network)
    operator.proxy.error_path, operator.proxy.errors = "/links", (500,)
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
        assert soak.run(faults=11, seconds=300) == []
    assert len(soak.faults) == 11
    assert soak.history.plans_checked > 3
