"""First prices: every group takes its best option, and the price of whatever is then overused rises.

It leaves out which OENs and apps are on, and so comes close in a few rounds at any scale of prices.
"""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.data.reach import Reach
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import INFINITE, Arena, ProgressCheck, Random

_NOISE_SAMPLES = 1024


class InitialMultipliers(Arena):
    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.routes = reach.routes
        self.net = reach.net
        self.multipliers = Multipliers(self.net)
        self.random = Random(0)
        self.progress_check = ProgressCheck()
        self.used = self.reals(self.multipliers.size)
        self.step = self.reals(self.multipliers.size)  # signed
        self.upf_cpu = self.reals(self.net.oens)  # for each bit a second, at the most frugal level
        self.upf_rent = self.reals(self.net.oens)  # what bandwidth costs beyond that CPU
        self.route_set_multiplier = self.reals(self.routes.route_set_destination.size)
        self.route_set_route = self.ints(self.routes.route_set_destination.size)
        self.route_set_traffic = self.reals(self.routes.route_set_destination.size)
        # Without them, all demands would flock to whichever OEN is a little cheaper.
        self.noise = self.reals(2 * _NOISE_SAMPLES)

    def clear(self, rounds: int) -> Multipliers:
        with cython.nogil:
            self._open()
            for done in range(rounds):
                left = 1.0 - (done + 1.0) / rounds
                self._find_cheapest_routes()
                self._trade(0.4 * left * left)
                if left <= 0 or not self.progress_check.goes_on(self.reach.options):
                    break
                self._adjust()
        self.progress_check.check()
        return self.multipliers

    def level(self, rounds: int) -> Multipliers:
        """One price for all CPU, at which demand for it about meets supply."""
        with cython.nogil:
            self._open()
            low, high = 0.0, 8 * self.multipliers.typical_value / self.multipliers.typical_cpu
            for _ in range(rounds):
                if self._is_short_at((low + high) / 2):
                    low = (low + high) / 2
                else:
                    high = (low + high) / 2
                if not self.progress_check.goes_on(self.reach.options):
                    break
        self.progress_check.check()
        return self.multipliers

    def _is_short_at(self, multiplier: float) -> bool:
        excess = 0.0
        for oen in range(self.net.oens):
            self._set_oen_multipliers(oen, multiplier, 0.0)
        self._find_cheapest_routes()
        self._trade(0.0)
        for oen in range(self.net.oens):
            excess += self.used[self.multipliers.first_cpu + oen]
            self.used[self.multipliers.first_cpu + oen] = 0.0
            if self.multipliers.cpu(oen) <= multiplier and self.net.top_level(oen) > self.net.first_level[oen]:
                excess -= self.net.oen_cpu[oen] - self.net.least_upf_cpu(oen, 0)
        return excess > 0

    def _open(self) -> None:
        for index in range(2 * _NOISE_SAMPLES):
            self.noise[index] = self.random.fraction() - 0.5
        for oen in range(self.net.oens):
            self.upf_cpu[oen] = INFINITE if self.net.top_level(oen) > self.net.first_level[oen] else 0.0
            for level in range(self.net.first_level[oen] + 1, self.net.first_level[oen + 1]):
                per_bit = self.net.level_cpu[level] / (self.net.level_bandwidth[level] + 1.0)
                self.upf_cpu[oen] = min(self.upf_cpu[oen], per_bit)
            self._set_oen_multipliers(oen, 0.0, 0.0)

    def _set_oen_multipliers(self, oen: int, cpu_multiplier: float, upf_rent: float) -> None:
        """Its CPU has at least to pay for its being on."""
        cpu_multiplier = max(cpu_multiplier, self.net.oen_cost[oen] / (self.net.oen_cpu[oen] + 1.0))
        self.upf_rent[oen] = max(0.0, upf_rent)
        self.multipliers.every[self.multipliers.first_cpu + oen] = cpu_multiplier
        self.multipliers.every[self.multipliers.first_bandwidth + oen] = (
            cpu_multiplier * self.upf_cpu[oen] + self.upf_rent[oen]
        )

    def _find_cheapest_routes(self) -> None:
        for route_set in range(self.routes.route_set_destination.size):
            self.route_set_multiplier[route_set] = INFINITE
            for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
                multiplier = 0.0
                for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                    multiplier += self.multipliers.arc(self.routes.arcs.items[index])
                if multiplier < self.route_set_multiplier[route_set]:
                    self.route_set_multiplier[route_set] = multiplier
                    self.route_set_route[route_set] = route
                    if not multiplier:
                        break
            self.route_set_multiplier[route_set] += self.multipliers.bandwidth(
                oen_of(self.routes.route_set_destination.items[route_set])
            )

    def _trade(self, noise_level: float) -> None:
        for group in range(self.net.groups):
            best, surplus = -1, 0.0
            offset = self.random.below(_NOISE_SAMPLES)
            for option in range(self.reach.first_option[group], self.reach.first_option[group + 1]):
                destination = self.reach.option_destination[option]
                cost = self.route_set_multiplier[self.reach.option_route_set[option]] * self.net.bandwidth[group]
                if not is_offloaded(destination):
                    cost += self.multipliers.cpu(oen_of(destination)) * self.net.cpu[group]
                gain = self.net.value(group, destination) - cost * (
                    1 + noise_level * self.noise[offset + (option & (_NOISE_SAMPLES - 1))]
                )
                if gain > surplus:
                    best, surplus = option, gain
            self.multipliers.every[group] = surplus
            if best >= 0:
                self._buy(group, best)
        for route_set in range(self.routes.route_set_destination.size):
            if self.route_set_traffic[route_set] > 0:
                self._carry(route_set)

    def _buy(self, group: int, option: int) -> None:
        destination = self.reach.option_destination[option]
        copies = 1.0 * self.net.count[group]
        self.route_set_traffic[self.reach.option_route_set[option]] += copies * self.net.bandwidth[group]
        if not is_offloaded(destination):
            self.used[self.multipliers.first_cpu + oen_of(destination)] += copies * self.net.cpu[group]

    def _carry(self, route_set: int) -> None:
        oen = oen_of(self.routes.route_set_destination.items[route_set])
        route = self.route_set_route[route_set]
        self.used[self.multipliers.first_bandwidth + oen] += self.route_set_traffic[route_set]
        self.used[self.multipliers.first_cpu + oen] += self.route_set_traffic[route_set] * self.upf_cpu[oen]
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            self.used[self.multipliers.first_arc + self.routes.arcs.items[index]] += self.route_set_traffic[route_set]
        self.route_set_traffic[route_set] = 0.0

    def _adjust(self) -> None:
        for oen in range(self.net.oens):
            cpu_multiplier = self._moved(
                self.multipliers.first_cpu + oen, self.multipliers.cpu(oen), 1.0 * self.net.oen_cpu[oen]
            )
            most = 1.0 * self.net.level_bandwidth[self.net.top_level(oen)]
            self._set_oen_multipliers(
                oen, cpu_multiplier, self._moved(self.multipliers.first_bandwidth + oen, self.upf_rent[oen], most)
            )
        for arc in range(self.net.arcs):
            index = self.multipliers.first_arc + arc
            self.multipliers.every[index] = self._moved(
                index, self.multipliers.arc(arc), 1.0 * self.net.arc_bandwidth[arc]
            )

    def _moved(self, index: int, multiplier: float, supply: float) -> float:
        """Steps grow while they keep their direction, and shrink when they turn."""
        excess = (self.used[index] - supply) / (self.used[index] + supply + 1.0)
        self.used[index] = 0.0
        if excess <= 0 and multiplier == 0:
            return 0.0
        step = abs(self.step[index]) if self.step[index] else 0.2 * self.multipliers.scale[index]
        step *= 1.3 if excess * self.step[index] >= 0 else 0.5
        step = min(step, 0.2 * self.multipliers.scale[index] + 0.5 * multiplier)
        self.step[index] = step if excess > 0 else -step
        return max(0.0, multiplier + step * max(-1.0, min(1.0, 6 * excess)))
