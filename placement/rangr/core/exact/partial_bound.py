"""An upper bound on what a partial solution can still gain, which holds at any multipliers.

It is the value of the remaining capacity at the multipliers, plus the surplus of each copy that is still undecided.
"""

from rangr.core.data.destinations import oen_of
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import Arena, IntList
from rangr.core.solution.solution import Solution


class PartialBound(Arena):
    def __init__(self, solution: Solution, multipliers: Multipliers, groups: IntList, routes: IntList) -> None:
        """Takes the group and the route of each variable, in the order in which branch and bound decides them."""
        self.solution = solution
        self.net = self.solution.net
        self.multipliers = multipliers
        self.groups = groups
        self.routes = routes
        self.surplus = self.reals(self.groups.size)  # a copy's best, over this and its group's later variables
        self.of_later_groups = self.reals(self.groups.size)
        self.arcs_with_multipliers = IntList()
        self._prepare()

    def _prepare(self) -> None:
        surplus = later = 0.0
        for variable in range(self.groups.size - 1, -1, -1):
            group = self.groups.items[variable]
            surplus = max(surplus, self._margin(group, self.routes.items[variable]))
            self.surplus[variable] = surplus
            self.of_later_groups[variable] = later
            if variable and self.groups.items[variable - 1] != group:
                later += surplus * self.net.count[group]
                surplus = 0.0
        for arc in range(self.net.arcs):
            if self.multipliers.arc(arc) > 0:
                self.arcs_with_multipliers.push(arc)

    def _margin(self, group: int, route: int) -> float:
        """Returns what a copy earns on the route, less the cost of its capacity at the multipliers."""
        destination = self.solution.routes.destination.items[route]
        per_bit = self.multipliers.bandwidth(oen_of(destination))
        first_arc = self.solution.routes.first_arc.items
        for index in range(first_arc[route], first_arc[route + 1]):
            per_bit += self.multipliers.arc(self.solution.routes.arcs.items[index])
        return self.multipliers.margin(group, destination, per_bit)

    def from_variable(self, variable: int) -> float:
        """Returns the most that this variable and the later ones can add to the objective."""
        waiting = self.solution.unplaced[self.groups.items[variable]]
        gain = self.of_later_groups[variable] + self.surplus[variable] * waiting
        for index in range(self.arcs_with_multipliers.size):
            arc = self.arcs_with_multipliers.items[index]
            gain += self.multipliers.arc(arc) * self.solution.arc_left[arc]
        for oen in range(self.net.oens):
            gain += self._of_oen(oen)
        return gain

    def _of_oen(self, oen: int) -> float:
        """Returns the value of the OEN's remaining CPU and bandwidth at its best level, less the cost of growing."""
        cpu = self.solution.cpu_left[oen] + self.net.level_cpu[self.solution.level[oen]]
        paid, most = self.net.cost_at_level(oen, self.solution.level[oen]), 0.0
        for level in range(self.solution.lowest_level_on(oen), self.net.first_level[oen + 1]):
            gain = self.multipliers.bandwidth(oen) * (self.net.level_bandwidth[level] - self.solution.traffic[oen])
            gain += self.multipliers.cpu(oen) * (cpu - self.net.level_cpu[level])
            most = max(most, gain - (self.net.cost_at_level(oen, level) - paid))
        return most
