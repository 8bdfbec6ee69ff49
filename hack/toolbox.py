"""The programs that the demo and the tests need. Each is built or fetched once, into a cache outside the checkout."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rangr"

_GO_MODULES = ROOT / "hack" / "tools"
_VERSION_PACKAGES = ("k8s.io/component-base/version", "k8s.io/client-go/pkg/version")
_PROGRESS_SECONDS = 15


class SetupError(Exception):
    """Something is missing, and the message says what to do."""


def installed(name: str) -> Path:
    """A program of this Python environment, such as kubectl or rangr-operator."""
    return Path(sys.executable).parent / name


def control_plane() -> Path:
    return _go_tools("control-plane", "the Kubernetes control plane (about 7 minutes on two cores)")


def has_control_plane() -> bool:
    return _go_folder("control-plane").exists()


def client(name: str) -> Path:
    """helm or kind."""
    return _go_tools("clients", "helm and kind (about 2 minutes)") / name


def prometheus(name: str = "prometheus") -> Path:
    """prometheus or promtool: from PATH, else unpacked from Debian's package without installing it."""
    if found := shutil.which(name):
        return Path(found)
    return _once(CACHE / "prometheus", _unpack_prometheus) / "usr" / "bin" / name


def chromium() -> str | None:
    """None stands for Playwright's own."""
    if found := os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome"):
        return found
    if os.geteuid() == 0 and shutil.which("apt-get"):
        print("Installing Debian's chromium, for the tests of the map", file=sys.stderr)
        _run(["apt-get", "update"])
        _run(["apt-get", "install", "--yes", "--no-install-recommends", "chromium", "fonts-dejavu-core"])
        return shutil.which("chromium")
    _run([str(installed("playwright")), "install", "chromium"])
    return None


def _once(folder: Path, make: Callable[[Path], None]) -> Path:
    """The folder appears only when it is complete, and only one process makes it."""
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                partial = folder.with_suffix(".partial")
                shutil.rmtree(partial, ignore_errors=True)
                partial.mkdir()
                make(partial)
                partial.rename(folder)
    return folder


def _go_folder(module: str) -> Path:
    return CACHE / f"{module}-{hashlib.sha256((_GO_MODULES / module / 'go.sum').read_bytes()).hexdigest()[:12]}"


def _go_tools(module: str, title: str) -> Path:
    def build(folder: Path) -> None:
        if not shutil.which("go"):
            raise SetupError(f"Building {title} needs Go 1.26 or later: install it and put `go` on PATH.")
        print(f"Building {title}, once, into {_go_folder(module)}", file=sys.stderr, flush=True)
        flags = ["-v", "-gcflags=all=-l -dwarf=false", f"-ldflags=-s -w {_version_flags(module)}"]
        _build_with_progress(
            ["go", "build", *flags, "-o", f"{folder}/", "tool"], _GO_MODULES / module, folder / "build.log"
        )

    return _once(_go_folder(module), build)


def _version_flags(module: str) -> str:
    match = re.search(r"k8s\.io/kubernetes (v(\d+)\.(\d+)\.\d+)", (_GO_MODULES / module / "go.mod").read_text())
    values = zip(("gitVersion", "gitMajor", "gitMinor"), match.groups(), strict=True) if match else ()
    return " ".join(f"-X {package}.{name}={value}" for name, value in values for package in _VERSION_PACKAGES)


def _build_with_progress(command: list[str], module: Path, log: Path) -> None:
    started, environment = time.monotonic(), os.environ | {"CGO_ENABLED": "0", "GOGC": "400"}
    with log.open("w") as output, subprocess.Popen(command, cwd=module, env=environment, stderr=output) as build:
        while build.poll() is None:
            try:
                build.wait(_PROGRESS_SECONDS)
            except subprocess.TimeoutExpired:
                lines = log.read_text().splitlines()
                fetched = sum(line.startswith("go: downloading") for line in lines)
                progress = f"{fetched} modules fetched, {len(lines) - fetched} packages compiled"
                print(f"  {time.monotonic() - started:3.0f} s: {progress}", file=sys.stderr, flush=True)
    if build.returncode:
        raise SetupError("The Go build failed:\n" + "\n".join(log.read_text().splitlines()[-15:]))


def _unpack_prometheus(folder: Path) -> None:
    if not shutil.which("apt-get"):
        raise SetupError("Prometheus is needed: install it and put `prometheus` and `promtool` on PATH.")
    print("Fetching Prometheus", file=sys.stderr, flush=True)
    # Package lists of its own, so that this needs no root and changes nothing on the machine.
    (folder / "lists" / "partial").mkdir(parents=True)
    apt = ["apt-get", "-o", f"Dir::State::Lists={folder / 'lists'}", "-o", f"Dir::Cache={folder / 'lists'}"]
    _run([*apt, "update"])
    for package in ("prometheus", "promtool"):  # later releases have promtool in a package of its own
        if not (folder / "usr" / "bin" / package).exists():
            _run([*apt, "download", package], folder)
            _run(["dpkg", "-x", str(next(folder.glob(f"{package}_*.deb"))), str(folder)])
    shutil.rmtree(folder / "lists")


def _run(command: list[str], folder: Path | None = None) -> None:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SetupError(f"`{' '.join(command)}` failed:\n{done.stderr[-2000:]}")


if __name__ == "__main__":
    try:
        control_plane(), client("helm"), prometheus(), chromium()
    except SetupError as error:
        sys.exit(str(error))
