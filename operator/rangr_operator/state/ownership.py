"""Tells who owns a Deployment, a Service or a ReplicaSet, and who else writes it."""

from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.capacity import UPF
from rangr.model.resources.kinds import GROUP, NETWORK, NETWORK_NAME
from rangr.model.workloads.identity import APP_KEY, OEN_KEY, Workload
from rangr_operator.state.field_manager import MANAGER

SPEC_HASH = "rangr.dev/spec-hash"
"""An annotation that only the operator writes. The manifests that `rangr plan` prints do not have it."""

_EXPECTED_WRITERS = (MANAGER, "kubectl-rollout")


class ReplicaSet(NamedTuple):
    name: str
    uid: str
    version: str
    deployment: str
    owner_uid: str | None

    @classmethod
    def of(cls, body: Json) -> "ReplicaSet | None":
        """Reads a ReplicaSet, or returns None unless it has the name and annotations of an operator's Deployment."""
        metadata, workload = body["metadata"], _named_in(body)
        owners = metadata.get("ownerReferences", ())
        no_other_owner = all((owner["kind"], owner["name"]) == ("Deployment", workload.name) for owner in owners)
        if not (no_other_owner and _is_marked(metadata, workload) and metadata["name"].startswith(f"{workload.name}-")):
            return None
        owner_uid = owners[0]["uid"] if owners else None
        return cls(metadata["name"], metadata["uid"], metadata["resourceVersion"], workload.name, owner_uid)


def without_managed_fields(body: Json) -> Json:
    """Returns the object with its managedFields cut down to the names and times of the other writers of its spec."""
    other_writers = [
        (entry.get("manager", ""), entry.get("time"))
        for entry in body["metadata"].get("managedFields") or ()
        if "f:spec" in entry.get("fieldsV1", {}) and entry.get("manager") not in _EXPECTED_WRITERS
    ]
    return body | {"metadata": body["metadata"] | {"managedFields": other_writers}}


def workload_of(body: Json) -> Workload:
    """Returns the workload that its annotations name. If they were tampered with, it is one that no plan has."""
    workload = _named_in(body)
    return workload if workload.name == body["metadata"]["name"] else Workload("", body["metadata"]["name"])


def is_owned(body: Json, owner_uid: str) -> bool:
    return any(owner["uid"] == owner_uid for owner in body["metadata"].get("ownerReferences", ()))


def is_orphan(body: Json, owner_uid: str) -> bool:
    """Whether the operator made the object and its owners are all gone. A namespace has one EdgeNetwork at a time."""
    workload, selector = workload_of(body), body["spec"].get("selector", {})
    owners = body["metadata"].get("ownerReferences", ())
    return (
        not is_owned(body, owner_uid)
        and all(map(_is_a_network, owners))
        and _is_marked(body["metadata"], workload)
        and selector.get("matchLabels", selector) == workload.labels
    )


def with_own_fields(managed: list[Json]) -> Json:
    """Returns the metadata that hands a restored pod spec, or ports, from whoever restored it to the operator.

    Otherwise a field that is later taken out of a template would stay, as that other writer's.
    """
    writers = [entry for entry in managed if "f:spec" in entry.get("fieldsV1", {}) and not entry.get("subresource")]
    if not writers or any(writer.get("manager") == MANAGER for writer in writers):
        return {}
    spec = writers[0]["fieldsV1"]["f:spec"]
    pod = spec.get("f:template", {}).get("f:spec")
    fields = {"f:template": {"f:spec": pod}} if pod else {"f:ports": spec.get("f:ports", {})}
    own = writers[0] | {"manager": MANAGER, "operation": "Apply", "fieldsV1": {"f:spec": fields}}
    return {"managedFields": [own if entry is writers[0] else entry for entry in managed]}


def _is_a_network(owner: Json) -> bool:
    return (owner["apiVersion"].partition("/")[0], owner["kind"], owner["name"]) == (GROUP, NETWORK.name, NETWORK_NAME)


def _named_in(body: Json) -> Workload:
    annotations = body["metadata"].get("annotations", {})
    return Workload(annotations.get(OEN_KEY, ""), annotations.get(APP_KEY) or UPF)


def _is_marked(metadata: Json, workload: Workload) -> bool:
    has_marks = SPEC_HASH in metadata.get("annotations", {}) and "deletionTimestamp" not in metadata
    return has_marks and bool(workload.oen) and workload.labels.items() <= metadata.get("labels", {}).items()
