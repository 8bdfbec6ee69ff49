"""The quick start with north on a real kubelet, under the static CPU policy. kwok plays the other two Nodes."""

import itertools

import pytest

from hack.cluster.controlplane import ControlPlane
from hack.cluster.kubelet.disk import install_host_packages
from hack.cluster.kubelet.node import RealNode
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalOperator

_numbers = itertools.count()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    install_host_packages()
    with ControlPlane(tmp_path_factory.mktemp("kubelet")) as control_plane:
        control_plane.add_nodes({"south": 4, "depot": 4})
        yield control_plane


@pytest.fixture(scope="module")
def north(cluster):
    cluster.install_crds()
    cluster.install_rights()
    return RealNode(cluster, "north", "static")


@pytest.fixture
def network(cluster, north):
    """An empty namespace, and an operator outside the cluster."""
    network = LiveNetwork(cluster, f"net-{next(_numbers)}")
    operator = LocalOperator(cluster, network.namespace)
    operator.launch()
    yield network
    operator.shut_down()
    network.remove()
    network.kubectl("delete", "daemonsets,deployments,replicasets,pods", "--all", "--wait=false")
    wait_until(lambda: not network.kubectl("get", "pods", "-o", "name"), "the Node to be empty again", 180, 1)
    assert "Traceback" not in operator.log.read_text()
