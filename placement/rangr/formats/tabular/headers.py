"""Finds a sheet's header row, and the field and unit that each of its cells names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from rangr.base.errors import InputError, listed
from rangr.formats.tabular.sheets import Sheet

Fields = Mapping[str, Sequence[str]]
"""Each field, with the other headers that it goes by, the likeliest first. Case, spaces and punctuation are ignored."""

# Units in a header that only say what the number is, such as cpu (cores) or utility (EUR).
_NO_SCALE = re.compile(r"(?i:cores?|v?cpus?|bytes|deg(rees)?|dd|wgs ?84|min(utes)?)|°|[$€£¥]|[A-Z]{3}")
# A header's case is often changed as a whole. Only these units can be restored, since MBps would be bytes.
_UNIT_SPELLING = {
    respelt: unit
    for unit in ("bps", "kbps", "Mbps", "Gbps", "Tbps", "ns", "us", "ms", "km", "KiB", "MiB", "GiB", "TiB", "GB", "TB")
    for respelt in (unit, unit.lower(), unit.upper(), unit.title())
} | {"\u03bcs": "us"}
_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]")
_LAST_WORD = re.compile(r"(.+?)[\s_/]+(\w+)")


class Header:
    """A sheet's header: the row, among the first few and under any separator, that names the most fields."""

    def __init__(self, sheet: Sheet, fields: Fields, chosen: Mapping[str, str]) -> None:
        """Finds the header. `chosen` has the user's header for a field, and an empty one leaves the field unread."""
        self._chosen = {key(header): field for field, header in chosen.items() if header and field in fields}
        self._usual = {
            key(header): (rank, field)
            for field, synonyms in fields.items()
            for rank, header in enumerate((field, *synonyms), start=1)
            if chosen.get(field) != ""
        }
        candidates = list(sheet.possible_headers())
        if not candidates:
            raise InputError(f"{sheet.name}: the file is empty")
        self.separator, self.number, row = max(candidates, key=lambda candidate: self._score(candidate[2].cells))
        self.place, self.cells = row
        self.fields = self._fields_in(self.cells)

    def columns(self) -> list[str | None]:
        """Returns the field of each column. Of two for one field, the likelier is taken, or the one spelt like it."""
        ranked = [(*match, cell != match[1]) if (match := self._match(cell)) else None for cell in self.cells]
        best = {match[1]: match for match in sorted(filter(None, ranked), reverse=True)}
        return [match[1] if match and best[match[1]] == match else None for match in ranked]

    @property
    def found(self) -> str:
        return f"the headers found are {listed([cell[:40] for cell in self.cells if cell], 30)}"

    def _score(self, cells: list[str]) -> tuple[int, bool]:
        return len(self._fields_in(cells)), len(cells) > 1

    def _fields_in(self, cells: list[str]) -> set[str]:
        return {match[1] for match in map(self._match, cells) if match}

    def _match(self, header: str) -> tuple[int, str] | None:
        """Returns the rank and the field of a header, if it names one. A lower rank is likelier."""
        name = key(name_and_unit(header)[0])
        if chosen := self._chosen.get(key(header)):
            return -1, chosen
        return (0, self._chosen[name]) if name in self._chosen else self._usual.get(name)


def name_and_unit(header: str) -> tuple[str, str]:
    """Splits a header into its name and its unit. The unit is empty unless it scales the number."""
    header = unicodedata.normalize("NFKC", header)
    if match := _UNIT_IN_BRACKETS.fullmatch(header):
        return match[1], _UNIT_SPELLING.get(match[2]) or ("" if _NO_SCALE.fullmatch(match[2]) else match[2])
    if (match := _LAST_WORD.fullmatch(header)) and match[2] in _UNIT_SPELLING:
        return match[1], _UNIT_SPELLING[match[2]]
    return header, ""


def key(header: str) -> str:
    """Returns the form in which headers are compared: in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header)).lower()
