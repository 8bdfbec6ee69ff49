"""A proven upper bound on the profit: the Lagrangian dual, tightened by branching where that is cheap."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from operator import mul

from rangr.base.progress import report
from rangr.core.data.reach import Reach
from rangr.core.data.routes import Routes
from rangr.core.lagrangian.access_links import AccessLinks
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.lagrangian.subgradient import SubgradientDescent
from rangr.model.problem import Problem
from rangr.solvers.exact.proof import try_to_beat
from rangr.solvers.space.multipliers import Fixing, descend_without_links, resume_descent
from rangr.solvers.space.search_space import USUAL_PATHS, SearchSpace

# Work is counted in options evaluated, so the bound is the same on every machine.
_ROOT_WORK = 12_000_000
_ROOT_WORK_IF_LINKS_FILL = 60_000_000  # their multipliers and those of their demands settle slowly
_FEWEST_STEPS, _MOST_STEPS = 60, 1500
_BRANCH_WORK = 6_000_000
_BRANCH_STEPS = 60
_MOST_BRANCHES = 150
_ROUTING_ROUNDS = 3
_LARGE, _CLOSE = 500_000, 1.01  # a large problem's bound is not tightened if it is this close to the profit


@dataclass(order=True)
class _Branch:
    """A node of the branching tree. Its bound is negated, so the least branch is the one with the highest bound."""

    negated_bound: float
    fixings: tuple[Fixing, ...]
    multipliers: Multipliers = field(compare=False)
    undecided: tuple[int, int] | None = field(compare=False)
    reach: Reach = field(compare=False)
    whole_demands: bool = field(compare=False)

    def descended(self, steps: int, *more: Fixing) -> "_Branch":
        fixings = (*self.fixings, *more)
        return _branch_of(resume_descent(self.reach, self.multipliers, steps, fixings, self.whole_demands), fixings)


def upper_bound(problem: Problem, reached: int = 0) -> int:
    """Returns a profit that no feasible plan exceeds. It stops early at `reached`, a profit that some plan has."""
    return bound_of(SearchSpace(problem), reached)


def bound_of(space: SearchSpace, reached: int) -> int:
    """Returns an upper bound on the objective, which is the profit if there is no current plan."""
    if not space.reach.options:
        return 0
    better, is_complete = try_to_beat(space, reached)
    reached = better.objective if better else max(0, reached)
    if is_complete:
        return reached
    root = _branch_of(space.descent, ())
    report("Bounding")
    is_close_for_its_size = _size(root.reach) > _LARGE and -root.negated_bound < _CLOSE * reached
    if -root.negated_bound >= reached + space.objective_step and not is_close_for_its_size:
        has_full_stations = any(root.multipliers.of_arcs()) and AccessLinks(space.descent.dual).full.size > 0
        root = _branch(_lowered(root, has_full_stations), reached + space.objective_step)
    columns = space.encoding.columns
    bound = min(-root.negated_bound, sum(map(mul, columns["local_value"], columns["count"])))
    return max(0, math.floor(bound) // space.objective_step * space.objective_step)


def _size(reach: Reach) -> int:
    return reach.options + reach.routes.destination.size + reach.net.oens * reach.net.apps


def _lowered(root: _Branch, has_full_stations: bool) -> _Branch:
    work = _ROOT_WORK_IF_LINKS_FILL if any(root.multipliers.of_arcs()) else _ROOT_WORK
    steps = min(_MOST_STEPS, work // _size(root.reach))
    if steps >= _FEWEST_STEPS:
        root = max(root, root.descended(steps))
    steps = max(_FEWEST_STEPS, steps // 4)
    for _ in range(_ROUTING_ROUNDS):
        if _routes_suffice(root.reach, root.multipliers):
            break
        reach = Reach(Routes(root.reach.net, *USUAL_PATHS, root.multipliers.of_arcs()))
        root = max(root, replace(root, reach=reach).descended(steps))
    if not _routes_suffice(root.reach, root.multipliers):
        # Links on the few known paths may have taken the multipliers that belong on what all paths share.
        root = max(root, _branch_of(descend_without_links(root.reach), ()))
    return max(root, replace(root, whole_demands=True).descended(steps)) if has_full_stations else root


def _branch(root: _Branch, enough: int) -> _Branch:
    """Splits the branch with the highest bound on its most undecided OEN or app, while the work allowed lasts."""
    branches = [root]
    for _ in range(min(_MOST_BRANCHES, _BRANCH_WORK // (_size(root.reach) * _BRANCH_STEPS)) // 2):
        if (undecided := branches[0].undecided) is None or -branches[0].negated_bound < enough:
            break
        parent = heapq.heappop(branches)
        oen, app = undecided
        for state in (1, -1):
            child = parent.descended(_BRANCH_STEPS, (oen, app, state))
            child.negated_bound = max(child.negated_bound, parent.negated_bound)
            heapq.heappush(branches, child)
    return branches[0]


def _branch_of(descent: SubgradientDescent, fixings: tuple[Fixing, ...]) -> _Branch:
    reach, multipliers, whole_demands = descent.dual.reach, descent.multipliers, descent.access is not None
    proof = descent
    if not _routes_suffice(reach, multipliers):  # a path that was left out may be cheaper
        proof = resume_descent(*_cheapest_paths(multipliers), 0, fixings, whole_demands)
    return _Branch(-proof.lowest, fixings, multipliers, descent.most_undecided(), reach, whole_demands)


def _routes_suffice(reach: Reach, multipliers: Multipliers) -> bool:
    return reach.routes.complete or not any(multipliers.of_arcs())


def _cheapest_paths(multipliers: Multipliers) -> tuple[Reach, Multipliers]:
    """Returns routes that include the cheapest of all paths, and the finest multipliers at which that is certain."""
    searches = ((Routes(multipliers.net, 0, USUAL_PATHS[1], tried.of_arcs()), tried) for tried in _coarser(multipliers))
    return next((Reach(routes), tried) for routes, tried in searches if routes.has_cheapest)


def _coarser(multipliers: Multipliers) -> Iterator[Multipliers]:
    """Yields the multipliers, then ever coarser ones. Any give a bound, and with fewer values fewer paths differ."""
    yield multipliers
    highest = max(multipliers.of_arcs())
    for step in (highest / 64, highest / 8, highest, 2 * highest):
        coarse = multipliers.copy()
        coarse.set_arcs([multiplier // step * step for multiplier in multipliers.of_arcs()])
        yield coarse
