"""Resources beyond CPU and storage, limits that OENs share, and pods that are larger than the plan says."""

import json
import math
from dataclasses import replace
from functools import cache

import pytest

import rangr
from rangr.analysis.insight.advice import advise
from rangr.analysis.insight.explain import Explainer
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import units
from rangr.cli.offline import view_of
from rangr.formats.manifests.loader import from_objects
from rangr.model.capacity import UPF, Limit, Need
from rangr.model.constraints import Restriction
from rangr.model.pods.footprint import footprint_of
from rangr.model.pods.requests import pod_total
from rangr.model.pods.sizing import CpuBounds, resize_patch, sized_template
from rangr.model.problem import build_problem
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat
from rangr.solvers.planner import Request, solve
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import app, demand, drawn, oen, problem_of, requesting, star, template, with_limits
from tests.placement.analysis.test_insight import edited
from tests.placement.solvers.oracle import allowed_paths, best_profit
from tests.placement.solvers.test_solvers import HEURISTICS

GI = 2**30


def cpu(request, **more):
    return {"resources": {"requests": {"cpu": request}}} | more


@cache
def worth_solving(seed):
    """Returns a small problem and its optimum. Its limits cost something, and something is still left to earn."""
    for attempt in range(1000 * seed, 1000 * seed + 1000):
        problem = with_limits(attempt, drawn(attempt, demands=4, oens=2, most_count=2, switches=2))
        unlimited = replace(problem, limits=())
        plans = math.prod((1 + len(allowed_paths(problem, wanted))) ** wanted.count for wanted in problem.demands)
        if plans < 3000 and 0 < (best := best_profit(problem)) < best_profit(unlimited):
            return problem, best
    raise AssertionError("no such problem was drawn")


@pytest.mark.parametrize("seed", range(40))
def test_the_ilp_equals_brute_force_and_the_bound_is_never_below_it(seed):
    problem, best = worth_solving(seed)
    space = SearchSpace(problem)
    solution = space.empty_solution()
    assert cpsat.improve(space, solution, Deadline(60), 0).optimal
    assert solution.objective == best
    plan = solve(Request(problem))
    assert plan.profit <= units.from_money(best) <= plan.upper_bound


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.usefixtures("short_search")
def test_every_algorithm_keeps_within_the_limits_from_scratch_and_from_a_current_plan(seed):
    objects = drawn(seed, demands=20, oens=4, most_count=(4, 50)[seed % 2])
    current = solve(Request(problem_of(objects), with_bound=False))
    problem = with_limits(seed, objects)
    plans = [solve(Request(problem, name, with_bound=name == "rangr")) for name in HEURISTICS]  # each is verified
    plans.append(solve(Request.of(problem, from_objects(objects).network, current)))
    assert all(plan.profit <= plans[0].upper_bound for plan in plans)


