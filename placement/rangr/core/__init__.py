"""The solver's inner loops: Python that Cython compiles when the package is built, and that runs without the GIL.

Each `.py` file has a `.pxd` beside it with the C types of its attributes and methods; the types of
local variables are inferred. Everything here counts in array indices, which `rangr.solvers.space.encoding`
translates to and from names. The files are compiled as one module, which is importable by each of their names.
`rangr.core.data.instance` has the glossary.
"""

import sys
from importlib import import_module
from importlib.util import find_spec

if find_spec("rangr.core.compiled") is None:
    raise ImportError("RanGr's solver is not compiled: install the package with pip, or run `make setup`")

_compiled = import_module("rangr.core.compiled")
sys.modules.update({f"{__name__}.{part}": _compiled for part in _compiled.PARTS})
