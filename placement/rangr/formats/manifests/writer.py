"""Builds manifests, and writes them as YAML that people can read and kubectl reads back unchanged."""

import io
import json
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import yaml

from rangr.base import limits, units
from rangr.base.geography import Place
from rangr.base.json_models import Json
from rangr.base.names import dns_label
from rangr.formats.manifests import scalars
from rangr.model.resources.kinds import API_VERSION, BATCH, LINK, Kind

_DEMANDS_PER_BATCH = 1000
_BYTES_PER_BATCH = 190_000
_COLLECTIONS = (dict, list, tuple)


class _Events:
    """Makes YAML events straight from the values, which is ten times quicker than going through PyYAML's nodes."""

    def __init__(self, compact: bool) -> None:
        self._compact = compact
        self._dumper = yaml.SafeDumper(io.StringIO())
        self._scalar = lru_cache(maxsize=4096, typed=True)(self._new_scalar)
        self._mappings = {flow: yaml.MappingStartEvent(None, None, True, flow_style=flow) for flow in (False, True)}

    def of_stream(self, documents: Iterable[Json]) -> Iterator[yaml.Event]:
        yield yaml.StreamStartEvent()
        for document in documents:
            events: list[yaml.Event] = [yaml.DocumentStartEvent()]
            self._add(document, events)
            yield from events
            yield yaml.DocumentEndEvent()
        yield yaml.StreamEndEvent()

    def _add(self, value: object, events: list[yaml.Event]) -> None:
        if not isinstance(value, _COLLECTIONS):
            events.append(self._scalar(value))
            return
        items = list(chain.from_iterable(value.items())) if isinstance(value, dict) else value
        flow = self._compact and not any(isinstance(item, _COLLECTIONS) for item in items)
        is_mapping = isinstance(value, dict)
        start = self._mappings[flow] if is_mapping else yaml.SequenceStartEvent(None, None, True, flow_style=flow)
        events.append(start)
        for item in items:
            self._add(item, events)
        events.append(yaml.MappingEndEvent() if is_mapping else yaml.SequenceEndEvent())

    def _new_scalar(self, value: Hashable) -> yaml.ScalarEvent:
        """Returns a scalar's event. Text is quoted if either YAML or Kubernetes would take it for something else."""
        if not isinstance(value, str):
            return yaml.ScalarEvent(None, None, (True, False), self._dumper.represent_data(value).value)
        tag = self._dumper.resolve(yaml.ScalarNode, value, (True, False))  # type: ignore[no-untyped-call]
        is_plain = tag == self._dumper.DEFAULT_SCALAR_TAG and isinstance(scalars.resolve(value), str)
        return yaml.ScalarEvent(None, None, (is_plain, True), str(value), style=None if is_plain else "'")


def manifest(kind: Kind, name: str, spec: Json) -> Json:
    return {"apiVersion": API_VERSION, "kind": kind.name, "metadata": {"name": name}, "spec": spec}


def placeholder_template() -> Json:
    """Returns the template of a pod that does nothing, for networks that are only planned."""
    return {"spec": {"containers": [{"name": "main", "image": "registry.k8s.io/pause:3.10"}]}}


def link_manifest(source: str, target: str, bandwidth: str, latency: int, places: Mapping[str, Place]) -> Json:
    spec: Json = {"from": source, "to": target, "bandwidth": bandwidth, "latency": units.format_latency(latency)}
    for field, endpoint in (("fromPosition", source), ("toPosition", target)):
        if endpoint in places:
            spec[field] = places[endpoint].as_json()
    return manifest(LINK, dns_label(f"{source}--{target}".replace("/", "-"), limits.OBJECT_NAME), spec)


def batches(prefix: str, demands: Sequence[Json]) -> Iterator[Json]:
    """Splits demands into batches small enough for a plain `kubectl apply`."""
    groups: list[list[Json]] = []
    bytes_left = 0
    for demand in demands:
        size = len(json.dumps(demand))
        if size > bytes_left or len(groups[-1]) == _DEMANDS_PER_BATCH:
            groups.append([])
            bytes_left = _BYTES_PER_BATCH
        groups[-1].append(demand)
        bytes_left -= size
    for index, group in enumerate(groups):
        yield manifest(BATCH, f"{prefix}-{index}", {"demands": group})


def to_yaml(documents: Iterable[Json], compact: bool = False) -> str:
    """Returns the documents as YAML. `compact` puts each innermost mapping, such as a demand, on one line."""
    events = _Events(compact).of_stream(documents)
    text: str = yaml.emit(events, Dumper=yaml.CSafeDumper, allow_unicode=True, width=2**20)
    return text
