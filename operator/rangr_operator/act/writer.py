"""Sends the decided writes to the API server. It touches only what the EdgeNetwork owns or may adopt."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rangr.base.json_models import Json
from rangr.model.resources.kinds import API_VERSION, NETWORK
from rangr_operator.kube.api import (
    DEPLOYMENTS,
    EVENTS,
    METADATA_LIST,
    METADATA_ONLY,
    PODS,
    REPLICA_SETS,
    SERVICES,
    Api,
    ApiError,
    Resource,
    in_parallel,
)
from rangr_operator.observe.watch_cache import WatchCache
from rangr_operator.reporting import events
from rangr_operator.reporting.conditions import to_timestamp
from rangr_operator.state.field_manager import MANAGER
from rangr_operator.state.ownership import ReplicaSet, is_orphan, is_owned, with_own_fields
from rangr_operator.state.snapshot import Stored
from rangr_operator.state.writes import (
    Adopt,
    Answer,
    Apply,
    Delete,
    DeleteReplicaSet,
    RecordEvent,
    Resize,
    SetStatus,
    Subject,
    Write,
)

_RESOURCES = {resource.plural: resource for resource in (DEPLOYMENTS, SERVICES)}
_AT_ONCE = 8
# More large writes at once would only slow each other down, until they outlast the Lease's time for a write.
_LARGE_BYTES, _LARGE_AT_ONCE = 50_000, 3

log = logging.getLogger(__name__)


class Writer:
    def __init__(
        self, api: Api, namespace: str, watch_caches: Mapping[str, WatchCache[Any]], is_stale: Callable[[], bool]
    ) -> None:
        """Takes the watch caches in order to tell them of each write, since their watches may trail it."""
        self._api = api
        self._caches = watch_caches
        self._namespace = namespace
        self._is_stale = is_stale
        # Both are filled write by write, so that an error in the middle of a stage loses nothing.
        self.answers: list[Answer] = []
        self.written: list[Stored] = []

    def write(self, stage: Sequence[Write]) -> None:
        """Makes a stage's writes in parallel. A refusal that a reconcile can act on goes to `answers`; others raise."""
        are_large = any(isinstance(write, SetStatus) and write.result.size > _LARGE_BYTES for write in stage)
        in_parallel(self._write, stage, _LARGE_AT_ONCE if are_large else _AT_ONCE)

    def _write(self, write: Write) -> None:
        match write:
            case Apply():
                self._apply(write)
            case Resize():
                self._resize(write)
            case Delete():
                self._api.delete(_RESOURCES[write.plural].path(self._namespace, write.name), write.uid)
                self._caches[write.plural].note_deleted(write.name, write.uid)
            case Adopt():
                self._adopt(write)
            case DeleteReplicaSet():
                self._collect(write.replica_set)
            case SetStatus():
                self._set_status(write)
            case RecordEvent():
                self._record_event(write)

    def _apply(self, write: Apply) -> None:
        try:
            live = self._apply_if_owned(_RESOURCES[write.plural].path(self._namespace, write.workload.name), write)
        except ApiError as error:
            # Server-side apply answers a field that the schema lacks with a 500.
            if error.status not in (400, 403, 409, 422) and "typed patch object" not in str(error):
                raise
            self.answers.append(Answer(write, error.status, str(error)))
        else:
            self._caches[write.plural].note(live)
            self.answers.append(Answer(write, metadata=live["metadata"] | {"managedFields": None}))
            for announcement in write.then:
                self._record_event(announcement)

    def _apply_if_owned(self, path: str, write: Apply) -> Json:
        try:
            return self._guarded_apply(path, write.body, write.uid)
        except ApiError as error:
            if error.status != 409:
                raise
        found = self._api.get(path)
        if found and not is_owned(found, write.body["metadata"]["ownerReferences"][0]["uid"]):
            raise ApiError(409, f"a {write.body['kind']} of this name exists that this EdgeNetwork does not own")
        return self._guarded_apply(path, write.body, found and found["metadata"]["uid"])

    def _guarded_apply(self, path: str, body: Json, uid: object) -> Json:
        """Applies only to the object with this uid. Without a uid, an unused resourceVersion lets it only create."""
        guard = {"uid": uid} if uid else {"resourceVersion": "1"}
        return self._api.apply(path, body | {"metadata": body["metadata"] | guard})

    def _adopt(self, write: Adopt) -> None:
        """Adopts after rereading both: an EdgeNetwork being deleted without its workloads would take them along."""
        path = _RESOURCES[write.plural].path(self._namespace, write.name)
        if (live := self._api.get(path)) is None:
            return self._caches[write.plural].invalidate()
        networks = self._api.list(Resource.of(NETWORK).path(self._namespace), accept=METADATA_LIST)
        living = [body["metadata"]["uid"] for body in networks if "deletionTimestamp" not in body["metadata"]]
        if living != [write.owner["uid"]]:
            return self._caches[NETWORK.plural].invalidate()
        if is_orphan(live, write.owner["uid"]):
            metadata = {"resourceVersion": live["metadata"]["resourceVersion"], "ownerReferences": [write.owner]}
            metadata |= with_own_fields(live["metadata"].get("managedFields", []))
            try:
                live = self._api.request("PATCH", path, {"metadata": metadata}, "application/merge-patch+json")
            except ApiError as error:
                if error.status not in (404, 409):
                    raise
            else:
                subject = Subject(live["apiVersion"], live["kind"], write.name, live["metadata"]["uid"])
                self._record_event(RecordEvent(subject, events.adopted(subject.kind, subject.name)))
        return self._caches[write.plural].note(live)

    def _collect(self, orphan: ReplicaSet) -> None:
        owner = self._api.get(DEPLOYMENTS.path(self._namespace, orphan.deployment))
        if owner is None or orphan.owner_uid not in (None, owner["metadata"]["uid"]):
            self._api.delete(REPLICA_SETS.path(self._namespace, orphan.name), orphan.uid, orphan.version)
            log.debug("%s: ReplicaSet %s has no Deployment, and goes", self._namespace, orphan.name)
        self._caches[REPLICA_SETS.plural].forget(orphan.name)

    def _resize(self, write: Resize) -> None:
        path = PODS.path(self._namespace, write.pod, "resize")
        patch = {"metadata": {"uid": write.uid}, "spec": write.patch}
        try:
            pod = self._api.request("PATCH", path, patch, "application/strategic-merge-patch+json")
        except ApiError as error:
            if error.is_transient:
                raise
            self.answers.append(Answer(write, error.status, str(error)))
        else:
            self._caches[PODS.plural].note(pod)
            self.answers.append(Answer(write))

    def _set_status(self, write: SetStatus) -> None:
        stored = replace(write.result, status=write.if_stale) if write.if_stale and self._is_stale() else write.result
        watch_cache = self._caches[stored.kind.plural]
        patch = [
            {"op": "test", "path": "/metadata/uid", "value": stored.uid},
            {"op": "add", "path": "/status", "value": stored.status},
        ]
        path = Resource.of(stored.kind).path(self._namespace, stored.name, f"status?fieldManager={MANAGER}")
        try:
            answer = self._api.request("PATCH", path, patch, "application/json-patch+json", METADATA_ONLY)
        except ApiError as error:
            if error.status != 404:
                raise
            watch_cache.invalidate()
            return
        metadata = answer["metadata"]
        self.written.append(written := stored.at_version(metadata["resourceVersion"]))
        if metadata["generation"] == stored.generation:
            watch_cache.note_written(metadata, written)
        else:  # its spec has changed meanwhile, and has yet to be read
            watch_cache.note(answer)
        for announcement in write.then:
            self._record_event(announcement)

    def _record_event(self, write: RecordEvent) -> None:
        """Logs an Event and records it. A failure to record it is only logged, and holds nothing up."""
        about, event, now = write.about, write.event, to_timestamp(time.time())
        if isinstance(about, Stored):
            about = Subject(API_VERSION, about.kind.name, about.name, about.uid)
        level = logging.INFO if event.type == "Normal" else logging.WARNING
        log.log(level, "%s: %s %s: %s: %s", self._namespace, about.kind, about.name, event.reason, event.message)
        subject = {"apiVersion": about.api_version, "kind": about.kind, "name": about.name, "uid": about.uid}
        body = {
            "metadata": {"generateName": about.name[:200].rstrip(".-") + "-"},
            "involvedObject": subject | {"namespace": self._namespace},
            "type": event.type,
            "reason": event.reason,
            "message": event.message[:1000],
            "source": {"component": MANAGER},
            "firstTimestamp": now,
            "lastTimestamp": now,
            "count": 1,
        }
        try:
            self._api.request("POST", EVENTS.path(self._namespace), body)
        except ApiError as error:
            log.debug("%s: Event not recorded: %s", self._namespace, error)
