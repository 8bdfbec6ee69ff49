"""The problem as arrays, and the glossary of the core.

group          identical copies of one demand
vertex         an endpoint: OENs come first, then EENs, then the forwarders (stations and switches)
arc            one direction of a link
level          a size of UPF cluster that an OEN can hold; at its first level it has no UPF and is off
destination    an anchor and an outcome: local on an OEN, or offloaded from it
deployment     one app on one OEN
pool           an amount of a resource, for one OEN or for several (its sharers)
steering key   a tracking area and a DNN, whose groups are co-anchored: they all need the same anchor

An OEN's own CPU is counted apart from the pools, because every move checks it. An app takes its need from a pool
when it starts. A metered app also takes the CPU of its demands, except for a prepaid part that the need covers.
Only limits that a plan could reach have a pool.

Arrays named `first_...` hold offsets: the arcs of a vertex go from `first_arc[vertex]` up to `first_arc[vertex + 1]`.
"""

from collections.abc import Mapping, Sequence

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.memory import Arena


class Instance(Arena):
    """The problem's columns as C arrays, which no search changes."""

    def __init__(self, columns: Mapping[str, Sequence[int]], eens: int, max_hops: int) -> None:
        self.oens = len(columns["oen_cpu"])
        self.destinations = 2 * self.oens
        self.apps = len(columns["app_idle"])
        self.vertices = len(columns["first_arc"]) - 1
        self.arcs = len(columns["arc_head"])
        self.groups = len(columns["count"])
        self.first_forwarder = self.oens + eens
        self.max_hops = max_hops

        self.oen_cpu = self.ints_from(columns["oen_cpu"])
        self.unavailable = self.ints_from(columns["unavailable"])
        # An OEN's levels rise in bandwidth. They rise in CPU too, unless a higher one needs more from some pool.
        self.first_level = self.ints_from(columns["first_level"])
        self.level_replicas = self.ints_from(columns["level_replicas"])
        self.level_cpu = self.ints_from(columns["level_cpu"])
        self.level_bandwidth = self.ints_from(columns["level_bandwidth"])

        self.app_idle = self.ints_from(columns["app_idle"])
        self.restricted = self.ints(self.oens * self.apps)
        for deployment in columns["restricted"]:
            self.restricted[deployment] = 1

        # An OEN that is on pays its own cost, that of its level and those of its apps. None is negative.
        self.oen_cost = self.ints_from(columns["oen_cost"])
        self.level_cost = self.ints_from(columns["level_cost"])
        self.app_cost = self.ints_from(columns["app_cost"])  # by deployment

        self.pools = len(columns["pool_size"])
        self.resources = max(columns["pool_resource"], default=-1) + 1
        self.pool_size = self.ints_from(columns["pool_size"])
        self.pool_resource = self.ints_from(columns["pool_resource"])
        self.first_sharer = self.ints_from(columns["first_sharer"])
        self.sharer = self.ints_from(columns["sharer"])
        self.any_shared = len(columns["sharer"]) > self.pools
        self.pool_of = self.ints_from(columns["pool_of"])  # by OEN and resource; -1 for no limit
        self.upf_need = self.ints_from(columns["upf_need"])  # by replicas and resource
        self.app_need = self.ints_from(columns["app_need"])  # by app and resource
        self.prepaid = self.ints_from(columns["prepaid"])  # likewise; -1 where the app is not metered
        self.metered = self.ints(self.apps)
        self.may_run = self.ints(self.oens * self.apps)
        self.any_metered = False
        self._mark_apps()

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
        # Where a running group is served, or -1.
        self.current_destination = self.ints_from(columns["current_destination"])
        self.move_penalty = self.ints_from(columns["move_penalty"])

        self.steering_keys = len(columns["first_co_anchored"]) - 1
        self.steering_key = self.ints_from(columns["steering_key"])  # by group; -1 where it is not steered
        self.first_co_anchored = self.ints_from(columns["first_co_anchored"])
        self.co_anchored = self.ints_from(columns["co_anchored"])
        self.no_smf = self.ints_from(columns["no_smf"])

    def _mark_apps(self) -> None:
        """Works out which apps are metered, and on which OENs each app may run."""
        for app in range(self.apps):
            for oen in range(self.oens):
                self.may_run[self.deployment(oen, app)] = 1 - self.restricted[self.deployment(oen, app)]
            for resource in range(self.resources):
                if self.prepaid[self.need(app, resource)] >= 0:
                    self.metered[app] = 1
                    self.any_metered = True
                for oen in range(self.oens):
                    pool = self.pool(oen, resource)
                    if pool >= 0 and self.app_need[self.need(app, resource)] > self.pool_size[pool]:
                        self.may_run[self.deployment(oen, app)] = 0

    def deployment(self, oen: int, app: int) -> int:
        """Returns the index in the columns that are by OEN and app."""
        return oen * self.apps + app

    def need(self, app: int, resource: int) -> int:
        """Returns the index in the columns that are by app and resource."""
        return app * self.resources + resource

    def pool(self, oen: int, resource: int) -> int:
        """Returns the OEN's pool of the resource, or -1 if it has no limit on it."""
        return self.pool_of[oen * self.resources + resource]

    def is_shared(self, pool: int) -> bool:
        return self.first_sharer[pool + 1] - self.first_sharer[pool] > 1

    def takes(self, app: int, resource: int) -> bool:
        return self.app_need[self.need(app, resource)] > 0 or self.prepaid[self.need(app, resource)] >= 0

    def level_need(self, level: int, resource: int) -> int:
        return self.upf_need[self.level_replicas[level] * self.resources + resource]

    def top_level(self, oen: int) -> int:
        return self.first_level[oen + 1] - 1

    def least_upf_cpu(self, oen: int, traffic: int) -> int:
        """Returns the least CPU of the OEN's levels that carry the traffic, or -1 if none does."""
        least = -1
        for level in range(self.first_level[oen] + 1, self.first_level[oen + 1]):
            if self.level_bandwidth[level] >= traffic and (least < 0 or self.level_cpu[level] < least):
                least = self.level_cpu[level]
                if not self.resources:
                    break
        return least

    def nearest_level(self, oen: int, traffic: float) -> int:
        """Returns the level whose bandwidth is nearest to the traffic, among those at which the OEN is on."""
        for level in range(self.first_level[oen] + 1, self.top_level(oen)):
            if self.level_bandwidth[level] + self.level_bandwidth[level + 1] > 2 * traffic:
                return level
        return max(self.first_level[oen] + 1, self.top_level(oen))

    def value(self, group: int, destination: int) -> int:
        """Returns what one copy adds to the objective at the destination, after any penalty for moving it."""
        value = self.offload_value[group] if is_offloaded(destination) else self.local_value[group]
        return value if destination == self.current_destination[group] else value - self.move_penalty[group]

    def cost_at_level(self, oen: int, level: int) -> int:
        """Returns what the OEN costs with this UPF cluster and no app, which is nothing if it is off."""
        return self.oen_cost[oen] + self.level_cost[level] if level > self.first_level[oen] else 0

    def cost_of_app(self, oen: int, app: int) -> int:
        return self.app_cost[self.deployment(oen, app)]

    def lacks_smf(self, group: int, oen: int) -> bool:
        return self.no_smf[oen] > 0 and self.steering_key[group] >= 0

    def could_serve(self, group: int, destination: int) -> bool:
        """Whether one copy would fit on an otherwise empty OEN, and earn something."""
        oen = oen_of(destination)
        upf_cpu = self.least_upf_cpu(oen, self.bandwidth[group])
        if upf_cpu < 0 or self.value(group, destination) <= 0 or self.lacks_smf(group, oen):
            return False
        if is_offloaded(destination):
            return True
        app = self.app[group]
        cpu = upf_cpu + self.app_idle[app] + self.cpu[group]
        return self.may_run[self.deployment(oen, app)] > 0 and cpu <= self.oen_cpu[oen]

    def copies_within(self, room: int, size: int, wanted: int) -> int:
        """Returns how many of `wanted` copies fit in the room. It never multiplies, so nothing overflows."""
        if room < size:
            return 0
        if wanted <= 1 or size == 0:
            return wanted
        fitting = room // size
        return fitting if fitting < wanted else wanted
