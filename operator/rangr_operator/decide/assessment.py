"""Works out what an observation means for a network, before any plan. The plugin judges a cluster this way too."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rangr.base.cache import Cache
from rangr.model.capacity import Limit
from rangr.model.pods.sizing import resize_obstacle
from rangr.model.resources.kinds import Resources
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import Size, Workload
from rangr_operator.decide.capacity.admission import Admitted, admitted, newest_samples
from rangr_operator.decide.capacity.cluster_capacity import CapacityReader, ClusterCapacity
from rangr_operator.decide.capacity.headroom import PodsByRole, sort_pods_by_role
from rangr_operator.decide.capacity.learned_limits import find_refusals, learn, limits_in_force
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.answers import digest_answers
from rangr_operator.decide.current.deployed import Deployed, read_deployed, unready_by_oen
from rangr_operator.decide.current.node_health import Health, judge_nodes
from rangr_operator.decide.current.published import published_sizes
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.state.observation import Observation
from rangr_operator.state.snapshot import Snapshot


@dataclass(frozen=True)
class Assessment:
    """An assessment is what runs, which Nodes are healthy and what the cluster has room for."""

    observation: Observation
    builder: Builder
    published: Mapping[Workload, Size]
    """The workloads that the statuses rely on."""
    deployed: Mapping[Workload, Deployed]
    pods_by_role: PodsByRole
    templates: Mapping[str, Admitted]
    health: Health
    capacity: ClusterCapacity
    cache: Cache

    @property
    def snapshot(self) -> Snapshot:
        return self.observation.snapshot

    def resize_obstacle(self, workload: Workload) -> str | None:
        """Returns why the workload's pods cannot be resized in place, or None if they can."""
        running = self.deployed.get(workload)
        return running.resize_obstacle if running else resize_obstacle(self.builder.pod_spec(workload.app))


def assess(
    observation: Observation, resources: Resources, builder: Builder, state: ReconcileState, clock: Clock
) -> tuple[Assessment, ReconcileState]:
    """Returns the assessment, and the state with what the observation has added to it."""
    snapshot, workloads, cache = observation.snapshot, observation.workloads, state.cache
    published = {workload: size for workload, size in published_sizes(snapshot).items() if builder.knows(workload)}
    replies = digest_answers(state.replies, observation, clock)
    deployed = read_deployed(workloads, builder, published, state.pods, replies.unresizable, clock, cache)
    statuses, unready = snapshot.oen_statuses, unready_by_oen(published, deployed)
    health = judge_nodes(resources, statuses, observation.nodes, unready, clock, state.outage, observation.outage_ended)
    samples = newest_samples(state.samples, deployed, builder, clock)
    sample_pods = {app: sample.pod for app, sample in samples.items()}
    templates = {app: admitted(app, builder, observation.policies, sample_pods.get(app)) for app in builder.templates}
    pods = sort_pods_by_role(workloads.pods, deployed, clock)
    failures = state.failures.released(builder.template_hash, clock)
    refusals = find_refusals(observation, resources, deployed, templates, pods, replies)
    known = {key: learned for key, learned in state.learned_limits.items() if _still_applies(key, resources)}
    learned_limits = learn(known, refusals, state.waiting, clock)
    assumed = state.target_state.assumed
    reader = CapacityReader(observation, resources, builder, health.verdicts, deployed, pods, failures, assumed, clock)
    capacity = reader.capacity(templates, limits_in_force(learned_limits))
    histories = {own.pod.uid: own.history for running in deployed.values() for own in running.pods}
    state = replace(state, replies=replies, pods=histories, outage=health.outage, samples=samples, failures=failures)
    state = replace(state, learned_limits=learned_limits, waiting=None)
    return Assessment(observation, builder, published, deployed, pods, templates, health, capacity, cache), state


def _still_applies(key: Limit, resources: Resources) -> bool:
    """Whether the learned limit still applies, which it does only to the very same OENs on the very same Node."""
    if key.source == "Node":
        return resources.oens_by_node().get(key.name) == key.oens
    return key.oens == tuple(sorted(resources.oens)) if key.source == "Quota" else key.oens[0] in resources.oens
