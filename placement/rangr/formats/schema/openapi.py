"""Converts a model's JSON schema to the structural form that Kubernetes requires."""

from pydantic import BaseModel

from rangr.base.json_models import Json


def structural_schema(model: type[BaseModel], keep_defaults: bool = True) -> Json:
    schema = model.model_json_schema()
    return _convert(schema, schema.get("$defs", {}), keep_defaults)


def _convert(schema: Json, definitions: Json, keep_defaults: bool) -> Json:
    schema = dict(schema)
    if "anyOf" in schema:  # an optional field: Kubernetes says so by leaving it out of `required`
        schema = next(option for option in schema.pop("anyOf") if option.get("type") != "null") | schema
    if "$ref" in schema:
        schema = definitions[schema.pop("$ref").rpartition("/")[2]] | schema
    for keyword in ("title", "$defs"):
        schema.pop(keyword, None)
    for ours, theirs in (("ge", "minimum"), ("le", "maximum")):  # pydantic leaves them so after a validator
        if ours in schema:
            schema[theirs] = schema.pop(ours)
    if schema.get("default") is None or not keep_defaults:
        schema.pop("default", None)
    additional = schema.pop("additionalProperties", False)
    if additional is True:
        schema["x-kubernetes-preserve-unknown-fields"] = True
    elif additional:
        schema["additionalProperties"] = _convert(additional, definitions, keep_defaults)
    if "items" in schema:
        schema["items"] = _convert(schema["items"], definitions, keep_defaults)
    if fields := schema.pop("properties", None):
        schema["properties"] = {name: _convert(field, definitions, keep_defaults) for name, field in fields.items()}
    return schema
