"""Refinement in the background."""

import queue
from dataclasses import replace

from rangr.solvers import planner
from rangr.solvers.planner import Request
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
