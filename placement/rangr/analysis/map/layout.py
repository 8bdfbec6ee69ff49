"""Decides where each endpoint is drawn: at its position if links give one, else so that distance follows hops."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from rangr.base.geography import Place

Point = tuple[float, float]
Hop = tuple[str, str]

_SPACING = 160.0
_SCREEN_SHAPE = 1.35
_DIRECTIONS = np.exp(1j * np.radians(np.arange(45, 405, 7.5)))
_PIVOTS = 40
_STRESS_UP_TO = 1200
_STRESS_ROUNDS = 80


@lru_cache(maxsize=1)
def lay_out(
    endpoints: tuple[str, ...], hops: tuple[Hop, ...], given: tuple[tuple[str, Place], ...]
) -> dict[str, Point]:
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(name for name in endpoints if not name.startswith("een/"))
    graph.add_edges_from(hop for hop in hops if hop[0] in graph and hop[1] in graph)
    places = {name: place for name, place in given if name in graph}
    hub_of = _leaf_hubs(graph, places)
    core = graph.subgraph(name for name in graph if name not in hub_of)
    points = _geographic(core, places) if len(set(places.values())) > 1 else _by_hops(core)
    points |= _around_hubs(graph, hub_of, points)
    xs, ys = zip(*points.values(), strict=True) if points else ((0.0,), (0.0,))
    eens = [name for name in endpoints if name.startswith("een/")]
    lift = 0.3 if max(ys) - min(ys) < 2 * _SPACING else 0
    for index, name in enumerate(eens):  # down the right edge, from the top
        points[name] = (max(xs) + 0.5 * _SPACING, min(ys) + _SPACING * (0.7 * index - lift))
    return {name: (round(x, 1), round(y, 1)) for name, (x, y) in points.items()}


def _leaf_hubs(graph: "nx.Graph[str]", places: Mapping[str, Place]) -> dict[str, str]:
    """Returns the only neighbour of each station or OEN that has one link and no position apart from it."""
    leaves = (name for name in graph if graph.degree[name] == 1 and not name.startswith("switch/"))
    hubs = {leaf: next(iter(graph[leaf])) for leaf in leaves}
    apart = {leaf for leaf, hub in hubs.items() if leaf in places and places[leaf] != places.get(hub)}
    return {leaf: hub for leaf, hub in hubs.items() if hub not in hubs and leaf not in apart}


def _geographic(core: "nx.Graph[str]", places: Mapping[str, Place]) -> dict[str, Point]:
    middle = math.radians(sum(place.latitude for place in places.values()) / len(places))
    longitudes = [place.longitude for place in places.values()]
    eastward = [longitude % 360 for longitude in longitudes]
    wraps = max(longitudes) - min(longitudes) > max(eastward) - min(eastward) + 1  # it spans the date line
    flat = {
        name: ((place.longitude % 360 if wraps else place.longitude) * math.cos(middle), -place.latitude)
        for name, place in places.items()
        if name in core
    }
    corners = np.array(list(flat.values()) or [(0.0, 0.0)])
    extent = float((corners.max(axis=0) - corners.min(axis=0)).max()) or 1.0
    scale = 0.95 * _SPACING * math.sqrt(sum(not name.startswith("bs/") for name in core) + 0.15 * len(core)) / extent
    left, top = corners.min(axis=0)
    points = {name: ((x - left) * scale, (y - top) * scale) for name, (x, y) in flat.items()}
    layers = list(nx.bfs_layers(core, list(points)))[1:] if points else []
    for name in (name for layer in layers for name in layer):
        x, y = np.mean([points[neighbour] for neighbour in core[name] if neighbour in points], axis=0)
        points[name] = (x + 0.15 * _SPACING, y + 0.15 * _SPACING)
    for index, name in enumerate(sorted(set(core) - points.keys())):
        points[name] = (index % 20 * _SPACING / 2, -_SPACING * (1 + index // 20 / 2))
    return points


def _by_hops(core: "nx.Graph[str]") -> dict[str, Point]:
    """Lays out each connected component by itself, and puts the components in rows."""
    points: dict[str, Point] = {}
    left = top = bottom = 0.0
    for part in sorted(nx.connected_components(core), key=lambda part: (-len(part), min(part))):
        names = sorted(part)
        placed = _scaled(core, names) * _SPACING
        placed += (left, top) - placed.min(axis=0)
        points |= {name: (float(x), float(y)) for name, (x, y) in zip(names, placed, strict=True)}
        left, bottom = placed[:, 0].max() + _SPACING, max(bottom, placed[:, 1].max())
        if left > 1.5 * _SPACING * math.sqrt(len(core)):
            left, top = 0.0, bottom + _SPACING
    return points


def _scaled(core: "nx.Graph[str]", names: list[str]) -> NDArray[np.float64]:
    """Returns points by multidimensional scaling from a few pivots, and stress majorisation if that is affordable."""
    size = len(names)
    if size < 3:
        return np.array([(float(index), 0.0) for index in range(size)])
    pivots = names if size <= _STRESS_UP_TO else names[:: size // _PIVOTS]
    lengths = (nx.single_source_shortest_path_length(core, pivot) for pivot in pivots)
    distance = np.array([[from_pivot[name] for name in names] for from_pivot in lengths], dtype=float).T
    squared = distance**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    points = np.linalg.svd(centred, full_matrices=False)[0][:, :2]
    points = points / np.ptp(points, axis=0).max() * distance.max() * 0.7
    if size <= _STRESS_UP_TO:
        points += np.random.default_rng(0).normal(0, 0.05, points.shape)
        weight = np.divide(1, squared, out=np.zeros_like(squared), where=squared > 0)
        for _ in range(_STRESS_ROUNDS):
            apart = np.hypot(*(points[:, None, axis] - points[None, :, axis] for axis in (0, 1))) + 1e-9
            pull = weight * distance / apart
            pulled = weight @ points + pull.sum(axis=1)[:, None] * points - pull @ points
            points = pulled / weight.sum(axis=1)[:, None]
    return _fitted_to_screen(points)


def _fitted_to_screen(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Returns the points turned and stretched to fill a wide screen."""
    angles = ((math.cos(angle), math.sin(angle)) for angle in np.radians(np.arange(0, 180, 1.0)))
    rotations = [points @ np.array([[cos, -sin], [sin, cos]]) for cos, sin in angles]
    best = min(rotations, key=lambda turned: max(np.ptp(turned[:, 0]) / _SCREEN_SHAPE, np.ptp(turned[:, 1])))
    stretch = np.clip(_SCREEN_SHAPE * np.ptp(best[:, 1]) / np.ptp(best[:, 0]), 1, _SCREEN_SHAPE)
    stretched: NDArray[np.float64] = best * (stretch, 1)
    return stretched


