"""The `rangr` command as people use it."""

import csv
import gzip
import io
import json
import os
import pty
import signal
import subprocess
import sys
from functools import partial

import pytest
import yaml

import rangr
from rangr.analysis.bench import cases, curves, targets
from rangr.analysis.bench.figures import mean_and_margin
from rangr.formats.tabular.writer import write_csv
from tests.networks import QUICKSTART, ROOT, demand, oen, problem_of, read_objects, star


def test_the_table_shows_profit_nodes_and_rejections(cli):
    lines = [" ".join(line.split()) for line in cli("plan", "-f", QUICKSTART).out.splitlines()]
    assert lines[:2] == [
        "Profit 344 = revenue 460 - offloading 56 - operating 60",
        "Demands 9 local, 4 offloaded, 3 rejected",
    ]
    assert {
        "depot off",
        "north on 1 5 90% 40% 60% ar (1100m)",
        "LatencyBudget 1 no OEN is within the latency budget",
    } < set(lines)


@pytest.mark.parametrize("form", ["json", "yaml"])
def test_a_saved_plan_verifies_and_serves_as_the_previous_one(cli, save, form):
    saved = save(cli("plan", "-f", QUICKSTART, "-o", form).out, "plan")
    assert cli("verify", "-f", QUICKSTART, "--plan", saved).out == "The plan is feasible. Its profit is 344.\n"
    again = json.loads(cli("plan", "-f", QUICKSTART, "--previous", saved, "-o", "json").out)
    assert again["assignments"] == yaml.safe_load(saved.read_text())["assignments"]


def test_an_infeasible_plan_exits_1_and_says_by_how_much(cli, save):
    saved = save(
        cli("plan", "-f", save(star(oen("e0"), demands=[demand("d", count=6)])), "-o", "json").out, "plan.json"
    )
    done = cli("verify", "-f", save(star(oen("e0", cpu=7), demands=[demand("d", count=6)])), "--plan", saved)
    assert (done.status, done.out.splitlines()[1].strip()) == (1, "CPU: e0 needs 7500m CPU and has 7")


def test_manifests_request_the_planned_cpu(cli):
    documents = list(yaml.safe_load_all(cli("plan", "-f", QUICKSTART, "-o", "manifests").out))
    pods = {
        body["metadata"]["name"]: body["spec"]["template"]["spec"] for body in documents if body["kind"] == "Deployment"
    }
    cpu = {name: pod["containers"][0]["resources"]["requests"]["cpu"] for name, pod in pods.items()}
    assert cpu == {
        "upf-north": "250m",
        "ar-on-north": "1100m",
        "upf-south": "250m",
        "ar-on-south": "700m",
        "video-on-south": "550m",
    }
    assert [body["metadata"]["name"] for body in documents if body["kind"] == "Service"] == [
        "upf-north",
        "upf-south",
        "video-on-south",
    ]


def test_csv_adds_up_and_holds_no_formula(cli):
    rows = list(csv.DictReader(io.StringIO(cli("plan", "-f", QUICKSTART, "-o", "csv").out)))
    assert [sum(float(row[column]) for row in rows) for column in ("count", "revenue", "offloadCost")] == [16, 460, 56]
    write_csv(file := io.StringIO(), [["=1+1", "@x", "-a", -1]])
    assert file.getvalue() == "'=1+1,'@x,'-a,-1\n"


