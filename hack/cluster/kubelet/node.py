"""Boots the virtual machine and joins it to the local control plane. It can reach the API server and nothing else."""

import json
from collections.abc import Sequence
from pathlib import Path

from hack.cluster.controlplane import REAL_NODE, ControlPlane
from hack.cluster.kubelet.disk import disk
from hack.cluster.kubelet.images import PAUSE, make_store, tar_of
from hack.cluster.processes import Process
from rangr_operator.kube.api import NODES
from rangr_operator.reporting.conditions import READY, condition

_API = "10.0.2.100:6443"
_CONTAINERD = f"""version = 3
[plugins.'io.containerd.cri.v1.images'.pinned_images]
sandbox = '{PAUSE}'
[plugins.'io.containerd.cri.v1.runtime'.cni]
bin_dirs = ['/usr/lib/cni']
"""
_ADDRESSES = {"type": "host-local", "subnet": "10.88.0.0/24", "routes": [{"dst": "0.0.0.0/0"}]}
_BRIDGE = {"type": "bridge", "bridge": "cni0", "isGateway": True, "ipam": _ADDRESSES}
_CNI = {"cniVersion": "1.0.0", "name": "pods", "plugins": [_BRIDGE]}


class RealNode(Process):
    """A Node in a virtual machine with four cores, of which three are allocatable. Its console goes to its log."""

    def __init__(self, cluster: ControlPlane, name: str, cpu_policy: str = "none", images: Sequence[Path] = ()) -> None:
        super().__init__(cluster.folder, f"node-{name}")
        built, settings, store = disk(), cluster.folder / f"node-{name}.tar", cluster.folder / f"node-{name}.img"
        settings.write_bytes(tar_of(_settings(cluster, name, cpu_policy)))
        make_store(store, built / "busybox", images)
        forward = f"guestfwd=tcp:{_API}-cmd:socat - TCP:127.0.0.1:{cluster.port}"
        qemu: list[object] = ["qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-smp", 4, "-m", "3G", "-nographic"]
        qemu += ["-no-reboot", "-kernel", built / "vmlinuz", "-initrd", built / "initrd.img"]
        qemu += ["-append", "root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off init=/start"]
        qemu += ["-nic", f"user,model=virtio-net-pci,restrict=on,{forward}"]
        for path in (built / "disk.img", settings, store):
            qemu += ["-drive", f"file={path},format=raw,if=virtio,snapshot=on"]
        self.start(qemu)

        def is_ready() -> bool:
            node = cluster.api.get(NODES.path(None, name)) or {}
            return condition(node.get("status", {}), READY).get("status") == "True" and not node["spec"].get("taints")

        try:
            self.wait_for(is_ready, f"Node {name}", 400)
        except BaseException:
            self.stop()
            raise


def _settings(cluster: ControlPlane, name: str, cpu_policy: str) -> dict[str, str | bytes]:
    kubelet = {
        "apiVersion": "kubelet.config.k8s.io/v1beta1",
        "kind": "KubeletConfiguration",
        "authentication": {"webhook": {"enabled": False}},
        "authorization": {"mode": "AlwaysAllow"},
        "cgroupDriver": "cgroupfs",
        "makeIPTablesUtilChains": False,
        "reservedSystemCPUs": "0",
        "cpuManagerPolicy": cpu_policy,
    }
    server = {"server": f"https://{_API}", "certificate-authority": "/node/ca.crt", "tls-server-name": "kubernetes"}
    kubeconfig = {
        "current-context": "node",
        "contexts": [{"name": "node", "context": {"cluster": "node", "user": "node"}}],
        "clusters": [{"name": "node", "cluster": server}],
        "users": [{"name": "node", "user": {"token": cluster.token}}],
    }
    return {
        "init.sh": Path(__file__).with_name("init.sh").read_text(),
        "name": name,
        "labels": f"{REAL_NODE}=yes",
        "ca.crt": cluster.certificate.read_text(),
        "kubeconfig": json.dumps({"apiVersion": "v1", "kind": "Config"} | kubeconfig),
        "kubelet.json": json.dumps(kubelet),
        "containerd.toml": _CONTAINERD,
        "cni.json": json.dumps(_CNI),
    }
