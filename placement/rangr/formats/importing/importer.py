"""Reads the files in the order in which they can refer to each other, and writes manifests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rangr.base import limits, units
from rangr.base.errors import InputError, did_you_mean, listed
from rangr.base.geography import Place, fibre_latency, kilometres
from rangr.base.json_models import Json
from rangr.base.names import dns_label
from rangr.base.progress import report
from rangr.formats.importing import positions, stand_ins
from rangr.formats.importing.completion import connect_sites
from rangr.formats.importing.partial_network import DraftLink, PartialNetwork, object_name
from rangr.formats.importing.readers.contents import ALL_FIELDS, Content, contents_of
from rangr.formats.importing.readers.demands import read_demands
from rangr.formats.importing.readers.graphs import Graph, read_graph
from rangr.formats.importing.readers.links import read_links
from rangr.formats.importing.readers.sites import read_sites
from rangr.formats.manifests.loader import from_objects
from rangr.formats.manifests.writer import batches, link, manifest
from rangr.formats.tabular.headers import key, name_and_unit
from rangr.formats.tabular.reader import CsvOptions
from rangr.model.resources.kinds import EEN, OEN

_ORDER = ("topology", "sites", "links", "edges", "lines", "demands")
_LIGHT = 0.6  # the least that a latency can be of that in fibre: light in air, and some rounding


@dataclass(frozen=True)
class ImportSettings:
    csv: CsvOptions
    batch: str = "demands"
    bandwidth: str = "10Gbps"
    latency: str = "1ms"
    two_way: bool = False
    keep_strays: bool = False
    starter: bool = False
    load: float | None = None
    profile: str = "city"


def import_files(files: Sequence[tuple[str, str | None]], settings: ImportSettings) -> tuple[list[Json], list[str]]:
    """Of paths, each with what the user says that it holds: the manifests, and notes on what was assumed."""
    for field in (each for each in (*settings.csv.columns, *settings.csv.units) if each not in ALL_FIELDS):
        raise InputError(
            f"{field} is no field{did_you_mean(field, ALL_FIELDS) or '; the fields are ' + ', '.join(ALL_FIELDS)}"
        )
    if settings.load is None:  # only stand-in demands have a use for weights
        settings = replace(settings, csv=replace(settings.csv, columns={"weight": "", **settings.csv.columns}))
    network = PartialNetwork()
    read = [
        (kind, each)
        for path, kind in files
        for each in contents_of(path, "sites" if kind == "users" else kind, settings.csv, network.notes)
    ]
    users = [each.value for kind, each in read if kind == "users" and not isinstance(each.value, Graph)]
    for content in sorted((each for kind, each in read if kind != "users"), key=lambda each: _ORDER.index(each.kind)):
        _read(network, content, settings)
    report("Linking")
    connect_sites(network, () if settings.keep_strays else positions.drop_strays(network))
    is_starter = settings.starter or settings.load is not None
    made = stand_ins.add_sites(network) if is_starter else []
    wanted = [each for name, demands in network.demands.items() for each in batches(name, list(demands.values()))]
    if settings.load is not None:
        weights = stand_ins.count_users(network, users, settings.csv) if users else network.weights
        wanted += stand_ins.demands(network, settings.load, settings.profile, weights)
    elif network.weights:
        network.notes.add("the stations' weights were not used, since only --load asks for stand-in demands")
    _check_references(network, settings)
    apps = (demand["app"] for batch in wanted for demand in batch["spec"]["demands"])
    oens = {name: manifest(OEN, name.removeprefix("oen/"), spec) for name, spec in network.oens.items()}
    objects = [
        *(stand_ins.network_and_apps(network, apps) if is_starter else ()),
        *(oens | {name: stand_ins.marked(oens[name]) for name in made}).values(),
        *(manifest(EEN, name.removeprefix("een/"), {}) for name in network.of_kind("een")),
        *_links(network, settings),
        *wanted,
    ]
    report("Checking")
    from_objects(objects, "the imported manifests")
    return objects, network.notes.lines()


def _read(network: PartialNetwork, content: Content, settings: ImportSettings) -> None:
    kind, value = content
    if isinstance(value, Graph):
        read_graph(network, value, settings.csv, settings.two_way)
    elif kind == "sites":
        read_sites(network, value, settings.csv)
    elif kind == "demands":
        read_demands(network, value, object_name(settings.batch), settings.csv)
    else:
        read_links(network, value, settings.csv, is_lenient=kind == "lines")


def _check_references(network: PartialNetwork, settings: ImportSettings) -> None:
    found = {key(form) for header in network.headers for form in (header, name_and_unit(header)[0])}
    for field, header in settings.csv.columns.items():
        if header and key(header) not in found:
            raise InputError(
                f"{field}: no file has a column {header}; the headers found are {listed(network.headers, 40)}"
            )
    if stations := set(network.of_kind("bs")) & network.linked():
        for demand in (each for batch in network.demands.values() for each in batch.values()):
            if f"bs/{demand['baseStation']}" not in stations:
                network.notes.add("demands are at stations that these files do not link", demand["baseStation"])


def _links(network: PartialNetwork, settings: ImportSettings) -> Iterator[Json]:
    places, names = positions.estimated(network) | network.places, set()
    default_bandwidth, default_latency = (
        units.BANDWIDTH.parse(settings.bandwidth),
        units.LATENCY.parse(settings.latency),
    )
    for each in network.links:
        unrated = each.unrated + (each.bandwidth is None)
        if unrated:
            network.notes.add(f"links without a bandwidth got {settings.bandwidth} (--bandwidth)", _title(each))
        bandwidth = units.format_bandwidth((each.bandwidth or 0) + unrated * default_bandwidth)
        made = link(each.one, each.other, bandwidth, _latency(network, each, places, default_latency), network.places)
        name = each.name or made["metadata"]["name"]
        made["metadata"]["name"] = dns_label(name, limits.OBJECT_NAME, _title(each)) if name in names else name
        names.add(name)
        made["spec"] |= {} if each.bidirectional else {"bidirectional": False}
        for field, end in (("fromLabel", each.one), ("toLabel", each.other)):
            if end in network.labels:
                made["spec"][field] = network.labels[end][: limits.LABEL]
        yield made


def _latency(network: PartialNetwork, each: DraftLink, places: dict[str, Place], default: int) -> int:
    ends = (each.one, each.other)
    in_fibre = (
        fibre_latency(kilometres(places[each.one], places[each.other])) if all(end in places for end in ends) else 0
    )
    is_placed = all(end in network.places for end in ends)
    if each.latency is not None:
        if is_placed and each.latency + 10_000 < _LIGHT * in_fibre:
            network.notes.add("links are faster than light between their ends, and were left so", _title(each))
        return each.latency
    if is_placed:
        return in_fibre
    if in_fibre > default:
        network.notes.add(
            "links to a site without a position got the latency to the middle of its neighbours", _title(each)
        )
    else:
        network.notes.add(
            f"links without a latency or two positions got {units.format_latency(default)} (--latency)", _title(each)
        )
    return max(in_fibre, default)


def _title(each: DraftLink) -> str:
    return f"{each.one} to {each.other}"
