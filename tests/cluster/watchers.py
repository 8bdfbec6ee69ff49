"""Watching a network from outside while something happens to it."""

from hack.processes import wait_until


def passes(operator, network, number=2):
    """Waits until the operator has gone over the network so many more times."""

    def count():
        return operator.metric("rangr_reconcile_duration_seconds_count", network=network.namespace) or 0

    goal = count() + number
    wait_until(lambda: count() >= goal, "more passes", 30)


def events(network, reason):
    return [
        each for each in network.api.list(f"/api/v1/namespaces/{network.namespace}/events") if each["reason"] == reason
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
