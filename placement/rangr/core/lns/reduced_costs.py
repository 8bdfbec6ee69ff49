"""What each route and each candidate costs at the dual's multipliers, worked out once for the whole search."""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.data.reach import Reach
from rangr.core.lagrangian.subgradient import SubgradientDescent
from rangr.core.lns.tuning import Tuning
from rangr.core.memory import INFINITE, Arena


class ReducedCosts(Arena):
    """The costs that guide ruin and recreate, and each destination's candidates ranked by them."""

    def __init__(self, reach: Reach, descent: SubgradientDescent, tuning: Tuning | None = None) -> None:
        self.tuning = tuning or Tuning()
        self.reach = reach
        self.routes = reach.routes
        self.net = reach.net
        self.descent = descent
        self.multipliers = self.descent.multipliers
        # Nothing is quite free, so that a plentiful resource still breaks ties.
        self.cpu_multiplier = self.reals(self.net.oens)
        self.bandwidth_multiplier = self.reals(self.net.oens)
        for oen in range(self.net.oens):
            floor = 0.02 * self.multipliers.typical_value / self.multipliers.typical_cpu
            self.cpu_multiplier[oen] = max(self.multipliers.cpu(oen) + self._metered_for_all(oen), floor)
            floor = 0.002 * self.multipliers.typical_value / self.multipliers.typical_bandwidth
            self.bandwidth_multiplier[oen] = max(self.multipliers.bandwidth(oen), floor)
        self.route_multiplier = self.reals(self.routes.destination.size)
        self.route_set_multiplier = self.reals(self.routes.route_set_destination.size)
        self.offload_surplus = self.reals(self.net.groups)  # the most that offloading earns beyond its cost
        # Each destination's candidates, the most efficient first.
        self.ranked_group = self.ints(reach.options)
        self.ranked_route_set = self.ints(reach.options)
        self.queue = BoundedPriorityQueue(self.net.groups)
        with cython.nogil:
            self._sum_route_multipliers()
            self._find_offload_surpluses()
            for destination in range(self.net.destinations):
                self._rank_candidates(destination)

    def _metered_for_all(self, oen: int) -> float:
        """Returns what pools add to the multiplier of CPU whichever app takes it, as a quota does."""
        if not self.net.any_metered:
            return 0.0
        least = INFINITE
        for app in range(self.net.apps):
            least = min(least, self.multipliers.metered_cpu(oen, app))
        return least

    def _sum_route_multipliers(self) -> None:
        for route_set in range(self.routes.route_set_destination.size):
            least = INFINITE
            for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
                for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                    self.route_multiplier[route] += self.multipliers.arc(self.routes.arcs.items[index])
                least = min(least, self.route_multiplier[route])
            self.route_set_multiplier[route_set] = least

    def _find_offload_surpluses(self) -> None:
        for group in range(self.net.groups):
            for option in range(self.reach.first_offloaded[group], self.reach.first_option[group + 1]):
                destination = self.reach.option_destination[option]
                surplus = self.net.value(group, destination) - self.cost(group, destination, self.of_option(option))
                self.offload_surplus[group] = max(self.offload_surplus[group], surplus)

    def _rank_candidates(self, destination: int) -> None:
        first = self.reach.first_candidate[destination]
        end = self.reach.first_candidate[destination + 1]
        for candidate in range(first, end):
            multiplier = self.route_set_multiplier[self.reach.candidate_route_set[candidate]]
            self.queue.push(self.efficiency(self.reach.candidate_group[candidate], destination, multiplier), candidate)
        for rank in range(first, end):
            candidate = self.queue.pop()
            self.ranked_group[rank] = self.reach.candidate_group[candidate]
            self.ranked_route_set[rank] = self.reach.candidate_route_set[candidate]

    def of_option(self, option: int) -> float:
        """Returns the multiplier of the option's cheapest route."""
        return self.route_set_multiplier[self.reach.option_route_set[option]]

    def cost(self, group: int, destination: int, route_multiplier: float) -> float:
        """Returns the cost, at the multipliers, of the capacity that one copy takes."""
        oen = oen_of(destination)
        cost = (self.bandwidth_multiplier[oen] + route_multiplier) * self.net.bandwidth[group]
        return cost if is_offloaded(destination) else cost + self.cpu_multiplier[oen] * self.net.cpu[group]

    def efficiency(self, group: int, destination: int, route_multiplier: float) -> float:
        """Returns a copy's gain over its cost, which is about 1 for demands that only just deserve their place."""
        gain = self.net.value(group, destination) - (0.0 if is_offloaded(destination) else self.offload_surplus[group])
        return gain / (self.cost(group, destination, route_multiplier) + 1e-9)
