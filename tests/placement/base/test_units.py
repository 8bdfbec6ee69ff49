"""Quantities, money and durations are read and written exactly."""

import pytest

from rangr.base import units
from tests import values

UNITS = [
    (units.CPU, values.CPU, values.BAD_CPU, units.format_cpu),
    (units.STORAGE, values.STORAGE, values.BAD_STORAGE, units.format_storage),
    (units.BANDWIDTH, values.BANDWIDTH, values.BAD_BANDWIDTH, units.format_bandwidth),
    (units.LATENCY, values.LATENCY, values.BAD_LATENCY, units.format_latency),
]


@pytest.mark.parametrize(("unit", "good", "bad", "write"), UNITS)
def test_quantities_are_read_exactly_and_written_back(unit, good, bad, write):
    assert {text: unit.parse(text) for text in good} == good
    assert [unit.parse(write(amount)) for amount in good.values()] == list(good.values())
    for value in [*bad, float("nan"), float("inf")]:
        with pytest.raises(ValueError, match="such as"):
            unit.parse(value)


def test_money_keeps_four_decimals():
    assert {amount: units.to_money(amount) for amount in values.MONEY} == values.MONEY
    written = [units.format_money(units.from_money(amount)) for amount in (0, 1, 12_345_000, 10**7)]
    assert written == ["0", "0.0001", "1,234.5", "1,000"]


def test_durations():
    assert [units.parse_duration(text) for text in ("500ms", "10s", "1m30s", "1.5h")] == [0.5, 10, 90, 5400]
