"""Makes one link of all edges between two ends, since a path names only its ends."""

from collections import defaultdict
from dataclasses import replace

from rangr.base.errors import InputError
from rangr.formats.importing.partial_network import DraftLink, PartialNetwork


def reverse(edge: DraftLink) -> DraftLink:
    return replace(edge, one=edge.other, other=edge.one)


def both_ways(edges: list[DraftLink]) -> list[DraftLink]:
    """With the way back of each bidirectional edge, unless that is among them."""
    listed = {(edge.one, edge.other) for edge in edges}
    return edges + [reverse(edge) for edge in edges if edge.bidirectional and (edge.other, edge.one) not in listed]


def add_trunks(network: PartialNetwork, source: str, edges: list[DraftLink]) -> None:
    """Each edge is one direction. Two that are alike become one link."""
    parallel = defaultdict(list)
    for edge in edges:
        if edge.one == edge.other:
            network.notes.add(f"{source}: links from a site to itself were left out", edge.one)
        else:
            parallel[edge.one, edge.other].append(edge)
    trunks = {ends: _trunk(network, source, each) for ends, each in parallel.items()}
    taken = {
        ends
        for link in network.links
        for ends in ((link.one, link.other), (link.other, link.one))[: 1 + link.bidirectional]
    }
    done = set()
    for (one, other), trunk in trunks.items():
        if (one, other) in taken:
            raise InputError(f"{source}: {one} and {other} are linked already, in another file")
        if (one, other) not in done:
            back = trunks.get((other, one))
            is_two_way = back is not None and replace(reverse(back), name=trunk.name) == trunk
            done |= {(other, one)} if is_two_way else set()
            network.add_link(replace(trunk, bidirectional=is_two_way))


def _trunk(network: PartialNetwork, source: str, edges: list[DraftLink]) -> DraftLink:
    first, rated = edges[0], [edge.bandwidth for edge in edges if edge.bandwidth is not None]
    if len(edges) > 1:
        text = "parallel links became one, with their bandwidths added and the highest latency"
        network.notes.add(f"{source}: {text}", " to ".join(sorted((first.one, first.other))))
    latency = max((edge.latency for edge in edges if edge.latency is not None), default=None)
    return DraftLink(first.one, first.other, sum(rated), latency, False, first.name, unrated=len(edges) - len(rated))
