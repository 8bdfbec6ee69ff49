"""The Events that the operator records. Each marks a change, so at rest there are none."""

from typing import NamedTuple

from rangr.base import units
from rangr.model.plans import Plan
from rangr.model.resources.status import WorkloadFailure
from rangr.model.workloads.identity import Workload
from rangr_operator.reporting.conditions import Verdict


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
    message = f"{workload.oen} has no room for a second pod of {workload.name}: the old one stops before the new starts"
    return Event("Warning", "BreakBeforeMake", message)


def workload_failed(failure: WorkloadFailure) -> Event:
    then = f"next try at {failure.retry_at}" if failure.retry_at else "its old pods go on serving"
    return Event("Warning", "WorkloadFailed", f"{failure.workload}: {failure.reason}: {failure.message}; {then}")


def spec_warning(warning: str) -> Event:
    return Event("Warning", "DoubtfulSpec", warning)


def not_ready(verdict: Verdict) -> Event:
    return Event("Warning", verdict.reason, verdict.message)


def other_writer(writer: str, kind: str, name: str) -> Event:
    advice = "RanGr sets its own fields back, so have that leave it alone"
    return Event("Warning", "OtherWriter", f"{writer} has written the spec of {kind} {name}; {advice}")


def pods_left_behind(names: list[str]) -> Event:
    message = f"pods with RanGr's labels belong to none of its Deployments, and take room: {' '.join(names)}"
    return Event("Warning", "PodLeftBehind", message)


def adopted(kind: str, name: str) -> Event:
    return Event("Normal", "Adopted", f"{kind} {name} was made by RanGr and had lost its owner")
