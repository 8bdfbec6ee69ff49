"""CSV as spreadsheets save it, and topologies as the Zoo has them."""

import pytest

import rangr
from rangr.manifests.loader import load_changes
from rangr.tabular.numbers import NumberStyle
from tests.networks import ROOT

HEADER = "name,baseStation,app,cpu,bandwidth (Mbps),maxLatency,utility,offloadCost,count"
DEMANDS = f"{HEADER}\nfans,Zürich HB,Replay,0.25,25,1.5ms,1200.5,9,60\ngates,b2,vision,750m,1Gbps,3ms,140,,\n"
EUROPEAN = DEMANDS.replace(",", ";").replace(".", ",")

GML = """graph [
  node [ id 0 label "New York" Longitude -74.00597 Latitude 40.71427 ]
  node [ id 1 label "Chicago" Longitude -87.65005 Latitude 41.85003 ]
  node [ id 2 label "None" ]
  node [ id 3 label "None" ]
  edge [ source 0 target 1 LinkSpeedRaw 1000000000.0 ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 3 ]
  edge [ source 3 target 3 ]
]"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key attr.name="label" attr.type="string" for="node" id="n"/>
<key attr.name="LinkSpeedRaw" attr.type="double" for="edge" id="s"/>
<key attr.name="Latitude" attr.type="double" for="node" id="y"/>
<key attr.name="Longitude" attr.type="double" for="node" id="x"/>
<graph edgedefault="undirected">
<node id="0"><data key="n">New York</data><data key="x">-74.00597</data><data key="y">40.71427</data></node>
<node id="1"><data key="n">Chicago</data><data key="x">-87.65005</data><data key="y">41.85003</data></node>
<node id="2"><data key="n">None</data></node><node id="3"><data key="n">None</data></node>
<edge source="0" target="1"><data key="s">1e9</data></edge><edge source="0" target="1"><data key="s">2.5e9</data></edge>
<edge source="1" target="2"/><edge source="2" target="3"/>
</graph></graphml>"""


@pytest.fixture
def imported(cli, save):
    def run(content, *flags):
        done = cli("import", save(content, "input"), *flags)
        assert done.status == 0, done.err
        return load_changes([save(done.out)])

    return run


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (DEMANDS, []),
        (DEMANDS.replace("\n", "\r\n").encode("utf-8-sig"), []),
        (DEMANDS.replace(",", "\t").encode("utf-16"), []),
        (DEMANDS.encode("cp1252"), ["--encoding", "cp1252"]),
        (EUROPEAN, []),
        (DEMANDS.replace("maxLatency", "maxLatency (µs)").replace("1.5ms", "1500"), []),
        (DEMANDS.replace(HEADER, HEADER.upper()), []),
        (DEMANDS.replace(HEADER, HEADER.lower()), []),
        (DEMANDS.replace("(Mbps)", "\uff08Mbps\uff09"), []),
        (DEMANDS.replace("0.25,25", "2.5E-01,2.5E+01").replace(",60", ",6.00E+01"), []),
        (DEMANDS.replace("cpu", "CPU (cores)").replace("utility", "Utility [EUR]"), []),
        ("sep=;\n" + EUROPEAN.replace("1200,5", "1.200,50"), []),
        (DEMANDS.replace("1200.5", '"1,200.50"'), []),
        (DEMANDS.replace("name,baseStation", " NAME , Base Station").replace("offloadCost", "offload_cost"), []),
        ("Demands, week 12,,,\n,,,\n" + DEMANDS.replace("\ngates", "\n\n,,,,,,,,\ngates"), []),
    ],
    ids=lambda _: "",
)
def test_every_form_of_csv_gives_the_same_demands(imported, content, flags):
    assert [tuple(dict(each).values()) for each in imported(content, *flags).batches["demands-0"].demands] == [
        ("fans", "Zurich-HB", "replay", 250, 25_000_000, 1_500_000, 12_005_000, 90_000, 60),
        ("gates", "b2", "vision", 750, 10**9, 3_000_000, 1_400_000, None, 1),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DEMANDS.encode("cp1252"), "input:2: byte 0xfc is not UTF-8 text: save it as UTF-8, or name its encoding"),
        (
            f"{HEADER.replace(',', ';')}\na;b;c;1;1;1ms;1.200;;\n",
            "input:2: utility: '1.200' could be thousands or a fraction",
        ),
        (DEMANDS.replace("0.25", "0,25"), "input:2: 10 cells under 9 headers"),
        (DEMANDS.replace(" (Mbps)", ""), "input:2: bandwidth: '25' has no unit"),
        (DEMANDS.replace("utility", "utilty"), "no column utility; is it utilty?"),
        (DEMANDS.replace("140", "lots"), "input:3: utility: 'lots' is not a number"),
        (DEMANDS.replace("140", ""), "input:3: utility: empty or missing"),
        (DEMANDS.replace("gates", "fans"), "input:3: name: 'fans' is used twice"),
        ("name,lat,lon\na b,1,2\na-b,1,2\n", "input:3: name: 'a-b' gives bs/a-b, as 'a b' did before"),
        ("name,lat,lon\na,144.9,-37.8\n", "input:2: lat: 144.9 is not valid"),
        ("from,to\nbs/a,b\n", "input:2: to: 'b' is no known site"),
        ("from,to\nbs/a,bs/b\nbs/b,bs/a\n", "input:3: to: bs/b and bs/a are linked already"),
        (f'{HEADER},note\na,b,c,1,1,1ms,1,,,"rush\nd,b,c,1,1,1ms,1,,,\n', "input:2: not valid CSV"),
        (DEMANDS.replace("utility", "utility (k)"), "input:2: utility (k): '1200.5k' is not a plain number"),
        (DEMANDS.replace("(Mbps)", "(MBps)"), "input:2: bandwidth (MBps): "),
        (HEADER, "no rows below the header"),
        ("just,some\nwords,here\n", "not GraphML, GML, or CSV"),
        (GML[:100], "not valid GML"),
        (GML.replace("41.85003", '"north"'), "node Chicago: Latitude: 'north' is not a number"),
        (GRAPHML[:300], "not valid GraphML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "XML entities are not accepted"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_read_for_sure_names_its_cause(cli, save, content, message):
    done = cli("import", save(content, "input"))
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1.234"], ",", "1.234"),
        (["1.234", "0,5"], ";", "1234"),
        (["1,234", "0,5"], ";", "1.234"),
        (["1,234", "0.5"], ",", "1234"),
        (["1 234,5"], ";", "1234.5"),
        (["1'234.5"], ";", "1234.5"),
        (["1.234.567"], ";", "1234567"),
        (["\u22120,25"], ";", "-0.25"),
    ],
)
def test_the_file_as_a_whole_decides_the_decimal_mark(cells, separator, expected):
    assert NumberStyle.of(cells, separator).split(cells[0]) == (expected, "")


