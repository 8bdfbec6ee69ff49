"""Tracks what the pods of other namespaces take of the OENs' Nodes.

A cluster may have 150,000 pods. So none is kept whole, and none at all of a Node that no OEN names:
a Node's pods are listed when it is first asked about, and one watch of the cluster keeps them current.
"""

import sys
import threading
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.pods.requests import HostPort
from rangr_operator.kube.api import PODS, Api, ApiError
from rangr_operator.kube.watch import Watch
from rangr_operator.state.pods import Load, Pod

_UNFINISHED = "status.phase!=Succeeded,status.phase!=Failed"
_LISTED_ONE_BY_ONE = 50


class _ForeignPod(NamedTuple):
    namespace: str
    is_labelled: bool
    requests: tuple[tuple[str, int], ...]
    ports: frozenset[HostPort]


@lru_cache(maxsize=4096)
def _interned(foreign_pod: _ForeignPod) -> _ForeignPod:
    """Returns an equal value that is already in use, if there is one. Most pods are like many others."""
    return foreign_pod


def _foreign_pod(body: Json) -> _ForeignPod:
    pod, namespace = Pod.of(body), sys.intern(body["metadata"]["namespace"])
    requests, ports = pod.load
    return _interned(_ForeignPod(namespace, pod.is_labelled, tuple(sorted(requests.items())), ports))


class ForeignPods:
    def __init__(self, api: Api, on_change: Callable[[str], None] | None = None) -> None:
        """Calls `on_change` with each namespace whose Nodes gain or lose a load. Without it nothing is watched."""
        self._api = api
        self._on_change = on_change
        # Held while a Node is listed, so that the watch's events are applied after that list and none is missed.
        self._lock = threading.Lock()
        self._pods: dict[str, dict[str, _ForeignPod]] = {}  # by Node and uid
        self._wanted: dict[str, frozenset[str]] = {}  # Nodes by namespace
        self._stop_watching: threading.Event | None = None
        self._forbidden = False

    def loads(self, namespace: str, nodes: Collection[str]) -> dict[str, Load] | None:
        """Returns other namespaces' load on each Node, or None without the right to list the cluster's pods."""
        with self._lock:
            self._want(namespace, frozenset(nodes))
            if self._forbidden:
                return None
            try:
                self._pods |= self._list([node for node in nodes if node not in self._pods])
            except ApiError as error:
                if error.status != 403:
                    raise
                self._forbidden = True
                return None
            self._start_watching()
            return {node: _load_of(self._pods[node].values(), except_in=namespace) for node in nodes}

    def forget(self, namespace: str) -> None:
        with self._lock:
            self._want(namespace, frozenset())

    def retry_forbidden(self) -> None:
        """Lets the next call try to list pods again, since the right may have been granted meanwhile."""
        self._forbidden = False

    def _want(self, namespace: str, nodes: frozenset[str]) -> None:
        if unwanted := self._wanted.pop(namespace, frozenset()) - nodes:
            for node in unwanted.difference(*self._wanted.values()):
                self._pods.pop(node, None)
        if nodes:
            self._wanted[namespace] = nodes
        elif self._stop_watching and not self._wanted:
            self._stop_watching.set()

    def _list(self, nodes: list[str]) -> dict[str, dict[str, _ForeignPod]]:
        found: dict[str, dict[str, _ForeignPod]] = {node: {} for node in nodes}
        selectors = [f"={node}" for node in nodes] if len(nodes) <= _LISTED_ONE_BY_ONE else ["!="]
        for selector in selectors:
            for pod in self._api.list(PODS.path(), fields=f"spec.nodeName{selector},{_UNFINISHED}"):
                if pod["spec"]["nodeName"] in found:
                    found[pod["spec"]["nodeName"]][pod["metadata"]["uid"]] = _foreign_pod(pod)
        return found

    def _start_watching(self) -> None:
        if self._on_change and self._wanted and (self._stop_watching is None or self._stop_watching.is_set()):
            self._stop_watching = stop = threading.Event()
            threading.Thread(target=self._watch, args=(stop,), name="foreign pods", daemon=True).start()

    def _watch(self, stop: threading.Event) -> None:
        def on_forbidden() -> None:
            self._forbidden = True
            stop.set()

        try:
            Watch(PODS, fields=f"spec.nodeName!=,{_UNFINISHED}").run(self._api, self, stop, on_forbidden)
        finally:
            stop.set()
            self.missed(PODS.plural)

    def missed(self, plural: str) -> None:
        """Forgets all pods, so that each network's next reconcile lists those of its Nodes again."""
        with self._lock:
            self._pods, namespaces = {}, list(self._wanted)
        self._notify(namespaces)

    def changed(self, plural: str, body: Json, is_gone: bool) -> None:
        node, metadata = body["spec"].get("nodeName"), body["metadata"]
        with self._lock:
            if node not in self._pods:
                return
            before, after = self._pods[node].pop(metadata["uid"], None), _foreign_pod(body)
            if not is_gone:
                self._pods[node][metadata["uid"]] = after
            concerned = [name for name, nodes in self._wanted.items() if node in nodes]
        if before != (None if is_gone else after):  # a network hears of its own pods from its own watch
            self._notify([name for name in concerned if name != after.namespace or not after.is_labelled])

    def _notify(self, namespaces: list[str]) -> None:
        if self._on_change:
            for namespace in namespaces:
                self._on_change(namespace)


def _load_of(pods: Iterable[_ForeignPod], except_in: str) -> Load:
    foreign = [pod for pod in pods if pod.namespace != except_in]
    requests: Counter[str] = Counter()
    for pod in foreign:
        requests.update(dict(pod.requests))
    return Load(requests, frozenset().union(*(pod.ports for pod in foreign)))
