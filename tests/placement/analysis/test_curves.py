"""Load curves as monitoring systems and spreadsheets save them."""

from datetime import datetime, time, timedelta

import pytest

from rangr import InputError
from rangr.analysis.replay.curve import CurveOptions, read_curve
from tests.placement.formats.workbooks import workbook


@pytest.fixture
def read(save):
    def run(content, **options):
        run.notes = []
        curve = read_curve(save(content, "curve"), CurveOptions(**options), run.notes.append)
        return [(moment.minute, *moment.levels) for moment in curve]

    return run


@pytest.mark.parametrize(
    "times",
    [
        ("minute", "1430", "1440"),
        ("time", "23:50", "00:00"),
        ("Time", "11:50 PM", "12:00 AM"),
        ("timestamp", "2025-03-01 23:50:00", "2025-03-02 00:00:00"),
        ("timestamp", "2025-03-01T23:50:00+01:00", "2025-03-02T01:00:00+02:00"),
        ("timestamp", "1740873000", "1740873600"),
        ("timestamp", "1740873000000", "1740873600000"),
        ("time", "01.03.2025 23:50", "02.03.2025 00:00"),
        ("time", "3/13/2025 23:50", "3/14/2025 0:00"),
        ("time", "1-Mar-2025 23:50", '"March 2, 2025 00:00"'),
        ("date,time", "2025-03-01,23:50", "2025-03-02,00:00"),
        ("time (s)", "85800", "86400"),
    ],
    ids=lambda times: times[1],
)
def test_every_form_of_time_gives_the_same_steps(read, times):
    assert read("{},load\n{},0.8\n{},0.6\n".format(*times)) == [(1430, 0.8), (1440, 0.6)]
    assert read.notes == []


def test_dates_that_can_be_read_two_ways_need_a_flag(read):
    curve = "time,load\n01/03/2025 00:00,1\n02/03/2025 00:00,1\n"
    with pytest.raises(InputError, match="say --dates day-first, month-first or year-first"):
        read(curve)
    assert [read(curve, dates=order)[1][0] / 1440 for order in ("day-first", "month-first")] == [1, 31]
    short = "time,load\n25/03/01 23:00,1\n25/03/02 00:00,1\n"
    with pytest.raises(InputError, match="more than one order"):
        read(short)
    assert read(short, dates="year-first") == [(1380, 1), (1440, 1)]


def test_a_day_in_a_workbook_may_end_at_24_00(read):
    rows = [["time", "load"], [time(0), 0.5], [timedelta(hours=24), 1], [datetime(1900, 1, 1, 1), 0.5]]
    assert read(workbook(rows)) == [(0, 0.5), (1440, 1), (1500, 0.5)]


def test_a_column_named_day_may_be_a_load_or_the_date(read):
    assert read("minute,day,night\n0,0.2,1\n") == [(0, 0.2, 1)]
    assert read("day,time,load\n2025-03-01,12:00,1\n2025-03-02,12:00,1\n") == [(720, 1), (2160, 1)]


def test_all_columns_are_scaled_or_none(read):
    assert read("minute,a,b\n0,1,1\n9,2.5,2\n") == [(0, 0.4, 0.5), (9, 1, 1)]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("minute,load\n0,20\n720,100\n", "scaled to its peak of 100 (--as-is"),
        ("minute,load\n0,2 Gbps\n720,10 Gbps\n", "scaled to its peak of 10"),
        ("minute,load,note\n0,0.2,night\n720,1,noon\n", "passed over: note"),
        ("minute,load\n720,1\n0,0.2\n", "read from the bottom up"),
        ("time,load\n0,0.2\n720,1\n", "read as minutes"),
    ],
)
def test_what_is_changed_or_assumed_is_said(read, content, note):
    assert read(content) == [(0, 0.2), (720, 1)]
    assert [note in said for said in read.notes] == [True]


def test_percent_signs_and_multiples_of_the_peak_are_not_scaled(read):
    assert read("hour,load\n0,20%\n12,50%\n") == [(0, 0.2), (720, 0.5)]
    assert read("minute,load\n0,3\n", as_is=True) == [(0, 3)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("when,load\n0,1\n", "the headers found are when, load"),
        ("minute,load\n0,1\n9,1\n9,1\n", "curve:4: minute: is not later"),
        ("date,load\n2025-01-01,1\n2025-01-02,1\n2025-01-02,1\n", "curve:4: date: is not later"),
        ("minute,load\n0,900 Mbps\n9,2 Gbps\n", "curve:3: load: '2 Gbps' has another unit"),
        ("minute,load\n0,1\n9,-1\n", "curve:3: load: -1 is out of range"),
        ("minute,load\n0,1\n5,1\n9,n/a\n", "curve:4: load: 'n/a' is not a number"),
        ("time,load\n2025-02-30 10:00,1\n", "is not a date and time"),
    ],
)
def test_a_curve_that_cannot_be_read_for_sure_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
