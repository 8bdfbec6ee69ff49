"""Finds where the subgradient descent starts: each group takes its best option, and overused multipliers rise.

This ignores which OENs and apps are on, and so comes close in a few rounds, whatever the scale of the multipliers.
"""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.data.reach import Reach
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import INFINITE, Arena, ProgressCheck, Random

_NOISE_SAMPLES = 1024
_NOISE_MASK = _NOISE_SAMPLES - 1  # a quick remainder, for a power of two


class InitialMultipliers(Arena):
    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.routes = reach.routes
        self.net = reach.net
        self.multipliers = Multipliers(self.net)
        self.random = Random(0)
        self.progress_check = ProgressCheck()
        self.used = self.reals(self.multipliers.size)
        self.step = self.reals(self.multipliers.size)  # each multiplier's last step, with its sign
        self.upf_cpu = self.reals(self.net.oens)  # CPU per bit a second, at the most efficient level
        self.upf_extra = self.reals(self.net.oens)  # the part of the bandwidth's multiplier beyond that CPU
        self.route_set_multiplier = self.reals(self.routes.route_set_destination.size)
        self.route_set_route = self.ints(self.routes.route_set_destination.size)
        self.route_set_traffic = self.reals(self.routes.route_set_destination.size)
        # Without noise, all demands would choose whichever OEN is a little cheaper.
        self.noise = self.reals(2 * _NOISE_SAMPLES)

    def balance(self, rounds: int) -> Multipliers:
        """Returns multipliers at which the use of each CPU, UPF and link about meets its capacity."""
        with cython.nogil:
            self._start()
            for done in range(rounds):
                left = 1.0 - (done + 1.0) / rounds
                self._find_cheapest_routes()
                self._choose_options(0.4 * left * left)
                if left <= 0 or not self.progress_check.goes_on(self.reach.options):
                    break
                self._adjust()
        self.progress_check.check()
        return self.multipliers

    def uniform(self, rounds: int) -> Multipliers:
        """Returns multipliers with one value for all CPU, found by bisection, at which its use about meets capacity."""
        with cython.nogil:
            self._start()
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
        """Whether the groups would take more CPU than there is, at this multiplier."""
        excess = 0.0
        for oen in range(self.net.oens):
            self._set_oen_multipliers(oen, multiplier, 0.0)
        self._find_cheapest_routes()
        self._choose_options(0.0)
        for oen in range(self.net.oens):
            excess += self.used[self.multipliers.first_cpu + oen]
            self.used[self.multipliers.first_cpu + oen] = 0.0
            if self.multipliers.cpu(oen) <= multiplier and self.net.top_level(oen) > self.net.first_level[oen]:
                excess -= self.net.oen_cpu[oen] - self.net.least_upf_cpu(oen, 0)
        return excess > 0

    def _start(self) -> None:
        for index in range(2 * _NOISE_SAMPLES):
            self.noise[index] = self.random.fraction() - 0.5
        for oen in range(self.net.oens):
            self.upf_cpu[oen] = INFINITE if self.net.top_level(oen) > self.net.first_level[oen] else 0.0
            for level in range(self.net.first_level[oen] + 1, self.net.first_level[oen + 1]):
                per_bit = self.net.level_cpu[level] / (self.net.level_bandwidth[level] + 1.0)
                self.upf_cpu[oen] = min(self.upf_cpu[oen], per_bit)
            self._set_oen_multipliers(oen, 0.0, 0.0)

    def _set_oen_multipliers(self, oen: int, cpu_multiplier: float, upf_extra: float) -> None:
        """Sets the OEN's two multipliers. That of its CPU must at least pay for its being on."""
        cpu_multiplier = max(cpu_multiplier, self.net.oen_cost[oen] / (self.net.oen_cpu[oen] + 1.0))
        self.upf_extra[oen] = max(0.0, upf_extra)
        self.multipliers.vector[self.multipliers.first_cpu + oen] = cpu_multiplier
        bandwidth_multiplier = cpu_multiplier * self.upf_cpu[oen] + self.upf_extra[oen]
        self.multipliers.vector[self.multipliers.first_bandwidth + oen] = bandwidth_multiplier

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
            oen = oen_of(self.routes.route_set_destination.items[route_set])
            self.route_set_multiplier[route_set] += self.multipliers.bandwidth(oen)

    def _choose_options(self, noise_level: float) -> None:
        """Gives each group its best option, sets its multiplier to its surplus there, and sums up `used`."""
        for group in range(self.net.groups):
            best, surplus = -1, 0.0
            offset = self.random.below(_NOISE_SAMPLES)
            for option in range(self.reach.first_option[group], self.reach.first_option[group + 1]):
                destination = self.reach.option_destination[option]
                cost = self.route_set_multiplier[self.reach.option_route_set[option]] * self.net.bandwidth[group]
                if not is_offloaded(destination):
                    cost += self.multipliers.cpu(oen_of(destination)) * self.net.cpu[group]
                cost *= 1 + noise_level * self.noise[offset + (option & _NOISE_MASK)]
                gain = self.net.value(group, destination) - cost
                if gain > surplus:
                    best, surplus = option, gain
            self.multipliers.vector[group] = surplus
            if best >= 0:
                self._add_load(group, best)
        for route_set in range(self.routes.route_set_destination.size):
            if self.route_set_traffic[route_set] > 0:
                self._add_traffic(route_set)

    def _add_load(self, group: int, option: int) -> None:
        destination = self.reach.option_destination[option]
        copies = 1.0 * self.net.count[group]
        self.route_set_traffic[self.reach.option_route_set[option]] += copies * self.net.bandwidth[group]
        if not is_offloaded(destination):
            self.used[self.multipliers.first_cpu + oen_of(destination)] += copies * self.net.cpu[group]

    def _add_traffic(self, route_set: int) -> None:
        oen = oen_of(self.routes.route_set_destination.items[route_set])
        route = self.route_set_route[route_set]
        self.used[self.multipliers.first_bandwidth + oen] += self.route_set_traffic[route_set]
        self.used[self.multipliers.first_cpu + oen] += self.route_set_traffic[route_set] * self.upf_cpu[oen]
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            self.used[self.multipliers.first_arc + self.routes.arcs.items[index]] += self.route_set_traffic[route_set]
        self.route_set_traffic[route_set] = 0.0

    def _adjust(self) -> None:
        for oen in range(self.net.oens):
            cpu, bandwidth = self.net.oen_cpu[oen], self.net.level_bandwidth[self.net.top_level(oen)]
            cpu_multiplier = self._stepped(self.multipliers.first_cpu + oen, self.multipliers.cpu(oen), cpu)
            upf_extra = self._stepped(self.multipliers.first_bandwidth + oen, self.upf_extra[oen], bandwidth)
            self._set_oen_multipliers(oen, cpu_multiplier, upf_extra)
        for arc in range(self.net.arcs):
            index, bandwidth = self.multipliers.first_arc + arc, self.net.arc_bandwidth[arc]
            self.multipliers.vector[index] = self._stepped(index, self.multipliers.arc(arc), bandwidth)

    def _stepped(self, index: int, multiplier: float, capacity: float) -> float:
        """Returns the multiplier after a step. Steps grow while they keep their direction, and shrink on a turn."""
        excess = (self.used[index] - capacity) / (self.used[index] + capacity + 1.0)
        self.used[index] = 0.0
        if excess <= 0 and multiplier == 0:
            return 0.0
        step = abs(self.step[index]) if self.step[index] else 0.2 * self.multipliers.scale[index]
        step *= 1.3 if excess * self.step[index] >= 0 else 0.5
        step = min(step, 0.2 * self.multipliers.scale[index] + 0.5 * multiplier)
        self.step[index] = step if excess > 0 else -step
        return max(0.0, multiplier + step * max(-1.0, min(1.0, 6 * excess)))
