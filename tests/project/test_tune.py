"""Tests of the script that tunes the solver's constants."""

import math
from itertools import islice
from random import Random

import pytest

from hack.perf import tune
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.core.subproblems.tuning import RelaxedTuning
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import problem_of


def test_it_climbs_towards_the_best_constants():
    def score(space, logarithms, seed):
        return round(-1000 * (abs(logarithms["up"] - 1) + abs(logarithms["down"] + 1)))

    *_, last = islice(tune.trajectory({"up": 0, "down": 0}, score, [["first"], ["second"]], Random(0)), 800)
    assert last == pytest.approx({"up": 1, "down": -1}, abs=0.15)


@pytest.mark.parametrize("subject", tune.SUBJECTS)
def test_its_constants_reach_the_search(subject):
    kind, score = tune.SUBJECTS[subject]
    space = SearchSpace(problem_of(generate(Scenario("heavy", "medium", 150))))
    usual = tune.constants(kind)
    tiny = {name: logarithm + math.log(0.05) for name, logarithm in usual.items()}
    assert space.descent.lowest > score(space, usual, 0) > score(space, tiny, 0)


def test_the_constants_that_it_holds_exist():
    assert set(dir(RelaxedTuning)) >= set(tune.HELD)
