"""Improves a solution with CP-SAT: as one model if that is small enough, else a few OENs at a time."""

import logging
import math
import threading
from collections.abc import Collection
from dataclasses import dataclass
from random import Random

from ortools.sat.python import cp_model

from rangr.base import cgroups
from rangr.base.progress import report
from rangr.core.data.destinations import oen_of
from rangr.core.solution.solution import Solution
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact.ilp import Ilp
from rangr.solvers.parallel import cores
from rangr.solvers.space.search_space import SearchSpace

log = logging.getLogger(__name__)

_NEIGHBOURHOOD_SECONDS = 1.0
_NEIGHBOURHOOD_OPTIONS = 2_500
_VARIABLES_A_SECOND = 4_000
_MOST_VARIABLES = 400_000
# Below eight workers CP-SAT leaves out the searches that do best here, even on two cores.
_USUAL_WORKERS, _MOST_WORKERS = 8, 16
_BYTES_FOR_A_VARIABLE = 5_000  # in each worker, as measured on cities
_SHARE_OF_MEMORY = 0.5


class _RefusedError(Exception):
    """CP-SAT refused the model as invalid."""


@dataclass(frozen=True)
class Proof:
    optimal: bool = False
    bound: int | None = None
    """An upper bound on the solution's objective, if one was proven."""


def improve(space: SearchSpace, solution: Solution, deadline: Deadline, seed: int) -> Proof:
    """Improves the solution in place until the deadline, never making it worse, and returns what was proven."""
    try:
        return _improve(space, solution, deadline, seed)
    except _RefusedError as error:
        log.warning(
            "CP-SAT refused the model (%s), so the plan is the one found without it, and is not proven. "
            "Sums over all demands and routes must stay below 2^62: use smaller amounts or counts",
            error,
        )
        return Proof()


def _improve(space: SearchSpace, solution: Solution, deadline: Deadline, seed: int) -> Proof:
    routes_in_a_route_set = space.routes.destination.size / max(1, space.routes.route_set_destination.size)
    in_time, in_memory = max(5, deadline.left) * _VARIABLES_A_SECOND, _room_for_variables() / _USUAL_WORKERS
    affordable = min(_MOST_VARIABLES, in_time, in_memory)
    if space.net.oens <= 2 or space.reach.options * math.sqrt(routes_in_a_route_set) <= affordable:
        proof = _solve(space, solution, range(space.net.oens), deadline, seed)
        return proof if space.routes.complete else Proof()
    random = Random(seed)
    while deadline.left:
        oens = _neighbourhood(space, random)
        _solve(space, solution, oens, deadline.within(_NEIGHBOURHOOD_SECONDS), random.randrange(2**31))
    return Proof()


def _neighbourhood(space: SearchSpace, random: Random) -> set[int]:
    """Returns a random OEN and those that compete with it most."""
    first = random.randrange(space.net.oens)
    groups = space.reach.groups_near(first)
    oens, options = {first}, len(groups)
    competitors = [
        oen_of(destination) for group in groups[:200] for destination, _, _ in space.routes.route_sets_for(group)
    ]
    for oen in random.sample(competitors, min(len(competitors), 30)):
        if oen not in oens and (len(oens) < 2 or options < _NEIGHBOURHOOD_OPTIONS):
            oens.add(oen)
            options += len(space.reach.groups_near(oen))
    return oens


def _solve(space: SearchSpace, solution: Solution, oens: Collection[int], deadline: Deadline, seed: int) -> Proof:
    try:
        ilp = Ilp(space, solution, oens, deadline)
    except TimeoutError:
        return Proof()
    solver = solver_for(ilp.model, deadline, seed)
    status = _run(solver, ilp.model, deadline)
    if status == cp_model.MODEL_INVALID:
        raise _RefusedError(ilp.model.validate().partition("\n")[0].partition(":")[0])
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Proof()
    solution.replace_if_better(ilp.levels(solver), ilp.allocations(solver))
    if status == cp_model.OPTIMAL:
        return Proof(optimal=True, bound=solution.objective)
    return Proof(bound=math.floor(solver.best_objective_bound * (1 + 1e-12) + 1e-6))


def _room_for_variables() -> float:
    """Returns how many variables all workers together can hold within the container's memory."""
    return _SHARE_OF_MEMORY * cgroups.memory_limit() / _BYTES_FOR_A_VARIABLE


def solver_for(model: cp_model.CpModel, deadline: Deadline, seed: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = deadline.left
    solver.parameters.random_seed = seed
    affordable = _room_for_variables() / max(1, len(model.proto.variables))
    solver.parameters.num_workers = max(1, int(min(max(_USUAL_WORKERS, cores()), _MOST_WORKERS, affordable)))
    solver.parameters.catch_sigint_signal = False
    return solver


def _run(solver: cp_model.CpSolver, model: cp_model.CpModel, deadline: Deadline) -> object:
    """Solves in a thread, so that this one can notice a cancellation or Ctrl-C."""
    statuses = []
    worker = threading.Thread(target=lambda: statuses.append(solver.solve(model)), name="cp-sat")
    worker.start()
    try:
        while worker.is_alive() and not deadline.cancelled.is_set():
            worker.join(0.05)
            report()
    finally:
        while worker.is_alive():
            solver.stop_search()
            worker.join(0.05)
    return statuses[0] if statuses else cp_model.UNKNOWN
