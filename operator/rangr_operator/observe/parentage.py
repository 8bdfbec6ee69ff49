"""Tells a Deployment's pods from those that an earlier one of the same name has left behind."""

from dataclasses import replace

from rangr_operator.kube.api import METADATA_LIST, REPLICA_SETS, Api
from rangr_operator.state.workloads import Workloads


class Parentage:
    """Names cannot tell, nor age alone: a Deployment that is restored or made anew may adopt older pods."""

    def __init__(self, api: Api, namespace: str) -> None:
        self._api = api
        self._path = REPLICA_SETS.path(namespace)
        self._belongs: dict[tuple[str, str], bool] = {}
        """By the uids of a ReplicaSet and of the Deployment that it is named after."""

    def doubt(self) -> None:
        self._belongs = {}

    def checked(self, workloads: Workloads) -> Workloads:
        """With no Deployment for the pods that were left behind."""
        named = {each["metadata"]["name"]: each["metadata"] for each in workloads.deployments.values()}
        older = {
            pod.uid: (pod.owner_uid, named[pod.deployment]["uid"])
            for pod in workloads.pods
            if pod.deployment in named and pod.ends_at is None
            if pod.created < named[pod.deployment]["creationTimestamp"]
        }
        claims, belongs = set(older.values()), self._belongs
        if not claims <= belongs.keys():
            self._belongs = belongs = self._look_up(claims)
        if not (left := {uid for uid, claim in older.items() if not belongs[claim]}):
            return workloads
        pods = (replace(pod, deployment="") if pod.uid in left else pod for pod in workloads.pods)
        return replace(workloads, pods=tuple(pods))

    def _look_up(self, claims: set[tuple[str, str]]) -> dict[tuple[str, str], bool]:
        """A ReplicaSet without an owner is about to be adopted. Earlier roles lack the right to list them."""
        if (replica_sets := self._api.list_if_allowed(self._path, METADATA_LIST)) is None:
            return dict.fromkeys(claims, True)
        listed = (each["metadata"] for each in replica_sets)
        owners = {each["uid"]: {owner["uid"] for owner in each.get("ownerReferences", ())} for each in listed}
        return {(uid, deployment): uid in owners and owners[uid] <= {deployment} for uid, deployment in claims}
