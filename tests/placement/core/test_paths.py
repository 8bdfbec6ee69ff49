"""Tests of the compiled path search, against networkx and where it must leave paths out."""

from itertools import pairwise
from random import Random

import networkx as nx
import pytest

from rangr import InputError
from rangr.base import limits, units
from rangr.base.progress import CancelledError, cancelled_when
from rangr.core.data.routes import Routes
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import bound, cpsat, proof
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.current_plan import CurrentPlan, Penalties
from rangr.solvers.space.search_space import ALL_PATHS, SearchSpace
from tests.networks import app, batch, demand, drawn, link, network, oen, problem_of
from tests.placement.solvers.oracle import allowed_paths, nontrivial_problem


def routes_of(space, group):
    return {space.encoding.place_of(space.routes.arcs_of(route))[2] for route in space.routes.within_budget_of(group)}


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_exactly_the_allowed_paths(seed):
    space = SearchSpace(problem_of(drawn(seed, switches=6)), paths=ALL_PATHS)
    assert space.routes.complete
    for group, wanted in enumerate(space.encoding.demands):
        assert routes_of(space, group) == allowed_paths(space.problem, wanted)


@pytest.mark.parametrize("seed", range(60))
def test_with_no_spare_paths_it_still_finds_the_cheapest_to_every_place(seed):
    space, random = SearchSpace(problem_of(drawn(seed, switches=6)), paths=(0, 0)), Random(seed)
    multipliers = {hop: random.choice((0, 1, 2, 7)) for hop in space.encoding.hops}
    space.route_by(list(multipliers.values()))

    def cheapest(paths):
        ranked = sorted(((sum(multipliers[hop] for hop in pairwise(path)), path) for path in paths), reverse=True)
        return {path[-2:] if path[-1].startswith("een/") else path[-1]: multiplier for multiplier, path in ranked}

    for group, wanted in enumerate(space.encoding.demands):
        assert cheapest(routes_of(space, group)) == cheapest(allowed_paths(space.problem, wanted))


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_when_paths_are_left_out(seed):
    problem, best = nontrivial_problem(seed, switches=4)
    assert bound.bound_of(SearchSpace(problem, paths=(0, 0)), 0) >= best


def test_a_dense_mesh_of_a_thousand_switches_does_not_blow_up():
    mesh = nx.random_regular_graph(8, 1000, seed=1)
    objects = [
        network(),
        app("web"),
        *(link(f"switch/s{tail}", f"switch/s{head}", latency="10us") for tail, head in mesh.edges),
        *(oen(f"e{index}") for index in range(10)),
        *(link(f"switch/s{index}", f"oen/e{index}") for index in range(10)),
        *(link(f"bs/b{index}", f"switch/s{500 + index}") for index in range(20)),
        batch(*(demand(f"d{index}", f"b{index}", latency="1s") for index in range(20))),
    ]
    plan = solve(Request(problem_of(objects)))
    assert (plan.revenue, plan.operating_cost) == (2000, 40)


def fan(paths):
    """Returns a network with many disjoint paths, each with room for one demand."""
    hops = []
    for index in range(paths):
        hops += [link("bs/b", f"switch/s{index}", "50Mbps"), link(f"switch/s{index}", "oen/e0")]
    return [network(), app("web"), oen("e0", cpu=99), *hops, batch(demand("d", count=70))]


def test_paths_that_were_left_out_are_found_when_the_rest_are_full():
    plan = solve(Request(problem_of(fan(64))))
    assert (plan.profit, plan.assignments[-1].reason) == (6390, "InsufficientLinkBandwidth")


@pytest.mark.parametrize("paths", [40, 64, 300])
def test_the_bound_counts_the_paths_that_were_left_out(paths):
    assert bound.upper_bound(problem_of(fan(paths))) >= units.to_money(100 * min(70, paths) - 10)


def test_branch_and_bound_claims_nothing_where_paths_were_left_out():
    objects = [*fan(5)[:-1], batch(demand("d", count=5))]
    claims = [
        proof.try_to_beat(SearchSpace(problem_of(objects), paths=paths), 0).is_complete for paths in ((5, 99), (0, 0))
    ]
    assert claims == [True, False]


