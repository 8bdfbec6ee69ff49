"""Writes Deployments and Services and resizes pods. It touches only what the EdgeNetwork owns."""

import json
from collections.abc import Mapping

from rangr.names import digest
from rangr.resources.fields import Json
from rangr.resources.kinds import API_VERSION, NETWORK, NETWORK_NAME
from rangr.workloads.builder import Builder
from rangr.workloads.identity import Size, Workload
from rangr.workloads.sizing import cpu_request, main_resources, resize_obstacle
from rangr_operator.control.observed import Observed, Pod, is_owned, slim, template_hash
from rangr_operator.kube.api import DEPLOYMENTS, PODS, SERVICES, Api, ApiError, Resource, in_parallel

SPEC_HASH = "rangr.dev/spec-hash"
NO_RESIZE = "rangr.dev/no-in-place-resize"

_REFUSED = (400, 403, 422)


class Applier:
    def __init__(self, api: Api, namespace: str, owner_uid: str) -> None:
        self._api = api
        self._namespace = namespace
        self.owner_uid = owner_uid
        self._applied: dict[tuple[Resource, Workload], tuple[object, ...]] = {}
        self._no_resize: dict[Workload, str] = {}
        self.refusals: dict[tuple[Resource, Workload], tuple[str, str]] = {}
        """Reason and message, for objects that the API server would not take."""

    def look(self, builder: Builder, observed: Observed) -> None:
        """Starts a pass."""
        self._builder, self._observed = builder, observed
        self._no_resize = {each: why for each, why in self._no_resize.items() if each in observed.deployments}
        for workload, deployment in observed.deployments.items():
            if why := deployment["metadata"].get("annotations", {}).get(NO_RESIZE):
                self._no_resize[workload] = why

    def resize_obstacle(self, workload: Workload) -> str | None:
        """With one, the size goes into the Deployment's template, and a change of size replaces the pods."""
        return resize_obstacle(self._builder.pod_spec(workload)) or self._no_resize.get(workload)

    def available(self, workload: Workload, size: Size) -> int:
        """Replicas that are available and that no change of template is about to replace."""
        live = self._observed.deployments.get(workload)
        if live is None:
            return 0
        if (DEPLOYMENTS, workload) in self.refusals:
            return self._observed.available(workload, template_hash(live["spec"]["template"]))
        template = self._builder.pod_template(workload, self._template_size(workload, size).pod_cpu)
        return self._observed.available(workload, template_hash(template))

    def _template_size(self, workload: Workload, size: Size) -> Size:
        if self.resize_obstacle(workload):
            return size
        return size._replace(pod_cpu=self._builder.least_cpu(workload))

    def make(self, workloads: Mapping[Workload, Size]) -> set[Workload]:
        """Starts, grows and resizes, but removes nothing. Returns the workloads not yet at their size."""
        resizes = [
            (workload, pod, size)
            for workload, size in workloads.items()
            if not self.resize_obstacle(workload)
            for pod in self._observed.pods_of(workload)
        ]
        change = {pod.uid: self._cpu_change(workload, pod, size) for workload, pod, size in resizes}
        for direction in (-1, 1):  # shrink first: the node may be full
            due = [each for each in resizes if change[each[1].uid] * direction > 0]
            in_parallel(lambda each: self._resize(*each), due)
        self._apply_all(
            {each: size._replace(replicas=max(size.replicas, self._replicas(each))) for each, size in workloads.items()}
        )
        return {workload for workload, pod, size in resizes if not self._has_size(workload, pod, size)}

    def remove_the_rest(self, workloads: Mapping[Workload, Size]) -> None:
        self._apply_all({each: size for each, size in workloads.items() if size.replicas < self._replicas(each)})
        extra = [(DEPLOYMENTS, each) for each in self._observed.deployments if each not in workloads]
        extra += [
            (SERVICES, each)
            for each in self._observed.services
            if each not in workloads or not self._builder.service(each)
        ]
        names = {workload.name for workload in workloads}
        in_parallel(self._delete, [each for each in extra if each[1].oen or each[1].app not in names])
        self.refusals = {key: why for key, why in self.refusals.items() if key[1] in workloads}

    def _replicas(self, workload: Workload) -> int:
        """Only a UPF's count; an app that was scaled by hand is put right at once."""
        live = self._observed.deployments.get(workload)
        return live["spec"]["replicas"] if live and not workload.app else 0

    def _main(self, workload: Workload, size: Size) -> Json:
        spec = self._builder.pod_spec(workload)
        return {"name": spec["containers"][0]["name"], "resources": main_resources(spec, size.pod_cpu)}

    def _cpu_change(self, workload: Workload, pod: Pod, size: Size) -> int:
        """Nothing for a pod of another template, which is about to be replaced."""
        if pod.template_hash != self._builder.template_hash(workload):
            return 0
        main = self._main(workload, size)
        return cpu_request(main) - pod.requested_cpu.get(main["name"], cpu_request(main))

    def _has_size(self, workload: Workload, pod: Pod, size: Size) -> bool:
        main = self._main(workload, size)
        granted = pod.requested_cpu.get(main["name"], 0) >= cpu_request(main) and not pod.resizing
        return granted or (DEPLOYMENTS, workload) in self.refusals

    def _resize(self, workload: Workload, pod: Pod, size: Size) -> None:
        main = self._main(workload, size)
        cpu_only = {part: {"cpu": values["cpu"]} for part, values in main["resources"].items() if "cpu" in values}
        patch = {"metadata": {"uid": pod.uid}, "spec": {"containers": [{"name": main["name"], "resources": cpu_only}]}}
        path = PODS.path(self._namespace, pod.name, "resize")
        try:
            self._api.request("PATCH", path, patch, "application/strategic-merge-patch+json")
            pod.requested_cpu[main["name"]] = cpu_request(main)
        except ApiError as error:
            if error.status not in (*_REFUSED, 404, 405, 409):
                raise
            if error.status != 409 and self._still_there(pod):
                self._no_resize[workload] = f"the cluster refused: {error}"[:300]

    def _still_there(self, pod: Pod) -> bool:
        metadata = (self._api.get(PODS.path(self._namespace, pod.name)) or {}).get("metadata", {})
        return metadata.get("uid") == pod.uid and "deletionTimestamp" not in metadata

    def _apply_all(self, workloads: Mapping[Workload, Size]) -> None:
        writes = []
        for workload, size in workloads.items():
            deployment = self._builder.deployment(workload, self._template_size(workload, size))
            if why := self._no_resize.get(workload):
                deployment["metadata"]["annotations"][NO_RESIZE] = why
            for resource, body in ((DEPLOYMENTS, deployment), (SERVICES, self._builder.service(workload))):
                if body and not self._is_current(resource, workload, self._stamped(body)):
                    writes.append((resource, workload, body))
        in_parallel(lambda write: self._apply(*write), writes)

    def _stamped(self, body: Json) -> Json:
        owner = {"apiVersion": API_VERSION, "kind": NETWORK.name, "name": NETWORK_NAME, "uid": self.owner_uid}
        body["metadata"]["ownerReferences"] = [owner | {"controller": True}]
        body["metadata"]["annotations"][SPEC_HASH] = digest(json.dumps(body, sort_keys=True), 12)
        return body

    def _is_current(self, resource: Resource, workload: Workload, body: Json) -> bool:
        """The server rewrites some values, so an object that is as our last apply left it counts too."""
        live = self._observed.of(resource).get(workload)
        if live is None:
            return False
        if _contains(live["metadata"], body["metadata"]) and _contains(live["spec"], body["spec"]):
            self.refusals.pop((resource, workload), None)
            return True
        return self._applied.get((resource, workload)) == _mark(live, body)

    def _apply(self, resource: Resource, workload: Workload, body: Json) -> None:
        key, live = (resource, workload), self._observed.of(resource).get(workload)
        path = resource.path(self._namespace, workload.name)
        try:
            live = self._apply_to(path, body, live)
            self.refusals.pop(key, None)
        except ApiError as error:
            # Server-side apply answers a field that the schema lacks with a 500.
            if error.status not in (*_REFUSED, 409) and "typed patch object" not in str(error):
                raise
            self.refusals[key] = ("NameTaken" if error.status == 409 else "Refused", str(error))
        if live:
            self._observed.of(resource)[workload] = live
            self._applied[key] = _mark(live, body)

    def _apply_to(self, path: str, body: Json, live: Json | None) -> Json:
        """A uid limits an apply to that object. A resourceVersion that no object has lets it only create."""
        guard = {"uid": live["metadata"]["uid"]} if live else {"resourceVersion": "1"}
        try:
            return slim(self._api.apply(path, body | {"metadata": body["metadata"] | guard}))
        except ApiError as error:
            if error.status != 409:
                raise
        found = self._api.get(path)
        if found and not is_owned(found, self.owner_uid):
            raise ApiError(409, f"a {body['kind']} of this name exists that this EdgeNetwork does not own")
        guard = {"uid": found["metadata"]["uid"]} if found else {"resourceVersion": "1"}
        return slim(self._api.apply(path, body | {"metadata": body["metadata"] | guard}))

    def _delete(self, key: tuple[Resource, Workload]) -> None:
        resource, workload = key
        metadata = self._observed.of(resource)[workload]["metadata"]
        self._api.delete(resource.path(self._namespace, metadata["name"]), metadata["uid"])
        del self._observed.of(resource)[workload]
        self._applied.pop(key, None)


def _mark(live: Json, body: Json) -> tuple[object, ...]:
    metadata = live["metadata"]
    version = metadata.get("generation") or metadata["resourceVersion"]
    return metadata["uid"], version, metadata.get("labels"), body["metadata"]["annotations"][SPEC_HASH]


def _contains(live: object, wanted: object) -> bool:
    if isinstance(wanted, dict):
        return isinstance(live, dict) and all(_contains(live.get(key), value) for key, value in wanted.items())
    if isinstance(wanted, list):
        return isinstance(live, list) and len(live) >= len(wanted) and all(map(_contains, live, wanted))
    return live == wanted
