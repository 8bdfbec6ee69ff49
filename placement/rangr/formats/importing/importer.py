"""Reads the files in the order in which they can refer to each other, and builds manifests from them."""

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
from rangr.formats.importing.partial_network import PartialLink, PartialNetwork, object_name
from rangr.formats.importing.readers.contents import ALL_FIELDS, Content, contents_of
from rangr.formats.importing.readers.demands import read_demands
from rangr.formats.importing.readers.graphs import Graph, read_graph
from rangr.formats.importing.readers.links import read_links
from rangr.formats.importing.readers.sites import read_sites
from rangr.formats.manifests.loader import from_objects
from rangr.formats.manifests.writer import batches, link_manifest, manifest
from rangr.formats.tabular.headers import key, name_and_unit
from rangr.formats.tabular.reader import CsvOptions
from rangr.model.resources.kinds import EEN, OEN

_ORDER = ("topology", "sites", "links", "edges", "lines", "demands")
_LEAST_SHARE_OF_FIBRE_LATENCY = 0.6  # allows for light in air, and for some rounding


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
    """Returns the manifests, and notes on what was assumed. Each path comes with what the user says that it holds."""
    for field in (*settings.csv.columns, *settings.csv.units):
        if field not in ALL_FIELDS:
            hint = did_you_mean(field, ALL_FIELDS) or f"; the fields are {', '.join(ALL_FIELDS)}"
            raise InputError(f"{field} is no field{hint}")
    if settings.load is None:  # only stand-in demands have a use for weights
        settings = replace(settings, csv=replace(settings.csv, columns={"weight": "", **settings.csv.columns}))
    network = PartialNetwork()
    contents: list[Content] = []
    users = []
    for path, kind in files:
        if kind == "users":
            found = contents_of(path, "sites", settings.csv, network.notes)
            users += [content.value for content in found if not isinstance(content.value, Graph)]
        else:
            contents += contents_of(path, kind, settings.csv, network.notes)
    for content in sorted(contents, key=lambda content: _ORDER.index(content.kind)):
        _read(network, content, settings)
    report("Linking")
    connect_sites(network, () if settings.keep_strays else positions.drop_strays(network))
    is_starter = settings.starter or settings.load is not None
    made_up_oens = stand_ins.add_sites(network) if is_starter else []
    demand_batches = [batch for name, rows in network.demands.items() for batch in batches(name, list(rows.values()))]
    if settings.load is not None:
        weights = stand_ins.count_users(network, users, settings.csv) if users else network.weights
        demand_batches += stand_ins.demands(network, settings.load, settings.profile, weights)
    elif network.weights:
        network.notes.add("the stations' weights were not used, since only --load asks for stand-in demands")
    _check_references(network, settings)
    apps = (demand["app"] for batch in demand_batches for demand in batch["spec"]["demands"])
    oens = {name: manifest(OEN, name.removeprefix("oen/"), spec) for name, spec in network.oens.items()}
    objects = [
        *(stand_ins.network_and_apps(network, apps) if is_starter else ()),
        *(oens | {name: stand_ins.marked(oens[name]) for name in made_up_oens}).values(),
        *(manifest(EEN, name.removeprefix("een/"), {}) for name in network.of_kind("een")),
        *_links(network, settings),
        *demand_batches,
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
            headers = listed(network.headers, 40)
            raise InputError(f"{field}: no file has a column {header}; the headers found are {headers}")
    if stations := set(network.of_kind("bs")) & network.linked():
        for demand in (demand for batch in network.demands.values() for demand in batch.values()):
            if f"bs/{demand['baseStation']}" not in stations:
                network.notes.add("demands are at stations that these files do not link", demand["baseStation"])


def _links(network: PartialNetwork, settings: ImportSettings) -> Iterator[Json]:
    places, names = positions.estimated(network) | network.places, set()
    default_bandwidth = units.BANDWIDTH.parse(settings.bandwidth)
    default_latency = units.LATENCY.parse(settings.latency)
    for link in network.links:
        unrated = link.unrated + 1 if link.bandwidth is None else link.unrated
        if unrated:
            network.notes.add(f"links without a bandwidth got {settings.bandwidth} (--bandwidth)", link.title)
        bandwidth = units.format_bandwidth((link.bandwidth or 0) + unrated * default_bandwidth)
        latency = _latency(network, link, places, default_latency)
        body = link_manifest(link.source, link.target, bandwidth, latency, network.places)
        name = link.name or body["metadata"]["name"]
        body["metadata"]["name"] = dns_label(name, limits.OBJECT_NAME, link.title) if name in names else name
        names.add(name)
        if not link.bidirectional:
            body["spec"]["bidirectional"] = False
        for field, end in (("fromLabel", link.source), ("toLabel", link.target)):
            if end in network.labels:
                body["spec"][field] = network.labels[end][: limits.LABEL]
        yield body


def _latency(network: PartialNetwork, link: PartialLink, places: dict[str, Place], default: int) -> int:
    is_placed = all(end in network.places for end in link.ends)
    has_places = all(end in places for end in link.ends)
    in_fibre = fibre_latency(kilometres(places[link.source], places[link.target])) if has_places else 0
    if link.latency is not None:
        if is_placed and link.latency + 10_000 < _LEAST_SHARE_OF_FIBRE_LATENCY * in_fibre:
            network.notes.add("links are faster than light between their ends, and were left so", link.title)
        return link.latency
    if is_placed:
        return in_fibre
    if in_fibre > default:
        text = "links to a site without a position got the latency to the middle of its neighbours"
    else:
        text = f"links without a latency or two positions got {units.format_latency(default)} (--latency)"
    network.notes.add(text, link.title)
    return max(in_fibre, default)
