"""Reads the files in the order in which they can refer to each other, and writes manifests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rangr import units
from rangr.errors import InputError
from rangr.geography import fibre_latency, kilometres
from rangr.importing import sheets
from rangr.importing.completion import add_starter, connect_sites
from rangr.importing.draft import Draft, object_name
from rangr.importing.graphs import is_graph, read_graph
from rangr.manifests.loader import from_objects
from rangr.manifests.text import Source
from rangr.manifests.writer import batches, link, manifest
from rangr.resources.fields import Json
from rangr.resources.kinds import EEN, OEN
from rangr.tabular.reader import CsvOptions, header_fields

_TELLING_COLUMNS = {
    "demands": (sheets.DEMAND_FIELDS, {"baseStation", "app", "utility"}),
    "links": (sheets.LINK_FIELDS, {"from", "to"}),
    "sites": (sheets.SITE_FIELDS, {"latitude", "longitude", "kind", "storage", "operatingCost"}),
}


@dataclass(frozen=True)
class Settings:
    csv: CsvOptions
    batch: str = "demands"
    bandwidth: str = "10Gbps"
    latency: str = "1ms"
    starter: bool = False


def content_of(source: Source) -> str:
    if is_graph(source):
        return "topology"
    for content, (fields, telling) in _TELLING_COLUMNS.items():
        if header_fields(source, fields) & telling:
            return content
    raise InputError(
        f"{source.name}: not GraphML, GML, or CSV with a header of demands (baseStation, app, ...), "
        "links (from, to, ...) or sites (name, latitude, longitude, ...)"
    )


def import_sources(sources: Mapping[str, Sequence[Source]], settings: Settings) -> tuple[list[Json], list[str]]:
    """From sources by content: the manifests, and notes on what was assumed."""
    draft = Draft()
    for source in sources.get("topology", ()):
        read_graph(draft, source)
    for source in sources.get("sites", ()):
        sheets.read_sites(draft, source, settings.csv)
    for source in sources.get("links", ()):
        sheets.read_links(draft, source, settings.csv)
    for source in sources.get("demands", ()):
        sheets.read_demands(draft, source, object_name(settings.batch), settings.csv)
    connect_sites(draft)
    objects = [
        *(add_starter(draft) if settings.starter else ()),
        *(manifest(OEN, name.removeprefix("oen/"), spec) for name, spec in draft.oens.items()),
        *(manifest(EEN, name.removeprefix("een/"), {}) for name in draft.of_kind("een")),
        *_links(draft, settings),
        *(each for name, demands in draft.demands.items() for each in batches(name, list(demands.values()))),
    ]
    from_objects(objects, "the imported manifests")
    return objects, draft.notes


def _links(draft: Draft, settings: Settings) -> Iterator[Json]:
    unmeasured = 0
    for each in draft.links:
        latency = each.latency
        if latency is None and each.one in draft.places and each.other in draft.places:
            latency = fibre_latency(kilometres(draft.places[each.one], draft.places[each.other]))
        unmeasured += latency is None
        bandwidth = settings.bandwidth if each.bandwidth is None else units.format_bandwidth(each.bandwidth)
        made = link(
            each.one,
            each.other,
            bandwidth,
            units.LATENCY.parse(settings.latency) if latency is None else latency,
            draft.places,
        )
        made["metadata"]["name"] = each.name or made["metadata"]["name"]
        made["spec"] |= {} if each.bidirectional else {"bidirectional": False}
        yield made
    if unmeasured:
        draft.notes.append(
            f"{unmeasured} links have no latency and no two positions, and got {settings.latency} (--latency)"
        )
    if unrated := sum(each.bandwidth is None for each in draft.links):
        draft.notes.append(f"{unrated} links have no bandwidth, and got {settings.bandwidth} (--bandwidth)")
