"""The part of an EdgeNetwork's spec that describes its 5G core."""

import ipaddress
import re
from collections import Counter
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field, field_validator

from rangr.base import limits
from rangr.base.errors import shown
from rangr.base.json_models import Model
from rangr.model.resources.fields import EndpointName, Seconds, ShortName, TextLike, Whole, rule

_SBI_PORT = 7777
_OCTET = "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])"
_PORT = "(6553[0-5]|655[0-2][0-9]|65[0-4][0-9]{2}|6[0-4][0-9]{3}|[1-5][0-9]{4}|[1-9][0-9]{0,3})"
_HOST_NAME = r"([A-Za-z0-9]([-A-Za-z0-9]*[A-Za-z0-9])?\.)*[A-Za-z]([-A-Za-z0-9]*[A-Za-z0-9])?\.?"
_SMF = rf"(https?://)?({_OCTET}(\.{_OCTET}){{3}}|\[[0-9A-Fa-f:.]+\]|{_HOST_NAME})(:{_PORT})?"
_SMF_ADVICE = "write an address or a DNS name and a port, such as 192.0.2.7:7777, [2001:db8::7]:7777 or smf-north:7777"


class SmfAddress(NamedTuple):
    scheme: str
    host: str
    port: int

    @classmethod
    def of(cls, text: str) -> "SmfAddress":
        """Parses the address of an SMF. Raises ValueError for text that is not one."""
        parts = re.fullmatch(r"(?:(https?)://)?(?:\[(.+)\]|([^:]+))(?::([0-9]+))?", text)
        try:
            if parts and re.fullmatch(_SMF, text):
                host = parts[3] or ipaddress.IPv6Address(parts[2]).compressed
                return cls(parts[1] or "http", host, int(parts[4] or _SBI_PORT))
        except ipaddress.AddressValueError:
            pass
        raise ValueError(f"{shown(text)} is not valid: {_SMF_ADVICE}")


def _checked_smf(text: str) -> str:
    SmfAddress.of(text)
    return text


Smf = Annotated[str, TextLike(_SMF, limits.OBJECT_NAME, _SMF_ADVICE), AfterValidator(_checked_smf)]
Dnn = Annotated[
    str, TextLike("[A-Za-z0-9]([-A-Za-z0-9.]*[A-Za-z0-9])?", limits.DNN, "use letters, digits, '-' and '.'")
]


class Plmn(Model):
    mcc: Annotated[str, TextLike("[0-9]{3}", 3, 'write three digits in quotes, such as "001"')] = Field(
        description='Mobile country code, such as "001".'
    )
    mnc: Annotated[str, TextLike("[0-9]{2,3}", 3, 'write two or three digits in quotes, such as "01"')] = Field(
        description='Mobile network code, such as "01".'
    )


class Slice(Model):
    sst: Whole = Field(ge=0, le=255, description="Slice and service type.")
    sd: Annotated[str, TextLike("[0-9A-Fa-f]{6}", 6, 'write six hex digits in quotes, such as "000001"')] | None = (
        Field(None, description='Slice differentiator, such as "000001". Absent: the slice has none.')
    )


class TrackingArea(Model):
    tac: Whole = Field(ge=0, le=2**24 - 1, description="Tracking area code, as a decimal number.")
    stations: list[ShortName] = Field(
        max_length=limits.STATIONS_PER_AREA, description="Its base stations: each the NAME of a link's bs/NAME."
    )


class SteeringSpec(Model):
    nrf: EndpointName = Field(description="The core's NRF: the name of one of the operator's --endpoint flags.")
    plmn: Plmn = Field(description="The mobile network.")
    slice: Slice = Field(description="The slice whose sessions are steered.")
    tracking_areas: list[TrackingArea] = Field(
        max_length=limits.TRACKING_AREAS,
        json_schema_extra=rule(
            "size(self.transformMapEntry(i, area, {area.tac: i})) == size(self)", "each tac may be listed once"
        ),
        description="Which stations are in which tracking area. The demands of other stations are not steered.",
    )
    drain_time: Seconds = Field(
        "5m",
        validate_default=True,
        description="How long workloads outlive the move of their demands, for the sessions that still use them.",
    )
    max_peers: Whole = Field(
        64,
        ge=16,
        le=limits.PEERS,
        description="The lowest global.max.peer of the core's functions. RanGr registers no profile beyond it.",
    )

    @field_validator("tracking_areas")
    @classmethod
    def _no_duplicates(cls, areas: list[TrackingArea]) -> list[TrackingArea]:
        for tac, uses in Counter(area.tac for area in areas).most_common(1):
            if uses > 1:
                raise ValueError(f"duplicate tac {tac}: each tac may be listed once")
        for station, uses in Counter(name for area in areas for name in set(area.stations)).most_common(1):
            if uses > 1:
                raise ValueError(f"the station {station} is in {uses} tracking areas: list it in one")
        return areas
