"""Reads a link's speed from its label, such as `45 Mbps DS-3`, `STM-16` or `2x10Gb/s`."""

import re
from typing import NamedTuple

_OC1_MBPS = 51.84
_CARRIERS = {
    **dict.fromkeys(("T1", "DS1"), 1_544_000),
    **dict.fromkeys(("T3", "DS3"), 44_736_000),
    "E1": 2_048_000,
    "E3": 34_368_000,
    "E4": 139_264_000,
    **dict.fromkeys(("FE", "FASTETHERNET"), 10**8),
    **dict.fromkeys(("GE", "GBE", "GIGE", "GIGABITETHERNET"), 10**9),
}
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_NUMBER = r"[0-9]{1,12}(?:\.[0-9]+|,[0-9]{1,2}(?![0-9]))?"
_RATE = re.compile(
    rf"""(?<![\w.,])(?:(?P<times>[0-9]{{1,3}})\s*[x*\u00d7]\s*)?(?:
        (?:(?P<low>{_NUMBER})\s*[-\u2013/]\s*)?(?P<number>{_NUMBER})\s*
        (?:(?P<prefix>[kmgt])(?:bps|bit/s|bits?|b/s|bs|be|ige|b|e)?|bps|bit/s|b/s)
      | (?P<optical>OC|STM)[-\s]?(?P<size>[0-9]{{1,3}})c?
      | (?P<carrier>DS-?[13]|[TE]-?[134]|FE|GE|GbE|GigE|(?:Fast|Gigabit)\ ?Ethernet)
    )(?:\s*[x*\u00d7]\s*(?P<after>[0-9]{{1,3}}))?(?!\w)""",
    re.IGNORECASE | re.VERBOSE,
)
_NO_SPEED = re.compile(r"[2-6]G|.*[0-9]\s*m")  # a generation of radio, or metres


class Speed(NamedTuple):
    bits: int
    is_exact: bool
    """False if it is the lowest of a range or of several speeds, or only a limit."""


def speed_in(label: str) -> Speed | None:
    parts = [speed for part in label.split("+") if (speed := _speed_in_part(part))]
    return Speed(sum(part.bits for part in parts), all(part.is_exact for part in parts)) if parts else None


def _speed_in_part(text: str) -> Speed | None:
    """Returns the lowest speed in the text. A figure wins over a carrier's name, since it is what its author meant."""
    matches = [match for match in _RATE.finditer(text) if not _NO_SPEED.fullmatch(match[0])]
    matches = [match for match in matches if match["number"]] or matches
    rates = {rate for match in matches for rate in _rates(match) if 0 < rate < 10**14}
    is_vague = len(rates) > 1 or re.search(r"(?i)[<>\u2264\u2265]|below|less|more|up to|\bn ?[x*]", text)
    return Speed(min(rates), not is_vague) if rates else None


def _rates(match: re.Match[str]) -> list[int]:
    times = int(match["times"] or 1) * int(match["after"] or 1)
    if match["optical"]:
        size = int(match["size"]) * (3 if match["optical"].upper() == "STM" else 1)
        return [times * int(size * _OC1_MBPS) * 10**6]  # in whole Mbps, as they are known: 155, 622, 2488
    if match["carrier"]:
        return [times * _CARRIERS.get(re.sub("[- ]", "", match["carrier"].upper()), 0)]
    scale = times * _PREFIXES[(match["prefix"] or "").lower()]
    return [round(float(figure.replace(",", ".")) * scale) for figure in (match["low"], match["number"]) if figure]
