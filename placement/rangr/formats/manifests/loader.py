"""Loads manifests as validated resources."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import ConfigDict, Field, ValidationError

from rangr.base import limits
from rangr.base.errors import InputError, did_you_mean, shown
from rangr.base.json_models import Json, Model
from rangr.formats.manifests.documents import Document, read_documents
from rangr.formats.manifests.text import PathName, Source, manifest_files, read_source
from rangr.model.resources.demands import DemandBatchSpec
from rangr.model.resources.fields import ObjectName, Whole
from rangr.model.resources.kinds import API_VERSION, GROUP, KINDS, NETWORK, NETWORK_NAME, STAND_IN, Kind, Resources
from rangr.model.resources.validation import Fault, FieldPath, faults

# Finding a line reads the file again, so a large file gets lines for its first faults only.
_LINE_SEARCH_CHARACTERS = 30_000_000


class _Metadata(Model):
    model_config = ConfigDict(extra="ignore")

    name: ObjectName
    namespace: str | None = None
    labels: dict[str, str] | None = None
    annotations: dict[str, str] | None = None


class _Envelope(Model):
    """The top-level fields of a manifest."""

    api_version: str
    kind: str
    metadata: _Metadata
    spec: Json = Field(default_factory=dict)
    status: Any = None


class _MeasuredStatus(Model):
    """The one part of a status that is an input."""

    model_config = ConfigDict(extra="ignore")

    counts: dict[str, Annotated[Whole, Field(ge=0, le=limits.COUNT)]] | None = None


_SERVER_METADATA = (
    "generateName uid resourceVersion generation creationTimestamp deletionTimestamp "
    "deletionGracePeriodSeconds ownerReferences finalizers managedFields selfLink"
)
_METADATA_FIELDS = {*_Metadata.model_fields, *_SERVER_METADATA.split()}


@dataclass(frozen=True)
class _Object:
    """One manifest, with the document that holds it and its path in there."""

    document: Document
    path: FieldPath
    body: Json

    def title(self) -> str:
        metadata = self.body.get("metadata")
        name = metadata.get("name") if isinstance(metadata, dict) else None
        return " ".join(part[:253] for part in (self.body.get("kind"), name) if isinstance(part, str))


def load(*paths: PathName, namespace: str | None = None) -> Resources:
    """Reads one network from files, folders or `-`. Raises `InputError` for anything it cannot use.

    Objects of other API groups are passed over, and with `namespace` those of other namespaces too.
    """
    resources = load_changes(paths, namespace)
    if NETWORK_NAME not in resources.networks:
        where = ", ".join("<stdin>" if path == "-" else str(path) for path in paths)
        raise InputError(f"{where}: no EdgeNetwork found: a network needs one, named {NETWORK_NAME}")
    return resources


def load_changes(paths: Sequence[PathName], namespace: str | None = None) -> Resources:
    """Reads manifests as `load` does, but they need not be a whole network."""
    documents = (document for path in manifest_files(paths) for document in read_documents(read_source(path)))
    return _Collector(namespace).collect(documents)


def from_objects(objects: Iterable[Json], origin: str = "<memory>") -> Resources:
    """Validates manifests that are already in memory."""
    source = Source(origin, "")
    return _Collector(None).collect(Document(source, index, body) for index, body in enumerate(objects))


def parse_spec(kind: Kind, spec: object) -> tuple[Model | None, list[Fault]]:
    try:
        return kind.spec.model_validate(spec), []
    except ValidationError as error:
        return None, faults(error, kind.spec, ("spec",))


def parse_counts(spec: Model | None, status: object) -> tuple[dict[str, int] | None, list[Fault]]:
    """Returns the measured counts in the status of a batch that has countsFrom, and the faults in them."""
    if not (isinstance(spec, DemandBatchSpec) and spec.counts_from):
        return None, []
    try:
        return _MeasuredStatus.model_validate(status or {}).counts, []
    except ValidationError as error:
        return None, faults(error, _MeasuredStatus, ("status",))


class _Collector:
    """Gathers the manifests of one network, and reports all their faults at once."""

    def __init__(self, only_namespace: str | None) -> None:
        self._only_namespace = only_namespace
        self._namespace = only_namespace
        self._resources = Resources()
        self._first_seen: dict[tuple[str, str], tuple[Document, FieldPath]] = {}
        self._problems: list[str] = []
        self._line_search_left = _LINE_SEARCH_CHARACTERS

    def collect(self, documents: Iterable[Document]) -> Resources:
        for document in documents:
            for found in self._objects(document, (), document.value):
                if kind := self._kind(found):
                    self._add(found, kind)
        if self._problems:
            raise InputError(*self._problems)
        return replace(self._resources, namespace=self._namespace)

    def _place(self, document: Document, path: FieldPath) -> str:
        if self._line_search_left <= 0:
            return document.source.name
        self._line_search_left -= max(len(document.source.text), _LINE_SEARCH_CHARACTERS // 50)
        return document.place(path)

    def _report(self, found: _Object, *found_faults: Fault) -> None:
        for fault in found_faults:
            parts = (self._place(found.document, found.path + fault.path), found.title(), str(fault))
            self._problems.append(": ".join(part for part in parts if part))

    def _objects(self, document: Document, path: FieldPath, value: Any) -> Iterator[_Object]:
        if isinstance(value, list):
            for index, item in enumerate(value):
                yield from self._objects(document, (*path, index), item)
        elif not isinstance(value, dict):
            cause = f"{shown(value)} is not a manifest: expected apiVersion, kind, metadata and spec"
            self._report(_Object(document, path, {}), Fault((), cause))
        elif str(value.get("kind")).endswith("List") and "spec" not in value:
            yield from self._objects(document, (*path, "items"), value.get("items", []))
        else:
            yield _Object(document, path, value)

    def _kind(self, found: _Object) -> Kind | None:
        version, kind = found.body.get("apiVersion"), found.body.get("kind")
        if version is None and "assignments" in found.body:
            self._report(found, Fault((), "this is a plan, not a manifest: keep it out of what -f reads"))
        elif not isinstance(version, str) or not isinstance(kind, str):
            field = "kind" if isinstance(version, str) else "apiVersion"
            self._report(found, Fault((field,), "required, as text"))
        elif version == API_VERSION:
            if kind in KINDS:
                return KINDS[kind]
            self._report(found, Fault(("kind",), f"unknown kind{did_you_mean(kind, KINDS)}"))
        elif _meant_as_ours(version, kind):
            self._report(found, Fault(("apiVersion",), f"{shown(version)} is unknown; did you mean {API_VERSION}?"))
        return None

    def _add(self, found: _Object, kind: Kind) -> None:
        metadata = self._metadata(found)
        if metadata is None or not self._in_network(found, metadata.namespace):
            return
        if kind is NETWORK and metadata.name != NETWORK_NAME:
            self._report(found, Fault(("metadata", "name"), f"an EdgeNetwork must be named {NETWORK_NAME}"))
        if first := self._first_seen.get((kind.name, metadata.name)):
            self._report(found, Fault(("metadata", "name"), f"duplicate name, first used at {self._place(*first)}"))
        self._first_seen.setdefault((kind.name, metadata.name), (replace(found.document, value=None), found.path))
        spec, spec_faults = parse_spec(kind, found.body.get("spec", {}))
        counts, count_faults = parse_counts(spec, found.body.get("status"))
        self._report(found, *spec_faults, *count_faults)
        self._resources.of(kind)[metadata.name] = spec
        if STAND_IN in (metadata.labels or ()):
            self._resources.stand_ins.add(kind.name)
        if counts:
            self._resources.counts[metadata.name] = counts

    def _metadata(self, found: _Object) -> _Metadata | None:
        try:
            envelope = _Envelope.model_validate(found.body)
        except ValidationError as error:
            self._report(found, *faults(error, _Envelope))
            return None
        for field in sorted(found.body["metadata"].keys() - _METADATA_FIELDS):
            self._report(found, Fault(("metadata", field), f"unknown field{did_you_mean(field, _METADATA_FIELDS)}"))
        return envelope.metadata

    def _in_network(self, found: _Object, namespace: str | None) -> bool:
        self._namespace = self._namespace or namespace
        if namespace in (None, "", self._namespace):
            return True
        if self._only_namespace is None:
            cause = f"{namespace} differs from {self._namespace}, and one namespace is one network: choose with -n"
            self._report(found, Fault(("metadata", "namespace"), cause))
        return False


def _meant_as_ours(version: str, kind: str) -> bool:
    """Whether a manifest was meant for RanGr. Other groups may have a Link too, but a typo must not pass silently."""
    group = version.partition("/")[0]
    return group == GROUP or (kind in KINDS and ("." not in group or bool(did_you_mean(group, [GROUP]))))
