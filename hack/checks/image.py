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
        done = subprocess.run([*buildah, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True)
        return done.stdout.strip()

    base = run("from", "scratch")
    run("add", "--quiet", base, _base_tarball(), "/")
    run("config", "--env=PATH=/usr/local/bin:/usr/bin:/bin", base)
    run("commit", "--quiet", "--rm", base, "rangr-base")
    # pip in the build should trust what this machine trusts. The mount is in no layer.
    trusted = ssl.get_default_verify_paths().cafile or "/etc/ssl/certs/ca-certificates.crt"
    mount = f"--volume={Path(trusted).resolve()}:/etc/ssl/certs/ca-certificates.crt:ro"
    print("Building deploy/Dockerfile", flush=True)
    recipe = ["--build-arg=BASE=rangr-base", "--file=deploy/Dockerfile", "--tag=rangr"]
    run("build", "--isolation=chroot", "--pull-never", mount, *recipe, ROOT)


def archive(folder: Path) -> Path:
    """Builds the image, and returns it as a file that containerd imports, under the name that the Helm chart uses."""
    buildah, path = buildah_in(folder), folder / "rangr.tar"
    build(buildah)
    destination = f"docker-archive:{path}:docker.io/library/rangr:0.1.0"
    subprocess.run([*buildah, "push", "--quiet", "rangr", destination], check=True)
    return path


def run_operator(buildah: list[str], cluster: ControlPlane) -> None:
    """Runs the operator as in a pod: as the image's own user, with a ServiceAccount's token and no kubeconfig."""
    secrets, port = Path(tempfile.mkdtemp(prefix="rangr-token-")), free_port()
    secrets.chmod(0o755)
    subprocess.run([*buildah, "from", "--quiet", "--pull-never", "--name=operator", "rangr"], check=True)
    shutil.copy(cluster.certificate, secrets / "ca.crt")
    (secrets / "token").write_text(cluster.operator_token())
    (secrets / "namespace").write_text(OPERATOR_NAMESPACE)
    in_a_pod = ["--env=KUBERNETES_SERVICE_HOST=127.0.0.1", f"--env=KUBERNETES_SERVICE_PORT={cluster.port}"]
    in_a_pod.append(f"--volume={secrets}:{_TOKENS}:ro")
    addresses = [f"--metrics-address=127.0.0.1:{port}", f"--health-address=127.0.0.1:{port}"]
    operator = Process(cluster.folder, "image")
    operator.start([*buildah, "run", "--isolation=chroot", *in_a_pod, "operator", "--", "rangr-operator", *addresses])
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
        with_docker = "With Docker: docker build -f deploy/Dockerfile ."
        sys.exit(f"This needs root, and Debian's buildah and mmdebstrap. {with_docker}")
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
