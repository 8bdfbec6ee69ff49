"""Profit does not see a detour. This takes each booking to the shortest route that has room and earns as much."""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.solution.solution import Solution


class Shortcuts:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.net = self.solution.net
        self.routes = self.solution.routes
        self.reach = self.solution.reach

    def take(self) -> None:
        with cython.nogil:
            for allocation in range(self.solution.copies.size):
                group, route = self.solution.group.items[allocation], self.solution.route.items[allocation]
                if (
                    self.solution.copies.items[allocation]
                    and self.net.current_destination[group] != self.routes.destination.items[route]
                ):
                    self._shorten(group, route, self.solution.copies.items[allocation])
                    self.solution.undo_log.size = 0

    def _shorten(self, group: int, old: int, copies: int) -> None:
        destination = self.routes.destination.items[old]
        offloaded = is_offloaded(destination)
        for option in range(self.reach.options_start(group, offloaded), self.reach.options_end(group, offloaded)):
            route_set = self.reach.option_route_set[option]
            if not copies or self.routes.route_set_latency.items[route_set] > self.routes.latency.items[old]:
                break
            if self.net.value(group, self.reach.option_destination[option]) >= self.net.value(group, destination):
                for route in range(
                    self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]
                ):
                    if copies and self.routes.hops(route) < self.routes.hops(old):
                        copies -= self._move(group, old, route, copies)

    def _move(self, group: int, old: int, route: int, copies: int) -> int:
        """As many as fit without anything having to grow."""
        mark = self.solution.undo_log.size
        self.solution.allocate(group, old, -copies)
        moved = self.solution.copies_that_fit(group, route, copies)
        self.solution.undo_to(mark)
        if moved < copies:
            moved = self.solution.copies_that_fit(group, route, copies)  # beside those that stay
        if not moved:
            return 0
        self.solution.allocate(group, old, -moved)
        self.solution.allocate(group, route, moved)
        self.solution.trim(oen_of(self.routes.destination.items[old]))
        return moved
