"""From a query's series to counts."""

import math

import pytest

from rangr.formats.manifests.loader import from_objects
from rangr_operator.state.tally import BatchQuery, Series, Tally
from tests.networks import app, demand, measured, oen, star, steered


def batch_query(utility=100, **source):
    demands = [demand("a", utility=utility), demand("b", count=3), demand("c", "other", "game")]
    objects = steered(star(oen("e0"), demands=demands, apps=[app("web"), app("game")]), {1: ["b"], 2: ["other"]})
    objects[-1] = measured(objects[-1], **{"headroomPercent": 0} | source)
    return BatchQuery.by_batch(from_objects(objects))["batch"]


def named(**values):
    return [Series({"demand": name}, value) for name, value in values.items()]


@pytest.mark.parametrize(
    ("value", "headroom", "count"), [(10, 10, 11), (50, 10, 55), (10.01, 0, 11), (0, 50, 0), (1, 1, 2)]
)
def test_headroom_is_added_and_rounded_up(value, headroom, count):
    assert Tally({}, 0).add(batch_query(headroomPercent=headroom), named(a=value), 0).counts["a"] == count


def test_a_count_rises_at_once_and_falls_to_the_highest_value_of_the_hold_down():
    tally, query = Tally({}, 0), batch_query(holdDown="30s")
    values = [5, 9, 4, 7, 3, 3, 3, 8]
    counts = [tally.add(query, named(a=value), 10 * step).counts["a"] for step, value in enumerate(values)]
    assert counts == [5, 9, 9, 9, 7, 7, 3, 8]


def test_after_a_restart_or_an_outage_the_hold_down_starts_anew():
    tally, query = Tally({"a": 9}, 100), batch_query(holdDown="30s")
    assert tally.add(query, named(a=2), 129).counts["a"] == 9
    assert tally.keep("PrometheusUnreachable", "down", 500).counts["a"] == 9
    assert [tally.add(query, named(a=2), now).counts["a"] for now in (529, 530)] == [9, 2]


@pytest.mark.parametrize(
    ("answer", "counts"),
    [
        ([Series({"baseStation": "other", "app": "game", "pod": pod}, 2) for pod in "xy"], {"a": 0, "b": 0, "c": 4}),
        ([Series({"baseStation": "b", "app": "web"}, 8)], {"a": 2, "b": 6, "c": 0}),
        ([Series({"tac": "2", "dnn": "GAME"}, 5)], {"a": 0, "b": 0, "c": 5}),
        ([Series({"demand": "a", "baseStation": "other", "app": "game"}, 5)], {"a": 5, "b": 0, "c": 0}),
    ],
)
def test_how_series_name_demands(answer, counts):
    assert Tally({}, 0).add(batch_query(), answer, 0).counts == counts


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ([], "NoData"),
        (named(nobody=1), "NoMatch"),
        *((named(a=value, b=4), "BadValue") for value in (math.nan, math.inf, -math.inf, -1, 1_000_001, 1e300)),
        ([*named(a=-5, b=4), *named(a=6)], "BadValue"),
    ],
)
def test_a_fault_keeps_the_last_counts_and_says_so(answer, reason):
    tally, query = Tally({}, 0), batch_query(holdDown="0s")
    before = tally.add(query, named(a=7, b=4), 0)
    after = tally.add(query, answer, 1000)
    assert (after.counts, after.verdict[:2]) == (before.counts, (False, reason))


def test_counts_that_no_plan_could_add_up_are_a_fault():
    measurement = Tally({"a": 2}, 0).add(batch_query(utility=10**9), named(a=10**5), 1000)
    assert (measurement.counts, measurement.verdict.reason) == ({"a": 2}, "BadValue")


def test_series_that_name_no_demand_are_reported_as_text():
    measurement = Tally({}, 0).add(batch_query(), [*named(a=1), Series({"demand": "x\x1b[2J" + "y" * 999}, 1)], 0)
    assert (measurement.verdict[:2], measurement.counts["a"]) == ((True, "UnmatchedSeries"), 1)
    assert [(text.isprintable(), len(text)) for text in measurement.unmatched] == [(True, 200)]
