"""Two replicas, and the Lease that only one of them holds."""

from hack.cluster.controlplane import OPERATOR_NAMESPACE
from hack.cluster.processes import wait_until
from hack.cluster.services import fetch
from rangr_operator.kube.api import LEASES
from rangr_operator.runtime.app import lease_name
from tests.cluster.watchers import follows, writes
from tests.networks import batch, demand, oen, star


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
    assert [body["status"] for body in nobodys.everything()] == [{"observedGeneration": -1}] * 8
