"""The demands of one tracking area and DNN share an anchor, whatever plans them."""

import json

import pytest

import rangr
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.core.lns.annealer import Annealer
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.model.resources.kinds import APP, OEN
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.current_plan import Penalties
from rangr.solvers.space.search_space import SearchSpace
from rangr.verifier import find_violations
from tests.networks import (
    app,
    demand,
    drawn,
    find,
    link,
    measured,
    oen,
    problem_of,
    star,
    steered,
    steered_at_random,
    with_limits,
)
from tests.placement.solvers.oracle import best_profit
from tests.placement.solvers.test_solvers import HEURISTICS


def two_oens(*demands):
    """Returns a network with two OENs, each of which has room for three demands of one app."""
    objects = star(oen("e0", "4500m"), oen("e1", "4500m", cost=11), demands=demands, apps=[app("web"), app("game")])
    return [*objects, link("bs/c", "switch/s")]


def anchors(plan):
    return {(entry.demand, entry.anchor): entry.count for entry in plan.assignments}


@pytest.mark.parametrize("algorithm", [*HEURISTICS, "exact"])
def test_no_algorithm_splits_a_steering_key(algorithm):
    plain = problem_of(two_oens(demand("d", count=6)))
    one_key = problem_of(steered(two_oens(demand("d", count=6))))
    assert anchors(solve(Request(plain, algorithm))) == {("d", "e0"): 3, ("d", "e1"): 3}
    plan = solve(Request(one_key, algorithm))
    assert [(entry.count, entry.reason) for entry in plan.assignments] == [(3, None), (3, "SharedAnchor")]


@pytest.mark.parametrize(
    ("areas", "second_app", "dnn", "served"),
    [
        ({1: ["b", "c"]}, "web", None, 3),
        ({1: ["b"], 2: ["c"]}, "web", None, 6),
        ({1: ["b"]}, "web", None, 6),
        ({1: ["b", "c"]}, "game", None, 6),
        ({1: ["b", "c"]}, "game", "WEB", 3),
    ],
)
def test_what_makes_a_steering_key(areas, second_app, dnn, served):
    objects = steered(two_oens(demand("d", count=3), demand("other", "c", second_app, count=3)), areas)
    find(objects, APP, "game")["spec"]["dnn"] = dnn
    assert sum(entry.count for entry in solve(Request(problem_of(objects))).assignments if entry.anchor) == served


def test_an_oen_without_an_smf_anchors_only_what_is_not_steered_unless_none_has_one():
    objects = steered(two_oens(demand("d", count=3), demand("free", "c", count=3)))
    del find(objects, OEN, "e0")["spec"]["smf"]
    problem = problem_of(objects)
    assert anchors(solve(Request(problem))) == {("d", "e1"): 3, ("free", "e0"): 3}
    assert [(notice.name, notice.reason) for notice in problem.notices] == [("e0", "NoSMF")]
    del find(objects, OEN, "e1")["spec"]["smf"]
    assert solve(Request(problem_of(objects))).profit == 579


def test_the_verifier_refuses_a_split_and_a_missing_smf_but_lets_a_step_keep_them():
    split = solve(Request(problem_of(two_oens(demand("d", count=6)))))
    objects = steered(two_oens(demand("d", count=6)))
    del find(objects, OEN, "e1")["spec"]["smf"]
    problem = problem_of(objects)
    assert list(map(str, find_violations(problem, split))) == [
        "SharedAnchor: the demands of tracking area 1 and DNN web are anchored on e0, e1; the core can use one",
        "AnchorNeedsSmf: e1 anchors the demands of tracking area 1 and DNN web but has no smf",
    ]
    assert find_violations(problem, split, after=split) == []
    assert len(find_violations(problem, split, after=solve(Request(problem)))) == 2


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.usefixtures("short_search")
def test_every_plan_is_feasible_also_from_one_that_was_not_steered(seed):
    objects = drawn(seed, demands=20, oens=4, most_count=(4, 50, 10**6)[seed % 3])
    before = solve(Request(problem_of(objects), "rangr", with_bound=False))
    steered_at_random(seed, objects)
    problem = with_limits(seed, objects) if seed % 2 else problem_of(objects)
    plans = [solve(Request(problem, name, with_bound=name == "rangr")) for name in HEURISTICS]
    plans.append(solve(Request(problem, previous=before, penalties=Penalties(5, 25, 25), with_bound=False)))
    for plan in plans:
        assert find_violations(problem, plan) == []
        assert plan.profit <= plans[0].upper_bound


