"""Frees capacity for a move, by releasing inefficient allocations into the queue of `Recreate`."""

from rangr.core.data.destinations import destination_at, is_offloaded, local_at, offloaded_at
from rangr.core.lns.component import LnsComponent
from rangr.core.lns.recreate import Recreate
from rangr.core.memory import INFINITE


class Evictor(LnsComponent):
    def __init__(self, recreate: Recreate) -> None:
        super().__init__(recreate.solution, recreate.reduced_costs, recreate.random)
        self.recreate = recreate

    def evict(self, destination: int, tournament_size: int) -> None:
        """Releases all or part of the least efficient of a few random allocations at the destination."""
        weakest = -1
        lowest = INFINITE
        for _ in range(tournament_size):
            allocation = self.solution.random_member(destination, self.random)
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
            destination = destination_at(oen, self.random.chance(self.tuning.evict_offloaded_chance))
            if not self.solution.member_count[destination]:
                destination = destination_at(oen, not is_offloaded(destination))
            if self.solution.member_count[destination]:
                self.evict(destination, 1 + self.random.below(self.tuning.largest_tournament))

    def free_cpu(self, oen: int, cpu: int) -> bool:
        """Evicts local demands until this much CPU is free, and returns whether it is."""
        while not self.solution.has_cpu(oen, cpu) and self.solution.member_count[local_at(oen)]:
            self.evict(local_at(oen), 6)
        return self.solution.has_cpu(oen, cpu)

    def free_upf(self, oen: int, traffic: int) -> None:
        while self.solution.upf_left(oen) < traffic and not self.solution.is_empty(oen):
            self.evict(destination_at(oen, self.solution.member_count[offloaded_at(oen)] > 0), 3)

    def free_arc(self, group: int, arc: int) -> None:
        """Tries to make room for one copy on the arc. It looks for the arc's users where the group itself could go."""
        first = self.reach.first_option[group]
        options = self.reach.first_option[group + 1] - first
        for _ in range(40):
            if self.solution.arc_left[arc] >= self.net.bandwidth[group]:
                return
            destination = self.reach.option_destination[first + self.random.below(options)]
            if not self.solution.member_count[destination]:
                continue
            allocation = self.solution.random_member(destination, self.random)
            if self.routes.crosses(self.solution.route.items[allocation], arc):
                self.recreate.release_all(allocation)
