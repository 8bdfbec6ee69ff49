"""The names and pod templates of workloads."""

from itertools import product

import pytest

from rangr.formats.manifests.loader import from_objects
from rangr.model.capacity import UPF
from rangr.model.pods.sizing import sized_template
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import Size, Workload
from tests.networks import app, demand, oen, star, template


def test_names_are_valid_and_never_collide():
    names = [
        "a",
        "on",
        "a-on-b",
        "b-on-c",
        "c",
        "a.b",
        "a-b",
        "upf",
        "upf-a",
        "a-on",
        "1",
        "app-1",
        "x" * 253,
        "x" * 252,
    ]
    workloads = [Workload(oen_name, app_name) for oen_name, app_name in product(names, [UPF, *names])]
    assert (
        len({workload.name for workload in workloads})
        == len({tuple(workload.labels.items()) for workload in workloads})
        == len(workloads)
    )
    for workload in workloads:
        assert workload.name[0].isalpha() and "." not in workload.name
        assert max(map(len, (workload.name, *workload.labels.values()))) <= 63


@pytest.mark.parametrize(
    ("given", "others", "pod_cpu", "expected"),
    [
        ({}, [], 0, {"requests": {"cpu": "1m"}}),
        (
            {"requests": {"memory": "1Gi"}},
            [{"limits": {"cpu": 0.25}}],
            1000,
            {"requests": {"memory": "1Gi", "cpu": "750m"}},
        ),
        ({"limits": {"cpu": 8}}, [], 1000, {"limits": {"cpu": "8"}, "requests": {"cpu": "1"}}),
        ({"limits": {"cpu": 1}}, [], 2000, {"limits": {"cpu": "2001m"}, "requests": {"cpu": "2"}}),
        (
            {"limits": {"cpu": 8, "memory": "1Gi"}},
            [],
            1000,
            {"limits": {"cpu": "1", "memory": "1Gi"}, "requests": {"cpu": "1"}},
        ),
    ],
)
def test_the_pod_requests_the_planned_cpu_and_keeps_its_qos_class(given, others, pod_cpu, expected):
    spec = {"containers": [{"resources": resources} for resources in (given, *others)]}
    assert sized_template(spec, pod_cpu)["containers"][0]["resources"] == expected


def test_the_pin_joins_each_of_the_templates_own_affinity_terms():
    key = "requiredDuringSchedulingIgnoredDuringExecution"
    terms = [{"matchExpressions": [zone]} for zone in ({"key": "a"}, {"key": "b"})]
    pod = template(nodeName="elsewhere", affinity={"nodeAffinity": {key: {"nodeSelectorTerms": terms}}})
    builder = Builder(from_objects(star(oen("e0", nodeName="rack-7"), apps=[app("web", pod=pod)])))
    spec = builder.deployment(Workload("e0", "web"), Size(1, 500))["spec"]["template"]["spec"]
    pin = {"matchFields": [{"key": "metadata.name", "operator": "In", "values": ["rack-7"]}]}
    assert spec["affinity"]["nodeAffinity"][key]["nodeSelectorTerms"] == [term | pin for term in terms]
    assert "nodeName" not in spec


MULTUS = "k8s.v1.cni.cncf.io/networks"


@pytest.mark.parametrize(
    ("annotations", "replicas", "oens", "shared"),
    [
        ({MULTUS: '[{"name": "ran", "ips": ["192.0.2.7/24"]}]'}, 2, 1, "every replica the same address, 192.0.2.7/24"),
        ({MULTUS: '[{"name": "ran", "mac": "02:00:00:00:00:01"}]'}, 1, 2, "every OEN the same address, 02:00"),
        ({"cni.projectcalico.org/ipAddrs": '["192.0.2.7"]'}, 2, 1, "192.0.2.7:"),
        ({"ovn.kubernetes.io/ip_address": "192.0.2.7"}, 2, 1, "192.0.2.7:"),
        ({MULTUS: '[{"name": "ran", "ips": ["192.0.2.7/24"]}]'}, 1, 1, None),
        ({MULTUS: '[{"name": "ran"}, 7]'}, 2, 2, None),
        ({MULTUS: "ran@n3"}, 2, 2, None),
    ],
)
def test_an_address_that_several_pods_would_get_is_warned_of(cli, save, annotations, replicas, oens, shared):
    objects = star(*(oen(f"e{number}") for number in range(oens)), demands=[demand("d")])
    upf = objects[0]["spec"]["upf"]
    upf |= {"maxReplicas": replicas, "template": upf["template"] | {"metadata": {"annotations": annotations}}}
    done = cli("plan", "-f", save(objects))
    assert (done.status, shared in done.err if shared else done.err == "") == (0, True)
