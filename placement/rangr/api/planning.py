"""The public functions that plan a network and verify a plan."""

import math
from dataclasses import replace
from numbers import Real

from rangr.base.errors import InputError, did_you_mean
from rangr.model.plans import Plan
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import Resources
from rangr.model.resources.network import ALGORITHMS, Algorithm
from rangr.solvers.planner import Request, make_plan
from rangr.verifier import Violation, find_violations


def plan(
    network: Resources,
    *,
    algorithm: Algorithm | None = None,
    refine: float | None = None,
    previous: Plan | None = None,
    seed: int | None = None,
) -> Plan:
    """Returns a verified plan for a network from `load`. Arguments override its `solver`; `refine` is in seconds."""
    request = Request.of(build_problem(network), network.network, previous)
    return make_plan(overridden(request, algorithm, refine, seed))


def verify(network: Resources, plan: Plan) -> list[Violation]:
    """Returns the constraints that the plan breaks, which are none if it is feasible."""
    return find_violations(build_problem(network), plan)


def overridden(request: Request, algorithm: Algorithm | None, refine: float | None, seed: int | None) -> Request:
    """Returns the request with each of these settings that is not None. Raises InputError for an invalid one."""
    if algorithm is not None and algorithm not in ALGORITHMS:
        raise InputError(f"algorithm: {algorithm!r} is unknown{did_you_mean(algorithm, ALGORITHMS)}")
    if refine is not None and not (isinstance(refine, int | float) and 0 <= refine < math.inf):
        raise InputError(f"refine: {refine!r} is not a number of seconds")
    if seed is not None and not (isinstance(seed, Real) and 0 <= seed < 2**31):
        raise InputError(f"seed: {seed!r} is out of range: it goes from 0 to {2**31 - 1}")
    return replace(
        request,
        algorithm=algorithm or request.algorithm,
        refine_seconds=request.refine_seconds if refine is None else refine,
        seed=request.seed if seed is None else seed,
    )
