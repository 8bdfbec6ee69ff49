"""Lagrange multipliers: what one more unit of each scarce thing would be worth."""

from rangr.core.data.instance import Instance
from rangr.core.memory import Arena


class Multipliers(Arena):
    """One vector: a price for each group, then for each OEN's CPU and UPF bandwidth, each pool and each arc."""

    def __init__(self, net: Instance) -> None:
        self.net = net
        self.first_cpu = net.groups
        self.first_bandwidth = self.first_cpu + net.oens
        self.first_pool = self.first_bandwidth + net.oens
        self.first_arc = self.first_pool + net.pools
        self.size = self.first_arc + net.arcs
        self.every = self.reals(self.size)
        self.scale = self.reals(self.size)  # how large each price can plausibly get
        self.typical_value = self.typical_cpu = self.typical_bandwidth = 1.0
        self._set_scales()

    def _set_scales(self) -> None:
        copies = value = cpu = bandwidth = 0.0
        for group in range(self.net.groups):
            count = 1.0 * self.net.count[group]
            self.scale[group] = self.net.local_value[group]
            copies += count
            value += count * self.net.local_value[group]
            cpu += count * self.net.cpu[group]
            bandwidth += count * self.net.bandwidth[group]
        if value == 0:
            return
        self.typical_value = value / copies
        self.typical_cpu = max(1.0, cpu / copies)
        self.typical_bandwidth = max(1.0, bandwidth / copies)
        per_bit = 0.25 * self.typical_value / self.typical_bandwidth
        for oen in range(self.net.oens):
            self.scale[self.first_cpu + oen] = self.typical_value / self.typical_cpu
            self.scale[self.first_bandwidth + oen] = per_bit
        for pool in range(self.net.pools):
            self.scale[self.first_pool + pool] = self._pool_scale(self.net.pool_resource[pool], value)
        for arc in range(self.net.arcs):
            self.scale[self.first_arc + arc] = per_bit

    def _pool_scale(self, resource: int, value: float) -> float:
        """As for CPU where demands take it. Otherwise an OEN's share of all value, over what its workloads need."""
        needed = 1.0 * self.net.upf_need[self.net.resources + resource]
        for app in range(self.net.apps):
            if self.net.prepaid[self.net.need(app, resource)] >= 0:
                return self.typical_value / self.typical_cpu
            needed += self.net.app_need[self.net.need(app, resource)]
        return value / self.net.oens / max(1.0, needed)

    def cpu(self, oen: int) -> float:
        return self.every[self.first_cpu + oen]

    def bandwidth(self, oen: int) -> float:
        return self.every[self.first_bandwidth + oen]

    def pool(self, pool: int) -> float:
        """Nothing for -1, which is no pool."""
        return self.every[self.first_pool + pool] if pool >= 0 else 0.0

    def metered_cpu(self, oen: int, app: int) -> float:
        """What the pools add to the price of CPU in this app."""
        multiplier = 0.0
        for resource in range(self.net.resources):
            if self.net.prepaid[self.net.need(app, resource)] >= 0:
                multiplier += self.pool(self.net.pool(oen, resource))
        return multiplier

    def arc(self, arc: int) -> float:
        return self.every[self.first_arc + arc]

    def copy_from(self, other: "Multipliers") -> None:
        for index in range(self.size):
            self.every[index] = other.every[index]

    def copy(self) -> "Multipliers":
        twin = Multipliers(self.net)
        twin.copy_from(self)
        return twin

    def of_arcs(self) -> list[float]:
        return [self.arc(arc) for arc in range(self.net.arcs)]

    def set_arcs(self, multipliers: list[float]) -> None:
        for arc in range(self.net.arcs):
            self.every[self.first_arc + arc] = multipliers[arc]

    def are_beyond_the_oens(self) -> bool:
        """Whether any pool or link has a price to speak of."""
        for index in range(self.first_pool, self.size):
            if self.every[index] > 0.01 * self.scale[index]:
                return True
        return False
