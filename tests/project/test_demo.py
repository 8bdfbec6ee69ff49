"""`make demo`: its choice of cluster with stand-in programs, and the README's path on the local control plane."""

import json
import math
import os
import re
import shutil
import subprocess
import sys

import pytest

import rangr
from hack import demo
from hack.cluster import kind
from hack.cluster.processes import wait_until
from hack.cluster.services import fetch
from hack.tools import preflight, toolbox
from rangr.formats.manifests.loader import from_objects
from tests.networks import ROOT, read_objects


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """Puts only the given stand-ins on PATH, each with its exit status."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(toolbox, "CACHE", tmp_path / "cache")

    def provide(kind_version="0.33.0", **statuses):
        version = f'[ "$1" = version ] && echo "kind v{kind_version} go1.26 linux/amd64" && exit'
        for name, status in statuses.items():
            (tmp_path / name).write_text(
                f'#!/bin/sh\n{version}\necho "{name} $*" >> {tmp_path / "calls"}\nexit {status}\n'
            )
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
    assert preflight.choose_cluster(wanted) == chosen


@pytest.mark.parametrize(
    ("present", "wanted", "advice"),
    [
        ({}, "", "Install one of these"),
        ({"docker": 1, "go": 0}, "kind", "needs a Docker engine"),
        ({"docker": 0}, "", "install kind"),
        ({"docker": 0, "kind": 0, "kind_version": "0.20.0"}, "", "install kind 0.33 or later"),
        ({}, "k3s", "is unknown"),
    ],
)
def test_it_says_what_is_missing(programs, present, wanted, advice):
    programs(**present)
    with pytest.raises(toolbox.SetupError, match=advice):
        preflight.choose_cluster(wanted)


def test_all_that_an_install_lacks_is_said_at_once(programs, tmp_path, monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(preflight.sysconfig, "get_path", lambda _: tmp_path)
    monkeypatch.setitem(sys.modules, "ensurepip", None)
    said = [line for goal in ("install", "test") for line in preflight.missing_for(goal)]
    assert [word in line for word, line in zip(("venv", "headers", "compiler", "Go"), said, strict=True)] == [True] * 4


@pytest.mark.parametrize(("goal", "advice"), [("demo", "needs a cluster to run on"), ("test", "need Go 1.26")])
def test_make_stops_before_it_installs_anything(tmp_path, goal, advice):
    for name in ("make", "sh", "cc"):
        (tmp_path / name).symlink_to(shutil.which(name))
    shutil.copytree(ROOT / "hack", tmp_path / "hack")
    shutil.copy(ROOT / "Makefile", tmp_path)
    environment = {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    command = ["make", goal, f"PYTHON={sys.executable}"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (advice in done.stderr, (tmp_path / ".venv").exists()) == (True, False)


@pytest.fixture
def state(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "STATE", tmp_path / "state")
    monkeypatch.setattr(demo, "Kubectl", lambda _: lambda *_: "")
    demo.STATE.mkdir()
    return demo.STATE


def test_on_kind_it_keeps_to_its_own_kubeconfig_and_to_free_ports(programs, tmp_path, state, monkeypatch):
    programs(docker=0, kind=0)
    monkeypatch.setattr(kind, "is_free", lambda port: port != 9090)
    addresses = demo.up_on_kind()
    nodes = read_objects(state / "kind-config.yaml")[0]["nodes"]
    ports = [mapping["hostPort"] for mapping in nodes[0]["extraPortMappings"]]
    assert (ports[0] != 9090, ports[1]) == (True, 3000)
    assert list(addresses.values()) == [f"http://127.0.0.1:{port}" for port in ports]
    assert all("@sha256:" in node["image"] for node in nodes)
    demo.down()
    calls = (tmp_path / "calls").read_text().splitlines()
    assert [" ".join(call.split()[:2]) for call in calls] == ["kind create", "docker build", "kind load", "kind delete"]
    assert all(f"--kubeconfig {demo.KUBECONFIG}" in call for call in (calls[0], calls[3]))


def test_a_kind_cluster_that_was_interrupted_is_deleted(programs, tmp_path, state):
    programs(kind=130)
    with pytest.raises(subprocess.CalledProcessError):
        demo.up_on_kind()
    programs(kind=0)
    demo.down()
    created, deleted = (call.split() for call in (tmp_path / "calls").read_text().splitlines())
    assert (deleted[1], deleted[-1]) == ("delete", created[-1])


@pytest.fixture
def running_demo(tmp_path):
    """What it printed, and a shell in a folder that has the examples and its .demo."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    state, own = tmp_path / ".demo", tmp_path / "own-kubeconfig"
    environment = os.environ | {
        "CLUSTER": "local",
        "RANGR_DEMO_STATE": str(state),
        "KUBECONFIG": str(own),
        "KUBECACHEDIR": str(tmp_path),
        "PATH": f"{toolbox.installed('')}:{os.environ['PATH']}",
    }

    def run(*command, cwd=ROOT):
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)

    try:
        started = run(sys.executable, "-m", "hack.demo", "up")
        assert started.returncode == 0, started.stderr
        yield started.stdout, lambda script: run("bash", "-c", script, cwd=tmp_path)
    finally:
        run(sys.executable, "-m", "hack.demo", "down")
    assert (fetch(started.stdout.split()[-1])[0], state.exists(), own.exists()) == (0, False, False)


def test_the_readmes_path_and_then_the_tutorial_work_as_written(running_demo):
    printed, shell = running_demo
    assert 'rangr_profit{network="default"} 344' in printed
    tour = re.search(r"```sh\n(\. \.demo/env .*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    toured, map_data = shell(tour.replace("make down", "")), f"{printed.split()[-1]}data.json"
    assert toured.stderr == ""
    for expected in ("north: 50m CPU short", "344 -> 414", '"414"'):
        assert expected in toured.stdout
    wait_until(lambda: json.loads(fetch(map_data)[1])["summary"]["profit"] == 414, "the map to follow")

    sessions = re.findall(r"```console\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.DOTALL)
    steps = re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(sessions))
    outputs = shell("exec 2>&1\n" + "\necho NEXT\n".join(command for command, _ in steps)).stdout.split("NEXT\n")
    for (command, shown), output in zip(steps, outputs, strict=True):
        pattern = "(?s:.*)".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", shown)))
        assert re.fullmatch(pattern, output) and "error" not in output.lower(), f"$ {command}\n{output}"


def test_the_days_load_switches_oens_and_replicas(tmp_path):
    sessions = {2: (3, 2, 3, 2), 12: (3, 2, 30, 22), 19: (30, 22, 3, 2)}  # by hour, in the order of the batch
    *others, town = read_objects(*(ROOT / "examples" / name for name in demo.MODES["day"][0]))
    demands, checks, replicas = town["spec"]["demands"], [], []
    for hour, values in sessions.items():
        labels = [f'{{baseStation="{demand["baseStation"]}", app="{demand["app"]}"}}' for demand in demands]
        samples = [{"labels": selector, "value": value} for selector, value in zip(labels, values, strict=True)]
        checks.append(
            {"expr": town["spec"]["countsFrom"]["query"], "eval_time": f"{10 * hour}s", "exp_samples": samples}
        )
        percent = 100 + town["spec"]["countsFrom"]["headroomPercent"]
        counts = {
            demand["name"]: math.ceil(value * percent / 100) for demand, value in zip(demands, values, strict=True)
        }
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
    assert [(sorted(by_oen), sum(by_oen.values())) for by_oen in replicas] == [
        (["south"], 1),
        (["depot", "south"], 2),
        (["north", "south"], 3),
    ]
