"""Profit does not see a detour. This takes each booking to the shortest route that has room and earns as much."""

import cython

from rangr.core.solution.solution import Solution


class Shortcuts:
    def __init__(self, ledger: Solution) -> None:
        self.ledger = ledger
        self.net = self.ledger.net
        self.routes = self.ledger.routes
        self.reach = self.ledger.reach

    def take(self) -> None:
        with cython.nogil:
            for booking in range(self.ledger.copies.size):
                group, route = self.ledger.group.items[booking], self.ledger.route.items[booking]
                if self.ledger.copies.items[booking] and self.net.home[group] != self.routes.site.items[route]:
                    self._shorten(group, route, self.ledger.copies.items[booking])
                    self.ledger.journal.size = 0

    def _shorten(self, group: int, old: int, copies: int) -> None:
        site = self.routes.site.items[old]
        options = 2 * group + (site & 1)
        for option in range(self.reach.first_option[options], self.reach.first_option[options + 1]):
            lane = self.reach.option_lane[option]
            if not copies or self.routes.lane_latency.items[lane] > self.routes.latency.items[old]:
                break
            if self.net.value(group, self.reach.option_site[option]) >= self.net.value(group, site):
                for route in range(self.routes.first_route.items[lane], self.routes.first_route.items[lane + 1]):
                    if copies and self.routes.hops(route) < self.routes.hops(old):
                        copies -= self._move(group, old, route, copies)

    def _move(self, group: int, old: int, route: int, copies: int) -> int:
        """As many as fit without anything having to grow."""
        mark = self.ledger.journal.size
        self.ledger.book(group, old, -copies)
        moved = self._room(group, route, copies)
        self.ledger.undo_to(mark)
        if moved < copies:
            moved = self._room(group, route, copies)  # beside those that stay
        if not moved:
            return 0
        self.ledger.book(group, old, -moved)
        self.ledger.book(group, route, moved)
        self.ledger.trim(self.routes.site.items[old] >> 1)
        return moved

    def _room(self, group: int, route: int, copies: int) -> int:
        return self.ledger.site_room(group, self.routes.site.items[route], self.ledger.route_room(group, route, copies))
