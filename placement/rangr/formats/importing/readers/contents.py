"""Tells from a file's content what it holds: a topology, sites, links or demands."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rangr.base.errors import InputError
from rangr.formats.importing.notes import Notes
from rangr.formats.importing.readers import geojson, graph_formats
from rangr.formats.importing.readers.demands import DEMAND_FIELDS
from rangr.formats.importing.readers.edge_lists import edge_list_in
from rangr.formats.importing.readers.graphs import NODE_FIELDS, Graph
from rangr.formats.importing.readers.links import LINK_FIELDS
from rangr.formats.importing.readers.sites import SITE_FIELDS
from rangr.formats.manifests.text import PathName, Source
from rangr.formats.tabular.files import not_read, read_file
from rangr.formats.tabular.headers import Header
from rangr.formats.tabular.reader import CsvOptions
from rangr.formats.tabular.sheets import GridSheet, Sheet, SheetRow, TextSheet

ALL_FIELDS = sorted({*DEMAND_FIELDS, *SITE_FIELDS, *LINK_FIELDS, *NODE_FIELDS})

_OPENCELLID = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
_OPENCELLID_ROW = re.compile(r'(?i)"?(GSM|UMTS|LTE|NR|CDMA|NBIOT)"? *([,;\t|])(?:[^,;\t|\n]*\2|[^;\t|\n]*\2){7}')
_REFUSED_XML = {
    "kml": "KML: export it as GeoJSON or CSV",
    "gpx": "GPX: export it as GeoJSON or CSV",
    "osm": "OpenStreetMap XML: export it as GeoJSON",
    "gexf": "GEXF: export it as GraphML",
    "html": "a web page: download the data that it links to",
    "mxfile": "a draw.io diagram: list its links in a CSV file",
    "workbook": "an Excel 2003 XML workbook: save it as xlsx or CSV",
    "featurecollection": "Geography Markup Language: export it as GeoJSON",
}
_REFUSED_TEXT = {
    r"(?m)^(- )?apiVersion:": "a manifest already: give it to rangr plan -f",
    r"(?m)^\s*(strict\s+)?(di)?graph\b[^\n,;]*\{": "a Graphviz graph: convert it to GML, as gv2gml does",
    r"(?im)^\*vertices": "a Pajek network: export it as GraphML",
}


class Content(NamedTuple):
    """A table or a graph that a file holds."""

    kind: str
    """One of topology, sites, links and demands; or edges or lines, the links of an edge list or of GeoJSON."""
    value: Sheet | Graph


def contents_of(path: PathName, kind: str | None, options: CsvOptions, notes: Notes) -> list[Content]:
    """Returns the tables and graphs in a file. `kind` is what the user says that it holds."""
    content = read_file(path, options)
    if isinstance(content, Source):
        return list(_of_text(content, kind, options, notes))
    if hidden := [sheet.name for sheet in content if sheet.is_hidden]:
        notes.add("hidden sheets were passed over (show one to have it read)", *hidden)
    sheets = [sheet for sheet in content if not sheet.is_hidden] or content
    if hidden_rows := [place for sheet in sheets for place in sheet.hidden_rows]:
        notes.add("hidden or filtered rows were read too (delete them to leave them out)", *hidden_rows)
    known = [Content(found, sheet) for sheet in sheets if (found := _kind_of(sheet, options)) and kind in (None, found)]
    if not known:
        return [_as_sheet(sheets[0], kind, options)]
    if unknown := [sheet.name for sheet in sheets if all(sheet is not table.value for table in known)]:
        notes.add("sheets without a header that RanGr knows were passed over (--column maps one)", *unknown)
    return known


def _of_text(source: Source, kind: str | None, options: CsvOptions, notes: Notes) -> Iterator[Content]:
    start = source.text[:10_000].lstrip()
    may_be_edges = kind in (None, "links", "topology")
    if start.startswith("<"):
        yield Content("topology", _of_xml(source))
    elif start.startswith("?SNDlib native format"):
        yield Content("topology", graph_formats.from_sndlib_text(source))
    elif graph_formats.is_gml(source):
        yield Content("topology", graph_formats.from_gml(source))
    elif re.match(r"\[?\s*\{", start):
        yield from _of_json(source, kind, options, notes)
    elif match := _OPENCELLID_ROW.match(start):
        rows = [SheetRow(source.name, _OPENCELLID.split(",")), *TextSheet(source).records(match[2])]
        yield Content("sites", GridSheet(source.name, rows, separator=match[2]))
    elif what := next((what for mark, what in _REFUSED_TEXT.items() if re.search(mark, start)), None):
        raise not_read(source.name, what)
    elif may_be_edges and not _kind_of(TextSheet(source), options) and (edges := edge_list_in(source)):
        yield Content("edges", edges)
    else:
        yield _as_sheet(TextSheet(source), kind, options)


def _of_xml(source: Source) -> Graph:
    if "<!ENTITY" in source.text:
        raise InputError(f"{source.name}: XML entities are not accepted")
    root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?-->", "", source.text[:100_000]))
    tag = root[1].lower() if root else "graphml"
    if tag == "graphml":
        return graph_formats.from_graphml(source)
    if tag == "network":
        return graph_formats.from_sndlib_xml(source)
    raise not_read(source.name, _REFUSED_XML.get(tag, f"XML of the kind <{tag}>: export it as GraphML, GeoJSON or CSV"))


def _of_json(source: Source, kind: str | None, options: CsvOptions, notes: Notes) -> Iterator[Content]:
    try:
        value: Any = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: not valid JSON: {error}") from None
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        items = ((f"item {number}", item) for number, item in enumerate(value, start=1))
        yield _as_sheet(GridSheet.of(source.name, items), kind, options)
    elif isinstance(value, dict) and value.get("type") in ("FeatureCollection", "Feature"):
        sheets = zip(("sites", "lines"), geojson.sheets_of(source.name, value, notes), strict=True)
        yield from (Content(sheet_kind, sheet) for sheet_kind, sheet in sheets if sheet)
    elif isinstance(value, dict) and "nodes" in value and value.keys() & {"links", "edges"}:
        yield Content("topology", graph_formats.from_node_link(source, value))
    else:
        raise not_read(source.name, "JSON that is not GeoJSON, a list of rows or a node-link graph")


def _as_sheet(sheet: Sheet, kind: str | None, options: CsvOptions) -> Content:
    if found := (kind if kind != "topology" else None) or _kind_of(sheet, options):
        return Content(found, sheet)
    raise InputError(
        f"{sheet.name}: no header of sites (latitude, longitude, ...), links (from, to, ...) or demands (baseStation, "
        f"app, ...); {Header(sheet, SITE_FIELDS, {}).found}. --column FIELD=HEADER says which is which"
    )


def _kind_of(sheet: Sheet, options: CsvOptions) -> str | None:
    """Returns the sheet's kind, by its header. One column such as `source` is not enough: a mast list may have it."""
    tables = (DEMAND_FIELDS, LINK_FIELDS, SITE_FIELDS)
    demands, links, sites = (Header(sheet, fields, options.columns).fields for fields in tables)
    if len(demands & {"baseStation", "app", "utility"}) > 1:
        return "demands"
    if {"from", "to"} <= links or {"fromLatitude", "toLatitude"} <= links:
        return "links"
    return "sites" if sites & {"latitude", "longitude", "kind", "storage", "operatingCost"} else None
