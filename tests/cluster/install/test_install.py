"""Installing, upgrading and removing, and the rights that come with it. kwok only pretends to run the pods."""

import json
import subprocess

import pytest
import yaml

from hack.cluster.controlplane import ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalOperator
from hack.tools import toolbox
from rangr_operator.main import parser
from tests.cluster.watchers import helm, pod_uids
from tests.networks import ROOT, demand, oen, read_objects, star

DEPLOY = ROOT / "deploy"
CHART = DEPLOY / "helm" / "rangr"
OPERATOR = "system:serviceaccount:rangr-system:rangr"


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    with ControlPlane(tmp_path_factory.mktemp("bare")) as cluster:
        cluster.add_nodes({"system": 8})
        yield cluster


def by_name(text):
    return {(body["kind"], body["metadata"]["name"]): body for body in yaml.load_all(text, yaml.CSafeLoader) if body}


@pytest.mark.parametrize(("variant", "values"), [("base", []), ("single-namespace", ["--set=namespaces={edge}"])])
def test_the_chart_is_in_step_with_kustomize(bare, variant, values):
    from_chart = by_name(helm(bare, "template", "rangr", CHART, *values))
    expected = by_name(bare.kubectl("kustomize", DEPLOY / variant))
    for (kind, _), body in from_chart.items():
        if kind == "CustomResourceDefinition":
            assert body["metadata"].pop("annotations") == {"helm.sh/resource-policy": "keep"}
    del expected["Namespace", "rangr-system"]
    assert from_chart == expected


def can(cluster, user, verb, resource, *flags):
    resource, _, subresource = resource.partition("/")
    return (
        cluster.kubectl.attempt(
            "auth", "can-i", verb, resource, f"--subresource={subresource}", f"--as={user}", *flags
        ).returncode
        == 0
    )


def rolled_out(cluster):
    cluster.kubectl("rollout", "status", "deployment/rangr", "-n", "rangr-system", "--timeout=60s")
    return yaml.safe_load(cluster.kubectl("get", "deployment/rangr", "-n", "rangr-system", "-o", "yaml"))


def running_network(cluster, namespace, *flags):
    network = LiveNetwork(cluster, namespace) if isinstance(namespace, str) else namespace
    cluster.kubectl("wait", "--for=condition=Established", "crd", "--all")
    operator = LocalOperator(cluster, network.namespace, flags)
    operator.launch()
    network.put(network.on_own_nodes(star(oen("e0"), demands=[demand("d")])))
    network.settle()
    operator.shut_down()
    return network


def assert_removed_without_loss(cluster, network, remove):
    before = network.everything(), pod_uids(network)
    remove()
    assert "rangr" not in cluster.kubectl("get", "deployments,serviceaccounts", "-n", "rangr-system", "-o", "name")
    assert "rangr" not in cluster.kubectl("get", "clusterroles,clusterrolebindings", "-o", "name")
    assert (network.everything(), pod_uids(network)) == before
    cluster.kubectl("delete", "crd", "--all")


def test_helm_installs_for_one_namespace_upgrades_and_removes(bare):
    network = LiveNetwork(bare, "edge")
    helm(bare, "install", "rangr", CHART, "--create-namespace", "--set=namespaces={edge}")
    rolled_out(bare)
    running_network(bare, network, "--namespace=edge")
    assert not can(bare, OPERATOR, "create", "deployments", "-n", "default")
    assert not can(bare, OPERATOR, "list", "edgenetworks", "-A")
    helm(bare, "upgrade", "rangr", CHART, "--reuse-values", "--set=image.tag=next")
    assert rolled_out(bare)["spec"]["template"]["spec"]["containers"][0]["image"] == "rangr:next"
    assert_removed_without_loss(bare, network, lambda: helm(bare, "uninstall", "rangr"))


def test_install_yaml_installs_upgrades_and_removes(bare):
    text = (DEPLOY / "install.yaml").read_text()
    assert "restricted" not in bare.kubectl.attempt("apply", "-f", "-", stdin=text).stderr
    assert rolled_out(bare)["status"]["availableReplicas"] == 2  # in a namespace that enforces `restricted`
    network = running_network(bare, "plain")
    bare.kubectl("apply", "-f", "-", stdin=text.replace("image: rangr:", "image: rangr:next-"))
    assert "next-" in rolled_out(bare)["spec"]["template"]["spec"]["containers"][0]["image"]
    assert_removed_without_loss(
        bare,
        network,
        lambda: bare.kubectl("delete", "-f", DEPLOY / "install.yaml", "-l", "app.kubernetes.io/name=rangr"),
    )


@pytest.mark.parametrize("folder", [DEPLOY, DEPLOY / "demo"])
def test_kustomize_installs_with_monitoring(bare, folder):
    bare.kubectl("apply", "-k", folder)
    bare.kubectl("wait", "--for=condition=Available", "deployments", "--all", "-n", "rangr-system", "--timeout=60s")
    assert "deployment.apps/prometheus" in bare.kubectl("get", "deployments", "-n", "rangr-system", "-o", "name")


@pytest.mark.parametrize(
    ("verb", "resource"),
    [
        ("get", "secrets"),
        ("create", "pods"),
        ("delete", "pods"),
        ("patch", "pods"),
        ("create", "pods/exec"),
        ("patch", "nodes"),
        ("patch", "edgeapps"),
        ("delete", "demandbatches"),
        ("update", "leases"),
        ("create", "rolebindings"),
    ],
)
def test_the_operator_may_do_no_more_than_it_needs(cluster, verb, resource):
    assert not can(cluster, OPERATOR, verb, resource, "-n", "default")


