"""Multi-start search in rounds on all cores. A run starts cold, or warm from one of the best solutions so far."""

from collections.abc import Iterable
from functools import partial
from itertools import cycle
from random import Random
from typing import NamedTuple

from rangr.core.solution.solution import Solution
from rangr.solvers.parallel import on_all_cores
from rangr.solvers.search.runs import Run, Runner

TEMPERATURE_FACTORS = (1.3, 0.8, 1.9, 1.1, 3.0, 1.5)
_WARM_START_POINTS = (0.3, 0.5, 0.2, 0.4)  # how far along the cooling
_ELITE_SIZE = 4


class Round(NamedTuple):
    work: int
    """The work of each run."""
    cold_starts: int = 0
    warm_starts: int = 0
    annealed: int = 0
    """The warm starts that skip the relaxed annealer, and stay feasible throughout."""


class _Elite(NamedTuple):
    solution: Solution
    temperature_factor: float = TEMPERATURE_FACTORS[0]


class MultiStart:
    def __init__(self, runner: Runner, seed: int, initial: Iterable[Solution]) -> None:
        """Starts with the best of the initial solutions as its elite. Of equal solutions, the earlier one is kept."""
        self._runner = runner
        self._random = Random(seed)
        self._temperature_factors = cycle(TEMPERATURE_FACTORS)
        self._elite: list[_Elite] = []
        self._cold_start_objectives: list[int] = []
        self._rank(map(_Elite, initial))

    @property
    def best(self) -> Solution:
        return self._elite[0].solution

    @property
    def agreement(self) -> int:
        """The number of cold starts that have found the best objective, each independently of the others."""
        return self._cold_start_objectives.count(self.best.objective)

    def run_round(self, sizes: Round) -> None:
        cold = [self._cold_start(sizes.work) for _ in range(sizes.cold_starts)]
        warm = [self._warm_start(sizes.work, rank) for rank in range(sizes.warm_starts)]
        annealed = [self._warm_start(sizes.work, rank) for rank in range(sizes.annealed)]
        jobs = [partial(self._runner.make, run) for run in cold + warm]
        solutions = on_all_cores(jobs + [partial(self._runner.anneal, run) for run in annealed])
        self._cold_start_objectives += [solution.objective for solution in solutions[: len(cold)]]
        self._rank(map(_Elite, solutions, (run.temperature_factor for run in cold + warm + annealed)))

    def add(self, solution: Solution) -> None:
        self._rank([_Elite(solution)])

    def _cold_start(self, work: int) -> Run:
        return Run(self._random.getrandbits(48), work, next(self._temperature_factors))

    def _warm_start(self, work: int, rank: int) -> Run:
        parent, factor = self._elite[rank % len(self._elite)]
        return Run(self._random.getrandbits(48), work, factor, parent, self._random.choice(_WARM_START_POINTS))

    def _rank(self, candidates: Iterable[_Elite]) -> None:
        """Updates the elite. Solutions with one objective are mostly equal, and several would narrow the search."""
        by_objective: dict[int, _Elite] = {}
        for candidate in (*self._elite, *candidates):
            by_objective.setdefault(candidate.solution.objective, candidate)
        self._elite = [by_objective[objective] for objective in sorted(by_objective, reverse=True)[:_ELITE_SIZE]]
