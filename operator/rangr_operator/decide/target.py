"""Keeps the plan that a network is heading for, and decides when the room has changed enough to plan again.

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
from rangr_operator.decide.capacity.cluster_capacity import is_node_limit
from rangr_operator.decide.clock import Clock
from rangr_operator.state.observation import Observation
from rangr_operator.state.snapshot import Snapshot

_CLEAR_GAIN = 0.01  # of what an average OEN earns
_LOOSE = 0.001  # of the bound, beyond the gap that it had when it was new
_LONGEST_BACKOFF = 64  # in graces
_RECENT_GAIN = 90  # in graces


@dataclass(frozen=True)
class TargetState:
    """The target state is the plan that the network is heading for, and the constraints that it was made for."""

    assumed: ClusterConstraints = field(default_factory=ClusterConstraints)
    generations: Mapping[str, int] | None = None
    """The generations of the specs that the problem was made from."""
    counts: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    problem: Problem | None = None
    target: Plan | None = None
    on_trial: bool = False
    """Whether the problem differs from the target's only in having more room."""
    gained_at: float = -math.inf
    setbacks: int = 0
    """How often room that had been gained was soon lost again."""
    bound: KnownBound | None = None
    """The last upper bound. A large network's takes seconds, so it is carried over and renewed in the background."""

    def for_specs(self, snapshot: Snapshot) -> "TargetState":
        """Returns the state without its problem if a spec or a count has changed."""
        counts = snapshot.resources.counts
        if (self.generations, self.counts) == (snapshot.generations, counts):
            return self
        return replace(self, generations=snapshot.generations, counts=counts, problem=None, on_trial=False)

    def carried_bound(self, problem: Problem) -> int | None:
        return self.bound.carried_to(problem) if self.bound and is_large(problem) else None

    @property
    def is_bound_loose(self) -> bool:
        """Whether the gap has grown enough, under a bound that was carried over, to work out a new one."""
        if not (self.problem and self.target and self.bound and is_large(self.problem)):
            return False
        bound, profit = units.to_money(self.target.upper_bound or 0), units.to_money(self.target.profit or 0)
        return self.bound.problem is not self.problem and bound - profit - self.bound.gap > _LOOSE * bound


def update_target(
    target_state: TargetState, observation: Observation, actual: ClusterConstraints, clock: Clock, cache: Cache
) -> tuple[TargetState, Request]:
    """Returns the new state and the request for the present inputs, to be solved unless it made the target."""
    snapshot = observation.snapshot
    target_state = _with_new_bound(_with_results(target_state, observation), observation.bound)
    problem, target = target_state.problem, target_state.target
    if problem and target and _request(problem, snapshot).is_input_of(target):
        target_state = _with_room_changes(target_state, problem, target, actual, snapshot.namespace, clock)
    elif target is None and (from_statuses := _recalled_problem(target_state.assumed, actual, snapshot, cache)):
        target_state = replace(target_state, assumed=from_statuses.constraints, problem=from_statuses)
    else:
        target_state = replace(target_state, assumed=actual)
    problem = target_state.problem
    if problem is None or problem.constraints != target_state.assumed:
        problem = build_problem(snapshot.resources, target_state.assumed, cache)
    request = _request(problem, snapshot)
    if not (target and request.is_input_of(target)) and target_state.carried_bound(problem) is not None:
        request = replace(request, with_bound=False)
    return replace(target_state, problem=problem), request


def _request(problem: Problem, snapshot: Snapshot) -> Request:
    return Request.of(problem, snapshot.resources.network, snapshot.published_plan)


def _recalled_problem(
    published: ClusterConstraints, actual: ClusterConstraints, snapshot: Snapshot, cache: Cache
) -> Problem | None:
    """Returns the problem of the running plan if, after a restart, it differs from the present one only in room."""
    assumed = replace(actual, limits=(*_without_elastic(actual).limits, *filter(_is_elastic, published.limits)))
    if assumed == actual or snapshot.published_plan.input_hash is None:
        return None
    problem = build_problem(snapshot.resources, assumed, cache)
    return problem if _request(problem, snapshot).is_input_of(snapshot.published_plan) else None


