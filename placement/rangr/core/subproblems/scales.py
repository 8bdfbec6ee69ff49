"""The units of the relaxed search, which let its constants hold at any scale of money and demand."""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.subproblems.rows import Rows


class Scales:
    """The unit of money, the size of each group's bundles, and what their routes earn at the multipliers."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.net = self.rows.net
        self.descent = self.rows.descent
        self.multipliers = self.descent.multipliers
        self.reach = self.descent.dual.reach
        self.cpu_step = 0  # all demands' CPU is a multiple of it
        # What a typical bundle pays for its place. Its utility may be far more than the choice of place is worth.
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
        """Returns a copy's value. Metered pools have no rows, so their multipliers are charged here instead."""
        value = 1.0 * self.net.value(group, destination)
        if self.net.metered[self.net.app[group]] and not is_offloaded(destination):
            value -= self.multipliers.metered_cpu(oen_of(destination), self.net.app[group]) * self.net.cpu[group]
        return value

    def margin(self, group: int, route: int) -> float:
        """Returns what a copy earns on the route beyond the multipliers of its rows."""
        destination = self.rows.routes.destination.items[route]
        oen = oen_of(destination)
        per_bit = self.multipliers.bandwidth(oen) + self.rows.multiplier_of_route(route)
        margin = self.value(group, destination) - per_bit * self.net.bandwidth[group]
        return margin if is_offloaded(destination) else margin - self.multipliers.cpu(oen) * self.net.cpu[group]

    def setup_loss(self, group: int, destination: int) -> float:
        """Returns what the dual would lose by having the destination's OEN on, and the group's app there."""
        loss = self.descent.dual.oen_loss[oen_of(destination)]
        if not is_offloaded(destination):
            loss += self.descent.dual.app_loss[self.net.deployment(oen_of(destination), self.net.app[group])]
        return loss

    def _measure(self) -> None:
        paid = bundles = 0.0
        for oen in range(self.net.oens):
            value = self.multipliers.cpu(oen) * self.net.oen_cpu[oen]
            value += self.multipliers.bandwidth(oen) * self.descent.traffic_mean[oen] * 0.5
            value += self._pools_value(oen)
            paid += self.descent.oen_mean[oen] * max(value, 1.0 * self.net.oen_cost[oen])
        for row in range(self.rows.first_of_links, self.rows.size):
            paid += self.rows.multiplier(row) * self.net.arc_bandwidth[self.rows.arc_of(row)]
        for group in range(self.net.groups):
            served = min(1.0, 1 + self.descent.dual.subgradient[group]) if self.multipliers.vector[group] == 0 else 1.0
            bundles += served * self.net.count[group] / self.copies_in_a_bundle(group)
            size = self.net.cpu[group]
            while size:  # Euclid's algorithm
                self.cpu_step, size = size, self.cpu_step % size
        self.unit = max(paid / max(1.0, bundles), 0.001 * self.multipliers.typical_value)

    def _pools_value(self, oen: int) -> float:
        value = 0.0
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool >= 0:
                sharers = self.net.first_sharer[pool + 1] - self.net.first_sharer[pool]
                value += self.multipliers.pool(pool) * self.net.pool_size[pool] / sharers
        return value
