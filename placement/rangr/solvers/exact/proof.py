"""Solves a very small network outright."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

from rangr.core.exact.branch_and_bound import BranchAndBound
from rangr.core.solution.solution import Solution
from rangr.solvers.space.search_space import SearchSpace

_MOST_GROUPS, _MOST_OENS, _MOST_TURNS = 30, 12, 600
_NODES = 200_000


class Attempt(NamedTuple):
    better: Solution | None
    is_complete: bool
    """Nothing beats the better plan, or where there is none, the objective that was to be beaten."""


def try_to_beat(space: SearchSpace, objective: int) -> Attempt:
    if space.net.groups > _MOST_GROUPS or space.net.oens > _MOST_OENS:
        return Attempt(None, False)
    multipliers = space.descent.multipliers
    turns = list(islice(_turns(space), _MOST_TURNS + 1))
    if len(turns) > _MOST_TURNS:
        return Attempt(None, False)
    solution = space.empty_solution()
    objective = max(0, objective)
    missed_none = BranchAndBound(solution, multipliers, turns, space.objective_step).beat(objective, _NODES)
    is_complete = missed_none and space.routes.complete and _lowest_level_is_best(space)
    return Attempt(solution if solution.objective > objective else None, is_complete)


def _turns(space: SearchSpace) -> Iterator[tuple[int, int]]:
    """Each group's routes, the dearest group first. Of the routes to a site, only the links that could fill matter."""
    columns, offered = space.encoding.columns, Counter[int]()
    route_sets = [[routes for *_, routes in space.routes.open_to(group)] for group in range(space.net.groups)]
    arcs_of = cache(space.routes.arcs_of)
    for group, each in enumerate(route_sets):
        crossed = {arc for routes in each for route in routes for arc in arcs_of(route)}
        offered.update(dict.fromkeys(crossed, columns["count"][group] * columns["bandwidth"][group]))
    tight = frozenset(arc for arc, traffic in offered.items() if traffic > columns["arc_bandwidth"][arc])
    for group in sorted(range(space.net.groups), key=lambda group: -columns["local_value"][group]):
        for routes in route_sets[group]:
            crossings = {
                route: tight.intersection(arcs_of(route) if columns["bandwidth"][group] else ()) for route in routes
            }
            yield from ((group, route) for route in undominated(crossings))


def undominated(crossings: Mapping[int, frozenset[int]]) -> dict[int, frozenset[int]]:
    """The routes for which no other crosses only some of the same links."""
    kept: dict[int, frozenset[int]] = {}
    for route, links in sorted(crossings.items(), key=lambda each: len(each[1])):
        if not any(other <= links for other in kept.values()):
            kept[route] = links
    return kept


def _lowest_level_is_best(space: SearchSpace) -> bool:
    """A solution takes the lowest level that fits. In an uneven UPF table, a higher one may take or cost less."""
    columns = space.encoding.columns
    names = ("level_cost", "level_replicas", "level_cpu") if space.net.any_shared else ("level_cost",)
    higher = [level for level, replicas in enumerate(columns["level_replicas"]) if replicas]
    return all(columns[name][level] >= columns[name][level - 1] for name in names for level in higher)
