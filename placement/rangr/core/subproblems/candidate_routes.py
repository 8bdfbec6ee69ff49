"""The routes in a tile that the prices do not rule out, for one lot after another, the most promising first."""

from rangr.core.data.destinations import oen_of
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import INFINITE, IntList, Random, whole
from rangr.core.subproblems.partition import Partition

_MOST_FOUND = 65_536
_MOST_IN_ALL = 2_000_000


class CandidateRoutes:
    def __init__(self, partition: Partition, subproblem: int) -> None:
        self.partition = partition
        self.subproblem = subproblem
        self.scales = self.partition.scales
        self.rows = self.partition.rows
        self.reach = self.partition.reach
        self.routes = self.rows.routes
        self.net = self.rows.net
        self.multipliers = self.scales.multipliers
        self.tuning = self.rows.tuning
        self.most = max(24, min(256, _MOST_IN_ALL // self.net.groups))
        self.group = IntList()
        self.route = IntList()
        self.value = IntList()  # of a copy
        self.found = IntList()  # group and route of what the lot in hand could choose
        self.queue = BoundedPriorityQueue(_MOST_FOUND)
        self.random = Random(0)

    def add_for_group(self, group: int) -> None:
        self._rank_options(group, self.multipliers.every[group])
        self._add_the_best(self.multipliers.every[group] * self.scales.copies_in_a_bundle(group))

    def add_for_station(self, station: int) -> None:
        """One that takes only one of its demands."""
        group = self.rows.first_at[station]
        multiplier = self.multipliers.arc(self.net.first_arc[station]) * self.net.bandwidth[group]
        while group >= 0:
            self._rank_options(group, multiplier + self.multipliers.every[group])
            group = self.rows.next_at[group]
        self._add_the_best(INFINITE)

    def _rank_options(self, group: int, own_multiplier: float) -> None:
        first, end = self.reach.first_option[group], self.reach.first_option[group + 1]
        # Where not all are kept, alike demands must not keep the same ones.
        noise = 0.1 * self.scales.unit if end - first > self.most else 0.0
        for option in range(first, end):
            destination = self.reach.option_destination[option]
            if self.partition.of_oen[oen_of(destination)] == self.subproblem:
                loss = self.tuning.setup_weight * self.scales.setup_loss(group, destination)
                self._rank_routes(
                    group, self.reach.option_route_set[option], own_multiplier, loss + noise * self.random.fraction()
                )

    def _rank_routes(self, group: int, route_set: int, own_multiplier: float, loss: float) -> None:
        copies = self.scales.copies_in_a_bundle(group)
        for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
            if self.queue.size < _MOST_FOUND and self._may_take(group, route):
                gain = (self.scales.margin(group, route) - own_multiplier) * copies
                links = self.rows.first_link[route + 1] - self.rows.first_link[route]
                tiebreak = 1e-7 * gain - 1e-6 * self.scales.unit * links
                self.queue.push(min(0.0, gain) - loss + tiebreak, self.found.size)
                self.found.push(group)
                self.found.push(route)
                if not links:
                    return

    def _may_take(self, group: int, route: int) -> bool:
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            if self.net.arc_bandwidth[self.routes.arcs.items[index]] < self.net.bandwidth[group]:
                return False
        return self.routes.latency.items[route] <= self.net.budget[group]

    def _add_the_best(self, own_multiplier: float) -> None:
        """Where even the best choice loses, the lot's own price was too high."""
        first = self.route.size
        excuse = min(own_multiplier, -self.queue.keys[0])
        while self.queue.size and self.route.size - first < self.most:
            kept = self.route.size - first
            if -self.queue.keys[0] - excuse > self.tuning.cutoff * self.scales.unit and (
                not kept or kept >= self.tuning.fewest_candidates
            ):
                break
            position = self.queue.pop()
            group = self.found.items[position]
            route = self.found.items[position + 1]
            value = whole(self.scales.value(group, self.routes.destination.items[route]))
            if not self._is_outdone(first, group, route, value):
                self.group.push(group)
                self.route.push(route)
                self.value.push(value)
        self.queue.size = self.found.size = 0

    def _is_outdone(self, first: int, group: int, route: int, value: int) -> bool:
        """By a choice of the same site and app that is worth as much and needs no other row, or by enough of those."""
        alike = 0
        for candidate in range(first, self.route.size):
            other = self.route.items[candidate]
            if (
                self.routes.destination.items[other] != self.routes.destination.items[route]
                or self.value.items[candidate] < value
            ):
                continue
            if self.net.app[self.group.items[candidate]] == self.net.app[group]:
                alike += 1
                if alike >= self.tuning.most_routes or self.rows.includes(route, other):
                    return True
        return False
