"""The paper's two benchmarks, Greedy and Top-K: size the network first, then take the first OEN that fits."""

from collections.abc import Sequence

import cython

from rangr.core.memory import Arena
from rangr.core.solution.solution import Solution


class FirstFit(Arena):
    def __init__(self, ledger: Solution, ranked_groups: Sequence[int], copies: Sequence[int]) -> None:
        """Considers only `copies` of each of `ranked_groups`."""
        self.ledger = ledger
        self.net = ledger.net
        self.order = self.ints_from(ranked_groups)
        self.considered = len(ranked_groups)
        self.wanted = self.ints(self.net.groups)
        for group, number in zip(ranked_groups, copies, strict=True):
            self.wanted[group] = number

    def run(self) -> None:
        with cython.nogil:
            self._switch_on()
            for rank in range(self.considered):
                for offloaded in range(2):
                    while self._place_on_first(self.order[rank], offloaded):
                        self.ledger.journal.size = 0
            for oen in range(self.net.oens):
                self.ledger.trim(oen)

    def _switch_on(self) -> None:
        """Takes OENs in order until their CPU covers the demands', and shares the traffic out by CPU."""
        cpu = traffic = capacity = 0.0
        for group in range(self.net.groups):
            cpu += 1.0 * self.wanted[group] * self.net.cpu[group]
            traffic += 1.0 * self.wanted[group] * self.net.bandwidth[group]
        needed = 0
        while needed < self.net.oens and capacity <= cpu:
            if self.net.top_level(needed) > self.net.first_level[needed]:
                capacity += self.net.oen_cpu[needed]
            needed += 1
        for oen in range(needed):
            share = traffic * self.net.oen_cpu[oen] / capacity if capacity else traffic
            for level in range(self.net.first_level[oen] + 1, self.net.first_level[oen + 1]):
                if self.ledger.level_fits(oen, level):
                    self.ledger.set_level(oen, level)
                    if self.net.level_bandwidth[level] >= share:
                        break

    def _place_on_first(self, group: int, offloaded: int) -> bool:
        first_site = 2 * self.net.oens
        first_route = -1
        options = 2 * group + offloaded
        for option in range(self.ledger.reach.first_option[options], self.ledger.reach.first_option[options + 1]):
            site = self.ledger.reach.option_site[option]
            if site < first_site and self._room(group, site):
                route = self.ledger.first_route(group, self.ledger.reach.option_lane[option])
                if route >= 0:
                    first_site, first_route = site, route
        if first_route < 0:
            return False
        copies = self.ledger.route_room(group, first_route, self._room(group, first_site))
        self.wanted[group] -= copies
        self.ledger.admit(group, first_route, copies)
        return True

    def _room(self, group: int, site: int) -> int:
        """An app may start, but the UPF keeps its size."""
        if not self.ledger.is_on(site >> 1):
            return 0
        wanted = self.net.copies_within(self.ledger.upf_left(site >> 1), self.net.bandwidth[group], self.wanted[group])
        return self.ledger.room_by_growing(group, site, wanted)