def test_a_missing_reference_is_a_warning(cli, save):
    done = cli("plan", "-f", save(star(oen("e0"), demands=[demand("d", app="nope")])))
    assert (done.status, done.err) == (0, "warning: DemandBatch batch: spec.demands: no EdgeApp is named nope\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan -f absent.yaml", "absent.yaml: No such file"),
        ("plan -f EMPTY", "holds no .yaml"),
        ("plan -f START --algorithm best", "invalid choice"),
        ("plan -f START --refine 10", "such as 500ms"),
        ("plan -f START --seed -1", "whole number"),
        ("plan -f START --report EMPTY/no/map.html", "No such file"),
        ("plan -f - --previous -", "cannot both come from standard input"),
        ("verify -f START --plan START/apps.yaml", "expected one plan"),
        ("verify -f START --plan BROKEN", "assignments[0].count: 'many' is not a whole number"),
        ("verify -f START --plan LATER", "from a later release"),
        ("explain -f START evening/headset", "did you mean evening/headsets?"),
        ("diff -f START", "say what to try"),
        ("diff -f START --without oen/nort", "did you mean oen/north?"),
        ("generate real --topology ../../x", "topohub has no"),
        ("generate paper --oens 3", "does not apply"),
        ("replay -f START --column office", "did you mean offices?"),
        ("import", "name a file"),
        ("", "usage"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, save, tmp_path, arguments, message):
    (tmp_path / "empty").mkdir()
    broken = {"nodes": [], "assignments": [{"batch": "b", "demand": "d", "count": "many", "outcome": "Rejected"}]}
    places = {
        "START": QUICKSTART,
        "EMPTY": tmp_path / "empty",
        "BROKEN": save(json.dumps(broken), "a"),
        "LATER": save('{"formatVersion": 99}', "b"),
    }
    parts = (word.partition("/") for word in arguments.split())
    words = [f"{places.get(head, head)}{slash}{rest}" for head, slash, rest in parts]
    done = cli(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.slow
def test_planning_from_standard_input_is_the_same_under_any_hash_seed_and_imports_nothing_slow(cli):
    script = "import sys; from rangr.cli.main import main; "
    script += "main(['plan', '-f', '-', '-o', 'csv']); print(*sys.modules, file=sys.stderr)"
    network = cli("generate", "thin", "--size", "medium", "--load", "150").out
    runs = [
        subprocess.run(
            [sys.executable, "-c", script],
            input=network,
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            text=True,
        )
        for seed in ("1", "2")
    ]
    assert runs[0].stdout == runs[1].stdout != ""
    assert {"ortools", "matplotlib", "networkx", "numpy", "kopf", "kubernetes"}.isdisjoint(runs[0].stderr.split())


@pytest.mark.parametrize(
    ("arguments", "oens", "stations"),
    [
        ("--size small", 2, 4),
        ("thin --size medium", 4, 8),
        ("mixed --size large", 6, 12),
        ("--oens 3", 3, 30),
        ("--topology sndlib/polska", 4, 12),
    ],
)
def test_generated_networks_are_seeded_and_as_large_as_asked(cli, save, arguments, oens, stations):
    texts = [cli("generate", *arguments.split(), "--load", 150, "--seed", seed).out for seed in (1, 1, 2)]
    network = rangr.load(save(texts[0]))
    cpu = sum(spec.cpu * spec.count for batch in network.batches.values() for spec in batch.demands)
    assert texts[0] == texts[1] != texts[2]
    assert (len(network.oens), sum(link.from_.startswith("bs/") for link in network.links.values())) == (oens, stations)
    assert cpu / sum(spec.cpu for spec in network.oens.values()) == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize("size", ["small", "medium", "large"])
def test_the_papers_examples_plan_close_to_their_bound(size):
    assert rangr.plan(rangr.load(ROOT / "examples" / "paper" / f"{size}.yaml")).gap_percent < 3


def test_bench_goes_on_where_it_stopped(cli, tmp_path):
    arguments = ["bench", "--out", tmp_path, "--sizes", "small", "--loads", 30, 100, "--algorithms", "rangr", "greedy"]
    cli(*arguments, "--draws", 2)
    before = (tmp_path / "runs.csv").read_text().splitlines()
    (tmp_path / "runs.csv").write_text("\n".join(before)[:-5])
    assert "| small | rangr |" in cli(*arguments, "--draws", 3).out
    after = (tmp_path / "runs.csv").read_text().splitlines()
    assert (after[:8], len(after)) == (before[:8], 13)
    assert {"profit.png", "cpu.png", "local.png", "summary.csv", "tables.md"} < {
        path.name for path in tmp_path.iterdir()
    }


def test_confidence_intervals_follow_students_t():
    assert mean_and_margin([1, 2, 3, 4, 5]) == pytest.approx((3, 2.776 * 0.5**0.5), rel=0.005)


def test_the_targets_benchmark_measures_against_given_references(cli, save, tmp_path):
    save(star(oen("e0"), demands=[demand("d")]), "paper-one-100.yaml")
    save(gzip.compress(save(star(oen("e0"), demands=[demand("d")])).read_bytes()), "cover-one.yaml.gz")
    save("case,best_known,published_optimum\npaper-one-100,100,\ncover-one,100,50\nhuge,,\n", "reference.csv")
    save("2 10\n7 6\n8 5\n0 1\n", "tiny")
    save("case,optimum\ntiny,8\n", "optima.csv")
    printed = cli("bench", "targets", "--only", "quality", "knapsack", "--cases", tmp_path, "--knapsack", tmp_path).out
    assert "| rangr-plus gap, paper, thin, mixed, real | mean 10.00%" in printed
    assert "| rangr-plus gap, classic problems, in their cost | mean 20.00%" in printed
    assert "| exact on tiny | 8, proven" in printed
    assert list(targets.PARTS) == ["quality", "curves", "steering", "speed", "scale", "knapsack"]


@pytest.mark.slow
def test_the_curves_have_all_five_solvers(tmp_path):
    measured = curves.measure([cases.Case("quick", problem_of(read_objects(QUICKSTART)))], 5)
    curves.draw(measured, tmp_path / "curves.png")
    assert [points[-1].gap == 0 for points in measured.values()] == [False, True, True, True, True]
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("family", ["crowds", "dear", "tiers", "packing", "cover", "location"])
def test_a_family_is_the_same_in_yaml_and_in_json(cli, save, family):
    texts = {form: cli("generate", family, "-o", form).out for form in ("yaml", "json")}
    assert rangr.load(save(texts["yaml"])) == rangr.load(save(texts["json"], "network.json"))


@pytest.mark.slow
def test_long_work_shows_its_stage_on_a_terminal_and_ends_on_ctrl_c(cli, save):
    path, (terminal, line) = save(cli("generate", "heavy", "--size", "large").out), pty.openpty()
    command = [sys.executable, "-m", "rangr", "plan", "-f", path, "--refine", "1h"]
    as_on_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=line, preexec_fn=as_on_a_terminal)
    with child, os.fdopen(terminal, "rb", 0) as screen:
        try:
            os.close(line)
            shown = b""
            while b"Refining... " not in shown:
                shown += screen.read(100)
            child.send_signal(signal.SIGINT)
            assert (child.wait(60), child.stdout.read()) == (130, b"")
        finally:
            child.kill()


