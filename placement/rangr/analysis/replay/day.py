"""Plans each step of a day twice: from the current plan, and from scratch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from rangr.base.json_models import Json
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.solvers.planner import Request, make_plan
from rangr.solvers.space.current_plan import count_changes

MODES = ("stable", "scratch")


@dataclass(frozen=True)
class Sample:
    """The figures of one step in one mode. Its fields are the columns of replay.csv."""

    minute: float
    mode: str
    load_percent: float
    profit: float
    moved: int
    dropped: int
    admitted: int
    active_oens: int
    upf_replicas: int
    oen_switches: int
    replica_changes: int


def replay(request: Request, steps: Iterable[tuple[float, Problem]]) -> Iterator[Sample]:
    current: dict[str, Plan] = {}
    for minute, problem in steps:
        for mode in MODES:
            before = current.get(mode)
            previous = before if mode == "stable" else None
            current[mode] = plan = make_plan(replace(request, problem=problem, previous=previous, with_bound=False))
            yield _sample(minute, mode, problem, before or plan, plan)


def _sample(minute: float, mode: str, problem: Problem, before: Plan, plan: Plan) -> Sample:
    changes = count_changes(problem, before.assignments, plan.assignments)
    old, new = before.replicas(), plan.replicas()
    cpu = sum(oen.cpu for oen in problem.oens.values())
    return Sample(
        minute=minute,
        mode=mode,
        load_percent=round(100 * sum(demand.cpu * demand.count for demand in problem.demands) / (cpu or 1), 1),
        profit=plan.profit or 0,
        moved=changes.moved,
        dropped=changes.dropped,
        admitted=changes.admitted,
        active_oens=len(new),
        upf_replicas=sum(new.values()),
        oen_switches=len(old.keys() ^ new.keys()),
        replica_changes=sum(abs(old.get(name, 0) - new.get(name, 0)) for name in problem.oens),
    )


def totals(samples: Sequence[Sample]) -> dict[str, Json]:
    """Returns the totals by mode. Profit, OENs and replicas are means over the steps; the rest are sums."""
    result = {}
    for mode in MODES:
        steps = [sample for sample in samples if sample.mode == mode]
        result[mode] = {
            "meanProfit": round(sum(step.profit for step in steps) / len(steps), 2),
            "moved": sum(step.moved for step in steps),
            "dropped": sum(step.dropped for step in steps),
            "oenSwitches": sum(step.oen_switches for step in steps),
            "replicaChanges": sum(step.replica_changes for step in steps),
            "meanActiveOens": round(sum(step.active_oens for step in steps) / len(steps), 2),
            "meanUpfReplicas": round(sum(step.upf_replicas for step in steps) / len(steps), 2),
        }
    return result
