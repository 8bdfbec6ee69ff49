"""How much work a search gets, and in which rounds. Work is counted, so a plan does not depend on the machine."""

import math

from rangr.solvers.search.multi_start import Round
from rangr.solvers.search.runs import is_vast
from rangr.solvers.space.search_space import SearchSpace

_MANY_RUNS_UP_TO = 1_500  # lots
_FEW_PIECES = 1_000


def rounds(space: SearchSpace, bundles: int) -> list[Round]:
    runs = int(bool(space.encoding.current_places))  # from the running plan
    if is_vast(space):
        return [Round(150_000_000 + 700 * bundles, cold_starts=1 - runs, warm_starts=runs)]
    if bundles > _MANY_RUNS_UP_TO:
        work = 30_000_000 + 1_500 * bundles
        return [Round(work, cold_starts=2 - runs, warm_starts=runs), Round(work, warm_starts=2)]
    short = min(30_000 * bundles, 450_000 + 4_400 * bundles)
    first = [Round(short, cold_starts=4 - 2 * runs, warm_starts=runs, annealed=runs), Round(short, warm_starts=2)]
    if _packs_easily(space):
        return first
    long = min(3 * short, 4_500_000)
    return [
        *first,
        Round(long, cold_starts=8),
        Round(long, cold_starts=4, warm_starts=4),
        Round(long, warm_starts=6, annealed=2),
        Round(2 * long, warm_starts=4),
    ]


def _packs_easily(space: SearchSpace) -> bool:
    """Only the OENs themselves are full, and their CPU goes in few equal pieces. Then many plans are near the best."""
    columns = space.encoding.columns
    pieces = sum(columns["oen_cpu"]) / (math.gcd(*columns["cpu"]) or 1)
    return pieces <= _FEW_PIECES and not space.net.steering_keys and not space.descent.multipliers.are_beyond_the_oens()
