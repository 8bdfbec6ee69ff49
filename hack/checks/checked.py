"""Runs the core's tests on a build that checks every access to an array and every signed sum and product."""

import os
import subprocess
import sys

from hack.tools.toolbox import ROOT

BUILD = ROOT / "build" / "checked"
_SOLVER_TESTS = ("bound", "cost_columns", "limits", "search", "solvers", "steering")
TESTS = ["tests/placement/core", *(f"tests/placement/solvers/test_{name}.py" for name in _SOLVER_TESTS)]
_OPTIONS = ["--quiet", "--numprocesses=2", "--capture=sys", "--seed-step=5"]
_OWN_CODE = "not (exact or ilp or brute or refine or cp_sat)"  # those tests spend their time elsewhere

# The core's arrays are C pointers, of which Cython's own checks know nothing.
_CHECKS = "-fsanitize=address,signed-integer-overflow,integer-divide-by-zero,float-cast-overflow,shift-exponent"
_FLAGS = f"-O1 {_CHECKS} -fno-sanitize-recover=all -fno-wrapv -fstrict-overflow -w"
_IS_CHECKED = "import rangr.core.compiled as core, sys; sys.exit(not core.__file__.startswith(sys.argv[1]))"


def _library(name: str) -> str:
    asked = subprocess.run(["cc", f"-print-file-name={name}"], capture_output=True, text=True, check=True)
    return asked.stdout.strip()


def main() -> int:
    libraries = [_library(name) for name in ("libasan.so", "libstdc++.so")]
    if not all(map(os.path.isabs, libraries)):
        sys.exit("The checked build needs GCC's sanitizers and C++ library: install g++.")
    build = [sys.executable, "-W", "ignore", "setup.py", "--quiet", "build", f"-b{BUILD}", f"--build-lib={BUILD}/lib"]
    subprocess.run(build, cwd=ROOT, env=os.environ | {"CFLAGS": _FLAGS, "LDFLAGS": _CHECKS}, check=True)
    environment = os.environ | {
        "PYTHONPATH": str(BUILD / "lib"),
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0:quarantine_size_mb=16:malloc_context_size=0:alloc_dealloc_mismatch=0",
    }
    subprocess.run([sys.executable, "-c", _IS_CHECKED, BUILD], cwd=ROOT, env=environment, check=True)
    tests = [sys.executable, "-m", "pytest", *_OPTIONS, *TESTS, "-k", _OWN_CODE]
    return subprocess.run(tests, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main())
