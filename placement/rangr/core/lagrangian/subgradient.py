"""Lowers the dual by steps in the manner of Adam, each price at its own scale."""

import cython

from rangr.core.lagrangian.access_links import AccessLinks
from rangr.core.lagrangian.dual import Dual
from rangr.core.memory import Arena, ProgressCheck


class SubgradientDescent(Arena):
    def __init__(self, dual: Dual, access: AccessLinks | None = None) -> None:
        self.dual = dual
        self.access = access
        self.pulse = ProgressCheck()
        self.lowest = 1e300
        self.prices = self.dual.prices
        self.best = self.prices.copy()
        self.moving = self.prices.size  # so many of the prices
        self.momentum = self.reals(self.prices.size)
        self.energy = self.reals(self.prices.size)
        # How often each OEN, and each app given its OEN, was chosen lately: close to the LP relaxation.
        self.oen_mean = self.reals(self.dual.net.oens)
        self.traffic_mean = self.reals(self.dual.net.oens)
        self.link_load = self.reals(self.dual.net.arcs)
        self.app_mean = self.reals(self.dual.net.oens * self.dual.net.apps)

    def run(self, steps: int, first_rate: float, last_rate: float) -> float:
        """The lowest value found. It leaves the prices at those that gave it."""
        with cython.nogil:
            self.lowest = self._descend(steps, first_rate, last_rate)
        self.pulse.check()
        return self.lowest

    def leave_links_unpriced(self) -> None:
        self.moving = self.prices.first_arc

    def do_without_links(self, tolerance: float) -> bool:
        """Sets the prices of all links to nothing, unless that would raise the value by more than this share."""
        for index in range(self.prices.first_arc, self.prices.size):
            self.prices.every[index] = 0.0
        with cython.nogil:
            value = self.proven()
        if value > self.lowest * (1 + tolerance):
            self.prices.copy_from(self.best)
            return False
        self.lowest = value
        return True

    def most_undecided(self) -> tuple[int, int] | None:
        """The OEN (with -1), or the OEN and app, whose being half on hides the most cost."""
        apps, most, chosen = self.dual.net.apps, 0.0, None
        for oen in range(self.dual.net.oens):
            share = self.oen_mean[oen]
            hidden = 4 * min(share, 1 - share) * self.dual.net.oen_cost[oen]
            if hidden > most and not self.dual.oen_choice[oen]:
                most, chosen = hidden, (oen, -1)
            for app in range(apps):
                app_share = self.app_mean[oen * apps + app]
                hidden = share * min(app_share, 1 - app_share) * self.dual.setup_price(oen, app)
                if hidden > most and not self.dual.app_choice[oen * apps + app]:
                    most, chosen = hidden, (oen, app)
        return chosen

    def proven(self) -> float:
        """The dual's value, raised by far more than rounding can have lowered it."""
        value = self.dual.evaluate()
        if self.access is not None:
            value -= self.access.overcounted()
        return value + 1e-9 * self.dual.magnitude

    def _descend(self, steps: int, first_rate: float, last_rate: float) -> float:
        lowest = 1e300
        for step in range(steps + 1):
            left = 1.0 - step / (steps + 1.0)
            rate = last_rate + (first_rate - last_rate) * left * left * left
            self.dual.smoothing = rate + 1e-9
            value = self.proven()
            if value < lowest:
                lowest = value
                self.best.copy_from(self.prices)
            self._step(rate, max(0.1, 1.0 / (step + 1)))
            self._average(min(1.0, 3.0 / (step + 1)))
            if not self.pulse.goes_on(self.dual.reach.options + self.prices.size):
                break
        self.prices.copy_from(self.best)
        return lowest

    def _step(self, rate: float, weight: float) -> None:
        for index in range(self.moving):
            slope = self.dual.slope[index]
            price = self.prices.every[index]
            if slope <= 0 and price == 0:
                self.momentum[index] = 0.0  # or a price would lag when it is next needed
                continue
            self.momentum[index] += 0.1 * (slope - self.momentum[index])
            self.energy[index] += weight * (abs(slope) - self.energy[index])
            direction = 0.95 * self.momentum[index] + 0.05 * slope
            move = rate * self._scale(index) * direction / (self.energy[index] + 0.045)
            self.prices.every[index] = max(0.0, price + move)

    def _scale(self, index: int) -> float:
        if index < self.prices.first_cpu:
            return 1.15 * self.prices.scale[index]
        weight = 1.8 if index >= self.prices.first_arc else 0.7
        return weight * self.prices.scale[index] + 0.5 * self.prices.every[index]

    def _average(self, weight: float) -> None:
        for oen in range(self.dual.net.oens):
            self.oen_mean[oen] += weight * (self.dual.oen_share[oen] - self.oen_mean[oen])
            self.traffic_mean[oen] += weight * (self.dual.used_bandwidth[oen] - self.traffic_mean[oen])
            for deployment in range(oen * self.dual.net.apps, (oen + 1) * self.dual.net.apps):
                self.app_mean[deployment] += weight * (self.dual.app_share[deployment] - self.app_mean[deployment])
        for arc in range(self.dual.net.arcs):
            self.link_load[arc] += weight * (1 + self.dual.slope[self.prices.first_arc + arc] - self.link_load[arc])
