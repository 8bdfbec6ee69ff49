"""Whatever is worked out from an earlier result equals what is worked out anew."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.base.cache import Cache
from rangr.formats.manifests.loader import from_objects
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import Limit
from rangr.model.differences import differing
from rangr.model.plans import Assignment, merged, replaced
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import BATCH, LINK, OEN
from rangr.model.workloads.identity import workloads_of
from rangr.solvers.exact.carried_bound import KnownBound
from rangr.solvers.planner import Request, solve
from rangr.solvers.replan.recovered_workloads import RecoveredWorkloads
from rangr.solvers.search import plus
from rangr.solvers.space.current_plan import Penalties
from rangr.verifier import find_violations
from tests.networks import batch, demand, drawn, link, oen, problem_of, steered_at_random
from tests.placement.solvers.oracle import best_profit

PENALTIES = Penalties(5, 25, 25)


def edit(objects, random, kinds=("demand", "demand", "new", "gone", "link", "cut", "oen")):
    def any_of(kind):
        return random.choice([manifest for manifest in objects if manifest["kind"] == kind.name])

    demands = any_of(BATCH)["spec"]["demands"]
    match random.choice(kinds):
        case "demand" if demands:
            random.choice(demands).update(count=random.randint(1, 2), utility=random.choice((5, 60, 300)))
        case "new" if demands:
            name = f"new-{random.randrange(10**9)}"
            objects.append(batch(random.choice(demands) | {"name": name}, name=name))
        case "gone" if demands:
            demands.remove(random.choice(demands))
        case "link":
            any_of(LINK)["spec"].update(
                random.choice(({"bandwidth": "90Mbps"}, {"bandwidth": "9Gbps"}, {"latency": "2ms"}))
            )
        case "cut":
            objects.remove(any_of(LINK))
        case "oen":
            any_of(OEN)["spec"].update(random.choice(({"unschedulable": True}, {"cpu": 30}, {"operatingCost": 0})))


def sums(usage):
    by_name = {name: value for name, value in vars(usage).items() if name not in ("problem", "_nodes")}

    def without_zeros(value):
        if not isinstance(value, dict):
            return value
        return {key: kept for key, inner in value.items() if (kept := without_zeros(inner))}

    return without_zeros(by_name), usage.reasons.keys()


@pytest.mark.parametrize("seed", range(40))
def test_sums_violations_and_hashes_with_a_cache(seed):
    random, cache = Random(seed), Cache()
    objects = steered_at_random(seed, drawn(seed, demands=40)) if seed % 3 == 0 else drawn(seed, demands=40)
    plan = solve(Request(problem_of(objects), "greedy", with_bound=False))
    for _ in range(6):
        kept, fresh = build_problem(from_objects(objects), cache=cache), problem_of(objects)
        assert (kept, kept.fingerprint, kept.notices) == (fresh, fresh.fingerprint, fresh.notices)
        good = solve(Request(fresh, "greedy", with_bound=False))
        doubled = good.model_copy(update={"assignments": [*good.assignments, *good.assignments[:1]]})
        for checked in (plan, good, doubled, good):
            assert set(find_violations(kept, checked)) == set(find_violations(fresh, checked))
            assert sums(Usage.recounted(kept, checked.assignments)) == sums(Usage(fresh, checked.assignments))
        plan = good
        edit(objects, random)


def test_differences_are_whole_demands_and_replacing_them_keeps_the_order():
    before = merged(Assignment(b, d, 1, "Local", at, (at,)) for b in "ab" for d in "xz" for at in ("e0", "e1"))
    changed = {("b", "x"): [before[4]], ("a", "y"): [Assignment("a", "y", 2, "Rejected")], ("a", "z"): []}
    after = replaced(before, changed)
    assert after == merged(after)
    assert {key: difference.after for key, difference in differing(before, after).items()} == changed
    assert differing(before, [entry.times(1) for entry in before]) == {}


@pytest.mark.parametrize("seed", range(40))
def test_a_carried_bound_holds(seed):
    random, objects = Random(seed), drawn(seed, demands=4, oens=2, most_count=1, switches=2)
    known = KnownBound(problem_of(objects), best_profit(problem_of(objects)), 0)
    edit(objects, random)
    assert known.carried_to(problem_of(objects)) >= best_profit(problem_of(objects))


def test_a_bound_is_not_carried_over_a_change_that_holds_everywhere():
    problem = problem_of(drawn(1))
    assert KnownBound(problem, 7, 0).carried_to(problem) == 7
    assert KnownBound(problem, 7, 0).carried_to(replace(problem, max_hops=problem.max_hops + 1)) is None


@pytest.fixture
def searched(monkeypatch):
    """Returns a list that gets the number of OENs of each search."""
    sizes, search = [], plus.search
    monkeypatch.setattr(plus, "search", lambda space, *more: sizes.append(space.net.oens) or search(space, *more))
    return sizes


def city(**options):
    objects = generate(Scenario("metro", oens=160, load=9, **options))
    for manifest in objects:
        if manifest["kind"] == OEN.name:
            manifest["spec"] |= {"cpu": 14, "operatingCost": 20}
    return objects


def replanned(objects, previous=None, **constraints):
    return solve(Request(problem_of(objects, **constraints), penalties=PENALTIES, previous=previous, with_bound=False))


@pytest.mark.parametrize("stations_per_area", [None, 1])
@pytest.mark.slow
def test_a_city_is_replanned_where_it_changes_and_loses_little_by_that(searched, stations_per_area):
    random, objects = Random(1), city(stations_per_area=stations_per_area)
    plan = replanned(objects)
    for _ in range(10):
        edit(objects, random)
        plan = replanned(objects, plan)
        assert plan.assignments == merged(plan.assignments)
    assert sorted(searched)[-4] < 64
    assert plan.profit > 0.99 * replanned(objects).profit


def test_demands_that_only_wait_are_planned_though_their_area_has_not_changed(searched):
    objects = city()
    plan = replanned(objects)
    served = next(entry for entry in plan.assignments if entry.anchor and entry.count == 1)
    waiting = Assignment(served.batch, served.demand, 1, "Rejected", reason="WaitingForWorkload")
    entries = [waiting if entry is served else entry for entry in plan.assignments]
    after = replanned(objects, plan.model_copy(update={"assignments": entries, "input_hash": None}))
    assert (after.changes.admitted, waiting in after.assignments, searched[-1] < 64) == (1, False, True)


def test_waiting_demands_that_reach_no_oen_are_planned_too():
    objects = [*city(), batch(demand("d", "far", "app-0"), name="z"), link("bs/far", "switch/nowhere")]
    plan = replanned(objects)
    plan.assignments[-1].reason = "Paused"
    assert replanned(objects, plan.model_copy(update={"input_hash": None})).assignments[-1].reason == "NoPath"


@pytest.mark.slow
def test_under_a_quota_the_whole_city_is_searched(searched):
    objects = city()
    quota = Limit("cpu", 900_000, tuple(problem_of(objects).oens), "Quota", "all")
    plan = replanned(objects, limits=(quota,))
    edit(objects, Random(0), ["demand"])
    replanned(objects, plan, limits=(quota,))
    assert searched == [160, 160]


@pytest.mark.parametrize("family", ["paper", "thin", "mixed", "crowds"])
@pytest.mark.parametrize("load", [40, 150])
@pytest.mark.slow
def test_recovered_workloads_are_kept_with_their_profit(family, load):
    problem = problem_of(generate(Scenario(family, "large", load, seed=2)))
    before = solve(Request(problem, seed=5))
    recovered_workloads = RecoveredWorkloads(workloads_of(problem, before.nodes))
    after = solve(Request(problem, penalties=PENALTIES, recovered_workloads=recovered_workloads))
    assert not recovered_workloads.loses_pods_to(problem, after)
    assert units.to_money(after.profit) >= 0.995 * units.to_money(before.profit)


def stale_city():
    """Returns a city, a thorough plan for it, and a plan of the paper's heuristic with the thorough one's hashes."""
    objects = generate(Scenario("metro", oens=64, load=8))
    request = Request(problem_of(objects), penalties=Penalties(100, 100, 100))
    good, poor = solve(request), solve(replace(request, algorithm="rangr"))
    assert poor.profit < 0.9 * good.profit
    return objects, good, poor.model_copy(update={"area_hashes": good.area_hashes})


def test_lower_penalties_have_a_whole_city_searched_again():
    objects, good, stale = stale_city()
    after = solve(Request(problem_of(objects), penalties=Penalties(0.1, 0.1), previous=stale))
    assert after.profit > 0.99 * good.profit


@pytest.mark.slow
def test_a_stale_city_recovers_a_little_with_each_edit():
    objects, request = city(), Request(problem_of(city()), penalties=Penalties(0.1, 0.1))
    plans = [solve(replace(request, algorithm="greedy")).model_copy(update={"area_hashes": solve(request).area_hashes})]
    for _ in range(6):
        objects[-1]["spec"]["demands"][0]["utility"] += 1
        plans.append(solve(replace(request, problem=problem_of(objects), previous=plans[-1], with_bound=False)))
    changed = [{old.name for old, new in zip(a.nodes, b.nodes, strict=True) if old != new} for a, b in pairwise(plans)]
    assert all(before.profit < after.profit - 10 for before, after in pairwise(plans))
    assert max(map(len, changed)) < 30 < len(set().union(*changed))


@pytest.mark.slow
def test_a_region_keeps_the_links_of_paths_that_the_search_left_out(searched):
    fan = []
    for at in range(40):
        fan += [link("bs/fan", f"switch/f{at}", "50Mbps"), link(f"switch/f{at}", "oen/fan")]
    objects = [*city(), oen("fan", cpu=99), *fan]
    before = replanned([*objects, batch(demand("d", "fan", "app-0", count=40), name="z")])
    after = replanned([*objects, batch(demand("d", "fan", "app-0", count=40, utility=101), name="z")], before)
    served = sum(entry.count for entry in after.assignments if entry.anchor == "fan")
    assert (served, searched[-1] < 64) == (40, True)