def test_viewers_read_and_editors_write_but_neither_writes_a_status(cluster):
    for role in ("rangr-viewer", "rangr-editor", "view"):
        cluster.kubectl("create", "rolebinding", role, f"--clusterrole={role}", f"--user={role}", "-n", "default")
    wait_until(lambda: can(cluster, "view", "list", "links"), "the roles to be aggregated")
    assert [can(cluster, role, "list", "edgeapps") for role in ("rangr-viewer", "rangr-editor")] == [True, True]
    assert [can(cluster, role, "create", "edgeapps") for role in ("rangr-viewer", "rangr-editor")] == [False, True]
    assert not can(cluster, "rangr-editor", "patch", "edgeapps/status")


def test_the_service_monitor_selects_the_metrics_port():
    monitor = read_objects(DEPLOY / "monitoring" / "servicemonitor.yaml")[0]["spec"]
    service = by_name((DEPLOY / "install.yaml").read_text())["Service", "rangr"]
    assert monitor["selector"]["matchLabels"].items() <= service["metadata"]["labels"].items()
    assert [port["port"] for port in monitor["endpoints"]] == [port["name"] for port in service["spec"]["ports"]]


def test_the_chart_gives_endpoints_their_flags_and_files(bare):
    secret = {"secret": "access", "key": "k"}
    endpoints = {
        "core": {"url": "https://nrf:7777", "ca": secret, "token": secret},
        "metrics": {"url": "http://p:9090"},
    }
    text = helm(bare, "template", "rangr", CHART, f"--set-json=endpoints={json.dumps(endpoints)}")
    deployment = by_name(text)["Deployment", "rangr"]
    pod = deployment["spec"]["template"]["spec"]
    given = parser().parse_args(pod["containers"][0]["args"])
    folder, sources = pod["containers"][0]["volumeMounts"][0]["mountPath"], pod["volumes"][0]["projected"]["sources"]
    assert dict(given.endpoint) == {name: endpoint["url"] for name, endpoint in endpoints.items()}
    assert given.endpoint_ca + given.endpoint_token == [
        ("core", f"{folder}/{source['secret']['items'][0]['path']}") for source in sources
    ]
    deployment["metadata"]["namespace"] = "default"
    assert "created" in bare.kubectl.apply([deployment], "--dry-run=server")


def test_on_kind_the_demos_prometheus_plays_the_day_to_the_operator(bare):
    objects = by_name(bare.kubectl("kustomize", DEPLOY / "demo"))
    pods = {name: objects["Deployment", name]["spec"]["template"]["spec"] for name in ("rangr", "prometheus")}
    assert parser().parse_args(pods["rangr"]["containers"][0]["args"]).endpoint == [
        ("metrics", "http://prometheus:9090")
    ]
    assert "day.rules.yaml" in objects["ConfigMap", pods["prometheus"]["volumes"][0]["configMap"]["name"]]["data"]


def test_each_release_is_monitored_by_itself_under_the_labels_that_prometheus_selects(bare, tmp_path):
    flags = ["--set=serviceMonitor=true,prometheusRule=true,monitoringLabels.release=stack"]
    first, second = (
        by_name(helm(bare, "template", name, CHART, *flags, f"--set=shared={name == 'rangr'}"))
        for name in ("rangr", "north")
    )
    selector = second["ServiceMonitor", "north"]["spec"]["selector"]["matchLabels"].items()
    services = first["Service", "rangr"], second["Service", "north"]
    assert [selector <= service["metadata"]["labels"].items() for service in services] == [False, True]
    assert {
        second[kind, "north"]["metadata"]["labels"]["release"] for kind in ("ServiceMonitor", "PrometheusRule")
    } == {"stack"}
    rules = first["PrometheusRule", "rangr"]["spec"]
    assert rules["groups"][1:] == read_objects(DEPLOY / "prometheus" / "alerts.yaml")[0]["groups"]
    (own,) = second["PrometheusRule", "north"]["spec"]["groups"]
    assert 'job="north"' in own["rules"][0]["expr"]
    (tmp_path / "rules.json").write_text(json.dumps(rules))
    subprocess.run([toolbox.prometheus("promtool"), "check", "rules", tmp_path / "rules.json"], check=True)


def test_the_chart_takes_the_usual_values_and_refuses_a_typo(bare):
    of_pod = {
        "tolerations": [{"key": "infra", "operator": "Exists"}],
        "affinity": {"podAntiAffinity": {}},
        "priorityClassName": "system-cluster-critical",
        "imagePullSecrets": [{"name": "registry"}],
    }
    values = of_pod | {"labels": {"team": "edge", "app.kubernetes.io/name": "x"}, "podAnnotations": {"a": "b"}}
    flags = [f"--set-json={name}={json.dumps(value)}" for name, value in values.items()]
    deployment = by_name(helm(bare, "template", "rangr", CHART, *flags))["Deployment", "rangr"]
    pod = deployment["spec"]["template"]
    assert (pod["spec"] | of_pod, pod["metadata"]["annotations"]) == (pod["spec"], {"a": "b"})
    assert pod["metadata"]["labels"] == deployment["spec"]["selector"]["matchLabels"] | {"team": "edge"}
    assert deployment["metadata"]["labels"] == {"team": "edge", "app.kubernetes.io/name": "rangr"}
    with pytest.raises(AssertionError, match="serviceMonitr"):
        helm(bare, "template", "rangr", CHART, "--set=serviceMonitr=true")
