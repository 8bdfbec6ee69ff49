"""What a copy of a demand adds to the profit."""

import pytest

from rangr.model.accounting import money
from rangr.model.problem import Demand


@pytest.mark.parametrize(("outcome", "expected"), [("Local", 30), ("Offloaded", 18), ("Rejected", 0)])
def test_a_copys_value_is_its_revenue_less_its_costs(outcome, expected):
    demand = Demand("batch", "name", "bs/a", "ar", 1, 1, 1, utility=30, offload_cost=12, count=5)
    assert money.value(demand, outcome) == expected
    assert money.revenue(demand, outcome) - money.offload_cost(demand, outcome) == expected
