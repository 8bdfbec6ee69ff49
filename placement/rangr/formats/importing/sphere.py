"""Places as points on the unit sphere, where finding the nearest needs no care for the poles or the date line."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

from rangr.base.geography import Place

Points = NDArray[np.float64]


def points_of(places: Iterable[Place]) -> Points:
    north, east = np.radians(np.array(list(places), dtype=float).reshape(-1, 2)).T
    return np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))


def place_of(point: Points) -> Place:
    x, y, z = point
    return Place(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x))))


def nearest(places: Iterable[Place], among: Sequence[Place], count: int = 1) -> list[list[int]]:
    """Returns for each place the indices of the `count` nearest in `among`, the nearest first."""
    ranks = list(range(1, min(count, len(among)) + 1))
    found: list[list[int]] = KDTree(points_of(among)).query(points_of(places), ranks)[1].tolist()
    return found


def neighbour_pairs(places: Sequence[Place]) -> set[tuple[int, int]]:
    """Returns index pairs of places that are close together. They include the edges of the minimum spanning tree."""
    if len(places) < 8:
        return set(combinations(range(len(places)), 2))
    points = points_of(places)
    middle = points.mean(axis=0)
    flat = (points - middle) @ np.linalg.svd(points - middle, full_matrices=False)[2][:2].T
    triangles = Delaunay(flat, qhull_options="QJ").simplices.tolist()
    return {pair for corners in triangles for pair in combinations(sorted(corners), 2)}
