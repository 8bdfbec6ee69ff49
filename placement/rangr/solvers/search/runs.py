"""One run of the search: a draft, made to fit and polished on a ledger."""

from functools import partial
from typing import NamedTuple

from rangr.core.lns.annealer import Annealer
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.relaxed.annealer import RelaxedAnnealer
from rangr.core.relaxed.incumbent import RelaxedIncumbent
from rangr.core.solution.solution import Solution
from rangr.core.subproblems.bundles import Bundles
from rangr.core.subproblems.partition import Partition
from rangr.core.subproblems.rows import Rows
from rangr.core.subproblems.scales import Scales
from rangr.core.subproblems.tuning import RelaxedTuning
from rangr.solvers.parallel import on_all_cores
from rangr.solvers.search.partition import tiles_of
from rangr.solvers.space.search_space import SearchSpace

_GROUPS_IN_A_TILE = 25_000
_WORK_OF_A_STEP = 500  # of the annealer, in the drafter's units
_NOISE = 0.2
_POLISH, _POLISH_IF_METERED = 0.05, 0.3  # shares of the work; a draft only prices metered pools
_HOT, _WARM, _COOL, _COLD = 0.2, 0.11, 0.02, 0.008


class Run(NamedTuple):
    seed: int
    work: int
    """A unit is about ten nanoseconds."""
    warmth: float = 1
    parent: Solution | None = None
    start: float = 0
    """How far along the cooling it takes up its parent."""


def is_vast(space: SearchSpace) -> bool:
    """It gets one run, whose tiles have the cores."""
    return space.net.groups >= _GROUPS_IN_A_TILE


class Runner:
    def __init__(self, space: SearchSpace, guide: ReducedCosts, tuning: RelaxedTuning | None = None) -> None:
        self._space = space
        self._guide = guide
        # A draft knows nothing of pairs, and a pool that several OENs share cannot be cut.
        self._is_drafted = not space.net.pairs
        tiles = 1 if space.net.any_shared else 1 + space.net.groups // _GROUPS_IN_A_TILE
        if self._is_drafted:
            self._tiles = Partition(
                Scales(Rows(space.descent, tuning or RelaxedTuning())), tiles_of(space.reach, tiles)
            )
            self._whole = Bundles(self._tiles, 0) if self._tiles.count == 1 else None
        self.size = self._whole.size if self._is_drafted and self._whole else space.size

    def make(self, run: Run) -> Solution:
        if not self._is_drafted:
            return self.anneal(run)
        ledger = self._space.empty_ledger()
        share = run._replace(work=run.work // self._tiles.count)
        for outline in on_all_cores([partial(self._draft, share, tile) for tile in range(self._tiles.count)]):
            outline.book_into(ledger)
        annealer = Annealer(ledger, self._guide, run.seed)
        annealer.fill()
        polish = _POLISH_IF_METERED if self._space.net.any_metered else _POLISH
        annealer.anneal(self._steps(round(polish * run.work)), _COOL, 0)
        annealer.return_to_best()
        return ledger

    def _draft(self, run: Run, tile: int) -> RelaxedIncumbent:
        drafter = RelaxedAnnealer(self._whole or Bundles(self._tiles, tile), run.seed + tile, run.warmth)
        if run.parent:
            drafter.start_from(run.parent)
        else:
            drafter.start_afresh(_NOISE * run.warmth)
        drafter.anneal(run.work, run.start)
        return drafter.best

    def anneal(self, run: Run) -> Solution:
        """Without a draft: slower to change a plan's shape, but true to every constraint and every single copy."""
        ledger = self._space.copy_of(run.parent) if run.parent else self._space.empty_ledger()
        annealer = Annealer(ledger, self._guide, run.seed)
        if run.parent:
            annealer.fill()
        else:
            annealer.start_afresh(1.0 if self._space.net.oens <= 24 else 0.0)
        cool(annealer, self._steps(run.work), warm_heat(self._space) if run.parent else _HOT)
        return ledger

    def _steps(self, work: int) -> int:
        """A step costs more where each demand has many places to compare, or many mates."""
        net = self._space.net
        dearer = max(1, self._space.reach.options / net.groups / 30) * (2 if net.pairs else 1)
        return round(work / _WORK_OF_A_STEP / dearer)


def cool(annealer: Annealer, steps: int, heat: float) -> None:
    annealer.anneal(steps, heat, _COLD)
    annealer.anneal(steps // 10, 0, 0)
    annealer.return_to_best()


def warm_heat(space: SearchSpace) -> float:
    """Well below the penalty for a move, or the search would scatter a running plan beyond recall."""
    if space.encoding.homes and space.running.penalties.move:
        return min(_WARM, max(_COLD, space.running.penalties.move / 400))
    return _WARM
