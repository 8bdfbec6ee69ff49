"""Decides what the core is to be told of a published plan, and whether it knows."""

from typing import NamedTuple

from rangr.base import limits
from rangr.model.accounting.steering_table import SteeringTable
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import NETWORK
from rangr.model.resources.status import SteeringStatus
from rangr_operator.reporting.conditions import Verdict
from rangr_operator.state.observation import Observation
from rangr_operator.state.registration import REGISTERING
from rangr_operator.state.smf_profiles import profiles_of


class Steered(NamedTuple):
    status: SteeringStatus
    verdict: Verdict


def steered(observation: Observation, problem: Problem, plan: Plan) -> Steered | None:
    """Returns the steering status, if any. Like the plan, its profiles name only OENs whose workloads are available."""
    snapshot, registration = observation.snapshot, observation.registration
    if (spec := snapshot.resources.network.steering) is None or snapshot.network is None:
        return None
    table = SteeringTable(problem, plan.assignments)
    smfs = {name: oen.smf for name, oen in snapshot.resources.oens.items()}
    profiles = profiles_of(table.anchors, smfs, spec, snapshot.network.uid)[: limits.PEERS]
    wanted = {profile.id for profile in profiles}
    retired = set()
    before = snapshot.network_status.steering
    is_same_nrf = before is not None and before.nrf == spec.nrf
    if before and is_same_nrf:
        retired = set(before.retired).difference(registration.gone if registration else ())
        retired.update(profile.id for profile in before.profiles)
    unknown = (notice.message for notice in problem.notices if notice.kind == NETWORK.name and not notice.is_warning)
    status = SteeringStatus(
        nrf=spec.nrf,
        plmn=spec.plmn,
        slice=spec.slice,
        max_peers=spec.max_peers,
        profiles=profiles,
        retired=sorted(retired - wanted),
        not_enforced=[*table.not_enforced(), *unknown],
    )
    if smfs and not any(smfs.values()):
        return Steered(status, Verdict(False, "NoSMF", "no OperatorEdgeNode has spec.smf, so no session is steered"))
    is_about_these = is_same_nrf and registration and registration.wanted == wanted
    return Steered(status, registration.verdict if registration and is_about_these else REGISTERING)
