"""What holds for every algorithm, and what each one promises."""

import threading
from dataclasses import replace
from random import Random

import pytest

import rangr
from rangr.analysis.bench.knapsack import knapsack_network
from rangr.analysis.bench.plain_rangr import PlainRanGr
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.core.lns.annealer import Annealer
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.formats.manifests.loader import from_objects
from rangr.model.constraints import Restriction
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat
from rangr.solvers.planner import PlanningError, Request, make_plan, refine, solve
from rangr.solvers.search import plus
from rangr.solvers.space.search_space import SearchSpace
from rangr.verifier import find_violations
from tests.networks import app, demand, drawn, link, oen, problem_of, star
from tests.placement.solvers.oracle import nontrivial_problem

HEURISTICS = ("rangr", "greedy", "top-k", "rangr-plus")


def decisions(plan):
    return plan.nodes, plan.assignments, plan.upper_bound, plan.input_hash


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.usefixtures("short_search")
def test_every_plan_is_feasible_and_below_the_bound(seed):
    problem = problem_of(drawn(seed, demands=20, oens=4, most_count=(4, 50, 10**6)[seed % 3]))
    plans = {name: solve(Request(problem, name, with_bound=name == "rangr")) for name in HEURISTICS}
    for plan in plans.values():
        assert find_violations(problem, plan) == []
        assert plan.profit <= plans["rangr"].upper_bound
        assert all(entry.reason for entry in plan.assignments if entry.outcome == "Rejected")
    assert plans["rangr-plus"].profit >= plans["rangr"].profit >= 0


@pytest.mark.parametrize("seed", range(80))
def test_exact_equals_brute_force_and_nothing_exceeds_it(seed):
    problem, best = nontrivial_problem(seed)
    optimum = units.from_money(best)
    exact = solve(Request(problem, "exact"))
    assert (exact.profit, exact.proven_optimal) == (optimum, True)
    for name in HEURISTICS:
        plan = solve(Request(problem, name))
        assert plan.profit <= optimum <= plan.upper_bound


@pytest.mark.parametrize("seed", range(40))
def test_the_ilp_reaches_the_optimum_without_a_head_start(seed):
    problem, best = nontrivial_problem(seed)
    space = SearchSpace(problem)
    solution = space.empty_solution()
    assert cpsat.improve(space, solution, Deadline(60), 0).optimal
    assert solution.objective == best


@pytest.mark.parametrize("seed", range(30))
def test_incremental_scores_equal_a_full_recount(seed):
    space = SearchSpace(problem_of(generate(Scenario(("mixed", "thin")[seed % 2], "medium", 150, seed))))
    descent = space.descent
    solution = space.empty_solution()
    annealer = Annealer(solution, ReducedCosts(space.reach, descent), seed)
    for temperature in (5, 0.5, 0):
        annealer.anneal(300, temperature, temperature)
        plan = space.plan_of(solution)
        assert find_violations(space.problem, plan) == []
        assert solution.objective == units.to_money(plan.profit)


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.usefixtures("short_search")
def test_the_order_of_the_input_does_not_matter(algorithm):
    objects, random = generate(Scenario("mixed", "medium", 150)), Random(1)
    first = rangr.plan(from_objects(objects), algorithm=algorithm)
    random.shuffle(objects[-1]["spec"]["demands"])
    random.shuffle(objects)
    assert decisions(rangr.plan(from_objects(objects), algorithm=algorithm)) == decisions(first)


@pytest.mark.parametrize("load", [30, 100, 300])
def test_compiled_rangr_agrees_with_the_plain_one(load):
    problem = problem_of(generate(Scenario("mixed", "medium", load, load, trunk_bandwidth="10Gbps")))
    compiled = solve(Request(problem, "rangr", with_bound=False)).profit
    assert units.from_money(PlainRanGr(problem).profit()) == compiled


