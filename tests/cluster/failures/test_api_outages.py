"""An API server that goes away, on a control plane that these tests have to themselves."""

import pytest

from hack.cluster.controlplane import ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalOperator
from hack.soak.__main__ import Soak
from tests.cluster.watchers import follows, pod_uids
from tests.networks import demand, oen, star


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ControlPlane(tmp_path_factory.mktemp("outages")) as control_plane:
        control_plane.install_rights()
        yield control_plane


def test_crds_may_come_after_the_operator_and_the_api_server_may_go_for_longer_than_the_lease(cluster):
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
    operator.shut_down()
    network.remove()


def test_a_short_soak_with_every_kind_of_fault(cluster):
    cluster.install_crds()
    soak = Soak(cluster, seed=3)
    assert soak.run(faults=17, seconds=300) == []
    assert len(soak.faults) == 17
    assert soak.history.plans_checked > 3
