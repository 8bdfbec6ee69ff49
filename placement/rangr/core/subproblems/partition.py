"""Splits a large network into subproblems that can be searched side by side.

A group goes to the subproblem where the multipliers would have it served. The subproblems share each link in
proportion to the traffic that is then expected of them.
"""

from collections.abc import Sequence

import cython

from rangr.core.data.destinations import oen_of
from rangr.core.memory import INFINITE, Arena, Random
from rangr.core.subproblems.scales import Scales


class Partition(Arena):
    """The subproblem of each OEN and each group, and the traffic that is expected on each link."""

    def __init__(self, scales: Scales, subproblem_of_oen: Sequence[int]) -> None:
        self.scales = scales
        self.rows = self.scales.rows
        self.net = self.rows.net
        self.reach = self.scales.reach
        self.random = Random(0)
        self.of_oen = self.ints_from(subproblem_of_oen)
        self.of_group = self.ints(self.net.groups)
        self.expected_route = self.ints(self.net.groups)
        self.expected_copies = self.reals(self.net.groups)
        self.expected_traffic = self.reals(self.rows.size)
        self.count = max(subproblem_of_oen) + 1
        with cython.nogil:
            if self.count > 1:
                for group in range(self.net.groups):
                    self._assign(group)

    def _assign(self, group: int) -> None:
        most = -INFINITE
        for option in range(self.reach.first_option[group], self.reach.first_option[group + 1]):
            route = self.rows.routes.first_route.items[self.reach.option_route_set[option]]
            # Where the multipliers leave little to choose, chance spreads the demands.
            gain = self.scales.margin(group, route) + 0.05 * self.scales.unit * self.random.fraction()
            gain -= self.scales.setup_loss(group, self.reach.option_destination[option])
            if gain > most:
                most = gain
                self.expected_route[group] = route
                self.of_group[group] = self.of_oen[oen_of(self.reach.option_destination[option])]
        if most > 0:
            self.expected_copies[group] = self.net.count[group]
            route = self.expected_route[group]
            for index in range(self.rows.first_link[route], self.rows.first_link[route + 1]):
                self.expected_traffic[self.rows.link.items[index]] += self.traffic_of(group)

    def traffic_of(self, group: int) -> float:
        return self.expected_copies[group] * self.net.bandwidth[group]
