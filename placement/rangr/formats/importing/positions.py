"""Positions that cannot be right, and those that are missing."""

import statistics
from collections import defaultdict

import numpy as np

from rangr.base.geography import Place, kilometres
from rangr.formats.importing.partial_network import PartialNetwork
from rangr.formats.importing.sphere import place_of, points_of

_NOWHERE = Place(0, 0)
_FAR_KM = 300
_FAR_SPREADS = 20
_FEWEST = 4  # positions, to say which are unusual
_SMOOTHING_ROUNDS = 30


def drop_strays(network: PartialNetwork) -> set[str]:
    """Takes the position from each site at 0,0 and each unlinked one that is far from most, and returns them."""
    real = [place for place in network.places.values() if place != _NOWHERE]
    middle = place_of(np.median(points_of(real), axis=0)) if real else _NOWHERE
    distances = {site: kilometres(place, middle) for site, place in network.places.items()}
    spread = statistics.quantiles(distances.values(), n=4, method="inclusive")[2] if len(real) >= _FEWEST else np.inf
    linked, strays = network.linked(), set()
    for site, distance in distances.items():
        is_nowhere = network.places[site] == _NOWHERE and (distance > _FAR_KM or not real)
        if is_nowhere or (distance > max(_FAR_KM, _FAR_SPREADS * spread) and site not in linked):
            text = "positions at 0,0 or far from all others were taken for mistakes, and not used (--keep-strays)"
            network.notes.add(text, f"{site} at {network.places[site].latitude:g},{network.places[site].longitude:g}")
            strays.add(site)
            del network.places[site]
    return strays


def estimated(network: PartialNetwork) -> dict[str, Place]:
    """Each endpoint without a position, amid its neighbours. So no path through it is faster than light."""
    near = defaultdict(list)
    for link in network.links:
        if not link.one.startswith("een/") and not link.other.startswith("een/"):
            near[link.one].append(link.other)
            near[link.other].append(link.one)
    frontier = [site for site in network.places if any(other not in network.places for other in near[site])]
    points, unknown = dict(zip(frontier, points_of(map(network.places.__getitem__, frontier)), strict=True)), []
    for site in frontier:  # it grows
        for other in near[site]:
            if other not in points and other not in network.places:
                points[other] = points[site]
                frontier.append(other)
                unknown.append(other)
    for _ in range(_SMOOTHING_ROUNDS):
        for site in unknown:
            points[site] = sum(map(points.__getitem__, near[site])) / len(near[site])
    return {site: place_of(points[site]) for site in unknown}
