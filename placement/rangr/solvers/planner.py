"""Makes a verified plan from a problem. The command line and the operator both plan through here."""

import json
import threading
import time
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

from rangr.base import units
from rangr.base.json_models import Json
from rangr.base.names import digest
from rangr.base.progress import report
from rangr.core.solution.shortcuts import Shortcuts
from rangr.model.accounting.usage import Usage
from rangr.model.plans import Changes, Plan, merged
from rangr.model.problem import Problem
from rangr.model.resources.network import Algorithm, EdgeNetworkSpec
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact.bound import bound_of, upper_bound
from rangr.solvers.parallel import in_background
from rangr.solvers.replan.areas import Areas
from rangr.solvers.replan.recovered_workloads import RecoveredWorkloads
from rangr.solvers.replan.region import replan
from rangr.solvers.search import paper, plus
from rangr.solvers.space.current_plan import NO_PENALTIES, CurrentPlan, Penalties, count_changes
from rangr.solvers.space.search_space import ALL_PATHS, USUAL_PATHS, SearchSpace
from rangr.verifier import find_violations

_FROM_SCRATCH = {"rangr": paper.rangr, "greedy": paper.greedy, "top-k": paper.top_k}
_ANNEALING_SHARE = 0.7  # of the time for refining
_MANY_DEMANDS = 3000
_AREAS_ABOVE_OENS = 24
_CLEAR_GAIN = 0.01  # of the profit


class PlanningError(RuntimeError):
    """A solver returned a plan that the verifier refuses. This is a bug in RanGr."""


@dataclass(frozen=True)
class Request:
    """A problem, with the settings and the previous plan that it is to be solved with."""

    problem: Problem
    algorithm: Algorithm = "rangr-plus"
    seed: int = 0
    refine_seconds: float = 0
    time_limit: float = 60
    penalties: Penalties = NO_PENALTIES
    previous: Plan | None = None
    with_bound: bool = True
    recovered_workloads: RecoveredWorkloads | None = None
    """The workloads that run, where there is no previous plan to say what they serve."""

    @classmethod
    def of(cls, problem: Problem, network: EdgeNetworkSpec, previous: Plan | None = None) -> Self:
        solver, penalties = network.solver, Penalties.of(network.replanning)
        return cls(problem, solver.algorithm, solver.seed, solver.refine or 0, solver.time_limit, penalties, previous)

    @cached_property
    def input_hash(self) -> str:
        """A hash of all that a plan depends on, except the previous plan."""
        time_limit = self.time_limit if self.algorithm == "exact" else 0
        numbers = [*map(float, (self.seed, time_limit, *self.penalties.hashed))]
        return digest(json.dumps([self.problem.fingerprint, self.algorithm, numbers]), 16)

    def is_input_of(self, plan: Plan) -> bool:
        """Whether the plan is for these very inputs, refined or not."""
        return (plan.input_hash or "").partition("+")[0] == self.input_hash

    @property
    def refined_hash(self) -> str:
        return f"{self.input_hash}+{self.refine_seconds:g}s"

    def current_plan(self) -> CurrentPlan:
        return CurrentPlan.of(self.problem, self.previous, self.penalties)


def make_plan(request: Request) -> Plan:
    plan = solve(request)
    return refine(request, plan) if wants_refining(request, plan) else plan


def solve(request: Request, cancelled: threading.Event | None = None) -> Plan:
    """Returns the algorithm's plan, or the previous plan if that was made for the same input."""
    if unchanged := _unchanged(request):
        if request.problem.cache.keeps:
            _areas(request)  # so that the first edit after a restart is as quick as the others
        return unchanged
    if request.recovered_workloads:
        return _solve_from_workloads(request, request.recovered_workloads, cancelled)
    return _solve_anew(request, cancelled)


def _solve_anew(request: Request, cancelled: threading.Event | None) -> Plan:
    problem = request.problem
    # With a previous plan, the search has other multipliers than the bound, so the two can run in parallel.
    is_parallel = request.with_bound and request.previous is not None and is_large(problem)
    with in_background(partial(upper_bound, problem), is_parallel) as parallel_bound:
        started = time.perf_counter()
        plan, space = _search(request)
        if request.algorithm == "exact":
            left = request.time_limit - (time.perf_counter() - started)
            plan = _improve(request, plan, left, cancelled, exact=True)
        seconds = time.perf_counter() - started
        if request.with_bound and plan.upper_bound != plan.profit:
            reached = units.to_money(plan.profit or 0)
            found = parallel_bound() if is_parallel else bound_of(space or SearchSpace(problem), reached)
            plan = _bounded(plan, units.from_money(found))
    del space  # a large one takes as much memory as verifying does
    return _finish(request, plan, seconds, request.input_hash)


def _solve_from_workloads(request: Request, workloads: RecoveredWorkloads, cancelled: threading.Event | None) -> Plan:
    """Plans from a guess of what the workloads serve. A small gain over that guess is no reason to stop a pod."""
    guess = workloads.as_plan(request.problem, request.seed)
    plan = solve(replace(request, previous=guess, recovered_workloads=None), cancelled)
    is_clear_gain = (plan.profit or 0) - (guess.profit or 0) > _CLEAR_GAIN * abs(plan.profit or 0)
    if workloads.loses_pods_to(request.problem, plan) and not is_clear_gain:
        claims = plan.model_dump(include={"upper_bound", "area_hashes", "solve_seconds"}, by_alias=False)
        plan = guess.model_copy(update=claims)
    return _finish(request, plan, plan.solve_seconds or 0, request.input_hash)


