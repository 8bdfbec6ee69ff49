"""What the prices say about each choice, worked out once for the search."""

import cython

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.data.reach import Reach
from rangr.core.lagrangian.subgradient import SubgradientDescent
from rangr.core.lns.tuning import Tuning
from rangr.core.memory import Arena


class ReducedCosts(Arena):
    def __init__(self, reach: Reach, descent: SubgradientDescent, tuning: Tuning | None = None) -> None:
        self.tuning = tuning or Tuning()
        self.reach = reach
        self.routes = reach.routes
        self.net = reach.net
        self.descent = descent
        self.prices = self.descent.prices
        # Nothing is quite free, so that a plentiful resource still breaks ties.
        self.cpu_price = self.reals(self.net.oens)
        self.bandwidth_price = self.reals(self.net.oens)
        for oen in range(self.net.oens):
            floor = 0.02 * self.prices.typical_value / self.prices.typical_cpu
            self.cpu_price[oen] = max(self.prices.cpu(oen) + self._metered_for_all(oen), floor)
            floor = 0.002 * self.prices.typical_value / self.prices.typical_bandwidth
            self.bandwidth_price[oen] = max(self.prices.bandwidth(oen), floor)
        self.route_price = self.reals(self.routes.site.size)
        self.lane_price = self.reals(self.routes.lane_site.size)
        self.fallback = self.reals(self.net.groups)  # what offloading would earn at these prices
        # Each site's candidates, the most efficient first.
        self.ranked_group = self.ints(reach.options)
        self.ranked_lane = self.ints(reach.options)
        self.ranking = BoundedPriorityQueue(self.net.groups)
        with cython.nogil:
            self._price_routes()
            self._find_fallbacks()
            for site in range(2 * self.net.oens):
                self._rank_candidates(site)

    def _metered_for_all(self, oen: int) -> float:
        """What pools add to the price of CPU whichever app takes it, as a quota does."""
        least = 1e300 if self.net.any_metered else 0.0
        for app in range(self.net.apps if self.net.any_metered else 0):
            least = min(least, self.prices.metered_cpu(oen, app))
        return least

    def _price_routes(self) -> None:
        for lane in range(self.routes.lane_site.size):
            self.lane_price[lane] = 1e300
            for route in range(self.routes.first_route.items[lane], self.routes.first_route.items[lane + 1]):
                for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                    self.route_price[route] += self.prices.arc(self.routes.arcs.items[index])
                self.lane_price[lane] = min(self.lane_price[lane], self.route_price[route])

    def _find_fallbacks(self) -> None:
        for group in range(self.net.groups):
            for option in range(self.reach.first_option[2 * group + 1], self.reach.first_option[2 * group + 2]):
                site = self.reach.option_site[option]
                cost = self.cost(group, site, self.lane_price[self.reach.option_lane[option]])
                self.fallback[group] = max(self.fallback[group], self.net.value(group, site) - cost)

    def _rank_candidates(self, site: int) -> None:
        first = self.reach.first_candidate[site]
        end = self.reach.first_candidate[site + 1]
        for candidate in range(first, end):
            price = self.lane_price[self.reach.candidate_lane[candidate]]
            self.ranking.push(self.efficiency(self.reach.candidate_group[candidate], site, price), candidate)
        for rank in range(first, end):
            candidate = self.ranking.pop()
            self.ranked_group[rank] = self.reach.candidate_group[candidate]
            self.ranked_lane[rank] = self.reach.candidate_lane[candidate]

    def cost(self, group: int, site: int, route_price: float) -> float:
        """The price of what one copy takes."""
        cost = (self.bandwidth_price[site >> 1] + route_price) * self.net.bandwidth[group]
        return cost if site & 1 else cost + self.cpu_price[site >> 1] * self.net.cpu[group]

    def efficiency(self, group: int, site: int, route_price: float) -> float:
        """Gain over cost. It is about 1 for the demands that only just deserve their place."""
        gain = self.net.value(group, site) - (0.0 if site & 1 else self.fallback[group])
        return gain / (self.cost(group, site, route_price) + 1e-9)
