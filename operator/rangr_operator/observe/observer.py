"""The requests that an observation is made from."""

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
from rangr_operator.state.ownership import ReplicaSet, slim
from rangr_operator.state.pods import Pod
from rangr_operator.state.snapshot import Snapshot, Stored
from rangr_operator.state.workloads import SELECTOR, Ended, Workloads, read_pod

_STRANGERS = SELECTOR.replace("=", "!=")


class Observer:
    """Of one namespace. Its own objects are mirrored; what else bears on it is little, and is listed each time."""

    def __init__(self, api: Api, namespace: str, nodes: NodeDirectory, foreign_pods: ForeignPods) -> None:
        self._api = api
        self.namespace = namespace
        self._nodes = nodes
        self._foreign_pods = foreign_pods
        self._specs = {
            kind.plural: WatchCache(
                api, Resource.of(kind).path(namespace), partial(_stored, kind), are_large=kind is BATCH
            )
            for kind in KINDS.values()
        }
        self._deployments, self._services = (
            WatchCache[Json](api, each.path(namespace), lambda body, _: slim(body), SELECTOR)
            for each in (DEPLOYMENTS, SERVICES)
        )
        self._pods = WatchCache[Pod | Ended](api, PODS.path(namespace), lambda body, _: read_pod(body), SELECTOR)
        self._replica_sets = WatchCache[ReplicaSet](
            api, REPLICA_SETS.path(namespace), lambda body, _: ReplicaSet.of(body), SELECTOR, only_metadata=True
        )
        self._may_list_replica_sets = True
        self._parentage = Parentage(api, namespace)
        self._is_behind = False
        """A read failed after some kinds had been refreshed."""
        self.watch_caches: dict[str, WatchCache[Any]] = {
            **self._specs,
            DEPLOYMENTS.plural: self._deployments,
            SERVICES.plural: self._services,
            PODS.plural: self._pods,
            REPLICA_SETS.plural: self._replica_sets,
        }
        """By plural."""

    def doubt(self) -> None:
        for watch_cache in self.watch_caches.values():
            watch_cache.doubt()

    def audit(self) -> None:
        self._may_list_replica_sets = True
        self._parentage.doubt()
        for watch_cache in self.watch_caches.values():
            watch_cache.audit()

    def snapshot(self, earlier: Snapshot | None) -> Snapshot:
        """The earlier one, if nothing has changed."""
        was_behind, self._is_behind = self._is_behind, True
        has_changed = any(in_parallel(WatchCache.refresh, self._specs.values()))
        self._is_behind = False
        if earlier and not (has_changed or was_behind):
            return earlier
        return Snapshot(self.namespace, [each for watch_cache in self._specs.values() for each in watch_cache.items()])

    def observe(self, snapshot: Snapshot, resources: Resources | None = None) -> Observation:
        """Everything but the specs, of the Nodes and classes that the snapshot's name, or else `resources`."""
        if resources is None and (snapshot.network is None or snapshot.faulty):
            self._foreign_pods.forget(self.namespace)
            return Observation(snapshot)
        resources, owner = resources or snapshot.resources, snapshot.network.uid if snapshot.network else ""
        nodes = self._nodes.get()
        foreign_pods = self._foreign_pods.loads(self.namespace, resources.oens_by_node().keys())
        policies = _read_policies(self._api, self.namespace, resources)
        return Observation(snapshot, self._read_workloads(owner), nodes, foreign_pods, policies)

    def _read_workloads(self, owner: str) -> Workloads:
        strangers = list(filter(None, map(read_pod, self._api.list(PODS.path(self.namespace), _STRANGERS))))
        for watch_cache in (self._deployments, self._services, self._pods):
            watch_cache.refresh()
        pods = [*self._pods.items(), *strangers]
        return self._parentage.checked(
            Workloads.of(owner, self._deployments.items(), self._services.items(), pods, self._read_replica_sets())
        )

    def _read_replica_sets(self) -> Iterable[ReplicaSet]:
        """They are listed only in an audit, or when a pod is unaccounted for. Earlier roles lack the right."""
        try:
            if self._may_list_replica_sets:
                self._replica_sets.refresh()
        except ApiError as error:
            if error.status != 403:
                raise
            self._may_list_replica_sets = False
        return self._replica_sets.items() if self._may_list_replica_sets else ()


def _stored(kind: Kind, body: Json, earlier: Stored | None) -> Stored | None:
    if "deletionTimestamp" in body["metadata"]:
        return None
    return Stored.of(kind, body, earlier if earlier and earlier.uid == body["metadata"]["uid"] else None)


def _read_policies(api: Api, namespace: str, resources: Resources) -> Policies:
    """What may not be listed counts as absent."""
    names_a_class = any("runtimeClassName" in each["spec"] for each in resources.templates().values())
    paths = [QUOTAS.path(namespace), LIMIT_RANGES.path(namespace), *[RUNTIME_CLASSES.path()] * names_a_class]
    quotas, ranges, *classes = in_parallel(api.list_if_allowed, paths)
    return Policies(
        None if quotas is None else tuple(map(Quota.of, quotas)),
        tuple(item for each in ranges or () for item in each["spec"].get("limits") or ()),
        {each["metadata"]["name"]: each for listed in classes for each in listed or ()},
    )
