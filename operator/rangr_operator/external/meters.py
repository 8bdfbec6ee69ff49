"""A thread for each batch with countsFrom, so that a slow Prometheus holds up nothing else."""

import logging
import threading
import time
from collections.abc import Callable, Mapping

from rangr.model.resources.kinds import BATCH
from rangr_operator.external.endpoints import Caller, Endpoint, EndpointError, unknown_endpoint
from rangr_operator.reporting.metrics import Samples
from rangr_operator.state.snapshot import Snapshot
from rangr_operator.state.tally import Measurement, Question, Series, Tally

_LEAST_INTERVAL = 1
_TIMEOUTS = (5, 30)  # the interval, but within these

log = logging.getLogger(__name__)


def query(caller: Caller, expression: str, seconds: float) -> list[Series]:
    reply = caller.call("GET", "/api/v1/query", seconds, query=expression, timeout=f"{seconds:g}")
    if reply.status != 200:
        raise ValueError(reply.complaint())
    try:
        kind, result = reply.body["data"]["resultType"], reply.body["data"]["result"]
        series = [
            Series({str(name): str(value) for name, value in each["metric"].items()}, float(each["value"][1]))
            for each in (result if kind == "vector" else ())
        ]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise ValueError("the answer is not a vector of numbers as Prometheus gives one") from None
    if kind != "vector":
        raise ValueError(f"the query gives a {str(kind)[:20]}, and an instant vector is needed")
    return series


class _Meter:
    def __init__(
        self,
        question: Question,
        counts: Mapping[str, int],
        endpoints: Mapping[str, Endpoint],
        on_reading: Callable[[bool], None],
    ) -> None:
        """`on_reading` is told whether the measurement has changed."""
        self._question: Question | None = question
        self._endpoints = endpoints
        self._on_reading = on_reading
        self._changed = threading.Event()
        self._callers: dict[str, Caller] = {}
        self.tally = Tally(counts, time.monotonic())
        self.measurement: Measurement | None = None
        self.start = threading.Thread(target=self._run, name="measuring", daemon=True).start

    def follow(self, question: Question | None) -> None:
        """None ends it."""
        if question != self._question:
            self._question = question
            self._changed.set()

    def _run(self) -> None:
        while question := self._question:
            due = time.monotonic() + max(_LEAST_INTERVAL, question.source.interval)
            before, self.measurement = self.measurement, self._measure(question)
            self._on_reading(self.measurement != before)
            self._changed.wait(min(due - time.monotonic(), threading.TIMEOUT_MAX))
            self._changed.clear()
        for caller in self._callers.values():
            caller.close()

    def _measure(self, question: Question) -> Measurement:
        source, name = question.source, question.source.prometheus
        if name not in self._endpoints:
            why = unknown_endpoint("spec.countsFrom.prometheus", name, self._endpoints)
            return self.tally.keep("UnknownEndpoint", why, time.monotonic())
        caller = self._callers.setdefault(name, Caller(self._endpoints[name]))
        try:
            answer = query(caller, source.query, sorted((*_TIMEOUTS, source.interval))[1])
            return self.tally.add(question, answer, time.monotonic())
        except EndpointError as error:
            return self.tally.keep("PrometheusUnreachable", error, time.monotonic())
        except ValueError as error:
            return self.tally.keep("QueryFailed", f"{name}: {error}", time.monotonic())
        except Exception as error:
            log.exception("Measuring failed and goes on")
            return self.tally.keep("InternalError", type(error).__name__, time.monotonic())


class Meters:
    """Of one network."""

    def __init__(
        self, endpoints: Mapping[str, Endpoint], on_change: Callable[[], None], export: Callable[[Samples], None]
    ) -> None:
        self._endpoints = endpoints
        self._on_change = on_change
        self._export = export
        self._lock = threading.Lock()
        self._meters: dict[tuple[str, str], _Meter] = {}
        """By the batch's name and uid."""

    def follow(self, snapshot: Snapshot | None) -> None:
        """None ends them all. While a spec is invalid they go on as they are."""
        if snapshot and snapshot.network and snapshot.faulty:
            return
        questions, counts = {}, snapshot.resources.counts if snapshot else {}
        if snapshot and snapshot.network:
            of_batches = Question.of_each(snapshot.resources).items()
            questions = {(name, snapshot.objects[BATCH, name].uid): question for name, question in of_batches}
        with self._lock:
            earlier, self._meters = self._meters, {key: each for key, each in self._meters.items() if key in questions}
            for key, meter in earlier.items():
                meter.follow(questions.get(key))
            for key in questions.keys() - earlier.keys():
                self._meters[key] = _Meter(questions[key], counts.get(key[0], {}), self._endpoints, self._on_reading)
                self._meters[key].start()
            if earlier.keys() - questions.keys():
                self._export(self._samples())

    def measurements(self) -> dict[str, Measurement]:
        """By batch, of those that have been measured."""
        with self._lock:
            return {name: meter.measurement for (name, _), meter in self._meters.items() if meter.measurement}

    def _on_reading(self, has_changed: bool) -> None:
        with self._lock:
            if self._meters:
                self._export(self._samples())
        if has_changed:
            self._on_change()

    def _samples(self) -> Samples:
        read = [((name,), meter, meter.measurement) for (name, _), meter in self._meters.items() if meter.measurement]
        return {
            "rangr_counts_stale": [(batch, not each.verdict.holds) for batch, _, each in read],
            "rangr_unmatched_series": [(batch, meter.tally.unmatched) for batch, meter, _ in read],
            "rangr_measured_sessions": [
                (batch, sessions) for batch, meter, _ in read if (sessions := meter.tally.sessions) is not None
            ],
        }
