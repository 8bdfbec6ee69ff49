"""rangr-plus: it finds the multipliers of the dual, and then runs a multi-start search that they guide."""

import time
from contextlib import suppress
from functools import partial

from rangr.base.progress import CancelledError, cancelled_when, report
from rangr.core.lns.annealer import Annealer
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.solution.shortcuts import Shortcuts
from rangr.core.solution.solution import Solution
from rangr.model.plans import Plan
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact.proof import try_to_beat
from rangr.solvers.parallel import cores, in_background
from rangr.solvers.search import effort, paper
from rangr.solvers.search.multi_start import MultiStart, Round
from rangr.solvers.search.runs import Runner, cool, is_vast, warm_start_temperature
from rangr.solvers.space.search_space import SearchSpace

_STEPS_NEAR_A_CHANGE = 2  # for each demand there
_DETOUR_WORK = 3_000_000
_AGREEMENT = 6  # runs
_FINE_STEPS = 10  # objective steps in what a demand earns


def search(space: SearchSpace, seed: int, near: list[int] | None = None) -> Plan:
    """Returns a plan that is never worse than that of `rangr`, nor than what still fits of the current one.

    `near` are the OENs that a change has reached, if the rest is to be left alone.
    """
    if not space.reach.options:
        return space.plan_of(space.empty_solution())
    reduced_costs = ReducedCosts(space.descent.dual.reach, space.descent)
    report("Searching")
    with in_background(partial(paper.rangr, space), is_worth_a_thread=is_vast(space)) as baseline:
        found = _search(space, reduced_costs, seed, near)
        best = max(found, baseline(), key=lambda solution: solution.objective)
    Shortcuts(best).run()
    return _around_full_links(space, best, seed)


def _search(space: SearchSpace, reduced_costs: ReducedCosts, seed: int, near: list[int] | None) -> Solution:
    current = space.current_solution()
    if space.encoding.current_places:
        annealer = Annealer(current, reduced_costs, seed)
        annealer.fill()
        if near is not None and len(space.encoding.current_places) > space.net.groups / 2:
            _search_near(near, space, annealer)
            return current
    return _run_rounds(space, reduced_costs, [current], seed)


def _search_near(oens: list[int], space: SearchSpace, annealer: Annealer) -> None:
    """Anneals only on these OENs. Taking the small gains that lie elsewhere would have every edit touch everything."""
    if oens:
        annealer.restrict_to(oens)
        annealer.return_to_best()
        cool(annealer, _STEPS_NEAR_A_CHANGE * space.size * len(oens) // space.net.oens, warm_start_temperature(space))


def _run_rounds(space: SearchSpace, reduced_costs: ReducedCosts, initial: list[Solution], seed: int) -> Solution:
    runner = Runner(space, reduced_costs)
    if not is_vast(space):
        initial.append(paper.largest_first(space))
    multi_start = MultiStart(runner, seed, initial)
    for number, sizes in enumerate(effort.rounds(space, runner.size)):
        before = multi_start.best
        multi_start.run_round(sizes)
        if number == 0:
            better, is_optimal = try_to_beat(space, multi_start.best.objective)
            if better:
                multi_start.add(better)
            if is_optimal:
                break
        # The current plan was searched at length when it was made.
        is_settled = number > 0 and bool(space.encoding.current_places) and multi_start.best is before
        if is_settled or _runs_agree(space, multi_start) or _meets_the_dual(space, multi_start.best):
            break
    return multi_start.best


def _runs_agree(space: SearchSpace, multi_start: MultiStart) -> bool:
    """Whether enough cold starts agree. If the objective has coarse steps, as in bin packing, they do so by chance."""
    has_fine_steps = _FINE_STEPS * space.objective_step * space.size < multi_start.best.objective
    return has_fine_steps and multi_start.agreement >= _AGREEMENT


def _meets_the_dual(space: SearchSpace, solution: Solution) -> bool:
    return space.descent.lowest - solution.objective < space.objective_step


def _around_full_links(space: SearchSpace, solution: Solution, seed: int) -> Plan:
    """Returns the solution's plan. If paths were left out, it tries detours around full links while they gain."""
    plan = space.plan_of(solution)
    if space.routes.complete:
        return plan
    for _ in range(max(2, min(64, _DETOUR_WORK // (1 + space.routes.arcs.size)))):
        blocked = [entry for entry in plan.assignments if entry.reason == "InsufficientLinkBandwidth"]
        if not blocked:
            break
        least = min(space.problem.demand_by_key[entry.batch, entry.demand].bandwidth for entry in blocked)
        detours = space.without_arcs((left < least for left in solution.arcs_left()), plan.assignments)
        wider = detours.solution_of(plan)
        Annealer(wider, ReducedCosts(detours.reach, space.descent), seed).fill()
        if wider.objective <= solution.objective:
            break
        # Back among the usual routes, so that a full link is still seen to be what stops a demand.
        plan = detours.plan_of(wider)
        space.route_by([], plan.assignments)
        solution = space.solution_of(plan)
        plan = space.plan_of(solution)
    return plan


def search_until(space: SearchSpace, plan: Plan, seed: int, deadline: Deadline) -> Solution:
    """Searches on from the plan until the deadline, in rounds of ever longer runs."""
    if not space.reach.options:
        return space.solution_of(plan)
    runner = Runner(space, ReducedCosts(space.descent.dual.reach, space.descent))
    report("Refining")
    multi_start = MultiStart(runner, seed + 1, [space.solution_of(plan)])
    runs = 1 if is_vast(space) else 2 * cores()
    work = 2_000_000 + 2_000 * runner.size
    with suppress(CancelledError), cancelled_when(lambda: not deadline.left):
        while deadline.left and not _meets_the_dual(space, multi_start.best):
            started = time.monotonic()
            multi_start.run_round(Round(work, cold_starts=runs // 2, warm_starts=runs - runs // 2))
            work = round(work * min(1.3, 0.3 * deadline.left / (time.monotonic() - started)))
            work = max(work, 500 * runner.size)
    return multi_start.best
