"""RanGr, the paper's Algorithm 1.

Where the paper leaves room, a demand goes to the top-ranked OEN among those where it fits and has
a path, is anchored for offloading only where that earns something, and an OEN that was switched
off as unprofitable stays off in the second round.
"""

from collections.abc import Sequence

import cython

from rangr.core.memory import Arena, IntList
from rangr.core.solution.solution import Solution


class RanGr(Arena):
    def __init__(self, ledger: Solution, ranked_groups: Sequence[int]) -> None:
        self.ledger = ledger
        self.reach = ledger.reach
        self.net = ledger.net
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
            self.ledger.trim(oen)
        self.ledger.journal.size = 0

    def _anchor(self, group: int) -> None:
        """Ranks the OENs anew for each copy; of a large group, for each thirty-second of the rest."""
        waiting = self.ledger.unplaced[group]
        for offloaded in range(2):
            while waiting:
                wanted = waiting // 32 if waiting >= 32 else 1
                anchored = self._anchor_on_best(group, offloaded, wanted)
                if not anchored:
                    break
                waiting -= anchored

    def _anchor_on_best(self, group: int, offloaded: int, wanted: int) -> int:
        best_route = best_left = best_oen = -1
        options = 2 * group + offloaded
        for option in range(self.reach.first_option[options], self.reach.first_option[options + 1]):
            site = self.reach.option_site[option]
            left = self._cpu_left_after(group, site, 1)
            if left > best_left or (left == best_left and site >> 1 < best_oen):
                route = self.ledger.first_route(group, self.reach.option_lane[option])
                if route >= 0:
                    best_route, best_left, best_oen = route, left, site >> 1
        if best_route < 0:
            return 0
        copies = self.ledger.route_room(group, best_route, wanted)
        while self._cpu_left_after(group, 2 * best_oen + offloaded, copies) < 0:
            copies //= 2
        self._hold(group, best_route, copies)
        return copies

    def _cpu_left_after(self, group: int, site: int, copies: int) -> int:
        """The paper's rank of an OEN: R_P for a local site, R_A for an offloading one. Negative: no fit."""
        oen = site >> 1
        level = self.ledger.level_to_carry(oen, self.ledger.traffic[oen] + copies * self.net.bandwidth[group])
        if level < 0 or self.closed[oen]:
            return -1
        now = self.ledger.level[oen]
        left = self.ledger.cpu_left[oen] - (self.net.level_cpu[level] - self.net.level_cpu[now])
        if site & 1:
            return left
        app = self.net.app[group]
        started = self.ledger.running[oen * self.net.apps + app] + self.promised_app[oen * self.net.apps + app]
        if self.ledger.pools.copies_that_fit(oen, app, not started, now, level, self.net.cpu[group], copies) < copies:
            return -1
        return left - (0 if started else self.net.app_idle[app]) - self.promised_cpu[oen] - copies * self.net.cpu[group]

    def _hold(self, group: int, route: int, copies: int) -> None:
        site = self.ledger.routes.site.items[route]
        oen = site >> 1
        self.ledger.carry(group, route, copies)
        self.ledger.set_level(oen, self.ledger.level_to_carry(oen, self.ledger.traffic[oen]))
        self.anchored.push(group)
        self.anchored.push(route)
        self.anchored.push(copies)
        if site & 1:
            return
        app = self.net.app[group]
        deployment = oen * self.net.apps + app
        self.promised_cpu[oen] += copies * self.net.cpu[group]
        if self.net.metered[app]:
            self.ledger.pools.count_cpu(oen, app, copies * self.net.cpu[group])
        if not self.ledger.running[deployment] and not self.promised_app[deployment]:
            self.promised_app[deployment] = 1
            self.promised_cpu[oen] += self.net.app_idle[app]
            self.ledger.pools.count_app(oen, app, 1)

    def _take_back_promises(self) -> None:
        for index in range(0, self.anchored.size, 3):
            group = self.anchored.items[index]
            site = self.ledger.routes.site.items[self.anchored.items[index + 1]]
            if site & 1:
                continue
            oen = site >> 1
            app = self.net.app[group]
            self.promised_cpu[oen] = 0
            if self.net.metered[app]:
                self.ledger.pools.count_cpu(oen, app, -self.anchored.items[index + 2] * self.net.cpu[group])
            if self.promised_app[oen * self.net.apps + app]:
                self.promised_app[oen * self.net.apps + app] = 0
                self.ledger.pools.count_app(oen, app, -1)

    def _place(self, group: int, route: int, copies: int) -> None:
        """Replicas added after a demand was anchored may have taken its CPU; then it is offloaded, or rejected."""
        local_site = self.ledger.routes.site.items[route] & ~1
        self.ledger.carry(group, route, -copies)
        copies -= self._place_on(group, local_site, copies)
        self._place_on(group, local_site + 1, copies)

    def _place_on(self, group: int, site: int, wanted: int) -> int:
        lane = self.ledger.routes.lane_of(group, site)
        placed = 0
        if lane < 0 or not self.net.could_serve(group, site):
            return 0
        while placed < wanted:
            route = self.ledger.first_route(group, lane)
            copies = self.ledger.route_room(group, route, wanted - placed) if route >= 0 else 0
            copies = self.ledger.room_by_growing(group, site, copies)
            if not copies:
                break
            self.ledger.admit(group, route, copies)
            placed += copies
        return placed

    def _close_unprofitable(self) -> None:
        for oen in range(self.net.oens):
            if self.ledger.is_on(oen):
                before = self.ledger.objective
                self.ledger.clear(oen)
                if self.ledger.objective >= before:
                    self.closed[oen] = 1
                else:
                    self.ledger.undo_to(0)
                self.ledger.journal.size = 0
