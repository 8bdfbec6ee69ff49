"""Containers that really run. Under emulation a pod takes up to a minute to start, so the waits are long."""

import pytest

from hack.cluster.processes import wait_until
from hack.fakes.kubelets import next_status
from rangr.model.resources.kinds import APP, NETWORK, OEN
from rangr_operator.kube.api import PODS
from rangr_operator.state.pods import Pod
from tests.cluster.capacity.test_real_nodes import headsets_alone
from tests.cluster.watchers import daemon_set, events, messages, reaches
from tests.networks import PAUSE, QUICKSTART, ROOT, find, read_objects, requesting, template

PATIENCE = 400
GUARANTEED = {"limits": {"cpu": "100m", "memory": "64Mi"}}


def quick_start(ar=None, **replanning):
    objects = read_objects(QUICKSTART)
    find(objects, APP, "ar")["spec"]["template"] = ar or template()
    find(objects, NETWORK, "default")["spec"]["replanning"] = replanning
    return objects


def ar_on_north(network):
    (pod,) = (pod for name, pod in network.pods().items() if name.startswith("ar-on-north"))
    return pod


def container(network):
    (status,) = ar_on_north(network)["status"]["containerStatuses"]
    return status["containerID"], status["restartCount"], status["resources"]["requests"]["cpu"]


def test_a_pod_is_resized_in_place_with_no_restart(network):
    network.put(quick_start())
    reaches(network, 344, PATIENCE)
    identity, _, cpu = container(network)
    network.put(read_objects(ROOT / "examples" / "upgrade.yaml"))
    reaches(network, 414, PATIENCE)
    assert (cpu, container(network)) == ("1100m", (identity, 0, "1500m"))


def test_an_evicted_pod_is_not_counted_until_its_replacement_has_its_cpu(network):
    network.put(quick_start())
    reaches(network, 344, PATIENCE)
    old = ar_on_north(network)["metadata"]["name"]
    eviction = {"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": old}}
    network.api.request("POST", PODS.path(network.namespace, old, "eviction"), eviction)
    wait_until(lambda: network.status()["rejections"].get("WaitingForWorkload") == 5, "the headsets to wait", 20)
    reaches(network, 344, PATIENCE)
    assert (ar_on_north(network)["metadata"]["name"] != old, container(network)[2]) == (True, "1100m")


def test_under_the_static_cpu_policy_a_guaranteed_pod_is_replaced_new_before_old(network):
    objects = quick_start(requesting(**GUARANTEED))
    network.put(objects)
    reaches(network, 344, PATIENCE)
    assert 'CPU Manager policy "static"' in network.condition(of="InPlaceResize")["message"]
    network.put([headsets_alone(objects, 3)])
    reaches(network, 90, PATIENCE)
    assert (container(network)[2], events(network, "BreakBeforeMake")) == ("700m", [])


def test_a_daemon_set_takes_its_room(network):
    network.kubectl.apply([daemon_set(["north"], "1700m")])
    network.kubectl("wait", "daemonset/agent", "--for=jsonpath={.status.numberReady}=1", f"--timeout={PATIENCE}s")
    network.put(quick_start())
    reaches(network, 304, PATIENCE)
    assert messages(network) == {"north: 50m CPU short (Node north has room for 1300m)"}
    assert not events(network, "ResizeDeferred")


@pytest.mark.parametrize(
    ("broken", "reasons"),
    [
        ({"image": PAUSE, "command": ["/bin/sh", "-c", "exit 3"]}, {"CrashLoopBackOff", "Error"}),
        ({"image": "missing.invalid/ar:1"}, {"ErrImagePull", "ImagePullBackOff"}),
    ],
    ids=["crashing", "missing"],
)
def test_a_container_that_does_not_run_earns_nothing_and_its_fix_is_tried_at_once(network, broken, reasons):
    network.put(quick_start(template(containers=[{"name": "ar"} | broken]), startDeadline="90s"))
    failure = wait_until(lambda: network.status(OEN, "north").get("failures"), "the failure", PATIENCE, 1)[0]
    assert (failure["app"], failure["reason"] in reasons) == ("ar", True)
    assert not any(entry.anchor for entry in network.plan().assignments if entry.demand == "headsets")
    network.put([find(quick_start(), APP, "ar")])
    reaches(network, 344, PATIENCE)


def test_the_stand_in_answers_resizes_as_the_kubelet_does(network):
    def get(name):
        return network.api.request("GET", PODS.path(network.namespace, name))

    def said(pod):
        seen = Pod.of(pod)
        return seen.resizing, seen.refused_resize, seen.granted_cpu(pod["spec"]["containers"][0]), seen.allocated["cpu"]

    def is_answered(pod):
        return pod["status"].get("observedGeneration") == pod["metadata"]["generation"] and "InProgress" not in str(
            pod["status"]
        )

    sizes = {"burstable": {"requests": {"cpu": "100m"}}, "large": {"requests": {"cpu": "1500m"}}, "pinned": GUARANTEED}
    for name, resources in sizes.items():
        spec = requesting(**resources)["spec"] | {"nodeName": "north"}
        network.api.request("POST", PODS.path(network.namespace), {"metadata": {"name": name}, "spec": spec})
    network.kubectl("wait", "pod", "--all", "--for=condition=Ready", f"--timeout={PATIENCE}s")
    for name, cpu in (("burstable", "1100m"), ("burstable", "1500m"), ("burstable", "300m"), ("pinned", "300m")):
        resources = {part: {"cpu": cpu} for part in ("requests", *sizes[name])}
        patch = {"spec": {"containers": [{"name": "main", "resources": resources}]}}
        path = PODS.path(network.namespace, name, "resize")
        imagined = network.api.request("PATCH", path, patch, "application/strategic-merge-patch+json")
        for _ in range(2):
            imagined["status"] |= next_status(
                imagined, [get(other) for other in sizes if other != name], 3000, is_static=True
            )
        wait_until(lambda name=name: is_answered(get(name)), "the kubelet's answer", 120)
        assert said(get(name)) == said(imagined)
