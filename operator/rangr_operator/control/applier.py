"""Writes Deployments and Services by server-side apply. It touches only what the EdgeNetwork owns."""

import json
import math
import time
from collections.abc import Collection, Iterable

from rangr.names import digest
from rangr.resources.fields import Json
from rangr.resources.kinds import API_VERSION, NETWORK, NETWORK_NAME
from rangr.workloads.identity import Workload
from rangr_operator.control.observed import Observed, is_owned, slim
from rangr_operator.kube.api import Api, ApiError, Resource, in_parallel

SPEC_HASH = "rangr.dev/spec-hash"

Key = tuple[Resource, Workload]

_RETRY_REFUSED_AFTER = 20


class Applier:
    def __init__(self, api: Api, namespace: str, owner_uid: str) -> None:
        self._api = api
        self._namespace = namespace
        self.owner_uid = owner_uid
        self._tried: dict[Key, tuple[object, float]] = {}  # the object after our last apply, and until when that counts
        self.refusals: dict[Key, tuple[str, str]] = {}
        """Reason and message, for objects that the API server would not take."""

    def ensure(self, observed: Observed, wanted: Iterable[tuple[Key, Json]]) -> None:
        """Applies those that differ, and keeps `observed` up to date."""
        due = [(key, body) for key, body in wanted if not self._is_current(observed, key, self._stamped(body))]
        in_parallel(lambda each: self._apply(observed, *each), due)

    def delete(self, observed: Observed, keys: Iterable[Key]) -> None:
        def delete(key: Key) -> None:
            resource, workload = key
            metadata = observed.of(resource).pop(workload)["metadata"]
            self._api.delete(resource.path(self._namespace, metadata["name"]), metadata["uid"])
            self._tried.pop(key, None)

        in_parallel(delete, keys)

    def forget_all_but(self, workloads: Collection[Workload]) -> None:
        self.refusals = {key: why for key, why in self.refusals.items() if key[1] in workloads}

    def _stamped(self, body: Json) -> Json:
        owner = {"apiVersion": API_VERSION, "kind": NETWORK.name, "name": NETWORK_NAME, "uid": self.owner_uid}
        body["metadata"]["ownerReferences"] = [owner | {"controller": True}]
        body["metadata"]["annotations"][SPEC_HASH] = digest(json.dumps(body, sort_keys=True), 12)
        return body

    def _is_current(self, observed: Observed, key: Key, body: Json) -> bool:
        """The server rewrites some values, so an object that is as our last apply left it counts too."""
        live = observed.of(key[0]).get(key[1])
        if live is None:
            return False
        if _contains(live["metadata"], body["metadata"]) and _contains(live["spec"], body["spec"]):
            self.refusals.pop(key, None)
            return True
        mark, until = self._tried.get(key, (None, 0))
        return mark == _mark(live, body) and time.monotonic() < until

    def _apply(self, observed: Observed, key: Key, body: Json) -> None:
        resource, workload = key
        live, until = observed.of(resource).get(workload), math.inf
        try:
            live = self._apply_to(resource.path(self._namespace, workload.name), body, live)
            self.refusals.pop(key, None)
        except ApiError as error:
            # Server-side apply answers a field that the schema lacks with a 500.
            if error.status not in (400, 403, 409, 422) and "typed patch object" not in str(error):
                raise
            self.refusals[key] = ("NameTaken" if error.status == 409 else "Refused", str(error))
            until = time.monotonic() + _RETRY_REFUSED_AFTER
        if live:
            observed.of(resource)[workload] = live
            self._tried[key] = _mark(live, body), until

    def _apply_to(self, path: str, body: Json, live: Json | None) -> Json:
        try:
            return self._guarded_apply(path, body, live)
        except ApiError as error:
            if error.status != 409:
                raise
        found = self._api.get(path)
        if found and not is_owned(found, self.owner_uid):
            raise ApiError(409, f"a {body['kind']} of this name exists that this EdgeNetwork does not own")
        return self._guarded_apply(path, body, found)

    def _guarded_apply(self, path: str, body: Json, live: Json | None) -> Json:
        """A uid limits an apply to that object. A resourceVersion that no object has lets it only create."""
        guard = {"uid": live["metadata"]["uid"]} if live else {"resourceVersion": "1"}
        return slim(self._api.apply(path, body | {"metadata": body["metadata"] | guard}))


def _mark(live: Json, body: Json) -> object:
    metadata = live["metadata"]
    version = metadata.get("generation") or metadata["resourceVersion"]
    return metadata["uid"], version, metadata.get("labels"), body["metadata"]["annotations"][SPEC_HASH]


def _contains(live: object, wanted: object) -> bool:
    if isinstance(wanted, dict):
        return isinstance(live, dict) and all(_contains(live.get(key), value) for key, value in wanted.items())
    if isinstance(wanted, list):
        return isinstance(live, list) and len(live) >= len(wanted) and all(map(_contains, live, wanted))
    return live == wanted
