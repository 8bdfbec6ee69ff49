"""The Lagrange multipliers, which say what one more unit of each limited resource would be worth."""

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.data.instance import Instance
from rangr.core.memory import Arena


class Multipliers(Arena):
    """A vector of multipliers: for each group, then each OEN's CPU and UPF bandwidth, each pool and each arc."""

    def __init__(self, net: Instance) -> None:
        self.net = net
        self.first_cpu = net.groups
        self.first_bandwidth = self.first_cpu + net.oens
        self.first_pool = self.first_bandwidth + net.oens
        self.first_arc = self.first_pool + net.pools
        self.size = self.first_arc + net.arcs
        self.vector = self.reals(self.size)
        self.scale = self.reals(self.size)  # how large each multiplier can plausibly get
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
        """Returns CPU's scale for a metered resource, or else an OEN's share of all value over its workloads' needs."""
        needed = 1.0 * self.net.upf_need[self.net.resources + resource]
        for app in range(self.net.apps):
            if self.net.prepaid[self.net.need(app, resource)] >= 0:
                return self.typical_value / self.typical_cpu
            needed += self.net.app_need[self.net.need(app, resource)]
        return value / self.net.oens / max(1.0, needed)

    def cpu(self, oen: int) -> float:
        return self.vector[self.first_cpu + oen]

    def bandwidth(self, oen: int) -> float:
        return self.vector[self.first_bandwidth + oen]

    def pool(self, pool: int) -> float:
        """Returns the pool's multiplier, or 0 for -1, which is no pool."""
        return self.vector[self.first_pool + pool] if pool >= 0 else 0.0

    def metered_cpu(self, oen: int, app: int) -> float:
        """Returns what the OEN's pools add to the multiplier of CPU in this app."""
        multiplier = 0.0
        for resource in range(self.net.resources):
            if self.net.prepaid[self.net.need(app, resource)] >= 0:
                multiplier += self.pool(self.net.pool(oen, resource))
        return multiplier

    def arc(self, arc: int) -> float:
        return self.vector[self.first_arc + arc]

    def margin(self, group: int, destination: int, per_bit: float) -> float:
        """Returns what a copy earns at the destination, less its traffic at `per_bit` and its CPU at the multiplier."""
        margin = self.net.value(group, destination) - per_bit * self.net.bandwidth[group]
        return margin if is_offloaded(destination) else margin - self.cpu(oen_of(destination)) * self.net.cpu[group]

    def copy_from(self, source: "Multipliers") -> None:
        for index in range(self.size):
            self.vector[index] = source.vector[index]

    def copy(self) -> "Multipliers":
        duplicate = Multipliers(self.net)
        duplicate.copy_from(self)
        return duplicate

    def of_arcs(self) -> list[float]:
        return [self.arc(arc) for arc in range(self.net.arcs)]

    def set_arcs(self, multipliers: list[float]) -> None:
        for arc in range(self.net.arcs):
            self.vector[self.first_arc + arc] = multipliers[arc]

    def any_on_pools_or_links(self) -> bool:
        """Whether any pool or link has a multiplier that is not negligible."""
        for index in range(self.first_pool, self.size):
            if self.vector[index] > 0.01 * self.scale[index]:
                return True
        return False
