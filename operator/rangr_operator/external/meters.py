"""A meter is the thread that measures one batch with countsFrom, so that a slow Prometheus holds up nothing else."""

import logging
import threading
import time
from collections.abc import Callable, Mapping

from rangr.base.json_models import Json
from rangr.model.resources.kinds import BATCH
from rangr_operator.external.endpoints import Caller, Endpoint, EndpointError, unknown_endpoint
from rangr_operator.reporting.metrics import Samples
from rangr_operator.state.snapshot import Snapshot
from rangr_operator.state.tally import BatchQuery, Counts, Measurement, Series, Tally

_LEAST_INTERVAL = 1
_LEAST_TIMEOUT, _MOST_TIMEOUT = 5, 30

log = logging.getLogger(__name__)


def run_query(caller: Caller, expression: str, seconds: float) -> list[Series]:
    reply = caller.call("GET", "/api/v1/query", seconds, query=expression, timeout=f"{seconds:g}")
    if reply.status != 200:
        raise ValueError(reply.error_text())
    try:
        kind, result = reply.body["data"]["resultType"], reply.body["data"]["result"]
        series = [_series_of(sample) for sample in result] if kind == "vector" else []
    except (LookupError, TypeError, ValueError, AttributeError):
        raise ValueError("the answer is not a vector of numbers as Prometheus gives one") from None
    if kind != "vector":
        raise ValueError(f"the query gives a {str(kind)[:20]}, and an instant vector is needed")
    return series


def _series_of(sample: Json) -> Series:
    return Series({str(name): str(value) for name, value in sample["metric"].items()}, float(sample["value"][1]))


class _Meter:
    def __init__(
        self, query: BatchQuery, counts: Counts, endpoints: Mapping[str, Endpoint], on_reading: Callable[[bool], None]
    ) -> None:
        """Calls `on_reading` after each query, with whether the measurement has changed."""
        self._query: BatchQuery | None = query
        self._endpoints = endpoints
        self._on_reading = on_reading
        self._changed = threading.Event()
        self._callers: dict[str, Caller] = {}
        self.tally = Tally(counts, time.monotonic())
        self.measurement: Measurement | None = None
        self.start = threading.Thread(target=self._run, name="measuring", daemon=True).start

    def follow(self, query: BatchQuery | None) -> None:
        """Measures with this query from now on. None ends the thread."""
        if query != self._query:
            self._query = query
            self._changed.set()

    def _run(self) -> None:
        while query := self._query:
            due = time.monotonic() + max(_LEAST_INTERVAL, query.source.interval)
            before, self.measurement = self.measurement, self._measure(query)
            self._on_reading(self.measurement != before)
            self._changed.wait(min(due - time.monotonic(), threading.TIMEOUT_MAX))
            self._changed.clear()
        for caller in self._callers.values():
            caller.close()

    def _measure(self, query: BatchQuery) -> Measurement:
        source, name = query.source, query.source.prometheus
        if name not in self._endpoints:
            why = unknown_endpoint("spec.countsFrom.prometheus", name, self._endpoints)
            return self.tally.keep("UnknownEndpoint", why, time.monotonic())
        caller = self._callers.setdefault(name, Caller(self._endpoints[name]))
        try:
            answer = run_query(caller, source.query, min(max(source.interval, _LEAST_TIMEOUT), _MOST_TIMEOUT))
            return self.tally.add(query, answer, time.monotonic())
        except EndpointError as error:
            return self.tally.keep("PrometheusUnreachable", error, time.monotonic())
        except ValueError as error:
            return self.tally.keep("QueryFailed", f"{name}: {error}", time.monotonic())
        except Exception as error:
            log.exception("Measuring failed and goes on")
            return self.tally.keep("InternalError", type(error).__name__, time.monotonic())


class Meters:
    """The meters of one network."""

    def __init__(
        self, endpoints: Mapping[str, Endpoint], on_change: Callable[[], None], export: Callable[[Samples], None]
    ) -> None:
        self._endpoints = endpoints
        self._on_change = on_change
        self._export = export
        self._lock = threading.Lock()
        self._meters: dict[tuple[str, str], _Meter] = {}
        """The meter of each batch, by the batch's name and uid."""

    def follow(self, snapshot: Snapshot | None) -> None:
        """Starts, updates and ends meters to match the snapshot. None ends all, and an invalid spec changes none."""
        if snapshot and snapshot.network and snapshot.faulty:
            return
        queries, counts = {}, {}
        if snapshot and snapshot.network:
            by_batch, counts = BatchQuery.by_batch(snapshot.resources), snapshot.resources.counts
            queries = {(name, snapshot.objects[BATCH, name].uid): query for name, query in by_batch.items()}
        with self._lock:
            earlier, self._meters = self._meters, {key: meter for key, meter in self._meters.items() if key in queries}
            for key, meter in earlier.items():
                meter.follow(queries.get(key))
            for key in queries.keys() - earlier.keys():
                self._meters[key] = _Meter(queries[key], counts.get(key[0], {}), self._endpoints, self._on_reading)
                self._meters[key].start()
            if earlier.keys() - queries.keys():
                self._export(self._samples())

    def measurements(self) -> dict[str, Measurement]:
        """Returns the latest measurement of each batch that has one."""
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
            "rangr_counts_stale": [(batch, not measurement.verdict.holds) for batch, _, measurement in read],
            "rangr_unmatched_series": [(batch, meter.tally.unmatched) for batch, meter, _ in read],
            "rangr_measured_sessions": [
                (batch, sessions) for batch, meter, _ in read if (sessions := meter.tally.sessions) is not None
            ],
        }
