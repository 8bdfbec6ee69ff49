"""`make demo`: its choice of cluster with stand-in programs, and the README's path on the local control plane."""

import json
import os
import re
import subprocess
import sys

import pytest

import rangr
from hack import demo, toolbox
from hack.processes import wait_until
from hack.services import fetch
from rangr.manifests.loader import from_objects
from tests.networks import ROOT, read_objects


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """Puts only the given stand-ins on PATH, each with its exit status."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(toolbox, "CACHE", tmp_path / "cache")

    def provide(**statuses):
        for name, status in statuses.items():
            (tmp_path / name).write_text(f'#!/bin/sh\necho "{name} $*" >> {tmp_path / "calls"}\nexit {status}\n')
            (tmp_path / name).chmod(0o755)

    return provide


@pytest.mark.parametrize(
    ("present", "wanted", "chosen"),
    [
        ({"docker": 0, "kind": 0}, "", "kind"),
        ({"docker": 0, "go": 0}, "local", "local"),
        ({"docker": 1, "go": 0}, "", "local"),
        ({"go": 0}, "", "local"),
    ],
)
def test_kind_where_docker_answers_and_else_the_local_control_plane(programs, present, wanted, chosen):
    programs(**present)
    assert demo.choose(wanted) == chosen


@pytest.mark.parametrize(
    ("present", "wanted", "advice"),
    [
        ({}, "", "Install one of these"),
        ({"docker": 1, "go": 0}, "kind", "needs a Docker engine"),
        ({"docker": 0}, "", "install kind"),
        ({}, "k3s", "is unknown"),
    ],
)
def test_it_says_what_is_missing(programs, present, wanted, advice):
    programs(**present)
    with pytest.raises(toolbox.SetupError, match=advice):
        demo.choose(wanted)


def test_on_kind_it_keeps_to_its_own_kubeconfig(programs, tmp_path, monkeypatch):
    programs(docker=0, kind=0)
    for name, value in {
        "STATE": tmp_path / "state",
        "_KIND_MARK": tmp_path / "mark",
        "Kubectl": lambda _: lambda *_: "",
    }.items():
        monkeypatch.setattr(demo, name, value)
    demo.up_on_kind()
    demo.down()
    calls = (tmp_path / "calls").read_text().splitlines()
    assert [" ".join(call.split()[:2]) for call in calls] == ["kind create", "docker build", "kind load", "kind delete"]
    assert all(f"--kubeconfig {demo.KUBECONFIG}" in call for call in (calls[0], calls[3]))


def test_the_readmes_path_works_as_written(tmp_path):
    state, own = tmp_path / "state", tmp_path / "own-kubeconfig"
    environment = os.environ | {
        "CLUSTER": "local",
        "RANGR_DEMO_STATE": str(state),
        "KUBECONFIG": str(own),
        "KUBECACHEDIR": str(tmp_path),
    }

    def run(*command):
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)

    tour = re.search(r"```sh\n(\. \.demo/env .*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    try:
        started = run(sys.executable, "-m", "hack.demo", "up")
        assert started.returncode == 0, started.stderr
        assert 'rangr_profit{network="default"} 344' in started.stdout
        address = started.stdout.split()[-1]
        toured = run("bash", "-c", tour.replace(".demo/env", str(state / "env")).replace("make down", ""))
        assert toured.stderr == ""
        for expected in ("north: 50m CPU short", "344 -> 414", '"414"'):
            assert expected in toured.stdout
        wait_until(lambda: json.loads(fetch(f"{address}data.json")[1])["summary"]["profit"] == 414, "the map to follow")
    finally:
        run(sys.executable, "-m", "hack.demo", "down")
    assert (fetch(address)[0], state.exists(), own.exists()) == (0, False, False)


def test_the_days_load_switches_oens_and_replicas(tmp_path):
    sessions = {2: (3, 2, 3, 2), 12: (3, 2, 30, 22), 19: (30, 22, 3, 2)}  # by hour, in the order of the batch
    *others, town = read_objects(*(ROOT / "examples" / each for each in demo.MODES["day"][0]))
    demands, checks, replicas = town["spec"]["demands"], [], []
    for hour, values in sessions.items():
        labels = [f'{{baseStation="{each["baseStation"]}", app="{each["app"]}"}}' for each in demands]
        samples = [{"labels": each, "value": value} for each, value in zip(labels, values, strict=True)]
        checks.append(
            {"expr": town["spec"]["countsFrom"]["query"], "eval_time": f"{10 * hour}s", "exp_samples": samples}
        )
        counts = {each["name"]: value for each, value in zip(demands, values, strict=True)}
        replicas.append(rangr.plan(from_objects([*others, town | {"status": {"counts": counts}}])).replicas())
    case = {
        "rule_files": [str(demo.DAY_RULES)],
        "evaluation_interval": "1s",
        "tests": [{"interval": "1s", "promql_expr_test": checks}],
    }
    (tmp_path / "day.json").write_text(json.dumps(case))
    done = subprocess.run(
        [toolbox.prometheus("promtool"), "test", "rules", tmp_path / "day.json"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert [(sorted(each), sum(each.values())) for each in replicas] == [
        (["south"], 1),
        (["depot", "south"], 2),
        (["north", "south"], 3),
    ]
