"""Checks a plan against every constraint of the paper's ILP.

It counts everything itself, from the problem and the plan, and shares no sums with the solvers, so a
fault in their bookkeeping cannot hide here too. Numbers in comments are the paper's equations.
"""

from rangr.verifier.audit import find_violations
from rangr.verifier.entries import Violation

__all__ = ["Violation", "find_violations"]
