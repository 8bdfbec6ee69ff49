"""The verifier catches a breach of each constraint, in plans drawn at random."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from random import Random

import pytest

from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base.cache import NO_CACHE, Cache
from rangr.formats.manifests.loader import from_objects
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import Limit
from rangr.model.constraints import Restriction
from rangr.model.plans import AppPlan, Assignment, NodePlan, Plan
from rangr.model.problem import UpfSize, build_problem
from rangr.solvers.planner import Request, solve
from rangr.verifier import find_violations
from tests.networks import demand, oen, problem_of, star


@cache
def solved(seed):
    problem = problem_of(generate(Scenario("mixed", "medium", 200, seed)))
    return problem, solve(Request(problem, with_bound=False)).to_json()


class Case:
    """A feasible plan with one local entry, one offloaded entry and the local one's node picked out."""

    def __init__(self, seed):
        self.problem, text = solved(seed)
        self.plan, random = Plan.model_validate_json(text), Random(seed)
        self.local, self.offloaded = (
            random.choice([entry for entry in self.plan.assignments if entry.outcome == outcome])
            for outcome in ("Local", "Offloaded")
        )
        self.node = next(node for node in self.plan.nodes if node.name == self.local.anchor)
        self.usage = Usage.of(self.problem, self.plan)
        self.used = {name: share.used for name, share in self.usage.of_oen(self.node.name).items()}

    def set_node(self, **changes):
        self.plan.nodes[self.plan.nodes.index(self.node)] = self.node.model_copy(update=changes)

    def set_plan(self, **changes):
        self.plan = self.plan.model_copy(update=changes)

    def set_problem(self, **changes):
        self.problem = replace(self.problem, **changes)

    def set_oen(self, **changes):
        self.set_problem(
            oens=self.problem.oens | {self.node.name: replace(self.problem.oens[self.node.name], **changes)}
        )

    def limit(self, resource, amount, oens=None):
        self.set_problem(limits=(*self.problem.limits, Limit(resource, amount, oens or (self.node.name,))))

    def pods(self):
        return sum(node.upf_replicas + len(node.apps) for node in self.plan.nodes)

    def set_demand(self, entry, **changes):
        old = self.problem.demand_by_key[entry.batch, entry.demand]
        new = replace(old, **changes)
        self.set_problem(demands=tuple(new if wanted is old else wanted for wanted in self.problem.demands))

    def narrow_link(self):
        hop = self.local.path[:2]
        self.set_problem(
            arcs=self.problem.arcs | {hop: replace(self.problem.arcs[hop], bandwidth=self.usage.arc_traffic[hop] - 1)}
        )

    def latency(self):
        return sum(self.problem.arcs[hop].latency for hop in pairwise(self.offloaded.path))

    def reject_all_on_node(self):
        on_node = [entry for entry in self.plan.assignments if entry.anchor == self.node.name]
        for entry in on_node:
            entry.outcome, entry.anchor, entry.path = "Rejected", None, None


