"""Reads a saved plan."""

from pydantic import ValidationError

from rangr.base.errors import MAX_SHOWN, InputError
from rangr.formats.manifests.documents import read_documents
from rangr.formats.manifests.text import PathName, read_source
from rangr.model.plans import FORMAT_VERSION, Plan
from rangr.model.resources.validation import faults


def read_plan(path: PathName) -> Plan:
    """Reads a plan that was saved as JSON or YAML."""
    source = read_source(path)
    documents = list(read_documents(source))
    if len(documents) != 1 or not isinstance(documents[0].value, dict):
        raise InputError(f"{source.name}: expected one plan, as `rangr plan -o json` prints it")
    document = documents[0]
    version = document.value.get("formatVersion", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{source.name}: formatVersion: {version} is from a later release of RanGr: upgrade")
    try:
        return Plan.model_validate(document.value)
    except ValidationError as error:
        found = faults(error, Plan)[:MAX_SHOWN]
        raise InputError(*(f"{document.place(fault.path)}: {fault}" for fault in found)) from None
