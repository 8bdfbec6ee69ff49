"""The sizes by which a draft measures a network, so that its constants hold at any scale of money and demand."""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.subproblems.rows import Rows


class Scales:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.net = self.rows.net
        self.descent = self.rows.descent
        self.multipliers = self.descent.multipliers
        self.reach = self.descent.dual.reach
        self.cpu_step = 0  # all demands' CPU is a multiple of it
        # What a typical lot pays for its place. Its utility may be far more than any choice of where is worth.
        self.unit = 0.0
        with cython.nogil:
            self.descent.dual.evaluate()
            self._measure()

    def copies_in_a_bundle(self, group: int) -> int:
        if self.net.count[group] == 1 or self.reach.first_option[group] == self.reach.first_option[group + 1]:
            return 1
        oen = oen_of(self.reach.option_destination[self.reach.first_option[group]])
        share = self.net.cpu[group] / (self.net.oen_cpu[oen] + 1.0)
        share = max(share, self.net.bandwidth[group] / (self.net.level_bandwidth[self.net.top_level(oen)] + 1.0))
        copies = 1
        while copies < self.net.count[group] and 2 * copies * share * self.rows.tuning.bundles_in_an_oen <= 1:
            copies *= 2
        return min(copies, self.net.count[group])

    def value(self, group: int, destination: int) -> float:
        """Of a copy. A draft has no rows for metered pools, and pays their prices instead."""
        value = 1.0 * self.net.value(group, destination)
        if self.net.metered[self.net.app[group]] and not is_offloaded(destination):
            value -= self.multipliers.metered_cpu(oen_of(destination), self.net.app[group]) * self.net.cpu[group]
        return value

    def margin(self, group: int, route: int) -> float:
        """What a copy earns on the route beyond the price of its rows."""
        destination = self.rows.routes.destination.items[route]
        cost = (
            self.multipliers.bandwidth(oen_of(destination)) + self.rows.multiplier_of_route(route)
        ) * self.net.bandwidth[group]
        return (
            self.value(group, destination)
            - cost
            - (0.0 if is_offloaded(destination) else self.multipliers.cpu(oen_of(destination)) * self.net.cpu[group])
        )

    def setup_loss(self, group: int, destination: int) -> float:
        """What the dual would lose by having the OEN and the app there on."""
        deployment = self.net.deployment(oen_of(destination), self.net.app[group])
        return self.descent.dual.oen_loss[oen_of(destination)] + (
            0.0 if is_offloaded(destination) else self.descent.dual.app_loss[deployment]
        )

    def _measure(self) -> None:
        paid = bundles = 0.0
        for oen in range(self.net.oens):
            worth = self.multipliers.cpu(oen) * self.net.oen_cpu[oen]
            worth += self.multipliers.bandwidth(oen) * self.descent.traffic_mean[oen] * 0.5
            worth += self._pools_worth(oen)
            paid += self.descent.oen_mean[oen] * max(worth, 1.0 * self.net.oen_cost[oen])
        for row in range(self.rows.first_of_links, self.rows.size):
            paid += self.rows.multiplier(row) * self.net.arc_bandwidth[self.rows.arc_of(row)]
        for group in range(self.net.groups):
            served = min(1.0, 1 + self.descent.dual.subgradient[group]) if self.multipliers.every[group] == 0 else 1.0
            bundles += served * self.net.count[group] / self.copies_in_a_bundle(group)
            size = self.net.cpu[group]
            while size:
                self.cpu_step, size = size, self.cpu_step % size
        self.unit = max(paid / max(1.0, bundles), 0.001 * self.multipliers.typical_value)

    def _pools_worth(self, oen: int) -> float:
        worth = 0.0
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool >= 0:
                sharers = self.net.first_sharer[pool + 1] - self.net.first_sharer[pool]
                worth += self.multipliers.pool(pool) * self.net.pool_size[pool] / sharers
        return worth
