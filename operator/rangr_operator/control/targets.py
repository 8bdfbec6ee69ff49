"""The plan that a network is heading for: solved once for each input, then refined in the background."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace

from rangr import planner
from rangr.planner import Request
from rangr.plans import Plan

log = logging.getLogger(__name__)


class Targets:
    def __init__(self, on_refined: Callable[[], None], on_solved: Callable[[Plan], None]) -> None:
        self._on_refined = on_refined
        self._on_solved = on_solved
        self._request: Request | None = None
        self._plan: Plan | None = None
        self._refined: tuple[Plan, Plan] | None = None  # from, to
        self._refining: threading.Event | None = None
        self._solving = threading.Event()

    def is_solved(self, request: Request) -> bool:
        return any(plan and request.made(plan) for plan in (self._plan, request.previous))

    def plan_for(self, request: Request) -> Plan:
        """An exact solver that is cancelled gives its best plan so far, so steady edits cannot starve a network."""
        if self._plan is None or not request.made(self._plan):
            self.cancel()
            self._solving = cancelled = threading.Event()
            plan = planner.solve(request, cancelled)
            if plan.solve_seconds:
                self._on_solved(plan)
            self._plan = plan
        elif self._request and self._request.refined_hash != request.refined_hash:
            self.cancel()  # one that began just as its settings changed has missed the call
        elif self._refined and self._refined[0] is self._plan:
            self._plan, self._refined, self._refining = self._refined[1], None, None
        self._request = request
        return self._plan

    def refine_applied(self) -> None:
        """Once the plan runs. It is then the previous plan, so a refinement pays for what it moves."""
        request, plan = self._request, self._plan
        if request and plan and self._refining is None and planner.wants_refining(request, plan):
            self._refining = cancelled = threading.Event()
            arguments = (replace(request, previous=plan), plan, cancelled)
            threading.Thread(target=self._refine, args=arguments, name="refine", daemon=True).start()

    def _refine(self, request: Request, plan: Plan, cancelled: threading.Event) -> None:
        try:
            refined = planner.refine(request, plan, cancelled)
        except Exception:
            log.exception("Refinement failed; the plan stays as it is")
            return
        if not cancelled.is_set():
            self._refined = plan, refined
            self._on_refined()

    def cancel(self) -> None:
        """Calls off what is being solved. Safe from any thread."""
        self._solving.set()
        refining, self._refining = self._refining, None
        if refining:
            refining.set()
