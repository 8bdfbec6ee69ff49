"""Turns a query's series into the counts of one batch's demands: matched, with headroom, and held down."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rangr.base import limits, units
from rangr.base.errors import listed, printable
from rangr.model.problem import largest_amount
from rangr.model.resources.demands import CountsFrom, DemandSpec
from rangr.model.resources.kinds import Resources
from rangr.model.resources.table import Table
from rangr.model.steering import Steering
from rangr_operator.reporting.conditions import Verdict

Counts = Mapping[str, int]
Labels = Mapping[str, str]
_Key = tuple[str, ...]

_UNMATCHED_SHOWN = 10
_KEPT = "the last counts stay"


class Series(NamedTuple):
    labels: Labels
    value: float

    def __str__(self) -> str:
        labels = ", ".join(f'{name}="{value}"' for name, value in sorted(self.labels.items()))
        return printable("{" + labels + "}")[:200]


class Measurement(NamedTuple):
    counts: Counts
    verdict: Verdict
    unmatched: tuple[str, ...] = ()
    """The first few series that name no demand."""


@dataclass(frozen=True)
class BatchQuery:
    """What is to be measured of one batch."""

    source: CountsFrom
    demands: Table[DemandSpec]
    steering: Steering | None
    most_money: int
    """The batch's share of the money that the solvers can add up."""

    @classmethod
    def by_batch(cls, resources: Resources) -> dict[str, "BatchQuery"]:
        measured = {name: (spec.counts_from, spec) for name, spec in resources.batches.items() if spec.counts_from}
        share = limits.NETWORK_MONEY * units.MONEY_SCALE // (2 * len(measured) or 1)
        steering = Steering.of(resources) if measured else None
        return {name: cls(source, spec.demands, steering, share) for name, (source, spec) in measured.items()}

    def keys_of(self, demand: DemandSpec) -> Iterator[_Key]:
        """Yields each key by which a series may name the demand."""
        yield "demand", demand.name
        yield "station", demand.base_station, demand.app
        if self.steering and (steering_key := self.steering.steering_key(f"bs/{demand.base_station}", demand.app)):
            yield "steering", str(steering_key.tac), steering_key.dnn


def _key_of(labels: Labels) -> _Key:
    if "demand" in labels:
        return "demand", labels["demand"]
    if "baseStation" in labels and "app" in labels:
        return "station", labels["baseStation"], labels["app"]
    return "steering", labels.get("tac", ""), labels.get("dnn", "").lower()


class Tally:
    """The counts of one batch over time. A count rises at once, and falls only after the hold-down."""

    def __init__(self, counts: Counts, now: float) -> None:
        """Starts from the counts in use. Nobody knows when they were measured, so their hold-down starts at `now`."""
        self._peaks = {name: deque([(now, count)]) for name, count in counts.items()}
        """The time and value of each count of a demand that is higher than all after it."""
        self.sessions: float | None = None
        self.unmatched = 0

    def _counts(self) -> dict[str, int]:
        return {name: peaks[0][1] for name, peaks in self._peaks.items()}

    def keep(self, reason: str, why: object, now: float) -> Measurement:
        """Keeps the counts after a fault. The values that were missed may be as high, so the hold-down starts anew."""
        self._peaks = {name: deque([(now, count)]) for name, count in self._counts().items()}
        self.sessions, self.unmatched = None, 0
        return Measurement(self._counts(), Verdict(False, reason, f"{why}; {_KEPT}"))

    def add(self, query: BatchQuery, answer: list[Series], now: float) -> Measurement:
        if not answer:
            return self.keep("NoData", "the query gave no series", now)
        values, unmatched = _by_demand(query, answer)
        shown = tuple(sorted(map(str, unmatched))[:_UNMATCHED_SHOWN])
        source, before = query.source, self._counts()
        invalid = sorted(name for name, value in values.items() if not value <= source.max_count)
        counts = {name: _with_headroom(value, source) for name, value in values.items() if name not in invalid}
        money = sum(counts.get(demand.name, 0) * largest_amount(demand) for demand in query.demands)
        if not values:
            measurement = self.keep("NoMatch", "no series names a demand of the batch", now)
        elif money > query.most_money:
            measurement = self.keep("BadValue", "the values times the utilities are more than a plan can hold", now)
        else:
            self._note(query, counts | {name: before.get(name, 0) for name in invalid}, now)
            self.sessions = sum(value for name, value in values.items() if name not in invalid)
            measurement = Measurement(self._counts(), _verdict(invalid, len(unmatched), source))
        self.unmatched = len(unmatched)
        return measurement._replace(unmatched=shown)

    def _note(self, query: BatchQuery, counts: Counts, now: float) -> None:
        self._peaks = {demand.name: self._peaks.get(demand.name, deque()) for demand in query.demands}
        for name, peaks in self._peaks.items():
            count = counts.get(name, 0)
            while peaks and peaks[-1][1] <= count:
                peaks.pop()
            while peaks and peaks[0][0] <= now - query.source.hold_down:
                peaks.popleft()
            peaks.append((now, count))


def _by_demand(query: BatchQuery, answer: list[Series]) -> tuple[dict[str, float], list[Series]]:
    """Sums the series by demand, and returns the unmatched too. One that names several is shared by their counts."""
    named = defaultdict(list)
    for demand in query.demands:
        for key in query.keys_of(demand):
            named[key].append(demand)
    values: defaultdict[str, float] = defaultdict(float)
    weights = Counter({key: sum(demand.count for demand in demands) for key, demands in named.items()})
    unmatched = []
    for series in answer:
        if (key := _key_of(series.labels)) not in named:
            unmatched.append(series)
        for demand in named.get(key, ()):
            is_valid = 0 <= series.value <= query.source.max_count
            values[demand.name] += series.value * demand.count / weights[key] if is_valid else math.nan
    return values, unmatched


def _with_headroom(value: float, source: CountsFrom) -> int:
    # Rounded first, or 10 with 10% would be 11.000000000000002 and so 12.
    return min(limits.COUNT, math.ceil(round(value * (100 + source.headroom_percent) / 100, 6)))


def _verdict(invalid: list[str], unmatched: int, source: CountsFrom) -> Verdict:
    if invalid:
        why = f"the value for {listed(invalid)} is no number from 0 to maxCount, {source.max_count:,}"
        return Verdict(False, "BadValue", f"{why}; {_KEPT} for these demands")
    if unmatched:
        return Verdict(True, "UnmatchedSeries", f"{unmatched} series name no demand: see status.unmatchedSeries")
    return Verdict(True, "Measured")
