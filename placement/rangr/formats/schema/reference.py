"""Writes the reference page for the resources, in Markdown."""

from collections.abc import Iterator

from rangr.base.json_models import Json
from rangr.formats.schema.crds import crd
from rangr.model.resources.kinds import API_VERSION, KINDS

_INTRODUCTION = f"""# Resources

<!-- Generated from the models by `make generate`. -->

All kinds are in `{API_VERSION}`, namespaced and in the category `rangr`. One namespace is one network.
`kubectl explain` shows the same text. [The model](model.md) explains units and paths.
"""
_COMMON_STATUS = ("observedGeneration", "conditions")


def reference_page() -> str:
    sections = [
        _INTRODUCTION,
        "Every status has `observedGeneration` and `conditions`; see [troubleshooting](troubleshoot.md).\n",
    ]
    for kind in KINDS.values():
        root = crd(kind)["spec"]["versions"][0]["schema"]["openAPIV3Schema"]["properties"]
        short_name = f" (`{kind.short_name}`)" if kind.short_name else ""
        rows = [*_rows("spec", root["spec"]), *_rows("status", root["status"])]
        table = "\n".join(["| Field | Required | Meaning |", "|---|---|---|", *rows])
        sections.append(f"## {kind.name}{short_name}\n\n{kind.description}\n\n{table}\n")
    return "\n".join(sections)


def _rows(prefix: str, schema: Json) -> Iterator[str]:
    for name, field in schema.get("properties", {}).items():
        if prefix == "status" and name in _COMMON_STATUS:
            continue
        path = f"{prefix}.{name}"
        required = prefix.startswith("spec") and name in schema.get("required", ())
        choices = f" One of {', '.join(f'`{choice}`' for choice in field['enum'])}." if "enum" in field else ""
        yield f"| `{path}` | {'yes' if required else ''} | {field['description']}{choices} |"
        if name != "template":
            yield from _rows(f"{path}[]", field["items"]) if "items" in field else _rows(path, field)
