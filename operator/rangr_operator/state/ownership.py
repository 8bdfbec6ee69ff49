"""Whose a Deployment, a Service or a ReplicaSet is, and who else writes it."""

from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.capacity import UPF
from rangr.model.resources.kinds import GROUP, NETWORK, NETWORK_NAME
from rangr.model.workloads.identity import APP_KEY, OEN_KEY, Workload
from rangr_operator.state.field_manager import MANAGER

SPEC_HASH = "rangr.dev/spec-hash"
"""Only the operator writes this annotation. The manifests that `rangr plan` prints have none."""

_EXPECTED_WRITERS = (MANAGER, "kubectl-rollout")


class ReplicaSet(NamedTuple):
    name: str
    uid: str
    version: str
    deployment: str
    owner_uid: str | None

    @classmethod
    def of(cls, body: Json) -> "ReplicaSet | None":
        """None unless it was made from a Deployment of the operator's, whose annotations it has."""
        metadata, workload = body["metadata"], _named_in(body)
        owners = metadata.get("ownerReferences", ())
        is_its_own = all((each["kind"], each["name"]) == ("Deployment", workload.name) for each in owners)
        if not (is_its_own and _is_marked(metadata, workload) and metadata["name"].startswith(f"{workload.name}-")):
            return None
        owner = next((each["uid"] for each in owners), None)
        return cls(metadata["name"], metadata["uid"], metadata["resourceVersion"], workload.name, owner)


def slim(body: Json) -> Json:
    """With only the names and times of the others who have written its spec, in place of managedFields."""
    others = [
        (each.get("manager", ""), each.get("time"))
        for each in body["metadata"].get("managedFields") or ()
        if "f:spec" in each.get("fieldsV1", {}) and each.get("manager") not in _EXPECTED_WRITERS
    ]
    return body | {"metadata": body["metadata"] | {"managedFields": others}}


def workload_of(body: Json) -> Workload:
    """One whose annotations were tampered with gets an identity that no plan has."""
    workload = _named_in(body)
    return workload if workload.name == body["metadata"]["name"] else Workload("", body["metadata"]["name"])


def is_owned(body: Json, owner_uid: str) -> bool:
    return any(owner["uid"] == owner_uid for owner in body["metadata"].get("ownerReferences", ()))


def is_orphan(body: Json, owner_uid: str) -> bool:
    """Whether the operator made it, and no owner of it lives. A namespace has one EdgeNetwork at a time."""
    workload, selector = workload_of(body), body["spec"].get("selector", {})
    owners = body["metadata"].get("ownerReferences", ())
    return (
        not is_owned(body, owner_uid)
        and all(map(_is_a_network, owners))
        and _is_marked(body["metadata"], workload)
        and selector.get("matchLabels", selector) == workload.labels
    )


def with_own_fields(managed: list[Json]) -> Json:
    """The metadata that hands a restored pod spec, or ports, from whoever restored it to the operator.

    Otherwise a field that is later taken out of a template would stay, as that other writer's.
    """
    writers = [each for each in managed if "f:spec" in each.get("fieldsV1", {}) and not each.get("subresource")]
    if not writers or any(each.get("manager") == MANAGER for each in writers):
        return {}
    spec = writers[0]["fieldsV1"]["f:spec"]
    pod = spec.get("f:template", {}).get("f:spec")
    fields = {"f:template": {"f:spec": pod}} if pod else {"f:ports": spec.get("f:ports", {})}
    own = writers[0] | {"manager": MANAGER, "operation": "Apply", "fieldsV1": {"f:spec": fields}}
    return {"managedFields": [own if each is writers[0] else each for each in managed]}


def _is_a_network(owner: Json) -> bool:
    return (owner["apiVersion"].partition("/")[0], owner["kind"], owner["name"]) == (GROUP, NETWORK.name, NETWORK_NAME)


def _named_in(body: Json) -> Workload:
    annotations = body["metadata"].get("annotations", {})
    return Workload(annotations.get(OEN_KEY, ""), annotations.get(APP_KEY) or UPF)


def _is_marked(metadata: Json, workload: Workload) -> bool:
    has_marks = SPEC_HASH in metadata.get("annotations", {}) and "deletionTimestamp" not in metadata
    return has_marks and bool(workload.oen) and workload.labels.items() <= metadata.get("labels", {}).items()
