"""The writes that a reconcile can decide on, and the API server's answers to them."""

from dataclasses import dataclass
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.workloads.identity import Workload
from rangr_operator.reporting.events import Event
from rangr_operator.state.ownership import ReplicaSet
from rangr_operator.state.snapshot import Stored
from rangr_operator.state.workloads import Plural


class Subject(NamedTuple):
    """The object that an Event is about."""

    api_version: str
    kind: str
    name: str
    uid: str


@dataclass(frozen=True)
class RecordEvent:
    """The recording of an Event. In the `then` of another write, it is made only if that one succeeds."""

    about: Stored | Subject
    event: Event


@dataclass(frozen=True)
class Apply:
    plural: Plural
    workload: Workload
    body: Json
    uid: str | None
    """The uid of the object to change. With None it may only create one, or change one that its owner owns."""
    then: tuple[RecordEvent, ...] = ()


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
class DeleteReplicaSet:
    """The deletion of a ReplicaSet, if its Deployment proves to be gone."""

    replica_set: ReplicaSet


@dataclass(frozen=True)
class Resize:
    workload: Workload
    pod: str
    uid: str
    request: int
    """The CPU request of the pod's first container."""
    patch: Json


@dataclass(frozen=True)
class SetStatus:
    result: Stored
    """The object with its new status."""
    then: tuple[RecordEvent, ...] = ()
    if_stale: Json | None = None
    """The status to write instead if a spec has changed since it was read."""


Write = Apply | Delete | Adopt | DeleteReplicaSet | Resize | SetStatus | RecordEvent


class Answer(NamedTuple):
    """What the API server said to an apply or a resize."""

    write: Apply | Resize
    status: int = 200
    message: str = ""
    metadata: Json | None = None
    """The object's metadata after a successful apply."""
