"""The little of a draft that has to be kept: its OENs' levels and its bookings."""

import cython

from rangr.core.memory import IntList
from rangr.core.solution.solution import Solution


class RelaxedIncumbent:
    def __init__(self) -> None:
        self.levels = IntList()  # OEN and level
        self.allocations = IntList()  # group, route and copies

    def allocate_into(self, solution: Solution) -> None:
        """A ledger in which these OENs are empty. It has the last word on what fits."""
        with cython.nogil:
            for index in range(0, self.levels.size, 2):
                if solution.level_fits(self.levels.items[index], self.levels.items[index + 1]):
                    solution.set_level(self.levels.items[index], self.levels.items[index + 1])
            for index in range(0, self.allocations.size, 3):
                self._allocate(solution, index)
                solution.undo_log.size = 0
            for index in range(0, self.levels.size, 2):
                solution.trim(self.levels.items[index])
            solution.undo_log.size = 0

    def _allocate(self, solution: Solution, index: int) -> None:
        group, route = self.allocations.items[index], self.allocations.items[index + 1]
        copies = self.allocations.items[index + 2] - solution.admit_some(
            group, route, self.allocations.items[index + 2]
        )
        if copies:
            route = solution.first_route(
                group, solution.routes.route_set_of(group, solution.routes.destination.items[route])
            )
            if route >= 0:
                solution.admit_some(group, route, copies)
