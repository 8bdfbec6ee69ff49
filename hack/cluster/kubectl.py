"""Runs kubectl with one given kubeconfig, and never with the user's own."""

import json
import subprocess
from collections.abc import Iterable
from pathlib import Path

from hack.tools.toolbox import installed
from rangr.base.json_models import Json

_MOST_SECONDS = 900  # some commands, such as `rollout status`, would wait for ever


class KubectlError(Exception):
    """kubectl exited with an error."""


class Kubectl:
    def __init__(self, kubeconfig: Path, namespace: str | None = None) -> None:
        self.kubeconfig = kubeconfig
        self.namespace = namespace

    def attempt(self, *arguments: object, stdin: str | None = None) -> "subprocess.CompletedProcess[str]":
        scope = [f"--namespace={self.namespace}"] if self.namespace else []
        own = [f"--kubeconfig={self.kubeconfig}", f"--cache-dir={self.kubeconfig.parent / 'kubectl-cache'}", *scope]
        command = [str(installed("kubectl")), *own, *map(str, arguments)]
        return subprocess.run(command, input=stdin or "", capture_output=True, text=True, timeout=_MOST_SECONDS)

    def __call__(self, *arguments: object, stdin: str | None = None) -> str:
        done = self.attempt(*arguments, stdin=stdin)
        if done.returncode:
            raise KubectlError(f"kubectl {' '.join(map(str, arguments))}: {done.stderr.strip()}")
        return done.stdout

    def apply(self, objects: Iterable[Json], *flags: str) -> str:
        listed = {"apiVersion": "v1", "kind": "List", "items": list(objects)}
        return self("apply", "-f", "-", *flags, stdin=json.dumps(listed))
