"""The virtual machine's image store. It is filled on the host, since under emulation a gigabyte takes half an hour."""

import hashlib
import io
import json
import signal
import tarfile
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from hack.cluster.processes import Process
from hack.tools import toolbox

PAUSE = "registry.k8s.io/pause:3.10"
"""The name under which busybox runs, as sandbox and as workload, since no image can be pulled."""

_WAIT = ["/bin/sh", "-c", "trap 'exit 0' TERM; while :; do /bin/busybox sleep 3600 & wait; done"]
_ONLY_A_STORE = """version = 3
disabled_plugins = ["io.containerd.grpc.v1.cri", "io.containerd.cri.v1.runtime", "io.containerd.internal.v1.opt",
                    "io.containerd.nri.v1.nri"]
"""


def make_store(target: Path, busybox: Path, archives: Sequence[Path]) -> None:
    """Makes a disk to mount as containerd's root, with these images and the pause image unpacked."""
    programs = {program.name: program for program in toolbox.node_programs()}
    with tempfile.TemporaryDirectory(prefix="rangr-store-") as name:
        folder = Path(name)
        socket, root, config, pause = (folder / part for part in ("socket", "root", "config.toml", "pause.tar"))
        config.write_text(_ONLY_A_STORE)
        pause.write_bytes(_pause(busybox))
        containerd = Process(target.parent, "image-store")
        places = [f"--config={config}", f"--root={root}", f"--state={folder / 'state'}", f"--address={socket}"]
        containerd.start([programs["containerd"], *places])
        try:
            containerd.wait_for(socket.exists, "containerd")
            for archive in (pause, *archives):
                toolbox.run([programs["ctr"], f"--address={socket}", "--namespace=k8s.io", "images", "import", archive])
        finally:
            containerd.stop(signal.SIGTERM)
        toolbox.run(["mkfs.ext4", "-q", "-F", "-d", root, target, "12G"])


def _pause(busybox: Path) -> bytes:
    """Returns the pause image as an archive in the form that `docker save` writes."""
    layer = tar_of(dict.fromkeys(("bin/busybox", "bin/sh"), busybox.read_bytes()))
    layers = {"type": "layers", "diff_ids": [f"sha256:{hashlib.sha256(layer).hexdigest()}"]}
    config = {"architecture": "amd64", "os": "linux", "config": {"Cmd": _WAIT}, "rootfs": layers}
    manifest = [{"Config": "config.json", "RepoTags": [PAUSE], "Layers": ["layer.tar"]}]
    return tar_of({"layer.tar": layer, "config.json": json.dumps(config), "manifest.json": json.dumps(manifest)})


def tar_of(files: Mapping[str, str | bytes]) -> bytes:
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode = len(data), 0o755
            tar.addfile(entry, io.BytesIO(data))
    return archive.getvalue()
