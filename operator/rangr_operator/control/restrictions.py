"""What the cluster rules out, in the form that the planner takes."""

from collections.abc import Mapping

from rangr.problem import Restriction
from rangr.resources.status import WorkloadFailure
from rangr_operator.control.nodes import NodeVerdict


def restrictions_of(
    verdicts: Mapping[str, NodeVerdict], failures: Mapping[str, list[WorkloadFailure]]
) -> dict[str, Restriction]:
    restrictions = {}
    for name, verdict in verdicts.items():
        barred = [failure for failure in failures.get(name, ()) if failure.retry_at]
        restrictions[name] = Restriction(
            unavailable=not verdict.usable,
            cpu=verdict.cpu_limit,
            max_replicas=next((failure.available_replicas for failure in barred if not failure.app), None),
            barred_apps=tuple(failure.app for failure in barred if failure.app),
        )
    return restrictions
