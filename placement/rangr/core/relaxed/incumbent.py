"""The best relaxed solution so far, and its conversion into a feasible one."""

import cython

from rangr.core.data.allocation_list import AllocationList
from rangr.core.memory import IntList
from rangr.core.solution.solution import Solution


class RelaxedIncumbent:
    """The OENs that are on in a relaxed solution, their levels, and its allocations."""

    def __init__(self) -> None:
        self.oens = IntList()
        self.levels = IntList()
        self.allocations = AllocationList()

    def allocate_into(self, solution: Solution) -> None:
        """Adds what really fits to a solution in which these OENs are empty."""
        with cython.nogil:
            for index in range(self.oens.size):
                if solution.level_fits(self.oens.items[index], self.levels.items[index]):
                    solution.set_level(self.oens.items[index], self.levels.items[index])
            for index in range(self.allocations.size()):
                self._allocate(solution, index)
                solution.commit()
            for index in range(self.oens.size):
                solution.trim(self.oens.items[index])
            solution.commit()

    def _allocate(self, solution: Solution, index: int) -> None:
        """Admits one allocation. Copies that do not fit on its route try another to the same destination."""
        group, route = self.allocations.group.items[index], self.allocations.route.items[index]
        copies = self.allocations.copies.items[index]
        copies -= solution.admit_tentatively(group, route, copies)
        if copies:
            route_set = solution.routes.route_set_of(group, solution.routes.destination.items[route])
            route = solution.first_route(group, route_set)
            if route >= 0:
                solution.admit_tentatively(group, route, copies)
