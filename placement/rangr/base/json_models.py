"""The base classes of what RanGr reads and writes as JSON."""

from typing import Any

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel

Json = dict[str, Any]


def _field_name(name: str) -> str:
    return to_camel(name.rstrip("_")).replace("Cpu", "CPU")


class Model(BaseModel):
    """A model that is as strict as the API server: it refuses unknown fields, and text in place of a number."""

    model_config = ConfigDict(
        alias_generator=_field_name, extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True
    )


class Record(Model):
    """A model that RanGr writes. Fields from a later release are ignored when it is read."""

    model_config = ConfigDict(extra="ignore", strict=False, validate_by_name=True, serialize_by_alias=True)

    def as_json(self) -> Json:
        return self.model_dump(mode="json", exclude_none=True)
