"""The commands explain, diff and advise, on files."""

import copy
import json
import shlex
from dataclasses import replace

import pytest

import rangr
from rangr.analysis.insight.explain import Explainer
from rangr.cli.offline import view_of
from rangr.formats.manifests.loader import from_objects
from rangr.model.accounting.usage import Usage
from rangr.model.plans import Assignment
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import KINDS
from rangr.solvers.planner import Request, solve
from rangr.verifier import find_violations
from tests.networks import QUICKSTART, ROOT, app, demand, drawn, find, link, oen, star


def view(objects):
    resources = from_objects(objects)
    request = Request.of(build_problem(resources), resources.network)
    return view_of(resources, request, solve(replace(request, with_bound=False)))


def edited(objects, edits):
    objects = copy.deepcopy(objects)
    for edit in edits:
        *parents, last = edit["field"].split(".", 2 if edit["kind"] == "OperatorEdgeNode" else -1)
        target = find(objects, KINDS[edit["kind"]], edit["name"])
        for step in parents:
            target = target[int(step)] if step.isdigit() else target.setdefault(step, {})
        target[last] = edit["value"]
    return objects


def with_more(problem, plan, key, change, copies=1):
    """Returns the plan with so many rejected copies of a demand admitted where `change` says."""
    entries = [
        entry.times(entry.count - copies) if (entry.batch, entry.demand) == key and not entry.anchor else entry
        for entry in plan.assignments
    ]
    entries = [entry for entry in entries if entry.count]
    entries.append(Assignment(*key, copies, change["outcome"], change["oen"], change["path"]))
    usage = Usage(problem, entries)
    replicas = {name: problem.replicas_for(usage.upf_traffic[name]) for name in problem.oens if usage.anchored[name]}
    return usage.as_plan(entries, replicas)


@pytest.mark.parametrize("seed", range(60))
def test_the_smallest_change_makes_the_demand_fit_and_each_part_of_it_is_needed(seed):
    objects = drawn(seed)
    seen = view(objects)
    explainer = Explainer(seen)
    for key, wanted in seen.problem.demand_by_key.items():
        explanation = explainer.explain(wanted)
        rejected = sum(entry["count"] for entry in explanation["assignments"] if entry["outcome"] == "Rejected")
        assert ("candidates" in explanation) == bool(rejected)
        if change := explanation.get("smallestChange"):
            problem = build_problem(from_objects(edited(objects, change["edits"])))
            more = with_more(problem, seen.plan, key, change)
            assert find_violations(problem, more) == []
            plans = (with_more(problem, seen.plan, key, change, copies + 1) for copies in range(rejected))
            assert any(plan.profit > seen.plan.profit and not find_violations(problem, plan) for plan in plans)
            for edit in (edit for edit in change["edits"] if not edit["field"].endswith(("utility", "scale"))):
                rest = [kept for kept in change["edits"] if kept is not edit]
                lesser = build_problem(from_objects(edited(objects, rest)))
                assert find_violations(lesser, more)


def replaced(objects, new):
    return [new if body["metadata"] == new["metadata"] else body for body in objects]


@pytest.mark.parametrize(
    ("objects", "obstacle"),
    [
        (star(oen("e2"), demands=[demand("d", cpu="7250m")]), "e2: 750m CPU short"),
        (star(oen("e2"), demands=[demand("d", latency="1500us")]), "e2: best path 2ms, budget 1.5ms"),
        (star(oen("e2"), demands=[demand("d", cpu=9, offloadCost=112)]), "e2 (to offload): offloading loses 12"),
        (star(oen("e2"), apps=[app("web", storage="130G")], demands=[demand("d")]), "e2: 30G storage short"),
        (star(oen("e2"), demands=[demand("d", bandwidth="4.5Gbps")]), "e2: UPF 500Mbps short at its largest"),
        (
            replaced(star(oen("e2"), demands=[demand("d")]), link("bs/b", "switch/s", "20Mbps")),
            "link bs-b--switch-s: 30Mbps short",
        ),
        (star(oen("e2"), demands=[demand("d")], routing={"maxHops": 1}), "e2: shortest path has 2 links, maxHops is 1"),
        (star(oen("e2", cost=150), demands=[demand("d")]), "switching it on costs 150 to earn 100"),
        (star(oen("e2", cost=1000), demands=[demand("d", cpu=2, count=9)]), "its utility from 100 to 334"),
        (star(oen("e2", unschedulable=True), demands=[demand("d")]), "e2: marked unschedulable"),
    ],
)
def test_explain_says_what_stops_a_demand_and_its_change_admits_it(cli, save, objects, obstacle):
    assert obstacle in cli("explain", "-f", save(objects), "batch/d").out
    edits = json.loads(cli("explain", "-f", save(objects), "d", "-o", "json").out)["smallestChange"]["edits"]
    assert shlex.split(edits[0]["command"])[:2] == ["kubectl", "patch"]
    assert rangr.plan(from_objects(edited(objects, edits))).assignments[0].anchor == "e2"


