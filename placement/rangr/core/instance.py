"""The problem as arrays.

The words of the core:

group   identical copies of one demand
node    an endpoint; OENs come first, then EENs, then stations and switches (the forwarders)
arc     one direction of a link
level   a size of UPF cluster that an OEN can hold; its first level is no cluster, and off
site    an anchor and an outcome: `2 * oen` is local there, `2 * oen + 1` offloaded from there
"""

from collections.abc import Mapping, Sequence

from rangr.core.memory import Arena


class Instance(Arena):
    def __init__(self, columns: Mapping[str, Sequence[int]], eens: int, max_hops: int) -> None:
        self.oens = len(columns["oen_cpu"])
        self.apps = len(columns["app_idle"])
        self.nodes = len(columns["first_arc"]) - 1
        self.arcs = len(columns["arc_head"])
        self.groups = len(columns["count"])
        self.first_forwarder = self.oens + eens
        self.max_hops = max_hops

        self.oen_cpu = self.ints_from(columns["oen_cpu"])
        self.oen_storage = self.ints_from(columns["oen_storage"])
        self.oen_cost = self.ints_from(columns["oen_cost"])
        self.unavailable = self.ints_from(columns["unavailable"])
        # An OEN's levels rise in both CPU and bandwidth.
        self.first_level = self.ints_from(columns["first_level"])
        self.level_cpu = self.ints_from(columns["level_cpu"])
        self.level_bandwidth = self.ints_from(columns["level_bandwidth"])

        self.app_idle = self.ints_from(columns["app_idle"])
        self.app_storage = self.ints_from(columns["app_storage"])
        self.barred = self.ints(self.oens * self.apps)
        for deployment in columns["barred"]:
            self.barred[deployment] = 1

        self.first_arc = self.ints_from(columns["first_arc"])
        self.arc_head = self.ints_from(columns["arc_head"])
        self.arc_latency = self.ints_from(columns["arc_latency"])
        self.arc_bandwidth = self.ints_from(columns["arc_bandwidth"])

        self.station = self.ints_from(columns["station"])
        self.app = self.ints_from(columns["app"])
        self.cpu = self.ints_from(columns["cpu"])
        self.bandwidth = self.ints_from(columns["bandwidth"])
        self.budget = self.ints_from(columns["budget"])
        self.count = self.ints_from(columns["count"])
        # What a copy adds to the objective against being rejected; negative where it may not be offloaded.
        self.local_value = self.ints_from(columns["local_value"])
        self.offload_value = self.ints_from(columns["offload_value"])
        # The site where a running group is now, or -1.
        self.home = self.ints_from(columns["home"])
        self.move_penalty = self.ints_from(columns["move_penalty"])

    def top_level(self, oen: int) -> int:
        return self.first_level[oen + 1] - 1

    def level_for(self, oen: int, traffic: int) -> int:
        """The smallest cluster that carries the traffic, or -1."""
        for level in range(self.first_level[oen] + 1, self.first_level[oen + 1]):
            if self.level_bandwidth[level] >= traffic:
                return level
        return -1

    def value(self, group: int, site: int) -> int:
        value = self.offload_value[group] if site & 1 else self.local_value[group]
        return value if site == self.home[group] else value - self.move_penalty[group]

    def could_serve(self, group: int, site: int) -> bool:
        """Whether one copy would fit on an otherwise empty OEN, and earn something."""
        oen = site >> 1
        level = self.level_for(oen, self.bandwidth[group])
        if level < 0 or self.value(group, site) <= 0:
            return False
        if site & 1:
            return True
        app = self.app[group]
        return (
            not self.barred[oen * self.apps + app]
            and self.app_storage[app] <= self.oen_storage[oen]
            and self.level_cpu[level] + self.app_idle[app] + self.cpu[group] <= self.oen_cpu[oen]
        )

    def copies_within(self, room: int, size: int, wanted: int) -> int:
        """How many of `wanted` copies fit. It never multiplies, so nothing overflows."""
        if room < size:
            return 0
        if wanted <= 1 or size == 0:
            return wanted
        fitting = room // size
        return fitting if fitting < wanted else wanted
