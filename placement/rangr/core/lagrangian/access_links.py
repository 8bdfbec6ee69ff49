"""Tightens the dual where a station's links are full: they carry whole demands, which a price for a bit ignores.

The dual counts the prices of all the station's demands. It is enough to count those of the dearest set
that its links could carry, which is a knapsack.
"""

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lagrangian.dual import Dual
from rangr.core.memory import HUGE, Arena, IntList

_NODES = 400  # for each knapsack


class AccessLinks(Arena):
    def __init__(self, dual: Dual) -> None:
        self.dual = dual
        self.net = self.dual.net
        self.multipliers = self.dual.multipliers
        self.subgradient = self.dual.subgradient
        self.first_at = self.ints_from([-1] * self.net.vertices)  # a station's groups, in a chain
        self.next_at = self.ints(self.net.groups)
        self.room = self.ints(self.net.vertices)
        self.full = IntList()
        self.queue = BoundedPriorityQueue(self.net.groups)
        self.items = IntList()  # the groups at the station in hand, the dearest for a bit first
        self.trying = self.ints(self.net.groups)  # copies, by item
        self.taken = self.ints(self.net.groups)
        self.best = self.at_most = 0.0
        self.nodes_left = 0
        self._find_full_stations()

    def _find_full_stations(self) -> None:
        for group in range(self.net.groups):
            if self.net.bandwidth[group]:
                self.next_at[group] = self.first_at[self.net.station[group]]
                self.first_at[self.net.station[group]] = group
        for vertex in range(self.net.vertices):
            for arc in range(self.net.first_arc[vertex], self.net.first_arc[vertex + 1]):
                self.room[vertex] = min(HUGE, self.room[vertex] + self.net.arc_bandwidth[arc])
            asked, group = 0.0, self.first_at[vertex]
            while group >= 0:
                asked += 1.0 * self.net.count[group] * self.net.bandwidth[group]
                group = self.next_at[group]
            if asked > self.room[vertex]:
                self.full.push(vertex)

    def take_over_multipliers(self) -> None:
        """The price of a station's only link becomes part of the prices of its demands."""
        self.dual.sum_route_multipliers()
        for index in range(self.full.size):
            arc = self.net.first_arc[self.full.items[index]]
            if self.net.first_arc[self.full.items[index] + 1] != arc + 1:
                continue
            group = self.first_at[self.full.items[index]]
            while group >= 0:
                own = min(self.multipliers.every[group], self.dual.best_margin(group))
                self.multipliers.every[group] = max(0.0, own + self.multipliers.arc(arc) * self.net.bandwidth[group])
                group = self.next_at[group]
            self.multipliers.every[self.multipliers.first_arc + arc] = 0.0

    def overcounted(self) -> float:
        """By the dual's last value. This also corrects its slopes."""
        total = 0.0
        for index in range(self.full.size):
            total += self._overcounted_at(self.full.items[index])
        return total

    def _overcounted_at(self, station: int) -> float:
        counted, group = 0.0, self.first_at[station]
        while group >= 0:
            counted += self.multipliers.every[group] * self.net.count[group]
            self.subgradient[group] += 1
            if self.multipliers.every[group] > 0:
                self.queue.push(self.multipliers.every[group] / self.net.bandwidth[group], group)
            group = self.next_at[group]
        self.items.size = 0
        while self.queue.size:
            self.taken[self.items.size] = 0
            self.items.push(self.queue.pop())
        self.best = self.at_most = 0.0
        self.nodes_left = _NODES
        self._load(0, self.room[station], 0.0)
        for item in range(self.items.size):
            self.subgradient[self.items.items[item]] -= 1.0 * self.taken[item] / self.net.count[self.items.items[item]]
        return counted - max(self.best, self.at_most)

    def _load(self, item: int, room: int, worth: float) -> None:
        """Out of nodes, it settles for what parts of demands could be worth."""
        if item == self.items.size or self.nodes_left <= 0:
            self._keep_if_best(item, worth)
            self.at_most = max(self.at_most, worth + self._with_parts(item, room))
            return
        group = self.items.items[item]
        copies = min(self.net.count[group], room // self.net.bandwidth[group])
        while copies >= 0:
            left = room - copies * self.net.bandwidth[group]
            most = worth + copies * self.multipliers.every[group] + self._with_parts(item + 1, left)
            if most <= self.best or self.nodes_left <= 0:
                self.at_most = max(self.at_most, most)
                return
            self.nodes_left -= 1
            self.trying[item] = copies
            self._load(item + 1, left, worth + copies * self.multipliers.every[group])
            copies -= 1

    def _keep_if_best(self, items: int, worth: float) -> None:
        if worth > self.best:
            self.best = worth
            for item in range(self.items.size):
                self.taken[item] = self.trying[item] if item < items else 0

    def _with_parts(self, first_item: int, room: int) -> float:
        worth, left = 0.0, 1.0 * room
        for item in range(first_item, self.items.size):
            group = self.items.items[item]
            copies = min(1.0 * self.net.count[group], left / self.net.bandwidth[group])
            worth += copies * self.multipliers.every[group]
            left -= copies * self.net.bandwidth[group]
            if copies < self.net.count[group]:
                break
        return worth
