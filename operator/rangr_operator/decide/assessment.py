"""What an observation means for a network, before any plan. The plugin judges a cluster through here too."""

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
from rangr_operator.decide.current.deployed import Deployed, lapsed_by_oen, read_deployed
from rangr_operator.decide.current.node_health import Health, judge_nodes
from rangr_operator.decide.current.published import published_sizes
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.state.observation import Observation


@dataclass(frozen=True)
class Assessment:
    seen: Observation
    builder: Builder
    published: Mapping[Workload, Size]
    """The workloads that the statuses rely on."""
    deployed: Mapping[Workload, Deployed]
    pods_by_role: PodsByRole
    templates: Mapping[str, Admitted]
    health: Health
    capacity: ClusterCapacity
    cache: Cache

    def obstacle(self, workload: Workload) -> str | None:
        """Why its pods cannot be resized in place."""
        running = self.deployed.get(workload)
        return running.obstacle if running else resize_obstacle(self.builder.pod_spec(workload.app))


def assess(
    seen: Observation, resources: Resources, builder: Builder, state: ReconcileState, clock: Clock
) -> tuple[Assessment, ReconcileState]:
    statuses = seen.snapshot.oen_statuses
    published = {each: size for each, size in published_sizes(seen.snapshot).items() if builder.knows(each)}
    replies = digest_answers(state.replies, seen, clock)
    deployed = read_deployed(seen.workloads, builder, published, state.pods, replies.unresizable, clock, state.cache)
    lapsed = lapsed_by_oen(published, deployed)
    health = judge_nodes(resources, statuses, seen.nodes, lapsed, clock, state.outage, seen.outage_ended)
    samples = newest_samples(state.samples, deployed, builder, clock)
    templates = {
        app: admitted(app, builder, seen.policies, samples[app].pod if app in samples else None)
        for app in builder.templates
    }
    pods_by_role = sort_pods_by_role(seen.workloads.pods, deployed, clock)
    failures = state.failures.released(builder.template_hash, clock)
    refusals = find_refusals(seen, resources, deployed, templates, pods_by_role, replies)
    known = {key: learned for key, learned in state.learned_limits.items() if _still_applies(key, resources)}
    learned_limits = learn(known, refusals, state.waiting, clock)
    reader = CapacityReader(
        seen, resources, builder, health.verdicts, deployed, pods_by_role, failures, state.target_state.assumed, clock
    )
    capacity = reader.capacity(templates, limits_in_force(learned_limits))
    notes = {each.pod.uid: each.note for running in deployed.values() for each in running.pods}
    state = replace(
        state,
        replies=replies,
        pods=notes,
        outage=health.outage,
        samples=samples,
        failures=failures,
        learned_limits=learned_limits,
        waiting=None,
    )
    return Assessment(seen, builder, published, deployed, pods_by_role, templates, health, capacity, state.cache), state


def _still_applies(key: Limit, resources: Resources) -> bool:
    """A lesson is about these very OENs on this very Node."""
    if key.source == "Node":
        return resources.oens_by_node().get(key.name) == key.oens
    return key.oens == tuple(sorted(resources.oens)) if key.source == "Quota" else key.oens[0] in resources.oens
