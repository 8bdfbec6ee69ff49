"""Plans a 5G operator's edge for profit.

The public API is what this module exports; every other module may change between releases.

    network = rangr.load("examples/quickstart")
    plan = rangr.plan(network)
    assert not rangr.verify(network, plan)
"""

from rangr.api import plan, verify
from rangr.errors import InputError
from rangr.manifests.loader import load
from rangr.manifests.plan_files import read_plan
from rangr.plans import Assignment, Plan
from rangr.verifier import Violation

__all__ = ["Assignment", "InputError", "Plan", "Violation", "load", "plan", "read_plan", "verify"]
