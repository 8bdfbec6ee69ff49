"""What rangr-plus reaches on each kind of network, on any number of cores, and how it is cancelled."""

import threading

import pytest

from rangr.analysis.bench.cases import UNUSUAL
from rangr.analysis.scenarios.generator import FAMILIES, Scenario, generate
from rangr.base import units
from rangr.base.progress import CancelledError, cancelled_when, watched
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.solvers import parallel
from rangr.solvers.planner import Request, solve
from rangr.solvers.search import runs
from rangr.solvers.search.partition import subproblems_of
from rangr.solvers.search.runs import Run, Runner
from rangr.solvers.space.search_space import SearchSpace
from rangr.verifier import find_violations
from tests.networks import demand, drawn, link, oen, problem_of, star


def runner_for(space):
    descent = space.descent
    return Runner(space, ReducedCosts(space.reach, descent))


def assert_true_to_its_plan(space, solution):
    plan = space.plan_of(solution)
    assert (find_violations(space.problem, plan), units.to_money(plan.profit)) == ([], solution.objective)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_cold_start_and_a_warm_start_from_it_are_feasible_and_near_the_dual(family):
    space = SearchSpace(problem_of(generate(Scenario(family, "medium", 150, oens=4))))
    runner = runner_for(space)
    first = runner.make(Run(1, 1_500_000))
    for solution in (first, runner.make(Run(2, 1_000_000, parent=first, start=0.5))):
        assert_true_to_its_plan(space, solution)
        assert solution.objective > 0.88 * space.descent.lowest


@pytest.mark.parametrize("seed", range(40))
def test_a_run_copes_with_awkward_networks(seed):
    space = SearchSpace(problem_of(drawn(seed, demands=30, oens=5, most_count=(4, 10**9 // 30)[seed % 2])))
    assert_true_to_its_plan(space, runner_for(space).make(Run(seed, 200_000)))


@pytest.mark.parametrize("family", UNUSUAL)
@pytest.mark.slow
def test_a_wild_network_is_planned_near_its_bound(family):
    assert solve(Request(problem_of(generate(Scenario(family, "small", 150))))).gap_percent < 5


def test_it_packs_no_worse_than_first_fit_decreasing():
    problem, bins = problem_of(generate(Scenario("packing", "large"))), []
    for size in sorted((wanted.cpu for wanted in problem.demands), reverse=True):
        fitting = next((at for at, load in enumerate(bins) if load + size <= 150), None)
        if fitting is None:
            bins.append(size)
        else:
            bins[fitting] += size
    assert solve(Request(problem, with_bound=False)).profit >= 2 * len(problem.demands) - len(bins)


def test_a_demand_takes_no_detour_that_earns_nothing():
    far = [link("switch/s", "switch/t"), link("switch/t", "oen/far"), link("bs/c", "oen/far"), oen("far")]
    wanted = [demand("near", count=3), demand("pin", latency="2ms"), demand("other", "c", latency="1ms")]
    problem = problem_of([*star(oen("e0"), demands=wanted), *far])
    for seed in range(8):
        plan = solve(Request(problem, seed=seed))
        assert {entry.demand: entry.anchor for entry in plan.assignments} == {"near": "e0", "other": "far", "pin": "e0"}
        assert len(plan.assignments) == 3


@pytest.fixture
def small_subproblems(monkeypatch):
    monkeypatch.setattr(runs, "_GROUPS_IN_A_SUBPROBLEM", 1000)


def city(**options):
    return problem_of(generate(Scenario("metro", oens=24, load=120, **options)))


@pytest.mark.parametrize("trunk", [None, "1500Mbps"])
@pytest.mark.slow
def test_a_city_loses_little_by_being_cut_into_subproblems(small_subproblems, trunk):
    assert solve(Request(city(trunk_bandwidth=trunk))).gap_percent < (3 if trunk else 1.5)


def test_subproblems_are_even_and_keep_most_neighbours_together():
    space = SearchSpace(problem_of(generate(Scenario("metro", oens=200, load=5))))
    partition = subproblems_of(space.reach, 5)
    inside = [
        partition[oen] == partition[neighbour]
        for oen, near in enumerate(space.routes.neighbours())
        for neighbour in near
    ]
    assert [partition.count(subproblem) for subproblem in range(5)] == [40] * 5
    assert sum(inside) > 0.65 * len(inside)


@pytest.mark.parametrize("problem", [city, lambda: problem_of(generate(Scenario("mixed", "small", 150)))])
@pytest.mark.slow
def test_the_plan_is_the_same_on_any_number_of_cores(small_subproblems, monkeypatch, problem):
    plans = []
    for number in (1, 5):
        monkeypatch.setattr(parallel, "cores", lambda number=number: number)
        plans.append(solve(Request(problem())).model_copy(update={"solve_seconds": 0}))
    assert plans[0] == plans[1]


@pytest.mark.parametrize("kind", ["make", "anneal"])
def test_an_endless_run_can_be_cancelled(kind):
    runner = runner_for(SearchSpace(problem_of(generate(Scenario(size="large")))))
    with pytest.raises(CancelledError), cancelled_when(lambda: True):
        getattr(runner, kind)(Run(0, 10**14))


def test_a_job_that_fails_cancels_the_others(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    runner = runner_for(SearchSpace(city()))
    started, ended = threading.Event(), threading.Event()

    def endless():
        started.set()
        try:
            runner.make(Run(0, 10**14))
        finally:
            ended.set()

    with pytest.raises(ZeroDivisionError):
        parallel.on_all_cores([lambda: started.wait() / 0, endless])
    assert ended.wait(60)


def test_a_watcher_is_told_each_stage():
    stages = []
    with watched(stages.append):
        solve(Request(problem_of(generate(Scenario(load=200)))))
    assert list(filter(None, stages)) == [
        "Finding paths",
        "Finding multipliers",
        "Searching",
        "Listing the plan",
        "Bounding",
        "Verifying",
    ]
