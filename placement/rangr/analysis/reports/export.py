"""A plan's assignments as CSV."""

from collections.abc import Iterator

from rangr.base import units
from rangr.model.plans import Plan
from rangr.model.problem import Problem

_HEADER = (
    "batch",
    "demand",
    "count",
    "outcome",
    "anchor",
    "path",
    "reason",
    "baseStation",
    "app",
    "revenue",
    "offloadCost",
)


def assignment_rows(problem: Problem, plan: Plan) -> Iterator[tuple[object, ...]]:
    yield _HEADER
    for entry in plan.assignments:
        demand = problem.demand_by_key[entry.batch, entry.demand]
        revenue = demand.utility * entry.count if entry.anchor else 0
        cost = (demand.offload_cost or 0) * entry.count if entry.outcome == "Offloaded" else 0
        where = (
            entry.anchor,
            " > ".join(entry.path or ()),
            entry.reason,
            demand.station.removeprefix("bs/"),
            demand.app,
        )
        yield (
            entry.batch,
            entry.demand,
            entry.count,
            entry.outcome,
            *where,
            units.from_money(revenue),
            units.from_money(cost),
        )
