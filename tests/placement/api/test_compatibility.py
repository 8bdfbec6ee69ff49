"""What earlier releases offered and stored still works. Files in tests/stored are never regenerated."""

import inspect

import pytest

import rangr
from rangr.model.resources.kinds import KINDS
from rangr.model.resources.status import STATUS_OF
from tests.networks import ROOT, read_objects

STORED = sorted((ROOT / "tests" / "stored").iterdir())


def test_the_public_api():
    public = {"Assignment", "InputError", "Plan", "Violation", "load", "plan", "read_plan", "verify"}
    assert set(rangr.__all__) >= public
    assert list(inspect.signature(rangr.plan).parameters)[:5] == ["network", "algorithm", "refine", "previous", "seed"]


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_plan_opens_whole_and_is_still_known_to_be_for_its_input(folder):
    network, plan = rangr.load(folder / "cluster.yaml"), rangr.read_plan(folder / "plan.json")
    assert plan.as_json() == read_objects(folder / "plan.json")[0]
    assert rangr.verify(network, plan) == []
    again = rangr.plan(network, previous=plan)
    assert (again.assignments, again.input_hash) == (plan.assignments, plan.input_hash)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_new_plan_has_the_hashes_of_the_stored_one(folder):
    stored, new = rangr.read_plan(folder / "plan.json"), rangr.plan(rangr.load(folder / "cluster.yaml"))
    assert (new.input_hash, new.area_hashes) == (stored.input_hash, stored.area_hashes)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_statuses_open_whole(folder):
    objects = read_objects(folder / "cluster.yaml")[0]["items"]
    assert {manifest["kind"] for manifest in objects} == KINDS.keys()
    for manifest in objects:
        assert STATUS_OF[KINDS[manifest["kind"]]].model_validate(manifest["status"]).as_json() == manifest["status"]


@pytest.mark.parametrize("refine", ["1s", -1, float("nan")])
def test_refine_is_a_number_of_seconds(refine):
    with pytest.raises(rangr.InputError, match="not a number of seconds"):
        rangr.plan(rangr.load(STORED[0] / "cluster.yaml"), refine=refine)


def test_a_seed_that_is_no_number_is_bad_input():
    with pytest.raises(rangr.InputError, match="seed: '1' is out of range"):
        rangr.plan(rangr.load(STORED[0] / "cluster.yaml"), seed="1")
