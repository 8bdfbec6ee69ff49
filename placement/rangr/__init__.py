"""Plans a 5G operator's edge for profit.

The public API is what this module exports; every other module may change between releases.

    network = rangr.load("examples/quickstart")
    plan = rangr.plan(network)
    assert not rangr.verify(network, plan)
"""

from rangr.api.planning import plan, verify
from rangr.base.errors import InputError
from rangr.formats.manifests.loader import load
from rangr.formats.manifests.plan_files import read_plan
from rangr.model.plans import Assignment, Plan
from rangr.verifier import Violation

__all__ = ["Assignment", "InputError", "Plan", "Violation", "load", "plan", "read_plan", "verify"]
