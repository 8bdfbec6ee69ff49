"""Branch and bound over every way to share out the copies, which proves the optimum of a very small network."""

from collections.abc import Iterable

import cython

from rangr.core.exact.partial_bound import PartialBound
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import IntList
from rangr.core.solution.solution import Solution


class BranchAndBound:
    def __init__(
        self, solution: Solution, multipliers: Multipliers, turns: Iterable[tuple[int, int]], objective_step: int
    ) -> None:
        """The ledger is empty. `turns` has each group's routes, group by group. Objectives differ by whole grains."""
        self.solution = solution
        self.objective_step = objective_step
        self.turn_group = IntList()
        self.turn_route = IntList()
        for group, route in turns:
            self.turn_group.push(group)
            self.turn_route.push(route)
        self.bound_at_multipliers = PartialBound(solution, multipliers, self.turn_group, self.turn_route)
        self.bound_at_zero = PartialBound(solution, Multipliers(self.solution.net), self.turn_group, self.turn_route)
        self.best = IntList()
        self.best_objective = self.nodes_left = 0

    def beat(self, objective: int, nodes: int) -> bool:
        """Leaves the best plan that is better than this in the ledger, if it finds one. True if it missed none."""
        self.best_objective = objective
        self.nodes_left = nodes
        with cython.nogil:
            self._decide_from(0)
            if self.best.size:
                self.solution.restore(self.best)
        return self.nodes_left > 0

    def _decide_from(self, first_turn: int) -> None:
        if self.solution.objective > self.best_objective:
            self.best_objective = self.solution.objective
            self.solution.save(self.best)
        mark = self.solution.undo_log.size
        for turn in range(first_turn, self.turn_group.size):
            group = self.turn_group.items[turn]
            copies = self.solution.unplaced[group]
            if copies and self._is_hopeless(turn):
                return
            while copies > 0 and self.nodes_left > 0:
                self.nodes_left -= 1
                copies = self.solution.admit_some(group, self.turn_route.items[turn], copies)
                if copies:
                    self._decide_from(turn + 1)
                    self.solution.undo_to(mark)
                copies -= 1

    def _is_hopeless(self, turn: int) -> bool:
        # The best so far may lie between two grains, if it keeps a demand at a loss. No optimum does.
        needed = 1.0 * (
            (self.best_objective // self.objective_step + 1) * self.objective_step - self.solution.objective
        )
        # The margin is far more than rounding can take away.
        most = min(self.bound_at_multipliers.from_turn(turn), self.bound_at_zero.from_turn(turn)) * (1 + 1e-9)
        return most < needed or self.nodes_left <= 0
