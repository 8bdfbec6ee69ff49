"""countsFrom against a real Prometheus."""

import json
import signal

import pytest
from prometheus_client import CollectorRegistry, Gauge, start_http_server

from hack.cluster.processes import free_port, wait_until
from hack.cluster.services import LocalPrometheus
from rangr.model.resources.kinds import BATCH, KINDS, OEN
from rangr_operator import plugin
from rangr_operator.reporting.conditions import MEASURED
from tests.cluster.watchers import reaches, writes
from tests.networks import demand, measured, oen, star


@pytest.fixture
def sessions():
    registry = CollectorRegistry()
    gauge, port = Gauge("edge_sessions", "", ["baseStation", "app"], registry=registry), free_port()
    server, _ = start_http_server(port, "127.0.0.1", registry)
    gauge.address = f"127.0.0.1:{port}"
    yield gauge
    server.shutdown()
    server.server_close()


@pytest.fixture
def prometheus(tmp_path, sessions):
    sessions.labels("b", "web").set(4)
    process = LocalPrometheus(tmp_path, [sessions.address])
    yield process
    process.stop()


def measured_network(new_network, **source):
    objects = star(oen("e0", cpu=20), demands=[demand("d", count=2)])
    objects[-1] = measured(objects[-1], "sum by (baseStation, app) (edge_sessions)", interval="1s", **source)
    return new_network(objects, settle=False)


def told(network, reason):
    wait_until(lambda: network.condition(BATCH, "batch", MEASURED).get("reason") == reason, reason)


def test_counts_follow_the_query_and_everyone_agrees_on_them(
    new_network, launch, prometheus, sessions, cli, call, save
):
    network = measured_network(new_network, holdDown="1h")
    operator = launch(network, metrics=prometheus.url)
    reaches(network, 490)
    sessions.labels("b", "web").set(10)
    reaches(network, 1090)
    before = writes(network)
    sessions.labels("b", "web").set(7)
    wait_until(lambda: operator.metric("rangr_measured_sessions") == 7, "the lower value")
    operator.shut_down()
    operator.launch()
    wait_until(lambda: operator.metric("rangr_measured_sessions") == 7 and operator.metric("rangr_profit"), "a pass")
    assert writes(network) == before
    stored = network.objects(BATCH)["batch"]
    assert (stored["metadata"]["generation"], stored["status"]["counts"]) == (1, {"d": 11})
    saved = save(network.kubectl("get", ",".join(kind.plural for kind in KINDS.values()), "-o", "yaml"))
    assert json.loads(cli("plan", "-f", saved, "-o", "json").out)["inputHash"] == network.status()["inputHash"]
    here = ["-n", network.namespace, "--kubeconfig", network.cluster.kubeconfig]
    assert "11 x web" in call(plugin.main, "explain", "d", *here).out
    unedited = save([{name: value for name, value in stored.items() if name != "status"}])
    assert call(plugin.main, "diff", "-f", unedited, *here).out == "Nothing would change.\n"
    sessions.labels("b", "web").set(0)
    network.patch(BATCH, "batch", {"countsFrom": {"holdDown": "1s"}})
    reaches(network, 190)


def test_faults_keep_the_counts_and_a_silent_prometheus_delays_nothing(new_network, launch, prometheus, sessions):
    network = measured_network(new_network, holdDown="0s")
    operator = launch(network, metrics=prometheus.url)
    reaches(network, 490)
    sessions.labels("elsewhere", "web").set(1)
    told(network, "UnmatchedSeries")
    assert network.status(BATCH, "batch")["unmatchedSeries"] == ['{app="web", baseStation="elsewhere"}']
    faults = {"edge_sessions * NaN": "BadValue", "absent_metric": "NoData", "edge_sessions * 1e15": "BadValue"}
    for query, reason in (faults | {"sum(": "QueryFailed", "vector(1)": "NoMatch", "7": "QueryFailed"}).items():
        network.patch(BATCH, "batch", {"countsFrom": {"query": query}})
        told(network, reason)
        assert (network.status(BATCH, "batch")["counts"], operator.metric("rangr_counts_stale")) == ({"d": 5}, 1)
    prometheus.send(signal.SIGSTOP)
    network.patch(BATCH, "batch", {"countsFrom": {"query": "edge_sessions", "interval": "30s"}})
    network.patch(OEN, "e0", {"operatingCost": 20})
    reaches(network, 480)
    assert network.condition(BATCH, "batch", MEASURED)["reason"] == "QueryFailed"
    prometheus.stop()
    told(network, "PrometheusUnreachable")
    assert network.status()["profit"] == 480
