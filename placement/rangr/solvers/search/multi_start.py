"""Rounds of runs on all cores. Some start afresh, and the others warm up one of the best plans so far."""

from collections.abc import Iterable
from functools import partial
from random import Random
from typing import NamedTuple

from rangr.core.solution.solution import Solution
from rangr.solvers.parallel import on_all_cores
from rangr.solvers.search.runs import Run, Runner

WARMTHS = (1.3, 0.8, 1.9, 1.1, 3.0, 1.5)
_STARTS = (0.3, 0.5, 0.2, 0.4)
_KEPT = 4


class Round(NamedTuple):
    work: int
    """Of each run."""
    afresh: int = 0
    warmed_up: int = 0
    annealed: int = 0
    """Runs without a draft, from the best plans."""


class _Entry(NamedTuple):
    ledger: Solution
    warmth: float


class MultiStart:
    def __init__(self, runner: Runner, seed: int, entrants: Iterable[Solution]) -> None:
        """Of equal plans, the earlier one wins."""
        self._runner = runner
        self._random = Random(seed)
        self._turn = 0
        self._leaders: list[_Entry] = []
        self._found_afresh: list[int] = []
        self._rank(_Entry(ledger, WARMTHS[0]) for ledger in entrants)

    @property
    def best(self) -> Solution:
        return self._leaders[0].ledger

    @property
    def agreement(self) -> int:
        """How many runs have found the best objective without knowing of each other."""
        return self._found_afresh.count(self.best.objective)

    def hold(self, plan: Round) -> None:
        fresh = [self._fresh(plan.work) for _ in range(plan.afresh)]
        warmed = [self._warmed(plan.work, rank) for rank in range(plan.warmed_up)]
        annealed = [self._warmed(plan.work, rank) for rank in range(plan.annealed)]
        jobs = [partial(self._runner.make, run) for run in fresh + warmed]
        ledgers = on_all_cores(jobs + [partial(self._runner.anneal, run) for run in annealed])
        self._found_afresh += [ledger.objective for ledger in ledgers[: len(fresh)]]
        self._rank(_Entry(ledger, run.warmth) for ledger, run in zip(ledgers, fresh + warmed + annealed, strict=True))

    def enter(self, ledger: Solution | None) -> None:
        self._rank([_Entry(ledger, WARMTHS[0])] if ledger else [])

    def _fresh(self, work: int) -> Run:
        self._turn += 1
        return Run(self._random.getrandbits(48), work, WARMTHS[(self._turn - 1) % len(WARMTHS)])

    def _warmed(self, work: int, rank: int) -> Run:
        parent = self._leaders[rank % len(self._leaders)]
        return Run(self._random.getrandbits(48), work, parent.warmth, parent.ledger, self._random.choice(_STARTS))

    def _rank(self, entries: Iterable[_Entry]) -> None:
        """Plans of one objective are mostly one plan, and keeping several would narrow the search."""
        by_objective: dict[int, _Entry] = {}
        for entry in (*self._leaders, *entries):
            by_objective.setdefault(entry.ledger.objective, entry)
        self._leaders = [by_objective[objective] for objective in sorted(by_objective, reverse=True)[:_KEPT]]
