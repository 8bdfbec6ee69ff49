"""The cluster's Nodes, kept once for all networks."""

import threading

from rangr.base.json_models import Json
from rangr_operator.kube.api import NODES, Api
from rangr_operator.observe.watch_cache import WatchCache
from rangr_operator.state.cluster import Node


class NodeDirectory:
    def __init__(self, api: Api) -> None:
        self.watch_cache = WatchCache[Node](api, NODES.path(), lambda body, _: Node.of(body))
        self._lock = threading.Lock()
        self._nodes: dict[str, Node] = {}
        self._last_events: dict[str, tuple[str, Node]] = {}

    def note(self, body: Json, is_gone: bool) -> bool:
        """Takes a watch event, and returns whether it changes anything. Most of a Node's events are only heartbeats."""
        name, state = body["metadata"]["name"], (body["metadata"]["uid"], Node.of(body))
        is_change = self._last_events.pop(name, None) != state or is_gone
        if not is_gone:
            self._last_events[name] = state
        if is_change:
            self.watch_cache.note(body, is_gone)
        return is_change

    def invalidate(self) -> None:
        self._last_events = {}
        self.watch_cache.invalidate()

    def get(self) -> dict[str, Node]:
        with self._lock:
            if self.watch_cache.refresh():
                self._nodes = {node.name: node for node in self.watch_cache.items()}
            return self._nodes
