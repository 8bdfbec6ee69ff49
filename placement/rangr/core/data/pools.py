"""What is left in each pool, and the one place that says how much more fits in them."""

from rangr.core.data.instance import Instance
from rangr.core.memory import Arena


class Pools(Arena):
    def __init__(self, net: Instance) -> None:
        self.net = net
        self.left = self.ints(self.net.pools)
        for pool in range(self.net.pools):
            self.left[pool] = self.net.pool_size[pool]
        self.served = self.ints(self.net.oens * self.net.apps if self.net.any_metered else 0)  # CPU, by deployment
        self.limiting = -1  # the resource that last kept a copy out

    def copies_that_fit(
        self, oen: int, app: int, starting: bool, old_level: int, level: int, cpu: int, wanted: int
    ) -> int:
        """Returns how many of `wanted` copies of `cpu` fit in the app, once it has started and the level has changed.

        With an app of -1 it is all or none. If fewer fit than are wanted, `limiting` is the resource that decides.
        """
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool < 0:
                continue
            room = self.left[pool] - self.net.level_need(level, resource) + self.net.level_need(old_level, resource)
            size = 0
            if app >= 0:
                need = self.net.need(app, resource)
                if starting:
                    room -= self.net.app_need[need]
                if self.net.prepaid[need] >= 0 and room >= 0:
                    room += max(0, self.net.prepaid[need] - self.served[self.net.deployment(oen, app)])
                    size = cpu
            fitting = self.net.copies_within(room, size, wanted)
            if fitting < wanted:
                wanted = fitting
                self.limiting = resource
        return wanted

    def count_app(self, oen: int, app: int, change: int) -> None:
        """Takes the app's needs from the pools for a `change` of 1, and gives them back for -1."""
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool >= 0:
                self.left[pool] -= change * self.net.app_need[self.net.need(app, resource)]

    def count_cpu(self, oen: int, app: int, cpu: int) -> None:
        """Takes the CPU of a metered app's new demands from the pools, or gives it back if `cpu` is negative."""
        before = self.served[self.net.deployment(oen, app)]
        self.served[self.net.deployment(oen, app)] = before + cpu
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            prepaid = self.net.prepaid[self.net.need(app, resource)]
            if pool >= 0 and prepaid >= 0:
                self.left[pool] -= max(prepaid, before + cpu) - max(prepaid, before)

    def count_level(self, oen: int, old_level: int, level: int) -> None:
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool >= 0:
                self.left[pool] -= self.net.level_need(level, resource) - self.net.level_need(old_level, resource)
