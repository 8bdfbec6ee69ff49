"""The operator as it is shipped: a pod from its image, under the Helm chart, on the real kubelet."""

from hack.checks import image
from hack.cluster.controlplane import OPERATOR_NAMESPACE, REAL_NODE
from hack.cluster.kubelet.node import RealNode
from hack.cluster.live import LiveNetwork
from tests.cluster.watchers import helm, reaches
from tests.networks import QUICKSTART, ROOT, read_objects


def test_it_runs_the_quick_start_and_its_upgrade(cluster, tmp_path):
    RealNode(cluster, "north", images=[image.archive(tmp_path)])
    values = ["--set=replicas=1", f'--set-json=nodeSelector={{"{REAL_NODE}": "yes"}}']
    helm(cluster, "install", "rangr", ROOT / "deploy" / "helm" / "rangr", "--create-namespace", *values)
    cluster.kubectl("rollout", "status", "deployment/rangr", "-n", OPERATOR_NAMESPACE, "--timeout=15m")
    network = LiveNetwork(cluster, "edge")
    network.put(read_objects(QUICKSTART))
    reaches(network, 344, 900)
    network.put(read_objects(ROOT / "examples" / "upgrade.yaml"))
    reaches(network, 414, 600)
    restarts = cluster.kubectl("get", "pods", "-n", OPERATOR_NAMESPACE, "-o", "jsonpath={..restartCount}")
    assert restarts == "0"
