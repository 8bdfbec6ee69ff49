"""Planning from a current plan."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest

import rangr
from rangr.analysis.replay.curve import SYNTHETIC_DAY, problems_along, read_curve
from rangr.analysis.replay.day import replay, totals
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.formats.manifests.loader import from_objects
from rangr.model.plans import Assignment, Changes
from rangr.model.resources.kinds import BATCH, LINK, OEN
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.current_plan import Penalties, count_changes
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import batch, demand, drawn, find, link, oen, problem_of, star
from tests.placement.solvers.oracle import best_profit

FREE = {"movePenaltyPercent": 0, "dropPenaltyPercent": 0}


def plan(objects, previous=None, **options):
    return rangr.plan(from_objects(objects), previous=previous, **options)


@pytest.mark.parametrize("settings", [{}, FREE])
@pytest.mark.slow
def test_unchanged_input_moves_nothing(settings):
    objects = generate(Scenario("thin", "large", 200))
    objects[0]["spec"]["replanning"] = settings
    first = plan(objects)
    again = plan(objects, first)
    assert (again.nodes, again.assignments, again.changes) == (first.nodes, first.assignments, Changes())


def test_a_previous_plan_that_was_tampered_with_is_not_trusted():
    objects = star(oen("e0"), demands=[demand("d", count=9)])
    first = plan(objects)
    first.assignments[:] = [first.assignments[0].times(9)]
    assert plan(objects, first).profit == 590


@pytest.mark.parametrize("algorithm", ["rangr-plus", "exact"])
@pytest.mark.parametrize(("penalty", "anchor"), [(4, "cheap"), (6, "dear")])
def test_a_demand_moves_only_for_more_than_its_penalty(algorithm, penalty, anchor):
    settings = {"movePenaltyPercent": penalty, "switchPenaltyPercent": 0}
    before = plan(star(oen("dear", cost=15), demands=[demand("d")]))
    after = plan(
        star(oen("dear", cost=15), oen("cheap"), demands=[demand("d")], replanning=settings),
        before,
        algorithm=algorithm,
    )
    assert after.assignments[0].anchor == anchor
    assert after.profit == {"cheap": 90, "dear": 85}[anchor]


@pytest.mark.parametrize("options", [{}, {"algorithm": "exact"}, {"refine": 0.2}])
@pytest.mark.parametrize(("penalty", "served"), [(19, "rich"), (21, "old")])
def test_a_demand_is_dropped_only_for_more_than_its_penalty(options, penalty, served):
    old, rich = demand("old", cpu=6), demand("rich", cpu=6, utility=120)
    before = plan(star(oen("e0"), demands=[old]))
    after = plan(star(oen("e0"), demands=[old, rich], replanning={"dropPenaltyPercent": penalty}), before, **options)
    assert [entry.demand for entry in after.assignments if entry.anchor] == [served]
    assert after.changes == (Changes(dropped=1, admitted=1) if served == "rich" else Changes())


def place_of(path):
    """Returns the anchor and the outcome of a path."""
    if path[-1].startswith("een/"):
        return path[-2].removeprefix("oen/"), "Offloaded"
    return path[-1].removeprefix("oen/"), "Local"


def with_a_poor_plan(seed):
    for attempt in range(1000 * seed, 1000 * seed + 1000):
        objects = drawn(attempt, demands=5, oens=2, most_count=1, switches=2)
        before = plan(objects, algorithm="top-k")
        if before.replicas() and before.profit < plan(objects).profit:
            return objects, before
    raise AssertionError


@pytest.mark.parametrize("seed", range(40))
def test_exact_and_rangr_plus_equal_brute_force_with_penalties(seed):
    objects, before = with_a_poor_plan(seed)
    was = {(entry.batch, entry.demand): (entry.anchor, entry.outcome) for entry in before.assignments if entry.anchor}
    problem = problem_of(objects)

    def penalty(placements):
        now = {(wanted.batch, wanted.name): place_of(path) for wanted, path in placements}
        percents = {key: 0 if now.get(key) == place else 20 if key in now else 60 for key, place in was.items()}
        return sum(round(problem.demand_by_key[key].utility * percent / 100) for key, percent in percents.items())

    best, request = best_profit(problem, penalty), Request(problem, penalties=Penalties(20, 60), previous=before)
    space = SearchSpace(problem, request.current_plan())
    solution = space.current_solution()
    cpsat.improve(space, solution, Deadline(60), 0)
    for after in (space.plan_of(solution), solve(request), solve(replace(request, algorithm="exact"))):
        served = (entry for entry in after.assignments if entry.path)
        placements = [(problem.demand_by_key[entry.batch, entry.demand], entry.path) for entry in served]
        assert units.to_money(after.profit) - penalty(placements) == best


@pytest.mark.parametrize("options", [{}, {"algorithm": "exact"}, {"refine": 0.2}])
def test_a_plan_that_the_penalties_hold_back_is_not_called_optimal(options):
    before = plan(star(oen("dear", cost=14), demands=[demand("d")]))
    after = plan(star(oen("dear", cost=14), oen("cheap"), demands=[demand("d")]), before, **options)
    assert (after.profit, after.upper_bound, after.proven_optimal) == (86, 90, False)


@pytest.mark.parametrize("change", ["link", "demand", "oen"])
@pytest.mark.slow
def test_a_plan_that_no_longer_fits_is_repaired(change):
    objects = generate(Scenario(size="large", load=100))
    before = plan(objects)
    if change == "link":
        find(objects, LINK, "bs-b0--switch-s0")["spec"]["bandwidth"] = "300Mbps"
    elif change == "demand":
        objects[-1]["spec"]["demands"][0]["cpu"] = "6"
    else:
        objects.remove(find(objects, OEN, "e0"))
    after, from_scratch = plan(objects, before), plan(objects)
    disturbed = after.changes.moved + after.changes.dropped
    scratch_changes = count_changes(problem_of(objects), before.assignments, from_scratch.assignments)
    assert 0 < disturbed < (scratch_changes.moved + scratch_changes.dropped) / 1.5
    assert after.profit > 0.95 * from_scratch.profit


@pytest.mark.parametrize("seed", range(60))
def test_any_previous_plan_gives_a_feasible_plan(seed):
    objects = drawn(seed)
    assert rangr.verify(from_objects(objects), plan(objects, plan(drawn(Random(seed).randrange(100))))) == []


@pytest.mark.parametrize("settings", [{}, FREE])
def test_a_route_stays_when_a_shorter_one_appears(settings):
    objects = star(oen("e0"), demands=[demand("d", count=3)], replanning=settings)
    before = plan(objects)
    after = plan([*objects, link("bs/b", "oen/e0")], before)
    assert after.assignments == before.assignments


def test_a_route_changes_when_that_admits_another_demand():
    objects = [*star(oen("e0"), demands=[demand("d")]), link("bs/b", "oen/e0", "50Mbps")]
    after = plan([*objects, batch(demand("urgent", latency="1ms"), name="more")], plan(objects))
    assert after.changes == Changes(admitted=1, rerouted=1)


def states_along(networks):
    states, previous = [], None
    for objects in networks:
        previous = plan(objects, previous)
        states.append(previous.replicas())
    return states


def test_a_wobbling_load_does_not_flap_a_replica():
    counts = [20, 21, 19, 21, 20, 21, 10]
    states = states_along(star(oen("e0"), demands=[demand("d", cpu="10m", count=count)]) for count in counts)
    assert [state["e0"] for state in states] == [1, 2, 2, 2, 2, 2, 1]


@pytest.mark.parametrize("counts", [[15, 17, 15, 17, 15], [17, 15, 17, 15, 17]])
def test_a_wobbling_load_does_not_flap_an_oen(counts):
    def network(count, **settings):
        demands = [demand("d", cpu="1", utility=10, count=count)]
        return star(oen("e0"), oen("e1", cpu=20, cost=160), demands=demands, replanning=settings)

    assert len({frozenset(state) for state in states_along(map(network, counts))}) == 1


def test_changes_take_copies_to_be_alike():
    problem = problem_of(star(oen("a"), oen("b"), demands=[demand("d", count=5)]))

    def entries(**copies):
        return [Assignment("batch", "d", count, "Local", anchor, (anchor,)) for anchor, count in copies.items()]

    assert count_changes(problem, entries(a=3, b=2), entries(a=2, b=2)) == Changes(dropped=1)
    assert count_changes(problem, entries(a=3), entries(a=1, b=4)) == Changes(moved=2, admitted=2)
    assert count_changes(problem, entries(a=9), entries(a=5)) == Changes()


@pytest.mark.slow
def test_over_a_day_stable_planning_keeps_the_profit_and_spares_the_users():
    resources = from_objects(generate(Scenario(size="medium", load=250, seed=4)))
    request = Request.of(problem_of(generate(Scenario(size="medium", load=250, seed=4))), resources.network)
    curve = read_curve(SYNTHETIC_DAY)[::6]
    steps = zip((moment.minute for moment in curve), problems_along(request.problem, curve, 250, 5, 0), strict=True)
    samples = list(replay(replace(request, seed=1), steps))
    stable, scratch = totals(samples).values()
    assert max(Counter(sample.minute for sample in samples).values()) == 2
    assert stable["meanProfit"] > 0.95 * scratch["meanProfit"]
    assert stable["moved"] + stable["dropped"] < 0.3 * (scratch["moved"] + scratch["dropped"])


def test_a_bound_on_profit_less_penalties_is_never_given_as_one_on_profit():
    before = plan(star(oen("old"), demands=[demand("d")])).model_copy(update={"nodes": []})
    after = plan(
        star(oen("new"), demands=[demand("d")], replanning={"movePenaltyPercent": 100}), before, algorithm="exact"
    )
    assert (after.profit, after.upper_bound) == (90, 90)


@pytest.mark.slow
def test_in_a_city_a_change_stays_where_it_is_made():
    objects = generate(Scenario("metro", oens=128, load=25))
    before = plan(objects)
    find(objects, BATCH, "batch-0")["spec"]["demands"][0] |= {"utility": 900, "count": 40, "maxLatency": "5ms"}
    after = plan(objects, before)
    touched = [old.name for old, new in zip(before.nodes, after.nodes, strict=True) if old != new]
    assert after.changes.admitted >= 39
    assert 0 < len(touched) <= 12
