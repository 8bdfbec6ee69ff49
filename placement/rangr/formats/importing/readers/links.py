"""Reads links from a sheet, and the bandwidth and latency of a row or of a graph's edge."""

import re
from collections.abc import Callable

from rangr.base import units
from rangr.base.errors import InputError, shown
from rangr.base.geography import Place, fibre_latency
from rangr.formats.importing.partial_network import KINDS, PartialLink, PartialNetwork, endpoint, object_name
from rangr.formats.importing.readers.cells import TRUTH, earthly_place_in, table_of, with_unit_advice
from rangr.formats.importing.readers.speeds import speed_in
from rangr.formats.importing.readers.trunks import add_trunks, both_ways
from rangr.formats.tabular.headers import Fields, key
from rangr.formats.tabular.reader import CsvOptions, Row
from rangr.formats.tabular.sheets import Sheet

MEASURE_FIELDS: Fields = {
    "bandwidth": ("capacity", "speed", "bw"),
    "linkSpeedRaw": (),
    "latency": ("delay",),
    "distance": ("dist", "length"),
    "label": ("LinkLabel",),
    "type": ("LinkType",),
}
END_FIELDS: Fields = {
    "from": ("source", "src", "node a", "site a", "a end"),
    "to": ("target", "dst", "destination", "node b", "site b", "b end"),
    **{f"{end}{axis}": (f"{end} {axis[:3]}",) for end in ("from", "to") for axis in ("Latitude", "Longitude")},
}
LINK_FIELDS: Fields = {"name": ("link",), **END_FIELDS, **MEASURE_FIELDS, "bidirectional": ()}
NUMERIC = ("bandwidth", "linkSpeedRaw", "latency", "distance", *(name for name in END_FIELDS if name.endswith("ude")))

_KILOMETRES_IN = {"km": 1, "m": 0.001, "mi": 1.609344, "miles": 1.609344}
_NUMBER_AND_UNIT = re.compile(r"[-+]?[0-9.,' \u2019\u00a0\u202f]+([eE][-+]?[0-9]+)?\s*[A-Za-z/]*")
_BITS_A_SECOND = re.compile(r"^([kKMGT])(b|bit|bits|b/s|bits/s|bE|E)$")
_UNAMBIGUOUS_HEADERS = ("bandwidth", "capacity", "latency", "delay")


def read_links(network: PartialNetwork, sheet: Sheet, options: CsvOptions, is_lenient: bool = False) -> None:
    """Adds a link for each row. It goes both ways, unless the row says otherwise or another row is the way back."""
    table = table_of(network, sheet, LINK_FIELDS, (), NUMERIC, options)
    if not all({end, f"{end}Latitude"} & table.headers.keys() for end in ("from", "to")):
        raise InputError(f"{table.header.place}: the header has no columns from and to; {table.header.found}")
    links, ends = [], _Ends(network)
    for row in table.rows:
        is_two_way = TRUTH.get(row.cells.get("bidirectional", "true").lower())
        if is_two_way is None:
            raise row.error("bidirectional", f"{shown(row.cells['bidirectional'])} is not true or false")
        name = network.renamed(row.text("name"), object_name(row.text("name"))) if "name" in row.cells else None
        source, target = ends.of(row, "from"), ends.of(row, "to")
        links.append(PartialLink(source, target, *measures(network, row, is_lenient), is_two_way, name))
    if len(directed := both_ways(links)) < sum(2 if link.bidirectional else 1 for link in links):
        text = "some sites are listed both ways, so each of their rows was read as one direction"
        network.notes.add(f"{table.name}: {text}")
    add_trunks(network, table.name, directed)


