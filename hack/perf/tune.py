"""Tunes the constants of the relaxed search, or of ruin and recreate, over all families: `python -m hack.perf.tune`.

The method is simultaneous perturbation (SPSA). Each trial moves every constant up or down at random, runs one network
with that setting and with its opposite, and takes a small step towards the better one. It prints the mean of the
later half of the trajectory, to be pasted into `rangr/core/subproblems/tuning.py` or `rangr/core/lns/tuning.py`.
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
# These are not tuned: one short run does best with few candidate routes, but a multi-start of such runs then misses
# the plans that the multipliers rank low.
HELD = ("most_candidate_loss", "fewest_candidates", "candidate_bias")

Logarithms = dict[str, float]
Score = Callable[[SearchSpace, Logarithms, int], int]


def constants(kind: type[Any]) -> Logarithms:
    """Returns the logarithm of the default of each constant that is tuned."""
    tuning = kind()
    return {name: math.log(getattr(tuning, name)) for name in dir(tuning) if name[0] != "_" and name not in HELD}


def tuning_of(kind: type[Any], logarithms: Logarithms, random: Random | None = None) -> Any:
    """Returns a tuning with these constants. With `random`, integers round at random, so that small steps count."""
    tuning = kind()
    for name, logarithm in logarithms.items():
        value = min(math.exp(logarithm), 0.95 if name in _SHARES else math.inf)
        whole = max(1, math.floor(value + (random.random() if random else 0.5)))
        setattr(tuning, name, whole if isinstance(getattr(tuning, name), int) else float(f"{value:.2g}"))
    return tuning


def _relaxed_objective(space: SearchSpace, logarithms: Logarithms, seed: int) -> int:
    runner = Runner(space, ReducedCosts(space.reach, space.descent), tuning_of(RelaxedTuning, logarithms, Random(seed)))
    return runner.make(Run(seed, _WORK, TEMPERATURE_FACTORS[seed % len(TEMPERATURE_FACTORS)])).objective


def _lns_objective(space: SearchSpace, logarithms: Logarithms, seed: int) -> int:
    reduced_costs = ReducedCosts(space.reach, space.descent, tuning_of(Tuning, logarithms, Random(seed)))
    return Runner(space, reduced_costs).anneal(Run(seed, _WORK)).objective


SUBJECTS: dict[str, tuple[type[Any], Score]] = {
    "relaxed": (RelaxedTuning, _relaxed_objective),
    "lns": (Tuning, _lns_objective),
}


def trajectory(
    start: Logarithms, score: Score, families: Sequence[Sequence[SearchSpace]], random: Random
) -> Iterator[Logarithms]:
    """Yields the constants after each trial. Families count alike, and results relative to their usual spread."""
    current = dict(start)
    usual: dict[SearchSpace, float] = {}
    while True:
        spaces = random.sample([random.choice(family) for family in families], min(len(families), _TRIALS_AT_ONCE))
        shifts = [{name: random.choice((-1, 1)) for name in current} for _ in spaces]
        trials = [
            partial(_advantage, score, space, shift, current, random.getrandbits(31))
            for space, shift in zip(spaces, shifts, strict=True)
        ]
        for space, shift, advantage in zip(spaces, shifts, on_all_cores(trials), strict=True):
            usual[space] = 0.9 * usual.get(space, abs(advantage)) + 0.1 * abs(advantage)
            step = _STEP * max(-2, min(2, advantage / usual[space])) if advantage else 0
            current = {name: current[name] + step * shift[name] for name in current}
            yield current


def _advantage(score: Score, space: SearchSpace, shift: dict[str, int], current: Logarithms, seed: int) -> int:
    up, down = ({name: current[name] + sign * _SPREAD * shift[name] for name in current} for sign in (1, -1))
    return score(space, up, seed) - score(space, down, seed)


def _families(seeds: range) -> list[list[SearchSpace]]:
    families: dict[str, list[SearchSpace]] = {}
    for scenario in scenarios():
        if scenario.size == "small" and scenario.family != "real":
            continue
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
    tuning = tuning_of(kind, {name: math.fsum(point[name] for point in later) / len(later) for name in later[0]})
    for name in later[0]:
        print(f"self.{name} = {getattr(tuning, name)}")


if __name__ == "__main__":
    main()
