"""Cuts a large network's OENs into tiles of neighbours."""

from collections.abc import Collection, Sequence

from rangr.core.data.reach import Reach


def subproblems_of(reach: Reach, parts: int) -> list[int]:
    """The tile of each OEN."""
    subproblem_of = [0] * reach.net.oens
    if parts > 1:
        for subproblem, oens in enumerate(_cut(range(reach.net.oens), reach.routes.neighbours(), parts)):
            for oen in oens:
                subproblem_of[oen] = subproblem
    return subproblem_of


def _cut(oens: Sequence[int], neighbours: Sequence[Collection[int]], parts: int) -> list[Sequence[int]]:
    """In two across its longest extent, and again."""
    if parts == 1 or len(oens) < 2:
        return [oens]
    rim = _outwards(oens[0], oens, neighbours)[-1]
    order, half = _outwards(rim, oens, neighbours), parts // 2
    middle = max(1, len(order) * half // parts)
    return _cut(order[:middle], neighbours, half) + _cut(order[middle:], neighbours, parts - half)


def _outwards(first: int, oens: Sequence[int], neighbours: Sequence[Collection[int]]) -> list[int]:
    """Breadth first, and then on to those that it cannot get to."""
    left, order = set(oens), []
    for start in (first, *oens):
        frontier = {start} & left
        while frontier:
            left -= frontier
            order += sorted(frontier)
            frontier = {other for oen in frontier for other in neighbours[oen]} & left
    return order
