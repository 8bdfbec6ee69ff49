"""Tells a Deployment's pods from those that an earlier one of the same name has left behind."""

from collections import defaultdict
from dataclasses import replace

from rangr_operator.kube.api import METADATA_LIST, REPLICA_SETS, Api
from rangr_operator.state.workloads import Workloads


class Parentage:
    """A cache of who owns pods. Names and age cannot tell: a restored or recreated Deployment may adopt them."""

    def __init__(self, api: Api, namespace: str) -> None:
        self._api = api
        self._path = REPLICA_SETS.path(namespace)
        self._belongs: dict[tuple[str, str], bool] = {}
        """Whether a ReplicaSet belongs to the Deployment that it is named after, by the uids of both."""

    def invalidate(self) -> None:
        self._belongs = {}

    def disown_leftovers(self, workloads: Workloads) -> Workloads:
        """Returns the workloads with the Deployment's name taken off each pod that was left behind."""
        named = {body["metadata"]["name"]: body["metadata"] for body in workloads.deployments.values()}
        living = [pod for pod in workloads.pods if pod.deployment in named and pod.ends_at is None]
        replica_sets = defaultdict(set)
        for pod in living:
            replica_sets[pod.deployment].add(pod.owner_uid)
        # A controller with a stale cache can make a deleted Deployment's pod after its successor was created.
        doubtful = {
            pod.uid: (pod.owner_uid, named[pod.deployment]["uid"])
            for pod in living
            if pod.created < named[pod.deployment]["creationTimestamp"] or len(replica_sets[pod.deployment]) > 1
        }
        claims, belongs = set(doubtful.values()), self._belongs
        if not claims <= belongs.keys():
            self._belongs = belongs = self._look_up(claims)
        if not (left := {uid for uid, claim in doubtful.items() if not belongs[claim]}):
            return workloads
        pods = (replace(pod, deployment="") if pod.uid in left else pod for pod in workloads.pods)
        return replace(workloads, pods=tuple(pods))

    def _look_up(self, claims: set[tuple[str, str]]) -> dict[tuple[str, str], bool]:
        """Lists the ReplicaSets to check the claims. One without an owner is about to be adopted, so it belongs."""
        if (replica_sets := self._api.list_if_allowed(self._path, METADATA_LIST)) is None:
            return dict.fromkeys(claims, True)  # earlier roles lack the right
        listed = (body["metadata"] for body in replica_sets)
        owners = {meta["uid"]: {owner["uid"] for owner in meta.get("ownerReferences", ())} for meta in listed}
        return {(uid, deployment): uid in owners and owners[uid] <= {deployment} for uid, deployment in claims}
