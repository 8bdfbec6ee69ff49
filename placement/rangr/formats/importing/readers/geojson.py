"""Reads GeoJSON as sheets: its points are sites, and its lines are links."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from rangr.base.errors import InputError
from rangr.base.geography import Place, kilometres
from rangr.formats.importing.notes import Notes
from rangr.formats.importing.readers.sites import SITE_FIELDS
from rangr.formats.tabular.headers import key
from rangr.formats.tabular.sheets import GridSheet

_NAME_HEADERS = {key(header) for field in ("id", "name") for header in (field, *SITE_FIELDS[field])}
_Feature = tuple[str, dict[str, Any]]


def sheets_of(name: str, value: dict[str, Any], notes: Notes) -> tuple[GridSheet | None, GridSheet | None]:
    """Returns a sheet of the points and a sheet of the lines, or None for one that would be empty."""
    points: list[_Feature] = []
    lines: list[_Feature] = []
    features = value.get("features") if value["type"] == "FeatureCollection" else [value]
    if not isinstance(features, list):
        raise InputError(f"{name}: not valid GeoJSON: features is not a list")
    for number, feature in enumerate(features, start=1):
        try:
            properties = dict(feature.get("properties") or {})
            if "id" in feature and _NAME_HEADERS.isdisjoint(map(key, properties)):  # it is often just the row's number
                properties["id"] = feature["id"]
            for kind, places in _shapes(feature.get("geometry")):
                if kind == "Point":
                    points.append((f"feature {number}", _as_site(properties, places[0])))
                elif kind == "LineString":
                    lines.append((f"feature {number}", _as_link(properties, places)))
                else:
                    notes.add(f"{name}: features that are neither points nor lines were left out", f"{number} ({kind})")
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            cause = "not valid GeoJSON: check its geometry and properties"
            raise InputError(f"{name}: feature {number}: {cause}") from None
    if not points and not lines:
        raise InputError(f"{name}: the GeoJSON has no points and no lines")
    return GridSheet.of(name, points) if points else None, GridSheet.of(f"{name}, lines", lines) if lines else None


def _shapes(geometry: Any) -> Iterator[tuple[str, list[Place]]]:
    kind = str(geometry["type"]) if geometry else "no geometry"
    if kind.removeprefix("Multi") not in ("Point", "LineString"):
        yield kind, []
        return
    for part in geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]:
        positions = [part] if kind.endswith("Point") else part
        yield kind.removeprefix("Multi"), [Place(float(position[1]), float(position[0])) for position in positions]


def _as_site(properties: dict[str, Any], place: Place) -> dict[str, Any]:
    return {name: value for name, value in properties.items() if key(name) not in Place._fields} | place._asdict()


def _as_link(properties: dict[str, Any], places: list[Place]) -> dict[str, Any]:
    ends = {f"from {axis}": degrees for axis, degrees in places[0]._asdict().items()}
    ends |= {f"to {axis}": degrees for axis, degrees in places[-1]._asdict().items()}
    has_distance = any(key(name).startswith("distance") for name in properties)
    length = {} if has_distance else {"distance (km)": sum(kilometres(*segment) for segment in pairwise(places))}
    return properties | ends | length
