"""Networks that each earlier release's own operator made are taken over as they are."""

from types import SimpleNamespace

import pytest

from hack.cluster.controlplane import ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.services import LocalOperator
from hack.tools import toolbox
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.formats.manifests.writer import manifest
from rangr.model.resources.kinds import APP, KINDS, NETWORK
from tests.cluster.watchers import pod_uids, reconciles, workloads_agree
from tests.networks import QUICKSTART, ROOT, find, read_objects, requesting

OLDEST, LAST = toolbox.RELEASES[0], toolbox.RELEASES[-1]


def awkward_quick_start():
    objects = read_objects(QUICKSTART)
    video = requesting({"requests": {"cpu": "20m"}}, limits={"cpu": 1, "memory": "1Gi"})
    video["spec"]["containers"][0]["resizePolicy"] = [{"resourceName": "cpu", "restartPolicy": "RestartContainer"}]
    find(objects, APP, "video")["spec"]["template"] = video
    find(objects, APP, "ar")["spec"]["template"] = requesting(requests={"memory": "200Gi"}, limits={"cpu": "500m"})
    find(objects, NETWORK, "default")["spec"]["upf"]["template"] = requesting(requests={"memory": "20Gi"})
    return objects


def network_with_areas():
    stored = read_objects(ROOT / "tests" / "stored" / "v1-areas" / "cluster.yaml")[0]["items"]
    del find(stored, NETWORK, "default")["spec"]["steering"]
    return [manifest(KINDS[body["kind"]], body["metadata"]["name"], body["spec"]) for body in stored]


def running(network):
    places = [(entry.demand, entry.count, entry.path) for entry in network.plan().assignments]
    return pod_uids(network), network.plan().nodes, places


def stored_hashes(network):
    status, deployments = network.status(), network.deployments().items()
    of_workloads = {name: body["metadata"]["annotations"]["rangr.dev/spec-hash"] for name, body in deployments}
    return of_workloads | {name: status.get(name) for name in ("inputHash", "areaHashes", "assignmentsHash")}


def run_release(cluster, commit, networks):
    source = toolbox.release(commit)
    cluster.install_crds(source)
    cluster.install_rights(source)
    for network, objects in networks.items():
        network.put(network.on_own_nodes(objects))
    operator = LocalOperator(cluster, commit, ["-n", *(network.namespace for network in networks)], release=source)
    operator.launch()
    assert operator.has_loaded(source), "it is not the release"
    for network in networks:
        network.settle()
        workloads_agree(network)
    operator.shut_down()


@pytest.fixture(scope="module")
def upgrade(tmp_path_factory):
    """Each release leaves two networks on one control plane, and today's operator then takes over all of them."""
    with ControlPlane(tmp_path_factory.mktemp("upgrade")) as cluster:
        networks, before = {}, {}
        for commit in toolbox.RELEASES:
            city = generate(Scenario("mixed", "medium", 150, 1)) if commit == OLDEST else network_with_areas()
            networks[commit] = [LiveNetwork(cluster, f"{name}-{commit}") for name in ("town", "city")]
            run_release(cluster, commit, dict(zip(networks[commit], (awkward_quick_start(), city), strict=True)))
            before |= {network: (running(network), stored_hashes(network)) for network in networks[commit]}
        cluster.install_crds()
        cluster.install_rights()
        operator = LocalOperator(cluster, "new", ["--resync=1s"])
        operator.launch()
        for network in before:
            reconciles(operator, network, 4, since=0)
            network.settle()
        yield SimpleNamespace(operator=operator, networks=networks, before=before)
        assert "Traceback" not in operator.log.read_text()


@pytest.mark.parametrize("commit", toolbox.RELEASES)
def test_no_pod_restarts_and_no_demand_moves(upgrade, commit):
    _, city = networks = upgrade.networks[commit]
    for network in networks:
        assert running(network) == upgrade.before[network][0]
        assert upgrade.operator.metric("rangr_moves_total", network=network.namespace) == 0
    assert upgrade.operator.metric("rangr_solve_duration_seconds_count", network=city.namespace) is None


def test_no_hash_of_the_last_release_changes(upgrade):
    _, city = networks = upgrade.networks[LAST]
    assert stored_hashes(city)["areaHashes"]
    for network in networks:
        assert stored_hashes(network) == upgrade.before[network][1]
