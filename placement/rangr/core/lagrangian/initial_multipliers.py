"""First prices: every group takes its best option, and the price of whatever is then overused rises.

It leaves out which OENs and apps are on, and so comes close in a few rounds at any scale of prices.
"""

import cython

from rangr.core.data.reach import Reach
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import Arena, ProgressCheck, Random

_WHIMS = 1024


class InitialMultipliers(Arena):
    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.routes = reach.routes
        self.net = reach.net
        self.prices = Multipliers(self.net)
        self.random = Random(0)
        self.pulse = ProgressCheck()
        self.used = self.reals(self.prices.size)
        self.step = self.reals(self.prices.size)  # signed
        self.upf_cpu = self.reals(self.net.oens)  # for each bit a second, at the most frugal level
        self.upf_rent = self.reals(self.net.oens)  # what bandwidth costs beyond that CPU
        self.lane_price = self.reals(self.routes.lane_site.size)
        self.lane_route = self.ints(self.routes.lane_site.size)
        self.lane_traffic = self.reals(self.routes.lane_site.size)
        # Without them, all demands would flock to whichever OEN is a little cheaper.
        self.whim = self.reals(2 * _WHIMS)

    def clear(self, rounds: int) -> Multipliers:
        with cython.nogil:
            self._open()
            for done in range(rounds):
                left = 1.0 - (done + 1.0) / rounds
                self._price_lanes()
                self._trade(0.4 * left * left)
                if left <= 0 or not self.pulse.goes_on(self.reach.options):
                    break
                self._adjust()
        self.pulse.check()
        return self.prices

    def level(self, rounds: int) -> Multipliers:
        """One price for all CPU, at which demand for it about meets supply."""
        with cython.nogil:
            self._open()
            low, high = 0.0, 8 * self.prices.typical_value / self.prices.typical_cpu
            for _ in range(rounds):
                if self._is_short_at((low + high) / 2):
                    low = (low + high) / 2
                else:
                    high = (low + high) / 2
                if not self.pulse.goes_on(self.reach.options):
                    break
        self.pulse.check()
        return self.prices

    def _is_short_at(self, price: float) -> bool:
        excess = 0.0
        for oen in range(self.net.oens):
            self._price_oen(oen, price, 0.0)
        self._price_lanes()
        self._trade(0.0)
        for oen in range(self.net.oens):
            excess += self.used[self.prices.first_cpu + oen]
            self.used[self.prices.first_cpu + oen] = 0.0
            if self.prices.cpu(oen) <= price and self.net.top_level(oen) > self.net.first_level[oen]:
                excess -= self.net.oen_cpu[oen] - self.net.least_upf_cpu(oen, 0)
        return excess > 0

    def _open(self) -> None:
        for index in range(2 * _WHIMS):
            self.whim[index] = self.random.fraction() - 0.5
        for oen in range(self.net.oens):
            self.upf_cpu[oen] = 1e300 if self.net.top_level(oen) > self.net.first_level[oen] else 0.0
            for level in range(self.net.first_level[oen] + 1, self.net.first_level[oen + 1]):
                per_bit = self.net.level_cpu[level] / (self.net.level_bandwidth[level] + 1.0)
                self.upf_cpu[oen] = min(self.upf_cpu[oen], per_bit)
            self._price_oen(oen, 0.0, 0.0)

    def _price_oen(self, oen: int, cpu_price: float, upf_rent: float) -> None:
        """Its CPU has at least to pay for its being on."""
        cpu_price = max(cpu_price, self.net.oen_cost[oen] / (self.net.oen_cpu[oen] + 1.0))
        self.upf_rent[oen] = max(0.0, upf_rent)
        self.prices.every[self.prices.first_cpu + oen] = cpu_price
        self.prices.every[self.prices.first_bandwidth + oen] = cpu_price * self.upf_cpu[oen] + self.upf_rent[oen]

    def _price_lanes(self) -> None:
        for lane in range(self.routes.lane_site.size):
            self.lane_price[lane] = 1e300
            for route in range(self.routes.first_route.items[lane], self.routes.first_route.items[lane + 1]):
                price = 0.0
                for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                    price += self.prices.arc(self.routes.arcs.items[index])
                if price < self.lane_price[lane]:
                    self.lane_price[lane] = price
                    self.lane_route[lane] = route
                    if not price:
                        break
            self.lane_price[lane] += self.prices.bandwidth(self.routes.lane_site.items[lane] >> 1)

    def _trade(self, caprice: float) -> None:
        for group in range(self.net.groups):
            best, surplus = -1, 0.0
            whims = self.random.below(_WHIMS)
            for option in range(self.reach.first_option[2 * group], self.reach.first_option[2 * group + 2]):
                site = self.reach.option_site[option]
                cost = self.lane_price[self.reach.option_lane[option]] * self.net.bandwidth[group]
                if not site & 1:
                    cost += self.prices.cpu(site >> 1) * self.net.cpu[group]
                gain = self.net.value(group, site) - cost * (1 + caprice * self.whim[whims + (option & (_WHIMS - 1))])
                if gain > surplus:
                    best, surplus = option, gain
            self.prices.every[group] = surplus
            if best >= 0:
                self._buy(group, best)
        for lane in range(self.routes.lane_site.size):
            if self.lane_traffic[lane] > 0:
                self._carry(lane)

    def _buy(self, group: int, option: int) -> None:
        site = self.reach.option_site[option]
        copies = 1.0 * self.net.count[group]
        self.lane_traffic[self.reach.option_lane[option]] += copies * self.net.bandwidth[group]
        if not site & 1:
            self.used[self.prices.first_cpu + (site >> 1)] += copies * self.net.cpu[group]

    def _carry(self, lane: int) -> None:
        oen = self.routes.lane_site.items[lane] >> 1
        route = self.lane_route[lane]
        self.used[self.prices.first_bandwidth + oen] += self.lane_traffic[lane]
        self.used[self.prices.first_cpu + oen] += self.lane_traffic[lane] * self.upf_cpu[oen]
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            self.used[self.prices.first_arc + self.routes.arcs.items[index]] += self.lane_traffic[lane]
        self.lane_traffic[lane] = 0.0

    def _adjust(self) -> None:
        for oen in range(self.net.oens):
            cpu_price = self._moved(self.prices.first_cpu + oen, self.prices.cpu(oen), 1.0 * self.net.oen_cpu[oen])
            most = 1.0 * self.net.level_bandwidth[self.net.top_level(oen)]
            self._price_oen(oen, cpu_price, self._moved(self.prices.first_bandwidth + oen, self.upf_rent[oen], most))
        for arc in range(self.net.arcs):
            index = self.prices.first_arc + arc
            self.prices.every[index] = self._moved(index, self.prices.arc(arc), 1.0 * self.net.arc_bandwidth[arc])

    def _moved(self, index: int, price: float, supply: float) -> float:
        """Steps grow while they keep their direction, and shrink when they turn."""
        excess = (self.used[index] - supply) / (self.used[index] + supply + 1.0)
        self.used[index] = 0.0
        if excess <= 0 and price == 0:
            return 0.0
        step = abs(self.step[index]) if self.step[index] else 0.2 * self.prices.scale[index]
        step *= 1.3 if excess * self.step[index] >= 0 else 0.5
        step = min(step, 0.2 * self.prices.scale[index] + 0.5 * price)
        self.step[index] = step if excess > 0 else -step
        return max(0.0, price + step * max(-1.0, min(1.0, 6 * excess)))
