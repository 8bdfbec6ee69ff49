"""The programs that the demo and the tests need. Each is built or fetched once, into a cache outside the checkout."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rangr"
RELEASES = ("6af034c", "48d3a3e")
"""The commits of the releases that the upgrade test starts from, the oldest first."""

_GO_MODULES = ROOT / "hack" / "tools"
_VERSION_PACKAGES = ("k8s.io/component-base/version", "k8s.io/client-go/pkg/version")
_KUBELET = "k8s.io/kubernetes/cmd/kubelet"
_PROGRESS_SECONDS = 15


class SetupError(Exception):
    """Something is missing, and the message says what to do."""


def installed(name: str) -> Path:
    """Returns the path of a program of this Python environment, such as kubectl or rangr-operator."""
    return Path(sys.executable).parent / name


def control_plane() -> Path:
    return _go_tools("control-plane", "the Kubernetes control plane (about 7 minutes on two cores)")


def kubernetes(program: str) -> Path:
    """Returns the path of one of the three kube-* programs. RANGR_KUBERNETES may name another release's folder."""
    if not (folder := os.environ.get("RANGR_KUBERNETES")):
        return control_plane() / program
    if not (found := shutil.which(program, path=folder)):
        raise SetupError(f"RANGR_KUBERNETES names the folder {folder}, which has no program {program}.")
    return Path(found).absolute()


def has_control_plane() -> bool:
    return _go_folder("control-plane").exists()


def client(name: str) -> Path:
    """Returns the path of helm or kind."""
    return _go_tools("clients", "helm and kind (about 2 minutes)") / name


def node_programs() -> list[Path]:
    """Returns the paths of the kubelet, containerd, its shim and ctr."""
    kubelet = _go_tools("control-plane", "the kubelet (about 2 minutes)", only=_KUBELET)
    runtime = _go_tools("containerd", "containerd (about 3 minutes)", tags="no_btrfs,no_devmapper,no_zfs")
    return [kubelet / "kubelet", *(runtime / name for name in ("containerd", "containerd-shim-runc-v2", "ctr"))]


def release(commit: str) -> Path:
    """Returns a folder with a release's source from git, with its solver compiled in place."""

    def build(folder: Path) -> None:
        print(f"Building the release {commit}, once, for the test of upgrading", file=sys.stderr, flush=True)
        run(["git", "archive", f"--output={folder / 'source.tar'}", commit], ROOT)
        run(["tar", "-xf", "source.tar"], folder)
        run([sys.executable, "setup.py", "build_ext", "--inplace"], folder)

    return once(CACHE / f"release-{commit}-{sys.implementation.cache_tag}", build)


def prometheus(name: str = "prometheus") -> Path:
    """Returns prometheus or promtool: from PATH, or else unpacked from Debian's package without installing it."""
    if found := shutil.which(name):
        return Path(found)
    return once(CACHE / "prometheus", _unpack_prometheus) / "usr" / "bin" / name


def chromium() -> str | None:
    """Returns the path of a Chromium, installing one if need be. None stands for Playwright's own."""
    if found := os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome"):
        return found
    if os.geteuid() == 0 and shutil.which("apt-get"):
        print("Installing Debian's chromium, for the tests of the map", file=sys.stderr)
        install_debian_packages("chromium", "fonts-dejavu-core")
        return shutil.which("chromium")
    run([str(installed("playwright")), "install", "chromium"])
    return None


def install_debian_packages(*packages: str) -> None:
    run(["apt-get", "update"])
    run(["apt-get", "install", "--yes", "--no-install-recommends", *packages])


def bootstrap_debian(target: Path, variant: str, packages: str) -> None:
    """Bootstraps this machine's Debian release, from this machine's sources, into a folder or a tar file."""
    release = dict(line.split("=", 1) for line in Path("/etc/os-release").read_text().split("\n") if "=" in line)
    sources = (Path("/etc/apt/sources.list"), *Path("/etc/apt/sources.list.d").glob("debian.*"))
    options = ["--quiet", f"--variant={variant}", f"--include={packages}"]
    run(["mmdebstrap", *options, release["VERSION_CODENAME"], target, *filter(Path.exists, sources)])


def once(folder: Path, make: Callable[[Path], None]) -> Path:
    """Returns the folder, made first if it is missing. Only one process makes it, and it appears only when complete."""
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


def _go_folder(module: str, only: str = "") -> Path:
    version = hashlib.sha256((_GO_MODULES / module / "go.sum").read_bytes()).hexdigest()[:12]
    return CACHE / f"{Path(only).name or module}-{version}"


def _go_tools(module: str, title: str, only: str = "", tags: str = "") -> Path:
    """Returns a folder with the module's tools. The kubelet, in the control plane's module, is built on request."""
    listed = re.findall(r"tool \((.*?)\)", (_GO_MODULES / module / "go.mod").read_text(), re.DOTALL)[0].split()
    packages = [only] if only else [package for package in listed if package != _KUBELET]

    def build(folder: Path) -> None:
        if not shutil.which("go"):
            raise SetupError(f"Building {title} needs Go 1.26 or later: install it and put `go` on PATH.")
        print(f"Building {title}, once, into {_go_folder(module, only)}", file=sys.stderr, flush=True)
        flags = ["-v", f"-tags={tags}", "-gcflags=all=-l -dwarf=false", f"-ldflags=-s -w {_version_flags(module)}"]
        command = ["go", "build", *flags, "-o", f"{folder}/", *packages]
        _build_with_progress(command, _GO_MODULES / module, folder / "build.log")

    return once(_go_folder(module, only), build)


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
    run([*apt, "update"])
    for package in ("prometheus", "promtool"):  # later releases have promtool in a package of its own
        if not (folder / "usr" / "bin" / package).exists():
            run([*apt, "download", package], folder)
            run(["dpkg", "-x", str(next(folder.glob(f"{package}_*.deb"))), str(folder)])
    shutil.rmtree(folder / "lists")


def run(command: Sequence[str | Path], folder: Path | None = None) -> None:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SetupError(f"`{' '.join(map(str, command))}` failed:\n{done.stderr[-2000:]}")


if __name__ == "__main__":
    try:
        control_plane()
        client("helm")
        prometheus()
        chromium()
        for commit in RELEASES:
            release(commit)
    except SetupError as error:
        sys.exit(str(error))
