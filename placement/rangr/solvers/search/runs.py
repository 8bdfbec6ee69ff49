"""One run of the search: it anneals a relaxed solution, makes that feasible and polishes it."""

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
from rangr.solvers.search.partition import subproblems_of
from rangr.solvers.space.search_space import SearchSpace

_GROUPS_IN_A_SUBPROBLEM = 25_000
_WORK_OF_A_STEP = 500  # of the annealer, in the relaxed annealer's units
_NOISE = 0.2
_POLISH, _POLISH_IF_METERED = 0.05, 0.3  # shares of the work; a relaxed solution does not enforce metered pools
_HOT, _WARM, _COOL, _COLD = 0.2, 0.11, 0.02, 0.008  # temperatures


class Run(NamedTuple):
    seed: int
    work: int
    """The effort to spend, in units of about ten nanoseconds."""
    temperature_factor: float = 1
    parent: Solution | None = None
    start: float = 0
    """How far along the cooling a warm start from the parent begins, from 0 to 1."""


def is_vast(space: SearchSpace) -> bool:
    """Whether the network is so large that it gets one run, whose subproblems share the cores."""
    return space.net.groups >= _GROUPS_IN_A_SUBPROBLEM


class Runner:
    def __init__(self, space: SearchSpace, reduced_costs: ReducedCosts, tuning: RelaxedTuning | None = None) -> None:
        self._space = space
        self._reduced_costs = reduced_costs
        # A relaxed solution knows no steering keys, and a pool that several OENs share cannot be cut.
        self._is_relaxed = not space.net.steering_keys
        if self._is_relaxed:
            parts = 1 if space.net.any_shared else 1 + space.net.groups // _GROUPS_IN_A_SUBPROBLEM
            scales = Scales(Rows(space.descent, tuning or RelaxedTuning()))
            self._partition = Partition(scales, subproblems_of(space.reach, parts))
            self._whole = Bundles(self._partition, 0) if self._partition.count == 1 else None
        self.size = self._whole.size if self._is_relaxed and self._whole else space.size

    def make(self, run: Run) -> Solution:
        """Returns the solution of one run, which uses the relaxed annealer unless the network is steered."""
        if not self._is_relaxed:
            return self.anneal(run)
        solution = self._space.empty_solution()
        share = run._replace(work=run.work // self._partition.count)
        jobs = [partial(self._anneal_relaxed, share, subproblem) for subproblem in range(self._partition.count)]
        for incumbent in on_all_cores(jobs):
            incumbent.allocate_into(solution)
        annealer = Annealer(solution, self._reduced_costs, run.seed)
        annealer.fill()
        polish = _POLISH_IF_METERED if self._space.net.any_metered else _POLISH
        annealer.anneal(self._steps(round(polish * run.work)), _COOL, 0)
        annealer.return_to_best()
        return solution

    def _anneal_relaxed(self, run: Run, subproblem: int) -> RelaxedIncumbent:
        bundles = self._whole or Bundles(self._partition, subproblem)
        annealer = RelaxedAnnealer(bundles, run.seed + subproblem, run.temperature_factor)
        if run.parent:
            annealer.warm_start(run.parent)
        else:
            annealer.cold_start(_NOISE * run.temperature_factor)
        annealer.anneal(run.work, run.start)
        return annealer.best

    def anneal(self, run: Run) -> Solution:
        """Makes a run that stays feasible. It is slower to reshape a plan, but sees every constraint and every copy."""
        solution = self._space.copy_of(run.parent) if run.parent else self._space.empty_solution()
        annealer = Annealer(solution, self._reduced_costs, run.seed)
        if run.parent:
            annealer.fill()
        else:
            annealer.cold_start(1.0 if self._space.net.oens <= 24 else 0.0)
        cool(annealer, self._steps(run.work), warm_start_temperature(self._space) if run.parent else _HOT)
        return solution

    def _steps(self, work: int) -> int:
        """Returns the steps that this work buys. A step costs more with many options or co-anchored groups."""
        net = self._space.net
        step_cost = max(1, self._space.reach.options / net.groups / 30) * (2 if net.steering_keys else 1)
        return round(work / _WORK_OF_A_STEP / step_cost)


def cool(annealer: Annealer, steps: int, temperature: float) -> None:
    annealer.anneal(steps, temperature, _COLD)
    annealer.anneal(steps // 10, 0, 0)
    annealer.return_to_best()


def warm_start_temperature(space: SearchSpace) -> float:
    """Returns a temperature well below the penalty for a move, or the search would lose the current plan for good."""
    if space.encoding.current_places and space.current.penalties.move:
        return min(_WARM, max(_COLD, space.current.penalties.move / 400))
    return _WARM
