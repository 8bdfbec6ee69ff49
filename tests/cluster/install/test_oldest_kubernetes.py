"""A control plane as near to Kubernetes 1.33 as this one can emulate, where pods have no observedGeneration."""

import subprocess

import pytest

from hack.cluster.controlplane import ControlPlane
from hack.cluster.processes import wait_until
from hack.tools import toolbox
from rangr.model.resources.kinds import OEN
from tests.cluster.watchers import pod_uids, reaches

OLDEST = ["--emulated-version=1.34", "--feature-gates=PodObservedGenerationTracking=false"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    is_oldest = " v1.33." in subprocess.check_output([toolbox.kubernetes("kube-apiserver"), "--version"], text=True)
    with ControlPlane(tmp_path_factory.mktemp("oldest"), flags=[] if is_oldest else OLDEST) as control_plane:
        control_plane.install_crds()
        control_plane.install_rights()
        yield control_plane


def test_pods_are_resized_in_place_and_a_deferred_resize_is_noticed(operator, quick_start, kubelets):
    network, objects = quick_start(cpu=4)
    network.put(objects)
    reaches(network, 344)
    pods = pod_uids(network)
    assert not any("observedGeneration" in pod["status"] for pod in network.pods().values())
    kubelets.unseen_cpu = 2500
    network.patch(OEN, "north", {"cpu": "2"})
    wait_until(lambda: network.status(OEN, "north").get("cpuLimit") == "1500m", "the Node's real room")
    reaches(network, 344)
    assert pods <= pod_uids(network)
