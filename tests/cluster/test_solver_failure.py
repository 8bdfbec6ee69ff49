"""A solver that fails, in an operator's worker run inside the test."""

import math
import threading

import pytest

from hack.processes import wait_until
from rangr.solvers import plus
from rangr_operator.dispatcher import Dispatcher
from rangr_operator.kube.election import Leadership
from rangr_operator.observe.neighbours import Neighbours
from rangr_operator.observe.reading import NodeDirectory
from rangr_operator.observe.snapshot import SpecChange
from rangr_operator.reporting.metrics import Metrics
from rangr_operator.steering.steerers import Steerers
from rangr_operator.worker import Shared
from tests.cluster.watchers import pod_uids
from tests.networks import batch, demand, oen, star


@pytest.fixture
def dispatcher(cluster):
    leadership, stop = Leadership(), threading.Event()
    leadership.extend(math.inf)
    dispatcher = Dispatcher(
        Shared(
            cluster.credentials,
            leadership,
            NodeDirectory(cluster.api),
            Neighbours(cluster.api),
            Metrics(lambda: True),
            {},
            Steerers({}, leadership, print),
            stop,
        )
    )
    yield dispatcher
    leadership.end()
    stop.set()
    dispatcher.interrupt()


def test_the_last_plan_stays_and_a_condition_says_why(dispatcher, new_network, monkeypatch):
    network = new_network(star(oen("e0"), demands=[demand("d")]), settle=False)
    dispatcher.spec_changed(network.namespace, SpecChange("first", 1))

    def reaches(reason):
        wait_until(lambda: dispatcher.resync() or network.condition().get("reason") == reason, reason, pause=0.3)

    reaches("PlanApplied")
    pods, plan = pod_uids(network), network.plan()
    with monkeypatch.context() as patch:
        patch.setattr(plus, "search", lambda *_: 1 / 0)
        network.put([batch(demand("d", count=2))])
        reaches("SolverFailed")
    assert "ZeroDivisionError" in network.condition()["message"]
    assert (pod_uids(network), network.plan()) == (pods, plan)
    reaches("PlanApplied")
    assert network.status()["demands"]["local"] == 2
