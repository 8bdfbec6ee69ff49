"""Compiles `rangr.core`; all other metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("placement/rangr/core")

# Fused multiply-add rounds differently, and a plan must not depend on the processor.
FLAGS = [] if os.name == "nt" else ["-O2", "-g0", "-ffp-contract=off"]

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy; C types are in the .pxd files
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


def extension(declarations: Path) -> Extension:
    source = declarations.with_suffix(".py")
    if not source.exists():
        source = declarations.with_suffix(".pyx")
    return Extension(f"rangr.core.{source.stem}", [str(source)], extra_compile_args=FLAGS)


setup(
    ext_modules=cythonize(
        [extension(path) for path in sorted(CORE.glob("*.pxd"))],
        include_path=["placement"],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