@pytest.mark.parametrize("seed", range(3))
def test_under_a_quota_the_search_stays_close_to_its_bound(seed):
    objects = generate(Scenario("paper", "medium", 150, seed))
    oens = problem_of(objects).oens
    quota = Limit("cpu", sum(node.cpu for node in oens.values()) // 2, tuple(oens), "Quota", "half")
    assert solve(Request(problem_of(objects, limits=(quota,)))).gap_percent < 3


def test_a_limit_that_no_plan_could_reach_changes_nothing():
    objects = star(oen("e0"), apps=[app("web", pod=requesting(requests={"memory": "1Gi"}))], demands=[demand("d")])
    roomy, tight = (problem_of(objects, limits=(Limit("memory", size, ("e0",), "Node"),)) for size in (GI, GI - 1))
    assert roomy.fingerprint == problem_of(objects).fingerprint != tight.fingerprint


@pytest.mark.parametrize(
    ("pod", "resource", "total"),
    [
        (requesting({"limits": {"memory": "1Gi"}}, requests={"memory": "2Gi"}), "memory", 3 * GI),
        (requesting(init=[cpu(3), cpu(2)], requests={"cpu": 1}), "cpu", 3000),
        (requesting(init=[cpu(1, restartPolicy="Always"), cpu(3)], requests={"cpu": 1}), "cpu", 4000),
        (requesting(init=[cpu(3), cpu(1, restartPolicy="Always")], requests={"cpu": 1}), "cpu", 3000),
        (template(overhead={"memory": "1Gi"}, resources={"requests": {"memory": "4Gi"}}), "memory", 5 * GI),
        (template(resources={"limits": {"hugepages-1Gi": "2Gi"}}), "hugepages-1Gi", 2 * GI),
        (requesting(requests={"memory": "lots", "cpu": "1e999999999"}), "memory", 0),
    ],
)
def test_a_pod_is_counted_as_kubernetes_counts_it(pod, resource, total):
    assert pod_total(pod["spec"], "requests")[resource] == total


PODS = [
    requesting(),
    requesting({"requests": {"cpu": "300m"}, "limits": {"cpu": 1}}, limits={"cpu": 2}),
    requesting(limits={"cpu": 1, "memory": "1Gi"}),
    requesting(init=[cpu(2), cpu("100m", restartPolicy="Always")]),
    template(resources={"requests": {"cpu": 2}, "limits": {"cpu": 3}}, overhead={"cpu": "250m"}),
    template(resources={"requests": {"cpu": 2}, "limits": {"cpu": 2}}),
]


@pytest.mark.parametrize("pod", PODS)
@pytest.mark.parametrize("size", [100, 500, 2000, 5000])
def test_the_footprint_is_what_the_sized_pod_takes(pod, size):
    needs, sized = footprint_of(pod["spec"]), sized_template(pod["spec"], size)
    assert needs["cpu"].of(1, size) == pod_total(sized, "requests")["cpu"]
    assert needs.get("limits.cpu", Need()).of(1, size) == pod_total(sized, "limits")["cpu"]


def test_what_admission_adds_comes_on_top_of_the_plan():
    given, admitted = requesting()["spec"], requesting({"requests": {"cpu": "100m", "memory": "1Gi"}})["spec"]
    admitted["containers"].reverse()
    needs = footprint_of(given, admitted)
    assert (needs["cpu"].of(1, 700), needs["memory"].of(1, 700)) == (800, GI)


@pytest.mark.parametrize(
    ("has", "bounds", "request_", "limit"),
    [
        ({"limits": {"cpu": 1}, "requests": {"cpu": "900m"}}, CpuBounds(), 1100, "1100m"),
        ({"limits": {"cpu": 1, "memory": 9}, "requests": {"cpu": "900m"}}, CpuBounds(), 1000, "1001m"),
        ({"limits": {"cpu": 2}, "requests": {"cpu": 2}}, CpuBounds(default_limit=1000), 300, "1"),
        ({"requests": {"cpu": 1}}, CpuBounds(default_limit=1000), 1100, "1100m"),
        ({"limits": {"cpu": 1}, "requests": {"cpu": 1}}, CpuBounds(default_limit=1000, most_ratio=2000), 100, "200m"),
    ],
)
def test_a_resize_takes_along_a_limit_that_admission_gave_the_pod(has, bounds, request_, limit):
    patch = resize_patch(requesting()["spec"], requesting(**has)["spec"], request_, bounds)
    assert patch["containers"][0]["resources"] == {
        "requests": {"cpu": units.format_cpu(request_)},
        "limits": {"cpu": limit},
    }


@pytest.mark.parametrize(
    ("pod", "served"),
    [
        (requesting(), 6),
        (requesting({"requests": {"cpu": "400m"}}), 6),
        (requesting({"requests": {"cpu": 3}}), 4),
        (requesting({"requests": {"cpu": 7}}), 0),
        (requesting(init=[cpu(7)]), 6),
        (requesting(init=[cpu("7001m")]), 0),
    ],
)
def test_sidecars_and_init_containers_are_counted(pod, served):
    plan = rangr.plan(from_objects(star(oen("e0"), apps=[app("web", pod=pod)], demands=[demand("d", count=9)])))
    assert sum(entry.count for entry in plan.assignments if entry.anchor) == served


def on_port(address=None):
    port = {"containerPort": 2152, "protocol": "UDP", "hostIP": address}
    return template(hostNetwork=True, containers=[{"name": "main", "image": "x", "ports": [port]}])


@pytest.mark.parametrize(
    ("addresses", "served"), [((None, None), 1), (("192.0.2.1", None), 1), (("192.0.2.1", "192.0.2.2"), 2)]
)
def test_two_apps_share_a_host_port_only_on_different_addresses(addresses, served):
    apps = [app(name, pod=on_port(address)) for name, address in zip(("web", "game"), addresses, strict=True)]
    plan = rangr.plan(from_objects(star(oen("e0"), apps=apps, demands=[demand("w"), demand("g", app="game")])))
    assert len(plan.nodes[0].apps) == served


def test_a_upf_on_the_hosts_network_has_one_replica():
    objects = star(oen("e0"), upf={"template": on_port()}, demands=[demand("d", bandwidth="600Mbps", count=2)])
    rejected = rangr.plan(from_objects(objects)).assignments[-1]
    assert (rejected.count, rejected.message) == (1, "e0: host port 2152/UDP is taken")


def short_of(resource, has, needs):
    pod = requesting(limits={resource: needs})
    return star(oen("north", resources={resource: has}), apps=[app("web", pod=pod)], demands=[demand("d")])


@pytest.mark.parametrize(
    ("objects", "message"),
    [
        (short_of("hugepages-1Gi", "2Gi", "4Gi"), "north: 2Gi hugepages-1Gi short"),
        (short_of("nvidia.com/gpu", 0, 1), "north: 1 nvidia.com/gpu short"),
    ],
)
def test_every_answer_names_the_resource_and_its_change_admits_the_demand(cli, save, objects, message):
    path, rejected = save(objects), rangr.plan(from_objects(objects)).assignments[0]
    assert (rejected.reason, rejected.message) == ("InsufficientResources", message)
    assert message in cli("plan", "-f", path).out
    assert message in cli("explain", "-f", path, "d").out
    assert (
        message
        in cli("diff", "-f", save(star(oen("north"), demands=[demand("d")]), "before.yaml"), "--apply", path).out
    )
    explained, advised = (
        json.loads(cli(*command, "-f", path, "-o", "json").out) for command in (["explain", "d"], ["advise"])
    )
    for edits in (explained["smallestChange"]["edits"], advised["upgrades"]):
        assert rangr.plan(from_objects(edited(objects, edits))).profit == 90


@pytest.mark.parametrize(
    ("constraints", "reason", "message", "advice"),
    [
        (
            {"limits": (Limit("cpu", 2000, ("e0",), "Quota", "small"),)},
            "QuotaExceeded",
            "500m CPU short (quota small has room for 2)",
            "500m more cpu for Quota small",
        ),
        (
            {"limits": (Limit("cpu", 2000, ("e0",), "Node", "rack"),)},
            "InsufficientCPU",
            "500m CPU short (Node rack has room for 2)",
            "500m more cpu for Node rack",
        ),
        (
            {"restrictions": {"e0": (Restriction(UPF, "NodeNotEligible", "taint repair=yes is not tolerated"),)}},
            "NodeNotEligible",
            "taint repair=yes is not tolerated",
            "mend e0: taint repair=yes is not tolerated",
        ),
    ],
)
def test_a_limit_of_the_cluster_is_named_and_no_edit_is_offered_for_it(constraints, reason, message, advice):
    objects = star(oen("e0"), demands=[demand("d")])
    resources, request = from_objects(objects), Request(problem_of(objects, **constraints))
    plan = solve(request)
    assert (plan.assignments[0].reason, plan.assignments[0].message) == (reason, f"e0: {message}")
    view = replace(
        view_of(resources, request, plan),
        request_for=lambda changed: replace(request, problem=build_problem(changed, request.problem.constraints)),
    )
    explanation, answer = Explainer(view).explain(request.problem.demands[0]), advise(view, 25, 10)
    assert (explanation["candidates"][0]["obstacles"], "smallestChange" in explanation) == ([message], False)
    assert (answer["upgrades"], [(limit["text"], limit["gain"]) for limit in answer["limits"]]) == ([], [(advice, 90)])
