"""Searches the constants of the draft, or of the annealer, over all families: `python -m hack.perf.tune`.

It is simultaneous perturbation (SPSA). Each trial moves every constant up or down at random, runs one network
with that setting and with its opposite, and takes a small step towards the better one. It prints the
mean of the later half of its way, to be pasted into `rangr/core/draft_tuning.py` or `tuning.py`.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from random import Random
from typing import Any

from rangr.analysis.bench.cases import generated_case, scenarios
from rangr.analysis.reports.terminal import track
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.lns.tuning import Tuning
from rangr.core.subproblems.tuning import RelaxedTuning
from rangr.solvers.parallel import on_all_cores
from rangr.solvers.search.multi_start import TEMPERATURE_FACTORS
from rangr.solvers.search.runs import Run, Runner
from rangr.solvers.space.search_space import SearchSpace

_SPREAD = 0.3  # of a constant's logarithm
_STEP = 0.004
_TRIALS_AT_ONCE = 8
_WORK = 3_500_000
_SHARES = ("linear_penalty_from",)  # they must stay below 1
# One short run does best with few choices, but a contest of such runs then misses plans that the prices frown on.
_HELD = ("cutoff", "fewest_choices", "favour")

Logarithms = dict[str, float]
Score = Callable[[SearchSpace, Logarithms, int], int]


def constants(kind: type[Any]) -> Logarithms:
    tuning = kind()
    return {name: math.log(getattr(tuning, name)) for name in dir(tuning) if name[0] != "_" and name not in _HELD}


def tuning_of(kind: type[Any], logarithms: Logarithms, random: Random | None = None) -> Any:
    """Whole constants are rounded, by chance if it is given, so that a step of less than one still tells."""
    tuning = kind()
    for name, logarithm in logarithms.items():
        value = min(math.exp(logarithm), 0.95 if name in _SHARES else math.inf)
        whole = max(1, math.floor(value + (random.random() if random else 0.5)))
        setattr(tuning, name, whole if isinstance(getattr(tuning, name), int) else float(f"{value:.2g}"))
    return tuning


def _drafted(space: SearchSpace, logarithms: Logarithms, seed: int) -> int:
    runner = Runner(space, ReducedCosts(space.reach, space.descent), tuning_of(RelaxedTuning, logarithms, Random(seed)))
    return runner.make(Run(seed, _WORK, TEMPERATURE_FACTORS[seed % len(TEMPERATURE_FACTORS)])).objective


def _annealed(space: SearchSpace, logarithms: Logarithms, seed: int) -> int:
    reduced_costs = ReducedCosts(space.reach, space.descent, tuning_of(Tuning, logarithms, Random(seed)))
    return Runner(space, reduced_costs).anneal(Run(seed, _WORK)).objective


SUBJECTS: dict[str, tuple[type[Any], Score]] = {"relaxed": (RelaxedTuning, _drafted), "lns": (Tuning, _annealed)}


def trajectory(
    start: Logarithms, score: Score, families: Sequence[Sequence[SearchSpace]], random: Random
) -> Iterator[Logarithms]:
    """Every family counts alike, and every network by how much its results usually differ."""
    now, usual = dict(start), dict[SearchSpace, float]()
    while True:
        spaces = random.sample([random.choice(family) for family in families], min(len(families), _TRIALS_AT_ONCE))
        shifts = [{name: random.choice((-1, 1)) for name in now} for _ in spaces]
        trials = [
            partial(_advantage, score, *each, now, random.getrandbits(31)) for each in zip(spaces, shifts, strict=True)
        ]
        for space, shift, advantage in zip(spaces, shifts, on_all_cores(trials), strict=True):
            usual[space] = 0.9 * usual.get(space, abs(advantage)) + 0.1 * abs(advantage)
            step = _STEP * max(-2, min(2, advantage / usual[space])) if advantage else 0
            now = {name: now[name] + step * shift[name] for name in now}
            yield now


def _advantage(score: Score, space: SearchSpace, shift: dict[str, int], now: Logarithms, seed: int) -> int:
    up, down = ({name: now[name] + sign * _SPREAD * shift[name] for name in now} for sign in (1, -1))
    return score(space, up, seed) - score(space, down, seed)


def _families(seeds: range) -> list[list[SearchSpace]]:
    families: dict[str, list[SearchSpace]] = {}
    for scenario in (each for each in scenarios() if each.size != "small" or each.family == "real"):
        for space in (SearchSpace(generated_case(scenario, seed).problem) for seed in seeds):
            if space.descent.lowest > 0:
                families.setdefault(scenario.family, []).append(space)
    return list(families.values())


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subject", nargs="?", choices=SUBJECTS, default="relaxed")
    parser.add_argument("--trials", type=int, default=10_000, help="each takes about a tenth of a second of one core")
    parser.add_argument("--seed", type=int, default=100, help="of the networks; the benchmarks use others")
    given = parser.parse_args(arguments)
    kind, score = SUBJECTS[given.subject]
    steps = trajectory(constants(kind), score, _families(range(given.seed, given.seed + 2)), Random(given.seed))
    later = [next(steps) for _ in track(range(given.trials), "trials")][given.trials // 2 :]
    tuning = tuning_of(kind, {name: math.fsum(each[name] for each in later) / len(later) for name in later[0]})
    for name in later[0]:
        print(f"self.{name} = {getattr(tuning, name)}")


if __name__ == "__main__":
    main()
