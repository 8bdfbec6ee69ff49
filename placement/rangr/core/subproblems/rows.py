"""The rows of the relaxed search: the capacity constraints that it penalises.

Each OEN has a row for its CPU and one for its UPF's bandwidth. After those come the links that may fill.
A station whose only link carries just one of its equal demands needs no row: its demands become one bundle.
"""

import cython

from rangr.core.lagrangian.subgradient import SubgradientDescent
from rangr.core.memory import Arena, IntList
from rangr.core.subproblems.tuning import RelaxedTuning

ROWS_PER_OEN = 2


def cpu_row(oen: int) -> int:
    return 2 * oen


def upf_row(oen: int) -> int:
    return 2 * oen + 1


def oen_of_row(row: int) -> int:
    return row >> 1


def is_upf_row(row: int) -> bool:
    """Tells an OEN's two rows apart. It says nothing of a link's row."""
    return row & 1 == 1


class Rows(Arena):
    """The rows, and the link rows that each route crosses."""

    def __init__(self, descent: SubgradientDescent, tuning: RelaxedTuning) -> None:
        self.descent = descent
        self.routes = self.descent.dual.routes
        self.net = self.routes.net
        self.tuning = tuning
        self.first_of_links = self.size = ROWS_PER_OEN * self.net.oens
        self.first_group = self.ints_from([-1] * self.net.vertices)  # a station's groups, as a linked list
        self.next_group = self.ints(self.net.groups)
        self.takes_one = self.ints(self.net.vertices)
        self.row_of = self.ints(self.net.arcs)  # each arc's row, or 0 for none
        self.arcs = IntList()
        self.first_link = self.ints(self.routes.destination.size + 1)  # offsets into `link`, by route
        self.link = IntList()
        with cython.nogil:
            self._find_links()
            self._list_by_route()

    def arc_of(self, row: int) -> int:
        return self.arcs.items[row - self.first_of_links]

    def multiplier(self, row: int) -> float:
        if row >= self.first_of_links:
            return self.descent.multipliers.arc(self.arc_of(row))
        oen = oen_of_row(row)
        return self.descent.multipliers.bandwidth(oen) if is_upf_row(row) else self.descent.multipliers.cpu(oen)

    def multiplier_of_route(self, route: int) -> float:
        multiplier = 0.0
        for index in range(self.first_link[route], self.first_link[route + 1]):
            multiplier += self.multiplier(self.link.items[index])
        return multiplier

    def includes(self, route: int, other_route: int) -> bool:
        """Whether the route crosses every link row that the other route does."""
        shared = 0
        for index in range(self.first_link[other_route], self.first_link[other_route + 1]):
            for own in range(self.first_link[route], self.first_link[route + 1]):
                if self.link.items[own] == self.link.items[index]:
                    shared += 1
        return shared == self.first_link[other_route + 1] - self.first_link[other_route]

    def _find_links(self) -> None:
        for group in range(self.net.groups - 1, -1, -1):
            self.next_group[group] = self.first_group[self.net.station[group]]
            self.first_group[self.net.station[group]] = group
        for vertex in range(self.net.vertices):
            self.takes_one[vertex] = self._takes_one(vertex)
            for arc in range(self.net.first_arc[vertex], self.net.first_arc[vertex + 1]):
                if self._may_fill(arc) and not self.takes_one[vertex]:
                    self.row_of[arc] = self.size
                    self.arcs.push(arc)
                    self.size += 1

    def _list_by_route(self) -> None:
        for route in range(self.routes.destination.size):
            for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                if self.row_of[self.routes.arcs.items[index]]:
                    self.link.push(self.row_of[self.routes.arcs.items[index]])
            self.first_link[route + 1] = self.link.size

    def _may_fill(self, arc: int) -> bool:
        return self.descent.multipliers.arc(arc) > 0 or self.descent.link_load[arc] > self.tuning.tight_link_load

    def _takes_one(self, station: int) -> bool:
        """Whether the station's demands are all of one size, and its only link carries exactly one of them."""
        first = self.first_group[station]
        arc = self.net.first_arc[station]
        if first < 0 or self.net.first_arc[station + 1] != arc + 1:
            return False
        if self.net.copies_within(self.net.arc_bandwidth[arc], self.net.bandwidth[first], 2) != 1:
            return False
        group = first
        while group >= 0:
            if self.net.cpu[group] != self.net.cpu[first] or self.net.bandwidth[group] != self.net.bandwidth[first]:
                return False
            group = self.next_group[group]
        return True
