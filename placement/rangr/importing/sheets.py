"""Demands, sites and links from CSV."""

from collections.abc import Callable, Sequence

from pydantic import ValidationError

from rangr import units
from rangr.errors import InputError, did_you_mean, shown
from rangr.geography import Place
from rangr.importing.draft import Draft, DraftLink, endpoint, object_name, short_name
from rangr.manifests.text import Source
from rangr.resources.demands import DemandSpec
from rangr.resources.fields import Json, Model
from rangr.resources.topology import OperatorEdgeNodeSpec, Position
from rangr.resources.validation import faults
from rangr.tabular.reader import CsvOptions, Fields, Row, Table

DEMAND_FIELDS: Fields = {
    "name": ("demand", "id"),
    "batch": (),
    "baseStation": ("station", "bs"),
    "app": ("application",),
    "cpu": (),
    "bandwidth": (),
    "maxLatency": ("latency",),
    "utility": (),
    "offloadCost": (),
    "count": (),
}
SITE_FIELDS: Fields = {
    "id": ("site id", "site"),
    "name": ("site name",),
    "kind": ("role",),
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "cpu": (),
    "storage": (),
    "operatingCost": (),
    "nodeName": (),
}
LINK_FIELDS: Fields = {
    "name": ("link",),
    "from": ("source",),
    "to": ("target",),
    "bandwidth": ("capacity",),
    "latency": ("delay",),
    "bidirectional": (),
}

_KINDS = {"bs": "bs", "station": "bs", "base station": "bs", "switch": "switch", "oen": "oen", "een": "een"}
_TRUTH = {"true": True, "yes": True, "y": True, "1": True, "false": False, "no": False, "n": False, "0": False}


def _table(
    draft: Draft, source: Source, fields: Fields, required: Sequence[str], text: Sequence[str], options: CsvOptions
) -> Table:
    table = Table(source, fields, required, options, text)
    if table.ignored:
        near = [
            f"{header}{did_you_mean(header, fields.keys() - table.headers.keys(), 0.8)}" for header in table.ignored
        ]
        draft.notes.append(f"{table.name}: columns not used: {', '.join(near)}")
    return table


def _text(row: Row, field: str) -> str:
    if field not in row.cells:
        raise row.error(field, "empty")
    return row.cells[field]


def _plain(row: Row, field: str) -> float:
    number = row.number(field)
    return int(number) if number.is_integer() else number


def _present(row: Row, **readers: Callable[[Row, str], object]) -> Json:
    return {field: read(row, field) for field, read in readers.items() if field in row.cells}


def _checked(row: Row, model: type[Model], fields: Json) -> Json:
    try:
        model.model_validate(fields)
    except ValidationError as error:
        fault = faults(error, model)[0]
        raise row.error(str(fault.path[0]), fault.cause.replace("required", "empty or missing")) from None
    return fields


def read_demands(draft: Draft, source: Source, batch: str, options: CsvOptions) -> None:
    required = ("baseStation", "app", "cpu", "bandwidth", "maxLatency", "utility")
    table = _table(draft, source, DEMAND_FIELDS, required, ("name", "batch", "baseStation", "app"), options)
    for row in table.rows:
        demands = draft.demands.setdefault(object_name(row.cells.get("batch", batch)), {})
        name = short_name(_text(row, "name")) if "name" in table.headers else f"d{len(demands)}"
        if name in demands:
            raise row.error("name", f"{shown(name)} is used twice")
        station = short_name(_text(row, "baseStation").removeprefix("bs/"))
        fields = {"name": name, "baseStation": station, "app": object_name(_text(row, "app"))}
        amounts = _present(row, cpu=Row.amount, bandwidth=Row.amount, maxLatency=Row.amount)
        demands[name] = _checked(
            row, DemandSpec, fields | amounts | _present(row, utility=_plain, offloadCost=_plain, count=_plain)
        )


def read_sites(draft: Draft, source: Source, options: CsvOptions) -> None:
    table = _table(draft, source, SITE_FIELDS, (), ("id", "name", "kind", "nodeName"), options)
    key = next((field for field in ("id", "name") if field in table.headers), None)
    if key is None:
        raise InputError(f"{table.name}: the header has no column id or name")
    for row in table.rows:
        kind = _KINDS.get(row.cells.get("kind", "oen" if "cpu" in row.cells else "bs").lower())
        if kind is None:
            raise row.error("kind", f"{shown(row.cells['kind'])} is not bs, switch, oen or een")
        site = endpoint(kind, _text(row, key))
        if site in draft.endpoints:
            raise row.error(key, f"{shown(row.cells[key])} gives {site}, as {shown(draft.endpoints[site])} did before")
        draft.endpoints[site] = row.cells[key]
        if position := _present(row, latitude=Row.number, longitude=Row.number):
            draft.places[site] = Place(**_checked(row, Position, position))
        if kind == "oen":
            spec = _present(row, cpu=Row.amount, storage=Row.amount, operatingCost=_plain, nodeName=_text)
            draft.oens[site] = _checked(row, OperatorEdgeNodeSpec, spec)


def read_links(draft: Draft, source: Source, options: CsvOptions) -> None:
    table = _table(draft, source, LINK_FIELDS, ("from", "to"), ("name", "from", "to", "bidirectional"), options)
    taken = {
        ends
        for link in draft.links
        for ends in ((link.one, link.other), (link.other, link.one))[: 1 + link.bidirectional]
    }
    for row in table.rows:
        one, other = _end(draft, row, "from"), _end(draft, row, "to")
        both_ways = _TRUTH.get(row.cells.get("bidirectional", "true").lower())
        if both_ways is None:
            raise row.error("bidirectional", f"{shown(row.cells['bidirectional'])} is not true or false")
        directions = {(one, other), (other, one)} if both_ways else {(one, other)}
        if one == other or directions & taken:
            raise row.error("to", "is the same as from" if one == other else f"{one} and {other} are linked already")
        taken |= directions
        bandwidth, latency = (_quantity(row, "bandwidth", units.BANDWIDTH), _quantity(row, "latency", units.LATENCY))
        name = object_name(row.cells["name"]) if "name" in row.cells else None
        draft.add_link(DraftLink(one, other, bandwidth, latency, both_ways, name))


def _end(draft: Draft, row: Row, field: str) -> str:
    """KIND/NAME, or the bare name of a site that is known."""
    text = _text(row, field)
    kind, slash, name = text.partition("/")
    if slash and name and kind.lower() in _KINDS:
        return endpoint(_KINDS[kind.lower()], name)
    known = [site for kind in ("bs", "switch", "oen", "een") if (site := endpoint(kind, text)) in draft.endpoints]
    if len(known) != 1:
        cause = f"could be {' or '.join(known)}" if known else "is no known site"
        raise row.error(field, f"{shown(text)} {cause}: write bs/NAME, switch/NAME, oen/NAME or een/NAME")
    return known[0]


def _quantity(row: Row, field: str, unit: units.Unit) -> int | None:
    text = row.amount(field) if field in row.cells else None
    try:
        return None if text is None else unit.parse(text)
    except ValueError as error:
        raise row.error(field, error) from None
