"""Minimises the dual by projected subgradient descent in the manner of Adam, each multiplier at its own scale."""

import cython

from rangr.core.lagrangian.access_links import AccessLinks
from rangr.core.lagrangian.dual import Dual
from rangr.core.memory import INFINITE, Arena, ProgressCheck


class SubgradientDescent(Arena):
    def __init__(self, dual: Dual, access: AccessLinks | None = None) -> None:
        self.dual = dual
        self.access = access
        self.progress_check = ProgressCheck()
        self.lowest = INFINITE
        self.multipliers = self.dual.multipliers
        self.best = self.multipliers.copy()
        self.free_multipliers = self.multipliers.size  # steps change only this many, from the first
        self.momentum = self.reals(self.multipliers.size)
        self.mean_magnitude = self.reals(self.multipliers.size)
        # How often each OEN, and each app given its OEN, was chosen lately: close to the LP relaxation.
        self.oen_mean = self.reals(self.dual.net.oens)
        self.traffic_mean = self.reals(self.dual.net.oens)
        self.link_load = self.reals(self.dual.net.arcs)  # as a share of the arc's bandwidth
        self.app_mean = self.reals(self.dual.net.oens * self.dual.net.apps)

    def run(self, steps: int, first_rate: float, last_rate: float) -> float:
        """Returns the lowest value of the dual that it finds, and leaves the multipliers at those that gave it."""
        with cython.nogil:
            self.lowest = self._descend(steps, first_rate, last_rate)
        self.progress_check.check()
        return self.lowest

    def keep_links_at_zero(self) -> None:
        self.free_multipliers = self.multipliers.first_arc

    def do_without_links(self, tolerance: float) -> bool:
        """Zeroes the links' multipliers, unless that raises the value by over this share. Returns whether it did."""
        for index in range(self.multipliers.first_arc, self.multipliers.size):
            self.multipliers.vector[index] = 0.0
        with cython.nogil:
            value = self._proven_value()
        if value > self.lowest * (1 + tolerance):
            self.multipliers.copy_from(self.best)
            return False
        self.lowest = value
        return True

    def most_undecided(self) -> tuple[int, int] | None:
        """Returns the OEN (with -1), or the OEN and app, that hides the most cost by being partly on, or None."""
        apps, most, chosen = self.dual.net.apps, 0.0, None
        for oen in range(self.dual.net.oens):
            share = self.oen_mean[oen]
            hidden = 4 * min(share, 1 - share) * self.dual.net.oen_cost[oen]
            if hidden > most and not self.dual.oen_fixing[oen]:
                most, chosen = hidden, (oen, -1)
            for app in range(apps):
                app_share = self.app_mean[oen * apps + app]
                hidden = share * min(app_share, 1 - app_share) * self.dual.setup_cost(oen, app)
                if hidden > most and not self.dual.app_fixing[oen * apps + app]:
                    most, chosen = hidden, (oen, app)
        return chosen

    def _proven_value(self) -> float:
        """Returns the dual's value, raised by far more than rounding can have lowered it."""
        value = self.dual.evaluate()
        if self.access is not None:
            value -= self.access.overcounted()
        return value + 1e-9 * self.dual.magnitude

    def _descend(self, steps: int, first_rate: float, last_rate: float) -> float:
        lowest = INFINITE
        for step in range(steps + 1):
            left = 1.0 - step / (steps + 1.0)
            rate = last_rate + (first_rate - last_rate) * left * left * left
            self.dual.smoothing = rate + 1e-9
            value = self._proven_value()
            if value < lowest:
                lowest = value
                self.best.copy_from(self.multipliers)
            self._step(rate, max(0.1, 1.0 / (step + 1)))
            self._average(min(1.0, 3.0 / (step + 1)))
            if not self.progress_check.goes_on(self.dual.reach.options + self.multipliers.size):
                break
        self.multipliers.copy_from(self.best)
        return lowest

    def _step(self, rate: float, weight: float) -> None:
        for index in range(self.free_multipliers):
            subgradient = self.dual.subgradient[index]
            multiplier = self.multipliers.vector[index]
            if subgradient <= 0 and multiplier == 0:
                self.momentum[index] = 0.0  # or the multiplier would lag when it is next needed
                continue
            self.momentum[index] += 0.1 * (subgradient - self.momentum[index])
            self.mean_magnitude[index] += weight * (abs(subgradient) - self.mean_magnitude[index])
            direction = 0.95 * self.momentum[index] + 0.05 * subgradient
            move = rate * self._scale(index) * direction / (self.mean_magnitude[index] + 0.045)
            self.multipliers.vector[index] = max(0.0, multiplier + move)

    def _scale(self, index: int) -> float:
        if index < self.multipliers.first_cpu:
            return 1.15 * self.multipliers.scale[index]
        weight = 1.8 if index >= self.multipliers.first_arc else 0.7
        return weight * self.multipliers.scale[index] + 0.5 * self.multipliers.vector[index]

    def _average(self, weight: float) -> None:
        for oen in range(self.dual.net.oens):
            self.oen_mean[oen] += weight * (self.dual.oen_share[oen] - self.oen_mean[oen])
            self.traffic_mean[oen] += weight * (self.dual.used_bandwidth[oen] - self.traffic_mean[oen])
            for deployment in range(oen * self.dual.net.apps, (oen + 1) * self.dual.net.apps):
                self.app_mean[deployment] += weight * (self.dual.app_share[deployment] - self.app_mean[deployment])
        for arc in range(self.dual.net.arcs):
            load = 1 + self.dual.subgradient[self.multipliers.first_arc + arc]
            self.link_load[arc] += weight * (load - self.link_load[arc])
