"""An observation is all that one reconcile decides on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from rangr.model.plans import Plan
from rangr.solvers.exact.carried_bound import KnownBound
from rangr_operator.state.cluster import Node, Policies
from rangr_operator.state.pods import Load
from rangr_operator.state.registration import RegistrationState
from rangr_operator.state.snapshot import Snapshot
from rangr_operator.state.tally import Measurement
from rangr_operator.state.workloads import Workloads
from rangr_operator.state.writes import Answer


@dataclass(frozen=True)
class Observation:
    snapshot: Snapshot
    workloads: Workloads = field(default_factory=Workloads)
    nodes: Mapping[str, Node] = field(default_factory=dict)
    foreign_pods: Mapping[str, Load] | None = None
    """What the pods of other namespaces take of each Node, or None without the right to list them."""
    policies: Policies = field(default_factory=Policies)
    outage_ended: float = -math.inf
    """When the API server last came back after a long silence."""
    answers: tuple[Answer, ...] = ()
    """What the API server said to the last reconcile's writes of workloads."""
    solved: Plan | None = None
    """The plan for the request that the last decision made."""
    refined: tuple[Plan, Plan] | None = None
    """A plan, and what refinement has made of it."""
    bound: KnownBound | None = None
    """The latest upper bound that was computed in the background."""
    measurements: Mapping[str, Measurement] = field(default_factory=dict)
    """The latest measurement of each batch."""
    registration: RegistrationState | None = None
    """The state of the network's profiles in the NRF."""
