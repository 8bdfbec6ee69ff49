"""Puts running demands that kept their site back on their old routes, wherever nothing is lost by it."""

import cython

from rangr.core.memory import IntList
from rangr.core.solution.solution import Solution


class RouteRestorer:
    def __init__(self, ledger: Solution) -> None:
        self.ledger = ledger
        self.routes = self.ledger.routes
        self.net = self.ledger.net
        self.lifted = IntList()

    def run(self) -> None:
        with cython.nogil:
            progressed = True
            while progressed:
                progressed = False
                for booking in range(self.ledger.group.size):
                    if self._send_home(booking):
                        progressed = True
                    self.ledger.journal.size = 0

    def _send_home(self, booking: int) -> bool:
        """Others that are in the way, and not on their own old routes, take a detour."""
        group = self.ledger.group.items[booking]
        copies = self.ledger.copies.items[booking]
        route = self.ledger.route.items[booking]
        home = self.ledger.home_route[group]
        if not copies or home < 0 or route == home or self.routes.site.items[route] != self.net.home[group]:
            return False
        self.ledger.cancel(booking)
        self.lifted.size = 0
        for index in range(self.routes.first_arc.items[home], self.routes.first_arc.items[home + 1]):
            self._lift_from(group, self.routes.arcs.items[index], copies * self.net.bandwidth[group])
        if self.ledger.route_room(group, home, copies) < copies:
            self.ledger.undo_to(0)
            return False
        self.ledger.book(group, home, copies)
        for index in range(0, self.lifted.size, 3):
            if not self._reroute(self.lifted.items[index], self.lifted.items[index + 1], self.lifted.items[index + 2]):
                self.ledger.undo_to(0)
                return False
        return True

    def _lift_from(self, group: int, arc: int, traffic: int) -> None:
        for option in range(self.ledger.reach.first_option[2 * group], self.ledger.reach.first_option[2 * group + 2]):
            site = self.ledger.reach.option_site[option]
            for index in range(self.ledger.member_count[site] - 1, -1, -1):
                if self.ledger.arc_left[arc] >= traffic:
                    return
                booking = self.ledger.member(site, index)
                other = self.ledger.group.items[booking]
                route = self.ledger.route.items[booking]
                if route != self.ledger.home_route[other] and self.routes.crosses(route, arc):
                    self.lifted.push(other)
                    self.lifted.push(site)
                    self.lifted.push(self.ledger.copies.items[booking])
                    self.ledger.cancel(booking)

    def _reroute(self, group: int, site: int, copies: int) -> bool:
        while copies:
            route = self.ledger.first_route(group, self.routes.lane_of(group, site))
            if route < 0:
                return False
            fitting = self.ledger.route_room(group, route, copies)
            self.ledger.book(group, route, fitting)
            copies -= fitting
        return True
