"""Runs the solver for a reconcile, and refinement and the upper bound in the background."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from rangr.base.progress import CancelledError, cancelled_when
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.solvers import planner
from rangr.solvers.exact.bound import upper_bound
from rangr.solvers.exact.carried_bound import KnownBound
from rangr.solvers.planner import Request

log = logging.getLogger(__name__)


class SolveError(Exception):
    """The solver raised an exception."""


class _Refinement(NamedTuple):
    plan: Plan
    settings_hash: str
    cancelled: threading.Event


class SolveRunner:
    def __init__(self, on_result: Callable[[], None]) -> None:
        self._on_result = on_result
        self._solve_cancelled = threading.Event()
        self._interrupted = threading.Event()
        self._refinement: _Refinement | None = None
        self.refined: tuple[Plan, Plan] | None = None
        """The latest plan that was refined, and what refinement made of it."""
        self.bound: KnownBound | None = None
        self._is_bounding = False

    def solve(self, request: Request) -> Plan | None:
        """Returns the plan for the request, or None if the solve is interrupted.

        Cancelling only cuts `exact` short, so steady edits cannot starve a network.
        """
        self.cancel()
        self._interrupted = threading.Event()
        self._solve_cancelled = cancelled = threading.Event()
        try:
            with cancelled_when(self._interrupted.is_set):
                return planner.solve(request, cancelled)
        except CancelledError:
            return None
        except Exception as error:
            raise SolveError(f"{type(error).__name__}: {error}") from error

    def refine(self, request: Request, plan: Plan, is_applied: bool) -> None:
        """Starts refining once the plan is applied. It is then the previous plan, so refinement pays for its moves."""
        running = self._refinement
        if running and not (running.plan is plan and running.settings_hash == request.refined_hash):
            self.cancel()
        if is_applied and self._refinement is None and planner.wants_refining(request, plan):
            self._refinement = refinement = _Refinement(plan, request.refined_hash, threading.Event())
            arguments = (replace(request, previous=plan), plan, refinement.cancelled)
            threading.Thread(target=self._refine, args=arguments, name="refine", daemon=True).start()

    def _refine(self, request: Request, plan: Plan, cancelled: threading.Event) -> None:
        try:
            with cancelled_when(cancelled.is_set):
                refined = planner.refine(request, plan, cancelled)
        except CancelledError:
            return
        except Exception:
            log.exception("Refinement failed; the plan stays as it is")
            return
        if not cancelled.is_set():
            self.refined = plan, refined
            self._on_result()

    def tighten(self, problem: Problem, profit: int) -> None:
        """Starts computing a tighter upper bound in the background. Later problems reuse it, so nothing cancels it."""
        if not self._is_bounding:
            self._is_bounding = True
            threading.Thread(target=self._tighten, args=(problem, profit), name="bound", daemon=True).start()

    def _tighten(self, problem: Problem, profit: int) -> None:
        try:
            bound = upper_bound(problem)
            self.bound = KnownBound(problem, bound, bound - profit)
        except Exception:
            return log.exception("No tighter bound was found; the present one stays")
        finally:
            self._is_bounding = False
        return self._on_result()

    def cancel(self) -> None:
        self._solve_cancelled.set()
        refinement, self._refinement = self._refinement, None
        if refinement:
            refinement.cancelled.set()

    def interrupt(self) -> None:
        """Abandons the running solve and refinement, because nobody waits for a plan any more."""
        self._interrupted.set()
        self.cancel()
