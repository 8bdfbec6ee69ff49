"""The plan that a network is heading for, and when the room around it has changed enough to plan again.

Other pods come and go all the time. So a plan stands on the room that it was made for until it
stops fitting, or more room has been there for a while. Any other re-plan takes the room as it is.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rangr.base import backoff, units
from rangr.base.cache import Cache
from rangr.base.names import digest
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.capacity import Limit
from rangr.model.constraints import ClusterConstraints
from rangr.model.plans import Plan
from rangr.model.problem import Problem, build_problem
from rangr.model.workloads.identity import workloads_of
from rangr.solvers.exact.carried_bound import KnownBound
from rangr.solvers.planner import Request, is_large, with_bound, with_claims_of
from rangr.solvers.space.current_plan import count_changes
from rangr.verifier import find_violations
from rangr_operator.decide.capacity.cluster_capacity import is_of_a_node
from rangr_operator.decide.clock import Clock
from rangr_operator.state.observation import Observation
from rangr_operator.state.snapshot import Snapshot

_CLEAR_GAIN = 0.01  # of what an average OEN earns
_LOOSE = 0.001  # of the bound, beyond the gap that it had when it was new
_LONGEST_BACKOFF = 64  # graces
_FORGIVEN_AFTER = 90  # graces


@dataclass(frozen=True)
class TargetState:
    assumed: ClusterConstraints = field(default_factory=ClusterConstraints)
    generations: Mapping[str, int] | None = None
    """Of the specs that the problem was made from."""
    counts: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    problem: Problem | None = None
    target: Plan | None = None
    on_trial: bool = False
    """The problem differs from the target's only in having more room."""
    gained_at: float = -math.inf
    setbacks: int = 0
    """How often room that had been gained was soon lost again."""
    bound: KnownBound | None = None
    """On a large network it takes seconds, so it is carried from problem to problem and renewed in the background."""

    def for_specs(self, snapshot: Snapshot) -> "TargetState":
        counts = snapshot.resources.counts
        if (self.generations, self.counts) == (snapshot.generations, counts):
            return self
        return replace(self, generations=snapshot.generations, counts=counts, problem=None, on_trial=False)

    def carried_bound(self, problem: Problem) -> int | None:
        return self.bound.carried_to(problem) if self.bound and is_large(problem) else None

    @property
    def is_bound_loose(self) -> bool:
        if not (self.problem and self.target and self.bound and is_large(self.problem)):
            return False
        bound, profit = (units.to_money(each or 0) for each in (self.target.upper_bound, self.target.profit))
        return self.bound.problem is not self.problem and bound - profit - self.bound.gap > _LOOSE * bound


def update_target(
    target_state: TargetState, seen: Observation, actual: ClusterConstraints, clock: Clock, cache: Cache
) -> tuple[TargetState, Request]:
    """The request is for the present inputs. If the course's target was not made for it, it has to be solved."""
    snapshot, target_state = seen.snapshot, _with_new_bound(_with_results(target_state, seen), seen.bound)
    problem, target = target_state.problem, target_state.target
    if problem and target and _request(problem, snapshot).made(target):
        target_state = _after_changes(target_state, problem, target, actual, snapshot.namespace, clock)
    elif target is None and (recalled := _recalled(target_state, actual, snapshot, cache)):
        target_state = replace(target_state, assumed=recalled.constraints, problem=recalled)
    else:
        target_state = replace(target_state, assumed=actual)
    problem = target_state.problem
    if problem is None or problem.constraints != target_state.assumed:
        problem = build_problem(snapshot.resources, target_state.assumed, cache)
    request = _request(problem, snapshot)
    if (
        not (target_state.target and request.made(target_state.target))
        and target_state.carried_bound(problem) is not None
    ):
        request = replace(request, with_bound=False)
    return replace(target_state, problem=problem), request


def _request(problem: Problem, snapshot: Snapshot) -> Request:
    return Request.of(problem, snapshot.resources.network, snapshot.published_plan)


def _recalled(
    target_state: TargetState, actual: ClusterConstraints, snapshot: Snapshot, cache: Cache
) -> Problem | None:
    """After a restart, the running plan may stand on other room than there is now."""
    assumed = replace(actual, limits=(*_firm(actual).limits, *filter(_is_elastic, target_state.assumed.limits)))
    if assumed == actual or snapshot.published_plan.input_hash is None:
        return None
    problem = build_problem(snapshot.resources, assumed, cache)
    return problem if _request(problem, snapshot).made(snapshot.published_plan) else None


