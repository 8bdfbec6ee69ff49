"""Makes writes. It touches only what the EdgeNetwork owns."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from rangr.resources.fields import Json
from rangr.resources.kinds import API_VERSION
from rangr_operator.kube.api import (
    DEPLOYMENTS,
    EVENTS,
    MANAGER,
    METADATA_ONLY,
    PODS,
    SERVICES,
    Api,
    ApiError,
    Resource,
    in_parallel,
)
from rangr_operator.observe.snapshot import Stored
from rangr_operator.observe.workloads import is_owned
from rangr_operator.reporting.conditions import to_timestamp
from rangr_operator.writes import Announce, Answer, Apply, Delete, Resize, SetStatus, Write

_RESOURCES = {resource.plural: resource for resource in (DEPLOYMENTS, SERVICES)}

log = logging.getLogger(__name__)


class Writer:
    def __init__(self, api: Api, namespace: str, is_stale: Callable[[], bool] = bool) -> None:
        self._api = api
        self._namespace = namespace
        self._is_stale = is_stale
        # Filled as they come, so that an error part of the way loses none.
        self.answers: list[Answer] = []
        self.written: list[Stored] = []

    def write(self, stage: Sequence[Write]) -> None:
        """A refusal that the next pass can act on is an answer. Any other error is raised."""
        in_parallel(self._write, stage)

    def _write(self, write: Write) -> None:
        match write:
            case Apply():
                self._apply(write)
            case Resize():
                self._resize(write)
            case Delete():
                self._api.delete(_RESOURCES[write.plural].path(self._namespace, write.name), write.uid)
            case SetStatus():
                self._set_status(write)
            case Announce():
                self._announce(write)

    def _apply(self, write: Apply) -> None:
        try:
            live = self._apply_if_owned(_RESOURCES[write.plural].path(self._namespace, write.workload.name), write)
        except ApiError as error:
            # Server-side apply answers a field that the schema lacks with a 500.
            if error.status not in (400, 403, 409, 422) and "typed patch object" not in str(error):
                raise
            self.answers.append(Answer(write, error.status, str(error)))
        else:
            self.answers.append(Answer(write, metadata=live["metadata"] | {"managedFields": None}))
            for each in write.then:
                self._announce(each)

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
        """A uid limits an apply to that object. A resourceVersion that no object has lets it only create."""
        guard = {"uid": uid} if uid else {"resourceVersion": "1"}
        return self._api.apply(path, body | {"metadata": body["metadata"] | guard})

    def _resize(self, write: Resize) -> None:
        path = PODS.path(self._namespace, write.pod, "resize")
        patch = {"metadata": {"uid": write.uid}, "spec": write.patch}
        try:
            self._api.request("PATCH", path, patch, "application/strategic-merge-patch+json", METADATA_ONLY)
        except ApiError as error:
            if error.passing:
                raise
            self.answers.append(Answer(write, error.status, str(error)))
        else:
            self.answers.append(Answer(write))

    def _set_status(self, write: SetStatus) -> None:
        about = replace(write.result, status=write.if_stale) if write.if_stale and self._is_stale() else write.result
        patch = [
            {"op": "test", "path": "/metadata/uid", "value": about.uid},
            {"op": "add", "path": "/status", "value": about.status},
        ]
        path = Resource.of(about.kind).path(self._namespace, about.name, f"status?fieldManager={MANAGER}")
        try:
            metadata = self._api.request("PATCH", path, patch, "application/json-patch+json", METADATA_ONLY)["metadata"]
        except ApiError as error:
            if error.status == 404:
                return  # its deletion starts the next pass
            raise
        # If the spec changed meanwhile, this version must not pass for one that has been read.
        self.written.append(
            about.at_version(metadata["resourceVersion"] if metadata["generation"] == about.generation else "")
        )
        for each in write.then:
            self._announce(each)

    def _announce(self, write: Announce) -> None:
        """An Event that cannot be written is logged, and holds nothing up."""
        about, event, now = write.about, write.event, to_timestamp(time.time())
        level = logging.INFO if event.type == "Normal" else logging.WARNING
        log.log(level, "%s: %s %s: %s: %s", self._namespace, about.kind.name, about.name, event.reason, event.message)
        subject = {"apiVersion": API_VERSION, "kind": about.kind.name, "name": about.name, "uid": about.uid}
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
