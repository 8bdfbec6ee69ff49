"""A live network as the plugin sees it: through the operator's own readers, so that both come to the same plan."""

import time
from collections.abc import Mapping

from rangr.cli.running import warn
from rangr.errors import InputError
from rangr.insight.view import View
from rangr.planner import Request, with_claims_of
from rangr.plans import Plan
from rangr.problem import Problem, UpfSize, build_problem
from rangr.resources.kinds import Resources
from rangr.resources.status import OperatorEdgeNodeStatus
from rangr.solvers.running import as_running
from rangr.workloads.builder import Builder
from rangr_operator.control.failures import Failures
from rangr_operator.control.nodes import NodeDirectory, NodeMonitor, NodeVerdict, published_verdict
from rangr_operator.control.restrictions import restrictions_of
from rangr_operator.control.snapshot import Snapshot
from rangr_operator.kube.api import Api, ApiError
from rangr_operator.kube.credentials import Credentials
from rangr_operator.reporting.conditions import READY, condition

_NOTHING = Problem({}, (), {}, (UpfSize(0, 0),), {}, (), 1)


class LiveView:
    def __init__(self, credentials: Credentials, namespace: str) -> None:
        self._api = Api(credentials, timeout=30)
        self._namespace = namespace
        self._nodes: NodeDirectory | None = NodeDirectory(self._api)
        self._snapshot: Snapshot | None = None
        self._last: tuple[list[str], View] | None = None

    def read(self, may_be_empty: bool) -> View:
        self._snapshot = snapshot = Snapshot.read(self._api, self._namespace, self._snapshot)
        versions = [each.resource_version for each in snapshot.objects.values()]
        if self._last is None or self._last[0] != versions:
            self._last = versions, self._view(snapshot, may_be_empty)
        return self._last[1]

    def _view(self, snapshot: Snapshot, may_be_empty: bool) -> View:
        if snapshot.faulty:
            raise InputError(*(f"{each.kind.name} {each.name}: {each.fault}" for each in snapshot.faulty))
        running, statuses, resources = snapshot.published_plan(), snapshot.oen_statuses(), snapshot.resources

        def request_for(changed: Resources) -> Request:
            failures = Failures(statuses)
            failures.release(Builder(changed).template_hash, time.time())
            restrictions = restrictions_of(self._verdicts(changed, statuses), failures.by_oen())
            return Request.of(build_problem(changed, restrictions), changed.network, running)

        if snapshot.network is None:
            if not may_be_empty:
                raise InputError(f"the namespace {self._namespace} has no EdgeNetwork; -n chooses another")
            return View(resources, _NOTHING, Plan(profit=0, nodes=[], assignments=[]), request_for)
        problem = build_problem(
            resources, restrictions_of(_published(resources, statuses), Failures(statuses).by_oen())
        )
        plan = with_claims_of(as_running(problem, running, "NotYetPlanned"), running)
        return View(resources, problem, plan, request_for, _warning(snapshot))

    def _verdicts(self, resources: Resources, statuses: Mapping[str, OperatorEdgeNodeStatus]) -> dict[str, NodeVerdict]:
        try:
            if self._nodes:
                return NodeMonitor().assess(resources, statuses, self._nodes.get(), {}, time.time()).verdicts
        except ApiError as error:
            if error.status != 403:
                raise
            warn("you may not list Nodes, so each is taken to be as the OENs' statuses say, or else large enough")
            self._nodes = None
        return _published(resources, statuses)


def _published(resources: Resources, statuses: Mapping[str, OperatorEdgeNodeStatus]) -> dict[str, NodeVerdict]:
    return {name: published_verdict(name, resources.oens[name].cpu, status) for name, status in statuses.items()}


def _warning(snapshot: Snapshot) -> str | None:
    ready = condition(snapshot.network.status if snapshot.network else {}, READY)
    if ready.get("status") == "False":
        return f"the network is not Ready: {ready['reason']}: {ready['message']}"
    if any(each.status.get("observedGeneration") != each.generation for each in snapshot.objects.values()):
        return "the operator has not planned the latest changes yet; is it running?"
    return None
