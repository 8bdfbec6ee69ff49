"""The fast paths through large files give the same results as the slow ones."""

import json
from random import Random

import pytest

import rangr
from rangr import InputError
from rangr.formats.manifests.documents import read_documents
from rangr.formats.manifests.loader import parse_spec
from rangr.formats.manifests.text import Source
from rangr.model import plans
from rangr.model.resources import table
from rangr.model.resources.kinds import BATCH
from tests.networks import QUICKSTART, demand

ODD = [True, False, None, 0, 1, 1.0, 2.5, -1, 10**12, float("nan"), "", "1", "5ms", "B/x", "d3", "x" * 300, [], {}]
FIELDS = [*demand("d"), "count", "offloadCost", "max_latency", "colour"]


@pytest.mark.parametrize("field", FIELDS)
def test_columns_accept_and_refuse_what_single_demands_do(field, monkeypatch):
    def outcome(rows, long):
        monkeypatch.setattr(table, "_LONG", long)
        spec, faults = parse_spec(BATCH, {"demands": rows})
        return spec and list(spec.demands), faults

    random = Random(field)
    for odd in [*ODD, "absent"]:
        rows = [
            demand(f"d{at}", cpu=1, utility=1, **random.choice(({}, {"count": 1}, {"offloadCost": 0})))
            for at in range(6)
        ]
        rows[4][field] = odd
        rows[4] = {name: value for name, value in rows[4].items() if value != "absent"}
        assert outcome(rows, 1) == outcome(rows, 99)


def test_a_long_batch_is_kept_without_a_model_for_each_demand():
    rows = [demand(f"d{at}", station="".join(["b", "1"])) for at in range(200)]
    stations = parse_spec(BATCH, {"demands": rows})[0].demands.columns["base_station"]
    assert (len(stations), len(set(map(id, stations)))) == (200, 1)


def values(text):
    return [document.value for document in read_documents(Source("file", text))]


@pytest.mark.parametrize(
    "text",
    [
        '{"a":1,"a":2}',
        '{"a" :1,"a":2}',
        '{"b":[{"c":1},{"a"\n:1,"a":2}]}',
        '{"a":{"b":1},"a":{"b":1}}',
        '{"a":"x\\":","a" :1}',
    ],
)
def test_a_duplicate_key_in_json_is_refused(text):
    with pytest.raises(InputError, match=r"duplicate key|not valid YAML or JSON"):
        values(text)


def test_json_values_follow_one_another_and_lose_their_nulls():
    assert values(' {"a":{"b":null,"c":"\\":"}}\n[null]{"d" : 1}') == [{"a": {"c": '":'}}, [None], {"d": 1}]


def test_yaml_that_begins_as_json_is_read_once():
    assert values('{"a": 1}\n---\n{b: 2}') == [{"a": 1}, {"b": 2}]


@pytest.mark.parametrize("size", [1, 4, 6, 99])
def test_a_plan_written_in_pieces_is_the_same_json(size, monkeypatch):
    monkeypatch.setattr(plans, "_ENTRIES_IN_A_PIECE", size)
    plan = rangr.plan(rangr.load(QUICKSTART))
    assert plan.to_json() == plan.model_dump_json(exclude_none=True)
    assert json.loads(plan.model_copy(update={"assignments": []}).to_json())["assignments"] == []


@pytest.mark.parametrize(("fault", "cause"), [('{"a": 1, "a": 2}', "duplicate key a"), ('{"a": }', "Expecting value")])
def test_a_fault_among_json_values_in_a_row_is_found_on_its_own_line(cli, save, fault, cause):
    secret = '{"apiVersion": "v1", "kind": "Secret"}\n'
    assert f"x:4: not valid JSON: {cause}" in cli("plan", "-f", save(3 * secret + fault, "x")).err
