"""Reads a sheet's rows by field, and keeps the place of each row for error messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from rangr.base.errors import InputError, did_you_mean, listed, shown
from rangr.formats.tabular.headers import Fields, Header, name_and_unit
from rangr.formats.tabular.numbers import NumberStyle, without_currency
from rangr.formats.tabular.sheets import Sheet, SheetRow


@dataclass(frozen=True)
class CsvOptions:
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header that the user chose for a field."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of a field's numbers, where neither they nor their header have one."""


@dataclass(frozen=True)
class Row:
    """One row of a table, whose cells can be read as text, numbers, amounts with a unit or money."""

    table: "SheetTable"
    place: str
    cells: dict[str, str]
    """The cells that are not empty, by the name of their field."""

    def error(self, field: str, cause: object) -> InputError:
        return InputError(f"{self.place}: {self.table.headers.get(field, field)}: {cause}")

    def text(self, field: str) -> str:
        if field not in self.cells:
            raise self.error(field, "empty")
        return str(self.cells[field])

    def split(self, field: str) -> tuple[str, str]:
        """Returns the cell's number written plainly, and its unit or else the column's."""
        self.text(field)  # refuses an empty cell
        number, unit = self._split(field, self.cells[field])
        return number, unit or self.table.units.get(field, "")

    def amount(self, field: str) -> str:
        return "".join(self.split(field))

    def number(self, field: str) -> float:
        return self._plain(field, *self.split(field))

    def money(self, field: str) -> float:
        self.text(field)  # refuses an empty cell
        cell, currency = without_currency(self.cells[field])
        if currency and self.table.currency not in ("", currency):
            raise self.error(field, f"{currency} here and {self.table.currency} before: use one currency")
        self.table.currency = self.table.currency or currency
        number, unit = self._split(field, cell)
        return self._plain(field, number, unit or self.table.units.get(field, ""))

    def _split(self, field: str, cell: str) -> tuple[str, str]:
        try:
            return self.table.style.split(cell)
        except ValueError as error:
            raise self.error(field, error) from None

    def _plain(self, field: str, number: str, unit: str) -> float:
        if unit:
            raise self.error(field, f"{shown(number + unit)} is not a plain number: no unit or scale applies here")
        return int(value) if (value := float(number)).is_integer() else value


class SheetTable:
    """The rows below a sheet's header, with each column matched to a field."""

    def __init__(
        self,
        sheet: Sheet,
        fields: Fields,
        required: Sequence[str],
        options: CsvOptions,
        text_fields: Sequence[str] = (),
        other_columns: bool = False,
    ) -> None:
        """Reads the sheet. With `other_columns`, each column that `fields` does not name is a field too."""
        self.name, self.text_fields, self._decimal = sheet.name, set(text_fields), options.decimal
        self.header = header = Header(sheet, fields, options.columns)
        if missing := [field for field in required if field not in header.fields]:
            unused = (cell for cell, field in zip(header.cells, header.columns(), strict=True) if not field)
            near = did_you_mean(missing[0], unused).replace("did you mean", "is it")
            cause = f"the header has no column {listed(missing, 9)}{near or ';'} {header.found}"
            raise InputError(f"{header.place}: {cause}")
        self.headers: dict[str, str] = {}
        self.units = dict(options.units)
        self.currency = ""
        self.ignored: list[str] = []
        columns = [
            self._add_column(cell, field or (cell.lower() if other_columns else None))
            for cell, field in zip(header.cells, header.columns(), strict=True)
        ]
        records = islice(sheet.records(header.separator), header.number + 1, None)
        self.rows = [self._row(row, columns) for row in records if row.cells != header.cells or not sheet.is_hand_made]
        if not self.rows:
            raise InputError(f"{self.name}: no rows below the header")

    @cached_property
    def style(self) -> NumberStyle:
        numbers = (cell for row in self.rows for field, cell in row.cells.items() if field not in self.text_fields)
        return NumberStyle.of(numbers, self.header.separator, self._decimal)

    def _add_column(self, header: str, field: str | None) -> str | None:
        if not field:
            if header:
                self.ignored.append(header)
            return None
        if field in self.headers:
            both = f"the columns {self.headers[field]} and {header} are both {field}"
            raise InputError(f"{self.header.place}: {both}: rename one, or choose with --column {field}=HEADER")
        self.headers[field] = header
        if unit := name_and_unit(header)[1]:
            self.units[field] = unit
        return field

    def _row(self, record: SheetRow, columns: list[str | None]) -> Row:
        place, cells = record
        if len(cells) > len(columns):
            cause = f"{len(cells)} cells under {len(columns)} headers; a cell that holds the separator needs quotes"
            raise InputError(f"{place}: {cause}")
        return Row(self, place, {field: cell for field, cell in zip(columns, cells, strict=False) if field and cell})
