"""Depth-first branch and bound, which proves the optimum of a very small network.

A variable is the number of one group's copies on one of its routes. The search branches on the variables in order,
from the most copies that fit down to none, and prunes with the lower of two Lagrangian bounds.
"""

from collections.abc import Iterable

import cython

from rangr.core.exact.partial_bound import PartialBound
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import IntList
from rangr.core.solution.solution import SavedSolution, Solution


class BranchAndBound:
    def __init__(
        self, solution: Solution, multipliers: Multipliers, variables: Iterable[tuple[int, int]], objective_step: int
    ) -> None:
        """Takes an empty solution, and the group and route of each variable, with each group's side by side."""
        self.solution = solution
        self.objective_step = objective_step  # objectives differ by multiples of it
        self.groups = IntList()
        self.routes = IntList()
        for group, route in variables:
            self.groups.push(group)
            self.routes.push(route)
        self.bound_at_multipliers = PartialBound(solution, multipliers, self.groups, self.routes)
        self.bound_at_zero = PartialBound(solution, Multipliers(self.solution.net), self.groups, self.routes)
        self.best = SavedSolution()
        self.best_objective = self.nodes_left = 0

    def beat(self, objective: int, nodes: int) -> bool:
        """Leaves the best solution above `objective`, if it finds one. Returns whether the search was complete."""
        self.best_objective = objective
        self.nodes_left = nodes
        with cython.nogil:
            self._branch_from(0)
            if self.best.levels.size:
                self.solution.restore(self.best)
        return self.nodes_left > 0

    def _branch_from(self, first_variable: int) -> None:
        if self.solution.objective > self.best_objective:
            self.best_objective = self.solution.objective
            self.solution.save(self.best)
        mark = self.solution.undo_log.size
        for variable in range(first_variable, self.groups.size):
            group = self.groups.items[variable]
            copies = self.solution.unplaced[group]
            if copies and self._can_prune(variable):
                return
            while copies > 0 and self.nodes_left > 0:
                self.nodes_left -= 1
                copies = self.solution.admit_tentatively(group, self.routes.items[variable], copies)
                if copies:
                    self._branch_from(variable + 1)
                    self.solution.undo_to(mark)
                copies -= 1

    def _can_prune(self, variable: int) -> bool:
        # The best so far may lie between two objective steps, if it keeps a demand at a loss. No optimum does.
        next_objective = (self.best_objective // self.objective_step + 1) * self.objective_step
        bound = min(self.bound_at_multipliers.from_variable(variable), self.bound_at_zero.from_variable(variable))
        # The margin is far more than rounding can take away.
        return bound * (1 + 1e-9) < 1.0 * (next_objective - self.solution.objective) or self.nodes_left <= 0
