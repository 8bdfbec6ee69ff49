"""A real Kubernetes control plane on loopback. kwok stands in for the kubelets, so no container runs."""

import json
import secrets
import shutil
import ssl
import urllib.request
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self

from hack.cluster.kubectl import Kubectl
from hack.cluster.processes import Process, free_port, stop_all
from hack.tools import toolbox
from rangr.base.json_models import Json
from rangr_operator.kube.api import NODES, Api, in_parallel
from rangr_operator.kube.credentials import Credentials

OPERATOR_NAMESPACE = "rangr-system"
OPERATOR_USER = f"system:serviceaccount:{OPERATOR_NAMESPACE}:rangr"
REAL_NODE = "rangr.dev/real"
"""The label of a Node that has a kubelet, which kwok must leave alone."""

_FAST_CLIENT = ("--leader-elect=false", "--secure-port=0", "--kube-api-qps=1000", "--kube-api-burst=2000")
_MORE_WORKERS = ("--concurrent-deployment-syncs=20", "--concurrent-replicaset-syncs=20")
# A quota is counted anew when a kubelet reports a resize, which kwok does not.
_QUOTAS = "--resource-quota-sync-period=3s"


class ControlPlane:
    def __init__(self, folder: Path, audit_user: str | None = None, flags: Sequence[str] = ()) -> None:
        """With `audit_user`, that user's requests are logged in audit.log. `flags` go to each Kubernetes program."""
        self._flags = flags
        self.folder = folder
        self.kubeconfig = folder / "kubeconfig"
        self.kubectl = Kubectl(self.kubeconfig)
        self.port = free_port()
        self.certificate = folder / "certs" / "apiserver.crt"
        self._audit_user = audit_user
        self.token = secrets.token_hex(16)
        self._etcd_url = f"http://127.0.0.1:{free_port()}"
        self.apiserver = Process(folder, "kube-apiserver")

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            stop_all(self.folder)
            raise
        return self

    def __exit__(self, *_: object) -> None:
        stop_all(self.folder)

    def start(self) -> None:
        programs, folder = toolbox.control_plane(), self.folder
        folder.mkdir(parents=True, exist_ok=True)
        folder.chmod(0o700)
        self._write_secrets()
        peer = f"http://127.0.0.1:{free_port()}"
        urls = {"listen-client": self._etcd_url, "advertise-client": self._etcd_url, "listen-peer": peer}
        flags = [f"--{name}-urls={url}" for name, url in urls.items()]
        Process(folder, "etcd").start(
            [programs / "server", f"--data-dir={folder / 'etcd'}", "--unsafe-no-fsync", *flags]
        )
        self.start_apiserver()
        self.write_kubeconfig(self.kubeconfig, self.token)
        self.credentials = Credentials(str(self.kubeconfig))
        self.api = Api(self.credentials)
        config = f"--kubeconfig={self.kubeconfig}"
        common = [config, *_FAST_CLIENT, *self._flags]
        Process(folder, "kube-scheduler").start([toolbox.kubernetes("kube-scheduler"), *common])
        stages = f"--config={Path(__file__).with_name('kwok-stages.yaml')}"
        managed = f"--manage-nodes-with-label-selector=!{REAL_NODE}"
        kwok = [programs / "kwok", config, stages, managed, "--node-lease-duration-seconds=40"]
        Process(folder, "kwok").start(kwok, {"KWOK_WORKDIR": str(folder)})
        manager = Process(folder, "kube-controller-manager")
        for_pods = f"--root-ca-file={self.certificate}"
        manager.start([toolbox.kubernetes("kube-controller-manager"), *common, for_pods, *_MORE_WORKERS, _QUOTAS])
        manager.wait_for(lambda: self.api.get("/api/v1/namespaces/default/serviceaccounts/default"), "the controllers")

    def start_apiserver(self) -> None:
        folder, key = (
            self.folder,
            self.certificate.with_suffix(".key"),
        )  # its own TLS key also signs tokens
        audit = [f"--audit-policy-file={folder / 'audit-policy.json'}", f"--audit-log-path={folder / 'audit.log'}"]
        self.apiserver.start(
            [
                toolbox.kubernetes("kube-apiserver"),
                f"--etcd-servers={self._etcd_url}",
                f"--cert-dir={self.certificate.parent}",
                "--bind-address=127.0.0.1",
                f"--secure-port={self.port}",
                "--advertise-address=127.0.0.1",
                "--endpoint-reconciler-type=none",
                f"--token-auth-file={folder / 'tokens.csv'}",
                "--authorization-mode=RBAC",
                f"--service-account-key-file={key}",
                f"--service-account-signing-key-file={key}",
                "--service-account-issuer=https://kubernetes.default.svc",
                "--service-cluster-ip-range=10.96.0.0/16",
                "--allow-privileged",
                *self._flags,
                *(audit if self._audit_user else ()),
            ],
            {"GOGC": "400"},  # a quarter of its time otherwise goes to collecting garbage
        )
        self.apiserver.wait_for(self._is_ready, "the API server")

    def _write_secrets(self) -> None:
        (self.folder / "tokens.csv").write_text(f"{self.token},admin,admin,system:masters\n")
        rules = [{"level": "Metadata", "users": [self._audit_user]}, {"level": "None"}]
        policy = {"apiVersion": "audit.k8s.io/v1", "kind": "Policy", "omitStages": ["RequestReceived"], "rules": rules}
        (self.folder / "audit-policy.json").write_text(json.dumps(policy))

    def _is_ready(self) -> bool:
        request = urllib.request.Request(f"https://127.0.0.1:{self.port}/readyz")
        request.add_header("Authorization", f"Bearer {self.token}")
        try:
            secure = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=self.certificate))
            with urllib.request.build_opener(urllib.request.ProxyHandler({}), secure).open(request, timeout=2):
                return True
        except OSError:
            return False

    def write_kubeconfig(self, path: Path, token: str, namespace: str = "default", port: int | None = None) -> Path:
        cluster = {"server": f"https://127.0.0.1:{port or self.port}", "certificate-authority": str(self.certificate)}
        config = {
            "apiVersion": "v1",
            "kind": "Config",
            "current-context": "rangr",
            "contexts": [{"name": "rangr", "context": {"cluster": "rangr", "user": "rangr", "namespace": namespace}}],
            "clusters": [{"name": "rangr", "cluster": cluster}],
            "users": [{"name": "rangr", "user": {"token": token}}],
        }
        path.with_suffix(".new").write_text(json.dumps(config))
        return path.with_suffix(".new").replace(path)

    def install_crds(self, source: Path = toolbox.ROOT) -> None:
        self.kubectl("apply", "--server-side", "-k", source / "crds")
        self.kubectl("wait", "--for=condition=Established", "crd", "--all")
        shutil.rmtree(self.folder / "kubectl-cache", ignore_errors=True)  # or kubectl may not know their category

    def install_rights(self, source: Path = toolbox.ROOT) -> None:
        """The operator's ServiceAccount and roles, for an operator that runs outside the cluster."""
        base = source / "deploy" / "base"
        self.kubectl("apply", *(f"--filename={base / name}.yaml" for name in ("namespace", "rbac", "user-roles")))

    def operator_token(self, *flags: str) -> str:
        return self.kubectl("create", "token", "rangr", "-n", OPERATOR_NAMESPACE, "--duration=720h", *flags).strip()

    def audited(self) -> Iterator[Json]:
        with (self.folder / "audit.log").open() as log:
            yield from (json.loads(line) for line in log if line.endswith("\n"))

    def audited_writes(self, namespace: str) -> list[Json]:
        writes = (entry for entry in self.audited() if entry["verb"] not in ("get", "list", "watch"))
        return [entry for entry in writes if entry.get("objectRef", {}).get("namespace") == namespace]

    def add_nodes(self, sizes: Mapping[str, object], labels: Mapping[str, str] | None = None) -> None:
        """A size is a Node's CPU, or a mapping of that and other allocatable resources."""
        nodes: Iterable[Json] = (_node(name, size, labels or {}) for name, size in sizes.items())
        in_parallel(lambda node: self.api.request("POST", NODES.path(), node), nodes)


def _node(name: str, size: object, labels: Mapping[str, str]) -> Json:
    given = size if isinstance(size, dict) else {"cpu": size}
    resources = {"memory": "256Gi", "pods": "250"} | {resource: str(amount) for resource, amount in given.items()}
    return {
        "metadata": {"name": name, "labels": {"kubernetes.io/hostname": name[:63].rstrip("-."), **labels}},
        "status": {"capacity": resources, "allocatable": resources},
    }
