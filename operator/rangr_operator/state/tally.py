"""From the series of a query to the counts of one batch's demands: matched, with headroom, and held down."""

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

Labels = Mapping[str, str]
_Key = tuple[str, ...]

_UNMATCHED_SHOWN = 10
_KEPT = "the last counts stay"


class Series(NamedTuple):
    labels: Labels
    value: float

    def __str__(self) -> str:
        return printable("{" + ", ".join(f'{name}="{value}"' for name, value in sorted(self.labels.items())) + "}")[
            :200
        ]


class Measurement(NamedTuple):
    counts: Mapping[str, int]
    verdict: Verdict
    unmatched: tuple[str, ...] = ()
    """The first few series that name no demand."""


@dataclass(frozen=True)
class Question:
    """What is to be measured of one batch."""

    source: CountsFrom
    demands: Table[DemandSpec]
    steering: Steering | None
    most_money: int
    """Its share of what the solvers can add up."""

    @classmethod
    def of_each(cls, resources: Resources) -> dict[str, "Question"]:
        measured = {name: (spec.counts_from, spec) for name, spec in resources.batches.items() if spec.counts_from}
        share = limits.NETWORK_MONEY * units.MONEY_SCALE // (2 * len(measured) or 1)
        steering = Steering.of(resources) if measured else None
        return {name: cls(source, spec.demands, steering, share) for name, (source, spec) in measured.items()}

    def keys_of(self, demand: DemandSpec) -> Iterator[_Key]:
        yield "demand", demand.name
        yield "station", demand.base_station, demand.app
        if self.steering and (steering_key := self.steering.steering_key(f"bs/{demand.base_station}", demand.app)):
            yield "pair", str(steering_key.tac), steering_key.dnn


def _key_of(labels: Labels) -> _Key:
    if "demand" in labels:
        return "demand", labels["demand"]
    if "baseStation" in labels and "app" in labels:
        return "station", labels["baseStation"], labels["app"]
    return "pair", labels.get("tac", ""), labels.get("dnn", "").lower()


class Tally:
    def __init__(self, counts: Mapping[str, int], now: float) -> None:
        """`counts` are those in use. Nobody knows when they were measured, so their hold-down starts now."""
        self._peaks = {name: deque([(now, count)]) for name, count in counts.items()}
        """By demand, each value that is higher than all after it, and its time."""
        self.sessions: float | None = None
        self.unmatched = 0

    def _counts(self) -> dict[str, int]:
        return {name: peaks[0][1] for name, peaks in self._peaks.items()}

    def keep(self, reason: str, why: object, now: float) -> Measurement:
        """What was not seen meanwhile may have been as high, so the hold-down starts anew."""
        self._peaks = {name: deque([(now, count)]) for name, count in self._counts().items()}
        self.sessions, self.unmatched = None, 0
        return Measurement(self._counts(), Verdict(False, reason, f"{why}; {_KEPT}"))

    def add(self, question: Question, answer: list[Series], now: float) -> Measurement:
        if not answer:
            return self.keep("NoData", "the query gave no series", now)
        values, unmatched = _by_demand(question, answer)
        shown = tuple(sorted(map(str, unmatched))[:_UNMATCHED_SHOWN])
        source, before = question.source, self._counts()
        absurd = sorted(name for name, value in values.items() if not value <= source.max_count)
        counts = {name: _with_headroom(value, source) for name, value in values.items() if name not in absurd}
        money = sum(counts.get(each.name, 0) * largest_amount(each) for each in question.demands)
        if not values:
            measurement = self.keep("NoMatch", "no series names a demand of the batch", now)
        elif money > question.most_money:
            measurement = self.keep("BadValue", "the values times the utilities are more than a plan can hold", now)
        else:
            self._note(question, counts | {name: before.get(name, 0) for name in absurd}, now)
            self.sessions = sum(value for name, value in values.items() if name not in absurd)
            measurement = Measurement(self._counts(), _verdict(absurd, len(unmatched), source))
        self.unmatched = len(unmatched)
        return measurement._replace(unmatched=shown)

    def _note(self, question: Question, counts: Mapping[str, int], now: float) -> None:
        self._peaks = {each.name: self._peaks.get(each.name, deque()) for each in question.demands}
        for name, peaks in self._peaks.items():
            count = counts.get(name, 0)
            while peaks and peaks[-1][1] <= count:
                peaks.pop()
            while peaks and peaks[0][0] <= now - question.source.hold_down:
                peaks.popleft()
            peaks.append((now, count))


def _by_demand(question: Question, answer: list[Series]) -> tuple[dict[str, float], list[Series]]:
    """A series that names several demands is shared out by their own counts. Several for one demand add up."""
    named = defaultdict(list)
    for demand in question.demands:
        for key in question.keys_of(demand):
            named[key].append(demand)
    values: defaultdict[str, float] = defaultdict(float)
    weights = Counter({key: sum(each.count for each in demands) for key, demands in named.items()})
    unmatched = []
    for series in answer:
        if (key := _key_of(series.labels)) not in named:
            unmatched.append(series)
        for demand in named.get(key, ()):
            is_sound = 0 <= series.value <= question.source.max_count
            values[demand.name] += series.value * demand.count / weights[key] if is_sound else math.nan
    return values, unmatched


def _with_headroom(value: float, source: CountsFrom) -> int:
    # Rounded first, or 10 with 10% would be 11.000000000000002 and so 12.
    return min(limits.COUNT, math.ceil(round(value * (100 + source.headroom_percent) / 100, 6)))


def _verdict(absurd: list[str], unmatched: int, source: CountsFrom) -> Verdict:
    if absurd:
        why = f"the value for {listed(absurd)} is no number from 0 to maxCount, {source.max_count:,}"
        return Verdict(False, "BadValue", f"{why}; {_KEPT} for these demands")
    if unmatched:
        return Verdict(True, "UnmatchedSeries", f"{unmatched} series name no demand: see status.unmatchedSeries")
    return Verdict(True, "Measured")
