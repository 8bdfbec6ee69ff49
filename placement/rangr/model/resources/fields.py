"""Field types of the resources. Each carries its Python check and the same check for the API server."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, GetCoreSchemaHandler, PlainValidator, WithJsonSchema
from pydantic_core import CoreSchema

from rangr.base import limits, units
from rangr.base.errors import shown
from rangr.base.json_models import Json
from rangr.model.capacity import parse_amount


def rule(expression: str, message: str) -> Json:
    """Returns the schema keywords for one CEL rule."""
    return {"x-kubernetes-validations": [{"rule": expression, "message": message}]}


def _advised(pattern: str, advice: str) -> str:
    """Puts the advice before the pattern, in a group matched 0 times, since the API server shows a failing pattern."""
    return f"({advice}){{0}}{pattern}"


def _quantity_schema(unit: units.Unit) -> WithJsonSchema:
    # No schema type covers both 0.5 and "750m", so the field has none, and each keyword binds
    # the values of its own type. Bounds that contradict each other refuse mappings and lists.
    return WithJsonSchema(
        {
            "x-kubernetes-preserve-unknown-fields": True,
            "pattern": _advised(unit.pattern, unit.advice),
            "maxLength": units.MAX_TEXT,
            "minimum": 0,
            "maximum": unit.bare_limit,
            "exclusiveMaximum": True,
            "not": {"enum": [True, False]},
            "minProperties": 1,
            "maxProperties": 0,
            "minItems": 1,
            "maxItems": 0,
        }
    )


def _text_with_unit_schema(pattern: str, advice: str) -> WithJsonSchema:
    # An integer passes the type check so that it meets the advice, not "must be of type string". Kubernetes 1.33
    # ignores this type's maxLength, and refuses a rule that might read all of the text, as `matches` and `==` might.
    return WithJsonSchema(
        {"x-kubernetes-int-or-string": True, "maxLength": units.MAX_TEXT, "pattern": _advised(pattern, advice)}
        | rule("type(self) in [string]", advice)
    )


def _matching(pattern: str, advice: str) -> AfterValidator:
    compiled = re.compile(pattern)

    def check(text: str) -> str:
        if not compiled.fullmatch(text):
            raise ValueError(f"{shown(text)} is not valid: {advice}")
        return text

    return AfterValidator(check)


def _name_schema(pattern: str, max_length: int) -> Any:
    return Field(max_length=max_length, json_schema_extra={"pattern": pattern})


@dataclass(frozen=True)
class TextLike:
    """An annotation for a text field that has to match the pattern."""

    pattern: str
    max_length: int
    advice: str

    def __get_pydantic_core_schema__(self, _: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        checks = rule(f"self.matches(r'^{self.pattern}$')", self.advice)
        schema = WithJsonSchema({"type": "string", "maxLength": self.max_length} | checks)
        length, matching = Field(max_length=self.max_length), _matching(self.pattern, self.advice)
        return handler.generate_schema(Annotated[str, length, matching, schema])


def _whole(value: object) -> object:
    # kubectl sends 2.0 and 1e3 as integers.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _money(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{shown(value)} is not a number: write money such as 200 or 51.03, without quotes")
    if not 0 <= value <= limits.MONEY:
        raise ValueError(f"{shown(value)} is out of range: money goes from 0 to {limits.MONEY:,}")
    return units.to_money(value)


_DNS_NAME = r"[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*"
_SHORT_NAME = r"[A-Za-z0-9][-A-Za-z0-9_.:]*"
_ENDPOINT = rf"^((bs|switch)/[A-Za-z0-9][-A-Za-z0-9_.:]{{0,{limits.SHORT_NAME - 1}}}|(oen|een)/{_DNS_NAME})$"
_ENDPOINT_ADVICE = "write bs/NAME, switch/NAME, oen/NAME or een/NAME"
_ENDPOINT_LENGTH = len("oen/") + limits.OBJECT_NAME

_NATIVE = "cpu|storage|memory|ephemeral-storage|pods|(hugepages|attachable-volumes)-[-A-Za-z0-9]+"
_RESOURCE = f"^({_NATIVE}|[-a-z0-9.]+/[-A-Za-z0-9_.]+)$"
_RESOURCE_ADVICE = "name resources as a Node does: memory, ephemeral-storage, pods, hugepages-1Gi or nvidia.com/gpu"
_AMOUNTS_SCHEMA = WithJsonSchema(
    {
        "type": "object",
        "maxProperties": limits.RESOURCES_PER_OEN,
        # CEL cannot see a map whose values have no type, so these are not as lenient as `_quantity_schema`.
        "additionalProperties": {
            "x-kubernetes-int-or-string": True,
            "pattern": _advised(units.AMOUNT.pattern, units.AMOUNT.advice),
            "maxLength": units.MAX_TEXT,
            "minimum": 0,
            "maximum": units.AMOUNT.bare_limit,
            "exclusiveMaximum": True,
        },
    }
    | rule(f"self.all(name, size(name) <= {limits.RESOURCE_NAME} && name.matches(r'{_RESOURCE}'))", _RESOURCE_ADVICE)
)


def _amounts(value: object) -> dict[str, int]:
    if not isinstance(value, dict):
        raise ValueError(f"{shown(value)} is not a mapping: write it like {{memory: 64Gi, nvidia.com/gpu: 2}}")
    if len(value) > limits.RESOURCES_PER_OEN:
        raise ValueError(f"{len(value)} resources are over the limit of {limits.RESOURCES_PER_OEN}")
    amounts = {}
    for name, quantity in sorted(value.items()):
        if len(name) > limits.RESOURCE_NAME or not re.fullmatch(_RESOURCE, name):
            raise ValueError(f"{shown(name)} is unknown: {_RESOURCE_ADVICE}")
        try:
            if isinstance(_whole(quantity), float):
                raise ValueError(f"{shown(quantity)} is not valid: {units.AMOUNT.advice}")
            units.AMOUNT.parse(quantity)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        amounts[name] = parse_amount(name, _whole(quantity))
    return amounts


Amounts = Annotated[dict[str, int], PlainValidator(_amounts), _AMOUNTS_SCHEMA]
Whole = Annotated[int, BeforeValidator(_whole)]
Millicores = Annotated[int, PlainValidator(units.CPU.parse), _quantity_schema(units.CPU)]
Bytes = Annotated[int, PlainValidator(units.STORAGE.parse), _quantity_schema(units.STORAGE)]
BitsPerSecond = Annotated[
    int, PlainValidator(units.BANDWIDTH.parse), _text_with_unit_schema(units.BANDWIDTH.pattern, units.BANDWIDTH.advice)
]
Nanoseconds = Annotated[
    int, PlainValidator(units.LATENCY.parse), _text_with_unit_schema(units.LATENCY.pattern, units.LATENCY.advice)
]
Seconds = Annotated[
    float, PlainValidator(units.parse_duration), _text_with_unit_schema(units.DURATION_PATTERN, units.DURATION_ADVICE)
]
_MONEY_SCHEMA = WithJsonSchema({"type": "number", "minimum": 0, "maximum": limits.MONEY})
Money = Annotated[int, PlainValidator(_money), _MONEY_SCHEMA]
Percent = Annotated[float, Field(ge=0, le=limits.PENALTY_PERCENT)]
ObjectName = Annotated[
    str,
    _name_schema(f"^{_DNS_NAME}$", limits.OBJECT_NAME),
    _matching(_DNS_NAME, "use lowercase letters, digits, '-' and '.', starting and ending with a letter or digit"),
]
ShortName = Annotated[
    str,
    _name_schema(f"^{_SHORT_NAME}$", limits.SHORT_NAME),
    _matching(
        _SHORT_NAME,
        "use letters, digits, '-', '_', '.' and ':', starting with a letter or digit, and no prefix such as bs/",
    ),
]
Endpoint = Annotated[
    str,
    Field(max_length=_ENDPOINT_LENGTH, json_schema_extra=rule(f"self.matches(r'{_ENDPOINT}')", _ENDPOINT_ADVICE)),
    _matching(_ENDPOINT, _ENDPOINT_ADVICE),
]
ENDPOINT_NAME = "[A-Za-z0-9][-A-Za-z0-9_.]*"
EndpointName = Annotated[
    str, TextLike(ENDPOINT_NAME, limits.SHORT_NAME, "write the NAME of an operator's --endpoint NAME=URL, not a URL")
]
