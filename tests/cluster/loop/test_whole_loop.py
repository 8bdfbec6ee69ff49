"""kubectl apply, a plan, Deployments, statuses and metrics, on the paper's large network at 200% load."""

import subprocess

import pytest

import rangr
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalPrometheus
from hack.tools.toolbox import installed
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.formats.manifests.loader import from_objects
from rangr.formats.manifests.writer import to_yaml
from rangr.model.resources.kinds import BATCH, LINK, NETWORK, OEN
from tests.cluster.watchers import anchors, events, reconciles, workloads_agree, writes
from tests.networks import batch, demand


@pytest.fixture(scope="module")
def prometheus(cluster, operator):
    process = LocalPrometheus(cluster.folder, [operator.address])
    yield process
    process.stop()


@pytest.fixture(scope="module")
def large(cluster, operator, prometheus):
    network = LiveNetwork(cluster, "large")
    network.manifests = network.on_own_nodes(generate(Scenario(size="large", load=200, seed=1)))
    network.kubectl("apply", "-f", "-", stdin=to_yaml(network.manifests, compact=True))
    network.kubectl("wait", "--for=condition=Ready", "rangr", "--all", "--timeout=60s")
    network.settle()
    yield network
    network.remove()


def test_the_statuses_hold_a_plan_that_rangr_verify_accepts(large, tmp_path):
    (tmp_path / "plan.json").write_text(large.plan().to_json())
    command = [installed("rangr"), "verify", "-f", "-", "--plan", tmp_path / "plan.json"]
    done = subprocess.run(command, input=large.kubectl("get", "rangr", "-o", "yaml"), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_rangr_plan_predicts_the_operator(large):
    predicted, actual = rangr.plan(from_objects(large.manifests)), large.plan()
    assert actual.assignments == predicted.assignments
    assert (actual.profit, actual.upper_bound) == (predicted.profit, predicted.upper_bound)


def test_deployments_and_pods_agree_with_the_plan(large):
    workloads_agree(large)
    owner = large.objects(NETWORK)["default"]["metadata"]["uid"]
    for deployment in large.deployments().values():
        labels = deployment["metadata"]["labels"]
        assert deployment["metadata"]["ownerReferences"][0]["uid"] == owner
        assert labels["app.kubernetes.io/managed-by"] == "rangr"
        assert labels["app.kubernetes.io/component"] == ("edge-app" if "rangr.dev/app" in labels else "upf")
    assert "upf-e0" in large.kubectl("get", "services", "-o", "name")
    assert events(large, "PlanApplied")


def test_prometheus_agrees_with_the_statuses(large, prometheus):
    def scraped(metric, label=None):
        series = prometheus.query(f'{metric}{{network="large"}}')
        return {sample["metric"].get(label): float(sample["value"][1]) for sample in series}

    status = large.status()
    wait_until(lambda: scraped("rangr_network_ready") == {None: 1}, "a scrape")
    assert scraped("rangr_profit") == {None: status["profit"]}
    assert scraped("rangr_profit_upper_bound") == {None: status["upperBound"]}
    assert scraped("rangr_revenue") == {None: status["revenue"]}
    assert scraped("rangr_offload_cost") == {None: status["offloadCost"]}
    assert scraped("rangr_operating_cost") == {None: status["operatingCost"]}
    assert scraped("rangr_demands", "outcome") == {name.title(): number for name, number in status["demands"].items()}
    assert scraped("rangr_upf_replicas", "oen") == {node.name: node.upf_replicas for node in large.plan().nodes}


def test_kubectl_shows_what_matters(large):
    header, row = large.kubectl("get", "enet").splitlines()
    shown = dict(zip(header.split(), row.split(), strict=True))
    assert (float(shown["PROFIT"]), shown["READY"]) == (large.status()["profit"], "True")
    assert "such as 750m" in " ".join(large.kubectl("explain", "dbatch.spec.demands.cpu").split())


def test_at_rest_it_writes_nothing(large, operator):
    reconciles(operator, large, 1)
    before = writes(large)
    reconciles(operator, large, 3)
    assert writes(large) == before != []


def test_a_new_and_an_edited_batch_are_followed(large):
    for count in (1, 3):
        large.put([batch(demand("vip", "b0", "app-0", utility=900, count=count), name="extra")])
        large.settle()
        assert large.status(BATCH, "extra")["demands"]["local"] == count
    workloads_agree(large)


def test_a_deleted_batch_is_followed(large):
    large.put([batch(demand("vip", "b0", "app-0", utility=900), name="extra")])
    large.settle()
    before = large.status()["profit"]
    large.delete(BATCH, "extra")
    large.settle()
    assert large.status()["profit"] < before


def test_an_edited_and_a_deleted_link_are_followed(large, operator):
    name = "bs-b0--switch-s0"
    large.patch(LINK, name, {"bandwidth": "200Mbps"})
    large.settle()
    assert 50 < large.status(LINK, name)["forward"]["utilisationPercent"] <= 100
    large.delete(LINK, name)
    large.settle()
    assert not any("bs/b0" in (entry.path or ()) for entry in large.plan().assignments)
    assert operator.metric("rangr_link_utilisation_ratio", link=name) is None


def test_an_edited_and_a_deleted_oen_are_followed(large, operator):
    large.patch(OEN, "e1", {"cpu": "8"})
    large.settle()
    assert large.status(OEN, "e1")["cpu"]["capacity"] == "8"
    large.delete(OEN, "e1")
    large.settle()
    assert "e1" not in anchors(large)
    assert operator.metric("rangr_upf_replicas", network="large", oen="e1") is None
    workloads_agree(large)


def test_deleting_the_edge_network_removes_workloads_and_metrics(large, operator):
    large.delete(NETWORK, "default")
    wait_until(lambda: not large.deployments() and not large.pods(), "the garbage collector")
    wait_until(lambda: large.condition(OEN, "e0")["reason"] == "NoEdgeNetwork", "the statuses")
    assert large.kubectl("get", "services", "-o", "name") == ""
    assert operator.metric("rangr_profit", network="large") is None
