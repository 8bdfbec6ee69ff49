"""The upper bound: it holds, and it is close."""

from random import Random

import pytest

import rangr
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.model.capacity import Limit
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat, proof
from rangr.solvers.exact.bound import upper_bound
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.current_plan import Penalties
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import QUICKSTART, app, batch, demand, drawn, link, network, oen, problem_of, star
from tests.placement.solvers.oracle import nontrivial_problem


@pytest.fixture
def dual_alone(monkeypatch):
    monkeypatch.setattr(proof, "_MOST_GROUPS", 0)


def optimum_of(problem):
    space = SearchSpace(problem)
    solution = space.empty_solution()
    assert cpsat.improve(space, solution, Deadline(60), 0).optimal
    return solution.objective


@pytest.mark.parametrize("seed", range(80))
def test_the_dual_is_never_below_brute_force(seed, dual_alone):
    problem, best = nontrivial_problem(seed)
    assert upper_bound(problem) >= best


@pytest.mark.parametrize("seed", range(80))
def test_branch_and_bound_finds_what_brute_force_does_without_a_head_start(seed):
    problem, best = nontrivial_problem(seed)
    better, is_complete = proof.try_to_beat(SearchSpace(problem), 0)
    assert (better.objective, is_complete) == (best, True)


@pytest.mark.parametrize("seed", range(30))
def test_a_network_of_a_few_demands_is_planned_with_a_proof(seed):
    problem = problem_of(drawn(seed, demands=7, most_count=3))
    plan = solve(Request(problem))
    assert (units.to_money(plan.profit), plan.gap_percent, plan.proven_optimal) == (optimum_of(problem), 0, True)


def test_the_quick_start_is_planned_with_a_proof():
    plan = rangr.plan(rangr.load(QUICKSTART))
    assert (plan.profit, plan.upper_bound, plan.proven_optimal) == (344, 344, True)


def test_branch_and_bound_that_runs_out_of_nodes_claims_nothing(monkeypatch):
    monkeypatch.setattr(proof, "_NODES", 5)
    assert rangr.plan(rangr.load(QUICKSTART)).proven_optimal is False


def test_the_bound_holds_where_more_replicas_take_less_of_a_quota():
    scale = [{"cpu": 3, "bandwidth": "100Mbps"}, {"cpu": 1, "bandwidth": "200Mbps"}]
    places = [manifest for at in "ab" for manifest in (oen(at), link(f"bs/{at}", f"oen/{at}"))]
    wanted = batch(*(demand(at, at, cpu="500m") for at in "ab"))
    quotas = (Limit("cpu", 4000, ("a", "b"), "Quota", "all"), *(Limit("pods", 3, (at,), "Node", at) for at in "ab"))
    problem = problem_of([network({"scale": scale}), app("web", "0"), app("idle"), *places, wanted], limits=quotas)
    assert upper_bound(problem) >= optimum_of(problem) == units.to_money(180)


def full_access_links(seed):
    """Returns a problem in which some stations have two links, and some forward for a neighbour."""
    random = Random(seed)
    links = [link(f"bs/b{at}", "switch/s", f"{random.randint(40, 160)}Mbps") for at in range(6)]
    links += [link(f"bs/b{at}", f"bs/b{at + 1}", "50Mbps", bidirectional=False) for at in range(seed % 3)]
    wanted = [
        demand(f"d{at}", f"b{at % 6}", bandwidth=f"{random.randint(25, 95)}Mbps", utility=random.randint(30, 90))
        | {"count": random.choice((1, 1, 5))}
        for at in range(36)
    ]
    return problem_of([network(), app("web"), oen("e0", cpu=40), link("switch/s", "oen/e0"), *links, batch(*wanted)])


@pytest.mark.parametrize("seed", range(18))
def test_the_bound_knows_that_a_link_carries_whole_demands(seed):
    problem = full_access_links(seed)
    best = optimum_of(problem)
    assert best <= upper_bound(problem) <= (1.25 if seed % 3 else 1.02) * best


def test_the_gap_is_small_where_access_links_are_full():
    assert solve(Request(problem_of(generate(Scenario("choked", "large", 200))))).gap_percent < 2


@pytest.mark.slow
def test_the_gap_is_small_where_hundreds_of_oens_compete_for_each_demand():
    random = Random(1)
    oens = [oen(f"e{at}", cpu=random.randint(20, 30), cost=random.randint(5, 600)) for at in range(150)]
    links = [link("bs/b", "switch/s", "900Gbps"), *(link("switch/s", f"oen/e{at}") for at in range(150))]
    wanted = [
        demand(f"d{at}", cpu=f"{random.randint(3000, 8000)}m", utility=random.randint(100, 400)) for at in range(900)
    ]
    assert solve(Request(problem_of([network(), app("web"), *oens, *links, batch(*wanted)]))).gap_percent < 6


def test_a_search_for_detours_leaves_the_bound_to_all_paths():
    ends = [network(), oen("e", cost=0), app("web"), link("bs/b", "switch/in", "100Mbps"), link("switch/out", "oen/e")]
    thin = [link(f"switch/{end}", f"switch/t{number}", "60Mbps") for number in range(32) for end in ("in", "out")]
    slow = [link(f"switch/{end}", "switch/z", "1Gbps", "2ms") for end in ("in", "out")]
    wanted = (
        demand(f"d{mbps}", bandwidth=f"{mbps}Mbps", utility=gain, latency="20ms")
        for mbps, gain in ((60, 10), (100, 50))
    )
    assert solve(Request(problem_of([*ends, *thin, *slow, batch(*wanted)]))).upper_bound >= 50


def test_a_replan_that_keeps_a_demand_at_a_loss_is_not_called_optimal():
    def costing(offload_cost):
        wanted = [demand("a", utility=100), demand("b", cpu="9", utility=100, offloadCost=offload_cost)]
        return problem_of(star(oen("e", cpu="4", cost=0), demands=wanted))

    plan = solve(Request(costing(101), penalties=Penalties(5, 25), previous=solve(Request(costing(50)))))
    assert (plan.profit, plan.upper_bound, plan.proven_optimal) == (99, 100, False)
