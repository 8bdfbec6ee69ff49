"""Manifests as YAML that people can read and kubectl reads back unchanged."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence

import yaml

from rangr import limits, units
from rangr.geography import Place
from rangr.manifests import scalars
from rangr.names import dns_label
from rangr.resources.fields import Json
from rangr.resources.kinds import API_VERSION, BATCH, LINK, Kind

_DEMANDS_PER_BATCH = 1000
_BYTES_PER_BATCH = 190_000


class _Dumper(yaml.CSafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def _represent_text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    quoted = not isinstance(scalars.resolve(text), str)
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style="'" if quoted else None)


_Dumper.add_representer(str, _represent_text)


def manifest(kind: Kind, name: str, spec: Json) -> Json:
    return {"apiVersion": API_VERSION, "kind": kind.name, "metadata": {"name": name}, "spec": spec}


def placeholder_template() -> Json:
    """A pod that does nothing, for networks that are only planned."""
    return {"spec": {"containers": [{"name": "main", "image": "registry.k8s.io/pause:3.10"}]}}


def link(one: str, other: str, bandwidth: str, latency: int, places: Mapping[str, Place]) -> Json:
    spec: Json = {"from": one, "to": other, "bandwidth": bandwidth, "latency": units.format_latency(latency)}
    for field, endpoint in (("fromPosition", one), ("toPosition", other)):
        if endpoint in places:
            spec[field] = places[endpoint].as_json()
    return manifest(LINK, dns_label(f"{one}--{other}".replace("/", "-"), limits.OBJECT_NAME), spec)


def batches(prefix: str, demands: Sequence[Json]) -> Iterator[Json]:
    """Splits demands into batches small enough for a plain `kubectl apply`."""
    groups: list[list[Json]] = []
    room = 0
    for demand in demands:
        size = len(json.dumps(demand))
        if size > room or len(groups[-1]) == _DEMANDS_PER_BATCH:
            groups.append([])
            room = _BYTES_PER_BATCH
        groups[-1].append(demand)
        room -= size
    for index, group in enumerate(groups):
        yield manifest(BATCH, f"{prefix}-{index}", {"demands": group})


def to_yaml(documents: Iterable[Json], compact: bool = False) -> str:
    """`compact` puts each innermost mapping, such as a demand, on one line."""
    return yaml.dump_all(
        documents,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None if compact else False,
        width=2**20,
    )
