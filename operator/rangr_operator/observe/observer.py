"""Makes the requests from which an observation is built."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from rangr.base.json_models import Json
from rangr.model.resources.kinds import BATCH, KINDS, Kind, Resources
from rangr_operator.kube.api import (
    DEPLOYMENTS,
    LIMIT_RANGES,
    PODS,
    QUOTAS,
    REPLICA_SETS,
    RUNTIME_CLASSES,
    SERVICES,
    Api,
    ApiError,
    Resource,
    in_parallel,
)
from rangr_operator.observe.foreign_pods import ForeignPods
from rangr_operator.observe.nodes import NodeDirectory
from rangr_operator.observe.parentage import Parentage
from rangr_operator.observe.watch_cache import WatchCache
from rangr_operator.state.cluster import Policies, Quota
from rangr_operator.state.observation import Observation
from rangr_operator.state.ownership import ReplicaSet, without_managed_fields
from rangr_operator.state.pods import Pod
from rangr_operator.state.snapshot import Snapshot, Stored
from rangr_operator.state.workloads import SELECTOR, FailedPod, Workloads, read_pod

_UNMANAGED = SELECTOR.replace("=", "!=")


class Observer:
    """The reader of one namespace. It caches RanGr's own objects; the rest is little, and is listed each time."""

    def __init__(self, api: Api, namespace: str, nodes: NodeDirectory, foreign_pods: ForeignPods) -> None:
        self._api = api
        self.namespace = namespace
        self._nodes = nodes
        self._foreign_pods = foreign_pods
        self._specs = {kind.plural: _cache_of(kind, api, namespace) for kind in KINDS.values()}
        self._deployments = WatchCache[Json](
            api, DEPLOYMENTS.path(namespace), lambda body, _: without_managed_fields(body), SELECTOR
        )
        self._services = WatchCache[Json](
            api, SERVICES.path(namespace), lambda body, _: without_managed_fields(body), SELECTOR
        )
        self._pods = WatchCache[Pod | FailedPod](api, PODS.path(namespace), lambda body, _: read_pod(body), SELECTOR)
        self._replica_sets = WatchCache[ReplicaSet](
            api, REPLICA_SETS.path(namespace), lambda body, _: ReplicaSet.of(body), SELECTOR, only_metadata=True
        )
        self._may_list_replica_sets = True
        self._parentage = Parentage(api, namespace)
        self._is_behind = False
        """Whether a read failed after some kinds had been refreshed."""
        self.watch_caches: dict[str, WatchCache[Any]] = {
            **self._specs,
            DEPLOYMENTS.plural: self._deployments,
            SERVICES.plural: self._services,
            PODS.plural: self._pods,
            REPLICA_SETS.plural: self._replica_sets,
        }
        """Every watch cache, by the plural of its kind."""

    def invalidate(self) -> None:
        for watch_cache in self.watch_caches.values():
            watch_cache.invalidate()

    def audit(self) -> None:
        self._may_list_replica_sets = True
        self._parentage.invalidate()
        for watch_cache in self.watch_caches.values():
            watch_cache.audit()

    def snapshot(self, earlier: Snapshot | None) -> Snapshot:
        """Returns the present snapshot, which is the earlier one if nothing has changed."""
        was_behind, self._is_behind = self._is_behind, True
        has_changed = any(in_parallel(WatchCache.refresh, self._specs.values()))
        self._is_behind = False
        if earlier and not (has_changed or was_behind):
            return earlier
        return Snapshot(self.namespace, [stored for cache in self._specs.values() for stored in cache.items()])

    def observe(self, snapshot: Snapshot, resources: Resources | None = None) -> Observation:
        """Reads everything but the specs, for the Nodes and classes that `resources` name, or else the snapshot."""
        if resources is None and (snapshot.network is None or snapshot.faulty):
            self._foreign_pods.forget(self.namespace)
            return Observation(snapshot)
        resources = resources or snapshot.resources
        owner = snapshot.network.uid if snapshot.network else ""
        nodes = self._nodes.get()
        foreign_pods = self._foreign_pods.loads(self.namespace, resources.oens_by_node().keys())
        policies = _read_policies(self._api, self.namespace, resources)
        return Observation(snapshot, self._read_workloads(owner), nodes, foreign_pods, policies)

    def _read_workloads(self, owner: str) -> Workloads:
        unmanaged = list(filter(None, map(read_pod, self._api.list(PODS.path(self.namespace), _UNMANAGED))))
        for watch_cache in (self._deployments, self._services, self._pods):
            watch_cache.refresh()
        pods = [*self._pods.items(), *unmanaged]
        owned = Workloads.of(owner, self._deployments.items(), self._services.items(), pods, self._read_replica_sets())
        return self._parentage.disown_leftovers(owned)

    def _read_replica_sets(self) -> Iterable[ReplicaSet]:
        """Returns the ReplicaSets, as listed at an audit or for an unexplained pod. Earlier roles lack the right."""
        try:
            if self._may_list_replica_sets:
                self._replica_sets.refresh()
        except ApiError as error:
            if error.status != 403:
                raise
            self._may_list_replica_sets = False
        return self._replica_sets.items() if self._may_list_replica_sets else ()


def _cache_of(kind: Kind, api: Api, namespace: str) -> WatchCache[Stored]:
    return WatchCache(api, Resource.of(kind).path(namespace), partial(_stored, kind), are_large=kind is BATCH)


def _stored(kind: Kind, body: Json, earlier: Stored | None) -> Stored | None:
    if "deletionTimestamp" in body["metadata"]:
        return None
    return Stored.of(kind, body, earlier if earlier and earlier.uid == body["metadata"]["uid"] else None)


def _read_policies(api: Api, namespace: str, resources: Resources) -> Policies:
    """Lists the quotas, the LimitRanges and any RuntimeClasses in use. What may not be listed counts as absent."""
    paths = [QUOTAS.path(namespace), LIMIT_RANGES.path(namespace)]
    if any("runtimeClassName" in template["spec"] for template in resources.templates().values()):
        paths.append(RUNTIME_CLASSES.path())
    quotas, ranges, *classes = in_parallel(api.list_if_allowed, paths)
    return Policies(
        None if quotas is None else tuple(map(Quota.of, quotas)),
        tuple(item for limit_range in ranges or () for item in limit_range["spec"].get("limits") or ()),
        {body["metadata"]["name"]: body for listed in classes for body in listed or ()},
    )