def _with_results(target_state: TargetState, observation: Observation) -> TargetState:
    """Takes a solved or refined plan as the target. After a trial of more room, the old one stays if little is won."""
    problem, target, solved = target_state.problem, target_state.target, observation.solved
    if solved is None:
        if observation.refined and observation.refined[0] is target:
            target = observation.refined[1]
        return replace(target_state, target=target, on_trial=False)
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
    """Takes in a bound that was worked out in the background, if it can be carried to the present problem."""
    problem, target = target_state.problem, target_state.target
    is_new = new is not target_state.bound
    if not (new and is_new and problem and target) or (bound := new.carried_to(problem)) is None:
        return target_state
    is_tighter = bound < units.to_money(target.upper_bound or 0)
    return replace(target_state, bound=new, target=with_bound(target, bound) if is_tighter else target)


def _gains_little(problem: Problem, old: Plan, new: Plan) -> bool:
    """Whether the new plan would change demands for less than a clear gain, while the old one is still feasible."""
    gain, oens = (new.profit or 0) - (old.profit or 0), max(1, len(old.replicas()))
    has_changes = any(number for _, number in count_changes(problem, old.assignments, new.assignments))
    unbounded = old.model_copy(update={"upper_bound": None})
    return has_changes and gain <= _CLEAR_GAIN * abs(old.profit or 0) / oens and not find_violations(problem, unbounded)


def _with_room_changes(
    target_state: TargetState, problem: Problem, target: Plan, actual: ClusterConstraints, namespace: str, clock: Clock
) -> TargetState:
    """Decides whether to assume the actual constraints in place of the target's, which leads to a re-plan."""
    assumed, grace = target_state.assumed, clock.settings.node_grace
    if _without_elastic(assumed) != _without_elastic(actual):
        return replace(target_state, assumed=actual)
    if assumed.limits == actual.limits:
        return target_state
    is_recent = clock.now < target_state.gained_at + _RECENT_GAIN * grace
    setbacks = target_state.setbacks if is_recent else 0
    if excess := RemainingCapacity(actual.footprints, actual.limits, workloads_of(problem, target.nodes)).excess():
        if clock.any_has_lasted((("overfull", shortfall.limit.key) for shortfall in excess), clock.settle_time):
            return replace(target_state, assumed=actual, setbacks=setbacks + 1 if is_recent else 0)
        return target_state
    # Two networks on one Node must not both reach for the same room at the same moment.
    jitter = 1 + int(digest(namespace, 2), 16) / 512  # from 1 to 1.5
    delay = backoff.delay(grace, setbacks, _LONGEST_BACKOFF * grace) * jitter
    amounts = {limit.key: limit.amount for limit in actual.limits}
    larger = [limit.key for limit in assumed.limits if amounts.get(limit.key, math.inf) > limit.amount]
    if clock.any_has_lasted((("larger", key) for key in larger), delay):
        return replace(target_state, assumed=actual, on_trial=True, gained_at=clock.now, setbacks=setbacks)
    return target_state


def _is_elastic(limit: Limit) -> bool:
    """Whether the limit follows what other pods take."""
    return is_node_limit(limit) or (limit.source == "Quota" and not limit.learned)


def _without_elastic(constraints: ClusterConstraints) -> ClusterConstraints:
    return replace(constraints, limits=tuple(limit for limit in constraints.limits if not _is_elastic(limit)))


def kept_limits(target_state: TargetState, actual: ClusterConstraints) -> list[Limit]:
    """Returns the actual limits that the target keeps to, if its problem assumes others."""
    problem, target = target_state.problem, target_state.target
    if problem is None or target is None or target_state.assumed.limits == actual.limits:
        return []
    room = RemainingCapacity(actual.footprints, actual.limits, workloads_of(problem, target.nodes))
    return [limit for limit, used in room.use() if used <= limit.amount]