BREACHES = [
    ("CPU", lambda case: case.limit("cpu", case.used["cpu"] - 1)),
    ("Storage", lambda case: case.limit("storage", case.used["storage"] - 1)),
    ("Resources", lambda case: case.limit("pods", case.pods() - 1, tuple(case.problem.oens))),
    ("AppNeedsActiveNode", lambda case: case.set_node(active=False)),
    ("UpfNeedsActiveNode", lambda case: case.set_node(active=False)),
    ("OneUpfCluster", lambda case: case.plan.nodes.append(case.node.model_copy())),
    ("UpfReplicas", lambda case: case.set_node(upf_replicas=99)),
    ("UpfReplicas", lambda case: case.set_node(upf_replicas=-1)),
    ("DemandNeedsApp", lambda case: case.set_node(apps=[])),
    ("IdleApp", Case.reject_all_on_node),
    ("IdleUpf", Case.reject_all_on_node),
    ("OneOutcome", lambda case: case.plan.assignments.remove(case.local)),
    ("OneOutcome", lambda case: case.plan.assignments.append(case.local)),
    ("OneOutcome", lambda case: case.plan.assignments.extend([case.local.times(-1), case.local.times(1)])),
    ("OneAnchor", lambda case: setattr(case.local, "anchor", None)),
    ("OneAnchor", lambda case: setattr(case.local, "outcome", "Rejected")),
    ("AnchorNeedsUpf", lambda case: case.set_node(upf_replicas=0)),
    ("Path", lambda case: setattr(case.local, "path", None)),
    ("Path", lambda case: setattr(case.local, "path", case.local.path[1:])),
    ("Path", lambda case: setattr(case.local, "path", case.local.path[:2] + case.local.path)),
    ("Path", lambda case: setattr(case.local, "path", (case.local.path[0], case.local.path[-1]))),
    ("Path", lambda case: setattr(case.offloaded, "outcome", "Local")),
    ("Path", lambda case: setattr(case.offloaded, "path", case.offloaded.path[:-1])),
    (
        "Path",
        lambda case: setattr(
            case.local, "anchor", next(name for name in case.problem.oens if name != case.local.anchor)
        ),
    ),
    ("Hops", lambda case: case.set_problem(max_hops=len(case.offloaded.path) - 2)),
    ("Latency", lambda case: case.set_demand(case.offloaded, max_latency=case.latency() - 1)),
    (
        "UpfBandwidth",
        lambda case: case.set_problem(upf=tuple(UpfSize(size.cpu, case.used["upf"] - 1) for size in case.problem.upf)),
    ),
    ("LinkBandwidth", Case.narrow_link),
    ("NotOffloadable", lambda case: case.set_demand(case.offloaded, offload_cost=None)),
    ("Unschedulable", lambda case: case.set_oen(max_replicas=0)),
    (
        "BarredApp",
        lambda case: case.set_oen(restrictions=(Restriction(case.node.apps[0].name, "NodeNotEligible", ""),)),
    ),
    ("AppCPU", lambda case: case.set_node(apps=[AppPlan(name=app.name, cpu="1m") for app in case.node.apps])),
    ("UnknownApp", lambda case: case.set_demand(case.offloaded, app="missing")),
    ("UnknownNode", lambda case: case.plan.nodes.append(NodePlan(name="missing", active=False))),
    ("UnknownDemand", lambda case: case.plan.assignments.append(Assignment("missing", "d", 1, "Rejected"))),
    ("Profit", lambda case: case.set_plan(profit=case.plan.profit + 0.0001)),
    ("UpperBound", lambda case: case.set_plan(upper_bound=case.plan.profit - 0.0001)),
]


@pytest.mark.parametrize(("constraint", "breach"), BREACHES)
@pytest.mark.usefixtures("short_search")
def test_a_breach_is_caught(constraint, breach):
    for seed in range(5):
        case = Case(seed)
        assert find_violations(case.problem, case.plan) == []
        breach(case)
        assert constraint in {violation.constraint for violation in find_violations(case.problem, case.plan)}


def test_a_capacity_may_be_used_to_the_last_unit():
    case = Case(0)
    case.limit("cpu", case.used["cpu"])
    case.limit("storage", case.used["storage"])
    case.limit("pods", case.pods(), tuple(case.problem.oens))
    case.set_demand(case.offloaded, max_latency=case.latency())
    assert find_violations(case.problem, case.plan) == []


def test_an_oen_does_not_forward():
    case = Case(0)
    through = (*case.offloaded.path, f"oen/{next(name for name in case.problem.oens if name != case.offloaded.anchor)}")
    case.offloaded.outcome, case.offloaded.anchor, case.offloaded.path = "Local", through[-1][4:], through
    assert any("does not forward" in violation.message for violation in find_violations(case.problem, case.plan))


@pytest.mark.parametrize("closing", ["the OEN", "the app"])
def test_in_a_step_what_is_closed_keeps_its_demands_and_gains_none(closing):
    case = Case(0)
    app = case.problem.demand_by_key[case.local.batch, case.local.demand].app
    if closing == "the OEN":
        case.set_oen(max_replicas=0)
    else:
        case.set_oen(restrictions=(Restriction(app, "NodeNotEligible", ""),))
    entries = [entry for entry in case.plan.assignments if entry is not case.local]
    fewer = case.plan.model_copy(update={"assignments": entries})
    assert find_violations(case.problem, case.plan, after=case.plan) == []
    assert find_violations(case.problem, case.plan, after=fewer) == find_violations(case.problem, case.plan) != []


@pytest.mark.parametrize(("field", "value"), [("count", 50), ("path", ("bs/b", "oen/e0")), ("batch", "other")])
def test_an_entry_that_is_edited_in_place_is_checked_again(field, value):
    resources = from_objects(star(oen("e0"), demands=[demand(f"d{number}") for number in range(6)]))
    problem = build_problem(resources, cache=Cache())
    plan = solve(Request(problem))
    assert find_violations(problem, plan) == []
    setattr(plan.assignments[0], field, value)
    assert set(find_violations(problem, plan)) == set(find_violations(replace(problem, cache=NO_CACHE), plan)) != set()
