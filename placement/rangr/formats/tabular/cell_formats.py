"""Finds the unit that a spreadsheet shows beside a number, and that is only in the cell's format."""

import re
from decimal import Decimal
from functools import lru_cache

from rangr.formats.tabular.headers import name_and_unit
from rangr.formats.tabular.numbers import Exact, without_currency

_TOKEN = re.compile(
    r"""(?P<digit>[0#?.,]|General) | (?P<end>;)
    | "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | \[\$(?P<currency>[^]-]*)[^]]*\] | (?P<sign>[$€£¥°])
    | \[[^]]*\] | [_*].""",
    re.VERBOSE,
)


def with_shown_unit(number: float, number_format: str) -> Exact:
    """Returns the number with the unit that its format shows, and with all its digits however few are shown."""
    unit, thousands = _unit_and_thousands(number_format)
    if not unit:
        return Exact.of(number)
    return Exact(f"{Exact.of(float(Decimal(repr(number)).scaleb(-3 * thousands)))} {unit}")


@lru_cache
def _unit_and_thousands(number_format: str) -> tuple[str, int]:
    """Returns the unit in the format's first section, and how often its trailing commas divide the number by 1,000."""
    digits = before = after = ""
    for token in _TOKEN.finditer(number_format):
        if token.lastgroup == "end":
            break
        if token.lastgroup == "digit":
            digits, after = digits + token[0], ""
        elif token.lastgroup and digits:
            after += token[token.lastgroup]
        elif token.lastgroup:
            before += token[token.lastgroup]
    before, after = before.strip(), after.strip()
    if not after:
        return without_currency(f"{before}1")[1], 0
    if without_currency(f"1{after}")[1]:
        return after, 0
    return name_and_unit(f"({after})")[1], len(digits) - len(digits.rstrip(","))
