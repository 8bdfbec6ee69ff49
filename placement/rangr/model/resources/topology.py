"""The specs of edge nodes, links and apps."""

from typing import Self

from pydantic import ConfigDict, Field, model_validator

from rangr.base import limits
from rangr.base.json_models import Model
from rangr.model.resources.fields import (
    Amounts,
    BitsPerSecond,
    Bytes,
    Endpoint,
    Millicores,
    Money,
    Nanoseconds,
    ObjectName,
    rule,
)
from rangr.model.resources.steering import Dnn, Smf
from rangr.model.resources.template import PodTemplate

_LOOP = "from and to are the same endpoint"


class OperatorEdgeNodeSpec(Model):
    cpu: Millicores = Field(description="CPU for UPFs, apps and demands, such as 32, 0.5 or 750m.")
    storage: Bytes = Field(description="Storage for apps, such as 250G or 40Gi.")
    operating_cost: Money = Field(description="Cost of keeping the node on for one period.")
    node_name: ObjectName | None = Field(
        None, description="The Kubernetes Node that runs its workloads. Absent: the OEN's own name."
    )
    unschedulable: bool = Field(False, description="Move all demands to other nodes and plan none here.")
    resources: Amounts | None = Field(
        None,
        description="What else its pods may request in all, named as in a Node's allocatable, such as "
        "{memory: 64Gi, hugepages-1Gi: 8Gi, nvidia.com/gpu: 2}. A resource not named has no limit but the Node's.",
    )
    smf: Smf | None = Field(
        None,
        description="For steering: the SMF that its UPF replicas join, as the AMF reaches it, such as 192.0.2.7:7777. "
        "Without a port, 7777. Put https:// in front if it serves TLS.",
    )


class ExternalEdgeNodeSpec(Model):
    pass


class Position(Model):
    latitude: float = Field(ge=-90, le=90, description="Degrees north.")
    longitude: float = Field(ge=-180, le=180, description="Degrees east.")


class LinkSpec(Model):
    model_config = ConfigDict(json_schema_extra=rule("self.from != self.to", _LOOP))

    from_: Endpoint = Field(description="One end: bs/NAME, switch/NAME, oen/NAME or een/NAME.")
    to: Endpoint = Field(description="The other end. Stations and switches exist by being named in a link.")
    bandwidth: BitsPerSecond = Field(description="Capacity in each direction, such as 10Gbps.")
    latency: Nanoseconds = Field(description="One-way delay, such as 500us or 1.5ms.")
    bidirectional: bool = Field(True, description="Whether traffic may also flow from `to` to `from`.")
    from_position: Position | None = Field(None, description="Where `from` is, for the map.")
    to_position: Position | None = Field(None, description="Where `to` is, for the map.")
    from_label: str | None = Field(None, max_length=limits.LABEL, description="What the map calls `from`.")
    to_label: str | None = Field(None, max_length=limits.LABEL, description="What the map calls `to`.")

    @model_validator(mode="after")
    def _two_ends(self) -> Self:
        if self.from_ == self.to:
            raise ValueError(_LOOP)
        return self


class EdgeAppSpec(Model):
    idle_cpu: Millicores = Field(description="CPU that the app uses on an OEN before any demand, such as 300m.")
    storage: Bytes = Field(description="Storage that it takes on each OEN where it runs, such as 40G.")
    template: PodTemplate = Field(description="Pod template of the app.")
    dnn: Dnn | None = Field(
        None, description="For steering: the data network of its sessions. Apps may share one. Absent: its own name."
    )
