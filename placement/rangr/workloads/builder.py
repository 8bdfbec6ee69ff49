"""Builds a workload's Deployment and Service from its template."""

import json
from collections.abc import Iterator
from functools import lru_cache

from rangr.names import digest
from rangr.plans import Plan
from rangr.problem import Problem
from rangr.resources.fields import Json
from rangr.resources.kinds import Resources
from rangr.workloads.identity import Size, Workload, workloads_of
from rangr.workloads.sizing import main_resources, mapping, mappings_in

TEMPLATE_HASH = "rangr.dev/template-hash"

_UPF_PORTS = [{"name": "pfcp", "port": 8805, "protocol": "UDP"}, {"name": "gtp-u", "port": 2152, "protocol": "UDP"}]


class Builder:
    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._templates = {name: spec.template.as_json() for name, spec in resources.apps.items()}
        self._templates[""] = resources.network.upf.template.as_json()
        totals = enumerate(resources.network.upf.totals(), start=1)
        self._least_upf_cpu = min(cpu // replicas for replicas, (cpu, _) in totals)
        self.pod_template = lru_cache(maxsize=20_000)(self._pod_template)

    def knows(self, workload: Workload) -> bool:
        return workload.oen in self._resources.oens and workload.app in self._templates

    def pod_spec(self, workload: Workload) -> Json:
        spec: Json = self._templates[workload.app]["spec"]
        return spec

    def least_cpu(self, workload: Workload) -> int:
        """The least that any pod of the workload is ever given."""
        return self._resources.apps[workload.app].idle_cpu if workload.app else self._least_upf_cpu

    def _pod_template(self, workload: Workload, pod_cpu: int) -> Json:
        spec = {name: value for name, value in self.pod_spec(workload).items() if name != "nodeName"}
        main, *others = spec["containers"]
        spec["containers"] = [main | {"resources": main_resources(spec, pod_cpu)}, *others]
        node = self._resources.oens[workload.oen].node_name or workload.oen
        spec["affinity"] = _pinned(mapping(spec.get("affinity")), node)
        given = mapping(self._templates[workload.app].get("metadata"))
        labels, annotations = (mapping(given.get("labels")) | workload.labels, mapping(given.get("annotations")))
        template_hash = digest(json.dumps([labels, annotations, spec], sort_keys=True), 12)
        return {
            "metadata": {"labels": labels, "annotations": annotations | {TEMPLATE_HASH: template_hash}},
            "spec": spec,
        }

    def template_hash(self, workload: Workload) -> str | None:
        """Of the template at its least size; None for a workload whose OEN or app is gone."""
        if not self.knows(workload):
            return None
        return str(self.pod_template(workload, self.least_cpu(workload))["metadata"]["annotations"][TEMPLATE_HASH])

    def deployment(self, workload: Workload, size: Size) -> Json:
        spec = {
            "replicas": size.replicas,
            "revisionHistoryLimit": 2,
            "selector": {"matchLabels": workload.labels},
            # On a full node a surge pod would never be scheduled.
            "strategy": {"type": "RollingUpdate", "rollingUpdate": {"maxSurge": 0, "maxUnavailable": 1}},
            "template": self.pod_template(workload, size.pod_cpu),
        }
        return {"apiVersion": "apps/v1", "kind": "Deployment", "metadata": self._metadata(workload), "spec": spec}

    def service(self, workload: Workload) -> Json | None:
        """Headless for a UPF, whose replicas are each a PFCP peer; for an app, only if it declares ports."""
        spec: Json = {"selector": workload.labels}
        if workload.app:
            spec["ports"] = _declared_ports(self.pod_spec(workload))
        else:
            spec |= {"clusterIP": "None", "ports": _UPF_PORTS}
        if not spec["ports"]:
            return None
        return {"apiVersion": "v1", "kind": "Service", "metadata": self._metadata(workload), "spec": spec}

    def _metadata(self, workload: Workload) -> Json:
        metadata = {"name": workload.name, "labels": workload.labels, "annotations": workload.annotations}
        return metadata | ({"namespace": self._resources.namespace} if self._resources.namespace else {})


def _pinned(affinity: Json, node: str) -> Json:
    """Affinity rather than nodeName, so that the scheduler checks the plan's sums."""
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
            taken = any(other["name"] == port.get("name") for other in ports.values())
            name = key if taken else port.get("name", key)
            ports.setdefault(key, {"name": name, "port": number, "protocol": protocol})
    return list(ports.values())


def manifests_of(resources: Resources, problem: Problem, plan: Plan) -> Iterator[Json]:
    """For use without the operator: nothing will resize these pods, so they request their full size."""
    builder = Builder(resources)
    for workload, size in workloads_of(problem, plan.nodes).items():
        yield builder.deployment(workload, size)
        if service := builder.service(workload):
            yield service
