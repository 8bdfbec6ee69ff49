"""Finds the separator and the header row, and gives each cell with the place it came from."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from rangr.errors import InputError, did_you_mean, shown
from rangr.manifests.text import PathName, Source, read_source
from rangr.tabular.numbers import NumberStyle

Fields = Mapping[str, Sequence[str]]
"""Each field, with other headers that it goes by. Case, spaces and punctuation do not count."""

_SEPARATORS = ",;\t|"
_HEADER_SEARCH_ROWS = 30
_ENCODING_ADVICE = "save it as UTF-8, or name its encoding, such as --encoding cp1252"
# Units in a header that only say what the number is, such as cpu (cores) or utility (EUR).
_NO_SCALE = re.compile(r"(?i:cores?|v?cpus?|bytes|deg(rees)?|min(utes)?)|°|[$€£¥]|[A-Z]{3}")
# A header's case is often changed as a whole. Only these can be put back, since MBps would be bytes.
_UNIT_SPELLING = {
    respelt: unit
    for unit in ("bps", "kbps", "Mbps", "Gbps", "Tbps", "ns", "us", "ms", "KiB", "MiB", "GiB", "TiB")
    for respelt in (unit.lower(), unit.upper(), unit.title())
} | {"\u03bcs": "us"}
_UNIT_IN_HEADER = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]")


@dataclass(frozen=True)
class CsvOptions:
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Row:
    table: "Table"
    line: int
    cells: dict[str, str]
    """The cells that are not empty, by the name of their field."""

    def error(self, field: str, cause: object) -> InputError:
        return InputError(f"{self.table.name}:{self.line}: {self.table.headers.get(field, field)}: {cause}")

    def amount(self, field: str) -> str:
        """The cell with its number written plainly, and with the header's unit if it has none itself."""
        if field not in self.cells:
            raise self.error(field, "empty")
        try:
            number, unit = self.table.style.split(self.cells[field])
        except ValueError as error:
            raise self.error(field, error) from None
        return number + (unit or self.table.units.get(field, ""))

    def number(self, field: str) -> float:
        text = self.amount(field)
        try:
            return float(text)
        except ValueError:
            raise self.error(field, f"{shown(text)} is not a plain number: no unit or scale applies here") from None


def read_sheet(path: PathName, options: CsvOptions) -> Source:
    return read_source(path, options.encoding, _ENCODING_ADVICE)


class _Header:
    """The row, among the first few and under any separator, that names the most fields."""

    def __init__(self, source: Source, fields: Fields) -> None:
        self._field_of = {_key(header): field for field, others in fields.items() for header in (field, *others)}
        start = Source(source.name, source.text[:100_000])
        candidates = [
            (separator, line, cells)
            for separator in _SEPARATORS
            for line, cells in islice(_records(start, separator), _HEADER_SEARCH_ROWS)
        ]
        if not candidates:
            raise InputError(f"{source.name}: the file is empty")
        self.separator, self.line, self.cells = max(
            candidates, key=lambda each: (len(self.fields(each[2])), len(each[2]) > 1)
        )

    def field(self, header: str) -> str | None:
        return self._field_of.get(_key(_name_and_unit(header)[0]))

    def fields(self, cells: list[str]) -> set[str]:
        return set(filter(None, map(self.field, cells)))


def header_fields(source: Source, fields: Fields) -> set[str]:
    header = _Header(source, fields)
    return header.fields(header.cells)


class Table:
    def __init__(
        self,
        source: Source,
        fields: Fields,
        required: Sequence[str],
        options: CsvOptions,
        text_fields: Sequence[str] = (),
        other_columns: bool = False,
    ) -> None:
        """With `other_columns`, each column that `fields` does not name is a field too."""
        self.name = source.name
        self._header = header = _Header(source, fields)
        if missing := [field for field in required if field not in header.fields(header.cells)]:
            near = did_you_mean(missing[0], (cell for cell in header.cells if not header.field(cell)))
            cause = f"the header has no column {', '.join(missing)}{near.replace('did you mean', 'is it')}"
            raise InputError(f"{self.name}:{header.line}: {cause}")
        self.headers: dict[str, str] = {}
        self.units: dict[str, str] = {}
        self.ignored: list[str] = []
        columns = [self._add_column(cell, header.line, other_columns) for cell in header.cells]
        records = (record for record in _records(source, header.separator, strict=True) if record[0] > header.line)
        self.rows = [self._row(line, cells, columns) for line, cells in records if cells != header.cells]
        if not self.rows:
            raise InputError(f"{self.name}: no rows below the header")
        numbers = (cell for row in self.rows for field, cell in row.cells.items() if field not in text_fields)
        self.style = NumberStyle.of(numbers, header.separator, options.decimal)

    def _add_column(self, header: str, line: int, other_columns: bool) -> str | None:
        field = self._header.field(header) or (header.lower() if other_columns else None)
        if not field:
            self.ignored += [header] if header else []
            return None
        if field in self.headers:
            raise InputError(f"{self.name}:{line}: the columns {self.headers[field]} and {header} are both {field}")
        self.headers[field] = header
        unit = _name_and_unit(header)[1]
        if unit in _UNIT_SPELLING or (unit and not _NO_SCALE.fullmatch(unit)):
            self.units[field] = _UNIT_SPELLING.get(unit, unit)
        return field

    def _row(self, line: int, cells: list[str], columns: list[str | None]) -> Row:
        if len(cells) > len(columns):
            cause = f"{len(cells)} cells under {len(columns)} headers; a cell that holds the separator needs quotes"
            raise InputError(f"{self.name}:{line}: {cause}")
        return Row(self, line, {field: cell for field, cell in zip(columns, cells, strict=False) if field and cell})


def _records(source: Source, separator: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Those that are not empty, each with its line."""
    reader = csv.reader(io.StringIO(source.text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 0
    try:
        for record in reader:
            cells = [_clean(cell) for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            line = reader.line_num
            if cells:
                yield line, cells
    except csv.Error as error:
        raise InputError(
            f"{source.name}:{line + 1}: not valid CSV, as with a quote that is never closed: {error}"
        ) from None


def _name_and_unit(header: str) -> tuple[str, str]:
    header = unicodedata.normalize("NFKC", header)
    match = _UNIT_IN_HEADER.fullmatch(header)
    return (match[1], match[2]) if match else (header, "")


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", header).lower()


def _clean(cell: str) -> str:
    cell = cell.replace("\u200b", "").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell  # how Excel is told to keep text
