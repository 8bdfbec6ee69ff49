"""Cuts a large network's OENs into tiles of neighbours."""

from collections.abc import Collection, Sequence

from rangr.core.data.reach import Reach


def tiles_of(reach: Reach, tiles: int) -> list[int]:
    """The tile of each OEN."""
    tile_of = [0] * reach.net.oens
    if tiles > 1:
        for tile, oens in enumerate(_cut(range(reach.net.oens), reach.routes.neighbours(), tiles)):
            for oen in oens:
                tile_of[oen] = tile
    return tile_of


def _cut(oens: Sequence[int], neighbours: Sequence[Collection[int]], tiles: int) -> list[Sequence[int]]:
    """In two across its longest extent, and again."""
    if tiles == 1 or len(oens) < 2:
        return [oens]
    rim = _outwards(oens[0], oens, neighbours)[-1]
    order, half = _outwards(rim, oens, neighbours), tiles // 2
    middle = max(1, len(order) * half // tiles)
    return _cut(order[:middle], neighbours, half) + _cut(order[middle:], neighbours, tiles - half)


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
