"""Tightens the dual where a station's links are full: they carry only whole demands, which a link's multiplier ignores.

The dual counts the multipliers of all the station's demands. It is enough to count those of the most valuable set
that its links could carry, which is a knapsack problem.
"""

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lagrangian.dual import Dual
from rangr.core.memory import HUGE, Arena, IntList

_KNAPSACK_NODES = 400  # of branch and bound, for each station


class AccessLinks(Arena):
    def __init__(self, dual: Dual) -> None:
        self.dual = dual
        self.net = self.dual.net
        self.multipliers = self.dual.multipliers
        self.subgradient = self.dual.subgradient
        self.first_group = self.ints_from([-1] * self.net.vertices)  # a station's groups, as a linked list
        self.next_group = self.ints(self.net.groups)
        self.room = self.ints(self.net.vertices)  # the bandwidth of all links out of each vertex
        self.full = IntList()  # the stations whose demands ask for more
        self.queue = BoundedPriorityQueue(self.net.groups)
        self.items = IntList()  # the current station's groups, the highest multiplier per bit first
        self.trying = self.ints(self.net.groups)  # the copies of each item on the current branch
        self.taken = self.ints(self.net.groups)  # and in the best set so far
        self.best = self.upper_bound = 0.0
        self.nodes_left = 0
        self._find_full_stations()

    def _find_full_stations(self) -> None:
        for group in range(self.net.groups):
            if self.net.bandwidth[group]:
                self.next_group[group] = self.first_group[self.net.station[group]]
                self.first_group[self.net.station[group]] = group
        for vertex in range(self.net.vertices):
            for arc in range(self.net.first_arc[vertex], self.net.first_arc[vertex + 1]):
                self.room[vertex] = min(HUGE, self.room[vertex] + self.net.arc_bandwidth[arc])
            asked, group = 0.0, self.first_group[vertex]
            while group >= 0:
                asked += 1.0 * self.net.count[group] * self.net.bandwidth[group]
                group = self.next_group[group]
            if asked > self.room[vertex]:
                self.full.push(vertex)

    def absorb_link_multipliers(self) -> None:
        """Moves the multiplier of each full station's only link into the multipliers of its groups."""
        self.dual.sum_route_multipliers()
        for index in range(self.full.size):
            arc = self.net.first_arc[self.full.items[index]]
            if self.net.first_arc[self.full.items[index] + 1] != arc + 1:
                continue
            group = self.first_group[self.full.items[index]]
            while group >= 0:
                own = min(self.multipliers.vector[group], self.dual.best_margin(group))
                self.multipliers.vector[group] = max(0.0, own + self.multipliers.arc(arc) * self.net.bandwidth[group])
                group = self.next_group[group]
            self.multipliers.vector[self.multipliers.first_arc + arc] = 0.0

    def overcounted(self) -> float:
        """Returns by how much the dual's last value was too high, and corrects its subgradient to match."""
        total = 0.0
        for index in range(self.full.size):
            total += self._overcounted_at(self.full.items[index])
        return total

    def _overcounted_at(self, station: int) -> float:
        counted, group = 0.0, self.first_group[station]
        while group >= 0:
            counted += self.multipliers.vector[group] * self.net.count[group]
            self.subgradient[group] += 1
            if self.multipliers.vector[group] > 0:
                self.queue.push(self.multipliers.vector[group] / self.net.bandwidth[group], group)
            group = self.next_group[group]
        self.items.size = 0
        while self.queue.size:
            self.taken[self.items.size] = 0
            self.items.push(self.queue.pop())
        self.best = self.upper_bound = 0.0
        self.nodes_left = _KNAPSACK_NODES
        self._branch(0, self.room[station], 0.0)
        for item in range(self.items.size):
            self.subgradient[self.items.items[item]] -= 1.0 * self.taken[item] / self.net.count[self.items.items[item]]
        return counted - max(self.best, self.upper_bound)

    def _branch(self, item: int, room: int, value: float) -> None:
        """Solves the knapsack from this item on. When it runs out of nodes, it falls back on the fractional bound."""
        if item == self.items.size or self.nodes_left <= 0:
            self._keep_if_best(item, value)
            self.upper_bound = max(self.upper_bound, value + self._fractional_bound(item, room))
            return
        group = self.items.items[item]
        copies = min(self.net.count[group], room // self.net.bandwidth[group])
        while copies >= 0:
            left = room - copies * self.net.bandwidth[group]
            most = value + copies * self.multipliers.vector[group] + self._fractional_bound(item + 1, left)
            if most <= self.best or self.nodes_left <= 0:
                self.upper_bound = max(self.upper_bound, most)
                return
            self.nodes_left -= 1
            self.trying[item] = copies
            self._branch(item + 1, left, value + copies * self.multipliers.vector[group])
            copies -= 1

    def _keep_if_best(self, items: int, value: float) -> None:
        if value > self.best:
            self.best = value
            for item in range(self.items.size):
                self.taken[item] = self.trying[item] if item < items else 0

    def _fractional_bound(self, first_item: int, room: int) -> float:
        """Returns the most that the items from `first_item` on are worth in this room, if demands can be split."""
        value, left = 0.0, 1.0 * room
        for item in range(first_item, self.items.size):
            group = self.items.items[item]
            copies = min(1.0 * self.net.count[group], left / self.net.bandwidth[group])
            value += copies * self.multipliers.vector[group]
            left -= copies * self.net.bandwidth[group]
            if copies < self.net.count[group]:
                break
        return value
