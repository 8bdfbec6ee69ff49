"""A load curve, and the demands that it leaves at each of its steps."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from rangr.errors import InputError, did_you_mean
from rangr.manifests.text import PathName
from rangr.problem import Problem, check_size
from rangr.tabular.reader import CsvOptions, Row, Table, read_sheet

SYNTHETIC_DAY = Path(__file__).with_name("synthetic-day.csv")

_MOST_LEVEL = 100


@dataclass(frozen=True)
class Moment:
    minute: float
    levels: list[float]
    """For each kind of district; 1 is the peak."""


def read_curve(path: PathName, columns: Sequence[str] = (), options: CsvOptions | None = None) -> list[Moment]:
    options = options or CsvOptions()
    table = Table(read_sheet(path, options), {"minute": ("minutes", "time")}, ["minute"], options, other_columns=True)
    districts = sorted(field for field in table.headers if field != "minute")
    for column in columns:
        if column.lower() not in districts:
            raise InputError(f"{table.name}: no column is named {column}{did_you_mean(column, districts)}")
    if not districts:
        raise InputError(f"{table.name}: the curve needs a column of load beside minute")
    chosen = [column.lower() for column in columns] or districts
    moments: list[Moment] = []
    for row in table.rows:
        moments.append(Moment(_minute(row), [_level(row, district) for district in chosen]))
        if len(moments) > 1 and moments[-1].minute <= moments[-2].minute:
            raise row.error("minute", "is not later than the row before")
    return moments


def _minute(row: Row) -> float:
    if clock := re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])(:00)?", row.cells.get("minute", "")):
        return 60.0 * int(clock[1]) + int(clock[2])
    minute = row.number("minute")
    if not 0 <= minute < 1e9:
        raise row.error("minute", f"{minute:g} is out of range")
    return minute


def _level(row: Row, district: str) -> float:
    text = row.amount(district)
    level = float(text.removesuffix("%")) / 100 if re.fullmatch(r"[0-9.]+%", text) else row.number(district)
    if not 0 <= level <= _MOST_LEVEL:
        raise row.error(district, f"{level:g} is out of range: load goes from 0 to {_MOST_LEVEL}, with 1 for the peak")
    return level


def problems_along(
    problem: Problem, curve: Sequence[Moment], peak_load: float | None, turnover: float, seed: int
) -> Iterator[Problem]:
    """The problem's demands are those of the peak, scaled to `peak_load` percent of the OENs' CPU if that is given.

    Stations take turns at the curve's columns. Each demand has a threshold at which it appears, so a
    rising load only adds demands; at each step `turnover` percent of them draw a new one, as users come and go.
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
        thresholds = [random.random() if 100 * random.random() < turnover else each for each in thresholds]
        counts = (
            math.floor(demand.count * scale * moment.levels[district[demand.station]] + threshold)
            for demand, threshold in zip(problem.demands, thresholds, strict=True)
        )
        present = tuple(
            replace(demand, count=count) for demand, count in zip(problem.demands, counts, strict=True) if count
        )
        step = replace(problem, demands=present)
        check_size(step)
        yield step
