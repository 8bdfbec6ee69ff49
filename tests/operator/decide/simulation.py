"""A cluster in memory, on a clock that the test turns: controllers, a scheduler and kubelets that take their time.

It takes `decide`'s writes and shows it what an API server would. Delays and refusals are drawn from a seed.
"""

import copy
import itertools
import json
from collections import Counter
from random import Random

from hack.fakes.kubelets import allocated_cpu, next_status
from rangr.base.names import digest
from rangr.model.pods.requests import amounts, asked, host_ports, pod_total
from rangr.model.resources.kinds import KINDS
from rangr.solvers.planner import solve
from rangr_operator.decide.capacity.eligibility import objection
from rangr_operator.decide.decision import decide
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.reporting.conditions import READY, Verdict, condition, to_timestamp
from rangr_operator.state.cluster import Node, Policies, Quota
from rangr_operator.state.observation import Observation
from rangr_operator.state.ownership import without_managed_fields
from rangr_operator.state.pods import Load
from rangr_operator.state.registration import RegistrationState
from rangr_operator.state.snapshot import Snapshot, Stored
from rangr_operator.state.workloads import Workloads, read_pod
from rangr_operator.state.writes import Adopt, Answer, Apply, Delete, RecordEvent, Resize, SetStatus

TICK = 0.5


def is_ready(pod):
    return condition(pod["status"], READY).get("status") == "True" and "deletionTimestamp" not in pod["metadata"]


def requests(pod):
    return pod_total(pod["spec"], "requests") + Counter(pods=1)


