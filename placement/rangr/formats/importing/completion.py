"""Links the sites that have no link to their nearest switch, and makes up switches if there are none."""

from collections.abc import Collection

import networkx as nx

from rangr.base.geography import Place, kilometres
from rangr.formats.importing.partial_network import PartialLink, PartialNetwork
from rangr.formats.importing.sphere import nearest, neighbour_pairs, place_of, points_of

_SITES_PER_SWITCH = 12
_LONG_ACCESS_KM = 200


def connect_sites(network: PartialNetwork, strays: Collection[str]) -> None:
    """Links each unlinked station and OEN to its nearest switch, since a station exists only by being on a link."""
    linked, places = network.linked(), network.places
    unlinked = [site for site in network.of_kind("bs", "oen") if site not in linked]
    if placed := [site for site in unlinked if site in places]:
        switches = [name for name in network.of_kind("switch") if name in places and name not in network.passive]
        switches = switches or _invent_switches(network, [places[site] for site in placed])
        closest = nearest((places[site] for site in placed), [places[switch] for switch in switches])
        for site, (index,) in zip(placed, closest, strict=True):
            network.add_link(PartialLink(site, switches[index]))
            if kilometres(places[site], places[switches[index]]) > _LONG_ACCESS_KM:
                network.notes.add(f"sites are over {_LONG_ACCESS_KM} km from the nearest switch", site)
        for stray in (site for site in unlinked if site in strays):
            network.add_link(PartialLink(stray, switches[0]))
        network.notes.add(f"sites without a link ({len(placed):,}) got one to the nearest switch (--links gives links)")
    linked = network.linked()
    if left_out := [site for site in network.of_kind("bs", "switch") if site not in linked]:
        network.notes.add("stations or switches are on no link, and so were left out", *left_out)
    if linked and (unreachable := [oen for oen in network.of_kind("oen") if oen not in linked]):
        network.notes.add("OENs are on no link, so no demand reaches them (--links gives links)", *unreachable)


def _patches(sites: list[Place]) -> list[list[Place]]:
    """Splits the sites into patches, by halving them across their longer side until one switch is enough."""
    if len(sites) <= _SITES_PER_SWITCH:
        return [sites]
    spans = [max(axis) - min(axis) for axis in zip(*sites, strict=True)]
    sites = sorted(sites, key=lambda place: place.longitude if spans[1] > spans[0] else place.latitude)
    return _patches(sites[: len(sites) // 2]) + _patches(sites[len(sites) // 2 :])


def _invent_switches(network: PartialNetwork, sites: list[Place]) -> list[str]:
    """Adds a switch in the middle of each patch. Trunks form a spanning tree, and join each to its two nearest."""
    places = [place_of(points_of(patch).mean(axis=0)) for patch in _patches(sorted(sites))]
    switches = [f"switch/hub{index}" for index in range(len(places))]
    network.places.update(zip(switches, places, strict=True))
    network.endpoints.update({switch: switch.removeprefix("switch/") for switch in switches})
    graph: nx.Graph[int] = nx.Graph()
    for start, end in sorted(neighbour_pairs(places)):
        graph.add_edge(start, end, weight=kilometres(places[start], places[end]))
    pairs = set(nx.minimum_spanning_tree(graph).edges)
    for start, closest in enumerate(nearest(places, places, 3)):
        pairs |= {(start, end) for end in closest if end != start}
    for ends in sorted({tuple(sorted(switches[end] for end in pair)) for pair in pairs}):
        network.add_link(PartialLink(ends[0], ends[1]))
    made = f"switches ({len(switches):,}) and their trunks were made up"
    network.notes.add(f"no switch has a position, so {made} (--topology gives real ones)")
    return switches