@pytest.mark.parametrize(
    "content", [GML, GRAPHML, GML.replace("\n", "\r\n").encode("utf-16")], ids=["gml", "graphml", "utf-16"]
)
def test_a_topology_gives_switches_with_latency_from_distance(imported, content):
    assert {(link.from_, link.to): (link.bandwidth, link.latency) for link in imported(content).links.values()} == {
        ("switch/Chicago", "switch/New-York"): (3_500_000_000, 5_730_000),  # 1,146 km
        ("switch/Chicago", "switch/None-2"): (10**10, 10**6),
        ("switch/None-2", "switch/None-3"): (10**10, 10**6),
    }


def test_a_directed_edge_is_one_way_unless_its_twin_is_the_same(imported):
    edges = "".join(f"edge [ source {one} target {other} ]\n" for one, other in ("10", "12", "21"))
    links = imported("graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ]\n" + edges + "]").links.values()
    assert {(link.from_[-1], link.to[-1], link.bidirectional) for link in links} == {
        ("1", "0", False),
        ("1", "2", True),
    }


def test_a_long_list_is_split_into_batches_that_kubectl_can_apply(imported):
    rows = "".join(f"{index:063},{'b' * 63},{'a' * 100},1,1,1ms,1,,\n" for index in range(2500))
    sizes = [len(batch.demands) for batch in imported(f"{HEADER}\n{rows}").batches.values()]
    assert sum(sizes) == 2500
    assert max(sizes) * 320 < 256 * 1024


def test_stations_alone_become_a_network_that_plans(cli, save):
    sites = "SITE_ID,LATITUDE,LONGITUDE,NAME\n" + "".join(
        f"{1000 + at},-37.8{at % 7}1,144.9{at // 7}2,Same name\n" for at in range(40)
    )
    wanted = f"{HEADER}\n" + "".join(f"d{at},{1000 + at},web,0.5,10,2ms,50,,\n" for at in range(40))
    done = cli("import", save(sites, "a.csv"), save(wanted, "b.csv"), "--starter")
    assert "switches (4) and their trunks were made up" in done.err
    assert {entry.outcome for entry in rangr.plan(rangr.load(save(done.out))).assignments} == {"Local"}


def test_the_starter_says_what_it_cannot_stand_in_for(cli, save):
    assert "there is no OEN" in cli("import", save(DEMANDS, "a.csv"), "--starter").err
    assert "there are no demands" in cli("import", save(GML, "a.gml"), "--starter").err


def test_the_example_imports(cli, save):
    network = rangr.load(save(cli("import", *(ROOT / "examples" / "import").glob("*.csv"), "--starter").out))
    airport = next(link for link in network.links.values() if link.from_ == "bs/Airport")
    assert (network.oens["north-dc"].operating_cost, airport.latency) == (1_205_000, 400_000)
