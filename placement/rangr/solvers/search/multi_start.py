"""Rounds of runs on all cores. Some start afresh, and the others warm up one of the best plans so far."""

from collections.abc import Iterable
from functools import partial
from random import Random
from typing import NamedTuple

from rangr.core.solution.solution import Solution
from rangr.solvers.parallel import on_all_cores
from rangr.solvers.search.runs import Run, Runner

TEMPERATURE_FACTORS = (1.3, 0.8, 1.9, 1.1, 3.0, 1.5)
_STARTS = (0.3, 0.5, 0.2, 0.4)
_KEPT = 4


class Round(NamedTuple):
    work: int
    """Of each run."""
    cold_starts: int = 0
    warm_starts: int = 0
    annealed: int = 0
    """Runs without a draft, from the best plans."""


class _Entry(NamedTuple):
    solution: Solution
    temperature_factor: float


class MultiStart:
    def __init__(self, runner: Runner, seed: int, entrants: Iterable[Solution]) -> None:
        """Of equal plans, the earlier one wins."""
        self._runner = runner
        self._random = Random(seed)
        self._turn = 0
        self._elite: list[_Entry] = []
        self._cold_start_objectives: list[int] = []
        self._rank(_Entry(solution, TEMPERATURE_FACTORS[0]) for solution in entrants)

    @property
    def best(self) -> Solution:
        return self._elite[0].solution

    @property
    def agreement(self) -> int:
        """How many runs have found the best objective without knowing of each other."""
        return self._cold_start_objectives.count(self.best.objective)

    def hold(self, plan: Round) -> None:
        cold = [self._cold_start(plan.work) for _ in range(plan.cold_starts)]
        warm = [self._warm_start(plan.work, rank) for rank in range(plan.warm_starts)]
        annealed = [self._warm_start(plan.work, rank) for rank in range(plan.annealed)]
        jobs = [partial(self._runner.make, run) for run in cold + warm]
        solutions = on_all_cores(jobs + [partial(self._runner.anneal, run) for run in annealed])
        self._cold_start_objectives += [solution.objective for solution in solutions[: len(cold)]]
        self._rank(
            _Entry(solution, run.temperature_factor)
            for solution, run in zip(solutions, cold + warm + annealed, strict=True)
        )

    def enter(self, solution: Solution | None) -> None:
        self._rank([_Entry(solution, TEMPERATURE_FACTORS[0])] if solution else [])

    def _cold_start(self, work: int) -> Run:
        self._turn += 1
        return Run(self._random.getrandbits(48), work, TEMPERATURE_FACTORS[(self._turn - 1) % len(TEMPERATURE_FACTORS)])

    def _warm_start(self, work: int, rank: int) -> Run:
        parent = self._elite[rank % len(self._elite)]
        return Run(
            self._random.getrandbits(48), work, parent.temperature_factor, parent.solution, self._random.choice(_STARTS)
        )

    def _rank(self, entries: Iterable[_Entry]) -> None:
        """Plans of one objective are mostly one plan, and keeping several would narrow the search."""
        by_objective: dict[int, _Entry] = {}
        for entry in (*self._elite, *entries):
            by_objective.setdefault(entry.solution.objective, entry)
        self._elite = [by_objective[objective] for objective in sorted(by_objective, reverse=True)[:_KEPT]]
