"""Switches and trunks from GraphML or GML, with the attributes of the Internet Topology Zoo."""

import math
import re
from collections import Counter, defaultdict
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from rangr.errors import InputError, shown
from rangr.geography import Place, fibre_latency
from rangr.importing.draft import Draft, DraftLink, short_name
from rangr.manifests.text import Source

_FAULTS = (
    nx.NetworkXException,
    ParseError,
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    AttributeError,
    RecursionError,
)


def is_graph(source: Source) -> bool:
    return bool(re.match(r"\s*<", source.text) or re.search(r"(?m)^\s*graph\s*\[", source.text[:10_000]))


def read_graph(draft: Draft, source: Source) -> None:
    graph = _parse(source)
    labels = {
        node: short_name(str(fields.get("label", fields.get("name", node)))) for node, fields in graph.nodes.items()
    }
    repeats = Counter(labels.values())
    switches = {
        node: "switch/" + (label if repeats[label] == 1 else short_name(f"{label}-{node}"))
        for node, label in labels.items()
    }
    for node, fields in graph.nodes.items():
        draft.endpoints[switches[node]] = labels[node]
        where = f"{source.name}: node {labels[node]}"
        latitude, longitude = (
            _number(where, fields, 90, "latitude", "lat"),
            _number(where, fields, 180, "longitude", "lon"),
        )
        if latitude is not None and longitude is not None:
            draft.places[switches[node]] = Place(latitude, longitude)
    edges = defaultdict(list)
    for one, other, fields in graph.edges(data=True):
        where = f"{source.name}: edge {labels[one]} to {labels[other]}"
        speed, kilometres = (
            _number(where, fields, 1e14, "linkspeedraw"),
            _number(where, fields, 1e6, "dist", "distance"),
        )
        if min(speed or 0, kilometres or 0) < 0:
            raise InputError(f"{where}: its speed or distance is negative")
        for tail, head in ((one, other), (other, one))[: 1 if graph.is_directed() else 2] if one != other else ():
            edges[switches[tail], switches[head]].append((speed, kilometres))
    trunks = {ends: _trunk(parallel) for ends, parallel in edges.items()}
    for (tail, head), trunk in trunks.items():
        both_ways = trunks.get((head, tail)) == trunk
        if tail < head or not both_ways:
            draft.add_link(DraftLink(tail, head, *trunk, bidirectional=both_ways))


def _trunk(parallel: list[tuple[float | None, float | None]]) -> tuple[int | None, int | None]:
    """Bandwidth and latency of parallel edges taken as one."""
    distance = max((kilometres for _, kilometres in parallel if kilometres is not None), default=None)
    return round(sum(speed or 0 for speed, _ in parallel)) or None, None if distance is None else fibre_latency(
        distance
    )


def _parse(source: Source) -> Any:
    text = source.text.lstrip()
    if re.search(r"<!ENTITY", text):
        raise InputError(f"{source.name}: XML entities are not accepted")
    try:
        if text.startswith("<"):
            return nx.parse_graphml(re.sub(r"^<\?xml[^>]*\?>", "", text), force_multigraph=True)
        # The Zoo repeats edges without saying that the graph is a multigraph.
        text = re.sub(r"(?m)^\s*multigraph\s+\d", "", text)
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1", text, count=1)
        return nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    except _FAULTS as error:
        raise InputError(f"{source.name}: not valid {'GraphML' if text.startswith('<') else 'GML'}: {error}") from None


def _number(where: str, fields: dict[str, Any], limit: float, *names: str) -> float | None:
    for name, value in fields.items():
        if str(name).lower() in names:
            try:
                number = float(value)
            except (TypeError, ValueError, OverflowError):
                number = math.nan
            if not abs(number) <= limit:
                raise InputError(f"{where}: {name}: {shown(value)} is not a number within {limit:g} of zero")
            return number
    return None
