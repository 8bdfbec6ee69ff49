"""The compiled path search, against networkx."""

from itertools import pairwise
from random import Random

import networkx as nx
import pytest

from rangr import InputError, limits
from rangr.planner import Request, solve
from rangr.solvers import bound
from rangr.solvers.running import Penalties, Running
from rangr.solvers.space import ALL_PATHS, Space
from tests.networks import app, batch, demand, drawn, link, network, oen, problem_of
from tests.placement.oracle import allowed_paths, best_profit


def routes_of(space, group):
    return {space.encoding.place_of(space.routes.arcs_of(route)).path for route in space.routes.in_time_for(group)}


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_exactly_the_allowed_paths(seed):
    space = Space(problem_of(drawn(seed, switches=6)), paths=ALL_PATHS)
    assert space.routes.complete
    for group, each in enumerate(space.encoding.demands):
        assert routes_of(space, group) == allowed_paths(space.problem, each)


@pytest.mark.parametrize("seed", range(60))
def test_with_no_spare_paths_it_still_finds_the_cheapest_to_every_place(seed):
    space, random = Space(problem_of(drawn(seed, switches=6)), paths=(0, 0)), Random(seed)
    prices = {hop: random.choice((0, 1, 2, 7)) for hop in space.encoding.hops}
    space.route_by(list(prices.values()))

    def cheapest(paths):
        ranked = sorted(((sum(prices[hop] for hop in pairwise(path)), path) for path in paths), reverse=True)
        return {path[-2:] if path[-1].startswith("een/") else path[-1]: price for price, path in ranked}

    for group, each in enumerate(space.encoding.demands):
        assert cheapest(routes_of(space, group)) == cheapest(allowed_paths(space.problem, each))


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_when_paths_are_left_out(seed, monkeypatch):
    monkeypatch.setattr(bound, "Space", lambda problem: Space(problem, paths=(0, 0)))
    problem = problem_of(drawn(seed, demands=4, oens=2, most_count=2, switches=3))
    assert bound.upper_bound(problem) >= best_profit(problem)


def test_a_dense_mesh_of_a_thousand_switches_does_not_blow_up():
    mesh = nx.random_regular_graph(8, 1000, seed=1)
    objects = [
        network(),
        app("web"),
        *(link(f"switch/s{one}", f"switch/s{other}", latency="10us") for one, other in mesh.edges),
        *(each for at in range(10) for each in (oen(f"e{at}"), link(f"switch/s{at}", f"oen/e{at}"))),
        *(link(f"bs/b{at}", f"switch/s{500 + at}") for at in range(20)),
        batch(*(demand(f"d{at}", f"b{at}", latency="1s") for at in range(20))),
    ]
    plan = solve(Request(problem_of(objects)))
    assert (plan.revenue, plan.operating_cost) == (2000, 40)


def fan(paths):
    """Many disjoint paths, each with room for one demand."""
    hops = [
        each
        for at in range(paths)
        for each in (link("bs/b", f"switch/s{at}", "50Mbps"), link(f"switch/s{at}", "oen/e0"))
    ]
    return [network(), app("web"), oen("e0", cpu=99), *hops, batch(demand("d", count=70))]


def test_paths_that_were_left_out_are_found_when_the_rest_are_full():
    plan = solve(Request(problem_of(fan(64))))
    assert (plan.profit, plan.assignments[-1].reason) == (6390, "InsufficientLinkBandwidth")


def test_running_paths_are_kept_when_another_station_loses_its_last_demand():
    objects = [*fan(40), link("bs/a", "oen/e0"), link("bs/c", "oen/e0")]
    before = solve(Request(problem_of([*objects, batch(demand("x", "a"), name="other")])))
    problem = problem_of([*objects, batch(demand("x", "c"), name="other")])
    after = Space(problem, Running.of(problem, before, Penalties()))
    assert sum(copies for *_, copies in after.running_ledger().bookings()) == 40


def test_too_many_places_in_reach_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "OPTIONS", 0)
    with pytest.raises(InputError, match=r"lower routing\.maxHops"):
        Space(problem_of(fan(2)))
