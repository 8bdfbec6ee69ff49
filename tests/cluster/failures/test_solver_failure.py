"""A solver that fails, in an operator's worker run inside the test."""

import math
import threading

import pytest

from hack.cluster.processes import wait_until
from rangr.solvers.search import plus
from rangr_operator.external.nrf.steerers import Steerers
from rangr_operator.kube.contact import Contact
from rangr_operator.kube.election import Leadership
from rangr_operator.observe.foreign_pods import ForeignPods
from rangr_operator.observe.nodes import NodeDirectory
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.runtime.dispatcher import Dispatcher
from rangr_operator.runtime.worker import WorkerContext
from tests.cluster.watchers import pod_uids
from tests.networks import batch, demand, oen, star


@pytest.fixture
def dispatcher(cluster):
    leadership, stop = Leadership(), threading.Event()
    leadership.extend(math.inf)
    nodes, foreign_pods, steerers = (
        NodeDirectory(cluster.api),
        ForeignPods(cluster.api),
        Steerers({}, leadership, print),
    )
    context = WorkerContext(
        cluster.credentials, leadership, Contact(), nodes, foreign_pods, Metrics(bool), {}, steerers, stop
    )
    dispatcher = Dispatcher(context, [])
    threading.Thread(target=dispatcher.run, args=(0.3,), daemon=True).start()  # it has no watches, and needs none
    yield
    leadership.end()
    stop.set()
    dispatcher.leadership_changed()


def test_the_last_plan_stays_and_a_condition_says_why(dispatcher, new_network, monkeypatch):
    network = new_network(star(oen("e0"), demands=[demand("d")]), settle=False)

    def reaches(reason):
        wait_until(lambda: network.condition().get("reason") == reason, reason)

    network.settle()
    pods, plan = pod_uids(network), network.plan()
    with monkeypatch.context() as patch:
        patch.setattr(plus, "search", lambda *_: 1 / 0)
        network.put([batch(demand("d", count=2))])
        reaches("SolverFailed")
    assert "ZeroDivisionError" in network.condition()["message"]
    assert (pod_uids(network), network.plan()) == (pods, plan)
    reaches("PlanApplied")
    assert network.status()["demands"]["local"] == 2
