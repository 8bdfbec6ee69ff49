"""Adds what the files leave out, and says so."""

import networkx as nx

from rangr.geography import Place, kilometres
from rangr.importing.draft import Draft, DraftLink, endpoint
from rangr.manifests.writer import manifest, placeholder_template
from rangr.resources.fields import Json
from rangr.resources.kinds import APP, NETWORK, NETWORK_NAME

_SITES_PER_SWITCH = 12
_MOST_SWITCHES = 200
_SWITCHES_PER_OEN = 3
_CLOUD_LATENCY = 1_500_000


def connect_sites(draft: Draft) -> None:
    """A station exists only on a link, so each site without one is joined to its nearest switch."""
    linked = {end for link in draft.links for end in (link.one, link.other)}
    loose = [site for site in (*draft.of_kind("bs"), *draft.of_kind("oen")) if site not in linked]
    placed = [site for site in loose if site in draft.places]
    if placed and not any(switch in draft.places for switch in draft.of_kind("switch")):
        _invent_switches(draft, [draft.places[site] for site in placed])
    switches = [switch for switch in draft.of_kind("switch") if switch in draft.places]
    for site in placed:
        draft.add_link(DraftLink(site, _nearest(draft, draft.places[site], switches)[0]))
    if placed:
        draft.notes.append(f"{len(placed)} sites had no link, and were linked to their nearest switch")
    linked = {end for link in draft.links for end in (link.one, link.other)}
    if lost := [site for site in (*draft.of_kind("bs"), *draft.of_kind("switch")) if site not in linked]:
        draft.notes.append(f"{len(lost)} stations or switches are on no link and so are left out, such as {lost[0]}")


def _nearest(draft: Draft, place: Place, switches: list[str]) -> list[str]:
    return sorted(switches, key=lambda switch: kilometres(place, draft.places[switch]))


def _invent_switches(draft: Draft, sites: list[Place]) -> None:
    """One in the middle of each patch of sites. Trunks make a spanning tree, and join each to its two nearest."""
    patches = [sorted(sites)]
    while len(patches) < _MOST_SWITCHES and len(largest := max(patches, key=len)) > _SITES_PER_SWITCH:
        patches.remove(largest)
        spans = [max(each[axis] for each in largest) - min(each[axis] for each in largest) for axis in (0, 1)]
        largest.sort(key=lambda place: place[spans[1] > spans[0]])
        patches += [largest[: len(largest) // 2], largest[len(largest) // 2 :]]
    switches = [f"switch/hub{index}" for index in range(len(patches))]
    for switch, patch in zip(switches, sorted(patches), strict=True):
        draft.places[switch] = Place(*(sum(axis) / len(patch) for axis in zip(*patch, strict=True)))
        draft.endpoints[switch] = switch
    graph: nx.Graph[str] = nx.complete_graph(switches)
    nx.set_edge_attributes(
        graph, {ends: kilometres(*(draft.places[end] for end in ends)) for ends in graph.edges}, "weight"
    )
    pairs = set(nx.minimum_spanning_tree(graph).edges)
    pairs |= {(switch, other) for switch in switches for other in _nearest(draft, draft.places[switch], switches)[:3]}
    for one, other in sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}):
        draft.add_link(DraftLink(one, other))
    draft.notes.append(f"no switch has a position, so switches ({len(switches)}) and their trunks were made up")


def add_starter(draft: Draft) -> list[Json]:
    """Stand-ins for whatever else a plan needs. Returns the objects that the draft has no place for."""
    switches = draft.of_kind("switch")
    if not draft.of_kind("bs"):
        for switch in switches:
            _attach(draft, switch.replace("switch/", "bs/"), switch)
    if not draft.oens:
        for switch in switches[::_SWITCHES_PER_OEN]:
            oen = endpoint("oen", switch.removeprefix("switch/"))
            draft.oens[oen] = {"cpu": "32", "storage": "250G", "operatingCost": 200}
            _attach(draft, oen, switch)
    if not draft.of_kind("een"):
        for oen in draft.oens:
            draft.add_link(DraftLink(oen, "een/cloud", latency=_CLOUD_LATENCY))
    upf = {"cpuPerReplica": "1", "bandwidthPerReplica": "1Gbps", "maxReplicas": 8, "template": placeholder_template()}
    apps = sorted({demand["app"] for batch in draft.demands.values() for demand in batch.values()})
    draft.notes.append("--starter: sizes, costs and pod templates that the files do not give are stand-ins")
    if not draft.oens:
        draft.notes.append("--starter: there is no OEN, and no switch to put one at: import sites or a topology too")
    if not apps:
        draft.notes.append("--starter: there are no demands, and so no apps: import a file of demands in the same call")
    stand_in = {"idleCPU": "500m", "storage": "10G", "template": placeholder_template()}
    return [manifest(NETWORK, NETWORK_NAME, {"upf": upf}), *(manifest(APP, name, stand_in) for name in apps)]


def _attach(draft: Draft, site: str, switch: str) -> None:
    draft.add_link(DraftLink(site, switch, latency=0))
    if switch in draft.places:
        draft.places[site] = draft.places[switch]
