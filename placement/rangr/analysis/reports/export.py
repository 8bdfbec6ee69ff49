"""Exports a plan's assignments as CSV rows."""

from collections.abc import Iterator

from rangr.base import units
from rangr.model.accounting import money
from rangr.model.plans import Plan
from rangr.model.problem import Problem

_HEADER = "batch,demand,count,outcome,anchor,path,reason,baseStation,app,revenue,offloadCost"


def assignment_rows(problem: Problem, plan: Plan) -> Iterator[tuple[object, ...]]:
    yield tuple(_HEADER.split(","))
    for entry in plan.assignments:
        demand = problem.demand_by_key[entry.batch, entry.demand]
        amounts = (money.revenue(demand, entry.outcome), money.offload_cost(demand, entry.outcome))
        path, station = " > ".join(entry.path or ()), demand.station.removeprefix("bs/")
        where = (entry.anchor, path, entry.reason, station, demand.app)
        earned = (units.from_money(entry.count * amount) for amount in amounts)
        yield entry.batch, entry.demand, entry.count, entry.outcome, *where, *earned
