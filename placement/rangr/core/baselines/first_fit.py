"""The paper's two benchmarks, Greedy and Top-K: size the network first, then take the first OEN that fits."""

from collections.abc import Sequence

import cython

from rangr.core.memory import Arena
from rangr.core.solution.solution import Solution


class FirstFit(Arena):
    def __init__(self, solution: Solution, ranked_groups: Sequence[int], copies: Sequence[int]) -> None:
        """Takes the groups in the order in which to place them, and how many copies of each to consider."""
        self.solution = solution
        self.reach = solution.reach
        self.net = solution.net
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
                        self.solution.commit()
            for oen in range(self.net.oens):
                self.solution.trim(oen)

    def _switch_on(self) -> None:
        """Switches OENs on in order until their CPU covers the demands', and shares the traffic out by CPU."""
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
                if self.solution.level_fits(oen, level):
                    self.solution.set_level(oen, level)
                    if self.net.level_bandwidth[level] >= share:
                        break

    def _place_on_first(self, group: int, offloaded: int) -> bool:
        """Places copies on the first OEN with room for this outcome, and returns whether there was one."""
        first_destination = self.net.destinations
        first_route, wanted = -1, self.wanted[group]
        for option in range(self.reach.options_start(group, offloaded), self.reach.options_end(group, offloaded)):
            destination = self.reach.option_destination[option]
            if destination < first_destination and self.solution.room_with_this_upf(group, destination, wanted):
                route = self.solution.first_route(group, self.reach.option_route_set[option])
                if route >= 0:
                    first_destination, first_route = destination, route
        if first_route < 0:
            return False
        copies = self.solution.room_with_this_upf(group, first_destination, wanted)
        copies = self.solution.route_room(group, first_route, copies)
        self.wanted[group] -= copies
        self.solution.admit(group, first_route, copies)
        return True
