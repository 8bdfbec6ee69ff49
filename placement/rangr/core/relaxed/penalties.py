"""Capacities as penalties: an augmented Lagrangian, with an exact penalty on top.

A row's quadratic penalty charges the row's multiplier for a unit of load at capacity, more above it and less below.
The linear and the fixed penalty are charged only for overload. Low penalties let a solution change shape; high ones
make it fit.
"""

from rangr.core.memory import Arena
from rangr.core.subproblems.bundles import Bundles


class CapacityPenalties(Arena):
    def __init__(self, bundles: Bundles) -> None:
        self.bundles = bundles
        self.excess = self.reals(self.bundles.rows.size)  # load less capacity
        self.multiplier = self.reals(self.bundles.rows.size)
        self.weight = self.reals(self.bundles.rows.size)  # of the quadratic penalty
        self.shift = self.reals(self.bundles.rows.size)  # how far below capacity the quadratic penalty begins
        self.linear_penalty = self.reals(self.bundles.rows.size)  # for each unit of overload
        self.penalty = self.reals(self.bundles.rows.size)  # each row's total at its current load
        self.fixed_penalty = 0.0  # for any overload of a row, however small
        self.overfull = 0  # the number of rows with an overload
        # The change in all penalties since the last commit, and what the multipliers alone would have charged.
        self.charged = self.linear_charge = 0.0

    def penalty_at(self, row: int, excess: float) -> float:
        shifted = max(0.0, excess + self.shift[row])
        overload = self.linear_penalty[row] * excess + self.fixed_penalty if excess > 0 else 0.0
        return self.weight[row] * shifted * shifted + overload

    def charge(self, row: int, load: float) -> float:
        """Returns by how much this load would raise the row's penalty."""
        return self.penalty_at(row, self.excess[row] + load) - self.penalty[row]

    def add(self, row: int, load: float) -> None:
        excess = self.excess[row] + load
        penalty = self.penalty_at(row, excess)
        self.overfull += (1 if excess > 0 else 0) - (1 if self.excess[row] > 0 else 0)
        self.charged += penalty - self.penalty[row]
        self.linear_charge += self.multiplier[row] * load
        self.excess[row] = excess
        self.penalty[row] = penalty

    def overload_penalty(self, row: int) -> float:
        """Returns what the row's overload costs beyond its multiplier."""
        excess = self.excess[row]
        if excess > 0:
            return (self.weight[row] * excess + self.linear_penalty[row]) * excess + self.fixed_penalty
        return 0.0

    def set_row(self, row: int, multiplier: float, weight: float, linear_penalty: float) -> None:
        self.multiplier[row] = multiplier
        self.weight[row] = weight
        self.shift[row] = multiplier / (2 * weight)
        self.linear_penalty[row] = linear_penalty
        self.penalty[row] = self.penalty_at(row, self.excess[row])
