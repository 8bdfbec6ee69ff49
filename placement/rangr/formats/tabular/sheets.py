"""Rows of cells, from CSV or from anything else that can be laid out so."""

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
    """For messages, such as `file:12`."""
    cells: list[str]


@dataclass(frozen=True)
class TextSheet:
    source: Source
    is_typed: ClassVar[bool] = True

    @property
    def name(self) -> str:
        return self.source.name

    def possible_headers(self) -> Iterator[tuple[str, int, SheetRow]]:
        """Each with its separator and its number among the records."""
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
    name: str
    rows: list[SheetRow]
    is_typed: bool = False
    """By a person, and so may have titles above its header, or the header again further down."""
    separator: str = ","
    """With any other, its numbers may have a decimal comma."""
    is_hidden: bool = False
    hidden_rows: Sequence[str] = ()
    """Their places."""

    @classmethod
    def of(cls, name: str, things: Iterable[tuple[str, Mapping[str, object]]]) -> "GridSheet":
        """A row for each thing, given as its title and its attributes, and a column for each attribute."""
        things = list(things)
        header = list(dict.fromkeys(attribute for _, attributes in things for attribute in attributes))
        rows = (SheetRow(f"{name}: {title}", cleaned(map(each.get, header))) for title, each in things)
        return cls(name, [SheetRow(name, header), *rows])

    def possible_headers(self) -> Iterator[tuple[str, int, SheetRow]]:
        first = self.rows[: _HEADER_SEARCH_ROWS if self.is_typed else 1]
        return ((self.separator, number, record) for number, record in enumerate(first))

    def records(self, separator: str) -> Iterator[SheetRow]:
        return iter(self.rows)


Sheet = TextSheet | GridSheet


def cleaned(values: Iterable[object]) -> list[str]:
    """As text, without the empty cells at the end."""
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
