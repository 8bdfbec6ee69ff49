"""Finds the cluster as kubectl does, and keeps up with rotated credentials."""

import os
import ssl
import threading
import time
from pathlib import Path
from typing import Any

from kubernetes import client, config

from rangr.errors import InputError

_OWN_NAMESPACE = Path("/var/run/secrets/kubernetes.io/serviceaccount/namespace")
_RELOAD_PAUSE = 1.0


class Credentials:
    def __init__(self, kubeconfig: str | None = None, context: str | None = None) -> None:
        self._kubeconfig = kubeconfig or os.environ.get("KUBECONFIG")
        self._context = context
        self._lock = threading.Lock()
        self._loaded_at = 0.0
        self.namespace = "default"
        """The pod's own namespace, or the context's."""
        self._load()

    def _load(self) -> None:
        settings: Any = client.Configuration()
        in_pod = "KUBERNETES_SERVICE_HOST" in os.environ and not (self._kubeconfig or self._context)
        try:
            if in_pod:
                config.load_incluster_config(settings)  # type: ignore[no-untyped-call]
                self.namespace = _OWN_NAMESPACE.read_text().strip()
            else:
                self._load_kubeconfig(settings)
        except Exception as error:  # the loader lets anything through that a damaged file causes
            where = "the pod's ServiceAccount" if in_pod else self._kubeconfig or "~/.kube/config"
            raise InputError(f"{where}: no cluster to talk to: {' '.join(str(error).split())}") from None
        settings.connection_pool_maxsize = 32
        self._settings = settings
        self.server: str = settings.host.rstrip("/")
        self.connections: Any = client.ApiClient(settings).rest_client.pool_manager
        self._loaded_at = time.monotonic()

    def _load_kubeconfig(self, settings: Any) -> None:
        loader: Any = config
        loader.load_kube_config(self._kubeconfig, self._context, settings, persist_config=False)
        merged = loader.kube_config.KubeConfigMerger(self._kubeconfig or loader.KUBE_CONFIG_DEFAULT_LOCATION).config
        chosen = merged["contexts"].get_with_name(self._context or merged["current-context"]).value
        self.namespace = chosen["context"].get("namespace") or "default"

    def reload(self) -> None:
        """After a 401. A file caught half written leaves the old credentials in place."""
        with self._lock:
            if time.monotonic() - self._loaded_at > _RELOAD_PAUSE:
                try:
                    self._load()
                except InputError:
                    self._loaded_at = time.monotonic()

    def headers(self) -> dict[str, str]:
        with self._lock:
            token = self._settings.get_api_key_with_prefix("BearerToken")
        return {"Authorization": token} if token else {}

    @property
    def proxy(self) -> str | None:
        return self._settings.proxy or None

    @property
    def tls_server_name(self) -> str | None:
        return self._settings.tls_server_name or None

    def ssl_context(self) -> ssl.SSLContext:
        settings = self._settings
        context = ssl.create_default_context(cafile=settings.ssl_ca_cert)
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT  # many clusters' own CAs would fail it
        if settings.cert_file:
            context.load_cert_chain(settings.cert_file, settings.key_file)
        if not settings.verify_ssl:
            context.check_hostname = False
            context.verify_mode = ssl.CERT_NONE
        return context
