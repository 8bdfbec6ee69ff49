"""What the cluster rules out, in the form that the planner takes."""

from collections.abc import Mapping

from rangr import units
from rangr.problem import Restriction
from rangr.resources.status import WorkloadFailure
from rangr_operator.control.nodes import NodeVerdict


def restrictions_of(
    verdicts: Mapping[str, NodeVerdict], failures: Mapping[str, list[WorkloadFailure]]
) -> dict[str, Restriction]:
    restrictions = {}
    for name, verdict in verdicts.items():
        waiting = [failure for failure in failures.get(name, ()) if failure.retry_at]
        barred = [failure for failure in waiting if not failure.cpu_limit]
        limits = [units.parse_quantity(failure.cpu_limit, 1000) for failure in waiting if failure.cpu_limit]
        restrictions[name] = Restriction(
            unavailable=not verdict.usable,
            cpu=min((limit for limit in (verdict.cpu_limit, *limits) if limit is not None), default=None),
            max_replicas=next((failure.available_replicas for failure in barred if not failure.app), None),
            barred_apps=tuple(failure.app for failure in barred if failure.app),
        )
    return restrictions
