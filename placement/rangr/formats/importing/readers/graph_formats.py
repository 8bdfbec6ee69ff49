"""Parsers of GraphML, GML, SNDlib's two formats, and the node-link JSON of networkx and topohub."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from rangr.base.errors import InputError
from rangr.formats.importing.readers.graphs import Attributes, Graph
from rangr.formats.manifests.text import Source

_FAULTS = (nx.NetworkXException, ValueError, LookupError, TypeError, AttributeError, RecursionError, SyntaxError)
_EDGE_IDS = ("id", "key")
_SNDLIB_LEFT_OUT = "its demands between nodes, and the capacities that could be bought"


def is_gml(source: Source) -> bool:
    return bool(re.search(r"(?m)^\s*graph\s*\[", source.text[:10_000]))


def from_gml(source: Source) -> Graph:
    # The Topology Zoo repeats edges without saying that the graph is a multigraph.
    text = re.sub(r"(?m)^\s*multigraph\s+\d", "", source.text)
    text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1", text, count=1)
    try:
        return _of_networkx(source, nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id"))
    except _FAULTS as error:
        raise InputError(f"{source.name}: not valid GML: {error}") from None


def from_graphml(source: Source) -> Graph:
    try:
        graph = nx.parse_graphml(_xml(source), force_multigraph=True)
    except _FAULTS as error:
        raise InputError(f"{source.name}: not valid GraphML: {error}") from None
    return _of_networkx(source, graph, graph.graph.get("node_default"), graph.graph.get("edge_default"))


def _of_networkx(source: Source, graph: Any, node_defaults: Any = None, edge_defaults: Any = None) -> Graph:
    nodes = {str(node): (node_defaults or {}) | attributes for node, attributes in graph.nodes.items()}
    defaults = edge_defaults or {}
    edges = [(str(start), str(end), _of_edge(defaults | data)) for start, end, data in graph.edges(data=True)]
    return Graph(source.name, nodes, edges, graph.is_directed())


def _of_edge(attributes: Attributes, *ends: str) -> Attributes:
    return {name: value for name, value in attributes.items() if name not in (*_EDGE_IDS, *ends)}


def _xml(source: Source) -> str:
    return re.sub(r"^<\?xml[^>]*\?>", "", source.text.lstrip())


def from_node_link(source: Source, value: Any) -> Graph:
    def node(fields: dict[str, Any]) -> Attributes:
        place = dict(zip(("longitude", "latitude"), fields.get("pos", ()), strict=False))
        return place | {name: item for name, item in fields.items() if name not in ("id", "pos")}

    try:
        nodes = {str(fields["id"]): node(fields) for fields in value["nodes"]}
        listed = value.get("edges", value.get("links"))
        edges = [(str(edge["source"]), str(edge["target"]), _of_edge(edge, "source", "target")) for edge in listed]
    except _FAULTS as error:
        cause = f"a node needs an id, and an edge a source and a target ({error})"
        raise InputError(f"{source.name}: not valid node-link JSON: {cause}") from None
    return Graph(source.name, nodes, edges, value.get("directed") is True)


def from_sndlib_xml(source: Source) -> Graph:
    try:
        root = ElementTree.fromstring(_xml(source))
    except _FAULTS as error:
        raise InputError(f"{source.name}: not valid SNDlib XML: {error}") from None
    unit = {"MBITPERSEC": "Mbps", "KBITPERSEC": "kbps"}.get(root.findtext(".//{*}meta/{*}unit", ""), "")
    nodes = {
        node.get("id", ""): {"longitude": node.findtext(".//{*}x"), "latitude": node.findtext(".//{*}y")}
        for node in root.iterfind(".//{*}nodes/{*}node")
    }
    edges = []
    for link in root.iterfind(".//{*}links/{*}link"):
        start, end = link.findtext("{*}source", "").strip(), link.findtext("{*}target", "").strip()
        edges.append((start, end, _installed(link.findtext("{*}preInstalledModule/{*}capacity", ""), unit)))
    is_drawing = root.find(".//{*}nodes[@coordinatesType='pixel']") is not None
    has_more = any(root.find(f".//{{*}}{tag}") is not None for tag in ("demand", "addModule"))
    return Graph(source.name, nodes, edges, False, not is_drawing, _SNDLIB_LEFT_OUT if has_more else "")


def from_sndlib_text(source: Source) -> Graph:
    axes = ("longitude", "latitude")
    nodes = {name: dict(zip(axes, place, strict=False)) for name, *place in _section(source, "NODES", 1)}
    edges = [(words[1], words[2], _installed(words[3], "")) for words in _section(source, "LINKS", 4)]
    return Graph(source.name, nodes, edges, left_out=_SNDLIB_LEFT_OUT)


def _section(source: Source, title: str, least_words: int) -> Iterator[list[str]]:
    section = re.search(rf"(?ms)^{title}\s*\(\s*$(.*?)^\)", re.sub("#.*", "", source.text))
    if section is None:
        raise InputError(f"{source.name}: not valid SNDlib: it has no section {title}")
    for words in filter(None, (re.findall(r"[^\s()]+", line) for line in section[1].splitlines())):
        if len(words) < least_words:
            raise InputError(f"{source.name}: not valid SNDlib: {title}: {words[0]} is cut short")
        yield words


def _installed(capacity: str, unit: str) -> Attributes:
    return {"capacity": capacity.strip() + unit} if re.search("[1-9]", capacity) else {}
