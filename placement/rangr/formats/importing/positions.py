"""Drops positions that cannot be right, and estimates those that are missing."""

import statistics
from collections import defaultdict

import numpy as np

from rangr.base.geography import Place, kilometres
from rangr.formats.importing.partial_network import PartialNetwork
from rangr.formats.importing.sphere import place_of, points_of

_ORIGIN = Place(0, 0)
_FAR_KM = 300
_FAR_SPREADS = 20
_FEWEST_POSITIONS = 4  # with fewer, none can be called unusual
_SMOOTHING_ROUNDS = 30


def drop_strays(network: PartialNetwork) -> set[str]:
    """Drops the position of each site at 0,0 and of each unlinked one that is far from most, and returns the sites."""
    real = [place for place in network.places.values() if place != _ORIGIN]
    middle = place_of(np.median(points_of(real), axis=0)) if real else _ORIGIN
    distances = {site: kilometres(place, middle) for site, place in network.places.items()}
    spread = np.inf
    if len(real) >= _FEWEST_POSITIONS:
        spread = statistics.quantiles(distances.values(), n=4, method="inclusive")[2]
    linked, strays = network.linked(), set()
    for site, distance in distances.items():
        is_unset = network.places[site] == _ORIGIN and (distance > _FAR_KM or not real)
        if is_unset or (distance > max(_FAR_KM, _FAR_SPREADS * spread) and site not in linked):
            text = "positions at 0,0 or far from all others were taken for mistakes, and not used (--keep-strays)"
            network.notes.add(text, f"{site} at {network.places[site].latitude:g},{network.places[site].longitude:g}")
            strays.add(site)
            del network.places[site]
    return strays


def estimated(network: PartialNetwork) -> dict[str, Place]:
    """Returns a place amid its neighbours for each endpoint without one, so that no path is faster than light."""
    neighbours = defaultdict(list)
    for link in network.links:
        if not any(end.startswith("een/") for end in link.ends):
            neighbours[link.source].append(link.target)
            neighbours[link.target].append(link.source)
    frontier = [site for site in network.places if any(end not in network.places for end in neighbours[site])]
    points = dict(zip(frontier, points_of(network.places[site] for site in frontier), strict=True))
    unknown = []
    for site in frontier:  # a breadth-first search: the list grows meanwhile
        for neighbour in neighbours[site]:
            if neighbour not in points and neighbour not in network.places:
                points[neighbour] = points[site]
                frontier.append(neighbour)
                unknown.append(neighbour)
    for _ in range(_SMOOTHING_ROUNDS):
        for site in unknown:
            points[site] = sum(points[neighbour] for neighbour in neighbours[site]) / len(neighbours[site])
    return {site: place_of(points[site]) for site in unknown}
