"""Distances on the earth, and the latency of fibre over them."""

import math
from typing import NamedTuple

_EARTH_RADIUS_KM = 6371.0
_MICROSECONDS_PER_KM = 5  # light in glass


class Place(NamedTuple):
    latitude: float
    longitude: float

    @property
    def is_on_earth(self) -> bool:
        return abs(self.latitude) <= 90 and abs(self.longitude) <= 180

    def as_json(self) -> dict[str, float]:
        return {"latitude": round(self.latitude, 6), "longitude": round(self.longitude, 6)}


def kilometres(start: Place, end: Place) -> float:
    north, east = (math.radians(a - b) for a, b in zip(start, end, strict=True))
    cosines = math.cos(math.radians(start.latitude)) * math.cos(math.radians(end.latitude))
    haversine = math.sin(north / 2) ** 2 + cosines * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def fibre_latency(distance_km: float) -> int:
    """Returns the latency in nanoseconds, rounded up to a whole microsecond."""
    return 1000 * math.ceil(distance_km * _MICROSECONDS_PER_KM)
