"""RanGr, the paper's Algorithm 1.

Where the paper leaves room, a demand goes to the top-ranked OEN among those where it fits and has
a path, is anchored for offloading only where that earns something, and an OEN that was switched
off as unprofitable stays off in the second round.
"""

from collections.abc import Sequence

import cython

from rangr.core.data.destinations import destination_at, is_offloaded, local_at, oen_of
from rangr.core.memory import Arena, IntList
from rangr.core.solution.solution import Solution


class RanGr(Arena):
    def __init__(self, solution: Solution, ranked_groups: Sequence[int]) -> None:
        self.solution = solution
        self.reach = solution.reach
        self.net = solution.net
        self.order = self.ints_from(ranked_groups)
        self.closed = self.ints(self.net.oens)
        # Anchoring is a placement that does not bind: the CPU that it would take is kept beside the ledger,
        # and what it takes from pools is given back before the placing.
        self.promised_cpu = self.ints(self.net.oens)
        self.promised_app = self.ints(self.net.oens * self.net.apps)
        self.anchored = IntList()

    def run(self) -> None:
        with cython.nogil:
            for _ in range(2):
                self._anchor_and_place()
                self._close_unprofitable()

    def _anchor_and_place(self) -> None:
        self.anchored.size = 0
        for rank in range(self.net.groups):
            self._anchor(self.order[rank])
        self._take_back_promises()
        for index in range(0, self.anchored.size, 3):
            self._place(self.anchored.items[index], self.anchored.items[index + 1], self.anchored.items[index + 2])
        for oen in range(self.net.oens):
            self.solution.trim(oen)
        self.solution.undo_log.size = 0

    def _anchor(self, group: int) -> None:
        """Ranks the OENs anew for each copy; of a large group, for each thirty-second of the rest."""
        waiting = self.solution.unplaced[group]
        for offloaded in range(2):
            while waiting:
                wanted = waiting // 32 if waiting >= 32 else 1
                anchored = self._anchor_on_best(group, offloaded, wanted)
                if not anchored:
                    break
                waiting -= anchored

    def _anchor_on_best(self, group: int, offloaded: int, wanted: int) -> int:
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
        self._hold(group, best_route, copies)
        return copies

    def _cpu_left_after(self, group: int, destination: int, copies: int) -> int:
        """The paper's rank of an OEN: R_P for a local site, R_A for an offloading one. Negative: no fit."""
        oen = oen_of(destination)
        level = self.solution.level_to_carry(oen, self.solution.traffic[oen] + copies * self.net.bandwidth[group])
        if level < 0 or self.closed[oen]:
            return -1
        now = self.solution.level[oen]
        left = self.solution.cpu_left[oen] - (self.net.level_cpu[level] - self.net.level_cpu[now])
        if is_offloaded(destination):
            return left
        app = self.net.app[group]
        started = self.solution.runs(oen, app) + self.promised_app[self.net.deployment(oen, app)]
        if self.solution.pools.copies_that_fit(oen, app, not started, now, level, self.net.cpu[group], copies) < copies:
            return -1
        return left - (0 if started else self.net.app_idle[app]) - self.promised_cpu[oen] - copies * self.net.cpu[group]

    def _hold(self, group: int, route: int, copies: int) -> None:
        destination = self.solution.routes.destination.items[route]
        oen = oen_of(destination)
        self.solution.carry(group, route, copies)
        self.solution.set_level(oen, self.solution.level_to_carry(oen, self.solution.traffic[oen]))
        self.anchored.push(group)
        self.anchored.push(route)
        self.anchored.push(copies)
        if is_offloaded(destination):
            return
        app = self.net.app[group]
        deployment = self.net.deployment(oen, app)
        self.promised_cpu[oen] += copies * self.net.cpu[group]
        if self.net.metered[app]:
            self.solution.pools.count_cpu(oen, app, copies * self.net.cpu[group])
        if not self.solution.running[deployment] and not self.promised_app[deployment]:
            self.promised_app[deployment] = 1
            self.promised_cpu[oen] += self.net.app_idle[app]
            self.solution.pools.count_app(oen, app, 1)

    def _take_back_promises(self) -> None:
        for index in range(0, self.anchored.size, 3):
            group = self.anchored.items[index]
            destination = self.solution.routes.destination.items[self.anchored.items[index + 1]]
            if is_offloaded(destination):
                continue
            oen = oen_of(destination)
            app = self.net.app[group]
            self.promised_cpu[oen] = 0
            if self.net.metered[app]:
                self.solution.pools.count_cpu(oen, app, -self.anchored.items[index + 2] * self.net.cpu[group])
            if self.promised_app[self.net.deployment(oen, app)]:
                self.promised_app[self.net.deployment(oen, app)] = 0
                self.solution.pools.count_app(oen, app, -1)

    def _place(self, group: int, route: int, copies: int) -> None:
        """Replicas added after a demand was anchored may have taken its CPU; then it is offloaded, or rejected."""
        local_destination = local_at(oen_of(self.solution.routes.destination.items[route]))
        self.solution.carry(group, route, -copies)
        copies -= self._place_on(group, local_destination, copies)
        self._place_on(group, local_destination + 1, copies)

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
                self.solution.undo_log.size = 0
