"""Quantities as people write them, and the integers that RanGr computes with.

A unit's pattern is its whole grammar, magnitude included. The CRDs carry the same pattern, so
the API server and the command line cannot disagree about a value.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from functools import lru_cache

from rangr.base.errors import shown

MONEY_SCALE = 10_000
MAX_TEXT = 24

_DECIMAL = {"k": 10**3, "M": 10**6, "G": 10**9, "T": 10**12, "P": 10**15, "E": 10**18}
_BINARY = {f"{prefix}i": 1024 ** (power + 1) for power, prefix in enumerate("KMGTPE")}
_FRACTIONAL = {"m": Fraction(1, 10**3), "u": Fraction(1, 10**6), "n": Fraction(1, 10**9)}
_QUANTITY: dict[str, int | Fraction] = {"": 1, **_FRACTIONAL, **_DECIMAL, **_BINARY}
_RATE = {"bps": 1} | {
    prefix + ending: _DECIMAL[prefix.replace("K", "k")] for prefix in "kKMGT" for ending in ("", "bps", "bit/s")
}
_NANOSECONDS = {"ns": 1, "us": 10**3, "µs": 10**3, "ms": 10**6, "s": 10**9}
_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600}
_NUMBER_AND_SUFFIX = re.compile(r"\+?([0-9.]+(?:[eE][-+]?[0-9]+)?) ?(.*)")


def _number(digits: int) -> str:
    return rf"([0-9]{{1,{digits}}}(\.[0-9]*)?|\.[0-9]+)"


def _grammar(*forms: tuple[int, str], sign: str = "") -> str:
    """Returns the pattern for these forms. Each is the most digits before the point, and the pattern of a suffix."""
    body = "|".join(_number(digits) + suffix for digits, suffix in forms)
    return f"^{sign}({body})$"


def _scaled(text: str, suffixes: Mapping[str, int | Fraction], scale: int) -> int:
    match = _NUMBER_AND_SUFFIX.fullmatch(text)
    if match is None or match[2] not in suffixes:
        raise ValueError(f"{shown(text)} is not a quantity")
    return math.ceil(Fraction(match[1]) * suffixes[match[2]] * scale)


@dataclass(frozen=True, eq=False)
class Unit:
    """One kind of quantity. Fractions of its integer step round up, as they do in Kubernetes."""

    pattern: str
    advice: str
    suffixes: Mapping[str, int | Fraction]
    scale: int = 1
    bare_limit: int | None = None
    """The exclusive upper limit on a number without a unit, or None if a unit is required."""

    def parse(self, value: object) -> int:
        if isinstance(value, str):
            return _parse_text(self, value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"{shown(value)} is not valid: {self.advice}")
        if self.bare_limit is None:
            raise ValueError(f"{shown(value)} has no unit: {self.advice}")
        if not 0 <= value < self.bare_limit:
            raise ValueError(f"{shown(value)} is out of range: {self.advice}")
        return math.ceil(Fraction(str(value)) * self.scale)


@lru_cache(maxsize=65_536)
def _parse_text(unit: Unit, text: str) -> int:
    if len(text) > MAX_TEXT or not re.fullmatch(unit.pattern, text):
        fault = "has no unit" if unit.bare_limit is None and text.replace(".", "").isdigit() else "is not valid"
        raise ValueError(f"{shown(text)} {fault}: {unit.advice}")
    return _scaled(text, unit.suffixes, unit.scale)


CPU = Unit(
    _grammar((6, ""), (9, "[mun]"), (3, r"(k|[eE](\+?[0-3]|-[0-9]))"), sign=r"\+?"),
    "write cores such as 2, 0.5 or 750m, from 0 to below a million",
    _QUANTITY,
    scale=1000,
    bare_limit=10**6,
)
STORAGE = Unit(
    _grammar((15, "(m|k|Ki)?"), (9, "[MG]i?"), (6, "Ti?"), (3, r"(Pi?|[eE]\+?(1[0-5]|[0-9]))"), sign=r"\+?"),
    "write bytes such as 250G or 40Gi, from 0 to below 1000P",
    _QUANTITY,
    bare_limit=10**15,
)
AMOUNT = replace(STORAGE, advice="write a whole number or a quantity, such as 2 or 64Gi, from 0 to below 1000P")
BANDWIDTH = Unit(
    _grammar((15, " ?bps"), (9, " ?[kKM](bps|bit/s)?"), (6, " ?G(bps|bit/s)?"), (3, " ?T(bps|bit/s)?")),
    "write bits a second with a unit, such as 50Mbps, 10Gbps or 50M, from 0 to below 1000Tbps",
    _RATE,
)
LATENCY = Unit(
    _grammar((9, " ?[nuµ]s"), (6, " ?ms"), (3, " ?s")),
    "write a time with a unit, such as 500us or 1.5ms, from 0 to below 1000s",
    _NANOSECONDS,
)

DURATION_PATTERN = r"^([0-9]{1,5}(\.[0-9]+)?(ms|s|m|h)){1,3}$"
DURATION_ADVICE = "write a duration with a unit, such as 500ms, 10s or 1m30s"


def parse_duration(value: object) -> float:
    """Returns the duration in seconds."""
    if not isinstance(value, str) or len(value) > MAX_TEXT or not re.fullmatch(DURATION_PATTERN, value):
        raise ValueError(f"{shown(value)} is not valid: {DURATION_ADVICE}")
    return sum(float(size) * _SECONDS[unit] for size, unit in re.findall(r"([0-9.]+)(ms|s|m|h)", value))


def parse_quantity(value: object, scale: int = 1) -> int:
    """Parses any Kubernetes quantity. It is for values that RanGr does not own, such as a Node's or a container's."""
    return _parse_quantity(str(value), scale)


@lru_cache(maxsize=65_536)
def _parse_quantity(text: str, scale: int) -> int:
    if re.search(r"[eE][-+]?[0-9]{3}", text):  # its digits would fill the memory
        raise ValueError(f"{shown(text)} is not a quantity")
    return _scaled(text, _QUANTITY, scale)


def to_money(amount: float) -> int:
    """Returns the amount in ten-thousandths."""
    if isinstance(amount, int):
        return amount * MONEY_SCALE
    return int((Decimal(repr(amount)) * MONEY_SCALE).to_integral_value(ROUND_HALF_EVEN))


def from_money(amount: int) -> int | float:
    whole, rest = divmod(amount, MONEY_SCALE)
    return amount / MONEY_SCALE if rest else whole


def format_cpu(millicores: int) -> str:
    return f"{millicores}m" if millicores % 1000 else str(millicores // 1000)


def format_storage(size: int) -> str:
    for suffix, factor in sorted((_DECIMAL | _BINARY).items(), key=lambda item: -item[1]):
        if size and size % factor == 0:
            return f"{size // factor}{suffix}"
    return str(size)


def format_bandwidth(rate: int) -> str:
    return _with_largest_unit(rate, ("bps", "kbps", "Mbps", "Gbps", "Tbps"))


def format_latency(nanoseconds: int) -> str:
    return _with_largest_unit(nanoseconds, ("ns", "us", "ms", "s")) if nanoseconds else "0ms"


def format_money(amount: float) -> str:
    return f"{amount:,.4f}".rstrip("0").rstrip(".")


def _with_largest_unit(value: int, thousands: tuple[str, ...]) -> str:
    step = min((len(str(value)) - 1) // 3, len(thousands) - 1)
    return f"{Decimal(value).scaleb(-3 * step).normalize():f}{thousands[step]}"
