"""The hashes that an earlier release's operator stored are still those of the same inputs."""

import json

import pytest

from rangr.model.problem import build_problem
from rangr.model.resources.kinds import KINDS
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import workloads_of
from rangr.solvers.planner import Request, solve
from rangr_operator.decide.current.published import published_constraints
from rangr_operator.state.snapshot import Snapshot, Stored
from tests.networks import ROOT, read_objects

# It has 25 OENs, steering, a quota, a taint, devices, a host port and an init container.
SAMPLE = ROOT / "tests" / "stored" / "v1-areas"


@pytest.fixture(scope="module")
def snapshot():
    objects = read_objects(SAMPLE / "cluster.yaml")[0]["items"]
    return Snapshot("town", [Stored.of(KINDS[body["kind"]], body) for body in objects])


@pytest.fixture(scope="module")
def problem(snapshot):
    return build_problem(snapshot.resources, published_constraints(snapshot, snapshot.resources))


def test_the_assignments_hash_still_says_that_the_plan_is_whole(snapshot):
    assert snapshot.published_plan.input_hash == snapshot.network_status.input_hash is not None


def test_the_input_hash_and_the_area_hashes_are_unchanged(snapshot, problem):
    plan, status = solve(Request.of(problem, snapshot.resources.network)), snapshot.network_status
    assert (plan.input_hash, plan.area_hashes) == (status.input_hash, status.area_hashes)


def test_the_workloads_keep_their_names_and_template_hashes(snapshot, problem):
    builder, workloads = Builder(snapshot.resources), workloads_of(problem, snapshot.published_plan.nodes)
    hashes = {workload.name: builder.template_hash(workload) for workload in workloads}
    assert hashes == json.loads((SAMPLE / "template-hashes.json").read_text())