class Cluster:
    def __init__(self, seed):
        self.random = Random(seed)
        self.now = 1_800_000_000.0
        self.nodes, self.static, self.foreign_pods = {}, set(), {}
        self.quota = {}
        self.inject = None
        """A container that admission adds to every pod."""
        self.stored, self.pods = {}, {}
        self.objects = {"deployments": {}, "services": {}}
        self.stopped = []
        """The pods that were ended while they were ready."""
        self._numbers = itertools.count(1)
        self._due = {}

    def add_node(self, name, cpu, **others):
        allocatable = {"cpu": cpu, "memory": "256Gi", "pods": 110} | others
        status = {"allocatable": allocatable, "conditions": [{"type": READY, "status": "True"}]}
        self.nodes[name] = {"metadata": {"name": name, "labels": {}}, "spec": {}, "status": status}

    def put(self, objects):
        for body in objects:
            key = KINDS[body["kind"]], body["metadata"]["name"]
            old = self.stored.get(key)
            metadata = self._metadata(key[1]) | ({"uid": old.uid, "generation": old.generation + 1} if old else {})
            self.stored[key] = Stored.of(
                key[0], {"metadata": metadata, "spec": body["spec"], "status": old.status if old else {}}
            )

    def _metadata(self, name):
        number = str(next(self._numbers))
        return {
            "name": name,
            "uid": number,
            "generation": 1,
            "resourceVersion": number,
            "creationTimestamp": f"{number:>09}",
        }

    def _touch(self, body):
        body["metadata"]["resourceVersion"] = str(next(self._numbers))

    def _is_due(self, *what, longest):
        """Whether a random delay has passed, counted from when it is first asked about."""
        return self._due.setdefault(what, self.now + self.random.uniform(0, longest)) <= self.now

    def write(self, write):
        """Makes the write, and returns the answer if it is an apply or a resize."""
        match write:
            case SetStatus(result=about):
                self.stored[about.kind, about.name] = about
            case Delete():
                del self.objects[write.plural][write.name]
            case Adopt():
                self.objects[write.plural][write.name]["metadata"]["ownerReferences"] = [write.owner]
            case Apply():
                return Answer(write, metadata=self._apply(self.objects[write.plural], copy.deepcopy(write.body)))
            case Resize():
                return self._resize(write, self.pods[write.pod])
        return None

    def _apply(self, objects, body):
        old = objects.get(name := body["metadata"]["name"])
        body["metadata"] |= self._metadata(name)
        if old:
            generation = old["metadata"]["generation"] + (old["spec"] != body["spec"])
            body["metadata"] |= {"uid": old["metadata"]["uid"], "generation": generation}
            if "template" in body["spec"]:  # what kubectl has added stays its own
                marks = old["spec"]["template"]["metadata"]["annotations"].items()
                body["spec"]["template"]["metadata"]["annotations"] |= {
                    key: value for key, value in marks if key.startswith("kubectl")
                }
        objects[name] = body | {"status": old["status"] if old else {}}
        return dict(body["metadata"])

    def _resize(self, write, pod):
        if self.random.random() < 0.05:
            return Answer(write, 403, "not yet ready to handle request")
        resized = copy.deepcopy(pod)
        (change,) = write.patch["containers"]
        main = next(container for container in resized["spec"]["containers"] if container["name"] == change["name"])
        for part, values in change["resources"].items():
            main["resources"][part] = main["resources"].get(part, {}) | values
        if refusal := self._over_quota(requests(resized) - requests(pod)):
            return Answer(write, 403, refusal)
        resized["metadata"]["generation"] += 1
        self._touch(resized)
        self.pods[write.pod] = resized
        return Answer(write)

    def _over_quota(self, more):
        for key, hard in self.quota.items():
            name = key.removeprefix("requests.")
            used = sum(self._counted(pod)[name] for pod in self.pods.values())
            unit = "m" if name == "cpu" else ""
            if more[name] and used + more[name] > amounts({name: hard})[name]:
                sums = f"requested: {key}={more[name]}{unit}, used: {key}={used}{unit}, limited: {key}={hard}"
                return f"pods is forbidden: exceeded quota: small, {sums}"
        return None

    def _counted(self, pod):
        """Returns the pod's requests as the scheduler and quotas count them, also during a resize."""
        is_void = condition(pod["status"], "PodResizePending").get("reason") == "Infeasible"
        return Counter(dict(requests(pod)) | {"cpu": max(allocated_cpu(pod), 0 if is_void else requests(pod)["cpu"])})

    def tick(self):
        self.now += TICK
        for name, pod in list(self.pods.items()):
            if pod["metadata"]["owner"] not in self.objects["deployments"]:
                self.end(name)
        for deployment in self.objects["deployments"].values():
            if self.random.random() < 0.8:
                self._roll(deployment)
        for pod in list(self.pods.values()):
            if "nodeName" in pod["spec"]:
                self._run(pod)
            else:
                self._schedule(pod)

    def end(self, name):
        pod = self.pods[name]
        if is_ready(pod):
            self.stopped.append(copy.deepcopy(pod))
        if "nodeName" not in pod["spec"]:
            del self.pods[name]
        elif "deletionTimestamp" not in pod["metadata"]:
            pod["metadata"]["deletionTimestamp"] = to_timestamp(self.now + 30)
            self._touch(pod)

    def pods_of(self, name):
        mine = (pod for pod in self.pods.values() if pod["metadata"]["owner"] == name)
        return [pod for pod in mine if "deletionTimestamp" not in pod["metadata"]]

    def _roll(self, deployment):
        name, spec = deployment["metadata"]["name"], deployment["spec"]
        version, limits = digest(json.dumps(spec["template"], sort_keys=True)), spec["strategy"]["rollingUpdate"]
        pods = sorted(self.pods_of(name), key=is_ready)
        new = [pod for pod in pods if pod["metadata"]["labels"]["pod-template-hash"] == version]
        old = [pod for pod in pods if pod not in new]
        spare = len(pods) - (spec["replicas"] - limits["maxUnavailable"]) - sum(not is_ready(pod) for pod in new)
        failure, pod = None, self._pod(name, version, spec["template"])
        if len(new) > spec["replicas"]:
            self.end(new[0]["metadata"]["name"])
        elif len(new) < spec["replicas"] and len(pods) < spec["replicas"] + limits["maxSurge"]:
            failure = self._over_quota(requests(pod))
            if not failure:
                self.pods[pod["metadata"]["name"]] = pod
        if old and spare > 0:
            self.end(old[0]["metadata"]["name"])
        conditions = [{"type": "ReplicaFailure", "status": "True", "reason": "FailedCreate", "message": failure}]
        deployment["status"] = {
            "availableReplicas": sum(map(is_ready, self.pods_of(name))),
            "conditions": conditions if failure else [],
        }

    def _pod(self, owner, version, template):
        pod = copy.deepcopy(template)
        pod["metadata"] |= self._metadata(f"{owner}-{version}-{next(self._numbers)}") | {"owner": owner}
        pod["metadata"]["labels"]["pod-template-hash"] = version
        pod["metadata"]["ownerReferences"] = [{"kind": "ReplicaSet", "name": f"{owner}-{version}"}]
        containers = pod["spec"]["containers"]
        if self.inject:
            containers.append(copy.deepcopy(self.inject))
        limits = [(asked(container, "limits"), asked(container, "requests")) for container in containers]
        is_guaranteed = all(limit.keys() >= {"cpu", "memory"} and limit == request for limit, request in limits)
        return pod | {"status": {"qosClass": "Guaranteed" if is_guaranteed else "Burstable"}}

    def on(self, node):
        return [pod for pod in self.pods.values() if pod["spec"].get("nodeName") == node]

    def _refusal(self, name, pod):
        if name not in self.nodes or objection({}, pod["spec"], node := Node.of(self.nodes[name])) or not node.ready:
            return "node(s) had untolerated taint(s)"
        used = sum(map(self._counted, self.on(name)), Counter(self.foreign_pods.get(name, {})))
        if any(host_ports(pod["spec"]) & host_ports(placed["spec"]) for placed in self.on(name)):
            return "node(s) didn't have free ports for the requested pod ports"
        short = [key for key, amount in requests(pod).items() if used[key] + amount > node.allocatable.get(key, 0)]
        return ", 1 ".join(f"Insufficient {resource}" for resource in short) or self._over_quota(
            requests(pod) if pod["metadata"]["name"] not in self.pods else Counter()
        )

    def _schedule(self, pod):
        terms = pod["spec"]["affinity"]["nodeAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"]
        node = terms["nodeSelectorTerms"][0]["matchFields"][0]["values"][0]
        if refusal := self._refusal(node, pod):
            message = f"0/3 nodes are available: 1 {refusal}. preemption: 0/3 nodes are available."
            pod["status"]["conditions"] = [
                {"type": "PodScheduled", "status": "False", "reason": "Unschedulable", "message": message}
            ]
        else:
            pod["spec"]["nodeName"], pod["status"]["conditions"] = node, []
        self._touch(pod)

    def _run(self, pod):
        metadata, node = pod["metadata"], pod["spec"]["nodeName"]
        if "deletionTimestamp" in metadata:
            if self._is_due("end", metadata["uid"], longest=4):
                del self.pods[metadata["name"]]
        elif pod["spec"]["containers"][0]["image"] == "missing":
            waiting = {"waiting": {"reason": "ImagePullBackOff"}}
            pod["status"]["initContainerStatuses"] = [{"name": "main", "state": waiting}]
        elif Node.of(self.nodes[node]).ready and self._is_due(
            "run", metadata["uid"], metadata["generation"], longest=1.5 if is_ready(pod) else 6
        ):
            allocatable = Node.of(self.nodes[node]).allocatable["cpu"]
            foreign_cpu = f"{self.foreign_pods.get(node, {}).get('cpu', 0)}m"
            foreign = {"spec": {"containers": [{"resources": {"requests": {"cpu": foreign_cpu}}}]}, "status": {}}
            beside = [foreign, *(placed for placed in self.on(node) if placed is not pod)]
            pod["status"] |= next_status(pod, beside, allocatable, node in self.static)
        self._touch(pod)


