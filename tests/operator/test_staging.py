"""Every step from one plan to the next is feasible and safe, and the steps arrive."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from rangr.planner import Request, solve
from rangr.scenarios.generator import Scenario, generate
from rangr.solvers.running import count_changes
from rangr.usage import Usage
from rangr.verifier import find_violations
from rangr.workloads.identity import Workload, workloads_of
from rangr_operator.control.staging import WAITING, Ground, next_step
from tests.networks import app, demand, drawn, oen, problem_of, star


def plan_of(problem, algorithm="rangr-plus", seed=0):
    return solve(Request(problem, algorithm, seed, with_bound=False))


def uses(problem, plan):
    return {
        (entry.batch, entry.demand, workload)
        for entry in plan.assignments
        if entry.anchor and (each := problem.demand_by_key.get((entry.batch, entry.demand)))
        for workload in (Workload(entry.anchor), Workload(entry.anchor, each.app if entry.outcome == "Local" else ""))
    }


def walk(problem, running, target, random):
    """Plays the cluster: workloads that a step starts become available in any order."""
    wanted, steps = workloads_of(problem, target.nodes), []
    available = {
        each: size.replicas for each, size in workloads_of(problem, running.nodes).items() if each.oen in problem.oens
    }
    for _ in range(300):
        ready = {each for each, size in wanted.items() if available.get(each, 0) >= size.replicas}
        step = next_step(problem, running, target, Ground(ready, set(available)))
        steps.append(step)
        assert [each for each in find_violations(problem, step.plan) if each.constraint != "Unschedulable"] == []
        assert {use[2] for use in uses(problem, step.plan) - uses(problem, running)} <= ready
        assert {use[2] for use in uses(problem, step.plan)} <= step.workloads.keys()
        for name, node in problem.oens.items():
            here = {each: size for each, size in step.workloads.items() if each.oen == name}
            assert sum(size.replicas * size.pod_cpu for size in here.values()) <= node.cpu
            assert sum(problem.apps[each.app].storage for each in here if each.app) <= node.storage
        if step.final:
            return steps
        running = step.plan
        available = {each: min(available.get(each, 0), size.replicas) for each, size in step.workloads.items()}
        starting = [each for each, size in step.workloads.items() if available[each] < size.replicas]
        assert starting or ready == wanted.keys()
        available |= {each: step.workloads[each].replicas for each in starting if random.random() < 0.5}
        available = {each: replicas for each, replicas in available.items() if replicas}
    raise AssertionError("the target was never reached")


@pytest.mark.parametrize("seed", range(200))
def test_between_any_two_plans(seed):
    before = problem_of(drawn(seed, demands=16, oens=4))
    after = problem_of(drawn(seed + seed % 2, demands=16, oens=4))
    after = replace(
        after,
        upf=before.upf,
        oens={
            name: replace(each, max_replicas=min(each.max_replicas, len(before.upf) - 1))
            for name, each in after.oens.items()
        },
    )
    target = plan_of(after)
    assert walk(after, plan_of(before, "greedy"), target, Random(seed))[-1].plan is target


@pytest.mark.parametrize("seed", range(12))
def test_on_full_networks_nobody_is_cut_without_notice(seed):
    problem = problem_of(generate(Scenario(("mixed", "thin")[seed % 2], "medium", 200, seed)))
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
