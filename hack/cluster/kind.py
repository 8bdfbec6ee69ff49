"""The demo's kind cluster."""

import subprocess
from pathlib import Path

import yaml

from hack.cluster.processes import free_port, is_free
from hack.tools import preflight, toolbox
from rangr.base.names import digest


class KindCluster:
    def __init__(self, folder: Path, kubeconfig: Path) -> None:
        self._folder = folder
        self._kubeconfig = kubeconfig
        self._mark = folder / "on-kind"

    def create(self) -> list[int]:
        """Creates the cluster and returns the host's ports: those of kind-config.yaml, unless they are taken."""
        config = yaml.safe_load((toolbox.ROOT / "kind-config.yaml").read_text())
        mappings = config["nodes"][0]["extraPortMappings"]
        for mapping in mappings:
            mapping["hostPort"] = mapping["hostPort"] if is_free(mapping["hostPort"]) else free_port()
        (self._folder / "kind-config.yaml").write_text(yaml.safe_dump(config))
        # Marked first, so that it gets deleted even if this is interrupted. No other checkout has the same name.
        self._mark.write_text(f"rangr-{digest(str(self._folder.resolve()))}")
        flags = ("--config", self._folder / "kind-config.yaml", "--kubeconfig", self._kubeconfig, "--wait=3m")
        self._kind("create", "cluster", *flags)
        return [mapping["hostPort"] for mapping in mappings]

    def load(self, image: str) -> None:
        self._kind("load", "docker-image", image)

    def delete(self) -> None:
        if self._mark.exists():
            self._kind("delete", "cluster", "--kubeconfig", self._kubeconfig)

    def _kind(self, *arguments: str | Path) -> None:
        name = self._mark.read_text() or "rangr"  # the last release left the mark empty
        subprocess.run([preflight.own_kind() or toolbox.client("kind"), *arguments, f"--name={name}"], check=True)
