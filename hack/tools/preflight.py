"""Says what this machine lacks, before anything slow starts. It runs before .venv exists, on the standard library."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from hack.tools import toolbox
from hack.tools.toolbox import SetupError

_LOWEST_KIND = (0, 33)  # the release that made the node image in kind-config.yaml
_KIND = "kind {}.{} or later".format(*_LOWEST_KIND)
_NOTHING_TO_RUN_ON = (
    "The demo needs a cluster to run on. Install one of these and run `make demo` again:\n"
    f"  Docker and {_KIND} (or Go to build it), for a kind cluster with real containers\n"
    "  Go 1.26 or later, for a local control plane without containers\n"
    "Planning needs neither: `make setup`, then `.venv/bin/rangr plan -f examples/quickstart`."
)


def missing_for_install() -> Iterator[str]:
    python = "python{}.{}".format(*sys.version_info)
    if not (importlib.util.find_spec("venv") and importlib.util.find_spec("ensurepip")):
        yield f"Python's venv module is missing: on Debian and Ubuntu, install {python}-venv."
    if not (Path(sysconfig.get_path("include")) / "Python.h").exists():
        yield f"Python's headers are missing: install {python}-dev, or {python}-devel on Fedora."
    if not shutil.which(shlex.split(os.environ.get("CC") or "cc")[0]):
        yield "A C compiler is missing, and RanGr's solver is compiled when it is installed: install gcc or clang."


def missing_for(goal: str) -> Iterator[str]:
    if goal == "install":
        yield from missing_for_install()
    elif goal == "demo":
        try:
            choose_cluster(os.environ.get("CLUSTER", ""))
        except SetupError as error:
            yield str(error)
    elif not _can_run_locally():
        yield "The cluster tests need Go 1.26 or later, to build a control plane. `make unit` needs none."


def choose_cluster(wanted: str) -> str:
    if wanted not in ("", "kind", "local"):
        raise SetupError(f"CLUSTER={wanted} is unknown: use CLUSTER=kind or CLUSTER=local.")
    if wanted != "local" and _output_of("docker", "info") is not None:
        if not (own_kind() or shutil.which("go")):
            raise SetupError(f"Docker answers, but kind is missing or old: install {_KIND}, or Go 1.26 to build it.")
        return "kind"
    if wanted == "kind":
        raise SetupError("CLUSTER=kind needs a Docker engine, and none answers: start one, or use CLUSTER=local.")
    if not _can_run_locally():
        raise SetupError(_NOTHING_TO_RUN_ON)
    return "local"


def own_kind() -> str | None:
    """Returns the kind on PATH, if it is new enough."""
    version = re.search(r"v(\d+)\.(\d+)", _output_of("kind", "version") or "")
    return shutil.which("kind") if version and tuple(map(int, version.groups())) >= _LOWEST_KIND else None


def _can_run_locally() -> bool:
    return bool(shutil.which("go")) or toolbox.has_control_plane()


def _output_of(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=15, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return None


if __name__ == "__main__":
    sys.exit("\n".join(message for goal in sys.argv[1:] for message in missing_for(goal)) or None)
