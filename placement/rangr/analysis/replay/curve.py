"""Reads a load curve, and scales a network's demands to each of its steps."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from random import Random

from rangr.base.errors import InputError, did_you_mean, listed, shown
from rangr.formats.manifests.text import PathName
from rangr.formats.tabular.files import read_sheet
from rangr.formats.tabular.reader import CsvOptions, SheetTable
from rangr.formats.tabular.times import TIME_FIELDS, DateOrder, lacks_time_unit, minutes, time_fields
from rangr.model.problem import Problem, check_size

SYNTHETIC_DAY = Path(__file__).with_name("synthetic-day.csv")

_RAW_ABOVE = 2  # a larger load is taken for a raw measurement, and not for a multiple of the peak
_MOST_LEVEL = 100


@dataclass(frozen=True)
class Moment:
    """One step of a load curve."""

    minute: float
    levels: list[float]
    """The load in each kind of district, where 1 is the peak."""


@dataclass(frozen=True)
class CurveOptions:
    csv: CsvOptions = field(default_factory=CsvOptions)
    columns: Sequence[str] = ()
    dates: DateOrder | None = None
    as_is: bool = False
    """Whether large values are multiples of the peak, and are not to be scaled."""


def read_curve(
    path: PathName, options: CurveOptions | None = None, note: Callable[[str], None] = lambda _: None
) -> list[Moment]:
    options = options or CurveOptions()
    sheet = read_sheet(path, options.csv)
    table = SheetTable(sheet, time_fields(sheet, options.csv), (), options.csv, ["date"], other_columns=True)
    if not table.header.fields:
        raise InputError(f"{table.header.place}: no column is named minute, time or date; {table.header.found}")
    table.text_fields |= {name for name in table.headers if not _is_numeric(table, name)}
    times = minutes(table, options.dates)
    if lacks_time_unit(table):
        note(f"{table.name}: {table.headers['minute']} was read as minutes; head it hour or time (s) if it is not")
    districts = _districts(table, options.columns, note)
    is_raw = not options.as_is and any(_is_raw(table, district) for district in districts)
    columns = [_levels(table, district, is_raw, note) for district in districts]
    moments = [Moment(minute, levels) for minute, *levels in zip(times, *columns, strict=True)]
    if len(times) > 1 and all(earlier > later for earlier, later in pairwise(times)):
        note(f"{table.name}: the newest row is first, so the rows were read from the bottom up")
        return moments[::-1]
    for row, (earlier, later) in zip(table.rows[1:], pairwise(times), strict=True):
        if later <= earlier:
            raise row.error("minute" if "minute" in table.headers else "date", "is not later than the row before")
    return moments


def _is_numeric(table: SheetTable, name: str) -> bool:
    """Whether at least half of a column's cells look like numbers."""
    cells = [row.cells[name] for row in table.rows if name in row.cells]
    numbers = [cell for cell in cells if re.fullmatch(r"[-+0-9.,' \u00a0\u202f]+([eE][-+]?[0-9]+)? ?[^0-9]*", cell)]
    return 2 * len(numbers) >= max(1, len(cells))


def _districts(table: SheetTable, wanted: Sequence[str], note: Callable[[str], None]) -> list[str]:
    columns = sorted(name for name in table.headers if name not in TIME_FIELDS)
    for column in wanted:
        if column.lower() not in columns:
            raise InputError(f"{table.name}: no column is named {column}{did_you_mean(column, columns)}")
    if wanted:
        return [column.lower() for column in wanted]
    districts = [name for name in columns if name not in table.text_fields]
    if not districts:
        raise InputError(f"{table.name}: the curve needs a column of load beside its times; {table.header.found}")
    if passed_over := [table.headers[name] for name in columns if name not in districts]:
        note(f"{table.name}: columns without numbers were passed over: {listed(passed_over)}")
    if len(districts) > 1:
        named = listed([table.headers[name] for name in districts])
        note(f"{table.name}: each of {named} is the load of a share of the stations (--column picks one)")
    return districts


def _is_raw(table: SheetTable, district: str) -> bool:
    cells = (row.split(district) for row in table.rows)
    return any(unit != "%" and (unit or float(number) > _RAW_ABOVE) for number, unit in cells)


def _levels(table: SheetTable, district: str, is_raw: bool, note: Callable[[str], None]) -> list[float]:
    cells = [row.split(district) for row in table.rows]
    levels = [float(number) / (100 if unit == "%" else 1) for number, unit in cells]
    for row, level, (_, unit) in zip(table.rows, levels, cells, strict=True):
        if unit != cells[0][1] and (is_raw or unit not in ("", "%")):
            raise row.error(district, f"{shown(row.cells[district])} has another unit than the first row")
        if not 0 <= level <= (1e300 if is_raw else _MOST_LEVEL):
            cause = f"{level:g} is out of range: load goes from 0 to {_MOST_LEVEL}, with 1 for the peak"
            raise row.error(district, cause)
    if not is_raw or not (peak := max(levels)):
        return levels
    note(f"{table.name}: {table.headers[district]} was scaled to its peak of {peak:g} (--as-is takes 1 for the peak)")
    return [level / peak for level in levels]


def problems_along(
    problem: Problem, curve: Sequence[Moment], peak_load: float | None, turnover: float, seed: int
) -> Iterator[Problem]:
    """Yields the problem at each step of the curve. The given problem's demands are those of the peak.

    With `peak_load`, they are scaled to that percentage of the OENs' CPU. The stations are assigned to the curve's
    columns in turn. Each demand has a threshold at which it appears, so a rising load only adds demands; at each step
    `turnover` percent of them draw a new one, as users come and go.
    """
    random = Random(seed)
    stations = sorted({demand.station for demand in problem.demands})
    district = {station: index % len(curve[0].levels) for index, station in enumerate(stations)}
    scale = 1.0
    if peak_load is not None:
        cpu = [0] * len(curve[0].levels)
        for demand in problem.demands:
            cpu[district[demand.station]] += demand.cpu * demand.count
        peak = max(sum(map(math.prod, zip(cpu, moment.levels, strict=True))) for moment in curve)
        scale = peak_load / 100 * sum(oen.cpu for oen in problem.oens.values()) / peak if peak else 0.0
    thresholds = [random.random() for _ in problem.demands]
    for moment in curve:
        thresholds = [random.random() if 100 * random.random() < turnover else old for old in thresholds]
        counts = (
            math.floor(demand.count * scale * moment.levels[district[demand.station]] + threshold)
            for demand, threshold in zip(problem.demands, thresholds, strict=True)
        )
        present = (replace(demand, count=count) for demand, count in zip(problem.demands, counts, strict=True) if count)
        step = replace(problem, demands=tuple(present))
        check_size(step)
        yield step
