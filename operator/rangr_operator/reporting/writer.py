"""Writes statuses, skipping every write that would change nothing."""

from collections.abc import Iterable
from typing import NamedTuple

from rangr.resources.fields import Json
from rangr_operator.control.snapshot import Stored
from rangr_operator.kube.api import MANAGER, METADATA_ONLY, Api, ApiError, Resource, in_parallel
from rangr_operator.reporting import events
from rangr_operator.reporting.conditions import READY, Verdict, condition, with_conditions

# Ready is false for these in the ordinary course of things.
_ROUTINE = ("Planning", "Applying", "Paused", "NoEdgeNetwork", "WorkloadFailed", "Unschedulable")


class Report(NamedTuple):
    about: Stored
    fields: Json | None
    """None leaves all but the conditions as they are."""
    verdicts: dict[str, Verdict]


class StatusWriter:
    def __init__(self, api: Api, namespace: str) -> None:
        self._api = api
        self._namespace = namespace

    def write(self, reports: Iterable[Report]) -> None:
        changed = [(report, status) for report in reports if (status := _status(report)) != report.about.status]
        in_parallel(lambda each: self._write(*each), changed)

    def _write(self, report: Report, status: Json) -> None:
        about, before = report.about, condition(report.about.status, READY)
        patch = [
            {"op": "test", "path": "/metadata/uid", "value": about.uid},
            {"op": "add", "path": "/status", "value": status},
        ]
        path = Resource.of(about.kind).path(self._namespace, about.name, f"status?fieldManager={MANAGER}")
        try:
            metadata = self._api.request("PATCH", path, patch, "application/json-patch+json", METADATA_ONLY)["metadata"]
        except ApiError as error:
            if error.status == 404:
                return  # its deletion starts the next pass
            raise
        # If the spec changed meanwhile, this version must not pass for one that has been read.
        about.set_status(status, metadata["resourceVersion"] if metadata["generation"] == about.generation else "")
        ready = report.verdicts.get(READY)
        if ready and not ready.holds and ready.reason not in (*_ROUTINE, before.get("reason")):
            events.record(self._api, self._namespace, about, events.not_ready(ready))


def _status(report: Report) -> Json:
    about = report.about
    fields = about.status if report.fields is None else report.fields | {"observedGeneration": about.generation}
    return with_conditions(fields, about.status, about.generation, report.verdicts)
