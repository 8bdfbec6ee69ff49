"""Connects to the chosen cluster as kubectl does, and keeps up with rotated credentials."""

import base64
import math
import ssl
import tempfile
import threading
import time
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

import urllib3
from kubernetes import client
from kubernetes.config.exec_provider import ExecProvider
from kubernetes.config.kube_config import ConfigNode, KubeConfigLoader
from urllib3.contrib.socks import SOCKSProxyManager

from rangr.base.errors import InputError
from rangr.base.json_models import Json
from rangr_operator.kube.kubeconfig import ClientConfig, load_config
from rangr_operator.kube.proxies import proxy_for

_RELOAD_GAP_SECONDS = 1.0
_REREAD_SECONDS = 60
_CONNECTIONS = 32


class _Identity(NamedTuple):
    authorization: str | None = None
    certificate: bytes | None = None
    """The client's certificate and its key, as PEM."""
    expires_at: float = math.inf


class Credentials:
    def __init__(self, kubeconfig: str | None = None, context: str | None = None) -> None:
        self._config = config = load_config(kubeconfig, context)
        self._kubeconfig, self._context = kubeconfig, config.context
        self._lock = threading.Lock()
        self._loaded_at = 0.0
        self.namespace = config.namespace
        """The pod's own namespace, or the context's."""
        self._connect(config)

    def _connect(self, config: ClientConfig) -> None:
        cluster = config.cluster
        try:
            server = _server(cluster)
            identity = _identity(config) if server.startswith("https:") else _Identity()
            proxy = cluster.get("proxy-url") or proxy_for(server)
            trust = _ssl_context(cluster, identity)
            connections = _pool(proxy, trust, cluster.get("tls-server-name"))
        except Exception as error:  # a damaged file or a failing plugin can cause anything
            cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
            raise InputError(f"{config.source}: no cluster to talk to: {' '.join(str(cause).split())}") from None
        self._config, self._identity, self._loaded_at = config, identity, time.monotonic()
        self.server, self.ssl_context, self.connections = server, trust, connections
        self.proxy: str | None = proxy
        self.tls_server_name: str | None = cluster.get("tls-server-name")

    def reload(self) -> None:
        """Reads the same context's credentials again. A file that is caught half written leaves the old in place."""
        with self._lock:
            if time.monotonic() - self._loaded_at > _RELOAD_GAP_SECONDS:
                try:
                    self._connect(load_config(self._kubeconfig, self._context) if self._context else self._config)
                except InputError:
                    self._loaded_at = time.monotonic()

    def headers(self) -> list[tuple[str, str]]:
        if time.time() > self._identity.expires_at:
            self.reload()
        user = self._config.user
        headers = [("Authorization", self._identity.authorization)]
        headers += [("Impersonate-User", user.get("as")), ("Impersonate-Uid", user.get("as-uid"))]
        headers += [("Impersonate-Group", group) for group in user.get("as-groups", ())]
        for name, values in user.get("as-user-extra", {}).items():
            headers += [(f"Impersonate-Extra-{quote(name, safe='')}", value) for value in values]
        return [(name, str(value)) for name, value in headers if value]


def _server(cluster: Json) -> str:
    server = str(cluster["server"]).rstrip("/")
    is_secure = any(name.startswith(("certificate", "insecure")) for name in cluster)
    return server if "://" in server else f"{'https' if is_secure else 'http'}://{server}"


def _content(entry: Json, name: str) -> bytes | None:
    if data := entry.get(f"{name}-data"):
        return base64.b64decode(data)
    return Path(entry[name]).read_bytes() if name in entry else None


def _identity(config: ClientConfig) -> _Identity:
    user = config.user
    certificate = b"\n".join(filter(None, (_content(user, "client-certificate"), _content(user, "client-key")))) or None
    if "tokenFile" in user and ("token" not in user or Path(user["tokenFile"]).exists()):
        token = Path(user["tokenFile"]).read_text().strip()
        return _Identity(f"Bearer {token}", certificate, time.time() + _REREAD_SECONDS)
    if "token" in user:
        return _Identity(f"Bearer {user['token']}", certificate)
    if "username" in user:
        return _Identity(_basic(user["username"], user.get("password", "")), certificate)
    if "auth-provider" in user:
        return _Identity(_from_provider(user["auth-provider"]), certificate, time.time() + _REREAD_SECONDS)
    return _from_plugin(config) if "exec" in user and not certificate else _Identity(None, certificate)


def _basic(name: str, password: str) -> str:
    return "Basic " + base64.b64encode(f"{name}:{password}".encode()).decode()


def _from_plugin(config: ClientConfig) -> _Identity:
    node: Any = ConfigNode
    provider: Any = ExecProvider
    status = provider(node("exec", config.user["exec"]), None, node("cluster", config.cluster)).run()
    pem = "\n".join(status.get(part, "") for part in ("clientCertificateData", "clientKeyData")).strip()
    authorization = f"Bearer {status['token']}" if status.get("token") else None
    expiry = status.get("expirationTimestamp")
    expires_at = datetime.fromisoformat(expiry).timestamp() if expiry else math.inf
    return _Identity(authorization, pem.encode() or None, expires_at)


def _from_provider(provider: Json) -> str | None:
    config = {
        "contexts": [{"name": "only", "context": {"cluster": "only", "user": "only"}}],
        "clusters": [{"name": "only", "cluster": {}}],
        "users": [{"name": "only", "user": {"auth-provider": provider}}],
    }
    loader: Any = KubeConfigLoader
    settings: Any = client.Configuration()
    loader(config, "only").load_and_set(settings)
    token: str | None = settings.api_key.get("BearerToken")
    return token


def _ssl_context(cluster: Json, identity: _Identity) -> ssl.SSLContext:
    authority = _content(cluster, "certificate-authority")
    context = ssl.create_default_context(cadata=authority.decode("ascii", "ignore") if authority else None)
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT  # Python 3.13 sets it, and many clusters' own CAs would fail it
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    if cluster.get("insecure-skip-tls-verify"):
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    if identity.certificate:
        with tempfile.NamedTemporaryFile() as file:  # ssl takes keys only from files
            file.write(identity.certificate)
            file.flush()
            context.load_cert_chain(file.name, password=lambda: b"")
    return context


def _pool(proxy: str | None, trust: ssl.SSLContext, server_name: str | None) -> urllib3.PoolManager:
    options: Json = {"ssl_context": trust, "cert_reqs": trust.verify_mode, "maxsize": _CONNECTIONS}
    if server_name:
        options["server_hostname"] = server_name
    if proxy is None:
        return urllib3.PoolManager(**options)
    url = urllib3.util.parse_url(proxy)
    if url.scheme in ("socks5", "socks5h"):  # as in Go, the proxy looks the name up in either case
        return SOCKSProxyManager(url._replace(scheme="socks5h").url, **options)
    if url.scheme not in ("http", "https"):
        raise ValueError(f"the proxy's scheme is {url.scheme}: use http, https or socks5")
    name, _, password = (url.auth or "").partition(":")
    headers = {"Proxy-Authorization": _basic(unquote(name), unquote(password))} if url.auth else {}
    return urllib3.ProxyManager(url._replace(auth=None).url, proxy_headers=headers, proxy_ssl_context=trust, **options)
