"""The parsing of columns and cells that the readers of demands, sites and links share."""

import re
from collections.abc import Callable, Iterable, Sequence

from pydantic import ValidationError

from rangr.base.errors import listed, nearest_name, shown
from rangr.base.geography import Place
from rangr.base.json_models import Json, Model
from rangr.formats.importing.partial_network import PartialNetwork
from rangr.formats.tabular.headers import Fields
from rangr.formats.tabular.numbers import NumberStyle, could_be_either
from rangr.formats.tabular.reader import CsvOptions, Row, SheetTable
from rangr.formats.tabular.sheets import Sheet
from rangr.model.resources.validation import faults

TRUTH = {"true": True, "yes": True, "y": True, "1": True, "false": False, "no": False, "n": False, "0": False}

_DEGREES = re.compile(
    r"""([NSEW-]?)\s*([0-9]{1,3}(?:[.,][0-9]+)?)\s*[°º:\s]?\s*
    (?:(?<![0-9])([0-5]?[0-9](?:[.,][0-9]+)?)\s*['\u2019\u2032:\s]?\s*
    (?:(?<![0-9])([0-5]?[0-9](?:[.,][0-9]+)?)\s*(?:"|''|\u201d|\u2033)?)?)?\s*([NSEW]?)""",
    re.VERBOSE,
)
_PLAIN_DEGREES = re.compile(r"-?[0-9]{1,3}([.,][0-9]+)?")
_SIDE_IN_HEADER = re.compile(r"(?:°|deg(?:rees)?)?\s*([NSEW])")
_IS_IN_DEGREES = re.compile(r"[°º:NSW]|E(?![-+0-9])|^E|^-?[0-9]+ [0-9]{1,2} ")


def table_of(
    network: PartialNetwork,
    sheet: Sheet,
    fields: Fields,
    required: Sequence[str],
    numeric: Iterable[str],
    options: CsvOptions,
) -> SheetTable:
    """Returns the sheet as a table, and notes its unused columns and its ambiguous numbers."""
    table = SheetTable(sheet, fields, required, options, list(fields.keys() - numeric))
    network.headers += [cell for cell in table.header.cells if cell and cell not in network.headers]
    if table.ignored:
        missing = fields.keys() - table.headers.keys()
        near = [f"{name} ({hit}?)" if (hit := nearest_name(name, missing, 0.85)) else name for name in table.ignored]
        example = "bandwidth=3 --unit bandwidth=Mbps, say," if table.ignored[0] == "3" else "FIELD=HEADER"  # edge lists
        network.notes.add(f"{table.name}: columns not used (--column {example} takes one): {listed(near, 40)}")
    if not options.decimal and (ambiguous := _ambiguous_numbers(table)):
        text = "numbers were read with the positions' decimal point (--decimal comma reads them the other way)"
        network.notes.add(f"{table.name}: {text}", *map(shown, ambiguous))
    return table


def _ambiguous_numbers(table: SheetTable) -> list[str]:
    """Returns the cells, such as 1.200, that are read with a decimal point only because the positions have one.

    Positions are often pasted from a map, with points, into a sheet whose other numbers have a decimal comma.
    """
    fields = {field for field in table.headers.keys() - table.text_fields if not field.endswith("tude")}
    cells = [cell for row in table.rows for field, cell in row.cells.items() if field in fields]
    is_settled = table.header.separator == "," or NumberStyle.of(cells, table.header.separator).decimal
    return [] if is_settled or table.style.decimal != "." else list(filter(could_be_either, cells))


def read_fields(row: Row, **readers: Callable[[Row, str], object]) -> Json:
    return {field: read(row, field) for field, read in readers.items() if field in row.cells}


def checked(row: Row, model: type[Model], fields: Json) -> Json:
    """Returns the fields if the model accepts them, and otherwise raises an error that names the cell."""
    try:
        model.model_validate(fields)
    except ValidationError as error:
        fault = faults(error, model)[0]
        field = str(fault.path[0])
        raise row.error(field, with_unit_advice(field, fault.cause.replace("required", "empty or missing"))) from None
    return fields


def with_unit_advice(field: str, cause: str) -> str:
    return f"{cause}; or say --unit {field}=UNIT for the whole column" if "has no unit" in cause else cause


def place_in(row: Row, latitude: str = "latitude", longitude: str = "longitude") -> Place | None:
    """Returns the row's position, if it has one. It may be out of range for the earth."""
    if latitude not in row.cells and longitude not in row.cells:
        return None
    return Place(_degrees(row, latitude, "NS"), _degrees(row, longitude, "EW"))


def earthly_place_in(row: Row, latitude: str = "latitude", longitude: str = "longitude") -> Place | None:
    place = place_in(row, latitude, longitude)
    if place is None or place.is_on_earth:
        return place
    field, value = (latitude, place.latitude) if abs(place.latitude) > 90 else (longitude, place.longitude)
    if Place(*place[::-1]).is_on_earth:
        advice = f"if the two are swapped, say --column {latitude}={row.table.headers[longitude]}"
        advice += f" --column {longitude}={row.table.headers[latitude]}"
    else:
        advice = "positions must be degrees of WGS 84, and not metres of a map's grid"
    raise row.error(field, f"{value:.10g} is not valid: {advice}")


def _degrees(row: Row, field: str, sides: str) -> float:
    """Returns a coordinate that is written as a number, or as in 37°48'54"S."""
    text, unit = row.text(field), row.table.units.get(field, "")
    side = _SIDE_IN_HEADER.fullmatch(unit)
    if side and side[1] != sides[0] and not re.search("[NSEW]", text):
        if text.startswith("-"):
            raise row.error(field, f"{shown(text)} has a sign, and its header says {side[1]}: keep one of the two")
        text += side[1]
    if (side or not unit) and _PLAIN_DEGREES.fullmatch(text):  # no position has thousands
        return float(text.replace(",", "."))
    if not _IS_IN_DEGREES.search(text) or not re.search("[0-9]", text):
        return row.number(field)
    match = _DEGREES.fullmatch(text)
    if not match or match[1] + match[5] not in ("", "-", *sides):
        raise row.error(field, f"{shown(text)} is not a {field}")
    degrees = sum(float((match[2 + part] or "0").replace(",", ".")) / 60**part for part in range(3))
    return -degrees if match[1] + match[5] in ("-", sides[1]) else degrees
