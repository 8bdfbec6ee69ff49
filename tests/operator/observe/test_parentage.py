"""Which pods count as a Deployment's own."""

from types import SimpleNamespace

from rangr.model.workloads.identity import MANAGED_BY, Workload
from rangr_operator.observe.parentage import Parentage
from rangr_operator.state.pods import Pod
from rangr_operator.state.workloads import Workloads

WEB = Workload("e0", "web")
DEPLOYMENT = {"metadata": {"name": WEB.name, "uid": "present", "creationTimestamp": "2026-01-01T00:00:10Z"}}


def younger_pod(replica_set):
    owner = {"kind": "ReplicaSet", "name": f"{WEB.name}-{replica_set}", "uid": replica_set, "controller": True}
    metadata = {
        "name": f"pod-of-{replica_set}",
        "uid": f"pod-of-{replica_set}",
        "creationTimestamp": "2026-01-01T00:00:12Z",
        "labels": MANAGED_BY | {"pod-template-hash": replica_set},
        "ownerReferences": [owner],
    }
    return Pod.of({"metadata": metadata, "spec": {"containers": []}})


def own_pods_and_listings(**deployment_of):
    """Observes twice a Deployment with one pod of each of these ReplicaSets."""
    listings = []

    def list_if_allowed(path, _):
        listings.append(path)
        return [{"metadata": {"uid": uid, "ownerReferences": [{"uid": owner}]}} for uid, owner in deployment_of.items()]

    parentage = Parentage(SimpleNamespace(list_if_allowed=list_if_allowed), "net")
    workloads = Workloads({WEB: DEPLOYMENT}, pods=tuple(map(younger_pod, deployment_of)))
    parentage.disown_leftovers(workloads)
    return [pod.name for pod in parentage.disown_leftovers(workloads).pods_of(WEB)], len(listings)


def test_a_pod_that_was_made_late_for_a_deleted_deployment_is_not_its_successors():
    """After a restart of the API server, the Deployment controller can still act on the deleted one."""
    assert own_pods_and_listings(late="deleted", new="present") == (["pod-of-new"], 1)


def test_both_pods_of_a_rollout_are_the_deployments():
    assert own_pods_and_listings(old="present", new="present") == (["pod-of-old", "pod-of-new"], 1)


def test_nothing_is_listed_for_the_pods_of_one_replica_set_that_are_younger_than_their_deployment():
    assert own_pods_and_listings(new="present") == (["pod-of-new"], 0)
