"""The spec of an EdgeNetwork."""

from typing import Literal, Self, get_args

from pydantic import ConfigDict, Field, model_validator

from rangr.base import limits
from rangr.base.json_models import Model
from rangr.model.resources.fields import BitsPerSecond, Millicores, Percent, Seconds, Whole
from rangr.model.resources.steering import SteeringSpec
from rangr.model.resources.template import PodTemplate

Algorithm = Literal["rangr-plus", "rangr", "greedy", "top-k", "exact"]
ALGORITHMS: tuple[Algorithm, ...] = get_args(Algorithm)

_LINEAR_FIELDS = ("cpuPerReplica", "bandwidthPerReplica", "maxReplicas")


class UpfSizeSpec(Model):
    cpu: Millicores = Field(description="CPU of all the replicas together, such as 2 or 1500m.")
    bandwidth: BitsPerSecond = Field(description="Traffic that they carry together, such as 800Mbps.")


class Upf(Model):
    # CEL cannot see cpuPerReplica, which has no schema type; plain schema logic can.
    model_config = ConfigDict(
        json_schema_extra={
            "oneOf": [
                {"required": list(_LINEAR_FIELDS), "not": {"required": ["scale"]}},
                {"required": ["scale"], "not": {"anyOf": [{"required": [name]} for name in _LINEAR_FIELDS]}},
            ]
        }
    )

    cpu_per_replica: Millicores | None = Field(None, description="CPU of one replica, such as 1 or 500m.")
    bandwidth_per_replica: BitsPerSecond | None = Field(
        None, description="Traffic that one replica carries, such as 1Gbps."
    )
    max_replicas: Whole | None = Field(None, ge=1, le=limits.UPF_REPLICAS, description="Most replicas on one OEN.")
    scale: list[UpfSizeSpec] | None = Field(
        None,
        min_length=1,
        max_length=limits.UPF_REPLICAS,
        description="Totals for 1, 2, ... replicas, in place of cpuPerReplica, bandwidthPerReplica and maxReplicas.",
    )
    template: PodTemplate = Field(description="Pod template of a UPF replica.")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        values = (self.cpu_per_replica, self.bandwidth_per_replica, self.max_replicas)
        given = [name for name, value in zip(_LINEAR_FIELDS, values, strict=True) if value is not None]
        if self.scale is not None and given:
            raise ValueError(f"scale takes the place of {', '.join(given)}: give one or the other")
        if self.scale is None and len(given) < len(_LINEAR_FIELDS):
            missing = ", ".join(name for name in _LINEAR_FIELDS if name not in given)
            raise ValueError(f"{missing} missing: give {', '.join(_LINEAR_FIELDS)}, or scale")
        return self

    def totals(self) -> list[tuple[int, int]]:
        """Returns the CPU and bandwidth of 1, 2, ... replicas."""
        if self.scale is not None:
            return [(size.cpu, size.bandwidth) for size in self.scale]
        cpu, bandwidth = self.cpu_per_replica or 0, self.bandwidth_per_replica or 0
        return [(cpu * replicas, bandwidth * replicas) for replicas in range(1, (self.max_replicas or 0) + 1)]


class Routing(Model):
    max_hops: Whole = Field(8, ge=1, le=limits.HOPS, description="Most links in a path, the hop to the EEN included.")


class Solver(Model):
    algorithm: Algorithm = Field("rangr-plus", description="The algorithm that plans the network.")
    refine: Seconds | None = Field(
        None, description="Time to spend improving each plan once it is applied, such as 10s. Absent: none."
    )
    time_limit: Seconds = Field("60s", validate_default=True, description="Time after which exact stops.")
    seed: Whole = Field(0, ge=0, le=2**31 - 1, description="Seed of the search. The same seed gives the same plan.")


class Replanning(Model):
    move_penalty_percent: Percent = Field(
        5, description="Share of a running demand's utility that the solver charges for changing its anchor or outcome."
    )
    drop_penalty_percent: Percent = Field(
        25, description="Share of a running demand's utility that the solver charges for rejecting it."
    )
    switch_penalty_percent: Percent = Field(
        25,
        description="Share of an OEN's operating cost that the solver charges for switching it on or off. "
        "Not charged when the move and drop penalties are both 0.",
    )
    node_grace: Seconds = Field(
        "10s",
        validate_default=True,
        description="How long a Node may be NotReady or absent before its demands move. A cordon waits half as long.",
    )
    start_deadline: Seconds = Field(
        "2m",
        validate_default=True,
        description="How long a workload may be unavailable before its demands are planned elsewhere. "
        "It is retried after as long again, then after twice that, and so on.",
    )
    max_hold: Seconds = Field(
        "15m",
        validate_default=True,
        description="How long the plan is held when most Nodes or pods turn unready at once.",
    )


class EdgeNetworkSpec(Model):
    upf: Upf = Field(description="Size and pod template of the UPF cluster that runs on each active OEN.")
    routing: Routing = Field(default_factory=Routing, description="Limits on paths.")
    solver: Solver = Field(default_factory=Solver, description="How plans are found.")
    replanning: Replanning = Field(default_factory=Replanning, description="How a running plan may change.")
    paused: bool = Field(False, description="Plan and report what would change, but touch no workload.")
    steering: SteeringSpec | None = Field(
        None, description="Have a 5G core send new sessions to the planned anchors. Absent: no core is told."
    )
