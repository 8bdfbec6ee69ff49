"""Builds the image without a container engine, and runs the operator from it against the local control plane.

No registry is needed: the base is Debian with Python, made here by mmdebstrap. It needs root.
"""

import os
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

from hack.cluster.controlplane import OPERATOR_NAMESPACE, ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import Process, free_port
from hack.cluster.services import fetch
from hack.tools.toolbox import CACHE, ROOT, bootstrap_debian
from rangr import load

_BASE = CACHE / "debian-python.tar"
# Not by way of /var/run: that is an absolute link, which buildah would follow out of the image.
_TOKENS = "/run/secrets/kubernetes.io/serviceaccount"


def _base_tarball() -> Path:
    if not _BASE.exists():
        print("Making the base image, once", flush=True)
        partial = _BASE.with_suffix(".partial.tar")
        bootstrap_debian(partial, "apt", "python3-venv,python3-dev,gcc,libc6-dev,ca-certificates")
        partial.rename(_BASE)
    return _BASE


def buildah_in(folder: Path) -> list[str]:
    return ["buildah", "--storage-driver=vfs", f"--root={folder / 'storage'}", f"--runroot={folder / 'run'}"]


def build(buildah: list[str]) -> None:
    def run(*arguments: object) -> str:
        return subprocess.run(
            [*buildah, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True
        ).stdout.strip()

    base = run("from", "scratch")
    run("add", "--quiet", base, _base_tarball(), "/")
    run("config", "--env=PATH=/usr/local/bin:/usr/bin:/bin", base)
    run("commit", "--quiet", "--rm", base, "rangr-base")
    # pip in the build should trust what this machine trusts. The mount is in no layer.
    trusted = ssl.get_default_verify_paths().cafile or "/etc/ssl/certs/ca-certificates.crt"
    mounts = [f"--volume={Path(trusted).resolve()}:/etc/ssl/certs/ca-certificates.crt:ro"]
    print("Building deploy/Dockerfile", flush=True)
    run(
        "build",
        "--isolation=chroot",
        "--pull-never",
        *mounts,
        "--build-arg=BASE=rangr-base",
        "--file=deploy/Dockerfile",
        "--tag=rangr",
        ROOT,
    )


def archive(folder: Path) -> Path:
    """The image as a file that containerd imports, named as the Helm chart names it."""
    buildah, path = buildah_in(folder), folder / "rangr.tar"
    build(buildah)
    subprocess.run(
        [*buildah, "push", "--quiet", "rangr", f"docker-archive:{path}:docker.io/library/rangr:0.1.0"], check=True
    )
    return path


def run_operator(buildah: list[str], cluster: ControlPlane) -> None:
    """As in a pod: the image's own user, and a ServiceAccount's token in place of a kubeconfig."""
    secrets, port = Path(tempfile.mkdtemp(prefix="rangr-token-")), free_port()
    secrets.chmod(0o755)
    subprocess.run([*buildah, "from", "--quiet", "--pull-never", "--name=operator", "rangr"], check=True)
    shutil.copy(cluster.certificate, secrets / "ca.crt")
    (secrets / "token").write_text(cluster.operator_token())
    (secrets / "namespace").write_text(OPERATOR_NAMESPACE)
    place = [
        "--env=KUBERNETES_SERVICE_HOST=127.0.0.1",
        f"--env=KUBERNETES_SERVICE_PORT={cluster.port}",
        f"--volume={secrets}:{_TOKENS}:ro",
    ]
    addresses = [f"--metrics-address=127.0.0.1:{port}", f"--health-address=127.0.0.1:{port}"]
    operator = Process(cluster.folder, "image")
    operator.start([*buildah, "run", "--isolation=chroot", *place, "operator", "--", "rangr-operator", *addresses])
    try:
        operator.wait_for(lambda: fetch(f"http://127.0.0.1:{port}/readyz")[0] == 200, "the operator in the image")
        network, quickstart = LiveNetwork(cluster, "edge"), ROOT / "examples" / "quickstart"
        cluster.add_nodes(dict.fromkeys(load(quickstart).oens, 4))
        network.kubectl("apply", "-f", quickstart)
        network.settle()
        print(network.kubectl("get", "edgenetwork,deployments"))
    finally:
        operator.stop()
        shutil.rmtree(secrets)


def main() -> None:
    if os.geteuid() != 0 or not (shutil.which("buildah") and shutil.which("mmdebstrap")):
        sys.exit(
            "This needs root, and Debian's buildah and mmdebstrap. With Docker: docker build -f deploy/Dockerfile ."
        )
    with tempfile.TemporaryDirectory(prefix="rangr-image-") as name:
        folder = Path(name)
        folder.chmod(0o755)
        buildah = buildah_in(folder)
        build(buildah)
        with ControlPlane(folder / "cluster") as cluster:
            cluster.install_crds()
            cluster.install_rights()
            run_operator(buildah, cluster)
    print("The operator ran from the image, and the quick start is Ready.")


if __name__ == "__main__":
    main()
