"""Refinement and the upper bound in the background."""

import queue
from dataclasses import replace

from hack.cluster.processes import wait_until
from rangr.solvers import planner
from rangr.solvers.planner import Request
from rangr_operator.act import solve_runner
from rangr_operator.act.solve_runner import SolveRunner
from tests.networks import demand, oen, problem_of, star


def test_a_refinement_that_began_under_old_settings_gives_way(monkeypatch):
    begun = queue.Queue()
    monkeypatch.setattr(planner, "refine", lambda request, plan, cancelled: begun.put((request, cancelled)) or plan)
    monkeypatch.setattr(planner, "wants_refining", lambda *_: True)
    solver = SolveRunner(lambda: None)
    slow = Request(problem_of(star(oen("e0"), demands=[demand("d")])), refine_seconds=600)
    plan = solver.solve(slow)
    for request in (slow, replace(slow, refine_seconds=1)):
        solver.refine(request, plan, is_applied=True)
    cancelled = {request.refine_seconds: event.is_set() for request, event in (begun.get(timeout=5) for _ in range(2))}
    assert cancelled == {600: True, 1: False}


def test_a_bound_that_failed_does_not_block_the_next(monkeypatch):
    answers = iter([ZeroDivisionError(), 7])

    def upper_bound(problem):
        if isinstance(answer := next(answers), Exception):
            raise answer
        return answer

    monkeypatch.setattr(solve_runner, "upper_bound", upper_bound)
    runner, problem = SolveRunner(lambda: None), problem_of(star(oen("e0"), demands=[demand("d")]))
    wait_until(lambda: runner.tighten(problem, 5) or runner.bound, "the second bound", 5, 0.01)
    assert runner.bound == (problem, 7, 2)
