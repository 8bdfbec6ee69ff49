"""Watching a network from outside while something happens to it."""

import json
import threading

from hack.live import workload_key
from hack.processes import wait_until
from rangr.resources.kinds import BATCH
from rangr_operator.kube.api import DEPLOYMENTS, Resource
from rangr_operator.kube.credentials import Credentials


def passes(operator, network, number=2):
    """Waits until the operator has gone over the network so many more times."""

    def count():
        return operator.metric("rangr_reconcile_duration_seconds_count", network=network.namespace) or 0

    goal = count() + number
    wait_until(lambda: count() >= goal, "more passes", 30)


def events(network, reason):
    return [each for each in network.api.list(f"/api/v1/namespaces/{network.namespace}/events") if each["reason"] == reason]


def anchors(network):
    return {entry.anchor for entry in network.plan().assignments}


def workloads_agree(network):
    try:
        wait_until(lambda: network.workload_mismatch() is None, "the workloads", 10)
    except TimeoutError:
        raise AssertionError(network.workload_mismatch()) from None


def pod_uids(network):
    return {pod["metadata"]["uid"] for pod in network.pods().values()}


class History:
    """Every version of the batches and Deployments, in etcd's one order."""

    def __init__(self, network):
        self._credentials = Credentials(str(network.cluster.kubeconfig))
        self._events = []
        for resource in (Resource.of(BATCH), DEPLOYMENTS):
            path = resource.path(network.namespace)
            listing = network.api.request("GET", path)
            self._events += [(0, "LISTED", resource, each) for each in listing["items"]]
            url = f"{self._credentials.server}{path}?watch=true&timeoutSeconds=300&resourceVersion={listing['metadata']['resourceVersion']}"
            response = self._credentials.connections.request("GET", url, headers=self._credentials.headers(), preload_content=False)
            threading.Thread(target=self._follow, args=(resource, response), daemon=True).start()

    def _follow(self, resource, response):
        pending = b""
        try:
            for chunk in response.stream():
                *lines, pending = (pending + chunk).split(b"\n")
                for event in map(json.loads, lines):
                    self._events.append((int(event["object"]["metadata"]["resourceVersion"]), event["type"], resource, event["object"]))
        except Exception:  # the control plane stops under it
            return

    def breaches(self):
        """Demands sent to a workload that was not available, and workloads deleted under their demands."""
        available, assigned, breaches, self.new_assignments = {}, {}, [], 0
        for _, change, resource, body in sorted(self._events, key=lambda event: event[0]):
            if resource is DEPLOYMENTS:
                available[workload_key(body)] = change != "DELETED" and body.get("status", {}).get("availableReplicas", 0) > 0
                if change == "DELETED" and any(workload_key(body) == key for uses in assigned.values() for _, key in uses):
                    breaches.append(f"{workload_key(body)} was deleted while in use")
                continue
            name, uses = body["metadata"]["name"], set() if change == "DELETED" else _uses(body)
            for demand, key in uses - assigned.get(name, set()) if change != "LISTED" else ():
                self.new_assignments += 1
                if not available.get(key):
                    breaches.append(f"{demand} was sent to {key}, which was not available")
            assigned[name] = uses
        return breaches

    def outcomes(self, demand):
        """What the demand went through, without repeats."""
        seen = []
        for *_, resource, body in sorted(self._events, key=lambda event: event[0]):
            entries = body.get("status", {}).get("assignments", ()) if resource is not DEPLOYMENTS else ()
            now = sorted({entry.get("anchor") or entry["reason"] for entry in entries if entry["demand"] == demand})
            if now and seen[-1:] != [now]:
                seen.append(now)
        return seen


def _uses(batch):
    apps = {demand["name"]: demand["app"] for demand in batch["spec"]["demands"]}
    uses = set()
    for entry in batch.get("status", {}).get("assignments", ()):
        if "anchor" in entry and entry["demand"] in apps:
            uses.add((entry["demand"], (entry["anchor"], None)))
            if entry["outcome"] == "Local":
                uses.add((entry["demand"], (entry["anchor"], apps[entry["demand"]])))
    return uses
