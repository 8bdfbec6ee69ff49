"""Stations, switches and edge nodes from a sheet."""

import re
from collections import Counter

from rangr.base import units
from rangr.base.errors import shown
from rangr.base.geography import Place
from rangr.base.json_models import Json
from rangr.formats.importing.partial_network import KINDS, PartialNetwork, endpoint
from rangr.formats.importing.readers.cells import checked, earthly_place_in, present, table_of
from rangr.formats.tabular.headers import Fields, Header, key
from rangr.formats.tabular.reader import CsvOptions, Row, SheetTable
from rangr.formats.tabular.sheets import Sheet
from rangr.model.notices import LITTLE_STORAGE
from rangr.model.resources.topology import OperatorEdgeNodeSpec

POSITION_FIELDS: Fields = {"latitude": ("lat", "y"), "longitude": ("lon", "lng", "long", "x")}
_CELL_FIELDS: Fields = {
    "radio": (),
    "mcc": (),
    "net": ("mnc",),
    "area": ("tac", "lac"),
    "cell": ("cell id", "cid"),
}
SITE_FIELDS: Fields = {
    "id": ("site id", "site", "mast id", "tower id", "station id", "node id"),
    "name": ("site name", "station", "label"),
    "kind": ("role",),
    **POSITION_FIELDS,
    "cpu": (),
    "storage": (),
    "operatingCost": (),
    "nodeName": (),
    "weight": (),
    **_CELL_FIELDS,
}

_NUMERIC = ("latitude", "longitude", "cpu", "storage", "operatingCost", "weight")
_LITTLE_CPU = 1000


def read_sites(draft: PartialNetwork, sheet: Sheet, options: CsvOptions) -> None:
    table = table_of(draft, sheet, _fields(sheet, options), (), _NUMERIC, options)
    keys = _keys(table)
    if key(table.headers.get("latitude", "")) == "y":
        draft.notes.add(f"{table.name}: x and y were read as longitude and latitude (--column changes that)")
    namesakes, named_by = Counter[str](), keys[0] if keys else "id"
    for row in table.rows:
        kind, place = _kind(row), earthly_place_in(row)
        given = "-".join(row.cells[field] for field in keys if field in row.cells) or _numbered(draft, table)
        site = endpoint(kind, given)
        if site in draft.endpoints and draft.endpoints[site] != given:
            raise row.error(named_by, f"{shown(given)} gives {site}, as {shown(draft.endpoints[site])} did before")
        if site not in draft.endpoints:
            draft.add_endpoint(site, given)
        elif kind == "bs" and draft.places.get(site) == place:
            draft.notes.add(f"{table.name}: rows with the same name and position became one station", given)
        else:
            site = _namesake(draft, row, site, named_by, namesakes)
        _describe(draft, row, site, place)


def _fields(sheet: Sheet, options: CsvOptions) -> Fields:
    """Words such as area and radio mean many things, and count only where there is nothing but a cell for a name."""
    found = Header(sheet, SITE_FIELDS, options.columns).fields
    is_by_cell = "cell" in found and not found & {"id", "name"}
    return {field: others for field, others in SITE_FIELDS.items() if is_by_cell or field not in _CELL_FIELDS}


def _keys(table: SheetTable) -> list[str]:
    """The fields that name a site. A cell's number is unique only within its network and area."""
    choices = (["id"], ["name"], [field for field in _CELL_FIELDS if field in table.headers])
    return next((each for each in choices if each and each[0] in table.headers), [])


def _numbered(draft: PartialNetwork, table: SheetTable) -> str:
    name = f"site-{len(draft.endpoints) + 1}"
    draft.notes.add(f"{table.name}: sites without an id or name were numbered (--column id=HEADER names them)", name)
    return name


def _namesake(draft: PartialNetwork, row: Row, site: str, named_by: str, namesakes: Counter[str]) -> str:
    given = draft.endpoints[site]
    if not site.startswith("bs/"):
        raise row.error(named_by, f"{shown(given)} is used twice")
    other = site
    while other in draft.endpoints:
        namesakes[site] += 1
        other = endpoint("bs", f"{given}-{namesakes[site] + 1}")
    draft.endpoints[other] = draft.labels[other] = given
    text = "stations in different places have one name, and were numbered (--column id=HEADER names them)"
    draft.notes.add(f"{row.table.name}: {text}", other)
    return other


def _kind(row: Row) -> str:
    kind = KINDS.get(row.cells.get("kind", "oen" if "cpu" in row.cells else "bs").lower())
    if kind is None:
        raise row.error(
            "kind", f"{shown(row.cells['kind'])} is not bs, switch, oen or een; --column kind= passes it over"
        )
    return kind


def _describe(draft: PartialNetwork, row: Row, site: str, place: Place | None) -> None:
    if place:
        draft.places[site] = place
    if row.cells.get("name", draft.endpoints[site]) != draft.endpoints[site]:
        draft.labels[site] = row.text("name")
    if "weight" in row.table.headers:
        draft.weights[site] = draft.weights.get(site, 0) + weight_in(draft, row)
    if site.startswith("oen/"):
        draft.oens[site] = _oen_spec(draft, row)
    elif unused := [
        row.table.headers[each] for each in ("cpu", "storage", "operatingCost", "nodeName") if each in row.cells
    ]:
        draft.notes.add(f"{row.table.name}: only an OEN has {', '.join(unused)}, so that was not used for", site)


def weight_in(draft: PartialNetwork, row: Row) -> float:
    if "weight" not in row.cells:
        draft.notes.add(f"{row.table.name}: an empty {row.table.headers['weight']} counts as 0", row.place)
        return 0
    if not 0 <= (weight := float(row.split("weight")[0])) < 1e30:
        raise row.error("weight", f"{weight:g} is out of range")
    return weight


def _oen_spec(draft: PartialNetwork, row: Row) -> Json:
    spec = present(row, cpu=Row.amount, storage=_bytes, operatingCost=Row.money, nodeName=Row.text)
    checked(row, OperatorEdgeNodeSpec, spec)
    if row.table.units.get("cpu") and 0 < units.CPU.parse(spec["cpu"]) < _LITTLE_CPU:
        draft.notes.add(f"{row.table.name}: OENs have less than one core (--unit holds for all files)", spec["cpu"])
    if 0 < units.STORAGE.parse(spec["storage"]) < LITTLE_STORAGE:
        text = "storage without a unit is in bytes, which hold no app (--unit storage=G reads gigabytes)"
        draft.notes.add(f"{row.table.name}: {text}", spec["storage"])
    return spec


def _bytes(row: Row, field: str) -> str:
    return re.sub(r"(?<=[kMGTPi])B$", "", row.amount(field))
