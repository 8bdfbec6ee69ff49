"""Here each operator runs behind a proxy that can inject faults."""

import pytest

from hack.cluster.services import LocalOperator
from hack.fakes.proxy import FaultProxy
from tests.networks import demand, oen, star


@pytest.fixture
def launch(cluster, request):
    """Starts an operator for some namespaces, behind a proxy of its own."""
    started = []

    def start(*networks, flags=()):
        proxy, flags = FaultProxy(cluster), [*flags, *(f"--namespace={network.namespace}" for network in networks)]
        operator = LocalOperator(cluster, f"{request.node.originalname}-{len(started)}", flags, proxy.port)
        operator.proxy = proxy
        started.append(operator)
        operator.launch()
        return operator

    yield start
    for operator in started:
        operator.stop()
        operator.proxy.close()
        assert "Traceback" not in operator.log.read_text()


@pytest.fixture
def network(new_network):
    return new_network(star(oen("e0"), demands=[demand("d")]), settle=False)
