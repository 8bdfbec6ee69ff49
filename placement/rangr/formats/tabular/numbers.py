"""Parses numbers with a decimal point or a decimal comma. The file as a whole decides which; nothing is guessed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from rangr.base.errors import shown

_NUMBER = re.compile(
    r"([-+\u2212]?)([0-9.,](?:[0-9.,]|[ '\u2019\u00a0\u202f](?=[0-9]{3}))*)([eE][-+]?[0-9]{1,2})?\s*(.*)"
)
_GROUP_SPACES = re.compile(r"[ '\u2019\u00a0\u202f]")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_CURRENCY = r"[A-Z]{0,2}[$€£¥₹₩₽₺₪₫₦₱฿]|[A-Z]{3}|kr\.?|zł|Kč|Fr\.?"
_MONEY = re.compile(rf"({_CURRENCY})?\s*([-+\u2212]?[0-9.,][0-9.,eE+ '\u2019\u00a0\u202f]*?)\s*({_CURRENCY})?")
_NAMES = {".": "point", ",": "comma"}


class Exact(str):
    """A cell that its file holds as a number, so that the file's decimal mark does not apply. A unit may follow."""

    @classmethod
    def of(cls, number: float) -> "Exact":
        return cls(f"{Decimal(repr(number)):f}".removesuffix(".0"))


@dataclass(frozen=True)
class NumberStyle:
    decimal: str | None
    """The file's decimal mark, or None if nothing in the file tells."""

    @classmethod
    def of(cls, cells: Iterable[str], separator: str, given: str | None = None) -> "NumberStyle":
        if given:
            return cls(given)
        written = (without_currency(cell)[0] for cell in cells if not isinstance(cell, Exact))
        digits = [_GROUP_SPACES.sub("", match[2]) for cell in written if (match := _NUMBER.fullmatch(cell))]
        marks = {mark for number in digits if (mark := _decimal_mark(number))}
        if not marks and separator == "," and not any("," in number for number in digits):
            return cls(".")
        return cls(marks.pop() if len(marks) == 1 else None)

    def split(self, cell: str) -> tuple[str, str]:
        """Returns the cell's number with a decimal point and no exponent, and the unit after it."""
        match = _NUMBER.fullmatch(cell)
        if match is None or not re.search("[0-9]", match[2]):
            raise ValueError(f"{shown(cell)} is not a number")
        if isinstance(cell, Exact):
            return match[1] + match[2], match[4]
        digits = _GROUP_SPACES.sub("", match[2])
        decimal = self.decimal or _decimal_mark(digits)
        if decimal is None and _EITHER_WAY.fullmatch(digits):
            raise ValueError(f"{shown(cell)} could be thousands or a fraction: say --decimal point or --decimal comma")
        decimal = decimal or "."
        whole, _, fraction = digits.partition(decimal)
        group = "," if decimal == "." else "."
        is_well_grouped = re.fullmatch(rf"[0-9]*|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+", whole)
        if not is_well_grouped or not re.fullmatch("[0-9]*", fraction):
            raise ValueError(f"{shown(cell)} is not a number with a decimal {_NAMES[decimal]}")
        sign = "-" if match[1] in ("-", "\u2212") else ""
        number = sign + whole.replace(group, "") + (f".{fraction}" if fraction else "")
        return f"{Decimal(number + match[3]):f}" if match[3] else number, match[4]


def without_currency(cell: str) -> tuple[str, str]:
    """Returns the cell's number, and the sign or code of its currency if it has one."""
    match = _MONEY.fullmatch(cell)
    return (type(cell)(match[2]), match[1] or match[3]) if match and (match[1] or match[3]) else (cell, "")


def could_be_either(cell: str) -> bool:
    """Whether the cell could be thousands or a fraction, as 1.200 could."""
    match = None if isinstance(cell, Exact) else _NUMBER.fullmatch(without_currency(cell)[0])
    return bool(match and _EITHER_WAY.fullmatch(match[2]))


def _decimal_mark(digits: str) -> str | None:
    """Returns the mark that this number proves to be the decimal one, if it does."""
    marks = [char for char in digits if char in ".,"]
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]
