"""Capacities that give: an augmented Lagrangian.

A row's spring charges the row's price for load at capacity, more above it and less below. A wall adds
a charge for any overload at all. Soft springs let a plan change shape; stiff ones and walls make it fit.
"""

from rangr.core.memory import Arena
from rangr.core.subproblems.bundles import Bundles


class CapacityPenalties(Arena):
    def __init__(self, bundles: Bundles) -> None:
        self.bundles = bundles
        self.excess = self.reals(self.bundles.rows.size)  # load less capacity
        self.multiplier = self.reals(self.bundles.rows.size)
        self.stiffness = self.reals(
            self.bundles.rows.size
        )  # half of how fast the charge for a unit rises with the load
        self.slack = self.reals(self.bundles.rows.size)  # how far below capacity the spring comes to rest
        self.linear_penalty = self.reals(self.bundles.rows.size)
        self.penalty = self.reals(self.bundles.rows.size)
        self.fixed_penalty = 0.0  # of each wall, for the least overload
        self.overfull = 0
        # Since they were last set to 0: all charges, and what the prices alone would have charged.
        self.charged = self.linear_charge = 0.0

    def penalty_at(self, row: int, excess: float) -> float:
        stretch = max(0.0, excess + self.slack[row])
        overload = self.linear_penalty[row] * excess + self.fixed_penalty if excess > 0 else 0.0
        return self.stiffness[row] * stretch * stretch + overload

    def charge(self, row: int, load: float) -> float:
        return self.penalty_at(row, self.excess[row] + load) - self.penalty[row]

    def add(self, row: int, load: float) -> None:
        excess = self.excess[row] + load
        penalty = self.penalty_at(row, excess)
        self.overfull += (1 if excess > 0 else 0) - (1 if self.excess[row] > 0 else 0)
        self.charged += penalty - self.penalty[row]
        self.linear_charge += self.multiplier[row] * load
        self.excess[row] = excess
        self.penalty[row] = penalty

    def strain(self, row: int) -> float:
        """What the overload costs beyond its price."""
        excess = self.excess[row]
        return (
            (self.stiffness[row] * excess + self.linear_penalty[row]) * excess + self.fixed_penalty
            if excess > 0
            else 0.0
        )

    def tune(self, row: int, multiplier: float, stiffness: float, linear_penalty: float) -> None:
        self.multiplier[row] = multiplier
        self.stiffness[row] = stiffness
        self.slack[row] = multiplier / (2 * stiffness)
        self.linear_penalty[row] = linear_penalty
        self.penalty[row] = self.penalty_at(row, self.excess[row])
