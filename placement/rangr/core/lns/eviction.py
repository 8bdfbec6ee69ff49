"""Frees room for a move by handing weak bookings to the rebuilder."""

from rangr.core.data.destinations import destination_at, is_offloaded, local_at, offloaded_at
from rangr.core.lns.recreate import Recreate
from rangr.core.memory import INFINITE


class Evictor:
    def __init__(self, recreate: Recreate) -> None:
        self.recreate = recreate
        self.solution = self.recreate.solution
        self.reduced_costs = self.recreate.reduced_costs
        self.random = self.recreate.random
        self.reach = self.recreate.reach

    def evict(self, destination: int, contestants: int) -> None:
        """Releases all or part of the least efficient of a few bookings."""
        weakest = -1
        lowest = INFINITE
        for _ in range(contestants):
            allocation = self.solution.member(destination, self.random.below(self.solution.member_count[destination]))
            multiplier = self.reduced_costs.route_multiplier[self.solution.route.items[allocation]]
            efficiency = self.reduced_costs.efficiency(self.solution.group.items[allocation], destination, multiplier)
            if efficiency < lowest:
                weakest, lowest = allocation, efficiency
        copies = self.solution.copies.items[weakest]
        if copies > 1 and self.random.chance(0.7):
            copies = 1 + self.random.below(1 + self.random.below(copies))
        self.recreate.release(weakest, copies)

    def evict_some(self, oen: int, allocations: int) -> None:
        self.recreate.inserter.touch(oen)
        for _ in range(allocations):
            destination = destination_at(oen, self.random.chance(self.reduced_costs.tuning.evicting_offloaded))
            if not self.solution.member_count[destination]:
                destination = destination_at(oen, not is_offloaded(destination))
            if self.solution.member_count[destination]:
                self.evict(destination, 1 + self.random.below(self.reduced_costs.tuning.contestants))

    def free_cpu(self, oen: int, cpu: int) -> bool:
        while not self.solution.has_cpu(oen, cpu) and self.solution.member_count[local_at(oen)]:
            self.evict(local_at(oen), 6)
        return self.solution.has_cpu(oen, cpu)

    def free_upf(self, oen: int, traffic: int) -> None:
        while self.solution.upf_left(oen) < traffic and not self.solution.is_empty(oen):
            self.evict(destination_at(oen, self.solution.member_count[offloaded_at(oen)] > 0), 3)

    def free_arc(self, group: int, arc: int) -> None:
        """Looks for users of the arc where the group itself could go."""
        first = self.reach.first_option[group]
        for _ in range(40):
            if self.solution.arc_left[arc] >= self.solution.net.bandwidth[group]:
                return
            destination = self.reach.option_destination[
                first + self.random.below(self.reach.first_option[group + 1] - first)
            ]
            if not self.solution.member_count[destination]:
                continue
            allocation = self.solution.member(destination, self.random.below(self.solution.member_count[destination]))
            if self.reach.routes.crosses(self.solution.route.items[allocation], arc):
                self.recreate.release(allocation, self.solution.copies.items[allocation])