def test_rangr_ranks_by_utility_per_cpu_and_the_benchmarks_by_utility():
    demands = [
        demand("heavy", cpu=4, utility=100, offloadCost=90),
        demand("light", cpu=1, utility=40, count=4, offloadCost=35),
    ]
    problem = problem_of(star(oen("e0", cpu="5500m"), demands=demands))
    profits = {name: solve(Request(problem, name)).profit for name in ("rangr", "greedy", "top-k")}
    assert profits == {"rangr": 160 + 10 - 10, "greedy": 100 + 4 * 5 - 10, "top-k": 100 + 5 - 10}


def test_rangr_spreads_a_light_load_and_rangr_plus_gathers_it():
    problem = problem_of(star(oen("e0"), oen("e1"), demands=[demand("d", count=4)]))
    assert solve(Request(problem, "rangr")).replicas() == {"e0": 1, "e1": 1}
    assert len(solve(Request(problem)).replicas()) == 1


def test_rangr_switches_off_an_oen_that_does_not_pay_and_places_its_demands_again():
    problem = problem_of(star(oen("cheap", cpu=4), oen("dear", cpu=9, cost=500), demands=[demand("d", count=2)]))
    plan = solve(Request(problem, "rangr"))
    assert (plan.replicas(), plan.profit) == ({"cheap": 1}, 190)


@pytest.mark.parametrize("algorithm", [*HEURISTICS, "exact"])
def test_a_billion_copies_are_one_group(algorithm):
    wanted = demand("d", cpu="1m", bandwidth="1bps", utility=1, count=10**9)
    plan = solve(Request(problem_of(star(oen("e0", cpu=100_000), demands=[wanted])), algorithm))
    assert [(entry.outcome, entry.count) for entry in plan.assignments] == [
        ("Local", 99_998_500),
        ("Rejected", 900_001_500),
    ]


def test_one_large_demand_displaces_the_replicas_of_many_small_ones():
    small = demand("small", cpu="10m", bandwidth="1Mbps", utility=1.05, offloadCost=1, count=10**6)
    problem = problem_of(star(oen("e0", cpu="13500m"), demands=[small, demand("large", cpu=12, utility=1460)]))
    assert solve(Request(problem)).profit == solve(Request(problem, "exact")).profit > 1450


def test_exact_solves_a_knapsack():
    random = Random(5)
    items = [(weight + 100, weight) for weight in (random.randint(1, 1000) for _ in range(60))]
    best = [0] * 3001
    for profit, weight in items:
        best = [max(value, best[room - weight] + profit if room >= weight else 0) for room, value in enumerate(best)]
    plan = rangr.plan(from_objects(knapsack_network(3000, items)), algorithm="exact")
    assert (plan.profit, plan.upper_bound) == (best[-1], best[-1])


@pytest.mark.parametrize("odd", [0, 1])
def test_the_ilp_can_count_many_apps_of_500_petabytes(odd):
    apps = [app(f"a{at}", "0", f"{490_000_000 + at}.{odd * (123_456_789 + at**2)}G") for at in range(40)]
    demands = [demand(f"d{at}", app=f"a{at}", utility=100 + at) for at in range(40)]
    space = SearchSpace(problem_of(star(oen("e0", storage="999P"), apps=apps, demands=demands)))
    solution = space.empty_solution()
    assert cpsat.improve(space, solution, Deadline(60), 0).optimal
    assert solution.objective == units.to_money(139 + 138 - 10)


def test_exact_says_when_cp_sat_refuses_its_model(cli, save):
    oens = [oen(f"e{at}", cpu=999_999, cost=1 + at) for at in range(60)]
    objects = star(*oens, demands=[demand("d", cpu="1m", bandwidth="1bps", utility=9999.0001, count=9 * 10**8)])
    done = cli("plan", "-f", save(objects), "--algorithm", "exact")
    assert (done.status, "warning: CP-SAT refused the model (Possible integer overflow" in done.err) == (0, True)


def test_exact_says_when_it_ran_out_of_time():
    plan = solve(Request(problem_of(generate(Scenario(size="large", load=200))), "exact", time_limit=0))
    assert plan.proven_optimal is False
    assert 0 < plan.profit < plan.upper_bound


