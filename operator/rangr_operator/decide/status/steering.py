"""What the core is to be told of a published plan, and whether it knows."""

from typing import NamedTuple

from rangr.base import limits
from rangr.model.accounting.steering_table import SteeringTable
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import NETWORK
from rangr.model.resources.status import SteeringStatus
from rangr_operator.reporting.conditions import Verdict
from rangr_operator.state.observation import Observation
from rangr_operator.state.registration import BEING_TOLD
from rangr_operator.state.smf_profiles import profiles_of


class Steered(NamedTuple):
    status: SteeringStatus
    verdict: Verdict


def steered(seen: Observation, problem: Problem, plan: Plan) -> Steered | None:
    """A published plan serves a demand only where its workloads are available, and so do these profiles."""
    snapshot, registration = seen.snapshot, seen.registration
    if (spec := snapshot.resources.network.steering) is None or snapshot.network is None:
        return None
    table, smfs = (
        SteeringTable(problem, plan.assignments),
        {name: each.smf for name, each in snapshot.resources.oens.items()},
    )
    profiles = profiles_of(table.anchors, smfs, spec, snapshot.network.uid)[: limits.PEERS]
    wanted, retired, before = {each.id for each in profiles}, set(), snapshot.network_status.steering
    is_same_nrf = before is not None and before.nrf == spec.nrf
    if before and is_same_nrf:
        retired = set(before.retired).difference(registration.gone if registration else ())
        retired.update(each.id for each in before.profiles)
    unknown = (each.message for each in problem.notices if each.kind == NETWORK.name and not each.is_warning)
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
    return Steered(status, registration.verdict if registration and is_about_these else BEING_TOLD)
