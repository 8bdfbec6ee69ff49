"""A network as it is gathered from several files."""

import re
import unicodedata
from dataclasses import dataclass, field

from rangr.base import limits
from rangr.base.geography import Place
from rangr.base.json_models import Json
from rangr.base.names import digest, dns_label
from rangr.formats.importing.notes import Notes

KINDS = {"bs": "bs", "station": "bs", "base station": "bs", "switch": "switch", "oen": "oen", "een": "een"}

_SHORT_NAME = re.compile(rf"[A-Za-z0-9]([-A-Za-z0-9_.:]{{0,{limits.SHORT_NAME - 2}}}[A-Za-z0-9])?")


@dataclass
class PartialLink:
    """A link as its file gives it. A field that is None is filled in later, from positions and defaults."""

    source: str
    target: str
    bandwidth: int | None = None
    latency: int | None = None
    bidirectional: bool = True
    name: str | None = None
    unrated: int = 0
    """The number of parallel links merged into it whose bandwidth is unknown. Each adds the default bandwidth."""

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target

    @property
    def title(self) -> str:
        return f"{self.source} to {self.target}"


@dataclass
class PartialNetwork:
    places: dict[str, Place] = field(default_factory=dict)
    endpoints: dict[str, str] = field(default_factory=dict)
    """Each known endpoint, with the name that its file gave it."""
    labels: dict[str, str] = field(default_factory=dict)
    """The name that the map shows for an endpoint, where its own name says less."""
    passive: set[str] = field(default_factory=set)
    """The switches that get no site, because they are only a junction or belong to another network."""
    weights: dict[str, float] = field(default_factory=dict)
    oens: dict[str, Json] = field(default_factory=dict)
    links: list[PartialLink] = field(default_factory=list)
    demands: dict[str, dict[str, Json]] = field(default_factory=dict)
    """The spec of each demand, by batch and name."""
    headers: list[str] = field(default_factory=list)
    """The headers of all sheets read so far."""
    notes: Notes = field(default_factory=Notes)

    def of_kind(self, *kinds: str) -> list[str]:
        return [endpoint for kind in kinds for endpoint in self.endpoints if endpoint.startswith(f"{kind}/")]

    def linked(self) -> set[str]:
        return {end for link in self.links for end in link.ends}

    def add_link(self, link: PartialLink) -> None:
        self.links.append(link)
        for end in link.ends:
            self.endpoints.setdefault(end, end.partition("/")[2])

    def add_endpoint(self, site: str, given: str) -> None:
        self.endpoints[site] = given
        if self.renamed(given, site.partition("/")[2]) != given:
            self.labels[site] = given

    def renamed(self, given: str, name: str) -> str:
        if name != given:
            self.notes.add("names were changed to fit Kubernetes", f"{given} to {name}")
        return name


def short_name(text: str) -> str:
    """Returns a name for a station, switch or demand: `São Paulo` gives `Sao-Paulo`. A hash stands for what is lost."""
    if _SHORT_NAME.fullmatch(text):
        return text
    letters = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    cleaned = re.sub(r"[^-A-Za-z0-9_.:]+", "-", letters).strip("-").lstrip("_.:-")
    lost = any(char.isalnum() and not char.isascii() for char in letters)
    if cleaned and len(cleaned) <= limits.SHORT_NAME and not lost:
        return cleaned
    return f"{cleaned[:50]}-{digest(unicodedata.normalize('NFC', text))}".lstrip("-")


def object_name(text: str) -> str:
    """Returns a valid name for an OEN, an EEN, an app or a batch."""
    if re.fullmatch(r"[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*", text) and len(text) < 240:
        return text
    return dns_label(re.sub(r"[_.:]+", "-", short_name(text)).lower().strip("-"))


def endpoint(kind: str, name: str) -> str:
    return f"{kind}/{short_name(name) if kind in ('bs', 'switch') else object_name(name)}"
