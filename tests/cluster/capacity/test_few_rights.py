"""An operator with rights in one namespace cannot see its neighbours, and learns their room from refusals."""

import pytest

from hack.cluster.services import LocalOperator
from rangr.model.resources.kinds import OEN
from tests.cluster.capacity.test_real_nodes import headsets_alone, with_agents
from tests.cluster.watchers import reaches
from tests.networks import app, demand, oen, requesting, star


@pytest.fixture
def confine(cluster):
    """Starts an operator that has the single-namespace install's rights in a network's namespace, less some."""
    started = []

    def start(network, without=()):
        name, account = network.namespace, f"--serviceaccount={network.namespace}:default"
        role = cluster.api.request("GET", "/apis/rbac.authorization.k8s.io/v1/clusterroles/rangr-operator")
        rules = [rule for rule in role["rules"] if not set(without) & set(rule["resources"])]
        network.kubectl.apply(
            [{"apiVersion": role["apiVersion"], "kind": "Role", "metadata": {"name": name}, "rules": rules}]
        )
        network.kubectl("create", "rolebinding", name, f"--role={name}", account)
        network.kubectl("create", "clusterrolebinding", name, "--clusterrole=rangr-nodes", account)
        started.append(LocalOperator(cluster, name, [f"--namespace={name}", "--no-leader-elect"]))
        started[-1].use_token(network.kubectl("create", "token", "default").strip())
        started[-1].launch()

    yield start
    for operator in started:
        operator.stop()
        assert "Traceback" not in operator.log.read_text()


def test_from_a_deferred_resize(confine, quick_start, new_network):
    network, objects = quick_start()
    with_agents(network, new_network)
    confine(network)
    network.put(objects)
    reaches(network, 290)
    assert [(limit["room"], limit["learned"]) for limit in network.status(OEN, "north")["limits"]] == [("1300m", True)]


def test_from_the_scheduler(confine, new_network):
    network, system, system_pod = new_network(), new_network(), {"memory": "250Gi"}
    apps = [app(name, pod=requesting(requests={"memory": "4Gi"})) for name in ("web", "game")]
    objects = network.on_own_nodes(
        star(oen("e0"), apps=apps, demands=[demand("w"), demand("g", app="game", utility=300)])
    )
    system.node = network.node
    system.add_pod("cache", "e0", system_pod)
    confine(network)
    network.put(objects)
    reaches(network, 290)


def test_from_a_quota_that_it_may_not_read(confine, quick_start):
    network, objects = quick_start()
    network.kubectl("create", "quota", "small", "--hard=requests.cpu=1000m")
    headsets_alone(objects, 7)
    confine(network, without=["resourcequotas"])
    network.put(objects)
    reaches(network, 90)
