"""Adopts workloads that have lost their owner, and clears up what Kubernetes' garbage collector has missed."""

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
from rangr_operator.state.writes import Adopt, DeleteReplicaSet, RecordEvent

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
    """Returns the workloads that run if no status says what they serve, and otherwise None."""
    snapshot = assessment.snapshot
    if snapshot.network_status.assignments_hash or any(entry.anchor for entry in snapshot.published_plan.assignments):
        return None
    sizes = {workload: running.asked for workload, running in assessment.deployed.items() if running.replicas}
    return RecoveredWorkloads(sizes, set(filter(assessment.resize_obstacle, sizes))) if sizes else None


def awaits_restore(assessment: Assessment, problem: Problem, target: Plan, clock: Clock) -> bool:
    """Whether to wait for more objects. A restore brings them one by one, so a smaller plan may be for only some."""
    deployments = assessment.observation.workloads.deployments
    if not deployments:
        return False
    running = RecoveredWorkloads({workload: deployed.asked for workload, deployed in assessment.deployed.items()})
    running_cpu = sum(size.cpu for size in running.sizes.values())
    planned_cpu = sum(size.cpu for size in workloads_of(problem, target.nodes).values())
    is_less = len(running.sizes) < len(deployments) or planned_cpu < (1 - _MOST_SHRINKING) * running_cpu
    timeout = RESTORING_GRACES * clock.settings.node_grace
    inputs = frozenset(assessment.snapshot.generations)
    return (is_less or running.loses_pods_to(problem, target)) and not clock.has_lasted(("restore", inputs), timeout)


def garbage(workloads: Workloads, clock: Clock) -> list[DeleteReplicaSet]:
    """Collects ReplicaSets without a Deployment. Kubernetes misses one that came and went while its watch was down."""
    owners = {deployment["metadata"]["uid"] for deployment in workloads.deployments.values()}
    orphans = (replica_set for replica_set in workloads.replica_sets if replica_set.owner_uid not in owners)
    grace = clock.settings.node_grace
    return [DeleteReplicaSet(orphan) for orphan in orphans if clock.has_lasted(("orphan", orphan.uid), grace)]


def has_new_stray_pod(pods_by_role: PodsByRole, clock: Clock) -> bool:
    """Whether the network has a pod that no Deployment accounts for and nobody ends. It is true once for each."""
    unplanned = (*pods_by_role.passing, *pods_by_role.foreign)
    extra = (pod.uid for pod in unplanned if pod.is_labelled and pod.ends_at is None)
    lasting = [uid for uid in extra if clock.has_lasted(("unaccounted", uid), clock.settings.node_grace)]
    return clock.now in [clock.since(("suspected", uid)) for uid in lasting]


def left_behind(workloads: Workloads, network: Stored, clock: Clock) -> list[RecordEvent]:
    """Returns an Event, once, for pods that the garbage collector has missed. The operator may delete no pod."""
    names = {deployment["metadata"]["name"] for deployment in workloads.deployments.values()}
    extra = (pod for pod in workloads.pods if pod.is_labelled and pod.ends_at is None and pod.deployment not in names)
    timeout = _GRACES_TO_COLLECT * clock.settings.node_grace
    lasting = (pod for pod in extra if clock.has_lasted(("left", pod.uid), timeout))
    new = [pod.name for pod in lasting if clock.since(("told", pod.uid)) == clock.now]
    return [RecordEvent(network, events.pods_left_behind(new))] if new else []
