"""The requests that an observation is made from."""

import math
import threading
from collections.abc import Iterator, Mapping

from rangr.resources.fields import Json
from rangr.resources.kinds import BATCH, KINDS, Kind, Resources
from rangr_operator.kube.api import (
    DEPLOYMENTS,
    LIMIT_RANGES,
    METADATA_LIST,
    NODES,
    PODS,
    QUOTAS,
    RUNTIME_CLASSES,
    SERVICES,
    Api,
    ApiError,
    Resource,
    in_parallel,
)
from rangr_operator.observe.cluster import Node, Policies, Quota
from rangr_operator.observe.neighbours import Neighbours
from rangr_operator.observe.observation import Observation
from rangr_operator.observe.snapshot import Snapshot, Stored
from rangr_operator.observe.workloads import SELECTOR, Workloads

# Without the API server for this long, Nodes' leases near their end, and any of them may be marked unready.
_OUTAGE_SECONDS = 30


class Observer:
    """Of one namespace."""

    def __init__(self, api: Api, namespace: str, nodes: "NodeDirectory", neighbours: Neighbours) -> None:
        self._api = api
        self.namespace = namespace
        self._nodes = nodes
        self._neighbours = neighbours
        self._workloads = Workloads()

    def snapshot(self, earlier: Snapshot | None) -> Snapshot:
        return read_snapshot(self._api, self.namespace, earlier)

    def observe(self, snapshot: Snapshot, resources: Resources | None = None) -> Observation:
        """Everything but the specs, of the Nodes and classes that the snapshot's name, or else `resources`."""
        if resources is None and (snapshot.network is None or snapshot.faulty):
            self._neighbours.forget(self.namespace)
            return Observation(snapshot)
        resources, owner = resources or snapshot.resources, snapshot.network.uid if snapshot.network else ""
        nodes = self._nodes.get()
        self._workloads = _read_workloads(self._api, self.namespace, owner, self._workloads)
        neighbours = self._neighbours.loads(self.namespace, resources.oens_by_node().keys())
        policies = _read_policies(self._api, self.namespace, resources)
        return Observation(snapshot, self._workloads, nodes, neighbours, policies, self._nodes.outage_ended)


def read_snapshot(api: Api, namespace: str, earlier: Snapshot | None = None) -> Snapshot:
    """Lists everything afresh, but validates only the specs that changed."""
    known = {each.uid: each for each in earlier.objects.values()} if earlier else {}
    by_kind = in_parallel(lambda kind: list(_read_kind(api, namespace, kind, known)), KINDS.values())
    return Snapshot(namespace, [each for objects in by_kind for each in objects])


def _read_kind(api: Api, namespace: str, kind: Kind, known: Mapping[str, Stored]) -> Iterator[Stored]:
    resource = Resource.of(kind)
    # Batches are most of a network's bytes, so only those that changed are fetched whole.
    listing = (
        api.list(resource.path(namespace), accept=METADATA_LIST)
        if kind is BATCH
        else api.list(resource.path(namespace))
    )
    for listed in listing:
        metadata, earlier = listed["metadata"], known.get(listed["metadata"]["uid"])
        if "deletionTimestamp" in metadata:
            continue
        if earlier and earlier.resource_version == metadata["resourceVersion"]:
            yield earlier
        elif body := api.get(resource.path(namespace, metadata["name"])) if kind is BATCH else listed:
            yield Stored.of(kind, body, known.get(body["metadata"]["uid"]))


def _read_workloads(api: Api, namespace: str, owner_uid: str, earlier: Workloads) -> Workloads:
    deployments, services = in_parallel(
        lambda resource: list(api.list(resource.path(namespace), SELECTOR)), (DEPLOYMENTS, SERVICES)
    )
    # After the Deployments, so that no pod is older than what its Deployment's status says of it.
    return Workloads.of(owner_uid, deployments, services, api.list(PODS.path(namespace)), earlier)


def _read_policies(api: Api, namespace: str, resources: Resources) -> Policies:
    """What may not be listed counts as absent."""
    names_a_class = any("runtimeClassName" in each["spec"] for each in resources.templates().values())
    paths = [QUOTAS.path(namespace), LIMIT_RANGES.path(namespace), *[RUNTIME_CLASSES.path()] * names_a_class]
    quotas, ranges, *classes = in_parallel(lambda path: _list_if_allowed(api, path), paths)
    return Policies(
        None if quotas is None else tuple(map(Quota.of, quotas)),
        tuple(item for each in ranges or () for item in each["spec"].get("limits") or ()),
        {each["metadata"]["name"]: each for listed in classes for each in listed or ()},
    )


def _list_if_allowed(api: Api, path: str) -> list[Json] | None:
    try:
        return list(api.list(path))
    except ApiError as error:
        if error.status != 403:
            raise
        return None


class NodeDirectory:
    """The cluster's Nodes, listed once for all networks after each change."""

    def __init__(self, api: Api) -> None:
        self._api = api
        self._lock = threading.Lock()
        self._nodes: dict[str, Node] = {}
        self._changes = 1
        self._listed = 0
        self.outage_ended = -math.inf

    def note_silence(self, seconds: float, now: float) -> None:
        """The API server has answered, after this long."""
        if seconds > _OUTAGE_SECONDS:
            self.outage_ended = now

    def invalidate(self) -> None:
        self._changes += 1

    def get(self) -> dict[str, Node]:
        with self._lock:
            if (changes := self._changes) != self._listed:
                self._nodes = {node.name: node for node in map(Node.of, self._api.list(NODES.path()))}
                self._listed = changes
            return self._nodes
