"""Solves a CP-SAT model of linear and Boolean constraints with HiGHS, which OR-Tools also ships."""

from collections.abc import Iterable
from datetime import timedelta

from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

_INFINITE = 2**62


def best_objective(model: cp_model.CpModel, seconds: float) -> float:
    """Of a model that maximises, and in which 0 can always be had."""
    limit = mathopt.SolveParameters(time_limit=timedelta(seconds=seconds), relative_gap_tolerance=0)
    result = mathopt.solve(_as_mip(model), mathopt.SolverType.HIGHS, params=limit)
    return max(0.0, result.objective_value()) if result.has_primal_feasible_solution() else 0.0


def _as_mip(model: cp_model.CpModel) -> mathopt.Model:
    mip, proto = mathopt.Model(), model.proto
    variables = [mip.add_integer_variable(lb=min(each.domain), ub=max(each.domain)) for each in proto.variables]

    def total(literals: Iterable[int]) -> mathopt.LinearSum:
        return mathopt.fast_sum(variables[each] if each >= 0 else 1 - variables[-1 - each] for each in literals)

    def weighted(indices: Iterable[int], weights: Iterable[float]) -> mathopt.LinearSum:
        return mathopt.fast_sum(weight * variables[index] for index, weight in zip(indices, weights, strict=True))

    for each in proto.constraints:
        if each.has_linear():
            # Bits a second beside ones would be beyond HiGHS's tolerances.
            scale = max(map(abs, each.linear.coeffs), default=1)
            low, high = (end / scale if abs(end) < _INFINITE else end * float("inf") for end in each.linear.domain)
            mip.add_linear_constraint(
                lb=low, ub=high, expr=weighted(each.linear.vars, (weight / scale for weight in each.linear.coeffs))
            )
        elif each.has_exactly_one():
            mip.add_linear_constraint(total(each.exactly_one.literals) == 1)
        elif each.has_at_most_one():
            mip.add_linear_constraint(total(each.at_most_one.literals) <= 1)
        else:  # an implication
            mip.add_linear_constraint(
                total(each.enforcement_literal)
                <= total([*each.bool_or.literals] if each.has_bool_or() else each.bool_and.literals)
            )
    mip.maximize(weighted(proto.objective.vars, (-weight for weight in proto.objective.coeffs)))
    return mip
