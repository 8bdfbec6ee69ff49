"""The operator and a stand-in core, over HTTP/2."""

import json
import time

from hack.cluster.processes import wait_until
from hack.fakes.proxy import FaultProxy
from rangr.model.resources.kinds import KINDS, NETWORK, OEN
from rangr_operator import plugin
from rangr_operator.reporting.conditions import STEERED
from tests.cluster.watchers import pod_uids, reaches
from tests.networks import ROOT, demand, find, oen, read_objects, star, steered


def steered_network(new_network, **steering):
    objects = star(oen("e0"), oen("e1", cost=20), demands=[demand("d", count=2)], replanning={"nodeGrace": "1s"})
    return new_network(steered(objects, **steering), settle=False)


def goes_to(nrf, name):
    wait_until(lambda: nrf.core.smf_for(1, "web") == f"smf-{name}:7777", f"new sessions to go to {name}", 40)


def test_new_sessions_follow_a_drain_while_the_old_workloads_stay_and_the_profiles_go_with_the_network(
    new_network, launch, nrf, call
):
    network = steered_network(new_network, drainTime="1h")
    operator = launch(network, core=nrf.url)
    reaches(network, 190)
    assert (nrf.core.smf_for(1, "web"), nrf.core.smf_for(2, "web")) == ("smf-e0:7777", None)
    old, seen = pod_uids(network), []

    def note():
        smf = nrf.core.smf_for(1, "web") or "nowhere"
        deployments = network.deployments()
        seen.append(
            [
                deployments.get(f"{prefix}-{smf[4:6]}", {}).get("status", {}).get("availableReplicas")
                for prefix in ("upf", "web-on")
            ]
        )

    nrf.core.after_each_request = note
    network.patch(OEN, "e0", {"unschedulable": True})
    reaches(network, 170)
    nrf.core.after_each_request = bool
    assert (nrf.core.smf_for(1, "web"), old < pod_uids(network)) == ("smf-e1:7777", True)
    assert seen and all(replicas == [1, 1] for replicas in seen)
    shown = call(
        plugin.main, "status", "-o", "json", "-n", network.namespace, "--kubeconfig", network.cluster.kubeconfig
    )
    shown = json.loads(shown.out)
    assert (shown["profit"], shown["steering"]["table"][0]["oen"], len(shown["steering"]["draining"])) == (170, "e1", 2)
    assert [operator.metric(f"rangr_{name}") for name in ("steered", "smf_profiles", "draining_workloads")] == [1, 1, 2]
    network.patch(NETWORK, "default", {"steering": {"drainTime": "1s"}})
    reaches(network, 180)
    assert set(network.deployments()) == {"upf-e1", "web-on-e1"}
    network.delete(NETWORK, "default")
    wait_until(
        lambda: any(method == "DELETE" for method, _ in nrf.core.requests[-3:]) and not nrf.core.smf_profiles(), "none"
    )


def test_the_core_follows_through_a_restart_of_the_nrf_and_a_failover_in_the_middle_of_it(new_network, launch, nrf):
    network = steered_network(new_network, drainTime="1s")
    leader = launch(network, core=nrf.url)
    reaches(network, 190)
    launch(network, core=nrf.url)
    nrf.stop()
    network.patch(OEN, "e0", {"unschedulable": True})
    wait_until(lambda: network.condition()["reason"] == "NrfUnreachable", "the outage to be told")
    time.sleep(2)
    assert "upf-e0" in network.deployments()
    leader.shut_down()
    nrf.restart(amf_returns_after=3)
    assert nrf.core.smf_for(1, "web") == "smf-e0:7777"
    reaches(network, 180)
    assert nrf.core.smf_for(1, "web") == "smf-e1:7777"
    nrf.core.restart_amf()
    goes_to(nrf, "e1")


def test_heartbeats_go_on_without_the_api_server(cluster, new_network, launch, nrf):
    network, proxy = steered_network(new_network), FaultProxy(cluster)
    try:
        operator = launch(network, via=proxy.port, core=nrf.url)
        reaches(network, 190)
        proxy.cut(True)
        wait_until(lambda: not operator.leads, "the Lease to lapse")
        nrf.core.requests.clear()
        wait_until(lambda: len(nrf.core.requests) > 7, "heartbeats for longer than their interval")
        assert ({method for method, _ in nrf.core.requests}, len(nrf.core.smf_profiles())) == ({"PATCH"}, 1)
    finally:
        proxy.close()


def test_an_endpoint_that_the_operator_was_not_given_is_named_and_the_workloads_run(new_network, launch, nrf):
    network = steered_network(new_network, nrf="cor")
    launch(network, core=nrf.url)
    wait_until(lambda: network.condition().get("reason") == "UnknownEndpoint", "the condition")
    assert network.condition(of=STEERED)["message"] == (
        "spec.steering.nrf: the operator was not started with --endpoint cor=URL; did you mean core?"
    )
    assert (network.status()["profit"], nrf.core.requests) == (190, [])
    network.patch(NETWORK, "default", {"steering": {"nrf": "core"}})
    goes_to(nrf, "e0")


def test_the_open5gs_example_is_accepted_whole_and_steered(new_network, launch, nrf):
    example = read_objects(ROOT / "examples" / "open5gs")
    network = new_network([body for body in example if body["kind"] in KINDS], settle=False)
    network.kubectl.apply([body for body in example if body["kind"] not in KINDS], "--dry-run=server")
    launch(network, core=nrf.url)
    reaches(network, 90)
    assert {nrf.core.smf_for(tac, "internet") for tac in (1, 2)} == {"smf-north:7777", "smf-south:7777"}
    given = find(example, NETWORK, "default")["spec"]["upf"]["template"]["spec"]
    pod = network.deployments()["upf-north"]["spec"]["template"]
    (container,) = pod["spec"]["containers"]
    assert all(container[field] == given["containers"][0][field] for field in ("args", "securityContext"))
    assert container["resources"]["requests"] == {"cpu": "1", "memory": "256Mi"}
    assert pod["spec"]["initContainers"][0]["args"] == given["initContainers"][0]["args"]
    assert pod["metadata"]["labels"]["rangr.dev/oen"] == "north"
