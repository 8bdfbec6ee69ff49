"""Solves a very small network to optimality, by branch and bound."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

from rangr.core.exact.branch_and_bound import BranchAndBound
from rangr.core.solution.solution import Solution
from rangr.solvers.space.search_space import SearchSpace

_MOST_GROUPS, _MOST_OENS, _MOST_ROUTES = 30, 12, 600
_NODES = 200_000


class Attempt(NamedTuple):
    better: Solution | None
    is_complete: bool
    """Whether it is proven that nothing beats `better` or, if that is None, the objective that was to be beaten."""


def try_to_beat(space: SearchSpace, objective: int) -> Attempt:
    if space.net.groups > _MOST_GROUPS or space.net.oens > _MOST_OENS:
        return Attempt(None, False)
    multipliers = space.descent.multipliers
    order = list(islice(_branching_order(space), _MOST_ROUTES + 1))
    if len(order) > _MOST_ROUTES:
        return Attempt(None, False)
    solution = space.empty_solution()
    objective = max(0, objective)
    missed_none = BranchAndBound(solution, multipliers, order, space.objective_step).beat(objective, _NODES)
    is_complete = missed_none and space.routes.complete and _lowest_level_is_best(space)
    return Attempt(solution if solution.objective > objective else None, is_complete)


def _branching_order(space: SearchSpace) -> Iterator[tuple[int, int]]:
    """Yields each group's routes, the most valuable group first. Only links that could fill tell routes apart."""
    columns, offered = space.encoding.columns, Counter[int]()
    route_sets = [[routes for *_, routes in space.routes.route_sets_for(group)] for group in range(space.net.groups)]
    arcs_of = cache(space.routes.arcs_of)
    for group, of_group in enumerate(route_sets):
        crossed = {arc for routes in of_group for route in routes for arc in arcs_of(route)}
        offered.update(dict.fromkeys(crossed, columns["count"][group] * columns["bandwidth"][group]))
    tight = frozenset(arc for arc, traffic in offered.items() if traffic > columns["arc_bandwidth"][arc])
    for group in sorted(range(space.net.groups), key=lambda group: -columns["local_value"][group]):
        can_fill = tight if columns["bandwidth"][group] else frozenset()
        for routes in route_sets[group]:
            crossings = {route: can_fill.intersection(arcs_of(route)) for route in routes}
            yield from ((group, route) for route in undominated(crossings))


def undominated(crossings: Mapping[int, frozenset[int]]) -> dict[int, frozenset[int]]:
    """Returns the routes, less those that cross all the links of one that is kept."""
    kept: dict[int, frozenset[int]] = {}
    for route, links in sorted(crossings.items(), key=lambda route_links: len(route_links[1])):
        if not any(kept_links <= links for kept_links in kept.values()):
            kept[route] = links
    return kept


def _lowest_level_is_best(space: SearchSpace) -> bool:
    """Whether no higher level takes or costs less, as in an uneven table. A solution takes the lowest that fits."""
    columns = space.encoding.columns
    names = ("level_cost", "level_replicas", "level_cpu") if space.net.any_shared else ("level_cost",)
    higher = [level for level, replicas in enumerate(columns["level_replicas"]) if replicas]
    return all(columns[name][level] >= columns[name][level - 1] for name in names for level in higher)
