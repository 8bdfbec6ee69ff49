"""The objective: what a copy of a demand earns, what an OEN costs, and how these add up to the profit.

The plans, the statuses, the explanations and the solvers' encoding all take their amounts from here, in
ten-thousandths. Only the verifier works them out again, on purpose.
"""

from collections.abc import Iterable
from typing import NamedTuple

from rangr.base import units
from rangr.base.json_models import Json
from rangr.model.plans import Outcome
from rangr.model.problem import Demand, Oen


class Totals(NamedTuple):
    """A plan's revenue and each of its costs. Plans, statuses and metrics show them under these names."""

    revenue: int
    offload_cost: int
    operating_cost: int

    @property
    def profit(self) -> int:
        return self.revenue - self.offload_cost - self.operating_cost

    def as_fields(self) -> Json:
        """Returns the totals and the profit in the users' unit of money."""
        return {name: units.from_money(getattr(self, name)) for name in ("profit", *self._fields)}


def revenue(demand: Demand, outcome: Outcome) -> int:
    return 0 if outcome == "Rejected" else demand.utility


def offload_cost(demand: Demand, outcome: Outcome) -> int:
    return (demand.offload_cost or 0) if outcome == "Offloaded" else 0


def value(demand: Demand, outcome: Outcome) -> int:
    """Returns what one copy with this outcome adds to the profit: its revenue less its costs."""
    # The encoding asks this of every demand, so it calls nothing.
    if outcome == "Local":
        return demand.utility
    return demand.utility - (demand.offload_cost or 0) if outcome == "Offloaded" else 0


def cost_of_being_on(oen: Oen) -> int:
    return oen.operating_cost


def most_value(demands: Iterable[Demand]) -> int:
    """Returns the most that all copies of these demands could add to any plan."""
    return sum(demand.count * revenue(demand, "Local") for demand in demands)
