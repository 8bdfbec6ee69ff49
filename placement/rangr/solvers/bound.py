"""A proven upper bound on the profit: the Lagrangian dual, tightened by branching where that is cheap."""

import heapq
import math
from dataclasses import dataclass, field

from rangr.core.descent import Descent
from rangr.core.dual import Dual
from rangr.core.prices import Prices
from rangr.core.reach import Reach
from rangr.core.routes import Routes
from rangr.problem import Problem
from rangr.solvers.space import USUAL_PATHS, Space

# Work is counted in options priced, so the bound is the same on every machine.
_ROOT_WORK = 12_000_000
_BRANCH_WORK = 6_000_000
_BRANCH_STEPS = 60
_MOST_BRANCHES = 150
_ROUTING_ROUNDS = 3

Choice = tuple[int, int, int]
"""An OEN, one of its apps or -1 for the OEN itself, and 1 for on or -1 for off."""


@dataclass(order=True)
class _Branch:
    negated_bound: float
    choices: tuple[Choice, ...]
    prices: Prices = field(compare=False)
    undecided: tuple[int, int] | None = field(compare=False)


def upper_bound(problem: Problem, reached: int = 0) -> int:
    """No feasible plan earns more. It stops early on getting down to `reached`, a profit already in hand."""
    space = Space(problem)
    demands = space.encoding.demands
    # Profit is a sum of these amounts, so it is a multiple of their greatest common divisor.
    amounts = {amount for demand in demands for amount in (demand.utility, demand.offload_cost or 0)}
    grain = math.gcd(*amounts, *(oen.operating_cost for oen in problem.oens.values()))
    if not space.reach.options or not grain:
        return 0
    bound = min(_branch(space, _root(space), reached + grain), sum(each.utility * each.count for each in demands))
    return max(0, math.floor(bound) // grain * grain)


def _size(space: Space) -> int:
    return space.reach.options + space.routes.site.size + space.net.oens * space.net.apps


def _root(space: Space) -> _Branch:
    steps = max(120, min(800, _ROOT_WORK // _size(space)))
    root = _lower(space, Prices(space.net).estimate(), (), steps, 0.06)
    for _ in range(_ROUTING_ROUNDS):
        if _routes_suffice(space, root.prices):
            break
        space.route_by(root.prices.of_arcs())
        root = max(root, _lower(space, root.prices.copy(), (), steps // 2, 0.02))
    return root


def _branch(space: Space, root: _Branch, enough: int) -> float:
    """Splits the branch with the highest bound on its most undecided OEN or app, while the work allowed lasts."""
    branches = [root]
    for _ in range(min(_MOST_BRANCHES, _BRANCH_WORK // (_size(space) * _BRANCH_STEPS)) // 2):
        if branches[0].undecided is None or -branches[0].negated_bound < enough:
            break
        parent = heapq.heappop(branches)
        oen, app = parent.undecided or (0, 0)
        for state in (1, -1):
            child = _lower(space, parent.prices.copy(), (*parent.choices, (oen, app, state)), _BRANCH_STEPS, 0.04)
            child.negated_bound = max(child.negated_bound, parent.negated_bound)
            heapq.heappush(branches, child)
    return -branches[0].negated_bound


def _lower(space: Space, prices: Prices, choices: tuple[Choice, ...], steps: int, rate: float) -> _Branch:
    descent = Descent(Dual(space.reach, prices, choices))
    bound = descent.run(steps, rate, 0.0005)
    if not _routes_suffice(space, prices):
        # A path that was left out may be cheaper. A search at these prices misses no such path.
        cheapest = Reach(Routes(space.net, 0, USUAL_PATHS[1], prices.of_arcs()))
        bound = Descent(Dual(cheapest, prices, choices)).run(0, 0, 0)
    return _Branch(-bound, choices, prices, descent.most_undecided())


def _routes_suffice(space: Space, prices: Prices) -> bool:
    return space.routes.complete or not any(prices.of_arcs())
