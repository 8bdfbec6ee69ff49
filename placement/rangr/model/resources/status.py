"""The status of each kind. Every field is optional when read, so any earlier release's status opens."""

from typing import Annotated, Literal

from pydantic import Field, WithJsonSchema

from rangr.base.json_models import Record
from rangr.model.plans import AppPlan, Changes, NodePlan, Outcome
from rangr.model.resources import kinds
from rangr.model.resources.steering import Plmn, Slice

Amount = Annotated[int | float, WithJsonSchema({"type": "number"})]
Timestamp = Annotated[str, WithJsonSchema({"type": "string", "format": "date-time"})]


class Condition(Record):
    type: str = Field(description="What the condition is about.")
    status: Literal["True", "False", "Unknown"] = Field(description="Whether it holds.")
    reason: str = Field("", description="Why, in one word.")
    message: str = Field("", description="Why, for people.")
    observed_generation: int | None = Field(None, description="The generation that it was set for.")
    last_transition_time: Timestamp | None = Field(None, description="When its status last changed.")


class Status(Record):
    observed_generation: int | None = Field(
        None, description="The generation that this status describes; -1 until it has been planned."
    )
    conditions: list[Condition] = Field(
        default_factory=list,
        description="Ready. The EdgeNetwork also has Held, InPlaceResize and Steered, and a batch Measured.",
        json_schema_extra={"x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["type"]},
    )


class DemandCounts(Record):
    local: int = Field(0, description="Served on an OEN.")
    offloaded: int = Field(0, description="Served on an EEN.")
    rejected: int = Field(0, description="Not served.")


class Use(Record):
    used: str = Field(description="In use.")
    capacity: str = Field(description="Available in all.")
    percent: Amount = Field(description="How much of the capacity is used, in percent.")


class ClusterLimit(Record):
    resource: str = Field(description="What is limited, named as in a Node's allocatable or a quota.")
    room: str = Field(description="How much of it the plan was allowed to take.")
    source: str = Field(description="Node, Quota, PodSize, HostPort or AntiAffinity.")
    name: str | None = Field(None, description="Of the Node, the quota or the port.")
    apps: list[str] | None = Field(None, description="Only these count against it; (UPF) is the UPF. Absent: all do.")
    learned: bool | None = Field(None, description="Whether it was learned from refusals, and not read.")


class QuotaUse(ClusterLimit):
    used: str = Field(description="What the plan takes of it.")


class Exclusion(Record):
    apps: list[str] = Field(description="The apps whose pods cannot start here; (UPF) is the UPF.")
    reason: str = Field(description="NodeNotEligible or WorkloadFailed.")
    message: str = Field(description="Why, for people.")
    kept_pods: int = Field(0, description="Pods of each that run here already and may stay.")


class PodNeed(Record):
    per_pod: str = Field(description="What each pod takes, whatever its size.")
    least_size: str | None = Field(None, description="If given, it also takes its planned CPU, and at least this.")
    per_workload: str | None = Field(None, description="What the workload takes once, however many pods it has.")


_FOOTPRINT = "By resource, what a pod takes in this cluster, where its template alone does not say."


class PendingPlan(Record):
    profit: Amount = Field(description="Profit once it is applied.")
    changes: Changes = Field(description="What it still changes for demands.")
    workloads: list[str] = Field(description="What it still changes for workloads; the first 100.")


class SmfProfile(Record):
    id: str = Field(description="Its nfInstanceId in the NRF.")
    oen: str = Field(description="The OEN that anchors its sessions.")
    smf: str = Field(description="That OEN's SMF.")
    dnns: list[str] = Field(description="It is for new sessions of these DNNs, in each of its tracking areas.")
    tacs: list[int] = Field(description="Its tracking areas.")


class SteeringStatus(Record):
    nrf: str = Field(description="The endpoint that is told.")
    plmn: Plmn = Field(description="The mobile network of the profiles.")
    slice: Slice = Field(description="Their slice.")
    max_peers: int = Field(description="The limit on peers that they keep to.")
    profiles: list[SmfProfile] = Field(default_factory=list, description="The SMF profiles that the plan calls for.")
    retired: list[str] = Field(default_factory=list, description="Ids of earlier ones that the core may still know.")
    not_enforced: list[str] = Field(default_factory=list, description="What of the plan the core cannot follow.")


class EdgeNetworkStatus(Status):
    profit: Amount | None = Field(None, description="Revenue less offload and operating costs, of what is running.")
    revenue: Amount | None = Field(None, description="Utility of the demands that are served.")
    offload_cost: Amount | None = Field(None, description="Cost of the demands served on EENs.")
    operating_cost: Amount | None = Field(None, description="Cost of the OENs that are on.")
    upper_bound: Amount | None = Field(None, description="Proven: no feasible plan earns more.")
    gap_percent: Amount | None = Field(None, description="Upper bound less profit, in percent of the bound.")
    proven_optimal: bool | None = Field(
        None, description="Whether the profit meets the upper bound, so that no plan earns more."
    )
    algorithm: str | None = Field(None, description="The algorithm that made the plan.")
    demands: DemandCounts | None = Field(None, description="Demands by outcome.")
    rejections: dict[str, int] | None = Field(None, description="Rejected demands by reason.")
    active_nodes: int | None = Field(None, description="OENs that are on.")
    quotas: list[QuotaUse] | None = Field(None, description="The quotas that a plan could use up.")
    upf_footprint: dict[str, PodNeed] | None = Field(None, description=_FOOTPRINT)
    warnings: list[str] | None = Field(None, description="What looks wrong in the specs but stops no plan.")
    steering: SteeringStatus | None = Field(None, description="What the 5G core is told.")
    last_changes: Changes | None = Field(None, description="What the latest plan changed for demands.")
    pending: PendingPlan | None = Field(None, description="The plan that is not yet, or only partly, applied.")
    input_hash: str | None = Field(None, description="Identifies the inputs of the plan, once it is fully applied.")
    area_hashes: str | None = Field(None, description="In a large network, identifies the inputs around each OEN.")
    assignments_hash: str | None = Field(
        None, description="Checksum of all batches' assignments. It is written after them."
    )


class WorkloadFailure(Record):
    workload: str = Field(description="Name of the Deployment.")
    app: str | None = Field(None, description="Its EdgeApp; absent for the UPF.")
    available_replicas: int = Field(0, description="Replicas that did start.")
    cpu_limit: str | None = Field(None, description="If it runs but could not grow: the CPU that plans may give it.")
    reason: str = Field(description="The pod's own reason.")
    message: str = Field(description="The pod's own message.")
    attempts: int = Field(description="Failed starts in a row.")
    retry_at: Timestamp | None = Field(None, description="When it may be tried again; absent while it is tried.")
    template_hash: str = Field(description="The template that failed. A new one is tried at once.")


class DrainingSessions(Record):
    tac: int | None = Field(None, description="Their tracking area; absent if their demands were deleted.")
    dnn: str | None = Field(None, description="Their DNN; absent if their demands were deleted.")
    app: str | None = Field(None, description="The EdgeApp that they use; absent for the UPF.")
    cpu: str | None = Field(None, description="The CPU that the app keeps for them.")
    bandwidth: str | None = Field(None, description="The bandwidth that the UPF keeps for them.")
    since: Timestamp | None = Field(
        None, description="When the core stopped sending those sessions; absent until then."
    )
    until: Timestamp | None = Field(None, description="When the drain ends.")


class PlannedWorkloads(Record):
    upf_replicas: int = Field(0, description="Replicas in the UPF cluster.")
    apps: list[AppPlan] = Field(default_factory=list, description="The apps.")


class OperatorEdgeNodeStatus(Status):
    active: bool = Field(False, description="Whether the node is on.")
    upf_replicas: int = Field(0, description="Replicas in its UPF cluster.")
    apps: list[AppPlan] = Field(default_factory=list, description="The apps that it runs.")
    anchored: int = Field(0, description="Demands anchored on its UPF.")
    cpu: Use | None = Field(None, description="CPU of UPF, apps and demands.")
    storage: Use | None = Field(None, description="Storage of its apps.")
    upf_bandwidth: Use | None = Field(None, description="Traffic through its UPF cluster.")
    resources: dict[str, Use] | None = Field(None, description="Each other resource that its spec or its Node limits.")
    node_name: str | None = Field(None, description="The Kubernetes Node.")
    node_usable: bool | None = Field(None, description="Whether plans may count on that Node.")
    cpu_limit: str | None = Field(
        None, description="The CPU that plans may use, if the Node has less room than the spec."
    )
    limits: list[ClusterLimit] | None = Field(None, description="The cluster's limits on it that a plan could reach.")
    excluded: list[Exclusion] | None = Field(None, description="What cannot start on its Node, and why.")
    node_failures: int | None = Field(None, description="How often its Node has failed lately.")
    node_usable_at: Timestamp | None = Field(None, description="When that Node counts as recovered from the last time.")
    failures: list[WorkloadFailure] | None = Field(None, description="Workloads that did not start in time.")
    draining: list[DrainingSessions] | None = Field(
        None, description="What its workloads keep for the running sessions of demands that have left."
    )
    after_draining: PlannedWorkloads | None = Field(None, description="While they keep any: what its own demands need.")

    def left_unchanged(self, name: str) -> NodePlan:
        return NodePlan(name=name, active=self.active, upf_replicas=self.upf_replicas, apps=self.apps)

    def as_planned(self, name: str) -> NodePlan:
        """Returns the OEN's part of the plan, without the workloads that are kept only for draining sessions."""
        if (own := self.after_draining) is None:
            return self.left_unchanged(name)
        return NodePlan(name=name, active=own.upf_replicas > 0, upf_replicas=own.upf_replicas, apps=own.apps)


class ExternalEdgeNodeStatus(Status):
    offloaded: int = Field(0, description="Demands served here.")
    bandwidth: str = Field("0bps", description="Their traffic.")
    cost: Amount = Field(0, description="Their offload cost.")


class LinkLoad(Record):
    load: str = Field(description="Traffic.")
    utilisation_percent: Amount = Field(description="Traffic in percent of the bandwidth.")


class LinkStatus(Status):
    forward: LinkLoad | None = Field(None, description="From `from` to `to`.")
    reverse: LinkLoad | None = Field(None, description="From `to` to `from`; absent on a one-way link.")


class EdgeAppStatus(Status):
    nodes: list[str] = Field(default_factory=list, description="The OENs that run it.")
    instances: int = Field(0, description="How many those are.")
    demands: DemandCounts | None = Field(None, description="Its demands by outcome.")
    footprint: dict[str, PodNeed] | None = Field(None, description=_FOOTPRINT)


class BatchAssignment(Record):
    demand: str = Field(description="Name of the demand.")
    count: int = Field(description="How many of its copies this entry is for.")
    outcome: Outcome = Field(description="What happens to them.")
    anchor: str | None = Field(None, description="The OEN whose UPF they use.")
    path: list[str] | None = Field(None, description="Endpoints from the station to where they are served.")
    reason: str | None = Field(None, description="Why they are rejected.")
    message: str | None = Field(None, description="The limit that stops them, where the reason alone does not say.")


class DemandBatchStatus(Status):
    demands: DemandCounts | None = Field(None, description="Its demands by outcome.")
    assignments: list[BatchAssignment] = Field(default_factory=list, description="The plan's entries for the batch.")
    counts: dict[str, int] | None = Field(None, description="With countsFrom: the count in use, by demand.")
    unmatched_series: list[str] | None = Field(
        None, description="Series of the query that name no demand; the first 10."
    )
    packed_assignments: str | None = Field(
        None, description="Entries that etcd has no room for in plain form: JSON, compressed with zlib, in base64."
    )
    omitted_assignments: int | None = Field(None, description="Entries for which there is no room even so.")


STATUS_OF: dict[kinds.Kind, type[Status]] = {
    kinds.NETWORK: EdgeNetworkStatus,
    kinds.OEN: OperatorEdgeNodeStatus,
    kinds.EEN: ExternalEdgeNodeStatus,
    kinds.LINK: LinkStatus,
    kinds.APP: EdgeAppStatus,
    kinds.BATCH: DemandBatchStatus,
}
