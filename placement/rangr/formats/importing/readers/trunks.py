"""Merges all edges between two ends into one link, since a path names only the ends of its links."""

from collections import defaultdict
from dataclasses import replace

from rangr.base.errors import InputError
from rangr.formats.importing.partial_network import PartialLink, PartialNetwork


def reverse(edge: PartialLink) -> PartialLink:
    return replace(edge, source=edge.target, target=edge.source)


def both_ways(edges: list[PartialLink]) -> list[PartialLink]:
    """Returns the edges, and the reverse of each bidirectional one unless that is among them."""
    listed = {edge.ends for edge in edges}
    return edges + [reverse(edge) for edge in edges if edge.bidirectional and edge.ends[::-1] not in listed]


def add_trunks(network: PartialNetwork, origin: str, edges: list[PartialLink]) -> None:
    """Adds the edges, each of which is one direction, as links. Two directions that are alike become one link."""
    parallel = defaultdict(list)
    for edge in edges:
        if edge.source == edge.target:
            network.notes.add(f"{origin}: links from a site to itself were left out", edge.source)
        else:
            parallel[edge.ends].append(edge)
    trunks = {ends: _trunk(network, origin, group) for ends, group in parallel.items()}
    taken = {link.ends for link in both_ways(network.links)}
    merged = set()
    for (source, target), trunk in trunks.items():
        if (source, target) in taken:
            raise InputError(f"{origin}: {source} and {target} are linked already, in another file")
        if (source, target) not in merged:
            back = trunks.get((target, source))
            is_two_way = back is not None and replace(reverse(back), name=trunk.name) == trunk
            if is_two_way:
                merged.add((target, source))
            network.add_link(replace(trunk, bidirectional=is_two_way))


def _trunk(network: PartialNetwork, origin: str, edges: list[PartialLink]) -> PartialLink:
    first, rated = edges[0], [edge.bandwidth for edge in edges if edge.bandwidth is not None]
    if len(edges) > 1:
        text = "parallel links became one, with their bandwidths added and the highest latency"
        network.notes.add(f"{origin}: {text}", " to ".join(sorted(first.ends)))
    latency = max((edge.latency for edge in edges if edge.latency is not None), default=None)
    return PartialLink(*first.ends, sum(rated), latency, False, first.name, unrated=len(edges) - len(rated))