def _areas(request: Request) -> Areas | None:
    has_areas = len(request.problem.oens) > _AREAS_ABOVE_OENS
    return Areas(request.problem, [*map(float, (request.seed, *request.penalties.hashed))]) if has_areas else None


def _area_hashes(request: Request) -> str | None:
    """Returns the hashes of the areas, or None for a network that is too small to have areas."""
    if is_large(request.problem):
        _ = request.problem.demand_by_key, request.input_hash  # cached now, while the search runs
    return areas.hashes if (areas := _areas(request)) else None


def _search(request: Request) -> tuple[Plan, SearchSpace | None]:
    """Returns the algorithm's plan, and the space that it searched if that holds no current plan."""
    problem, previous, seed = request.problem, request.previous, request.seed
    if heuristic := _FROM_SCRATCH.get(request.algorithm):
        space = SearchSpace(problem)
        return space.plan_of(heuristic(space)), space
    if previous is None:
        space = SearchSpace(problem)
        # Most of the search leaves the GIL free for what is needed afterwards.
        with in_background(partial(_area_hashes, request), is_large(problem)) as hashes:
            return plus.search(space, seed).model_copy(update={"area_hashes": hashes()}), space
    areas = _areas(request)
    if areas and request.penalties.any:
        plan = replan(problem, previous, areas, request.penalties, seed)
    else:
        plan = plus.search(SearchSpace(problem, request.current_plan()), seed)
    return plan.model_copy(update={"area_hashes": areas.hashes if areas else None}), None


def is_large(problem: Problem) -> bool:
    return len(problem.demands) >= _MANY_DEMANDS


def _bounded(plan: Plan, bound: float | None) -> Plan:
    known = [value for value in (plan.upper_bound, bound) if value is not None]
    return plan.model_copy(update={"upper_bound": min(known, default=None)})


def wants_refining(request: Request, plan: Plan) -> bool:
    return request.refine_seconds > 0 and not plan.proven_optimal and plan.input_hash != request.refined_hash


def refine(request: Request, plan: Plan, cancelled: threading.Event | None = None) -> Plan:
    """Returns a plan at least as good as `plan`, after `refine_seconds` or on being cancelled."""
    started = time.perf_counter()
    refined = _improve(request, plan, request.refine_seconds, cancelled, exact=False)
    seconds = (plan.solve_seconds or 0) + time.perf_counter() - started
    return _finish(request, _bounded(refined, plan.upper_bound), seconds, request.refined_hash)


def _improve(request: Request, plan: Plan, seconds: float, cancelled: threading.Event | None, exact: bool) -> Plan:
    from rangr.solvers.exact import cpsat  # OR-Tools takes half a second to import

    deadline = Deadline(seconds, cancelled)
    space = SearchSpace(request.problem, request.current_plan(), ALL_PATHS if exact else USUAL_PATHS, plan.assignments)
    solution = space.solution_of(plan)
    before = solution.objective
    if not exact:
        solution = plus.search_until(space, plan, request.seed, deadline.within(deadline.left * _ANNEALING_SHARE))
    report("Improving with CP-SAT")
    proof = cpsat.improve(space, solution, deadline, request.seed)
    Shortcuts(solution).run()
    improved = space.plan_of(solution) if solution.objective > before else plan
    is_profit = not (space.current.penalties.any and (space.current.replicas or space.current.served))
    bound = units.from_money(proof.bound) if proof.bound is not None and is_profit else None
    return improved.model_copy(update={"area_hashes": plan.area_hashes, "upper_bound": bound})


def _unchanged(request: Request) -> Plan | None:
    previous = request.previous
    if previous is None or not request.is_input_of(previous):
        return None
    if (previous.upper_bound is None and request.with_bound) or find_violations(request.problem, previous):
        return None
    assignments = merged(previous.assignments)
    plan = with_claims_of(Usage.of(request.problem, previous).as_plan(assignments, previous.replicas()), previous)
    return plan.model_copy(update={"algorithm": request.algorithm, "solve_seconds": 0, "changes": Changes()})


def with_bound(plan: Plan, bound: int) -> Plan:
    """Returns the plan with this upper bound, unless it has a lower one."""
    return _with_gap(_bounded(plan, units.from_money(bound)), {})


def with_claims_of(plan: Plan, original: Plan) -> Plan:
    """Returns a recounted plan with the fields of the original that only its solver could know."""
    claims = {"algorithm", "upper_bound", "proven_optimal", "input_hash", "area_hashes"}
    return _with_gap(plan, original.model_dump(include=claims, by_alias=False))


def _finish(request: Request, plan: Plan, seconds: float, input_hash: str) -> Plan:
    updates: Json = {"algorithm": request.algorithm, "solve_seconds": round(seconds, 6), "input_hash": input_hash}
    if request.previous is not None:
        updates["changes"] = count_changes(request.problem, request.previous.assignments, plan.assignments)
    plan = _with_gap(plan, updates)
    report("Verifying")
    if violations := find_violations(request.problem, plan):
        raise PlanningError(f"{request.algorithm} made an infeasible plan: {violations[0]}")
    return plan


def _with_gap(plan: Plan, updates: Json) -> Plan:
    plan = plan.model_copy(update=updates)
    if plan.upper_bound is None or plan.profit is None:
        return plan
    gap = gap_percent(plan.profit, plan.upper_bound)
    return plan.model_copy(update={"gap_percent": gap, "proven_optimal": plan.upper_bound <= plan.profit})


def gap_percent(profit: float, bound: float) -> float:
    """Returns the most that a better plan could add, in percent of the bound."""
    if bound <= profit:
        return 0.0
    return round(100 * (bound - profit) / max(bound, bound - profit), 3)
