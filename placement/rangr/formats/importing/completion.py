"""Joins sites that are on no link to a network, which it makes up if there is none."""

from collections.abc import Collection

import networkx as nx

from rangr.base.geography import Place, kilometres
from rangr.formats.importing.partial_network import DraftLink, PartialNetwork
from rangr.formats.importing.sphere import nearest, neighbours, place_of, points_of

_SITES_PER_SWITCH = 12
_LONG_ACCESS_KM = 200


def connect_sites(network: PartialNetwork, strays: Collection[str]) -> None:
    """A station exists only on a link, so each site without one is joined to its nearest switch."""
    linked = network.linked()
    loose = [site for site in (*network.of_kind("bs"), *network.of_kind("oen")) if site not in linked]
    if placed := [site for site in loose if site in network.places]:
        switches = [
            each for each in network.of_kind("switch") if each in network.places and each not in network.passive
        ]
        switches = switches or _invent_switches(network, [network.places[site] for site in placed])
        closest = nearest(map(network.places.__getitem__, placed), [network.places[each] for each in switches])
        for site, (index,) in zip(placed, closest, strict=True):
            network.add_link(DraftLink(site, switches[index]))
            if kilometres(network.places[site], network.places[switches[index]]) > _LONG_ACCESS_KM:
                network.notes.add(f"sites are over {_LONG_ACCESS_KM} km from the nearest switch", site)
        for site in (each for each in loose if each in strays):
            network.add_link(DraftLink(site, switches[0]))
        network.notes.add(f"sites without a link ({len(placed):,}) got one to the nearest switch (--links gives links)")
    linked = network.linked()
    for site in (each for each in (*network.of_kind("bs"), *network.of_kind("switch")) if each not in linked):
        network.notes.add("stations or switches are on no link, and so were left out", site)
    for site in (each for each in network.of_kind("oen") if linked and each not in linked):
        network.notes.add("OENs are on no link, so no demand reaches them (--links gives links)", site)


def _patches(sites: list[Place]) -> list[list[Place]]:
    """Halved across their longer side until they are small enough."""
    if len(sites) <= _SITES_PER_SWITCH:
        return [sites]
    spans = [max(axis) - min(axis) for axis in zip(*sites, strict=True)]
    sites = sorted(sites, key=lambda place: place[spans[1] > spans[0]])
    return _patches(sites[: len(sites) // 2]) + _patches(sites[len(sites) // 2 :])


def _invent_switches(network: PartialNetwork, sites: list[Place]) -> list[str]:
    """One in the middle of each patch of sites. Trunks make a spanning tree, and join each to its two nearest."""
    places = [place_of(points_of(patch).mean(axis=0)) for patch in _patches(sorted(sites))]
    switches = [f"switch/hub{index}" for index in range(len(places))]
    network.places.update(zip(switches, places, strict=True))
    network.endpoints.update({switch: switch.removeprefix("switch/") for switch in switches})
    graph: nx.Graph[int] = nx.Graph()
    graph.add_weighted_edges_from(
        (one, other, kilometres(places[one], places[other])) for one, other in sorted(neighbours(places))
    )
    pairs = set(nx.minimum_spanning_tree(graph).edges)
    pairs |= {
        (one, other) for one, closest in enumerate(nearest(places, places, 3)) for other in closest if one != other
    }
    for ends in sorted({tuple(sorted(switches[end] for end in pair)) for pair in pairs}):
        network.add_link(DraftLink(ends[0], ends[1]))
    made = f"switches ({len(switches):,}) and their trunks were made up"
    network.notes.add(f"no switch has a position, so {made} (--topology gives real ones)")
    return switches