class _Ends:
    """Finds the site at an end of a link, by its name or its position, and adds it if it is new."""

    def __init__(self, network: PartialNetwork) -> None:
        self._network = network
        self._site_at = {_rounded(place): site for site, place in reversed(network.places.items())}

    def of(self, row: Row, field: str) -> str:
        place = earthly_place_in(row, f"{field}Latitude", f"{field}Longitude")
        site = self._placed(row, place) if place and field not in row.cells else self._named(row, field)
        if place:
            self._network.places.setdefault(site, place)
        return site

    def _placed(self, row: Row, place: Place) -> str:
        if _rounded(place) not in self._site_at:
            site = self._site_at[_rounded(place)] = f"switch/point-{len(self._network.endpoints) + 1}"
            self._network.add_endpoint(site, site.removeprefix("switch/"))
            self._network.notes.add(f"{row.table.name}: ends that are at no site became switches", site)
        return self._site_at[_rounded(place)]

    def _named(self, row: Row, field: str) -> str:
        """Returns the site that a cell names, as KIND/NAME or by its bare name."""
        network, text = self._network, row.text(field)
        kind, slash, name = text.partition("/")
        if slash and name and kind.lower() in KINDS:
            site = endpoint(KINDS[kind.lower()], name)
            if site not in network.endpoints:
                network.add_endpoint(site, name)
            return site
        known = [site for kind in ("bs", "switch", "oen", "een") if (site := endpoint(kind, text)) in network.endpoints]
        if len(known) > 1:
            raise row.error(field, f"{shown(text)} could be {' or '.join(known)}: write which")
        if not known:
            network.add_endpoint(endpoint("switch", text), text)
            advice = "write bs/NAME, oen/NAME or een/NAME for another kind"
            network.notes.add(f"{row.table.name}: names that are no known site became switches ({advice})", text)
        return known[0] if known else endpoint("switch", text)


def _rounded(place: Place) -> tuple[float, float]:
    return round(place.latitude, 5), round(place.longitude, 5)


def measures(network: PartialNetwork, row: Row, is_lenient: bool) -> tuple[int | None, int | None]:
    """Returns the row's bandwidth and latency. If lenient, a value that is unclear is noted rather than refused."""

    def read(field: str, reader: Callable[[], int | None]) -> int | None:
        try:
            return reader() if field in row.cells else None
        except (InputError, ValueError) as error:
            refusal = error if isinstance(error, InputError) else row.error(field, with_unit_advice(field, str(error)))
            if not is_lenient and key(row.table.headers[field]).startswith(_UNAMBIGUOUS_HEADERS):
                raise refusal from None
            text = f"{row.table.headers[field]} could not be read as a {field} (--unit {field}=UNIT gives it a unit)"
            network.notes.add(f"{row.table.name}: {text}", shown(row.text(field)))
            return None

    def raw_speed() -> int:  # the Topology Zoo's, in bits a second
        return units.BANDWIDTH.parse(units.format_bandwidth(round(row.number("linkSpeedRaw"))))

    bandwidth = read("linkSpeedRaw", raw_speed) or read("bandwidth", lambda: _bandwidth(network, row))
    latency = read("latency", lambda: units.LATENCY.parse(row.amount("latency")))
    return (
        _labelled_speed(network, row, "label", "type") if bandwidth is None else bandwidth,
        read("distance", lambda: _latency_from_distance(network, row)) if latency is None else latency,
    )


def _bandwidth(network: PartialNetwork, row: Row) -> int | None:
    if not _NUMBER_AND_UNIT.fullmatch(row.text("bandwidth")) and (speed := _labelled_speed(network, row, "bandwidth")):
        return speed
    number, unit = row.split("bandwidth")
    return units.BANDWIDTH.parse(number + _BITS_A_SECOND.sub(r"\1bps", unit))


def _labelled_speed(network: PartialNetwork, row: Row, *fields: str) -> int | None:
    for field in fields:
        if speed := speed_in(row.cells.get(field, "")):
            text = "speeds were read from labels"
            if not speed.is_exact:
                text = "of a range or a limit, the lowest figure was taken"
            case = f"{shown(row.text(field))} as {units.format_bandwidth(speed.bits)}"
            network.notes.add(f"{row.table.name}: {text} (--column {field}= stops that)", case)
            return speed.bits
    return None


def _latency_from_distance(network: PartialNetwork, row: Row) -> int:
    number, unit = row.split("distance")
    if not unit:
        network.notes.add(f"{row.table.name}: {row.table.headers['distance']} was read as km (--unit distance=m or mi)")
    if (unit or "km").lower() not in _KILOMETRES_IN or not 0 <= float(number) < 1e8:
        raise ValueError("not a distance")
    return fibre_latency(float(number) * _KILOMETRES_IN[(unit or "km").lower()])
