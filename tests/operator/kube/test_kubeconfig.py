"""The cases that cannot be compared with kubectl on loopback. tests/cluster/install/test_connecting.py has the rest."""

import ssl

import pytest

from rangr.base.errors import InputError
from rangr_operator.kube import kubeconfig
from rangr_operator.kube.credentials import Credentials
from rangr_operator.kube.proxies import proxy_for


@pytest.mark.parametrize(
    ("server", "exempt", "proxied"),
    [
        (
            "api.example.test",
            ["example.test", ".example.test", "*.example.test", "*", "x, API.example.test:443"],
            ["ample.test", ".api.example.test", "example.test:80", "10.0.0.0/8", "", ":"],
        ),
        ("10.1.2.3:6443", ["10.0.0.0/8", "10.1.2.3", "10.1.2.3:6443"], ["10.1.2.4", "2.3", "10.1.2.3:443", "::/0"]),
        ("[2001:db8::1]", ["2001:db8::/32", "2001:DB8:0::1", "[2001:db8::1]:443"], ["2001:db9::/32"]),
        ("localhost", [""], []),
        ("127.0.0.2", [""], []),
        ("[::1]", [""], []),
    ],
)
def test_no_proxy(monkeypatch, server, exempt, proxied):
    monkeypatch.setenv("HTTPS_PROXY", "proxy.test:3128")
    monkeypatch.delenv("no_proxy", raising=False)
    for rule in (*exempt, *proxied):
        monkeypatch.setenv("NO_PROXY", rule)
        assert proxy_for(f"https://{server}") == (None if rule in exempt else "http://proxy.test:3128"), rule


def test_in_a_pod_on_ipv6_and_only_without_a_kubeconfig(monkeypatch, tmp_path):
    for name, text in {"token": "secret", "namespace": "home"}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(kubeconfig, "_SERVICE_ACCOUNT", tmp_path)
    for name, value in {"KUBERNETES_SERVICE_HOST": "fd00::1", "KUBERNETES_SERVICE_PORT": "443"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("KUBECONFIG", str(tmp_path / "config"))
    config = kubeconfig.load_config(None, None)
    assert (config.cluster["server"], config.namespace) == ("https://[fd00::1]:443", "home")
    assert kubeconfig.load_config(None, None).source != kubeconfig.load_config(with_server(tmp_path), None).source
    assert kubeconfig.load_config(None, None).cluster["server"] == "https://api.test"


def with_server(folder, more=""):
    (folder / "config").write_text(
        "current-context: c\ncontexts: [{name: c, context: {cluster: c}}]\n"
        f"clusters: [{{name: c, cluster: {{server: 'https://api.test', {more}}}}}]"
    )
    return str(folder / "config")


def test_certificates_are_not_checked_more_strictly_than_kubectl_does(monkeypatch, tmp_path):
    def as_in_python_3_13(default=ssl.create_default_context, **options):
        context = default(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    credentials = Credentials(with_server(tmp_path))
    assert not credentials.ssl_context.verify_flags & ssl.VERIFY_X509_STRICT
    assert credentials.connections.connection_pool_kw["ssl_context"] is credentials.ssl_context


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ("proxy-url: 'ftp://proxy.test'", "use http, https or socks5"),
        ("certificate-authority: absent.crt", "absent.crt: No such file"),
        ("certificate-authority-data: [", "config:3: no cluster to talk to: not a kubeconfig"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, field, cause):
    with pytest.raises(InputError, match=cause):
        Credentials(with_server(tmp_path, field))
