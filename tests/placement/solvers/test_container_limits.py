"""Threads and CP-SAT keep to the container's limits, and not to the size of its Node."""

import os

import pytest
from ortools.sat.python import cp_model

from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base import cgroups
from rangr.solvers import parallel
from rangr.solvers.deadline import Deadline
from rangr.solvers.exact import cpsat
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import problem_of

GI = 2**30


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Puts the process into a cgroup with these files, on a Node with 64 cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cgroups, "_ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "membership")
    for limit in (cgroups.cpu_limit, cgroups.memory_limit):
        monkeypatch.setattr(cgroups, limit.__name__, limit.__wrapped__)

    def enter(membership, files):
        for name, text in ({"membership": membership} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return enter


@pytest.mark.parametrize(
    ("membership", "files", "threads"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64),
        ("0::/", {"cpu.max": "300000 100000", "memory.max": "max"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000", "memory.max": 2 * GI}, 4),
        ("0::/pod/main", {"pod/cpu.max": "200000 100000", "pod/main/cpu.max": "max 100000"}, 2),
        ("3:cpu,cpuacct:/pod", {"cpu/cpu.cfs_quota_us": 500000, "cpu/cpu.cfs_period_us": 100000}, 5),
        ("3:cpu:/\n4:memory:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
        ("4:memory:/pod", {"memory/pod/memory.limit_in_bytes": GI, "memory/memory.limit_in_bytes": 2**63}, 2),
    ],
)
def test_the_number_of_threads(container, membership, files, threads):
    container(membership, files)
    assert parallel.cores() == threads


def test_without_cgroups_every_core_is_used(container):
    assert parallel.cores() == 64


@pytest.mark.parametrize(("memory", "workers"), [("max", 16), (2 * GI, 8), (GI // 4, 2), (GI // 64, 1)])
def test_cp_sat_gets_the_workers_that_the_memory_holds(container, memory, workers):
    container("0::/", {"memory.max": memory})
    model = cp_model.CpModel()
    for _ in range(10_000):
        model.new_bool_var("")
    assert cpsat.solver_for(model, Deadline(1), 0).parameters.num_workers == workers


@pytest.mark.parametrize(("memory", "is_whole"), [("max", True), (GI // 16, False)])
def test_a_model_that_the_memory_cannot_hold_is_solved_a_few_oens_at_a_time(container, monkeypatch, memory, is_whole):
    container("0::/", {"memory.max": memory})
    space, deadline, sizes = SearchSpace(problem_of(generate(Scenario("metro", oens=8)))), Deadline(60), []

    def solve(space, solution, oens, *_):
        sizes.append(len(oens))
        deadline.cancelled.set()

    monkeypatch.setattr(cpsat, "_solve", solve)
    cpsat.improve(space, space.empty_solution(), deadline, 0)
    assert (sizes == [8]) == is_whole
