"""Builds the CustomResourceDefinitions."""

import json

from rangr.base.json_models import Json
from rangr.formats.schema.openapi import structural_schema
from rangr.model.resources import kinds
from rangr.model.resources.fields import rule
from rangr.model.resources.kinds import GROUP, NETWORK_NAME, VERSION, Kind
from rangr.model.resources.status import STATUS_OF

_READY = '.status.conditions[?(@.type=="Ready")]'
_OUTCOMES = [(name.title(), "integer", f".status.demands.{name}") for name in ("local", "offloaded", "rejected")]
_COLUMNS = {
    kinds.NETWORK: [
        ("Profit", "number", ".status.profit"),
        ("Gap%", "number", ".status.gapPercent"),
        *_OUTCOMES,
        ("OENs-On", "integer", ".status.activeNodes"),
    ],
    kinds.OEN: [
        ("Active", "boolean", ".status.active"),
        ("UPFs", "integer", ".status.upfReplicas"),
        ("Demands", "integer", ".status.anchored"),
        ("CPU%", "number", ".status.cpu.percent"),
        ("Storage%", "number", ".status.storage.percent"),
        ("UPF%", "number", ".status.upfBandwidth.percent"),
    ],
    kinds.EEN: [
        ("Offloaded", "integer", ".status.offloaded"),
        ("Traffic", "string", ".status.bandwidth"),
        ("Cost", "number", ".status.cost"),
    ],
    kinds.LINK: [
        ("From", "string", ".spec.from"),
        ("To", "string", ".spec.to"),
        ("Bandwidth", "string", ".spec.bandwidth"),
        ("Forward%", "number", ".status.forward.utilisationPercent"),
        ("Reverse%", "number", ".status.reverse.utilisationPercent"),
    ],
    kinds.APP: [("OENs", "integer", ".status.instances"), *_OUTCOMES],
    kinds.BATCH: _OUTCOMES,
}


def crd(kind: Kind) -> Json:
    names: Json = {"kind": kind.name, "plural": kind.plural, "singular": kind.name.lower(), "categories": ["rangr"]}
    if kind.short_name:
        names["shortNames"] = [kind.short_name]
    version = {
        "name": VERSION,
        "served": True,
        "storage": True,
        "subresources": {"status": {}},
        "additionalPrinterColumns": _columns(kind),
        "schema": {"openAPIV3Schema": _root_schema(kind)},
    }
    return {
        "apiVersion": "apiextensions.k8s.io/v1",
        "kind": "CustomResourceDefinition",
        "metadata": {"name": f"{kind.plural}.{GROUP}"},
        "spec": {"group": GROUP, "scope": "Namespaced", "names": names, "versions": [version]},
    }


def _columns(kind: Kind) -> list[Json]:
    common = [
        ("Ready", "string", f"{_READY}.status"),
        ("Reason", "string", f"{_READY}.reason"),
        ("Age", "date", ".metadata.creationTimestamp"),
    ]
    columns: list[Json] = [{"name": name, "type": form, "jsonPath": at} for name, form, at in _COLUMNS[kind] + common]
    return [*columns, {"name": "Message", "type": "string", "jsonPath": f"{_READY}.message", "priority": 1}]


def _root_schema(kind: Kind) -> Json:
    spec = _describe_defaults(structural_schema(kind.spec))
    status = structural_schema(STATUS_OF[kind], keep_defaults=False)
    schema: Json = {
        "description": kind.description,
        "type": "object",
        "properties": {
            "apiVersion": {"type": "string"},
            "kind": {"type": "string"},
            "metadata": {"type": "object"},
            "spec": spec | {"description": "What you ask for."},
            # Without a status, Flux and others would take an object for healthy before it has been planned.
            "status": status | {"description": "What RanGr reports.", "default": {"observedGeneration": -1}},
        },
    }
    if spec.get("required"):
        schema["required"] = ["spec"]
    if kind is kinds.NETWORK:
        schema |= rule(f"self.metadata.name == '{NETWORK_NAME}'", f"an EdgeNetwork must be named {NETWORK_NAME}")
    return schema


def _describe_defaults(schema: Json) -> Json:
    """Moves each default into its description. In stored objects it would fill batches and outlive a better default."""
    if "default" in schema:
        schema["description"] += " Default: " + json.dumps(schema.pop("default")).strip('"') + "."
    for inner in (*schema.get("properties", {}).values(), *filter(None, [schema.get("items")])):
        _describe_defaults(inner)
    return schema
