"""Tests the lower bounds in pyproject.toml, in an environment of its own that has exactly those versions."""

import re
import subprocess
import sys
import tomllib

from hack.toolbox import ROOT

_ENVIRONMENT = ROOT / "build" / "lowest"
_OPTIONS = ["--numprocesses=2", "--dist=loadfile", "--seed-step=7"]
_TESTS = ["tests/placement", "tests/operator", "tests/cluster/test_whole_loop.py", "tests/cluster/test_connecting.py"]


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    allowed = (*project["build-system"]["requires"], *project["project"]["dependencies"])
    lowest = [re.sub(r">=([^,]+).*", r"==\1", each) for each in allowed]
    python = _ENVIRONMENT / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", "--clear", _ENVIRONMENT], check=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*install, *lowest, "pytest", "pytest-xdist", "cryptography"], check=True)
    subprocess.run([*install, "--no-build-isolation", f"{ROOT}[demo]", *lowest], check=True)
    return subprocess.run([python, "-m", "pytest", "-q", *_OPTIONS, *_TESTS], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
