"""A network that the last release's own operator made is taken over as it is."""

from hack import toolbox
from hack.controlplane import ControlPlane
from hack.live import LiveNetwork
from hack.services import LocalOperator, fetch
from rangr.resources.kinds import APP, NETWORK
from rangr.scenarios.generator import Scenario, generate
from tests.cluster.watchers import passes, pod_uids, workloads_agree
from tests.networks import QUICKSTART, find, read_objects, requesting


def awkward_quick_start():
    objects = read_objects(QUICKSTART)
    video = requesting({"requests": {"cpu": "20m"}}, limits={"cpu": 1, "memory": "1Gi"})
    video["spec"]["containers"][0]["resizePolicy"] = [{"resourceName": "cpu", "restartPolicy": "RestartContainer"}]
    find(objects, APP, "video")["spec"]["template"] = video
    find(objects, APP, "ar")["spec"]["template"] = requesting(requests={"memory": "200Gi"}, limits={"cpu": "500m"})
    find(objects, NETWORK, "default")["spec"]["upf"]["template"] = requesting(requests={"memory": "20Gi"})
    return objects


def test_no_pod_restarts_and_no_demand_moves(tmp_path):
    release = toolbox.last_release()
    with ControlPlane(tmp_path) as cluster:
        cluster.install_crds(release)
        cluster.install_rights(release)
        old = LocalOperator(cluster, "old", release=release)
        old.launch()
        assert "rangr_quota_utilisation_ratio" not in fetch(f"http://{old.address}/metrics")[1], "it is not the release"
        networks = {
            LiveNetwork(cluster, "town"): awkward_quick_start(),
            LiveNetwork(cluster, "city"): generate(Scenario("mixed", "medium", 150, 1)),
        }
        for network, objects in networks.items():
            network.put(network.on_own_nodes(objects))
        for network in networks:
            network.settle()
            workloads_agree(network)
        before = {network: (pod_uids(network), network.plan().nodes, places(network)) for network in networks}
        old.shut_down()
        cluster.install_crds()
        cluster.install_rights()
        new = LocalOperator(cluster, "new", ["--resync=1s"])
        new.launch()
        for network in networks:
            passes(new, network, 4)
            network.settle()
            assert (pod_uids(network), network.plan().nodes, places(network)) == before[network]
            assert new.metric("rangr_moves_total", network=network.namespace) == 0
        assert new.metric("rangr_solve_duration_seconds_count", network="city") is None
        assert "Traceback" not in new.log.read_text()


def places(network):
    return [(each.demand, each.count, each.path) for each in network.plan().assignments]
