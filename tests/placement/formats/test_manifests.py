"""Files as people save them, and files that must be refused."""

import gzip
import json

import pytest

import rangr
from rangr.base import limits
from rangr.formats.manifests.writer import to_yaml
from rangr.model.problem import build_problem
from tests import values
from tests.networks import QUICKSTART, app, batch, demand, link, network, oen, problem_of, read_objects, star

OBJECTS = read_objects(QUICKSTART)
TEXT = "\n---\n".join(path.read_text() for path in sorted(QUICKSTART.iterdir()))
SERVED = [
    body
    | {"metadata": body["metadata"] | {"namespace": "edge", "uid": "1", "creationTimestamp": None}, "status": {"x": 1}}
    for body in OBJECTS
]
OTHERS = "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: A}\n---\n"
OTHERS += "apiVersion: multicluster.linkerd.io/v1\nkind: Link\nspec: {}\n---\n"
ANCHORED = TEXT.replace(
    "{cpu: 1500m, storage: 20G, operatingCost: 30}", "&small {cpu: 1.5, storage: 20G, operatingCost: 30}", 1
).replace("{cpu: 1500m, storage: 20G, operatingCost: 90}", "{<<: *small, operatingCost: 9e1}")


def load(tmp_path, content, **options):
    (tmp_path / "net.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
    return rangr.load(tmp_path / "net.yaml", **options)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n---\n", "\n---\n\ufeff"),
        f"---\n---\n# nothing\n---\n{TEXT}\n---\n",
        OTHERS + TEXT,
        ANCHORED,
        TEXT.replace("50Mbps", "50M"),
        gzip.compress(TEXT.encode()),
        json.dumps(OBJECTS, indent="\t"),
        "\n".join(map(json.dumps, OBJECTS)),
        json.dumps({"apiVersion": "v1", "kind": "List", "items": SERVED}),
        to_yaml([{"apiVersion": "v1", "kind": "List", "items": SERVED, "metadata": {"resourceVersion": ""}}]),
    ],
    ids=lambda _: "",
)
def test_every_form_gives_the_same_problem(tmp_path, content):
    assert build_problem(load(tmp_path, content)) == build_problem(rangr.load(QUICKSTART))


def alias_bomb(levels):
    return "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, levels))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            TEXT.replace("operatingCost: 90", "operatingcost: 90"),
            "OperatorEdgeNode depot: spec.operatingcost: unknown field; did you mean operatingCost?",
        ),
        (
            TEXT.replace("maxLatency: 2ms", "latency: 2ms"),
            "spec.demands[1].latency: unknown field; did you mean maxLatency?",
        ),
        (
            TEXT.replace("bandwidth: 60Mbps", "bandwidth: 60"),
            "DemandBatch evening: spec.demands[0].bandwidth: 60 has no unit",
        ),
        (TEXT.replace("baseStation: stadium", "baseStation: no"), "false is not text: put it in quotes"),
        (TEXT.replace("count: 7", "count: 7\n      count: 8"), "duplicate key 'count'"),
        (TEXT.replace("name: cranes", "name: drone"), "duplicate name 'drone'"),
        (TEXT.replace("{name: depot}", "{name: north}"), "metadata.name: duplicate name, first used at"),
        (TEXT.replace("{name: depot}", "{name: depot, lables: {}}"), "did you mean labels?"),
        (TEXT.replace("kind: EdgeApp", "kind: Edgeapp"), "did you mean EdgeApp?"),
        (TEXT.replace("rangr.dev/v1alpha1", "ranger.dev/v1alpha1", 1), "did you mean rangr.dev/v1alpha1?"),
        (TEXT.replace("utility: 40", "utility: .nan"), "utility: nan is out of range"),
        (
            TEXT.replace("{name: north}", "{name: north, namespace: a}").replace(
                "{name: south}", "{name: south, namespace: b}"
            ),
            "choose with -n",
        ),
        ('{"kind": "Link",\n "kind": "Link"}', "net.yaml:2: duplicate key 'kind'"),
        ("a:\n\tb: 1", "net.yaml:2: not valid YAML or JSON"),
        ("a: 1\nb: \x00", "net.yaml:2: not valid YAML or JSON"),
        (TEXT.replace("operatingCost: 90}", "operatingCost: 1,200}"), "spec.200: unknown field: within {...} a comma"),
        (TEXT.replace("operatingCost: 90}", "operatingCost: 90, unschedulable:true }"), "a space after the colon"),
        (TEXT.replace("operatingCost: 90}", "operatingCost: 90, unschedulable}"), "is not true or false"),
        ('{"profit": 1, "assignments": []}', "this is a plan, not a manifest"),
        ("just words", "is not a manifest"),
        ("", "no EdgeNetwork found"),
        ("# café".encode("cp1252"), "net.yaml:1: byte 0xe9 is not UTF-8"),
        (gzip.compress(TEXT.encode())[:50], "damaged gzip"),
        ("[" * 100_000, "nest"),
        ("[" * 70 + "]" * 70, "nested deeper than the limit"),
        ("a: &a [*a]", "no finished anchor"),
        (alias_bomb(12), "aliases expand to more than the limit"),
        ("? [a]\n: 1", "a key must be text"),
    ],
    ids=lambda _: "",
)
def test_bad_input_names_its_place_and_cause(tmp_path, content, message):
    with pytest.raises(rangr.InputError, match=r"net\.yaml") as refusal:
        load(tmp_path, content)
    assert message in str(refusal.value)


