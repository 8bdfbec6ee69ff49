"""Puts running demands that kept their destination back on their current routes, wherever nothing is lost by it."""

import cython

from rangr.core.data.allocation_list import AllocationList
from rangr.core.solution.solution import Solution


class RouteRestorer:
    """Changes only routes: every copy keeps its destination, so the objective stays the same.

    If `a` runs over the upper path, and only one demand fits on each:

        upper: b    ->    upper: a
        lower: a          lower: b
    """

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.routes = self.solution.routes
        self.net = self.solution.net
        self.displaced = AllocationList()

    def run(self) -> None:
        with cython.nogil:
            progressed = True
            while progressed:
                progressed = False
                for allocation in range(self.solution.group.size):
                    if self._restore(allocation):
                        progressed = True
                    self.solution.commit()

    def _restore(self, allocation: int) -> bool:
        """Moves an allocation to its current route, and those in its way to other routes. Returns whether it could."""
        group = self.solution.group.items[allocation]
        copies = self.solution.copies.items[allocation]
        current_route = self.solution.current_route[group]
        if not copies or current_route < 0 or self.solution.route.items[allocation] == current_route:
            return False
        if self.solution.destination_of(allocation) != self.net.current_destination[group]:
            return False
        self.solution.cancel(allocation)
        self.displaced.clear()
        for index in range(self.routes.first_arc.items[current_route], self.routes.first_arc.items[current_route + 1]):
            self._displace_from(group, self.routes.arcs.items[index], copies * self.net.bandwidth[group])
        if self.solution.route_room(group, current_route, copies) < copies:
            self.solution.undo_to(0)
            return False
        self.solution.allocate(group, current_route, copies)
        for index in range(self.displaced.size()):
            destination = self.routes.destination.items[self.displaced.route.items[index]]
            if not self._reroute(self.displaced.group.items[index], destination, self.displaced.copies.items[index]):
                self.solution.undo_to(0)
                return False
        return True

    def _displace_from(self, group: int, arc: int, traffic: int) -> None:
        """Takes allocations off the arc until the traffic fits, except those that are on their own current route."""
        for option in range(self.solution.reach.first_option[group], self.solution.reach.first_option[group + 1]):
            destination = self.solution.reach.option_destination[option]
            for index in range(self.solution.member_count[destination] - 1, -1, -1):
                if self.solution.arc_left[arc] >= traffic:
                    return
                allocation = self.solution.member(destination, index)
                other_group = self.solution.group.items[allocation]
                route = self.solution.route.items[allocation]
                if route != self.solution.current_route[other_group] and self.routes.crosses(route, arc):
                    self.displaced.push(other_group, route, self.solution.copies.items[allocation])
                    self.solution.cancel(allocation)

    def _reroute(self, group: int, destination: int, copies: int) -> bool:
        """Spreads the copies over the routes to the destination that have room. Returns whether all of them fit."""
        while copies:
            route = self.solution.first_route(group, self.routes.route_set_of(group, destination))
            if route < 0:
                return False
            fitting = self.solution.route_room(group, route, copies)
            self.solution.allocate(group, route, fitting)
            copies -= fitting
        return True
