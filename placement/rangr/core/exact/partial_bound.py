"""The most that a half-made plan can still gain: the price of what is left, and each waiting copy's surplus.

It holds at any prices. The groups are decided in the prover's order, and each goes through its routes in turn.
"""

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import Arena, IntList
from rangr.core.solution.solution import Solution


class PartialBound(Arena):
    def __init__(self, solution: Solution, multipliers: Multipliers, turn_group: IntList, turn_route: IntList) -> None:
        """A turn is a group and one of its routes."""
        self.solution = solution
        self.net = self.solution.net
        self.multipliers = multipliers
        self.turn_group = turn_group
        self.turn_route = turn_route
        self.surplus = self.reals(self.turn_group.size)  # of a copy, on this turn or a later one of its group
        self.of_later_groups = self.reals(self.turn_group.size)
        self.arcs_with_multipliers = IntList()
        self._prepare()

    def _prepare(self) -> None:
        surplus = later = 0.0
        for turn in range(self.turn_group.size - 1, -1, -1):
            group = self.turn_group.items[turn]
            surplus = max(surplus, self._margin(group, self.turn_route.items[turn]))
            self.surplus[turn] = surplus
            self.of_later_groups[turn] = later
            if turn and self.turn_group.items[turn - 1] != group:
                later += surplus * self.net.count[group]
                surplus = 0.0
        for arc in range(self.net.arcs):
            if self.multipliers.arc(arc) > 0:
                self.arcs_with_multipliers.push(arc)

    def _margin(self, group: int, route: int) -> float:
        destination = self.solution.routes.destination.items[route]
        per_bit = self.multipliers.bandwidth(oen_of(destination))
        for index in range(
            self.solution.routes.first_arc.items[route], self.solution.routes.first_arc.items[route + 1]
        ):
            per_bit += self.multipliers.arc(self.solution.routes.arcs.items[index])
        margin = self.net.value(group, destination) - per_bit * self.net.bandwidth[group]
        return (
            margin
            if is_offloaded(destination)
            else margin - self.multipliers.cpu(oen_of(destination)) * self.net.cpu[group]
        )

    def from_turn(self, turn: int) -> float:
        gain = self.of_later_groups[turn] + self.surplus[turn] * self.solution.unplaced[self.turn_group.items[turn]]
        for index in range(self.arcs_with_multipliers.size):
            arc = self.arcs_with_multipliers.items[index]
            gain += self.multipliers.arc(arc) * self.solution.arc_left[arc]
        for oen in range(self.net.oens):
            gain += self._of_oen(oen)
        return gain

    def _of_oen(self, oen: int) -> float:
        cpu = self.solution.cpu_left[oen] + self.net.level_cpu[self.solution.level[oen]]
        paid, most = self.net.cost_at_level(oen, self.solution.level[oen]), 0.0
        lowest = max(self.solution.level[oen], self.net.first_level[oen] + 1)
        for level in range(lowest, self.net.first_level[oen + 1]):
            gain = self.multipliers.bandwidth(oen) * (self.net.level_bandwidth[level] - self.solution.traffic[oen])
            gain += self.multipliers.cpu(oen) * (cpu - self.net.level_cpu[level])
            most = max(most, gain - (self.net.cost_at_level(oen, level) - paid))
        return most
