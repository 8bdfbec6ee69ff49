"""Puts running demands that kept their site back on their old routes, wherever nothing is lost by it."""

import cython

from rangr.core.memory import IntList
from rangr.core.solution.solution import Solution


class RouteRestorer:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.routes = self.solution.routes
        self.net = self.solution.net
        self.lifted = IntList()

    def run(self) -> None:
        with cython.nogil:
            progressed = True
            while progressed:
                progressed = False
                for allocation in range(self.solution.group.size):
                    if self._restore(allocation):
                        progressed = True
                    self.solution.undo_log.size = 0

    def _restore(self, allocation: int) -> bool:
        """Others that are in the way, and not on their own old routes, take a detour."""
        group = self.solution.group.items[allocation]
        copies = self.solution.copies.items[allocation]
        route = self.solution.route.items[allocation]
        current_destination = self.solution.current_route[group]
        if (
            not copies
            or current_destination < 0
            or route == current_destination
            or self.routes.destination.items[route] != self.net.current_destination[group]
        ):
            return False
        self.solution.cancel(allocation)
        self.lifted.size = 0
        for index in range(
            self.routes.first_arc.items[current_destination], self.routes.first_arc.items[current_destination + 1]
        ):
            self._lift_from(group, self.routes.arcs.items[index], copies * self.net.bandwidth[group])
        if self.solution.route_room(group, current_destination, copies) < copies:
            self.solution.undo_to(0)
            return False
        self.solution.allocate(group, current_destination, copies)
        for index in range(0, self.lifted.size, 3):
            if not self._reroute(self.lifted.items[index], self.lifted.items[index + 1], self.lifted.items[index + 2]):
                self.solution.undo_to(0)
                return False
        return True

    def _lift_from(self, group: int, arc: int, traffic: int) -> None:
        for option in range(self.solution.reach.first_option[group], self.solution.reach.first_option[group + 1]):
            destination = self.solution.reach.option_destination[option]
            for index in range(self.solution.member_count[destination] - 1, -1, -1):
                if self.solution.arc_left[arc] >= traffic:
                    return
                allocation = self.solution.member(destination, index)
                other = self.solution.group.items[allocation]
                route = self.solution.route.items[allocation]
                if route != self.solution.current_route[other] and self.routes.crosses(route, arc):
                    self.lifted.push(other)
                    self.lifted.push(destination)
                    self.lifted.push(self.solution.copies.items[allocation])
                    self.solution.cancel(allocation)

    def _reroute(self, group: int, destination: int, copies: int) -> bool:
        while copies:
            route = self.solution.first_route(group, self.routes.route_set_of(group, destination))
            if route < 0:
                return False
            fitting = self.solution.route_room(group, route, copies)
            self.solution.allocate(group, route, fitting)
            copies -= fitting
        return True
