"""The first half of each move: changes the structure of one OEN or two, and frees room around it.

Every move leaves the ledger within all capacities, and leaves it to the rebuilder to fill the room.
"""

from rangr.core.data.destinations import destination_at, is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lns.eviction import Evictor
from rangr.core.lns.recreate import Recreate
from rangr.core.memory import INFINITE


class RuinMoves:
    def __init__(self, recreate: Recreate) -> None:
        self.recreate = recreate
        self.inserter = self.recreate.inserter
        self.solution = self.recreate.solution
        self.reduced_costs = self.recreate.reduced_costs
        self.random = self.recreate.random
        self.reach = self.recreate.reach
        self.net = self.recreate.net
        self.evictor = Evictor(recreate)
        self.apps_to_start = BoundedPriorityQueue(self.net.apps)

    def shuffle(self, oen: int) -> None:
        """Takes a few demands off the OEN and off some neighbours."""
        for _ in range(1 + self.random.below(self.reduced_costs.tuning.oens_shuffled)):
            self.evictor.evict_some(oen, 1 + self.random.below(self.reduced_costs.tuning.evictions))
            oen = self.neighbour(oen)

    def force_in(self, oen: int) -> None:
        """Gives a waiting demand a route of its own choosing, at the expense of whoever is in the way."""
        destination = destination_at(oen, self.random.chance(0.3))
        first = self.reach.first_candidate[destination]
        candidates = self.reach.first_candidate[destination + 1] - first
        waiting = self.solution.unplaced if is_offloaded(destination) else self.solution.not_local
        for rank in range(first + self.random.below(candidates // 2), first + candidates):
            group = self.reduced_costs.ranked_group[rank]
            runs = self.solution.has_app_for(group, destination)
            if not waiting[group] or not self.random.chance(0.3 if runs else 0.03 + 0.5 / candidates):
                continue
            route_set = self.reduced_costs.ranked_route_set[rank]
            route = self.reach.routes.first_route.items[route_set]
            if self.random.chance(0.5):
                route += self.random.below(self.reach.routes.first_route.items[route_set + 1] - route)
            if self.reach.routes.latency.items[route] <= self.net.budget[group]:
                if self.solution.is_tied_elsewhere(group, oen):
                    self.recreate.release_key(self.net.steering_key[group])
                self._make_way(group, route)
                if self.solution.copies_that_fit_by_growing(group, route, 1):
                    self.inserter.take(group, route, waiting[group])
                return

    def _make_way(self, group: int, route: int) -> None:
        destination = self.reach.routes.destination.items[route]
        oen = oen_of(destination)
        self.inserter.touch(oen)
        if not is_offloaded(destination) and self.start(oen, self.net.app[group]):
            self.evictor.free_cpu(oen, self.net.cpu[group])
            self._free_pools(oen, self.net.app[group], self.solution.level[oen], self.net.cpu[group])
        self.evictor.free_upf(oen, self.net.bandwidth[group])
        if not self.solution.room_by_growing(group, destination, 1):  # the replicas and the other apps must go too
            self._empty(oen)
            app = -1 if is_offloaded(destination) else self.net.app[group]
            self._free_pools(oen, app, self.net.first_level[oen] + 1, self.net.cpu[group])
        for index in range(self.reach.routes.first_arc.items[route], self.reach.routes.first_arc.items[route + 1]):
            self.evictor.free_arc(group, self.reach.routes.arcs.items[index])

    def stop_app(self, oen: int) -> None:
        self._stop(oen, self._running_app(oen, -1))

    def start_app(self, oen: int) -> None:
        app = self._wanted_app(oen)
        if self.start(oen, app):
            self._attract(oen, app, 0.5 * self.random.fraction())
            self.evictor.evict_some(oen, 2 + self.random.below(4))

    def replace_app(self, oen: int) -> None:
        app = self._wanted_app(oen)
        if app >= 0:
            self.stop_app(oen)
            if self.start(oen, app):
                self._attract(oen, app, self.random.fraction())

    def move_app(self, oen: int) -> None:
        """Moves an app to a neighbour, and often one of the neighbour's here."""
        other = self.neighbour(oen)
        app = self._running_app(oen, -1)
        in_return = self._running_app(other, -1)
        if other == oen or app < 0 or not self.solution.is_on(other):
            return
        self._stop(oen, app)
        if in_return != app and self.random.chance(0.7):
            self._stop(other, in_return)
            self.start(oen, in_return)
        else:
            self.evictor.evict_some(other, 2 + self.random.below(6))
        self.start(other, app)

    def add_replica(self, oen: int) -> None:
        level = self.solution.level[oen]
        if level < self.net.top_level(oen):
            self.evictor.free_cpu(oen, self.net.level_cpu[level + 1] - self.net.level_cpu[level])
            if self._free_pools(oen, -1, level + 1, 0) and self.solution.level_fits(oen, level + 1):
                self.solution.set_level(oen, level + 1)
            self.evictor.evict_some(oen, 2)

    def remove_replica(self, oen: int) -> None:
        level = self.solution.level[oen]
        if level > self.net.first_level[oen] + 1:
            self.evictor.free_upf(oen, self.net.level_bandwidth[level] - self.net.level_bandwidth[level - 1])
            if self.solution.level_fits(oen, level - 1):
                self.solution.set_level(oen, level - 1)
            self.evictor.evict_some(oen, 2)

    def move_replica(self, oen: int) -> None:
        other = self.neighbour(oen)
        if self.solution.is_on(other):
            self.add_replica(other)
        self.remove_replica(oen)

    def switch_off(self, oen: int) -> None:
        self._empty(oen)
        for _ in range(4):
            self.evictor.evict_some(self.neighbour(oen), 3)

    def _empty(self, oen: int) -> None:
        for destination in range(local_at(oen), local_at(oen + 1)):
            while self.solution.member_count[destination]:
                allocation = self.solution.member(destination, 0)
                self.recreate.release(allocation, self.solution.copies.items[allocation])
        self.solution.trim(oen)

    def switch_on(self, oen: int) -> None:
        if self.solution.is_on(oen) or self.net.top_level(oen) == self.net.first_level[oen]:
            return
        self._free_pools(oen, -1, self.net.first_level[oen] + 1, 0)
        self.switch_on_as_in_the_dual(oen, self.random.fraction())
        share = self.random.fraction()
        for app in range(self.net.apps):
            if self.solution.runs(oen, app):
                self._attract(oen, app, share)

    def switch_on_as_in_the_dual(self, oen: int, noise: float) -> None:
        """Switches an empty OEN on, with the replicas and apps that the LP relaxation would give it."""
        traffic = self.reduced_costs.descent.traffic_mean[oen] * (1 + 0.5 * noise * (self.random.fraction() - 0.5))
        level = self.net.first_level[oen] + 1
        while level < self.net.top_level(oen):
            if self.net.level_bandwidth[level] + self.net.level_bandwidth[level + 1] > 2 * traffic:
                break
            level += 1
        while not self.solution.level_fits(oen, level):
            level -= 1
        self.solution.set_level(oen, level)
        if not self.solution.is_on(oen):
            return
        self.inserter.touch(oen)
        for app in range(self.net.apps):
            share_on = self.reduced_costs.descent.app_mean[self.net.deployment(oen, app)] + noise * (
                self.random.fraction() - 0.5
            )
            if share_on > self.reduced_costs.tuning.app_threshold * (0.4 + 0.6 * noise):
                self.apps_to_start.push(share_on, app)
        while self.apps_to_start.size:
            app = self.apps_to_start.pop()
            if self.solution.pool_room(oen, app, level, 0, 1):
                self.start(oen, app)

    def neighbour(self, oen: int) -> int:
        """An OEN that competes with this one for some demand, or for a pool."""
        if self.net.any_shared and self.random.chance(self.reduced_costs.tuning.sharing):
            return self._sharer(oen, self.random.below(self.net.resources))
        destination = local_at(oen) + (
            0 if self.reach.first_candidate[local_at(oen)] < self.reach.first_candidate[offloaded_at(oen)] else 1
        )
        first = self.reach.first_candidate[destination]
        candidates = self.reach.first_candidate[destination + 1] - first
        for _ in range(4 if candidates else 0):
            group = self.reach.candidate_group[first + self.random.below(candidates)]
            other = oen_of(self._other_destination(group, is_offloaded(destination)))
            if other != oen:
                return other
        return oen

    def _other_destination(self, group: int, offloaded: int) -> int:
        first = self.reach.options_start(group, offloaded)
        options = self.reach.options_end(group, offloaded) - first
        return self.reach.option_destination[first + self.random.below(options)]

    def _sharer(self, oen: int, resource: int) -> int:
        """One of the OENs that share this one's pool, more often one that is on."""
        pool = self.net.pool(oen, resource)
        if pool < 0 or not self.net.is_shared(pool):
            return oen
        first = self.net.first_sharer[pool]
        for _ in range(4):
            oen = self.net.sharer[first + self.random.below(self.net.first_sharer[pool + 1] - first)]
            if self.solution.is_on(oen):
                break
        return oen

    def _free_pools(self, oen: int, app: int, level: int, cpu: int) -> bool:
        """Takes from those in the way until one copy of `cpu` fits in the app, at this level. It may give up."""
        for _ in range(self.net.apps + 12):
            if self.solution.pool_room(oen, app, level, cpu, 1):
                return True
            resource = self.solution.pools.limiting
            other = self._sharer(oen, resource)
            victim = self._running_app(other, resource)
            if victim < 0:
                if other != oen:
                    self._empty(other)
            elif self.net.prepaid[self.net.need(victim, resource)] < 0 or self.random.chance(0.2):
                if other != oen or victim != app:
                    self._stop(other, victim)
            elif self.solution.member_count[local_at(other)]:
                self.evictor.evict(local_at(other), 6)
        return False

    def _running_app(self, oen: int, resource: int) -> int:
        """One of the OEN's apps that take the resource (any, for -1), more often a little used one; or -1."""
        chosen = -1
        lowest = INFINITE
        for app in range(self.net.apps):
            if self.solution.runs(oen, app) and (resource < 0 or self.net.takes(app, resource)):
                use = (1 + self.solution.app_copies[self.net.deployment(oen, app)]) * self.random.fraction()
                if use < lowest:
                    chosen, lowest = app, use
        return chosen

    def _wanted_app(self, oen: int) -> int:
        """An app that the OEN does not run, more often one of efficient demands, or -1."""
        first = self.reach.first_candidate[local_at(oen)]
        candidates = self.reach.first_candidate[offloaded_at(oen)] - first
        for _ in range(8 if candidates else 0):
            group = self.reduced_costs.ranked_group[first + self.random.below(1 + self.random.below(candidates))]
            if not self.solution.runs(oen, self.net.app[group]):
                return self.net.app[group]
        return -1

    def _stop(self, oen: int, app: int) -> None:
        if app < 0:
            return
        for index in range(self.solution.member_count[local_at(oen)] - 1, -1, -1):
            allocation = self.solution.member(local_at(oen), index)
            if self.net.app[self.solution.group.items[allocation]] == app:
                self.recreate.release(allocation, self.solution.copies.items[allocation])
        if self.net.steering_keys:
            self._release_offloaded_keys(oen, app)
        self.solution.set_running(oen, app, 0)
        self.inserter.touch(oen)
        self.inserter.banned_oen = oen
        self.inserter.banned_app = app

    def _release_offloaded_keys(self, oen: int, app: int) -> None:
        """Or they would hold the app's other demands to an OEN that no longer runs it."""
        for index in range(self.solution.member_count[offloaded_at(oen)] - 1, -1, -1):
            allocation = self.solution.member(offloaded_at(oen), index)
            group = self.solution.group.items[allocation]
            if self.net.app[group] == app and self.net.steering_key[group] >= 0:
                self.recreate.release(allocation, self.solution.copies.items[allocation])

    def start(self, oen: int, app: int) -> bool:
        if app < 0 or not self.net.may_run[self.net.deployment(oen, app)]:
            return False
        if self.solution.runs(oen, app):
            return True
        if not self._free_pools(oen, app, self.solution.level[oen], 0):
            return False
        self.inserter.touch(oen)
        if not self.evictor.free_cpu(oen, self.net.app_idle[app]):
            return False
        self.solution.set_running(oen, app, 1)
        return True

    def _attract(self, oen: int, app: int, share: float) -> None:
        """Releases a share of the app's demands that could come here and are served on other OENs."""
        left = 12
        first = self.reach.first_candidate[local_at(oen)]
        candidates = self.reach.first_candidate[offloaded_at(oen)] - first
        start = self.random.below(candidates)
        for turn in range(candidates):
            group = self.reach.candidate_group[first + (start + turn) % candidates]
            allocation = self.solution.newest_allocation[group]
            if self.net.app[group] == app and allocation >= 0 and self.random.chance(share):
                if not is_offloaded(self.reach.routes.destination.items[self.solution.route.items[allocation]]):
                    self.recreate.release(allocation, self.solution.copies.items[allocation])
                    self.recreate.release_key(self.net.steering_key[group])
                    left -= 1
                    if not left:
                        return
