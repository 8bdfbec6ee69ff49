"""Pod templates. RanGr checks the little that it relies on and passes the rest through untouched."""

from pydantic import ConfigDict, Field

from rangr.base.json_models import Json, Model


class _PassedThrough(Model):
    model_config = ConfigDict(extra="allow")


class Container(_PassedThrough):
    name: str = Field(min_length=1, max_length=63, description="Name of the container.")
    image: str = Field(min_length=1, max_length=1024, description="Image that it runs.")


class PodSpec(_PassedThrough):
    containers: list[Container] = Field(
        min_length=1,
        max_length=64,
        description="The containers. RanGr sets the first one's CPU request, so that the pod's total is the plan's.",
    )


class PodTemplate(_PassedThrough):
    spec: PodSpec = Field(description="A pod's spec, as in a Deployment.")

    def as_json(self) -> Json:
        return self.model_dump(by_alias=True)
