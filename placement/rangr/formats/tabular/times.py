"""Reads a column of times, as minutes from the first midnight."""

import re
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Literal, get_args

from dateutil.parser import parse

from rangr.base.errors import InputError, shown
from rangr.formats.tabular.headers import Fields, key, name_and_unit
from rangr.formats.tabular.reader import CsvOptions, Row, SheetTable
from rangr.formats.tabular.sheets import Sheet

DateOrder = Literal["day-first", "month-first", "year-first"]
TIME_FIELDS = {"minute": ("minutes", "time", "timestamp", "datetime", "date time", "hour", "hours"), "date": ()}

_DAY = 1440
_CLOCK = r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?\s*([AP]M)?"
_DATE_AND_CLOCK = re.compile(rf"([0-9]{{1,4}})[-./]([0-9]{{1,2}})[-./]([0-9]{{1,4}})(?:[ ,T]+{_CLOCK})?", re.IGNORECASE)
_MONTH_BY_NAME = re.compile(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_MINUTES_IN = {"": 1, "s": 1 / 60, "sec": 1 / 60, "ms": 1 / 60_000, "h": 60, "hours": 60}
_UNIX_SECONDS = 1e9  # a smaller number is not taken for a date


def minutes(table: SheetTable, order: DateOrder | None) -> list[float]:
    """Returns the time of each row. `order` settles dates such as 01/02/2025, where the file itself does not."""
    field = "minute" if "minute" in table.headers else "date"
    texts = [row.text(field) for row in table.rows]
    if not any(_has_date(text) for text in texts):
        within = _times_of_day(table, field)
        if field == "date" or not _has_date(table.rows[0].cells.get("date", "")):
            return _over_midnight(within) if ":" in texts[0] else within
        days = _dated(table, "date", order)
        return [day + time for day, time in zip(days, within, strict=True)]
    return _dated(table, field, order)


def time_fields(sheet: Sheet, options: CsvOptions) -> Fields:
    """Returns the time fields. A column named day has the dates, unless it has none and another has the times."""
    with_day = {**TIME_FIELDS, "date": ("day",)}
    table = SheetTable(sheet, with_day, (), options)
    is_load = "minute" in table.headers and not _has_date(table.rows[0].cells.get("date", ""))
    return TIME_FIELDS if is_load else with_day


def lacks_time_unit(table: SheetTable) -> bool:
    """Whether the times are small numbers under a header that does not say what they count."""
    is_small = re.fullmatch(r"[0-9]{1,9}([.,][0-9]+)?", table.rows[0].cells.get("minute", ""))
    return bool(is_small) and key(table.headers["minute"]) in ("time", "timestamp", "datetime")


def _has_date(text: str) -> bool:
    return bool(re.search(r"[0-9][-./][0-9]+[-./][0-9]", text) or _MONTH_BY_NAME.search(text))


def _times_of_day(table: SheetTable, field: str) -> list[float]:
    name = key(name_and_unit(table.headers[field])[0])
    bare_unit = 60 if name.startswith("hour") else _DAY if field == "date" else 1
    times = [_time_of_day(row, field, bare_unit) for row in table.rows]
    first_midnight = min(times) // _DAY * _DAY if min(times) >= _UNIX_SECONDS / 60 else 0
    return [time - first_midnight for time in times]


def _time_of_day(row: Row, field: str, bare_unit: float) -> float:
    if clock := re.fullmatch(_CLOCK, row.text(field), re.IGNORECASE):
        return _on_the_clock(*clock.groups())
    text, unit = row.split(field)
    number = float(text)
    if unit.lower() not in _MINUTES_IN or not 0 <= number < 1e14:
        raise row.error(field, f"{shown(row.cells[field])} is not a time: write minutes, 23:50 or 2025-03-01 23:50")
    if unit:
        return number * _MINUTES_IN[unit.lower()]
    return number * bare_unit if number < _UNIX_SECONDS else number / (60 if number < 100 * _UNIX_SECONDS else 60_000)


def _on_the_clock(hours: str, minutes: str, seconds: str | None, half: str | None) -> float:
    hour = int(hours) % 12 + (12 if half.upper() == "PM" else 0) if half else int(hours)
    return 60.0 * hour + int(minutes) + float((seconds or "0").replace(",", ".")) / 60


def _over_midnight(times: list[float]) -> list[float]:
    """Returns the times with a day added for each midnight, which shows as a step back of over half a day."""
    result = times[:1]
    for before, time in pairwise(times):
        result.append(result[-1] + time - before + (_DAY if before - time > _DAY / 2 else 0))
    return result


def _dated(table: SheetTable, field: str, order: DateOrder | None) -> list[float]:
    readings, error = [], None
    for date_order in [order] if order else get_args(DateOrder):
        try:
            moments = [_moment(row, field, date_order) for row in table.rows]
        except InputError as refusal:
            error = error or refusal
            continue
        midnight = min(moments).replace(hour=0, minute=0, second=0, microsecond=0)
        readings.append([(moment - midnight) / timedelta(minutes=1) for moment in moments])
    if error and not readings:
        raise error
    if any(reading != readings[0] for reading in readings):
        advice = "say --dates day-first, month-first or year-first"
        raise table.rows[0].error(field, f"the dates can be read in more than one order: {advice}")
    return readings[0]


def _moment(row: Row, field: str, order: DateOrder) -> datetime:
    text = row.text(field)
    try:
        if match := _DATE_AND_CLOCK.fullmatch(text):
            day = _year_month_day(match, order)
            return datetime(*day, tzinfo=UTC) + timedelta(minutes=_on_the_clock(*match.groups()[3:]) if match[4] else 0)
        moment = parse(text) if _MONTH_BY_NAME.search(text) else datetime.fromisoformat(text.replace(" UTC", "Z"))
    except (ValueError, OverflowError):
        raise row.error(field, f"{shown(text)} is not a date and time, such as 2025-03-01 23:50") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _year_month_day(match: re.Match[str], order: DateOrder) -> tuple[int, int, int]:
    first, second, third = map(int, match.groups()[:3])
    has_points = match.string[len(match[1])] == "."  # these always have the day first
    if len(match[1]) == 4 or (order == "year-first" and len(match[3]) < 3 and not has_points):
        year, month, day = first, second, third
    elif order == "month-first" and not has_points:
        year, month, day = third, first, second
    else:
        year, month, day = third, second, first
    return year if year > 99 else 2000 + year, month, day
