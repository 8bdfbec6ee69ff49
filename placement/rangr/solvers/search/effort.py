"""How much work a search gets, and in which rounds. Work is counted, so a plan does not depend on the machine."""

import math

from rangr.solvers.search.multi_start import Round
from rangr.solvers.search.runs import is_vast
from rangr.solvers.space.search_space import SearchSpace

_MANY_RUNS_UP_TO = 1_500  # lots
_FEW_PIECES = 1_000


def rounds(space: SearchSpace, lots: int) -> list[Round]:
    runs = int(bool(space.encoding.homes))  # from the running plan
    if is_vast(space):
        return [Round(150_000_000 + 700 * lots, afresh=1 - runs, warmed_up=runs)]
    if lots > _MANY_RUNS_UP_TO:
        work = 30_000_000 + 1_500 * lots
        return [Round(work, afresh=2 - runs, warmed_up=runs), Round(work, warmed_up=2)]
    short = min(30_000 * lots, 450_000 + 4_400 * lots)
    first = [Round(short, afresh=4 - 2 * runs, warmed_up=runs, annealed=runs), Round(short, warmed_up=2)]
    if _packs_easily(space):
        return first
    long = min(3 * short, 4_500_000)
    return [
        *first,
        Round(long, afresh=8),
        Round(long, afresh=4, warmed_up=4),
        Round(long, warmed_up=6, annealed=2),
        Round(2 * long, warmed_up=4),
    ]


def _packs_easily(space: SearchSpace) -> bool:
    """Only the OENs themselves are full, and their CPU goes in few equal pieces. Then many plans are near the best."""
    columns = space.encoding.columns
    pieces = sum(columns["oen_cpu"]) / (math.gcd(*columns["cpu"]) or 1)
    return pieces <= _FEW_PIECES and not space.net.pairs and not space.descent.prices.are_beyond_the_oens()
