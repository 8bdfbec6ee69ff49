"""Compiles `rangr.core`; all other metadata is in pyproject.toml."""

import os
import re
from graphlib import TopologicalSorter
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("placement/rangr/core")
JOINED = Path("build/joined/rangr/core/compiled")
SIBLING = re.compile(r"^from rangr\.core\.([\w.]+) import (?:\([^)]*\)|.*)$", re.MULTILINE)
# A .pxd file may name these, and any class that its .py file imports, directly or not.
C_IMPORTS = """cimport cython
from rangr.core.memory cimport HUGE, INFINITE, Arena, Int, IntList, Ints, ProgressCheck, Random, Reals, root, whole
"""

LEVEL = [] if re.search(r"(^|\s)-O", os.environ.get("CFLAGS", "")) else ["-O2"]
# Fused multiply-add rounds differently, and a plan must not depend on the processor.
FLAGS = [] if os.name == "nt" else [*LEVEL, "-g0", "-ffp-contract=off"]

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy; C types are in the .pxd files
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


def join_the_core() -> str:
    """As one module, since Cython calls another module's methods through a table and C cannot inline them."""
    paths = {".".join(path.relative_to(CORE).with_suffix("").parts): path for path in sorted(CORE.glob("*/*.pxd"))}
    imports = {name: SIBLING.findall(path.with_suffix(".py").read_text()) for name, path in paths.items()}
    names = [name for name in TopologicalSorter(imports).static_order() if name != "memory"]
    JOINED.parent.mkdir(parents=True, exist_ok=True)
    for target in (JOINED.with_suffix(".py"), JOINED.with_suffix(".pxd")):
        text = "\n".join(SIBLING.sub("", paths[name].with_suffix(target.suffix).read_text()) for name in names)
        text = f"{text}\nPARTS = {names}\n" if target.suffix == ".py" else C_IMPORTS + text
        if not target.exists() or target.read_text() != text:
            target.write_text(text)
    return str(JOINED.with_suffix(".py"))


sources = {"memory": str(CORE / "memory.pyx"), "compiled": join_the_core()}
setup(
    ext_modules=cythonize(
        [Extension(f"rangr.core.{name}", [source], extra_compile_args=FLAGS) for name, source in sources.items()],
        include_path=["placement", str(JOINED.parents[2])],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
