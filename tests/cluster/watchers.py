"""Watching a network from outside while something happens to it."""

import os
import subprocess
from contextlib import contextmanager

from hack.cluster.processes import wait_until
from hack.tools import toolbox
from rangr.model.resources.kinds import NETWORK, NETWORK_NAME
from tests.networks import PAUSE, batch, demand


def reconciles(operator, network, number=2, since=None):
    """Waits until the operator has gone over the network so many more times than `since`, by default now."""

    def count():
        return operator.metric("rangr_reconcile_duration_seconds_count", network=network.namespace) or 0

    goal = (count() if since is None else since) + number
    wait_until(lambda: count() >= goal, "more passes", 30)


@contextmanager
def short_deadline(network, deadline="1s"):
    """Only for pods that are meant to miss it: on a busy machine a good pod would too."""
    network.patch(NETWORK, NETWORK_NAME, {"replanning": {"startDeadline": deadline}})
    network.settle()
    yield
    network.patch(NETWORK, NETWORK_NAME, {"replanning": {"startDeadline": "2m"}})


def events(network, reason):
    return [
        event
        for event in network.api.list(f"/api/v1/namespaces/{network.namespace}/events")
        if event["reason"] == reason
    ]


def anchors(network):
    return {entry.anchor for entry in network.plan().assignments}


def workloads_agree(network):
    try:
        wait_until(lambda: network.workload_mismatch() is None, "the workloads", 10)
    except TimeoutError:
        raise AssertionError(network.workload_mismatch()) from None


def pod_uids(network):
    return {pod["metadata"]["uid"] for pod in network.pods().values()}


def writes(network):
    """The operator's requests that could change something in the namespace."""
    return [f"{entry['verb']} {entry['requestURI']}" for entry in network.cluster.audited_writes(network.namespace)]


def reaches(network, profit, seconds=30):
    """Waits until the network is Ready at this profit."""
    try:
        wait_until(lambda: network.status().get("profit") == profit and not network.unsettled(), "the profit", seconds)
    except TimeoutError:
        raise AssertionError((profit, network.status())) from None


def follows(network, count):
    """Whether the network, once its one demand has this count, serves all copies."""
    network.put([batch(demand("d", count=count))])
    network.settle()
    return network.status()["demands"]["local"] == count


def messages(network):
    return {entry.message for entry in network.plan().assignments} - {None}


def daemon_set(node_names, cpu, name="agent"):
    nodes = [{"matchFields": [{"key": "metadata.name", "operator": "In", "values": [node]}]} for node in node_names]
    spec = {
        "affinity": {"nodeAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": nodes}}},
        "containers": [{"name": name, "image": PAUSE, "resources": {"requests": {"cpu": cpu}}}],
    }
    pod = {"metadata": {"labels": {"app": name}}, "spec": spec}
    return {
        "apiVersion": "apps/v1",
        "kind": "DaemonSet",
        "metadata": {"name": name},
        "spec": {"selector": {"matchLabels": {"app": name}}, "template": pod},
    }


def helm(cluster, *arguments):
    homes = {f"HELM_{name}_HOME": str(cluster.folder / "helm") for name in ("CACHE", "CONFIG", "DATA")}
    command = [toolbox.client("helm"), f"--kubeconfig={cluster.kubeconfig}", "--namespace=rangr-system", *arguments]
    done = subprocess.run(command, env=os.environ | homes, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout
