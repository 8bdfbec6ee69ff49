"""The little of a draft that has to be kept: its OENs' levels and its bookings."""

import cython

from rangr.core.memory import IntList
from rangr.core.solution.solution import Solution


class RelaxedIncumbent:
    def __init__(self) -> None:
        self.levels = IntList()  # OEN and level
        self.bookings = IntList()  # group, route and copies

    def book_into(self, ledger: Solution) -> None:
        """A ledger in which these OENs are empty. It has the last word on what fits."""
        with cython.nogil:
            for index in range(0, self.levels.size, 2):
                if ledger.level_fits(self.levels.items[index], self.levels.items[index + 1]):
                    ledger.set_level(self.levels.items[index], self.levels.items[index + 1])
            for index in range(0, self.bookings.size, 3):
                self._book(ledger, index)
                ledger.journal.size = 0
            for index in range(0, self.levels.size, 2):
                ledger.trim(self.levels.items[index])
            ledger.journal.size = 0

    def _book(self, ledger: Solution, index: int) -> None:
        group, route = self.bookings.items[index], self.bookings.items[index + 1]
        copies = self.bookings.items[index + 2] - ledger.admit_some(group, route, self.bookings.items[index + 2])
        if copies:
            route = ledger.first_route(group, ledger.routes.lane_of(group, ledger.routes.site.items[route]))
            if route >= 0:
                ledger.admit_some(group, route, copies)
