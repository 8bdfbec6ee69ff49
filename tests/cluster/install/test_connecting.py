"""RanGr finds the cluster, the user and the proxy that the real kubectl finds."""

import base64
import json
import os
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from hack.cluster.services import LocalOperator
from hack.fakes.proxy import FaultProxy
from hack.tools.toolbox import installed
from rangr.base.errors import InputError
from rangr_operator.kube.api import Api, ApiError
from rangr_operator.kube.credentials import Credentials
from tests.cluster.install.tunnel import Tunnel
from tests.cluster.watchers import reaches
from tests.networks import batch, demand, oen, star

WHO_AM_I = "/apis/authentication.k8s.io/v1/selfsubjectreviews"


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in [variable for variable in os.environ if variable.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def write(cluster, tmp_path):
    def kubeconfig(file, name="only", current=None, user=None, **fields):
        server = {"server": f"https://127.0.0.1:{cluster.port}", "certificate-authority": str(cluster.certificate)}
        config = {
            "current-context": name if current is None else current,
            "contexts": [{"name": name, "context": {"cluster": name, "user": name, "namespace": file.split("/")[-1]}}],
            "clusters": [{"name": name, "cluster": server | fields}],
            "users": [{"name": name, "user": user or {"token": cluster.token, "as": file}}],
        }
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(json.dumps(config))
        return tmp_path / file

    return kubeconfig


def by_kubectl(cluster, **flags):
    """The user, their own groups and the namespace; or None if it fails."""
    command = [installed("kubectl"), f"--cache-dir={cluster.folder}/cache", *(f"--{k}={v}" for k, v in flags.items())]
    who = subprocess.run([*command, "auth", "whoami", "-o", "json"], capture_output=True)
    if who.returncode:
        return None
    view = subprocess.run([*command, "config", "view", "--minify", "-o", "jsonpath={..namespace}"], capture_output=True)
    return json.loads(who.stdout)["status"]["userInfo"], view.stdout.decode()


def by_rangr(**flags):
    try:
        credentials = Credentials(**{name: str(flag) for name, flag in flags.items()})
        return Api(credentials, retry=False).request("POST", WHO_AM_I, {})["status"]["userInfo"], credentials.namespace
    except (InputError, ApiError):
        return None


@pytest.mark.parametrize(
    ("listed", "flags", "namespace"),
    [
        ("staging:prod", {}, "staging"),
        ("staging:prod", {"context": "prod"}, "prod"),
        ("empty:absent::prod:staging", {}, "prod"),
        ("undecided:prod", {}, "prod"),
        ("also-prod:prod", {}, "also-prod"),
        ("pointer:staging:prod", {}, "prod"),
        ("staging", {"kubeconfig": "prod"}, "prod"),
        ("staging", {"kubeconfig": "absent"}, None),
        ("staging", {"kubeconfig": "prod:staging"}, None),
        ("staging", {"context": "prod"}, None),
        ("broken:prod", {}, None),
    ],
)
def test_the_choice_among_files(cluster, write, tmp_path, monkeypatch, listed, flags, namespace):
    for file, name, current in (("staging",) * 3, ("prod",) * 3, ("undecided", "x", ""), ("also-prod", "prod", "prod")):
        write(file, name, current)
    for file, text in {"empty": "", "pointer": "current-context: prod", "broken": "contexts: {"}.items():
        (tmp_path / file).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KUBECONFIG", listed)
    found = by_rangr(**flags)
    assert (found, found and found[1]) == (by_kubectl(cluster, **flags), namespace)


@pytest.mark.parametrize("way", ["tokenFile", "both", "exec", "groups"])
def test_the_ways_to_be_someone(cluster, write, tmp_path, way):
    status = {"apiVersion": "client.authentication.k8s.io/v1", "kind": "ExecCredential", "status": {"token": "%s"}}
    plugin = {"apiVersion": status["apiVersion"], "command": "./login", "interactiveMode": "Never"}
    users = {
        "tokenFile": {"tokenFile": "token"},
        "both": {"tokenFile": "absent", "token": cluster.token},
        "exec": {"exec": plugin | {"env": [{"name": "TOKEN", "value": cluster.token}]}},
        "groups": {"token": cluster.token, "as": "ann", "as-groups": ["a", "b"], "as-user-extra": {"x/y": ["z"]}},
    }
    path = write("far/config", user=users[way], **{"certificate-authority": "ca.crt"})
    for name, text in {"token": f"{cluster.token}\n", "ca.crt": cluster.certificate.read_text()}.items():
        path.with_name(name).write_text(text)
    path.with_name("login").write_text(f"#!/bin/sh\nprintf '{json.dumps(status)}' \"$TOKEN\"\n")
    path.with_name("login").chmod(0o700)
    assert by_rangr(kubeconfig=path) == by_kubectl(cluster, kubeconfig=path) is not None


@pytest.mark.parametrize(
    ("host", "variables", "scheme", "is_proxied"),
    [
        ("127.0.0.1", {"HTTPS_PROXY": "http://{}"}, None, False),
        # Linux takes this address for the machine's own, and Go does not take it for loopback.
        ("0.0.0.0", {"HTTPS_PROXY": "http://{}"}, None, True),
        ("0.0.0.0", {"https_proxy": "{}"}, None, True),
        ("0.0.0.0", {"HTTP_PROXY": "http://{}"}, None, False),
        ("0.0.0.0", {"HTTPS_PROXY": "http://{}", "NO_PROXY": "example.test,0.0.0.0/8"}, None, False),
        ("127.0.0.1", {"NO_PROXY": "*"}, "http", True),
        ("127.0.0.1", {}, "socks5", True),
    ],
)
def test_proxies_for_requests_and_watches(
    cluster, new_network, write, monkeypatch, host, variables, scheme, is_proxied
):
    network = new_network(star(oen("e0"), demands=[demand("d")]), settle=False)
    with Tunnel(cluster.port) as tunnel, monkeypatch.context() as patch:
        fields = {"server": f"https://{host}:{cluster.port}", "tls-server-name": "kubernetes.default.svc"}
        fields |= {"proxy-url": f"{scheme}://{tunnel.address}"} if scheme else {}
        operator = LocalOperator(cluster, network.namespace, ["-n", network.namespace, "--no-leader-elect"])
        operator.kubeconfig = write("config", user={"token": operator.token}, **fields)
        for name, value in variables.items():
            patch.setenv(name, value.format(tunnel.address))
        assert (bool(by_kubectl(cluster, kubeconfig=operator.kubeconfig)), tunnel.uses > 0) == (True, is_proxied)
        tunnel.uses = 0
        operator.launch()
        try:
            reaches(network, 90)
            network.put([batch(demand("d", count=2))])
            reaches(network, 190)
        finally:
            operator.stop()
        assert tunnel.uses > 12 if is_proxied else tunnel.uses == 0  # each watch has a connection


def test_an_embedded_key_leaves_no_file_even_if_the_operator_is_killed(cluster, write, tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=ann")
    served = x509.load_pem_x509_certificate(cluster.certificate.read_bytes())
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, served.not_valid_before_utc, served.not_valid_after_utc
    )
    pem = serialization.Encoding.PEM
    parts = {
        "client-certificate-data": builder.sign(key, hashes.SHA256()).public_bytes(pem),
        "client-key-data": key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()),
    }
    operator = LocalOperator(cluster, "with-key", ["-n", "default", "--no-leader-elect"])
    user = {field: base64.b64encode(pem).decode() for field, pem in parts.items()} | {"token": operator.token}
    operator.kubeconfig = write("config", user=user)
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    operator.launch()
    operator.stop()
    assert list((tmp_path / "tmp").iterdir()) == []


def test_it_waits_as_long_as_the_server_asks(cluster, write, monkeypatch):
    proxy, waits = FaultProxy(cluster), []
    proxy.errors, proxy.retry_after = (503,), 7
    api = Api(Credentials(str(write("config", server=f"https://127.0.0.1:{proxy.port}"))))
    with monkeypatch.context() as patch, pytest.raises(ApiError) as failure:
        patch.setattr("rangr_operator.kube.api.time", type("Clock", (), {"sleep": waits.append}))
        api.get("/version")
    proxy.close()
    assert (waits, failure.value.retry_after) == ([7, 7, 7], 7)