def _with_results(target_state: TargetState, seen: Observation) -> TargetState:
    problem, target, solved = target_state.problem, target_state.target, seen.solved
    if solved is None:
        return replace(
            target_state,
            target=seen.refined[1] if seen.refined and seen.refined[0] is target else target,
            on_trial=False,
        )
    if problem and (carried := target_state.carried_bound(problem)) is not None:
        solved = with_bound(solved, carried)
    elif problem and solved.upper_bound is not None:
        bound, profit = units.to_money(solved.upper_bound), units.to_money(solved.profit or 0)
        target_state = replace(target_state, bound=KnownBound(problem, bound, bound - profit))
    if target_state.on_trial and problem and target and _gains_little(problem, target, solved):
        claims = solved.model_copy(update={"proven_optimal": None})
        solved = with_claims_of(target, claims).model_copy(update={"solve_seconds": 0})
    return replace(target_state, target=solved, on_trial=False)


def _with_new_bound(target_state: TargetState, new: KnownBound | None) -> TargetState:
    problem, target = target_state.problem, target_state.target
    if (
        new is None
        or new is target_state.bound
        or not (problem and target)
        or (bound := new.carried_to(problem)) is None
    ):
        return target_state
    is_tighter = bound < units.to_money(target.upper_bound or 0)
    return replace(target_state, bound=new, target=with_bound(target, bound) if is_tighter else target)


def _gains_little(problem: Problem, old: Plan, new: Plan) -> bool:
    """Whether the new plan would stir demands for less than a clear gain."""
    gain, oens = (new.profit or 0) - (old.profit or 0), max(1, len(old.replicas()))
    stirs = any(number for _, number in count_changes(problem, old.assignments, new.assignments))
    unbounded = old.model_copy(update={"upper_bound": None})
    return stirs and gain <= _CLEAR_GAIN * abs(old.profit or 0) / oens and not find_violations(problem, unbounded)


def _after_changes(
    target_state: TargetState, problem: Problem, target: Plan, actual: ClusterConstraints, namespace: str, clock: Clock
) -> TargetState:
    assumed, grace = target_state.assumed, clock.settings.node_grace
    if _firm(assumed) != _firm(actual):
        return replace(target_state, assumed=actual)
    if assumed.limits == actual.limits:
        return target_state
    is_recent = clock.now < target_state.gained_at + _FORGIVEN_AFTER * grace
    setbacks = target_state.setbacks if is_recent else 0
    if excess := RemainingCapacity(actual.footprints, actual.limits, workloads_of(problem, target.nodes)).excess():
        if clock.any_has_lasted((("overfull", each.limit.key) for each in excess), clock.moment):
            return replace(target_state, assumed=actual, setbacks=setbacks + is_recent)
        return target_state
    # Two networks on one Node must not both reach for the same room at the same moment.
    jitter = 1 + int(digest(namespace, 2), 16) / 512
    patience = backoff.delay(grace, setbacks, _LONGEST_BACKOFF * grace) * jitter
    now = {limit.key: limit.amount for limit in actual.limits}
    larger = [limit.key for limit in assumed.limits if now.get(limit.key, math.inf) > limit.amount]
    if clock.any_has_lasted((("larger", key) for key in larger), patience):
        return replace(target_state, assumed=actual, on_trial=True, gained_at=clock.now, setbacks=setbacks)
    return target_state


def _is_elastic(limit: Limit) -> bool:
    """Whether it follows what other pods take."""
    return is_of_a_node(limit) or (limit.source == "Quota" and not limit.learned)


def _firm(constraints: ClusterConstraints) -> ClusterConstraints:
    return replace(constraints, limits=tuple(limit for limit in constraints.limits if not _is_elastic(limit)))


def kept_limits(target_state: TargetState, actual: ClusterConstraints) -> list[Limit]:
    """Those that the problem does not know in their present size, and that the target keeps to all the same."""
    if target_state.problem is None or target_state.target is None or target_state.assumed.limits == actual.limits:
        return []
    room = RemainingCapacity(
        actual.footprints, actual.limits, workloads_of(target_state.problem, target_state.target.nodes)
    )
    return [limit for limit, used in room.use() if used <= limit.amount]
