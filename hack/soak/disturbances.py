"""The soak's changes to the cluster around a network. Each lasts until the next of its kind."""

from random import Random

from hack.cluster.live import LiveNetwork
from rangr.base.json_models import Json
from rangr.model.resources.kinds import OEN
from rangr_operator.kube.api import NODES, PODS, QUOTAS


class Disturbances:
    def __init__(self, network: LiveNetwork, objects: list[Json], random: Random) -> None:
        self._network = network
        self._api = network.api
        self._random = random
        oens = [body["spec"] for body in objects if body["kind"] == OEN.name]
        self._cores = {spec["nodeName"]: int(spec["cpu"]) for spec in oens}
        self._tainted = min(self._cores)

    def foreign_pod(self, *_: object) -> None:
        """Replaces a pod of another namespace, which takes its room whether or not that is free."""
        self._api.request("DELETE", f"{PODS.path('default')}?gracePeriodSeconds=0")
        node = self._random.choice(sorted(self._cores))
        requests = {"cpu": self._cores[node] // self._random.choice((2, 4, 16))}
        container = {"name": "main", "image": "stranger", "resources": {"requests": requests}}
        spec = {"nodeName": node, "containers": [container]}
        self._api.request("POST", PODS.path("default"), {"metadata": {"generateName": "neighbour-"}, "spec": spec})

    def taint(self, *_: object) -> None:
        self._set_taints([])
        self._tainted = self._random.choice(sorted(self._cores))
        if effect := self._random.choice(("NoSchedule", "NoExecute", None)):
            self._set_taints([{"key": "repair", "effect": effect}])

    def _set_taints(self, taints: list[Json]) -> None:
        patch = {"spec": {"taints": taints}}
        self._api.request("PATCH", NODES.path(None, self._tainted), patch, "application/merge-patch+json")

    def quota(self, *_: object) -> None:
        hard = {"requests.cpu": int(sum(self._cores.values()) * self._random.choice((0.3, 0.6, 2, 2)))}
        body = {"apiVersion": "v1", "kind": "ResourceQuota", "metadata": {"name": "share"}, "spec": {"hard": hard}}
        self._api.apply(QUOTAS.path(self._network.namespace, "share"), body)
