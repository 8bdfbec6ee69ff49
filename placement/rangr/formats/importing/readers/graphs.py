"""Switches and trunks from a graph. Its attributes are read as the columns of a sheet are."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from rangr.base.errors import InputError
from rangr.formats.importing.partial_network import DraftLink, PartialNetwork, short_name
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
    """What else its file holds."""


def read_graph(network: PartialNetwork, graph: Graph, options: CsvOptions, two_way: bool) -> None:
    switches = _read_nodes(network, graph, options)
    if unknown := next((end for edge in graph.edges for end in edge[:2] if end not in switches), None):
        raise InputError(f"{graph.name}: an edge leads to {unknown}, which is no node")
    titled = [
        (f"edge {network.endpoints[switches[one]]} to {network.endpoints[switches[other]]}", each)
        for one, other, each in graph.edges
    ]
    rows = _rows(network, GridSheet.of(f"{graph.name}, edges", titled), MEASURE_FIELDS, options)
    edges = [
        DraftLink(switches[one], switches[other], *(measures(network, row, is_lenient=True) if row else (None, None)))
        for (one, other, _), row in zip(graph.edges, rows, strict=True)
    ]
    if not graph.is_directed:
        edges += map(reverse, list(edges))
    elif two_way:
        edges = both_ways(edges)
    elif one_way := both_ways(edges)[len(edges) :]:
        text = "the graph is directed, so traffic cannot flow back over these links (--two-way lets it)"
        network.notes.add(f"{graph.name}: {text}", *(f"{edge.other} to {edge.one}" for edge in one_way))
    add_trunks(network, graph.name, sorted(edges, key=lambda edge: edge.one > edge.other))
    if graph.left_out:
        network.notes.add(f"{graph.name}: not used: {graph.left_out}")


def _rows(network: PartialNetwork, sheet: GridSheet, fields: Fields, options: CsvOptions) -> list[Row | None]:
    """None for each thing, if none has an attribute."""
    if not sheet.rows[0].cells:
        return [None] * (len(sheet.rows) - 1)
    return list(table_of(network, sheet, fields, (), ("latitude", "longitude", "weight", *NUMERIC), options).rows)


def _read_nodes(network: PartialNetwork, graph: Graph, options: CsvOptions) -> dict[str, str]:
    """Returns the switch of each."""
    titled = [(f"node {each.get('label', node)}", each) for node, each in graph.nodes.items()]
    rows = dict(
        zip(
            graph.nodes, _rows(network, GridSheet.of(f"{graph.name}, nodes", titled), NODE_FIELDS, options), strict=True
        )
    )
    labels = {
        node: str(row.cells.get("label") or row.cells.get("name") or node) if row else node
        for node, row in rows.items()
    }
    repeats, switches = Counter(map(short_name, labels.values())), {}
    for node, label in labels.items():
        name = short_name(label)
        switches[node] = f"switch/{name if repeats[name] == 1 else short_name(f'{name}-{node}')}"
        network.add_endpoint(switches[node], label)
    described = {switches[node]: row for node, row in rows.items() if row}
    for switch, row in described.items():
        if (
            TRUTH.get(row.cells.get("hyperedge", "").lower())
            or TRUTH.get(row.cells.get("internal", "").lower()) is False
        ):
            network.passive.add(switch)
        if "weight" in row.table.headers:
            network.weights[switch] = weight_in(network, row)
    whole = {switch: row for switch, row in described.items() if {"latitude", "longitude"} <= row.cells.keys()}
    places = {switch: place for switch, row in whole.items() if (place := place_in(row))}
    if graph.is_on_earth and all(place.is_on_earth for place in places.values()):
        network.places |= places
    else:
        network.notes.add(
            f"{graph.name}: its positions are not on the earth, so none was used (--latency sets the delays)"
        )
    return switches
