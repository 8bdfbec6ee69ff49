"""Solves a CP-SAT model of linear and Boolean constraints with HiGHS, which OR-Tools also ships."""

from collections.abc import Iterable
from datetime import timedelta

from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

_INFINITE = 2**62


def best_objective(model: cp_model.CpModel, seconds: float) -> float:
    """Returns the best objective found in the time, for a model that maximises and in which 0 is always feasible."""
    limit = mathopt.SolveParameters(time_limit=timedelta(seconds=seconds), relative_gap_tolerance=0)
    result = mathopt.solve(_as_mip(model), mathopt.SolverType.HIGHS, params=limit)
    return max(0.0, result.objective_value()) if result.has_primal_feasible_solution() else 0.0


def _as_mip(model: cp_model.CpModel) -> mathopt.Model:
    mip, proto = mathopt.Model(), model.proto
    variables = [mip.add_integer_variable(lb=min(var.domain), ub=max(var.domain)) for var in proto.variables]

    def total(literals: Iterable[int]) -> mathopt.LinearSum:
        """Returns the number of true literals. CP-SAT writes the negation of variable i as -1 - i."""
        return mathopt.fast_sum(variables[index] if index >= 0 else 1 - variables[-1 - index] for index in literals)

    def weighted(indices: Iterable[int], weights: Iterable[float]) -> mathopt.LinearSum:
        return mathopt.fast_sum(weight * variables[index] for index, weight in zip(indices, weights, strict=True))

    for constraint in proto.constraints:
        if constraint.has_linear():
            linear = constraint.linear
            # Unscaled, coefficients in bits a second beside coefficients of 1 are beyond HiGHS's tolerances.
            scale = max(map(abs, linear.coeffs), default=1)
            low, high = (end / scale if abs(end) < _INFINITE else end * float("inf") for end in linear.domain)
            scaled = weighted(linear.vars, (weight / scale for weight in linear.coeffs))
            mip.add_linear_constraint(lb=low, ub=high, expr=scaled)
        elif constraint.has_exactly_one():
            mip.add_linear_constraint(total(constraint.exactly_one.literals) == 1)
        elif constraint.has_at_most_one():
            mip.add_linear_constraint(total(constraint.at_most_one.literals) <= 1)
        else:  # an implication
            implied = constraint.bool_or if constraint.has_bool_or() else constraint.bool_and
            mip.add_linear_constraint(total(constraint.enforcement_literal) <= total(implied.literals))
    mip.maximize(weighted(proto.objective.vars, (-weight for weight in proto.objective.coeffs)))
    return mip
