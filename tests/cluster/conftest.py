"""A real control plane, and the operator under its own ServiceAccount's rights."""

import itertools

import pytest

from hack.cluster.controlplane import OPERATOR_USER, ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalOperator
from hack.fakes.core5g.model import Core
from hack.fakes.core5g.server import NrfServer
from hack.fakes.kubelets import StandInKubelets
from hack.soak.history import History
from rangr.model.resources.kinds import OEN
from tests.networks import QUICKSTART, read_objects

_numbers = itertools.count()


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    with ControlPlane(tmp_path_factory.mktemp("cluster"), audit_user=OPERATOR_USER) as control_plane:
        control_plane.install_crds()
        control_plane.install_rights()
        yield control_plane


@pytest.fixture(scope="module")
def operator(cluster):
    process = LocalOperator(cluster, f"operator-{next(_numbers)}", ["--resync=2s"])
    process.launch()
    yield process
    process.shut_down()
    assert "Traceback" not in process.log.read_text()


@pytest.fixture
def launch(cluster):
    """Starts operators that serve one network, with these endpoints."""
    started = []

    def start(network, *flags, via=None, **endpoints):
        named = [f"--endpoint={name}={url}" for name, url in endpoints.items()]
        started.append(
            LocalOperator(cluster, f"operator-{next(_numbers)}", ["-n", network.namespace, *named, *flags], via)
        )
        started[-1].launch()
        return started[-1]

    yield start
    for process in started:
        process.stop()
        assert "Traceback" not in process.log.read_text()


@pytest.fixture
def nrf():
    with NrfServer(Core(heartbeat=4)) as server:
        yield server
    assert server.core.aborted is None


@pytest.fixture
def new_network(cluster):
    """Makes namespaces, each with the given objects on Nodes of its own. The Nodes stay, or kwok may hang."""
    made = []

    def make(objects=(), settle=True):
        made.append(LiveNetwork(cluster, f"net-{next(_numbers)}"))
        if objects:
            made[-1].put(made[-1].on_own_nodes(objects))
            if settle:
                made[-1].settle()
        return made[-1]

    yield make
    for network in made:
        network.remove()


@pytest.fixture
def record():
    """Starts a History of a network."""
    histories = []
    yield lambda network: histories.append(History(network)) or histories[-1]
    for history in histories:
        history.close()


@pytest.fixture
def kubelets(cluster):
    with StandInKubelets(cluster) as stand_ins:
        yield stand_ins


@pytest.fixture
def quick_start(new_network, kubelets):
    """A namespace with a Node for each OEN, whose kubelets answer resizes; and the quick start, not yet applied."""

    def make(cpu="1500m", static=(), **allocatable):
        network, objects = new_network(), read_objects(QUICKSTART)
        for body in (body for body in objects if body["kind"] == OEN.name):
            name = body["metadata"]["name"]
            body["spec"]["nodeName"] = network.node(name)
            kubelets.add(network.node(name), {"cpu": cpu} | allocatable, name in static)
        wait_until(
            lambda: (
                "not-ready"
                not in network.kubectl(
                    "get", "node", "-o", "jsonpath={..taints}", *map(network.node, ("north", "south", "depot"))
                )
            ),
            "the Nodes",
        )
        return network, objects

    return make