@pytest.mark.parametrize("seed", range(25))
def test_the_ilp_equals_brute_force_where_sharing_an_anchor_costs_something(seed):
    sizes = [(seed >> shift) % 3 + 1 for shift in range(3)]
    demands = [
        demand("d", cpu=sizes[0], count=2, offloadCost=80),
        demand("other", "c", cpu=sizes[1], utility=70 + seed),
        demand("third", app="game", cpu=sizes[2], utility=50),
    ]
    objects = steered(two_oens(*demands), {1: ["b", "c"]})
    find(objects, APP, "game")["spec"]["dnn"] = ("web", "game")[seed % 2]
    problem = problem_of(objects)
    space, optimum = SearchSpace(problem), best_profit(problem)
    solution = space.empty_solution()
    assert cpsat.improve(space, solution, Deadline(60), 0).optimal
    assert solution.objective == optimum >= units.to_money(solve(Request(problem)).profit)


@pytest.mark.parametrize("seed", range(8))
def test_moves_and_the_ilp_on_a_few_oens_keep_steering_keys_whole(seed):
    space = SearchSpace(
        problem_of(generate(Scenario(("crowds", "mixed")[seed % 2], "medium", 150, seed, stations_per_area=2)))
    )
    solution = space.empty_solution()
    Annealer(solution, ReducedCosts(space.reach, space.descent), seed).anneal(500, 5, 0.5)
    cpsat._solve(space, solution, {0, 1}, Deadline(0.3), seed)
    plan = space.plan_of(solution)
    assert find_violations(space.problem, plan) == []
    assert solution.objective == units.to_money(plan.profit) > 0


def test_status_and_explain_tell_of_the_table_and_of_what_the_core_cannot_do(cli, save):
    demands = [demand("d", count=6), demand("far", count=2, cpu=9, offloadCost=1), demand("free", "c")]
    path = save(steered(two_oens(*demands, demand("never", app="game", latency="1us")), {1: ["b", "typo"]}))
    printed = cli("status", "-f", path, "-o", "json")
    steering = json.loads(printed.out)["steering"]
    anchor = steering["table"][1]["oen"]
    assert steering["table"] == [
        {"tac": 1, "dnn": "game", "local": 0, "offloaded": 0, "rejected": 1},
        {"tac": 1, "dnn": "web", "oen": anchor, "local": 3, "offloaded": 2, "rejected": 3},
    ]
    topics = [sentence.partition(":")[0] for sentence in steering["notEnforced"]]
    assert topics == ["Partial admission", "Offloading", "Paths", "Stations in no tracking area"]
    assert "no Link names the base station typo" in printed.err
    assert "(refused)" in cli("status", "-f", path).out
    assert f"tracking area 1 and DNN web share the anchor {anchor}" in cli("explain", "d", "-f", path).out


def test_a_station_in_two_areas_is_refused(cli, save):
    printed = cli("plan", "-f", save(steered(two_oens(), {1: ["b"], 2: ["b"]})))
    assert "spec.steering.trackingAreas: the station b is in 2 tracking areas" in printed.err


@pytest.mark.parametrize(("is_measured", "counts"), [(True, {"d": 3, "floor": 2}), (False, {"d": 1, "floor": 2})])
def test_the_counts_in_a_status_are_planned_but_never_below_the_spec(save, is_measured, counts):
    objects = star(oen("e0"), demands=[demand("d"), demand("floor", count=2)])
    objects[-1] = (measured(objects[-1]) if is_measured else objects[-1]) | {
        "status": {"counts": {"d": 3, "floor": 1, "gone": 9}}
    }
    assert {entry.demand: entry.count for entry in rangr.plan(rangr.load(save(objects))).assignments} == counts


def test_a_damaged_count_is_named(cli, save):
    objects = star(oen("e0"), demands=[demand("d")])
    objects[-1] = measured(objects[-1]) | {"status": {"counts": {"d": "many"}}}
    assert "DemandBatch batch: status.counts.d: 'many' is not a whole number" in cli("plan", "-f", save(objects)).err