def test_refinement_improves_a_weak_plan():
    problem = problem_of(generate(Scenario(load=30)))
    assert make_plan(Request(problem, "rangr", refine_seconds=2)).profit > solve(Request(problem, "rangr")).profit


def test_a_cancelled_refinement_returns_the_plan_it_was_given():
    request = Request(problem_of(generate(Scenario(load=200))), refine_seconds=3600)
    cancelled = threading.Event()
    plan = solve(request)
    cancelled.set()
    assert refine(request, plan, cancelled).assignments == plan.assignments


def test_a_large_network_is_refined_by_neighbourhoods(monkeypatch):
    monkeypatch.setattr(cpsat, "_MOST_VARIABLES", 0)
    monkeypatch.setattr(cpsat, "_NEIGHBOURHOOD_OPTIONS", 0)
    space = SearchSpace(problem_of(generate(Scenario("thin", "medium", 40))))
    solution = space.empty_solution()
    for attempt in range(10):
        assert not cpsat.improve(space, solution, Deadline(1), attempt).optimal
        if solution.objective:
            break
    assert solution.objective > 0
    assert find_violations(space.problem, space.plan_of(solution)) == []


def test_a_plan_that_fails_verification_is_never_returned(monkeypatch):
    problem = problem_of(star(oen("e0"), demands=[demand("d")]))
    wrong = solve(Request(problem)).model_copy(update={"nodes": []})
    monkeypatch.setattr(plus, "search", lambda *_: wrong)
    with pytest.raises(PlanningError, match="AnchorNeedsUpf"):
        solve(Request(problem))


def swapped(objects, replacement):
    return [replacement if manifest["metadata"] == replacement["metadata"] else manifest for manifest in objects]


ONE = star(oen("e0"), demands=[demand("d")])


@pytest.mark.parametrize(
    ("reason", "objects", "constraints"),
    [
        ("InsufficientCPU", star(oen("e0"), demands=[demand("d", cpu=7)]), {}),
        ("InsufficientStorage", swapped(ONE, app("web", storage="1T")), {}),
        ("InsufficientUPFBandwidth", star(oen("e0"), demands=[demand("d", bandwidth="5Gbps")]), {}),
        ("InsufficientLinkBandwidth", swapped(ONE, link("bs/b", "switch/s", "1Mbps")), {}),
        ("LatencyBudget", star(oen("e0"), demands=[demand("d", latency="1999us")]), {}),
        ("NoPath", star(oen("e0"), demands=[demand("d")], routing={"maxHops": 1}), {}),
        ("Unprofitable", star(oen("e0", cost=101), demands=[demand("d")]), {}),
        ("NodeUnavailable", star(oen("e0", unschedulable=True), demands=[demand("d")]), {}),
        (
            "WorkloadFailed",
            ONE,
            {"restrictions": {"e0": (Restriction("web", "WorkloadFailed", "web fails to start"),)}},
        ),
        ("UnknownApp", star(oen("e0"), demands=[demand("d", app="nope")]), {}),
        ("UnknownBaseStation", star(oen("e0"), demands=[demand("d", station="nope")]), {}),
    ],
)
def test_each_rejection_has_its_reason(reason, objects, constraints):
    request = Request(problem_of(objects, **constraints))
    for algorithm in ("rangr", "rangr-plus"):
        assert [entry.reason for entry in solve(replace(request, algorithm=algorithm)).assignments] == [reason]


@pytest.mark.parametrize("algorithm", [*HEURISTICS, "exact"])
@pytest.mark.parametrize("objects", [star()[:1], star(demands=[demand("d")]), star(oen("e0"))])
def test_an_empty_network_has_an_empty_plan(algorithm, objects):
    plan = rangr.plan(from_objects(objects), algorithm=algorithm, refine=0.01)
    assert (plan.profit, plan.upper_bound, plan.gap_percent) == (0, 0, 0)
