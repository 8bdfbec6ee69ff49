"""What `decide` does differently for a large network, on the simulated cluster."""

from collections import Counter
from dataclasses import replace

from rangr.base import units
from rangr.model.resources.kinds import BATCH, LINK, NETWORK
from rangr.solvers.exact.carried_bound import KnownBound
from rangr_operator.decide.decision import decide
from rangr_operator.reporting.conditions import READY, condition
from rangr_operator.state.writes import SetStatus
from tests.networks import batch, demand, link, oen, star
from tests.operator.decide.scenes import Scene


def large_scene():
    stations = [f"b{index}" for index in range(120)]
    demands = [demand(f"d{index}", stations[index % 120], cpu="1m", bandwidth="1Mbps") for index in range(1000)]
    objects = [*star(oen("e0"), oen("e1"))[:-1], *(link(f"bs/{name}", "switch/s") for name in stations)]
    scene = Scene([*objects, *(batch(*demands, name=f"batch-{index}") for index in range(3))])
    while condition(scene.status(), READY).get("status") != "True":
        scene.operator.run()
        scene.cluster.tick()
    return scene


def test_at_its_start_each_status_is_written_once_and_those_of_the_links_after_ready():
    written = [write.result for write in large_scene().operator.writes if isinstance(write, SetStatus)]
    assert set(Counter(stored.uid for stored in written if stored.kind is not NETWORK).values()) == {1}
    ready = max(index for index, stored in enumerate(written) if stored.kind is NETWORK)
    assert {stored.kind for stored in written[ready + 1 :]} == {LINK}
    assert [stored.kind for stored in written[:ready]].count(BATCH) == 3


def test_the_bound_is_carried_over_an_edit_and_renewed_when_it_has_come_loose():
    scene = large_scene()
    bound, operator = scene.status()["upperBound"], scene.operator
    scene.cluster.put([batch(demand("far", latency="1us", utility=9000), name="more")])
    operator.run()
    assert scene.status()["upperBound"] == bound + 9000
    problem, profit = decide(operator.observe(), operator.state, scene.cluster.now)[0].tighten
    known = KnownBound(problem, units.to_money(bound), units.to_money(bound) - profit)
    decision, _ = decide(replace(operator.observe(), bound=known), operator.state, scene.cluster.now)
    assert (decision.stages[-1][0].result.status["upperBound"], decision.tighten) == (bound, None)