@pytest.mark.parametrize("empty", ["nodeName: ", "nodeName: null", "nodeName: ~", '"nodeName":'])
def test_an_empty_field_within_braces_is_absent(tmp_path, empty):
    text = "# é\r\n" + TEXT.replace("operatingCost: 90}", f"operatingCost: 90, {empty}}}")
    assert load(tmp_path, text) == load(tmp_path, TEXT)


def test_the_line_is_that_of_the_field(tmp_path):
    text = TEXT.replace("cpu: 300m", "cpu: lots")
    with pytest.raises(rangr.InputError, match=f"net.yaml:{text.splitlines().index('      cpu: lots') + 1}: "):
        load(tmp_path, text)


@pytest.mark.parametrize("content", [TEXT, gzip.compress(TEXT.encode())])
def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch, content):
    monkeypatch.setattr(limits, "FILE_BYTES", len(TEXT) - 1)
    with pytest.raises(rangr.InputError, match="over the limit"):
        load(tmp_path, content)


def test_a_namespace_can_be_chosen(tmp_path):
    foreign = oen("extra") | {"metadata": {"name": "extra", "namespace": "other"}}
    assert sorted(load(tmp_path, to_yaml([*SERVED, foreign]), namespace="edge").oens) == ["depot", "north", "south"]


def test_sums_that_could_overflow_are_refused():
    with pytest.raises(rangr.InputError, match="larger unit of money"):
        problem_of(star(oen("e0"), demands=[demand("d", utility=10**11, count=10**9)]))


def test_the_largest_values_plan_without_overflow(tmp_path):
    huge = demand("d", cpu=999_999, bandwidth="999Tbps", latency="999s", utility=9000, count=10**9, offloadCost=1)
    objects = star(
        oen("e0", cpu=999_999, storage="999Pi"),
        demands=[huge, demand("small", utility=10**11)],
        upf={"bandwidthPerReplica": "999Tbps", "maxReplicas": 256},
    )
    for algorithm in ("rangr", "rangr-plus", "exact"):
        assert rangr.plan(load(tmp_path, to_yaml(objects)), algorithm=algorithm).profit == 10**11 - 10


def test_flaws_in_references_are_notices():
    objects = [
        *star(oen("e0"), demands=[demand("d", app="wep")]),
        link("switch/s", "bs/b"),
        link("oen/e0", "een/x"),
        batch(demand("d", "q"), name="b2"),
    ]
    assert sorted(map(str, problem_of(objects).notices)) == [
        "DemandBatch b2: spec.demands: no Link names the base station q",
        "DemandBatch batch: spec.demands: no EdgeApp is named wep; did you mean web?",
        "Link oen-e0--een-x: spec.to: ExternalEdgeNode x does not exist",
        "Link switch-s--bs-b: not used: Link bs-b--switch-s already leads from switch/s to bs/b; "
        "merge the two, or put a switch in one",
    ]


def warnings_of(objects):
    return [notice.message for notice in problem_of(objects).notices if notice.is_warning]


def test_stations_and_oens_that_are_cut_off_are_warned_of():
    sound = [
        network(),
        oen("e"),
        link("bs/a", "switch/north"),
        link("switch/north", "oen/e"),
        link("switch/north", "switch/leaf"),
    ]
    assert warnings_of(sound) == []
    assert warnings_of([*sound, link("bs/b", "switch/nort"), link("oen/e", "bs/c", bidirectional=False)]) == [
        "no Links lead to an OEN from bs/b, bs/c; a Link names switch/nort; did you mean switch/north?"
    ]
    assert warnings_of([*sound, oen("f"), oen("g"), link("oen/e", "oen/g")]) == [
        "no Links lead from a station to oen/f, oen/g"
    ]


def test_storage_that_looks_like_gigabytes_without_their_unit_is_warned_of():
    assert warnings_of(star(oen("e0", storage=20), apps=[app("web", storage="1G")])) == [
        "spec.storage: 20 bytes hold no app: for gigabytes, write 20G"
    ]
    assert warnings_of(star(oen("e0", storage=20), apps=[app("web", storage=5)])) == []


def test_text_that_looks_like_something_else_survives_writing(tmp_path):
    names = ["1e3", "0o17", "y", "007", "null", "12:30", "2026-01-01"]
    resources = load(tmp_path, to_yaml(star(demands=[demand(name) for name in names]), compact=True))
    assert [spec.name for spec in resources.batches["batch"].demands] == names


def test_money_in_manifests():
    assert {
        cost: problem_of(star(oen("e", cost=cost))).oens["e"].operating_cost for cost in values.MONEY
    } == values.MONEY
