"""Cuts a large network's OENs into subproblems of neighbours."""

from collections.abc import Collection, Sequence

from rangr.core.data.reach import Reach


def subproblems_of(reach: Reach, parts: int) -> list[int]:
    """Returns the subproblem of each OEN."""
    subproblem_of = [0] * reach.net.oens
    if parts > 1:
        for subproblem, oens in enumerate(_cut(range(reach.net.oens), reach.routes.neighbours(), parts)):
            for oen in oens:
                subproblem_of[oen] = subproblem
    return subproblem_of


def _cut(oens: Sequence[int], neighbours: Sequence[Collection[int]], parts: int) -> list[Sequence[int]]:
    """Cuts the OENs in two across their longest extent, and again, until there are so many parts."""
    if parts == 1 or len(oens) < 2:
        return [oens]
    farthest = _breadth_first(oens[0], oens, neighbours)[-1]
    order, half = _breadth_first(farthest, oens, neighbours), parts // 2
    middle = max(1, len(order) * half // parts)
    return _cut(order[:middle], neighbours, half) + _cut(order[middle:], neighbours, parts - half)


def _breadth_first(first: int, oens: Sequence[int], neighbours: Sequence[Collection[int]]) -> list[int]:
    """Returns the OENs in breadth-first order from `first`, followed by those that it cannot reach."""
    left, order = set(oens), []
    for start in (first, *oens):
        frontier = {start} & left
        while frontier:
            left -= frontier
            order += sorted(frontier)
            frontier = {neighbour for oen in frontier for neighbour in neighbours[oen]} & left
    return order
