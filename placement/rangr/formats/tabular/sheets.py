"""Sheets, which are rows of cells from CSV or from anything else that can be laid out as a table."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar, NamedTuple

from rangr.base.errors import InputError
from rangr.formats.manifests.text import Source
from rangr.formats.tabular.numbers import Exact

_SEPARATORS = ",;\t|"
_HEADER_SEARCH_ROWS = 30


class SheetRow(NamedTuple):
    place: str
    """Where the row is, for messages, such as `file:12`."""
    cells: list[str]


@dataclass(frozen=True)
class TextSheet:
    """A CSV file, whose separator is not yet known."""

    source: Source
    is_hand_made: ClassVar[bool] = True

    @property
    def name(self) -> str:
        return self.source.name

    def possible_headers(self) -> Iterator[tuple[str, int, SheetRow]]:
        """Yields the first few rows under each separator, as the separator, the row's index and the row."""
        for separator in _SEPARATORS:
            first = islice(self._records(self.source.text[:100_000], separator, strict=False), _HEADER_SEARCH_ROWS)
            yield from ((separator, number, record) for number, record in enumerate(first))

    def records(self, separator: str) -> Iterator[SheetRow]:
        return self._records(self.source.text, separator, strict=True)

    def _records(self, text: str, separator: str, strict: bool) -> Iterator[SheetRow]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
        line = 0
        try:
            for record in reader:
                line = reader.line_num
                if cells := cleaned(record):
                    yield SheetRow(f"{self.name}:{line}", cells)
        except csv.Error as error:
            cause = f"not valid CSV, as with a quote that is never closed: {error}"
            raise InputError(f"{self.name}:{line + 1}: {cause}") from None


@dataclass(frozen=True)
class GridSheet:
    """A sheet whose rows are already split into cells."""

    name: str
    rows: list[SheetRow]
    is_hand_made: bool = False
    """Whether a person made it, so that it may have titles above its header, or the header again further down."""
    separator: str = ","
    """The separator that its file had. With any but a comma, its numbers may have a decimal comma."""
    is_hidden: bool = False
    hidden_rows: Sequence[str] = ()
    """The places of the rows that are hidden."""

    @classmethod
    def of(cls, name: str, items: Iterable[tuple[str, Mapping[str, object]]]) -> "GridSheet":
        """Returns a sheet with a row for each item, given as its title and attributes, and a column per attribute."""
        items = list(items)
        header = list(dict.fromkeys(attribute for _, attributes in items for attribute in attributes))
        rows = (SheetRow(f"{name}: {title}", cleaned(map(attributes.get, header))) for title, attributes in items)
        return cls(name, [SheetRow(name, header), *rows])

    def possible_headers(self) -> Iterator[tuple[str, int, SheetRow]]:
        first = self.rows[: _HEADER_SEARCH_ROWS if self.is_hand_made else 1]
        return ((self.separator, number, record) for number, record in enumerate(first))

    def records(self, separator: str) -> Iterator[SheetRow]:
        return iter(self.rows)


Sheet = TextSheet | GridSheet


def cleaned(values: Iterable[object]) -> list[str]:
    """Returns the values as text, without the empty cells at the end."""
    cells = list(map(_text, values))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text(value: object) -> str:
    if isinstance(value, Exact):
        return value
    if isinstance(value, str):
        cell = value.replace("\u200b", "").strip()
        return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell  # how Excel is told to keep text
    if isinstance(value, bool):
        return str(value).lower()
    return Exact.of(value) if isinstance(value, int | float) else "" if value is None else str(value)
