"""Turns pydantic's errors into a field path and a cause that a person can act on."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rangr.base.errors import did_you_mean, shown

FieldPath = tuple[str | int, ...]

_EXPECTED = {
    "model_type": "a mapping",
    "dict_type": "a mapping",
    "list_type": "a list",
    "bool_type": "true or false",
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
}


class Fault(NamedTuple):
    path: FieldPath
    cause: str

    def __str__(self) -> str:
        return f"{format_path(self.path)}: {self.cause}" if self.path else self.cause


def format_path(path: Sequence[str | int]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step[:80]}" for step in path).removeprefix(".")


def faults(error: ValidationError, model: type[BaseModel], prefix: FieldPath = ()) -> list[Fault]:
    found = [Fault(prefix + detail["loc"], _cause(detail, model)) for detail in error.errors(include_url=False)]
    # A misspelt field is also a missing one; saying both would hide the advice.
    advised = {(*fault.path[:-1], fault.cause.rsplit(" ", 1)[-1].rstrip("?")) for fault in found}
    return [fault for fault in found if fault.cause != "required" or fault.path not in advised]


def _cause(detail: ErrorDetails, model: type[BaseModel]) -> str:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "missing":
        return "required"
    if kind == "extra_forbidden":
        name, known = str(detail["loc"][-1]), _field_names(model, detail["loc"][:-1])
        if name.partition(":")[0] in known and ":" in name:
            return "unknown field: put a space after the colon"
        if name[:1].isdigit() and value == "":
            return "unknown field: within {...} a comma ends the value, so write numbers like 1200 or 2.5"
        advice = did_you_mean(name, known)
        return "unknown field" + (advice or (f"; the fields are {', '.join(known)}" if known else ""))
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_long":
        return f"{len(value):,} items are over the limit of {context['max_length']:,}: split them up"
    if kind == "string_type":
        advice = "" if isinstance(value, dict | list) else ": put it in quotes"
        return f"{shown(value)} is not text{advice}"
    if kind in _EXPECTED:
        return f"{shown(value)} is not {_EXPECTED[kind]}"
    return f"{shown(value)} is not valid: {detail['msg'].removeprefix('Input ').removeprefix('String ')}"


def _field_names(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    fields = {info.alias or name: info for name, info in model.model_fields.items()}
    steps = [step for step in path if isinstance(step, str)]
    if not steps:
        return list(fields)
    inner = next(_models_in(fields[steps[0]].annotation), None) if steps[0] in fields else None
    return _field_names(inner, steps[1:]) if inner else []


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
