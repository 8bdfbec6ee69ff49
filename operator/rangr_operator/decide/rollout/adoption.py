"""Taking over workloads that have lost their owner, and clearing up after Kubernetes."""

from rangr.base.json_models import Json
from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import API_VERSION, NETWORK, NETWORK_NAME
from rangr.model.workloads.identity import workloads_of
from rangr.solvers.replan.recovered_workloads import RecoveredWorkloads
from rangr_operator.decide.assessment import Assessment
from rangr_operator.decide.capacity.headroom import PodsByRole
from rangr_operator.decide.clock import Clock
from rangr_operator.reporting import events
from rangr_operator.state.snapshot import Stored
from rangr_operator.state.workloads import Workloads
from rangr_operator.state.writes import Adopt, Announce, Collect

RESTORING_GRACES = 3
_MOST_SHRINKING = 0.05
_GRACES_TO_COLLECT = 3


def owner_reference(network: Stored) -> Json:
    return {
        "apiVersion": API_VERSION,
        "kind": NETWORK.name,
        "name": NETWORK_NAME,
        "uid": network.uid,
        "controller": True,
    }


def adoptions(workloads: Workloads, network: Stored) -> list[Adopt]:
    return [Adopt(plural, name, owner_reference(network)) for plural, name in workloads.orphans]


def recovered_workloads(assessment: Assessment) -> RecoveredWorkloads | None:
    """The workloads that run, where no status says what they serve."""
    snapshot = assessment.seen.snapshot
    if snapshot.network_status.assignments_hash or any(each.anchor for each in snapshot.published_plan.assignments):
        return None
    sizes = {each: running.asked for each, running in assessment.deployed.items() if running.replicas}
    return RecoveredWorkloads(sizes, set(filter(assessment.obstacle, sizes))) if sizes else None


def awaits_the_rest(assessment: Assessment, problem: Problem, target: Plan, clock: Clock) -> bool:
    """A restore brings its objects one by one. A plan that has less use for what runs may be for a part of them."""
    workloads, snapshot = assessment.seen.workloads, assessment.seen.snapshot
    if not workloads.deployments:
        return False
    running = RecoveredWorkloads({each: deployed.asked for each, deployed in assessment.deployed.items()})
    before, after = (
        sum(size.cpu for size in each.values()) for each in (running.sizes, workloads_of(problem, target.nodes))
    )
    is_less = len(running.sizes) < len(workloads.deployments) or after < (1 - _MOST_SHRINKING) * before
    patience = RESTORING_GRACES * clock.settings.node_grace
    inputs = frozenset(snapshot.generations)
    return (is_less or running.loses_pods_to(problem, target)) and not clock.has_lasted(("restore", inputs), patience)


def collections(workloads: Workloads, clock: Clock) -> list[Collect]:
    """Kubernetes' garbage collector misses a Deployment that came and went while its own watch was down."""
    owners = {each["metadata"]["uid"] for each in workloads.deployments.values()}
    return [
        Collect(each)
        for each in workloads.replica_sets
        if each.owner_uid not in owners and clock.has_lasted(("orphan", each.uid), clock.settings.node_grace)
    ]


def suspects_a_stray(pods_by_role: PodsByRole, clock: Clock) -> bool:
    """Once for each pod of its own that no Deployment accounts for, and that nobody ends."""
    extra = (
        pod.uid for pod in (*pods_by_role.passing, *pods_by_role.others) if pod.is_labelled and pod.ends_at is None
    )
    lasting = [uid for uid in extra if clock.has_lasted(("unaccounted", uid), clock.settings.node_grace)]
    return clock.now in [clock.since(("suspected", uid)) for uid in lasting]


def left_behind(workloads: Workloads, network: Stored, clock: Clock) -> list[Announce]:
    """The collector can also miss a pod, and the operator may delete none. Each is told of once."""
    names = {each["metadata"]["name"] for each in workloads.deployments.values()}
    extra = (pod for pod in workloads.pods if pod.is_labelled and pod.ends_at is None and pod.deployment not in names)
    patience = _GRACES_TO_COLLECT * clock.settings.node_grace
    lasting = (pod for pod in extra if clock.has_lasted(("left", pod.uid), patience))
    new = [pod.name for pod in lasting if clock.since(("told", pod.uid)) == clock.now]
    return [Announce(network, events.pods_left_behind(new))] if new else []
