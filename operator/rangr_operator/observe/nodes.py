"""The cluster's Nodes, kept once for all networks."""

import threading

from rangr_operator.kube.api import NODES, Api
from rangr_operator.observe.watch_cache import WatchCache
from rangr_operator.state.cluster import Node


class NodeDirectory:
    def __init__(self, api: Api) -> None:
        self.watch_cache = WatchCache[Node](api, NODES.path(), lambda body, _: Node.of(body))
        self._lock = threading.Lock()
        self._nodes: dict[str, Node] = {}

    def get(self) -> dict[str, Node]:
        with self._lock:
            if self.watch_cache.refresh():
                self._nodes = {node.name: node for node in self.watch_cache.items()}
            return self._nodes
