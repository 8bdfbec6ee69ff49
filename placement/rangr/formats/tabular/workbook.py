"""Reads the sheets of an xlsx file."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import openpyxl

from rangr.base import limits
from rangr.base.errors import InputError
from rangr.formats.tabular.cell_formats import with_shown_unit
from rangr.formats.tabular.sheets import GridSheet, SheetRow, cleaned

_FORMULA_WITHOUT_RESULT = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[ >][^<]*</f>(<v ?/>|<v></v>)?</c>')
_HIDDEN_ROW = re.compile(rb'<row(?=[^>]* hidden="(?:1|true)")[^>]* r="([0-9]+)"')


def read_workbook(name: str, data: bytes, archive: zipfile.ZipFile) -> list[GridSheet]:
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        raise InputError(f"{name}: over the limit of {limits.FILE_BYTES // 2**20} MiB for one file, unpacked: split it")
    try:
        parts = (archive.read(member) for member in archive.namelist() if member.startswith("xl/worksheets/"))
        lacks_results = any(map(_FORMULA_WITHOUT_RESULT.search, parts))
        sheets = _sheets(name, data, archive)
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{name}: a damaged xlsx file: {error}") from None
    if lacks_results:
        raise InputError(f"{name}: it has formulas without their results: open it in a spreadsheet program and save it")
    if not sheets:
        raise InputError(f"{name}: the file is empty")
    return sheets


def _sheets(name: str, data: bytes, archive: zipfile.ZipFile) -> list[GridSheet]:
    sheets = []
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            title = f"{name}, sheet {sheet.title}" if len(book.worksheets) > 1 else name
            sheet.reset_dimensions()  # some programs write them too small
            rows = enumerate((cleaned(map(_as_shown, row)) for row in sheet.iter_rows()), start=1)
            if records := {line: SheetRow(f"{title}:{line}", cells) for line, cells in rows if cells}:
                # A read-only sheet does not say which rows are hidden.
                lines = map(int, _HIDDEN_ROW.findall(archive.read(sheet._worksheet_path)))
                hidden_rows = [records[line].place for line in lines if line in records]
                grid = GridSheet(title, list(records.values()), is_hand_made=True, separator="")
                sheets.append(replace(grid, is_hidden=sheet.sheet_state != "visible", hidden_rows=hidden_rows))
    return sheets


def _as_shown(cell: Any) -> object:
    """Returns a cell as it is shown. Excel holds a time from 24:00 on as a duration, or as a date early in 1900."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return with_shown_unit(value, cell.number_format)
    if isinstance(value, datetime) and value < datetime(1900, 3, 1):
        value -= datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value
