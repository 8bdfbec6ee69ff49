"""GeoJSON as sheets: its points are sites, and its lines are links."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from rangr.base.errors import InputError
from rangr.base.geography import Place, kilometres
from rangr.formats.importing.notes import Notes
from rangr.formats.importing.readers.sites import SITE_FIELDS
from rangr.formats.tabular.headers import key
from rangr.formats.tabular.sheets import GridSheet

_NAMING = {key(header) for field in ("id", "name") for header in (field, *SITE_FIELDS[field])}
_Thing = tuple[str, dict[str, Any]]


def sheets_of(name: str, value: dict[str, Any], notes: Notes) -> tuple[GridSheet | None, GridSheet | None]:
    """Of the points and of the lines."""
    points: list[_Thing] = []
    lines: list[_Thing] = []
    features = value.get("features") if value["type"] == "FeatureCollection" else [value]
    if not isinstance(features, list):
        raise InputError(f"{name}: not valid GeoJSON: features is not a list")
    for number, feature in enumerate(features, start=1):
        try:
            properties = dict(feature.get("properties") or {})
            if "id" in feature and _NAMING.isdisjoint(map(key, properties)):  # it is often just the row's number
                properties["id"] = feature["id"]
            for kind, places in _shapes(feature.get("geometry")):
                if kind == "Point":
                    points.append((f"feature {number}", _as_site(properties, places[0])))
                elif kind == "LineString":
                    lines.append((f"feature {number}", _as_link(properties, places)))
                else:
                    notes.add(f"{name}: features that are neither points nor lines were left out", f"{number} ({kind})")
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise InputError(
                f"{name}: feature {number}: not valid GeoJSON: check its geometry and properties"
            ) from None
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
        yield kind.removeprefix("Multi"), [Place(float(each[1]), float(each[0])) for each in positions]


def _as_site(properties: dict[str, Any], place: Place) -> dict[str, Any]:
    return {name: each for name, each in properties.items() if key(name) not in Place._fields} | place._asdict()


def _as_link(properties: dict[str, Any], places: list[Place]) -> dict[str, Any]:
    ends = {
        f"{end} {axis}": degrees
        for end, place in (("from", places[0]), ("to", places[-1]))
        for axis, degrees in place._asdict().items()
    }
    has_distance = any(key(name).startswith("distance") for name in properties)
    length = {} if has_distance else {"distance (km)": sum(kilometres(*each) for each in pairwise(places))}
    return properties | ends | length