def test_cp_sat_claims_nothing_where_paths_were_left_out():
    spaces = [SearchSpace(problem_of(fan(5)), paths=paths) for paths in ((5, 99), (0, 0))]
    proofs = [cpsat.improve(space, space.empty_solution(), Deadline(60), 0) for space in spaces]
    assert proofs == [cpsat.Proof(True, units.to_money(490)), cpsat.Proof()]


def test_the_multipliers_bring_in_a_path_around_the_links_that_fill():
    space = SearchSpace(problem_of(fan(40)))
    known = routes_of(space, 0)
    assert any(space.descent.multipliers.of_arcs())
    assert routes_of(space, 0) > known


def ladder(rungs):
    """Returns a network with two ways over each rung, the slow one first, so each path found beats all before it."""
    objects = [network(routing={"maxHops": 32}), app("web"), oen("e0", cpu=99)]
    for rung in range(rungs):
        for way, latency in (("a", 2 ** (rungs - rung)), ("b", 0)):
            objects.append(link(f"switch/s{rung}", f"switch/{way}{rung}", latency=f"{latency}ns", bidirectional=False))
            objects.append(link(f"switch/{way}{rung}", f"switch/s{rung + 1}", latency="0ns", bidirectional=False))
    ends = [link("bs/b", "switch/s0", latency="0ns"), link(f"switch/s{rungs}", "oen/e0", latency="0ns")]
    return [*objects, *ends, batch(demand("d"))]


def test_paths_that_each_beat_the_last_do_not_pile_up():
    space = SearchSpace(problem_of(ladder(15)))
    assert (space.routes.destination.size, min(space.routes.latency.to_list())) == (33, 0)


def rung_multipliers(space):
    """Returns multipliers at which a faster path costs more, so that none dominates another."""
    return [2.0 ** -int(head[8:]) if head.startswith("switch/b") else 0 for _, head in space.encoding.hops]


def test_trade_offs_of_latency_and_weight_are_capped_and_the_fastest_is_kept():
    space = SearchSpace(problem_of(ladder(15)))
    space.route_by(rung_multipliers(space))
    assert (space.routes.has_cheapest, min(space.routes.latency.to_list())) == (False, 0)
    assert space.routes.destination.size < 100


def test_the_bound_then_takes_coarser_multipliers_at_which_no_path_is_missed():
    space = SearchSpace(problem_of(ladder(15)))
    multipliers = Multipliers(space.net)
    multipliers.set_arcs(rung_multipliers(space))
    reach, coarser = bound._cheapest_paths(multipliers)
    assert reach.routes.has_cheapest
    assert 0 < sum(coarser.of_arcs()) < sum(multipliers.of_arcs())


def test_a_long_path_search_can_be_cancelled():
    mesh = nx.random_regular_graph(8, 400, seed=1)
    links = (link(f"switch/s{tail}", f"switch/s{head}", latency="10us") for tail, head in mesh.edges)
    objects = [network(routing={"maxHops": 32}), app("web"), oen("e0"), link("switch/s0", "oen/e0"), *links]
    space = SearchSpace(problem_of([*objects, link("bs/b", "switch/s9"), batch(demand("d"))]))
    with pytest.raises(CancelledError), cancelled_when(lambda: True):
        Routes(space.net, 10**4, 10**9)


def test_running_paths_are_kept_when_another_station_loses_its_last_demand():
    objects = [*fan(40), link("bs/a", "oen/e0"), link("bs/c", "oen/e0")]
    before = solve(Request(problem_of([*objects, batch(demand("x", "a"), name="other")])))
    problem = problem_of([*objects, batch(demand("x", "c"), name="other")])
    after = SearchSpace(problem, CurrentPlan.of(problem, before, Penalties()))
    assert sum(copies for *_, copies in after.current_solution().allocations()) == 40


def test_too_many_places_in_reach_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "OPTIONS", 0)
    with pytest.raises(InputError, match=r"lower routing\.maxHops"):
        SearchSpace(problem_of(fan(2)))
