"""The virtual machine's disk: Debian, the kubelet and containerd. It is built once, and no machine writes to it."""

import os
import shutil
import sys
from pathlib import Path

from hack.tools import toolbox
from rangr.base.names import digest

_HOST_PACKAGES = {
    "qemu-system-x86_64": "qemu-system-x86",
    "mmdebstrap": "mmdebstrap",
    "mkfs.ext4": "e2fsprogs",
    "socat": "socat",
    "buildah": "buildah",
}
_PACKAGES = (
    "linux-image-cloud-amd64,initramfs-tools,kmod,udev,iproute2,iptables,runc,containernetworking-plugins,"
    "busybox-static,mount,procps"
)
# All that differs between two machines comes on a second disk, as a tar file.
_FIRST_PROGRAM = "#!/bin/sh\nmkdir /node && tar -xf /dev/vdb -C /node && exec sh /node/init.sh\n"


def install_host_packages() -> None:
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        raise toolbox.SetupError("A real kubelet needs root on Debian, to build the disk of its machine.")
    if missing := [package for program, package in _HOST_PACKAGES.items() if not shutil.which(program)]:
        print(f"Installing Debian's {', '.join(missing)}", file=sys.stderr, flush=True)
        toolbox.install_debian_packages(*missing)


def disk() -> Path:
    """Returns a folder with disk.img, vmlinuz, initrd.img and busybox, which is built at the first call."""
    programs = toolbox.node_programs()

    def build(folder: Path) -> None:
        print("Building the Node's disk, once (about 2 minutes)", file=sys.stderr, flush=True)
        root = folder / "root"
        toolbox.bootstrap_debian(root, "essential", _PACKAGES)
        for program in programs:
            shutil.copy(program, root / "usr" / "local" / "bin")
        (root / "start").write_text(_FIRST_PROGRAM)
        (root / "start").chmod(0o755)
        for name in ("vmlinuz", "initrd.img"):
            shutil.copy(next((root / "boot").glob(f"{name}-*")), folder / name)
        shutil.copy(root / "bin" / "busybox", folder)
        toolbox.run(["mkfs.ext4", "-q", "-d", root, folder / "disk.img", "12G"])
        shutil.rmtree(root)

    version = digest(repr([_PACKAGES, _FIRST_PROGRAM, [program.parent.name for program in programs]]), 12)
    return toolbox.once(toolbox.CACHE / f"node-disk-{version}", build)
