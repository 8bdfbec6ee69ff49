"""Shortens routes after a search, whose objective does not count links."""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.solution.solution import Solution


class Shortcuts:
    """Moves copies to routes with fewer links that have room and earn as much, on the same OEN or another.

        station - switch - OEN    ->    station - OEN

    The outcome stays the same, and running demands that kept their destination are left alone.
    """

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.net = self.solution.net
        self.routes = self.solution.routes
        self.reach = self.solution.reach

    def run(self) -> None:
        with cython.nogil:
            for allocation in range(self.solution.copies.size):
                group, copies = self.solution.group.items[allocation], self.solution.copies.items[allocation]
                if copies and self.solution.destination_of(allocation) != self.net.current_destination[group]:
                    self._shorten(group, self.solution.route.items[allocation], copies)
                    self.solution.commit()

    def _shorten(self, group: int, old_route: int, copies: int) -> None:
        destination = self.routes.destination.items[old_route]
        offloaded = is_offloaded(destination)
        for option in range(self.reach.options_start(group, offloaded), self.reach.options_end(group, offloaded)):
            route_set = self.reach.option_route_set[option]
            if not copies or self.routes.route_set_latency.items[route_set] > self.routes.latency.items[old_route]:
                break
            if self.net.value(group, self.reach.option_destination[option]) >= self.net.value(group, destination):
                first = self.routes.first_route.items[route_set]
                for route in range(first, self.routes.first_route.items[route_set + 1]):
                    if copies and self.routes.hops(route) < self.routes.hops(old_route):
                        copies -= self._move(group, old_route, route, copies)

    def _move(self, group: int, old_route: int, route: int, copies: int) -> int:
        """Moves as many of the copies as fit without a new app or replica, and returns their number."""
        mark = self.solution.undo_log.size
        self.solution.allocate(group, old_route, -copies)
        moved = self.solution.copies_that_fit(group, route, copies)
        self.solution.undo_to(mark)
        if moved < copies:
            moved = self.solution.copies_that_fit(group, route, copies)  # beside those that stay
        if not moved:
            return 0
        self.solution.allocate(group, old_route, -moved)
        self.solution.allocate(group, route, moved)
        self.solution.trim(oen_of(self.routes.destination.items[old_route]))
        return moved
