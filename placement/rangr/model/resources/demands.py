"""The spec of a DemandBatch."""

from collections import Counter

from pydantic import Field, field_validator

from rangr.base import limits
from rangr.base.json_models import Json, Model
from rangr.model.resources.fields import (
    BitsPerSecond,
    EndpointName,
    Millicores,
    Money,
    Nanoseconds,
    ObjectName,
    Seconds,
    ShortName,
    Whole,
)
from rangr.model.resources.table import Table

_NAMES_TOO_LONG = (
    f"the demands' name, baseStation and app are over {limits.NAME_CHARACTERS_PER_BATCH} characters together: "
    "split the batch"
)
_RULES: Json = {
    "x-kubernetes-validations": [
        {
            # A repeated key is an error in CEL, and `|| false` would keep it; the message is part of it.
            "rule": "size(self.transformMapEntry(i, demand, {demand.name: i})) == size(self)",
            "message": "each demand needs a name of its own",
        },
        {
            "rule": "self.map(d, size(d.name) + size(d.baseStation) + size(d.app)).sum() "
            f"<= {limits.NAME_CHARACTERS_PER_BATCH}",
            "message": _NAMES_TOO_LONG,
        },
    ]
}


class DemandSpec(Model):
    name: ShortName = Field(description="Name of the demand, unique in its batch.")
    base_station: ShortName = Field(description="Where its traffic enters: the NAME of a link's bs/NAME.")
    app: ObjectName = Field(description="The EdgeApp that serves it.")
    cpu: Millicores = Field(description="CPU that it needs when served on an OEN, such as 750m.")
    bandwidth: BitsPerSecond = Field(description="Its traffic, such as 50Mbps.")
    max_latency: Nanoseconds = Field(description="Latency budget for the whole path, such as 5ms.")
    utility: Money = Field(description="Revenue for serving it for one period.")
    offload_cost: Money | None = Field(None, description="Cost of serving it on an EEN. Absent: never offloaded.")
    count: Whole = Field(
        1,
        ge=1,
        le=limits.COUNT,
        description="So many identical demands, each decided by itself. With countsFrom, the least that is planned.",
    )


class CountsFrom(Model):
    prometheus: EndpointName = Field(description="Where to ask: the name of one of the operator's --endpoint flags.")
    query: str = Field(
        min_length=1,
        max_length=limits.QUERY,
        description="PromQL. Each series names its demands by the label demand, by baseStation and app, "
        "or, with steering, by tac and dnn.",
    )
    interval: Seconds = Field("30s", validate_default=True, description="How often to ask; at most once a second.")
    headroom_percent: float = Field(
        10, ge=0, le=limits.HEADROOM_PERCENT, description="Added to each value, which is then rounded up."
    )
    hold_down: Seconds = Field(
        "5m", validate_default=True, description="A count rises at once, and falls to its highest value of this long."
    )
    max_count: Whole = Field(
        1_000_000, ge=1, le=limits.COUNT, description="A value above this is taken for a fault, and is not used."
    )


class DemandBatchSpec(Model):
    demands: Table[DemandSpec] = Field(
        max_length=limits.DEMANDS_PER_BATCH, json_schema_extra=_RULES, description="The demands."
    )
    counts_from: CountsFrom | None = Field(
        None, description="Have Prometheus set the demands' counts. Absent: each has its own count."
    )

    @field_validator("demands")
    @classmethod
    def _names_fit(cls, demands: Table[DemandSpec]) -> Table[DemandSpec]:
        for name, uses in Counter(demands.columns["name"]).most_common(1):
            if uses > 1:
                raise ValueError(f"duplicate name {name!r}: each demand needs a name of its own")
        characters = sum(sum(map(len, demands.columns[field])) for field in ("name", "base_station", "app"))
        if characters > limits.NAME_CHARACTERS_PER_BATCH:
            raise ValueError(_NAMES_TOO_LONG)
        return demands
