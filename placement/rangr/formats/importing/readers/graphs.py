"""Reads switches and trunks from a graph. Its attributes are read like the columns of a sheet."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from rangr.base.errors import InputError
from rangr.formats.importing.partial_network import PartialLink, PartialNetwork, short_name
from rangr.formats.importing.readers.cells import TRUTH, place_in, table_of
from rangr.formats.importing.readers.links import MEASURE_FIELDS, NUMERIC, measures
from rangr.formats.importing.readers.sites import weight_in
from rangr.formats.importing.readers.trunks import add_trunks, both_ways, reverse
from rangr.formats.tabular.headers import Fields
from rangr.formats.tabular.reader import CsvOptions, Row
from rangr.formats.tabular.sheets import GridSheet

NODE_FIELDS: Fields = {
    "name": (),
    "label": (),
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "weight": (),
    "hyperedge": (),
    "internal": (),
}

Attributes = Mapping[str, object]


class Graph(NamedTuple):
    name: str
    nodes: Mapping[str, Attributes]
    edges: list[tuple[str, str, Attributes]]
    is_directed: bool = False
    is_on_earth: bool = True
    left_out: str = ""
    """What else its file holds, which is not imported."""


def read_graph(network: PartialNetwork, graph: Graph, options: CsvOptions, two_way: bool) -> None:
    switches = _read_nodes(network, graph, options)
    if unknown := next((end for edge in graph.edges for end in edge[:2] if end not in switches), None):
        raise InputError(f"{graph.name}: an edge leads to {unknown}, which is no node")
    names = {node: network.endpoints[switch] for node, switch in switches.items()}
    titled = [(f"edge {names[start]} to {names[end]}", attributes) for start, end, attributes in graph.edges]
    rows = _rows(network, GridSheet.of(f"{graph.name}, edges", titled), MEASURE_FIELDS, options)
    edges = []
    for (start, end, _), row in zip(graph.edges, rows, strict=True):
        bandwidth, latency = measures(network, row, is_lenient=True) if row else (None, None)
        edges.append(PartialLink(switches[start], switches[end], bandwidth, latency))
    if not graph.is_directed:
        edges += map(reverse, list(edges))
    elif two_way:
        edges = both_ways(edges)
    elif one_way := both_ways(edges)[len(edges) :]:
        text = "the graph is directed, so traffic cannot flow back over these links (--two-way lets it)"
        network.notes.add(f"{graph.name}: {text}", *(reverse(edge).title for edge in one_way))
    add_trunks(network, graph.name, sorted(edges, key=lambda edge: edge.source > edge.target))
    if graph.left_out:
        network.notes.add(f"{graph.name}: not used: {graph.left_out}")


def _rows(network: PartialNetwork, sheet: GridSheet, fields: Fields, options: CsvOptions) -> list[Row | None]:
    """Returns a row for each node or edge, or None for each if none of them has an attribute."""
    if not sheet.rows[0].cells:
        return [None] * (len(sheet.rows) - 1)
    return list(table_of(network, sheet, fields, (), ("latitude", "longitude", "weight", *NUMERIC), options).rows)


def _read_nodes(network: PartialNetwork, graph: Graph, options: CsvOptions) -> dict[str, str]:
    """Adds a switch for each node, and returns the switches by node."""
    titled = [(f"node {attributes.get('label', node)}", attributes) for node, attributes in graph.nodes.items()]
    sheet = GridSheet.of(f"{graph.name}, nodes", titled)
    rows = dict(zip(graph.nodes, _rows(network, sheet, NODE_FIELDS, options), strict=True))
    cells = {node: row.cells if row else {} for node, row in rows.items()}
    labels = {node: str(cells[node].get("label") or cells[node].get("name") or node) for node in rows}
    repeats, switches = Counter(map(short_name, labels.values())), {}
    for node, label in labels.items():
        name = short_name(label)
        switches[node] = f"switch/{name if repeats[name] == 1 else short_name(f'{name}-{node}')}"
        network.add_endpoint(switches[node], label)
    described = {switches[node]: row for node, row in rows.items() if row}
    for switch, row in described.items():
        is_junction, is_internal = (TRUTH.get(row.cells.get(field, "").lower()) for field in ("hyperedge", "internal"))
        if is_junction or is_internal is False:
            network.passive.add(switch)
        if "weight" in row.table.headers:
            network.weights[switch] = weight_in(network, row)
    located = {switch: row for switch, row in described.items() if {"latitude", "longitude"} <= row.cells.keys()}
    places = {switch: place for switch, row in located.items() if (place := place_in(row))}
    if graph.is_on_earth and all(place.is_on_earth for place in places.values()):
        network.places |= places
    else:
        text = "its positions are not on the earth, so none was used (--latency sets the delays)"
        network.notes.add(f"{graph.name}: {text}")
    return switches
