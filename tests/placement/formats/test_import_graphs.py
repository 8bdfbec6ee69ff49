"""Topologies as the Zoo, SNDlib and graph editors have them."""

import json

import pytest

from rangr.base import units
from rangr.formats.importing.readers.speeds import speed_in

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
SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="geographical">
<node id="a"><coordinates><x>10</x><y>0.5</y></coordinates></node>
<node id="b"><coordinates><x>11</x><y>0.5</y></coordinates></node></nodes>
<links><link id="l"><source>a</source><target>b</target></link></links></networkStructure></network>"""
SNDLIB_TEXT = """?SNDlib native format; type: network; version: 1.0
NODES (
  a ( 10 0.5 )
  b ( 11 0.5 )
)
LINKS (
  l ( a b ) 0.00 0.00 0.00 0.00 ( 40.00 3290.00 )
)"""
NODE_LINK = json.dumps(
    {"nodes": [{"id": "a", "pos": [10, 0.5]}, {"id": "b", "pos": [11, 0.5]}], "links": [{"source": "a", "target": "b"}]}
)


def gml(nodes, *edges, directed=0):
    """Returns a graph in GML. Its nodes are numbered from 0, and given as their attributes."""
    parts = [f"node [ id {number} {attributes} ]" for number, attributes in enumerate(nodes)]
    parts += [f"edge [ source {start} target {end} {attributes} ]" for start, end, attributes in edges]
    return f"graph [ directed {directed}\n" + "\n".join(parts) + "\n]"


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
    edges = "".join(f"edge [ source {start} target {end} ]\n" for start, end in ("10", "12", "21"))
    links = imported("graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ]\n" + edges + "]").links.values()
    assert {(link.from_[-1], link.to[-1], link.bidirectional) for link in links} == {
        ("1", "0", False),
        ("1", "2", True),
    }


def test_one_way_links_are_warned_of_and_can_be_made_two_way(imported):
    arrow = gml(["", ""], (0, 1, ""), directed=1)
    assert [link.bidirectional for link in imported(arrow).links.values()] == [False]
    assert "(--two-way lets it): switch/0 to switch/1" in imported.notes
    assert [link.bidirectional for link in imported(arrow, "--two-way").links.values()] == [True]
    assert "--two-way" not in imported.notes


@pytest.mark.parametrize("content", [SNDLIB_XML, SNDLIB_TEXT, NODE_LINK], ids=["xml", "native", "node-link"])
def test_sndlib_and_node_link_json_are_read(imported, content):
    (link,) = imported(content).links.values()
    assert (link.from_, link.to, link.latency) == ("switch/a", "switch/b", 556_000)


def test_an_edges_attributes_are_used_or_named(imported):
    (link,) = imported(gml(["", ""], (0, 1, 'bandwidth "100Mbps" delay "12ms" colour "red"'))).links.values()
    assert (link.bandwidth, link.latency) == (10**8, 12 * 10**6)
    assert imported.notes.endswith("takes one): colour\n")


def test_the_zoos_raw_speed_counts_before_a_capacity_and_any_label_is_a_name(imported):
    graph = gml(['label "label"', 'label "b" Label "c"'], (0, 1, "capacity 155 LinkSpeedRaw 155000000.0"))
    assert [(link.from_, link.bandwidth) for link in imported(graph).links.values()] == [("switch/b", 155_000_000)]


def test_an_attribute_without_a_unit_is_not_guessed(imported):
    graph = gml(["", ""], (0, 1, "capacity 100"))
    assert [link.bandwidth for link in imported(graph).links.values()] == [10**10]
    assert "--unit bandwidth=UNIT" in imported.notes
    assert [link.bandwidth for link in imported(graph, "--unit=bandwidth=Mbps").links.values()] == [10**8]


@pytest.mark.parametrize(
    ("label", "speed", "is_exact"),
    [
        ("45 Mbps DS-3", "45Mbps", True),
        ("STM-16", "2.488Gbps", True),
        ("OC12/STM4", "622Mbps", True),
        ("2x10Gb/s", "20Gbps", True),
        ("4x1 Gbps + 2x STM-1", "4.31Gbps", True),
        ("2,5 Gbit/s", "2.5Gbps", True),
        ("GigE", "1Gbps", True),
        ("10-34 Mb/s", "10Mbps", False),
        ("< 155 Mbps", "155Mbps", False),
    ],
)
def test_the_speed_in_a_label(label, speed, is_exact):
    assert speed_in(label) == (units.BANDWIDTH.parse(speed), is_exact)


@pytest.mark.parametrize(
    "label", ["Completion 2007-2008", "TAT-14", "1Q 2003", "Ethernet", "GEANT2", "5G backhaul", "300 m"]
)
def test_a_label_without_a_speed(label):
    assert speed_in(label) is None


def test_parallel_edges_add_up_and_one_without_a_speed_counts_at_the_default(imported):
    graph = gml(["", ""], (0, 1, 'LinkLabel "1 Gbps"'), (1, 0, ""))
    assert [link.bandwidth for link in imported(graph, "--bandwidth=2Gbps").links.values()] == [3 * 10**9]
    assert all(note in imported.notes for note in ("read from labels", "parallel links", "got 2Gbps (--bandwidth)"))


def test_no_path_through_a_junction_is_faster_than_light_and_nothing_stands_on_one(imported):
    nodes = ["hyperedge 1", "Latitude 1 Longitude 0", "Latitude 1 Longitude 36", "Internal 0"]
    network = imported(gml(nodes, (0, 1, ""), (0, 2, ""), (2, 3, "")), "--starter")
    links = network.links.values()
    assert sum(link.latency for link in links if link.from_ == "switch/0") == pytest.approx(20 * 10**6, rel=0.01)
    assert {link.to for link in links if not link.from_.startswith("switch/")} == {"switch/1", "switch/2", "een/cloud"}


def test_a_latency_faster_than_light_is_warned_of(imported):
    imported(gml(["Latitude 1 Longitude 0", "Latitude 1 Longitude 36"], (0, 1, 'latency "2ms"')))
    assert "faster than light" in imported.notes


def test_positions_on_a_drawing_are_not_taken_for_degrees(imported):
    (link,) = imported(gml(["lat 10 lon 20", "lat 300 lon 450"], (0, 1, ""))).links.values()
    assert (link.from_position, link.latency) == (None, 10**6)
    assert "its positions are not on the earth" in imported.notes


def test_switches_that_differ_only_in_case_get_an_oen_each(imported):
    nodes = [f'label "{name}"' for name in ("Hub", "b", "c", "HUB")]
    assert len(imported(gml(nodes, (0, 1, ""), (1, 2, ""), (2, 3, "")), "--starter").oens) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GML[:100], "not valid GML"),
        (GML.replace("41.85003", '"north"'), "node Chicago: Latitude: 'north' is not a number"),
        (GRAPHML[:300], "not valid GraphML"),
        (SNDLIB_XML.replace("<target>b", "<target>c"), "an edge leads to c, which is no node"),
        (SNDLIB_TEXT.partition("LINKS")[0], "it has no section LINKS"),
        (NODE_LINK.replace("source", "from"), "not valid node-link JSON"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "XML entities are not accepted"),
    ],
    ids=lambda _: "",
)
def test_a_broken_graph_is_refused_with_its_cause(cli, save, content, message):
    done = cli("import", save(content, "input"))
    assert (done.status, done.out) == (2, "")
    assert message in done.err
