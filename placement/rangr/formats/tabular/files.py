"""Tells a file's format from its content, and refuses by name the formats that RanGr does not read."""

import io
import re
import zipfile

from rangr.base.errors import InputError
from rangr.formats.manifests.text import PathName, Source, decoded, read_bytes
from rangr.formats.tabular.reader import CsvOptions
from rangr.formats.tabular.sheets import GridSheet, Sheet, TextSheet

_ENCODING_ADVICE = "save it as UTF-8, or name its encoding, such as --encoding cp1252"
_AS_SHEET, _AS_FEATURES = "save it as xlsx or CSV", "export it as GeoJSON or CSV"
_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": f"an old (.xls) or encrypted Office file: {_AS_SHEET}",
    rb"\x00\x00\x27\x0a": f"a Shapefile: {_AS_FEATURES}",
    rb"[\x03\x83\x30].[\x01-\x0c][\x01-\x1f].{24}\x00": f"a dBase table: {_AS_SHEET}",
    rb"SQLite format 3": f"a GeoPackage or another SQLite database: {_AS_FEATURES}",
    rb"PAR1\x15": "a Parquet file: export it as CSV",
    rb".{6}OSMHeader": f"an OpenStreetMap PBF file: {_AS_FEATURES}",
    rb"%PDF-": f"a PDF: get the table behind it, and {_AS_SHEET}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00": "a picture",
    rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": "an archive: unpack it first",
}
_IN_A_ZIP = {
    r"xl/workbook\.bin": f"a binary Excel workbook: {_AS_SHEET}",
    r"content\.xml": f"an OpenDocument file: {_AS_SHEET}",
    r"Index/.*\.iwa": f"an Apple Numbers file: {_AS_SHEET}",
    r"word/.*": f"a Word document: copy the table into a spreadsheet, and {_AS_SHEET}",
    r".*\.kml": f"a KMZ file: {_AS_FEATURES}",
    r".*\.shp": f"a zipped Shapefile: {_AS_FEATURES}",
}


def read_file(path: PathName, options: CsvOptions) -> Source | list[GridSheet]:
    """Returns the file's text, or its sheets if it is a workbook."""
    name, data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _unzipped(name, data)
    for signature, what in _SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            raise not_read(name, what)
    return decoded(name, data, options.encoding, _ENCODING_ADVICE)


def read_sheet(path: PathName, options: CsvOptions) -> Sheet:
    content = read_file(path, options)
    if isinstance(content, Source):
        return TextSheet(content)
    content = [sheet for sheet in content if not sheet.is_hidden] or content
    if len(content) > 1:
        raise InputError(f"{path}: the workbook has {len(content)} sheets: save the one that you mean by itself")
    return content[0]


def not_read(name: str, what: str) -> InputError:
    kind, _, advice = what.partition(": ")
    return InputError(f"{name}: this is {kind}, which RanGr does not read" + (f": {advice}" if advice else ""))


def _unzipped(name: str, data: bytes) -> list[GridSheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(f"{name}: a damaged xlsx or zip file: {error}") from None
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        from rangr.formats.tabular.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(name, data, archive)
    known = (what for pattern, what in _IN_A_ZIP.items() if any(re.fullmatch(pattern, member) for member in members))
    raise not_read(name, next(known, "a zip archive: unpack it first"))