class Operator:
    """`decide`, and the loop around it. Its writes may fail part of the way, and it may lose its state."""

    def __init__(self, cluster, sees_all=True):
        self.cluster = cluster
        self.sees_all = sees_all
        self.unreliable = False
        self.core_listens, self.measurements = True, {}
        self.state, self._answers = ReconcileState(), []
        self.writes, self.events, self.solves = [], [], 0

    def observe(self, solved=None):
        cluster = self.cluster
        snapshot = Snapshot("simulated", list(cluster.stored.values()))
        deployments, services, pods = (
            copy.deepcopy(list(bodies.values())) for bodies in (*cluster.objects.values(), cluster.pods)
        )
        return Observation(
            snapshot,
            Workloads.of(
                snapshot.network.uid,
                map(without_managed_fields, deployments),
                map(without_managed_fields, services),
                list(map(read_pod, pods)),
            ),
            {name: Node.of(node) for name, node in cluster.nodes.items()},
            {name: Load(load) for name, load in cluster.foreign_pods.items()} if self.sees_all else None,
            Policies((Quota("small", cluster.quota, {}, ()),) if self.sees_all else None),
            answers=tuple(self._answers),
            solved=solved,
            measurements=self.measurements,
            registration=self._registration(snapshot.network_status.steering),
        )

    def _registration(self, steering):
        if steering and self.core_listens:
            ids = frozenset(profile.id for profile in steering.profiles)
            return RegistrationState(ids, Verdict(True, "Steered"), True, frozenset(steering.retired), len(ids))
        return None

    def run(self, after_each_write=lambda write: None):
        if self.unreliable and self.cluster.random.random() < 0.02:
            self.state, self._answers = ReconcileState(), []
        decision = self._reconcile(None, after_each_write)
        if decision.solve:
            self.solves += 1
            self._reconcile(solve(decision.solve), after_each_write)

    def _reconcile(self, solved, after_each_write):
        decision, self.state = decide(self.observe(solved), self.state, self.cluster.now)
        self._answers = []
        for write in itertools.chain(*decision.stages, decision.trailing):
            if self.unreliable and self.cluster.random.random() < 0.02:
                break
            self.writes.append(write)
            self._answers += filter(None, [self.cluster.write(write)])
            self.events += [
                part.event for part in (write, *getattr(write, "then", ())) if isinstance(part, RecordEvent)
            ]
            after_each_write(write)
        return decision
