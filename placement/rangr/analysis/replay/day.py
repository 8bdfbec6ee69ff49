"""Plans each step twice: from the running plan, and from nothing."""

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
    running: dict[str, Plan] = {}
    for minute, problem in steps:
        for mode in MODES:
            before = running.get(mode)
            previous = before if mode == "stable" else None
            running[mode] = plan = make_plan(replace(request, problem=problem, previous=previous, with_bound=False))
            yield _sample(minute, mode, problem, before or plan, plan)


def _sample(minute: float, mode: str, problem: Problem, before: Plan, plan: Plan) -> Sample:
    changes, old, new = (
        count_changes(problem, before.assignments, plan.assignments),
        before.replicas(),
        plan.replicas(),
    )
    cpu = sum(oen.cpu for oen in problem.oens.values())
    return Sample(
        minute=minute,
        mode=mode,
        load_percent=round(100 * sum(each.cpu * each.count for each in problem.demands) / (cpu or 1), 1),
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
    """By mode. Profit, OENs and replicas are means over the steps; the rest are sums."""
    result = {}
    for mode in MODES:
        own = [sample for sample in samples if sample.mode == mode]
        result[mode] = {
            "meanProfit": round(sum(each.profit for each in own) / len(own), 2),
            "moved": sum(each.moved for each in own),
            "dropped": sum(each.dropped for each in own),
            "oenSwitches": sum(each.oen_switches for each in own),
            "replicaChanges": sum(each.replica_changes for each in own),
            "meanActiveOens": round(sum(each.active_oens for each in own) / len(own), 2),
            "meanUpfReplicas": round(sum(each.upf_replicas for each in own) / len(own), 2),
        }
    return result
