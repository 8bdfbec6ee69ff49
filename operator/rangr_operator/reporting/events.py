"""The Events that the operator records. Each marks a change, so at rest there are none."""

import logging
import time
from typing import NamedTuple

from rangr import units
from rangr.plans import Plan
from rangr.resources.kinds import API_VERSION
from rangr.resources.status import WorkloadFailure
from rangr.workloads.identity import Workload
from rangr_operator.control.snapshot import Stored
from rangr_operator.kube.api import EVENTS, MANAGER, Api, ApiError
from rangr_operator.reporting.conditions import Verdict, to_timestamp

log = logging.getLogger(__name__)


class Event(NamedTuple):
    type: str
    reason: str
    message: str


def plan_applied(plan: Plan) -> Event:
    message = f"Profit {units.format_money(plan.profit or 0)}, at most {plan.gap_percent:.2f}% below the best possible"
    if changes := plan.changes:
        message += f"; {changes.admitted} demands admitted, {changes.moved} moved, {changes.dropped} dropped"
    return Event("Normal", "PlanApplied", message)


def break_before_make(oen: str, demands: int) -> Event:
    message = f"{oen} is too full to start its new workloads beside the old: {demands} demands wait for their new place"
    return Event("Warning", "BreakBeforeMake", message)


def pods_replaced(workload: Workload) -> Event:
    message = f"{workload.oen} is too full for a second pod of {workload.name}: the old one stops before the new starts"
    return Event("Warning", "BreakBeforeMake", message)


def workload_failed(failure: WorkloadFailure) -> Event:
    message = f"{failure.workload}: {failure.reason}: {failure.message}; next try at {failure.retry_at}"
    return Event("Warning", "WorkloadFailed", message)


def not_ready(verdict: Verdict) -> Event:
    return Event("Warning", verdict.reason, verdict.message)


def record(api: Api, namespace: str, about: Stored, event: Event) -> None:
    """An Event that cannot be written is logged, and holds nothing up."""
    level = logging.INFO if event.type == "Normal" else logging.WARNING
    log.log(level, "%s: %s %s: %s: %s", namespace, about.kind.name, about.name, event.reason, event.message)
    now = to_timestamp(time.time())
    subject = {"apiVersion": API_VERSION, "kind": about.kind.name, "name": about.name, "uid": about.uid}
    body = {
        "metadata": {"generateName": about.name[:200].rstrip(".-") + "-"},
        "involvedObject": subject | {"namespace": namespace},
        "type": event.type,
        "reason": event.reason,
        "message": event.message[:1000],
        "source": {"component": MANAGER},
        "firstTimestamp": now,
        "lastTimestamp": now,
        "count": 1,
    }
    try:
        api.request("POST", EVENTS.path(namespace), body)
    except ApiError as error:
        log.debug("%s: Event not recorded: %s", namespace, error)
