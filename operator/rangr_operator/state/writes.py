"""The writes that a pass can decide on, and what comes of them."""

from dataclasses import dataclass
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.workloads.identity import Workload
from rangr_operator.reporting.events import Event
from rangr_operator.state.ownership import ReplicaSet
from rangr_operator.state.snapshot import Stored
from rangr_operator.state.workloads import Plural


class Subject(NamedTuple):
    """Of an Event."""

    api_version: str
    kind: str
    name: str
    uid: str


@dataclass(frozen=True)
class Announce:
    about: Stored | Subject
    event: Event


@dataclass(frozen=True)
class Apply:
    plural: Plural
    workload: Workload
    body: Json
    uid: str | None
    """Of the object that it changes. None: it may only create one, or change one that its owner owns."""
    then: tuple[Announce, ...] = ()


@dataclass(frozen=True)
class Delete:
    plural: Plural
    name: str
    uid: str


@dataclass(frozen=True)
class Adopt:
    plural: Plural
    name: str
    owner: Json


@dataclass(frozen=True)
class Collect:
    """Deletes a ReplicaSet, if its Deployment proves to be gone."""

    replica_set: ReplicaSet


@dataclass(frozen=True)
class Resize:
    workload: Workload
    pod: str
    uid: str
    request: int
    """Of its first container."""
    patch: Json


@dataclass(frozen=True)
class SetStatus:
    result: Stored
    """The object with its new status."""
    then: tuple[Announce, ...] = ()
    if_stale: Json | None = None
    """Written in its place if a spec has changed since it was read."""


Write = Apply | Delete | Adopt | Collect | Resize | SetStatus | Announce


class Answer(NamedTuple):
    write: Apply | Resize
    status: int = 200
    message: str = ""
    metadata: Json | None = None
    """Of an object as it was applied."""
