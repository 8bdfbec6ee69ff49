"""Every step from one plan to the next is feasible and safe, and the steps arrive."""

from itertools import pairwise
from random import Random

import pytest

from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import UPF, Limit
from rangr.model.plans import Assignment, merged
from rangr.model.workloads.identity import ABSENT, Workload, workloads_of
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.current_plan import count_changes
from rangr.verifier import find_violations
from rangr_operator.decide.transition.granted import GrantedCapacity
from rangr_operator.decide.transition.staging import WAITING, next_step
from tests.networks import app, demand, drawn, oen, problem_of, star, steered_at_random, with_limits


def plan_of(problem, algorithm="rangr-plus", seed=0):
    return solve(Request(problem, algorithm, seed, with_bound=False))


def walk(problem, running, target, random, fixed_apps=()):
    """Plays the cluster: what a step takes away goes at once, and what it asks for is granted in any order."""
    asked = {key: size for key, size in workloads_of(problem, running.nodes).items() if key.oen in problem.oens}
    has, steps = dict(asked), []
    for _ in range(300):
        pod_sizes = {workload: (size.pod_cpu,) * size.replicas for workload, size in has.items()}
        fixed_size = {Workload(name, app) for name in problem.oens for app in fixed_apps}
        granted = GrantedCapacity(pod_sizes, asked, fixed_size=fixed_size)
        step = next_step(problem, running, target, granted)
        steps.append(step)
        needs = workloads_of(problem, step.plan.nodes)
        assert find_violations(problem, step.plan, after=running) == []
        assert all(granted.can_keep(workload, size) and workload in step.sizes for workload, size in needs.items())
        assert all(step.sizes[workload].replicas >= size.replicas for workload, size in needs.items())
        assert all(step.sizes[workload] >= size for workload, size in needs.items() if not workload.is_upf)
        if not fixed_apps:
            assert RemainingCapacity(problem.footprints, problem.limits, step.sizes).excess() == []
        if step.final:
            return steps
        assert (step.plan, step.sizes) != (running, has), "it waits for nothing"
        running, asked = step.plan, step.sizes
        has = {
            workload: size if random.random() < 0.5 else min(has.get(workload, ABSENT), size)
            for workload, size in asked.items()
        }
    raise AssertionError("the target was never reached")


@pytest.mark.parametrize("seed", range(200))
def test_between_any_two_plans(seed):
    objects, later = (drawn(drawn_seed, demands=16, oens=4) for drawn_seed in (seed, seed + seed % 2))
    later[0] = objects[0]
    before, after = (with_limits(seed, bodies) if seed % 4 > 1 else problem_of(bodies) for bodies in (objects, later))
    target, fixed_apps = plan_of(after), ("a0", UPF) if seed % 5 == 0 else ()
    assert walk(after, plan_of(before, "greedy"), target, Random(seed), fixed_apps)[-1].plan is target


@pytest.mark.parametrize("seed", range(100))
def test_between_two_steered_plans_and_from_one_that_was_not(seed):
    objects, later = (drawn(seed, demands=16, oens=4) for _ in range(2))
    before, after = (
        problem_of(steered_at_random(seed, objects) if seed % 3 else objects),
        steered_at_random(seed, later),
    )
    after = with_limits(seed, after) if seed % 4 == 0 else problem_of(after)
    target = plan_of(after)
    assert walk(after, plan_of(before, "greedy"), target, Random(seed))[-1].plan is target


@pytest.mark.parametrize("seed", range(18))
def test_on_full_networks_nobody_is_cut_without_notice(seed):
    problem = problem_of(
        generate(Scenario(("mixed", "thin")[seed % 2], "medium", 200, seed, stations_per_area=2 if seed >= 12 else 0))
    )
    running, target = plan_of(problem, "rangr"), plan_of(problem)
    steps = walk(problem, running, target, Random(seed))
    plans = [running, *(step.plan for step in steps)]
    dropped = sum(count_changes(problem, old.assignments, new.assignments).dropped for old, new in pairwise(plans))
    announced = sum(sum(step.interrupted.values()) for step in steps)
    assert dropped <= count_changes(problem, running.assignments, target.assignments).dropped + announced


def test_with_room_to_spare_nobody_waits():
    oens = [oen("e0", cpu=20), oen("e1", cpu=20, cost=5)]
    running = plan_of(problem_of(star(oens[0], demands=[demand("d", count=5)])))
    problem = problem_of(star(*oens, demands=[demand("d", count=5)]))
    steps = walk(problem, running, plan_of(problem), Random(0))
    assert len(steps) > 1
    assert all(Usage(problem, step.plan.assignments).outcomes["Local"] == 5 and not step.interrupted for step in steps)


def test_a_swap_of_apps_that_fill_the_storage_cuts_only_the_smaller_side():
    apps = [app("web", storage="60G"), app("game", storage="60G")]

    def problem(web_cpu, game_cpu):
        demands = [demand("w", cpu=web_cpu, count=3), demand("g", app="game", cpu=game_cpu)]
        return problem_of(star(oen("big"), oen("small", cpu=4), apps=apps, demands=demands))

    steps = walk(problem("500m", 5), plan_of(problem(2, 1)), plan_of(problem("500m", 5)), Random(0))
    waiting = {entry.demand for step in steps for entry in step.plan.assignments if entry.reason == WAITING}
    assert waiting == {"g"}


def swapped_apps(count, spare):
    """Two OENs with the same two apps, which the target has serve the other way round."""
    demands = [demand(name, app=name, count=count, cpu="100m") for name in ("web", "game")]
    size = f"{2000 + 100 * count + spare}m"
    problem = problem_of(star(oen("e0", size), oen("e1", size), apps=[app("web"), app("game")], demands=demands))

    def plan(first, second):
        places = [("web", first, count - 1), ("game", first, 1), ("game", second, count - 1), ("web", second, 1)]
        entries = merged(
            Assignment("batch", name, copies, "Local", at, ("bs/b", "switch/s", f"oen/{at}"))
            for name, at, copies in places
        )
        return Usage(problem, entries).as_plan(entries, {"e0": 1, "e1": 1})

    return walk(problem, plan("e0", "e1"), plan("e1", "e0"), Random(0))


def test_full_oens_swap_demands_through_a_gap_and_interrupt_one_side_only_without_one():
    assert not any(step.interrupted for step in swapped_apps(10, spare=300))
    assert [sum(step.interrupted.values()) for step in swapped_apps(10, spare=0) if step.interrupted] == [8]


def test_under_a_quota_the_room_for_a_move_comes_from_the_oen_that_is_left():
    objects = star(oen("e0", cost=50), oen("e1"), demands=[demand("d", count=2)])
    problem = problem_of(objects, limits=(Limit("cpu", 4000, ("e0", "e1"), "Quota", "small"),))
    running = plan_of(problem_of(objects, unavailable=frozenset({"e1"})))
    assert {oen for step in walk(problem, running, plan_of(problem), Random(0)) for oen in step.interrupted} == {"e0"}
