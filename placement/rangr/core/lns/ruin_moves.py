"""The ruin half of each move: changes the apps, replicas or demands of an OEN or two, and frees room around them.

Every move leaves the solution within all capacities. What it releases waits for `Recreate` to insert it again.
"""

from rangr.core.data.destinations import destination_at, is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lns.component import LnsComponent
from rangr.core.lns.eviction import Evictor
from rangr.core.lns.recreate import Recreate
from rangr.core.memory import INFINITE


class RuinMoves(LnsComponent):
    """The ruin operators. Each starts from the OEN that it is given, and draws the rest at random."""

    def __init__(self, recreate: Recreate) -> None:
        super().__init__(recreate.solution, recreate.reduced_costs, recreate.random)
        self.recreate = recreate
        self.inserter = self.recreate.inserter
        self.evictor = Evictor(recreate)
        self.apps_to_start = BoundedPriorityQueue(self.net.apps)

    def evict_nearby(self, oen: int) -> None:
        """Releases a few allocations on the OEN, and on a short random walk over its neighbours."""
        for _ in range(1 + self.random.below(self.tuning.most_oens_ruined)):
            self.evictor.evict_some(oen, 1 + self.random.below(self.tuning.most_evictions))
            oen = self.neighbour(oen)

    def force_in(self, oen: int) -> None:
        """Admits a waiting demand on some route to the OEN, whatever it earns, and releases what is in its way."""
        destination = destination_at(oen, self.random.chance(0.3))
        first = self.reach.first_candidate[destination]
        candidates = self.reach.candidate_count(destination)
        waiting = self.solution.unplaced if is_offloaded(destination) else self.solution.not_local
        for rank in range(first + self.random.below(candidates // 2), first + candidates):
            group = self.reduced_costs.ranked_group[rank]
            has_app = self.solution.has_app_for(group, destination)
            if not waiting[group] or not self.random.chance(0.3 if has_app else 0.03 + 0.5 / candidates):
                continue
            route_set = self.reduced_costs.ranked_route_set[rank]
            route = self.routes.first_route.items[route_set]
            if self.random.chance(0.5):
                route += self.random.below(self.routes.first_route.items[route_set + 1] - route)
            if self.routes.latency.items[route] <= self.net.budget[group]:
                if self.solution.is_tied_elsewhere(group, oen):
                    self.recreate.release_key(self.net.steering_key[group])
                self._make_room(group, route)
                if self.solution.copies_that_fit_by_growing(group, route, 1):
                    self.inserter.take(group, route, waiting[group])
                return

    def _make_room(self, group: int, route: int) -> None:
        destination = self.routes.destination.items[route]
        oen = oen_of(destination)
        self.inserter.touch(oen)
        if not is_offloaded(destination) and self.ensure_app(oen, self.net.app[group]):
            self.evictor.free_cpu(oen, self.net.cpu[group])
            self._free_pools(oen, self.net.app[group], self.solution.level[oen], self.net.cpu[group])
        self.evictor.free_upf(oen, self.net.bandwidth[group])
        if not self.solution.room_by_growing(group, destination, 1):  # the replicas and the other apps must go too
            self._empty(oen)
            app = -1 if is_offloaded(destination) else self.net.app[group]
            self._free_pools(oen, app, self.net.first_level[oen] + 1, self.net.cpu[group])
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            self.evictor.free_arc(group, self.routes.arcs.items[index])

    def stop_app(self, oen: int) -> None:
        """Stops one of the OEN's apps, more often a little used one, and releases its demands."""
        self._stop(oen, self._running_app(oen, -1))

    def start_app(self, oen: int) -> None:
        """Starts an app that the OEN lacks, and releases some of that app's demands and a few of the OEN's own."""
        app = self._wanted_app(oen)
        if self.ensure_app(oen, app):
            self._release_app_demands(oen, app, 0.5 * self.random.fraction())
            self.evictor.evict_some(oen, 2 + self.random.below(4))

    def replace_app(self, oen: int) -> None:
        """Stops one of the OEN's apps and starts one that it lacked."""
        app = self._wanted_app(oen)
        if app >= 0:
            self.stop_app(oen)
            if self.ensure_app(oen, app):
                self._release_app_demands(oen, app, self.random.fraction())

    def move_app(self, oen: int) -> None:
        """Moves an app to a neighbour that is on, and often one of the neighbour's apps here in return."""
        other_oen = self.neighbour(oen)
        app = self._running_app(oen, -1)
        in_return = self._running_app(other_oen, -1)
        if other_oen == oen or app < 0 or not self.solution.is_on(other_oen):
            return
        self._stop(oen, app)
        if in_return != app and self.random.chance(0.7):
            self._stop(other_oen, in_return)
            self.ensure_app(oen, in_return)
        else:
            self.evictor.evict_some(other_oen, 2 + self.random.below(6))
        self.ensure_app(other_oen, app)

    def add_replica(self, oen: int) -> None:
        """Raises the OEN's UPF by one level, and releases the demands whose CPU that takes and a few more."""
        level = self.solution.level[oen]
        if level < self.net.top_level(oen):
            self.evictor.free_cpu(oen, self.net.level_cpu[level + 1] - self.net.level_cpu[level])
            if self._free_pools(oen, -1, level + 1, 0) and self.solution.level_fits(oen, level + 1):
                self.solution.set_level(oen, level + 1)
            self.evictor.evict_some(oen, 2)

    def remove_replica(self, oen: int) -> None:
        """Lowers the OEN's UPF by one level, but not to off, and releases the excess traffic and a little more."""
        level = self.solution.level[oen]
        if level > self.net.first_level[oen] + 1:
            self.evictor.free_upf(oen, self.net.level_bandwidth[level] - self.net.level_bandwidth[level - 1])
            if self.solution.level_fits(oen, level - 1):
                self.solution.set_level(oen, level - 1)
            self.evictor.evict_some(oen, 2)

    def move_replica(self, oen: int) -> None:
        """Adds a replica on a neighbour that is on, and removes one here."""
        other_oen = self.neighbour(oen)
        if self.solution.is_on(other_oen):
            self.add_replica(other_oen)
        self.remove_replica(oen)

    def switch_off(self, oen: int) -> None:
        """Releases all that the OEN serves and switches it off, and releases a few demands on its neighbours."""
        self._empty(oen)
        for _ in range(4):
            self.evictor.evict_some(self.neighbour(oen), 3)

    def _empty(self, oen: int) -> None:
        for destination in range(local_at(oen), local_at(oen + 1)):
            while self.solution.member_count[destination]:
                self.recreate.release_all(self.solution.member(destination, 0))
        self.solution.trim(oen)

    def switch_on(self, oen: int) -> None:
        """Switches the OEN on, and releases some of the demands that its apps could take over."""
        if self.solution.is_on(oen) or self.net.top_level(oen) == self.net.first_level[oen]:
            return
        self._free_pools(oen, -1, self.net.first_level[oen] + 1, 0)
        self.switch_on_as_in_the_dual(oen, self.random.fraction())
        share = self.random.fraction()
        for app in range(self.net.apps):
            if self.solution.runs(oen, app):
                self._release_app_demands(oen, app, share)

    def switch_on_as_in_the_dual(self, oen: int, noise: float) -> None:
        """Switches an empty OEN on, with the replicas and apps that the LP relaxation would give it."""
        traffic = self.reduced_costs.descent.traffic_mean[oen] * (1 + 0.5 * noise * (self.random.fraction() - 0.5))
        level = self.net.nearest_level(oen, traffic)
        while not self.solution.level_fits(oen, level):
            level -= 1
        self.solution.set_level(oen, level)
        if not self.solution.is_on(oen):
            return
        self.inserter.touch(oen)
        for app in range(self.net.apps):
            share_on = self.reduced_costs.descent.app_mean[self.net.deployment(oen, app)]
            share_on += noise * (self.random.fraction() - 0.5)
            if share_on > self.tuning.app_threshold * (0.4 + 0.6 * noise):
                self.apps_to_start.push(share_on, app)
        while self.apps_to_start.size:
            app = self.apps_to_start.pop()
            if self.solution.pool_room(oen, app, level, 0, 1):
                self.ensure_app(oen, app)

    def neighbour(self, oen: int) -> int:
        """Returns an OEN that competes with this one for some demand or for a pool, or this one if it finds none."""
        if self.net.any_shared and self.random.chance(self.tuning.sharer_chance):
            return self._sharer(oen, self.random.below(self.net.resources))
        destination = local_at(oen) if self.reach.candidate_count(local_at(oen)) else offloaded_at(oen)
        first, candidates = self.reach.first_candidate[destination], self.reach.candidate_count(destination)
        if not candidates:
            return oen
        for _ in range(4):
            group = self.reach.candidate_group[first + self.random.below(candidates)]
            other_oen = oen_of(self._random_destination(group, is_offloaded(destination)))
            if other_oen != oen:
                return other_oen
        return oen

    def _random_destination(self, group: int, offloaded: int) -> int:
        first = self.reach.options_start(group, offloaded)
        options = self.reach.options_end(group, offloaded) - first
        return self.reach.option_destination[first + self.random.below(options)]

    def _sharer(self, oen: int, resource: int) -> int:
        """Returns one of the OENs that share this one's pool of the resource, more often one that is on."""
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
        """Evicts until the pools allow one copy of `cpu` in the app, at this level. Returns False if it gives up."""
        for _ in range(self.net.apps + 12):
            if self.solution.pool_room(oen, app, level, cpu, 1):
                return True
            resource = self.solution.pools.limiting
            other_oen = self._sharer(oen, resource)
            victim = self._running_app(other_oen, resource)
            if victim < 0:
                if other_oen != oen:
                    self._empty(other_oen)
            elif self.net.prepaid[self.net.need(victim, resource)] < 0 or self.random.chance(0.2):
                if other_oen != oen or victim != app:
                    self._stop(other_oen, victim)
            elif self.solution.member_count[local_at(other_oen)]:
                self.evictor.evict(local_at(other_oen), 6)
        return False

    def _running_app(self, oen: int, resource: int) -> int:
        """Returns a running app that takes the resource (any, for -1), more often a little used one, or -1."""
        chosen = -1
        lowest = INFINITE
        for app in range(self.net.apps):
            if self.solution.runs(oen, app) and (resource < 0 or self.net.takes(app, resource)):
                use = (1 + self.solution.app_copies[self.net.deployment(oen, app)]) * self.random.fraction()
                if use < lowest:
                    chosen, lowest = app, use
        return chosen

    def _wanted_app(self, oen: int) -> int:
        """Returns an app that the OEN does not run, more often one with efficient demands, or -1."""
        first, candidates = self.reach.first_candidate[local_at(oen)], self.reach.candidate_count(local_at(oen))
        if not candidates:
            return -1
        for _ in range(8):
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
                self.recreate.release_all(allocation)
        if self.net.steering_keys:
            self._release_offloaded_keys(oen, app)
        self.solution.set_running(oen, app, 0)
        self.inserter.touch(oen)
        self.inserter.tabu_oen = oen
        self.inserter.tabu_app = app

    def _release_offloaded_keys(self, oen: int, app: int) -> None:
        """Releases the app's steered demands that are offloaded, which would tie their keys to an OEN without it."""
        for index in range(self.solution.member_count[offloaded_at(oen)] - 1, -1, -1):
            allocation = self.solution.member(offloaded_at(oen), index)
            group = self.solution.group.items[allocation]
            if self.net.app[group] == app and self.net.steering_key[group] >= 0:
                self.recreate.release_all(allocation)

    def ensure_app(self, oen: int, app: int) -> bool:
        """Starts the app unless it runs, evicting what is in its way. Returns whether it then runs."""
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

    def _release_app_demands(self, oen: int, app: int, share: float) -> None:
        """Releases a share of the app's demands that are served locally somewhere and could come to this OEN."""
        left = 12
        first, candidates = self.reach.first_candidate[local_at(oen)], self.reach.candidate_count(local_at(oen))
        start = self.random.below(candidates)
        for turn in range(candidates):
            group = self.reach.candidate_group[first + (start + turn) % candidates]
            allocation = self.solution.newest_allocation[group]
            if self.net.app[group] == app and allocation >= 0 and self.random.chance(share):
                if not is_offloaded(self.solution.destination_of(allocation)):
                    self.recreate.release_all(allocation)
                    self.recreate.release_key(self.net.steering_key[group])
                    left -= 1
                    if not left:
                        return
