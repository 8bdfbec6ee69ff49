"""How much work a search gets, and in which rounds. Work is counted, so a plan does not depend on the machine."""

import math

from rangr.solvers.search.multi_start import Round
from rangr.solvers.search.runs import is_vast
from rangr.solvers.space.search_space import SearchSpace

_MANY_RUNS_UP_TO = 1_500  # bundles
_FEW_CPU_UNITS = 1_000


def rounds(space: SearchSpace, bundles: int) -> list[Round]:
    warm = 1 if space.encoding.current_places else 0  # the runs that start from the current plan
    if is_vast(space):
        return [Round(150_000_000 + 700 * bundles, cold_starts=1 - warm, warm_starts=warm)]
    if bundles > _MANY_RUNS_UP_TO:
        work = 30_000_000 + 1_500 * bundles
        return [Round(work, cold_starts=2 - warm, warm_starts=warm), Round(work, warm_starts=2)]
    short = min(30_000 * bundles, 450_000 + 4_400 * bundles)
    first = [Round(short, cold_starts=4 - 2 * warm, warm_starts=warm, annealed=warm), Round(short, warm_starts=2)]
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
    """Whether only the OENs fill, and their CPU goes in few equal units. Then many plans are near the best."""
    columns = space.encoding.columns
    units = sum(columns["oen_cpu"]) / (math.gcd(*columns["cpu"]) or 1)
    return units <= _FEW_CPU_UNITS and not (
        space.net.steering_keys or space.descent.multipliers.any_on_pools_or_links()
    )