def test_replay_reads_a_curve_as_a_spreadsheet_saves_it(cli, save, tmp_path):
    plain = save("minute,homes\n0,0.5\n60,1\n120,0.25\n", "plain.csv")
    saved = save("My day;\n\nTime;Homes\n00:00;0,5\n1:00;100%\n\n2:00;0,25\n".encode("utf-16"), "saved.csv")
    results = [
        cli("replay", "-f", QUICKSTART, "--curve", path, "--out", tmp_path, "-o", "json").out for path in (plain, saved)
    ]
    steps = list(csv.DictReader((tmp_path / "replay.csv").open()))
    assert results[0] == results[1]
    assert [row["profit"] for row in steps if (row["minute"], row["mode"]) == ("60.0", "scratch")] == ["344"]
    assert (tmp_path / "replay.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", [["plan"], ["status"], ["explain", "d"], ["advise"], ["diff", "--without=oen/e0"]])
def test_no_control_character_of_a_file_reaches_the_terminal(cli, save, command):
    escapes = "\x1b]0;owned\x07\x9b"
    objects = star(oen("e0"), demands=[demand("d", count=9)])
    plan = json.loads(cli("plan", "-f", save(objects), "-o", "json").out) | {"algorithm": escapes}
    plan["assignments"][-1] |= {"reason": escapes, "message": escapes}
    saved = save(json.dumps(plan), "plan.json")
    outputs = [
        cli(*command, "-f", save(objects, f"{escapes}.yaml"), "--previous" if command == ["plan"] else "--plan", saved),
        cli(*command, "-f", saved.with_name(f"absent{escapes}")),
    ]
    assert [done.status < 2 for done in outputs] == [True, False]
    assert all((done.out + done.err).replace("\n", "").isprintable() for done in outputs)
