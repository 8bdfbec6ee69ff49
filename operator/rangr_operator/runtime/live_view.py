"""The plugin's view of a live network. It is read with the operator's own code, so that both come to the same plan."""

import time
from dataclasses import replace

from rangr.analysis.view import View
from rangr.base.errors import InputError
from rangr.cli.running import warn
from rangr.model.constraints import ClusterConstraints
from rangr.model.plans import Plan
from rangr.model.problem import Problem, UpfSize, build_problem
from rangr.model.resources.kinds import Resources
from rangr.model.workloads.builder import Builder
from rangr.solvers.planner import Request, with_claims_of
from rangr.solvers.space.current_plan import left_unchanged
from rangr_operator.decide.assessment import assess
from rangr_operator.decide.capacity.cluster_capacity import is_node_limit
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.published import published_constraints
from rangr_operator.decide.reconcile_state import ReconcileState
from rangr_operator.decide.transition.drains import Draining
from rangr_operator.kube.api import Api, ApiError
from rangr_operator.kube.credentials import Credentials
from rangr_operator.observe.foreign_pods import ForeignPods
from rangr_operator.observe.nodes import NodeDirectory
from rangr_operator.observe.observer import Observer
from rangr_operator.reporting.conditions import READY, condition
from rangr_operator.state.observation import Observation
from rangr_operator.state.snapshot import Snapshot

_EMPTY_PROBLEM = Problem({}, (), {}, (UpfSize(0, 0),), {}, (), 1)


class LiveView:
    def __init__(self, credentials: Credentials, namespace: str, cluster_flags: tuple[str, ...]) -> None:
        self._cluster_flags = cluster_flags
        api = Api(credentials, timeout=30)
        self._nodes = NodeDirectory(api)
        self._observer = Observer(api, namespace, self._nodes, ForeignPods(api))
        self._may_observe = True
        self._snapshot: Snapshot | None = None
        self._last: tuple[list[str], View] | None = None

    def read(self, may_be_empty: bool) -> View:
        self._observer.invalidate()  # the plugin has no watches
        self._nodes.invalidate()
        self._snapshot = snapshot = self._observer.snapshot(self._snapshot)
        versions = [stored.resource_version for stored in snapshot.objects.values()]
        if self._last is None or self._last[0] != versions:
            self._last = versions, replace(self._view(snapshot, may_be_empty), cluster_flags=self._cluster_flags)
        return self._last[1]

    def _view(self, snapshot: Snapshot, may_be_empty: bool) -> View:
        if snapshot.faulty:
            raise InputError(*(f"{stored.kind.name} {stored.name}: {stored.fault}" for stored in snapshot.faulty))
        running, resources = snapshot.published_plan, snapshot.resources
        observations: dict[object, Observation] = {}

        def request_for(changed: Resources) -> Request:
            constraints = self._constraints(snapshot, changed, observations)
            return Request.of(build_problem(changed, constraints), changed.network, running)

        if snapshot.network is None:
            if not may_be_empty:
                raise InputError(f"the namespace {snapshot.namespace} has no EdgeNetwork; -n chooses another")
            return View(resources, _EMPTY_PROBLEM, Plan(profit=0, nodes=[], assignments=[]), request_for)
        problem = build_problem(resources, published_constraints(snapshot, resources))
        plan = with_claims_of(left_unchanged(problem, running, "NotYetPlanned"), running)
        floors = Draining.published(snapshot, problem).floors
        return View(resources, problem, plan, request_for, _warning(snapshot), floors)

    def _constraints(
        self, snapshot: Snapshot, changed: Resources, observations: dict[object, Observation]
    ) -> ClusterConstraints:
        """Returns what the operator would find after the change. What may not be read is taken from the statuses."""
        published = published_constraints(snapshot, changed)
        named = (*changed.oens_by_node(), *map(repr, changed.templates().values()))
        if changed == snapshot.resources and _warning(snapshot) is None:
            return published
        try:
            if self._may_observe and named not in observations:
                observations[named] = self._observer.observe(snapshot, changed)
        except ApiError as error:
            if error.status != 403:
                raise
            warn("you may not list Nodes and pods, so a Node is taken to be as its OEN's status says, or large enough")
            self._may_observe = False
        if (seen := observations.get(named)) is None:
            return published
        clock = Clock(time.time(), {}, changed.network.replanning)
        state = ReconcileState.from_statuses(snapshot, changed, clock)
        found = assess(seen, changed, Builder(changed), state, clock)[0].capacity.constraints
        unread = [
            limit
            for limit in published.limits
            if (seen.foreign_pods is None and is_node_limit(limit))
            or (seen.policies.quotas is None and limit.source == "Quota")
        ]
        tightest = {limit.key: limit for limit in sorted((*found.limits, *unread), key=lambda limit: -limit.amount)}
        return replace(found, limits=tuple(tightest.values()))


def _warning(snapshot: Snapshot) -> str | None:
    ready = condition(snapshot.network.status if snapshot.network else {}, READY)
    if ready.get("status") == "False":
        return f"the network is not Ready: {ready['reason']}: {ready['message']}"
    if any(stored.status.get("observedGeneration") != stored.generation for stored in snapshot.objects.values()):
        return "the operator has not planned the latest changes yet; is it running?"
    return "; ".join(snapshot.network_status.warnings or ()) or None