def _around_hubs(graph: "nx.Graph[str]", hub_of: Mapping[str, str], points: Mapping[str, Point]) -> dict[str, Point]:
    """Places each leaf around its hub, farthest from what is drawn already, links included. OENs go first."""
    leaves = defaultdict(list)
    for name, hub in sorted(hub_of.items()):
        leaves[name.startswith("oen/"), hub].append(name)
    placed: dict[str, Point] = {}
    drawn = np.array([complex(*point) for point in points.values()])
    for (is_oen, hub), names in sorted(leaves.items(), reverse=True):
        centre = complex(*points[hub])
        radius = _SPACING * (0.46 if is_oen else 0.32 if len(graph) < 80 else 0.2)
        known = (points.get(neighbour) or placed.get(neighbour) for neighbour in graph[hub])
        spokes = [centre + radius * np.exp(1j * np.angle(complex(*point) - centre)) for point in known if point]
        distance = np.abs(drawn - centre)
        near = [*drawn[(distance > 0) & (distance < _SPACING)], *spokes]
        for name in names:
            spots = centre + radius * _DIRECTIONS
            clearance = np.abs(spots[:, None] - np.array(near or [centre])).min(axis=1)
            near.append(spots[np.argmax(clearance.round())])
            placed[name] = (float(near[-1].real), float(near[-1].imag))
        drawn = np.append(drawn, near[-len(names) :])
    return placed
