"""RanGr, the paper's Algorithm 1: two rounds of anchoring demands, placing them and closing unprofitable OENs.

Where the paper is silent, a demand goes to the top-ranked OEN among those where it fits and has
a path, is anchored for offloading only where that earns something, and an OEN that was switched
off as unprofitable stays off in the second round.
"""

from collections.abc import Sequence

import cython

from rangr.core.data.allocation_list import AllocationList
from rangr.core.data.destinations import destination_at, is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.memory import Arena
from rangr.core.solution.solution import Solution


class RanGr(Arena):
    def __init__(self, solution: Solution, ranked_groups: Sequence[int]) -> None:
        self.solution = solution
        self.reach = solution.reach
        self.net = solution.net
        self.order = self.ints_from(ranked_groups)
        self.closed = self.ints(self.net.oens)
        # Anchoring only reserves: the CPU that it would take is counted outside the solution,
        # and what it takes from pools is given back before the placing.
        self.reserved_cpu = self.ints(self.net.oens)
        self.reserved_app = self.ints(self.net.oens * self.net.apps)
        self.anchored = AllocationList()

    def run(self) -> None:
        with cython.nogil:
            for _ in range(2):
                self._anchor_and_place()
                self._close_unprofitable()

    def _anchor_and_place(self) -> None:
        self.anchored.clear()
        for rank in range(self.net.groups):
            self._anchor(self.order[rank])
        self._release_reservations()
        for index in range(self.anchored.size()):
            group, route = self.anchored.group.items[index], self.anchored.route.items[index]
            self._place(group, route, self.anchored.copies.items[index])
        for oen in range(self.net.oens):
            self.solution.trim(oen)
        self.solution.commit()

    def _anchor(self, group: int) -> None:
        """Anchors the group, ranking the OENs anew for each copy or, in a large group, each 32nd of the rest."""
        waiting = self.solution.unplaced[group]
        for offloaded in range(2):
            while waiting:
                wanted = waiting // 32 if waiting >= 32 else 1
                anchored = self._anchor_on_best(group, offloaded, wanted)
                if not anchored:
                    break
                waiting -= anchored

    def _anchor_on_best(self, group: int, offloaded: int, wanted: int) -> int:
        """Anchors up to `wanted` copies on the top-ranked OEN, and returns their number."""
        best_route = best_left = best_oen = -1
        for option in range(self.reach.options_start(group, offloaded), self.reach.options_end(group, offloaded)):
            destination = self.reach.option_destination[option]
            left = self._cpu_left_after(group, destination, 1)
            if left > best_left or (left == best_left and oen_of(destination) < best_oen):
                route = self.solution.first_route(group, self.reach.option_route_set[option])
                if route >= 0:
                    best_route, best_left, best_oen = route, left, oen_of(destination)
        if best_route < 0:
            return 0
        copies = self.solution.route_room(group, best_route, wanted)
        while self._cpu_left_after(group, destination_at(best_oen, offloaded == 1), copies) < 0:
            copies //= 2
        self._reserve(group, best_route, copies)
        return copies

    def _cpu_left_after(self, group: int, destination: int, copies: int) -> int:
        """Returns the paper's rank of an OEN: R_P if local, R_A if offloaded. It is negative if they do not fit."""
        oen = oen_of(destination)
        level = self.solution.level_to_carry(oen, self.solution.traffic[oen] + copies * self.net.bandwidth[group])
        if level < 0 or self.closed[oen]:
            return -1
        old_level = self.solution.level[oen]
        left = self.solution.cpu_left[oen] - (self.net.level_cpu[level] - self.net.level_cpu[old_level])
        if is_offloaded(destination):
            return left
        app = self.net.app[group]
        started = self.solution.runs(oen, app) + self.reserved_app[self.net.deployment(oen, app)]
        cpu = self.net.cpu[group]
        if self.solution.pools.copies_that_fit(oen, app, not started, old_level, level, cpu, copies) < copies:
            return -1
        return left - (0 if started else self.net.app_idle[app]) - self.reserved_cpu[oen] - copies * cpu

    def _reserve(self, group: int, route: int, copies: int) -> None:
        destination = self.solution.routes.destination.items[route]
        oen = oen_of(destination)
        self.solution.carry(group, route, copies)
        self.solution.set_level(oen, self.solution.level_to_carry(oen, self.solution.traffic[oen]))
        self.anchored.push(group, route, copies)
        if is_offloaded(destination):
            return
        app = self.net.app[group]
        deployment = self.net.deployment(oen, app)
        self.reserved_cpu[oen] += copies * self.net.cpu[group]
        if self.net.metered[app]:
            self.solution.pools.count_cpu(oen, app, copies * self.net.cpu[group])
        if not self.solution.running[deployment] and not self.reserved_app[deployment]:
            self.reserved_app[deployment] = 1
            self.reserved_cpu[oen] += self.net.app_idle[app]
            self.solution.pools.count_app(oen, app, 1)

    def _release_reservations(self) -> None:
        for index in range(self.anchored.size()):
            group = self.anchored.group.items[index]
            destination = self.solution.routes.destination.items[self.anchored.route.items[index]]
            if is_offloaded(destination):
                continue
            oen = oen_of(destination)
            app = self.net.app[group]
            self.reserved_cpu[oen] = 0
            if self.net.metered[app]:
                self.solution.pools.count_cpu(oen, app, -self.anchored.copies.items[index] * self.net.cpu[group])
            if self.reserved_app[self.net.deployment(oen, app)]:
                self.reserved_app[self.net.deployment(oen, app)] = 0
                self.solution.pools.count_app(oen, app, -1)

    def _place(self, group: int, route: int, copies: int) -> None:
        """Places anchored copies locally. If replicas added since took their CPU, they are offloaded or rejected."""
        oen = oen_of(self.solution.routes.destination.items[route])
        self.solution.carry(group, route, -copies)
        copies -= self._place_on(group, local_at(oen), copies)
        self._place_on(group, offloaded_at(oen), copies)

    def _place_on(self, group: int, destination: int, wanted: int) -> int:
        route_set = self.solution.routes.route_set_of(group, destination)
        placed = 0
        if route_set < 0 or not self.net.could_serve(group, destination):
            return 0
        while placed < wanted:
            route = self.solution.first_route(group, route_set)
            copies = self.solution.copies_that_fit_by_growing(group, route, wanted - placed) if route >= 0 else 0
            if not copies:
                break
            self.solution.admit(group, route, copies)
            placed += copies
        return placed

    def _close_unprofitable(self) -> None:
        for oen in range(self.net.oens):
            if self.solution.is_on(oen):
                before = self.solution.objective
                self.solution.clear(oen)
                if self.solution.objective >= before:
                    self.closed[oen] = 1
                else:
                    self.solution.undo_to(0)
                self.solution.commit()
