"""The routes in a tile that the prices do not rule out, for one lot after another, the most promising first."""

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import IntList, Random, whole
from rangr.core.subproblems.partition import Partition

_MOST_FOUND = 1 << 16
_MOST_IN_ALL = 2_000_000


class CandidateRoutes:
    def __init__(self, tiles: Partition, tile: int) -> None:
        self.tiles = tiles
        self.tile = tile
        self.yardsticks = self.tiles.yardsticks
        self.rows = self.tiles.rows
        self.reach = self.tiles.reach
        self.routes = self.rows.routes
        self.net = self.rows.net
        self.prices = self.yardsticks.prices
        self.tuning = self.rows.tuning
        self.most = max(24, min(256, _MOST_IN_ALL // self.net.groups))
        self.group = IntList()
        self.route = IntList()
        self.value = IntList()  # of a copy
        self.found = IntList()  # group and route of what the lot in hand could choose
        self.ranking = BoundedPriorityQueue(_MOST_FOUND)
        self.random = Random(0)

    def add_for_group(self, group: int) -> None:
        self._rank_options(group, self.prices.every[group])
        self._add_the_best(self.prices.every[group] * self.yardsticks.copies_in_a_lot(group))

    def add_for_station(self, station: int) -> None:
        """One that takes only one of its demands."""
        group = self.rows.first_at[station]
        price = self.prices.arc(self.net.first_arc[station]) * self.net.bandwidth[group]
        while group >= 0:
            self._rank_options(group, price + self.prices.every[group])
            group = self.rows.next_at[group]
        self._add_the_best(1e300)

    def _rank_options(self, group: int, own_price: float) -> None:
        first, end = self.reach.first_option[2 * group], self.reach.first_option[2 * group + 2]
        # Where not all are kept, alike demands must not keep the same ones.
        whim = 0.1 * self.yardsticks.unit if end - first > self.most else 0.0
        for option in range(first, end):
            site = self.reach.option_site[option]
            if self.tiles.of_oen[site >> 1] == self.tile:
                loss = self.tuning.setup_weight * self.yardsticks.setup_loss(group, site)
                self._rank_routes(
                    group, self.reach.option_lane[option], own_price, loss + whim * self.random.fraction()
                )

    def _rank_routes(self, group: int, lane: int, own_price: float, loss: float) -> None:
        copies = self.yardsticks.copies_in_a_lot(group)
        for route in range(self.routes.first_route.items[lane], self.routes.first_route.items[lane + 1]):
            if self.ranking.size < _MOST_FOUND and self._may_take(group, route):
                gain = (self.yardsticks.margin(group, route) - own_price) * copies
                links = self.rows.first_link[route + 1] - self.rows.first_link[route]
                tiebreak = 1e-7 * gain - 1e-6 * self.yardsticks.unit * links
                self.ranking.push(min(0.0, gain) - loss + tiebreak, self.found.size)
                self.found.push(group)
                self.found.push(route)
                if not links:
                    return

    def _may_take(self, group: int, route: int) -> bool:
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            if self.net.arc_bandwidth[self.routes.arcs.items[index]] < self.net.bandwidth[group]:
                return False
        return self.routes.latency.items[route] <= self.net.budget[group]

    def _add_the_best(self, own_price: float) -> None:
        """Where even the best choice loses, the lot's own price was too high."""
        first = self.route.size
        excuse = min(own_price, -self.ranking.keys[0])
        while self.ranking.size and self.route.size - first < self.most:
            kept = self.route.size - first
            if -self.ranking.keys[0] - excuse > self.tuning.cutoff * self.yardsticks.unit and (
                not kept or kept >= self.tuning.fewest_choices
            ):
                break
            position = self.ranking.pop()
            group = self.found.items[position]
            route = self.found.items[position + 1]
            value = whole(self.yardsticks.value(group, self.routes.site.items[route]))
            if not self._is_outdone(first, group, route, value):
                self.group.push(group)
                self.route.push(route)
                self.value.push(value)
        self.ranking.size = self.found.size = 0

    def _is_outdone(self, first: int, group: int, route: int, value: int) -> bool:
        """By a choice of the same site and app that is worth as much and needs no other row, or by enough of those."""
        alike = 0
        for choice in range(first, self.route.size):
            other = self.route.items[choice]
            if self.routes.site.items[other] != self.routes.site.items[route] or self.value.items[choice] < value:
                continue
            if self.net.app[self.group.items[choice]] == self.net.app[group]:
                alike += 1
                if alike >= self.tuning.most_routes or self.rows.includes(route, other):
                    return True
        return False