def test_explain_shows_the_path_of_a_served_demand(cli):
    assert "bs/harbour -> switch/south -> oen/south in 2ms" in cli("explain", "-f", QUICKSTART, "evening/cranes").out


def test_status_reads_a_saved_plan_and_refuses_one_that_does_not_fit(cli, save):
    saved = save(cli("plan", "-f", QUICKSTART, "--algorithm", "top-k", "-o", "json").out, "plan.json")
    status = json.loads(cli("status", "-f", QUICKSTART, "--plan", saved, "-o", "json").out)
    assert (status["algorithm"], status["profit"]) == ("top-k", json.loads(saved.read_text())["profit"])
    assert "does not fit these manifests" in cli("status", "-f", save(star()), "--plan", saved).err


def test_diff_exits_as_kubectl_diff_does(cli):
    same, upgrade = (
        cli("diff", "-f", QUICKSTART, "--apply", path) for path in (QUICKSTART, ROOT / "examples" / "upgrade.yaml")
    )
    assert (same.status, same.out) == (0, "Nothing would change.\n")
    assert upgrade.status == 1
    assert "344 -> 414 (+70)" in upgrade.out
    assert "evening/headsets: 5 on north -> 7 on north" in upgrade.out


@pytest.mark.parametrize(("failure", "profit", "dropped"), [("oen/south", 284, 0), ("link/harbour-access", 170, 8)])
def test_diff_tries_a_failure(cli, failure, profit, dropped):
    answer = json.loads(cli("diff", "-f", QUICKSTART, "--without", failure, "-o", "json").out)
    assert (answer["profit"]["after"], answer["changes"]["dropped"]) == (profit, dropped)


def test_diff_says_when_a_new_template_restarts_pods(cli, save):
    change = app("ar", "100m", "8G")
    assert "restart ar-on-north" in cli("diff", "-f", QUICKSTART, "--apply", save([change])).out


@pytest.mark.parametrize(
    ("objects", "field"),
    [
        (star(oen("e0"), demands=[demand("d", count=20)]), "spec.cpu"),
        (
            star(
                oen("e0"),
                apps=[app("web", storage="60G"), app("x", storage="60G")],
                demands=[demand("d"), demand("e", app="x")],
            ),
            "spec.storage",
        ),
        (
            replaced(star(oen("e0"), demands=[demand("d", count=4)]), link("bs/b", "switch/s", "100Mbps")),
            "spec.bandwidth",
        ),
        (star(oen("e0", cpu=99), demands=[demand("d", bandwidth="1Gbps", count=9)]), "spec.upf.maxReplicas"),
    ],
)
def test_advise_finds_the_bottleneck_and_its_gain_is_real(cli, save, objects, field):
    answer = json.loads(cli("advise", "-f", save(objects), "-o", "json").out)
    best = answer["upgrades"][0]
    assert best["field"] == field
    assert rangr.plan(from_objects(edited(objects, [best]))).profit == answer["profit"] + best["gain"]
    assert answer["failures"][0]["loss"] == answer["profit"]


def test_a_saved_plans_bound_is_not_taken_over_for_other_inputs(cli, save):
    saved = save(
        cli("plan", "-f", save(star(oen("e0", cpu=3), demands=[demand("d", count=2)])), "-o", "json").out, "plan"
    )
    status = json.loads(
        cli("status", "-f", save(star(oen("e0"), demands=[demand("d", count=2)])), "--plan", saved, "-o", "json").out
    )
    assert (status["profit"], status["upperBound"], status["provenOptimal"]) == (90, 190, False)
