"""Capacities that give: an augmented Lagrangian.

A row's spring charges the row's price for load at capacity, more above it and less below. A wall adds
a charge for any overload at all. Soft springs let a plan change shape; stiff ones and walls make it fit.
"""

from rangr.core.memory import Arena
from rangr.core.subproblems.bundles import Bundles


class CapacityPenalties(Arena):
    def __init__(self, lots: Bundles) -> None:
        self.lots = lots
        self.excess = self.reals(self.lots.rows.size)  # load less capacity
        self.price = self.reals(self.lots.rows.size)
        self.stiffness = self.reals(self.lots.rows.size)  # half of how fast the charge for a unit rises with the load
        self.slack = self.reals(self.lots.rows.size)  # how far below capacity the spring comes to rest
        self.wall = self.reals(self.lots.rows.size)
        self.energy = self.reals(self.lots.rows.size)
        self.toll = 0.0  # of each wall, for the least overload
        self.overfull = 0
        # Since they were last set to 0: all charges, and what the prices alone would have charged.
        self.charged = self.priced = 0.0

    def energy_at(self, row: int, excess: float) -> float:
        stretch = max(0.0, excess + self.slack[row])
        overload = self.wall[row] * excess + self.toll if excess > 0 else 0.0
        return self.stiffness[row] * stretch * stretch + overload

    def charge(self, row: int, load: float) -> float:
        return self.energy_at(row, self.excess[row] + load) - self.energy[row]

    def add(self, row: int, load: float) -> None:
        excess = self.excess[row] + load
        energy = self.energy_at(row, excess)
        self.overfull += (1 if excess > 0 else 0) - (1 if self.excess[row] > 0 else 0)
        self.charged += energy - self.energy[row]
        self.priced += self.price[row] * load
        self.excess[row] = excess
        self.energy[row] = energy

    def strain(self, row: int) -> float:
        """What the overload costs beyond its price."""
        excess = self.excess[row]
        return (self.stiffness[row] * excess + self.wall[row]) * excess + self.toll if excess > 0 else 0.0

    def tune(self, row: int, price: float, stiffness: float, wall: float) -> None:
        self.price[row] = price
        self.stiffness[row] = stiffness
        self.slack[row] = price / (2 * stiffness)
        self.wall[row] = wall
        self.energy[row] = self.energy_at(row, self.excess[row])
