"""Builds a workload's Deployment and Service from its template."""

import json
from collections.abc import Iterator
from functools import lru_cache

from rangr.base.json_models import Json
from rangr.base.names import digest
from rangr.model.capacity import UPF
from rangr.model.constraints import min_cpu
from rangr.model.plans import Plan
from rangr.model.pods.requests import mapping, mappings_in
from rangr.model.pods.sizing import UNBOUNDED, CpuBounds, sized_template
from rangr.model.problem import Problem
from rangr.model.resources.kinds import Resources
from rangr.model.workloads.identity import Size, Workload, workloads_of

TEMPLATE_HASH = "rangr.dev/template-hash"

_UPF_PORTS = [{"name": "pfcp", "port": 8805, "protocol": "UDP"}, {"name": "gtp-u", "port": 2152, "protocol": "UDP"}]


class Builder:
    """A builder of the pod templates, Deployments and Services of one network's workloads."""

    def __init__(self, resources: Resources) -> None:
        self._namespace = resources.namespace
        self._nodes = {oen: resources.node_of(oen) for oen in resources.oens}
        self.templates = resources.templates()
        self._least_cpu = min_cpu(resources)
        self.pod_template = lru_cache(maxsize=20_000)(self._pod_template)

    def knows(self, workload: Workload) -> bool:
        return workload.oen in self._nodes and workload.app in self.templates

    def pod_spec(self, app: str) -> Json:
        spec: Json = self.templates[app]["spec"]
        return spec

    def pod_labels(self, workload: Workload) -> Json:
        return mapping(mapping(self.templates[workload.app].get("metadata")).get("labels")) | workload.labels

    def version(self, app: str) -> str:
        """Returns a hash of all that the app's pods are made from, wherever they run."""
        return digest(json.dumps([self.templates[app], self._least_cpu[app]], sort_keys=True), 12)

    def least_cpu(self, app: str) -> int:
        """Returns the least CPU that a plan gives any pod of the app, or of the UPF."""
        return self._least_cpu[app]

    def _pod_template(self, workload: Workload, pod_cpu: int, bounds: CpuBounds = UNBOUNDED) -> Json:
        """Returns the sized and pinned template. Its hash omits the bounds, so a new LimitRange replaces no pod."""
        spec = {name: value for name, value in self.pod_spec(workload.app).items() if name != "nodeName"}
        spec["affinity"] = _pinned(mapping(spec.get("affinity")), self._nodes[workload.oen])
        labels = self.pod_labels(workload)
        annotations = mapping(mapping(self.templates[workload.app].get("metadata")).get("annotations"))
        version = digest(json.dumps([labels, annotations, sized_template(spec, pod_cpu)], sort_keys=True), 12)
        return {
            "metadata": {"labels": labels, "annotations": annotations | {TEMPLATE_HASH: version}},
            "spec": sized_template(spec, pod_cpu, bounds),
        }

    def template_hash(self, workload: Workload) -> str | None:
        """Returns the hash of the template at its least size, or None if the workload's OEN or app is gone."""
        if not self.knows(workload):
            return None
        return template_hash(self.pod_template(workload, self.least_cpu(workload.app)))

    def deployment(self, workload: Workload, size: Size, bounds: CpuBounds = UNBOUNDED, surge: bool = False) -> Json:
        """Returns the Deployment. With `surge`, an old pod waits for a new one, which never starts on a full Node."""
        rolling_update = {"maxSurge": 1, "maxUnavailable": 0} if surge else {"maxSurge": 0, "maxUnavailable": 1}
        spec = {
            "replicas": size.replicas,
            "revisionHistoryLimit": 2,
            "selector": {"matchLabels": workload.labels},
            "strategy": {"type": "RollingUpdate", "rollingUpdate": rolling_update},
            "template": self.pod_template(workload, size.pod_cpu, bounds),
        }
        return {"apiVersion": "apps/v1", "kind": "Deployment", "metadata": self._metadata(workload), "spec": spec}

    def has_service(self, app: str) -> bool:
        return app == UPF or bool(_declared_ports(self.pod_spec(app)))

    def service(self, workload: Workload) -> Json | None:
        """Returns the Service, or None for an app without ports. A UPF's is headless: each replica is a PFCP peer."""
        if not self.has_service(workload.app):
            return None
        spec: Json = {"selector": workload.labels}
        if workload.is_upf:
            spec |= {"clusterIP": "None", "ports": _UPF_PORTS}
        else:
            spec["ports"] = _declared_ports(self.pod_spec(workload.app))
        return {"apiVersion": "v1", "kind": "Service", "metadata": self._metadata(workload), "spec": spec}

    def _metadata(self, workload: Workload) -> Json:
        metadata = {"name": workload.name, "labels": workload.labels, "annotations": workload.annotations}
        return metadata | ({"namespace": self._namespace} if self._namespace else {})


def template_hash(pod_or_template: Json) -> str | None:
    value: str | None = pod_or_template["metadata"].get("annotations", {}).get(TEMPLATE_HASH)
    return value


def _pinned(affinity: Json, node: str) -> Json:
    """Returns the affinity, pinned to the Node. Unlike nodeName, this has the scheduler check the plan's sums."""
    key = "requiredDuringSchedulingIgnoredDuringExecution"
    pin = {"key": "metadata.name", "operator": "In", "values": [node]}
    node_affinity = mapping(affinity.get("nodeAffinity"))
    terms = mappings_in(mapping(node_affinity.get(key)).get("nodeSelectorTerms")) or [{}]
    terms = [term | {"matchFields": [*mappings_in(term.get("matchFields")), pin]} for term in terms]
    return affinity | {"nodeAffinity": node_affinity | {key: {"nodeSelectorTerms": terms}}}


def _declared_ports(pod_spec: Json) -> list[Json]:
    ports: dict[str, Json] = {}
    for container in pod_spec["containers"]:
        for port in mappings_in(container.get("ports")):
            number, protocol = port.get("containerPort"), str(port.get("protocol", "TCP"))
            key = f"{protocol.lower()}-{number}"
            taken = any(earlier["name"] == port.get("name") for earlier in ports.values())
            name = key if taken else port.get("name", key)
            ports.setdefault(key, {"name": name, "port": number, "protocol": protocol})
    return list(ports.values())


def manifests_of(resources: Resources, problem: Problem, plan: Plan) -> Iterator[Json]:
    """Yields a plan's manifests for use without the operator. Nothing will resize the pods, so they are full size."""
    builder = Builder(resources)
    for workload, size in workloads_of(problem, plan.nodes).items():
        yield builder.deployment(workload, size)
        if service := builder.service(workload):
            yield service
