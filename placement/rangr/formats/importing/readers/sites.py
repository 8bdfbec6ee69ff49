"""Reads stations, switches and edge nodes from a sheet."""

import re
from collections import Counter

from rangr.base import units
from rangr.base.errors import shown
from rangr.base.geography import Place
from rangr.base.json_models import Json
from rangr.formats.importing.partial_network import KINDS, PartialNetwork, endpoint
from rangr.formats.importing.readers.cells import checked, earthly_place_in, read_fields, table_of
from rangr.formats.tabular.headers import Fields, Header, key
from rangr.formats.tabular.reader import CsvOptions, Row, SheetTable
from rangr.formats.tabular.sheets import Sheet
from rangr.model.notices import LITTLE_STORAGE
from rangr.model.resources.topology import OperatorEdgeNodeSpec

POSITION_FIELDS: Fields = {"latitude": ("lat", "y"), "longitude": ("lon", "lng", "long", "x")}
_CELL_FIELDS: Fields = {"radio": (), "mcc": (), "net": ("mnc",), "area": ("tac", "lac"), "cell": ("cell id", "cid")}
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

_OEN_FIELDS = ("cpu", "storage", "operatingCost", "nodeName")
_NUMERIC = ("latitude", "longitude", "cpu", "storage", "operatingCost", "weight")
_LITTLE_CPU = 1000


def read_sites(network: PartialNetwork, sheet: Sheet, options: CsvOptions) -> None:
    table = table_of(network, sheet, _fields(sheet, options), (), _NUMERIC, options)
    naming_fields = _naming_fields(table)
    if key(table.headers.get("latitude", "")) == "y":
        network.notes.add(f"{table.name}: x and y were read as longitude and latitude (--column changes that)")
    named_by = naming_fields[0] if naming_fields else "id"
    duplicates = Counter[str]()
    for row in table.rows:
        kind, place = _kind(row), earthly_place_in(row)
        given = "-".join(row.cells[field] for field in naming_fields if field in row.cells) or _numbered(network, table)
        site = endpoint(kind, given)
        if site in network.endpoints and network.endpoints[site] != given:
            raise row.error(named_by, f"{shown(given)} gives {site}, as {shown(network.endpoints[site])} did before")
        if site not in network.endpoints:
            network.add_endpoint(site, given)
        elif kind == "bs" and network.places.get(site) == place:
            network.notes.add(f"{table.name}: rows with the same name and position became one station", given)
        else:
            site = _add_duplicate(network, row, site, named_by, duplicates)
        _describe(network, row, site, place)


def _fields(sheet: Sheet, options: CsvOptions) -> Fields:
    """Returns the fields to read. Area and radio mean many things, so they count only if a cell names the site."""
    found = Header(sheet, SITE_FIELDS, options.columns).fields
    is_by_cell = "cell" in found and not found & {"id", "name"}
    return {field: synonyms for field, synonyms in SITE_FIELDS.items() if is_by_cell or field not in _CELL_FIELDS}


def _naming_fields(table: SheetTable) -> list[str]:
    """Returns the fields that name a site. A cell's number is unique only within its network and area."""
    options = (["id"], ["name"], [field for field in _CELL_FIELDS if field in table.headers])
    return next((fields for fields in options if fields and fields[0] in table.headers), [])


def _numbered(network: PartialNetwork, table: SheetTable) -> str:
    name = f"site-{len(network.endpoints) + 1}"
    network.notes.add(f"{table.name}: sites without an id or name were numbered (--column id=HEADER names them)", name)
    return name


def _add_duplicate(network: PartialNetwork, row: Row, site: str, named_by: str, duplicates: Counter[str]) -> str:
    given = network.endpoints[site]
    if not site.startswith("bs/"):
        raise row.error(named_by, f"{shown(given)} is used twice")
    numbered = site
    while numbered in network.endpoints:
        duplicates[site] += 1
        numbered = endpoint("bs", f"{given}-{duplicates[site] + 1}")
    network.endpoints[numbered] = network.labels[numbered] = given
    text = "stations in different places have one name, and were numbered (--column id=HEADER names them)"
    network.notes.add(f"{row.table.name}: {text}", numbered)
    return numbered


def _kind(row: Row) -> str:
    kind = KINDS.get(row.cells.get("kind", "oen" if "cpu" in row.cells else "bs").lower())
    if kind is None:
        cause = f"{shown(row.cells['kind'])} is not bs, switch, oen or een; --column kind= passes it over"
        raise row.error("kind", cause)
    return kind


def _describe(network: PartialNetwork, row: Row, site: str, place: Place | None) -> None:
    if place:
        network.places[site] = place
    if row.cells.get("name", network.endpoints[site]) != network.endpoints[site]:
        network.labels[site] = row.text("name")
    if "weight" in row.table.headers:
        network.weights[site] = network.weights.get(site, 0) + weight_in(network, row)
    if site.startswith("oen/"):
        network.oens[site] = _oen_spec(network, row)
    elif unused := [row.table.headers[field] for field in _OEN_FIELDS if field in row.cells]:
        network.notes.add(f"{row.table.name}: only an OEN has {', '.join(unused)}, so that was not used for", site)


def weight_in(network: PartialNetwork, row: Row) -> float:
    if "weight" not in row.cells:
        network.notes.add(f"{row.table.name}: an empty {row.table.headers['weight']} counts as 0", row.place)
        return 0
    if not 0 <= (weight := float(row.split("weight")[0])) < 1e30:
        raise row.error("weight", f"{weight:g} is out of range")
    return weight


def _oen_spec(network: PartialNetwork, row: Row) -> Json:
    spec = read_fields(row, cpu=Row.amount, storage=_bytes, operatingCost=Row.money, nodeName=Row.text)
    checked(row, OperatorEdgeNodeSpec, spec)
    if row.table.units.get("cpu") and 0 < units.CPU.parse(spec["cpu"]) < _LITTLE_CPU:
        network.notes.add(f"{row.table.name}: OENs have less than one core (--unit holds for all files)", spec["cpu"])
    if 0 < units.STORAGE.parse(spec["storage"]) < LITTLE_STORAGE:
        text = "storage without a unit is in bytes, which hold no app (--unit storage=G reads gigabytes)"
        network.notes.add(f"{row.table.name}: {text}", spec["storage"])
    return spec


def _bytes(row: Row, field: str) -> str:
    return re.sub(r"(?<=[kMGTPi])B$", "", row.amount(field))
