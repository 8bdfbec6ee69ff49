"""A network on a simulated cluster, and the promises that are checked on it after every write and every tick."""

import copy
from collections import Counter

from rangr.model.accounting.usage import Usage
from rangr.model.pods.requests import stated
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import BATCH, NETWORK, OEN
from rangr.model.workloads.identity import Workload
from rangr_operator.reporting.conditions import READY, condition
from rangr_operator.state.snapshot import Snapshot
from rangr_operator.state.writes import SetStatus
from tests.operator.decide.simulation import TICK, Cluster, Operator, is_ready


class Scene:
    def __init__(self, objects, seed=0, sees_all=True, node_cpu=None):
        """Gives each OEN a Node of its own size, or of `node_cpu`."""
        self.objects = copy.deepcopy(objects)
        self.cluster = cluster = Cluster(seed)
        self.operator = Operator(cluster, sees_all)
        for oen in (body for body in objects if body["kind"] == OEN.name):
            cluster.add_node(oen["metadata"]["name"], node_cpu or oen["spec"]["cpu"])
        cluster.put(objects)
        self.states = []
        """What was served, each time that it changed."""
        self._served = {}
        self._lacking_since = {}
        self._problem = None, None

    @property
    def snapshot(self):
        return Snapshot("simulated", list(self.cluster.stored.values()))

    @property
    def problem(self):
        if self._problem[0] != (snapshot := self.snapshot).generations:
            self._problem = snapshot.generations, build_problem(snapshot.resources)
        return self._problem[1]

    def status(self, kind=NETWORK, name="default"):
        return self.cluster.stored[kind, name].status

    @property
    def profit(self):
        return self.status().get("profit")

    @property
    def assignments(self):
        return [entry for batch in self.snapshot.of(BATCH) for entry in batch.assignments]

    @property
    def anchors(self):
        return {entry.anchor for entry in self.assignments}

    @property
    def pod_uids(self):
        return {pod["metadata"]["uid"] for pod in self.cluster.pods.values() if is_ready(pod)}

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.operator.run(self._after_write)
            self._check_what_is_served()
            self.cluster.tick()

    def settle(self, seconds=600, rest=20):
        """Runs until the network has been Ready, and nothing has been written, for `rest` seconds."""
        started = quiet_since = self.cluster.now
        while self.cluster.now < quiet_since + rest:
            writes = len(self.operator.writes)
            self.run(TICK)
            ready = condition(self.status(), READY)
            if len(self.operator.writes) > writes or ready["status"] != "True":
                quiet_since = self.cluster.now
            assert self.cluster.now < started + seconds, (ready, self.operator.writes[-5:])
        return self.profit

    def _lacking(self):
        """Returns the workloads whose ready pods have less than the statuses rely on."""
        problem = self.problem
        usage, lacking = Usage(problem, self.assignments), set()
        for oen in (name for name in problem.oens if usage.anchored[name]):
            replicas = sum(map(is_ready, self.cluster.pods_of(Workload(oen).name)))
            if not any(size.bandwidth >= usage.upf_traffic[oen] for size in problem.upf[1 : replicas + 1]):
                lacking.add(Workload(oen))
            for app, served in usage.served_cpu[oen].items():
                pods = filter(is_ready, self.cluster.pods_of(Workload(oen, app).name))
                if not any(_granted(pod) >= served for pod in pods):
                    lacking.add(Workload(oen, app))
        return lacking

    def _after_write(self, write):
        if not (isinstance(write, SetStatus) and write.result.kind is BATCH):
            return
        batch, demands = write.result, self.problem.demand_by_key
        served = Counter()
        for entry in batch.assignments:
            if entry.anchor:
                served[entry.demand, entry.anchor, entry.outcome] += entry.count
        if len(self.snapshot.of(BATCH)) == 1:  # or the statuses may hold only a part of the plan
            for name, oen, outcome in served - self._served.get(batch.name, Counter()):
                workload = Workload(oen, demands[batch.name, name].app) if outcome == "Local" else Workload(oen)
                assert workload not in self._lacking(), f"{name} was sent to {workload.name}, which could not serve it"
        self._served[batch.name] = served
        if self.states[-1:] != [self._served]:
            self.states.append(dict(self._served))

    def _check_what_is_served(self):
        """Checks that nothing counts as served for longer than a Node's grace without the pods and the CPU for it."""
        if condition(self.status(), "Held").get("status") == "True" or self.operator.unreliable:
            self._lacking_since = {}
            return
        now = self.cluster.now
        self._lacking_since = {workload: self._lacking_since.get(workload, now) for workload in self._lacking()}
        for workload, since in self._lacking_since.items():
            is_down = condition(self.cluster.nodes[workload.oen]["status"], READY)["status"] != "True"
            assert now - since <= (10 if is_down else 2) + 2 * TICK, f"{workload.name} is reported as serving"


def _granted(pod):
    """Returns the CPU granted to the first container, which is all that a demand's own CPU can come from."""
    return stated(pod["status"]["containerStatuses"][0], "requests")["cpu"]
