"""A cost that only the encoding knows is counted by the searches, the ILP, the proof and the bound."""

import pytest

from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat, proof
from rangr.solvers.exact.bound import bound_of
from rangr.solvers.search import plus
from rangr.solvers.space.encoding import Encoding
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import problem_of
from tests.placement.solvers.oracle import nontrivial_problem

FOR_A_MILLICORE_OF_UPF, FOR_AN_APP = 31, 70_001


@pytest.fixture(autouse=True)
def replicas_and_apps_cost_money(monkeypatch):
    usual = Encoding._cost_columns

    def with_costs(encoding):
        columns = usual(encoding)
        upf_cpu = [encoding.problem.upf[replicas].cpu for replicas in encoding.level_replicas]
        columns["level_cost"] = [FOR_A_MILLICORE_OF_UPF * cpu for cpu in upf_cpu]
        columns["app_cost"] = [FOR_AN_APP] * len(columns["app_cost"])
        return columns

    monkeypatch.setattr(Encoding, "_cost_columns", with_costs)


def recounted(problem, plan):
    upf_cpu = sum(problem.upf[node.upf_replicas].cpu for node in plan.nodes)
    apps = sum(len(node.apps) for node in plan.nodes)
    return units.to_money(plan.profit) - FOR_A_MILLICORE_OF_UPF * upf_cpu - FOR_AN_APP * apps


@pytest.mark.parametrize("seed", range(20))
def test_the_ilp_the_proof_and_the_search_agree_on_the_optimum(seed, monkeypatch):
    problem, _ = nontrivial_problem(seed)
    space = SearchSpace(problem)
    best = space.empty_solution()
    assert cpsat.improve(space, best, Deadline(60), 0).optimal
    assert best.objective == recounted(problem, space.plan_of(best))
    found, is_complete = proof.try_to_beat(space, 0)
    assert (found.objective if found else 0, is_complete) == (best.objective, True)
    monkeypatch.setattr(proof, "_MOST_GROUPS", 0)
    assert recounted(problem, plus.search(space, 0)) == best.objective <= bound_of(space, 0)


def test_the_bound_stays_close_to_the_plan():
    problem = problem_of(generate(Scenario("paper", "medium", 150)))
    space = SearchSpace(problem)
    profit = recounted(problem, plus.search(space, 0))
    assert profit <= bound_of(space, profit) < 1.015 * profit
