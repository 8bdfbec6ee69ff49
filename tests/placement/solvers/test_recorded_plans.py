"""One network of each family, against its recorded plan and the best profit that is known for it.

A change that is not meant to alter plans must leave the digests as they are. After one that is, run this file with
`--record-plans`. That takes about three minutes, since it also refines each plan, and it never lowers a best profit.
"""

import json
from functools import cache
from pathlib import Path

import pytest

from rangr.analysis.scenarios.generator import FAMILIES, Scenario, generate
from rangr.base.names import digest
from rangr.solvers.planner import Request, refine, solve
from tests.networks import problem_of

RECORD = Path(__file__).with_name("recorded-plans.json")
SCENARIOS = {family: Scenario(family, "medium", 150, seed=11, oens=8) for family in FAMILIES} | {
    f"{family}, steered": Scenario(family, "medium", 150, seed=11, stations_per_area=2)
    for family in ("paper", "crowds")
}

pytestmark = pytest.mark.slow


@cache
def planned(name):
    request = Request(problem_of(generate(SCENARIOS[name])), refine_seconds=10, with_bound=False)
    return request, solve(request)


def digest_of(plan):
    return digest(plan.model_copy(update={"solve_seconds": None}).to_json())


@pytest.fixture(scope="module")
def recorded(pytestconfig):
    records = json.loads(RECORD.read_text())
    if pytestconfig.getoption("record_plans"):
        for name in SCENARIOS:
            best = max(records.get(name, {}).get("bestKnown", 0), refine(*planned(name)).profit)
            records[name] = {"bestKnown": best, "digest": digest_of(planned(name)[1])}
        RECORD.write_text(json.dumps(records, indent=1) + "\n")
    return records


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_plan_is_the_recorded_one(recorded, name):
    assert digest_of(planned(name)[1]) == recorded[name]["digest"]


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_plan_is_within_half_a_percent_of_the_best_known(recorded, name):
    assert planned(name)[1].profit > 0.995 * recorded[name]["bestKnown"]


def test_the_plans_are_closer_still_on_average(recorded):
    shares = [planned(name)[1].profit / recorded[name]["bestKnown"] for name in SCENARIOS]
    assert sum(shares) / len(shares) > 0.999
