"""The rules for what all demands take together."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from rangr.base import units
from rangr.base.units import format_bandwidth, format_cpu
from rangr.model.capacity import CPU, STORAGE, UPF, Limit, format_amount
from rangr.model.plans import NodePlan, Plan
from rangr.model.problem import DemandKey, Problem
from rangr.model.steering import SteeringKey
from rangr.verifier.entries import Violation, check_entries
from rangr.verifier.frozen_entries import FrozenEntries

_LIMIT_NAMES = {CPU: "CPU", STORAGE: "Storage"}


def find_violations(problem: Problem, plan: Plan, after: Plan | None = None) -> list[Violation]:
    """Returns the plan's violations. As a step `after` another plan, it may keep demands where no new ones may go."""
    return list(dict.fromkeys(_Audit(problem, plan, after).violations()))


class _Audit:
    """One check of a whole plan."""

    def __init__(self, problem: Problem, plan: Plan, after: Plan | None) -> None:
        self.problem = problem
        self.plan = plan
        self.after = after
        self.earlier_entries = after.assignments if after else []
        self.pods: defaultdict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
        """The number of pods and their total CPU, by OEN and app."""
        self.entry_violations, self.sums = check_entries(problem, plan.assignments)
        self.served_cpu: defaultdict[str, dict[str, int]] = defaultdict(dict)
        for oen, app in +self.sums.served:
            self.served_cpu[oen][app] = self.sums.served_cpu[oen, app]

    def violations(self) -> Iterator[Violation]:
        yield from self.entry_violations
        yield from self._nodes()
        yield from self._limits()
        yield from self._links()
        yield from self._steering()
        yield from self._money()

    def _nodes(self) -> Iterator[Violation]:
        listed: dict[str, NodePlan] = {}
        for node in self.plan.nodes:
            if node.name not in self.problem.oens:
                yield Violation("UnknownNode", f"{node.name} is not an OEN")
            elif listed.setdefault(node.name, node) is not node:  # (6)
                yield Violation("OneUpfCluster", f"{node.name} is listed twice")
        for name in self.problem.oens:
            node = listed.get(name) or NodePlan(name=name, active=False)
            yield from self._upf(node)
            yield from self._apps(node)

    def _upf(self, node: NodePlan) -> Iterator[Violation]:
        name, replicas = node.name, node.upf_replicas
        most = self.problem.oens[name].max_replicas
        if most < replicas < len(self.problem.upf) and self._only_keeps(name, None):
            most = replicas
        if most == 0 and (node.active or replicas):
            yield Violation("Unschedulable", f"{name} is in use but may take no demand")
        elif not 0 <= replicas <= most:  # (6)
            yield Violation("UpfReplicas", f"{name} has {replicas} UPF replicas, the most is {most}")
        if replicas and not node.active:  # (5)
            yield Violation("UpfNeedsActiveNode", f"{name} has a UPF but is off")
        if self.sums.anchored[name] and not replicas:  # (12)
            yield Violation("AnchorNeedsUpf", f"{name} anchors {self.sums.anchored[name]} demands but has no UPF")
        if replicas and not self.sums.anchored[name]:  # (13)
            yield Violation("IdleUpf", f"{name} has a UPF but anchors no demand")
        if 0 < replicas < len(self.problem.upf):  # (17)
            self.pods[name][UPF] = replicas, self.problem.upf[replicas].cpu
            traffic, capacity = self.sums.upf_traffic[name], self.problem.upf[replicas].bandwidth
            if traffic > capacity:
                message = f"{name} anchors {format_bandwidth(traffic)}, its UPF carries {format_bandwidth(capacity)}"
                yield Violation("UpfBandwidth", message)

    def _apps(self, node: NodePlan) -> Iterator[Violation]:
        name, served = node.name, self.served_cpu[node.name]
        deployed = [app.name for app in node.apps]
        if deployed and not node.active:  # (4)
            yield Violation("AppNeedsActiveNode", f"{name} runs apps but is off")
        if len(set(deployed)) < len(deployed):
            yield Violation("OneAppInstance", f"{name} lists an app twice")
        for missing in sorted(served.keys() - deployed):  # (7)
            yield Violation("DemandNeedsApp", f"{name} serves demands of {missing} but does not run it")
        for app in node.apps:
            if app.name not in self.problem.apps:
                yield Violation("UnknownApp", f"{name} runs {app.name}, which does not exist")
                continue
            needed = self.problem.apps[app.name].idle_cpu + served.get(app.name, 0)
            self.pods[name][app.name] = 1, needed
            if app.name in self.problem.oens[name].restricted_apps and not self._only_keeps(name, app.name):
                yield Violation("BarredApp", f"{name} runs {app.name}, which cannot start there")
            elif app.name not in served:  # (8)
                yield Violation("IdleApp", f"{name} runs {app.name} but serves none of its demands")
            elif app.cpu is not None and _millicores(app.cpu) != needed:
                yield Violation("AppCPU", f"{name} gives {app.name} {app.cpu} CPU, not {format_cpu(needed)}")

    def _only_keeps(self, oen: str, app: str | None) -> bool:
        """Whether the OEN, or one app on it, has no demand that it did not have in the step before."""
        if self.after is None:
            return False
        return not any(app is None or app == arrived for arrived in self._arrivals.get(oen, ()))

    @cached_property
    def _arrivals(self) -> dict[str | None, set[str | None]]:
        """The apps of the demands that are new on each OEN. None stands for the demands that it offloads."""
        before, now = FrozenEntries(self.earlier_entries), FrozenEntries(self.plan.assignments)
        demands = self.problem.demand_by_key
        keys = set(filter(demands.__contains__, before.differences(now)))
        gained: Counter[tuple[DemandKey, str | None, str]] = Counter()
        for sign, entries in ((1, now), (-1, before)):
            for entry in entries.of(keys):
                gained[(entry.batch, entry.demand), entry.anchor, entry.outcome] += sign * entry.count
        arrivals = defaultdict(set)
        for key, anchor, outcome in +gained:
            arrivals[anchor].add(demands[key].app if outcome == "Local" else None)
        return arrivals

    def _limits(self) -> Iterator[Violation]:
        for limit in self.problem.limits:  # (2), (3)
            used = 0
            for oen in limit.oens:
                for app, (pods, cpu) in self.pods[oen].items():
                    need = self.problem.footprints[app].get(limit.resource)
                    if need and (limit.apps is None or app in limit.apps):
                        used += need.per_workload + pods * need.per_pod
                        used += 0 if need.least_size is None else max(cpu, pods * need.least_size)
            if used > limit.amount:
                yield Violation(_LIMIT_NAMES.get(limit.resource, "Resources"), _excess_message(limit, used))

    def _links(self) -> Iterator[Violation]:
        arcs, traffic = self.problem.arcs, self.sums.link_traffic
        for hop in sorted(hop for hop, load in traffic.items() if hop in arcs and load > arcs[hop].bandwidth):  # (18)
            message = f"{arcs[hop].link} carries {format_bandwidth(traffic[hop])} from {hop[0]} to {hop[1]}"
            yield Violation("LinkBandwidth", f"{message} and has {format_bandwidth(arcs[hop].bandwidth)}")

    def _steering(self) -> Iterator[Violation]:
        if self.problem.steering is None:
            return
        anchors_by_key, without_smf = defaultdict(set), set(self.problem.steering.without_smf)
        for steering_key, anchor in +self.sums.steered:
            anchors_by_key[steering_key].add(anchor)
        for steering_key, anchors in sorted(anchors_by_key.items()):
            if len(anchors) > 1 and not anchors <= self._anchors_before[steering_key]:
                cause = f"the demands of {steering_key} are anchored on {', '.join(sorted(anchors))}"
                yield Violation("SharedAnchor", f"{cause}; the core can use one")
            for anchor in sorted(anchors & without_smf):
                if anchor not in self._anchors_before[steering_key]:
                    yield Violation("AnchorNeedsSmf", f"{anchor} anchors the demands of {steering_key} but has no smf")

    @cached_property
    def _anchors_before(self) -> defaultdict[SteeringKey, set[str]]:
        anchors: defaultdict[SteeringKey, set[str]] = defaultdict(set)
        for entry in self.earlier_entries:
            demand = self.problem.demand_by_key.get((entry.batch, entry.demand))
            if demand and entry.anchor and (steering_key := self.problem.steering_key_of(demand)):
                anchors[steering_key].add(entry.anchor)
        return anchors

    def _money(self) -> Iterator[Violation]:
        active = {node.name for node in self.plan.nodes if node.active} & self.problem.oens.keys()
        operating_cost = sum(self.problem.oens[name].operating_cost for name in active)
        revenue, offload_cost = self.sums.money["revenue"], self.sums.money["offloadCost"]
        profit = revenue - offload_cost - operating_cost  # (1)
        for name, claimed, counted in (
            ("profit", self.plan.profit, profit),
            ("revenue", self.plan.revenue, revenue),
            ("offloadCost", self.plan.offload_cost, offload_cost),
            ("operatingCost", self.plan.operating_cost, operating_cost),
        ):
            if claimed is not None and not _same_money(claimed, counted):
                yield Violation("Profit", f"{name} is given as {claimed} but is {units.from_money(counted)}")
        bound = self.plan.upper_bound
        if bound is not None and bound < units.from_money(profit) and not _same_money(bound, profit):
            yield Violation("UpperBound", f"upperBound {bound} is below the profit {units.from_money(profit)}")


def _excess_message(limit: Limit, used: int) -> str:
    if limit.source == "Spec":
        needs, has = format_amount(limit.resource, used), format_amount(limit.resource, limit.amount)
        resource = "CPU" if limit.resource == CPU else f"of {limit.resource}"
        return f"{limit.oens[0]} needs {needs} {resource} and has {has}"
    scope = "the network" if limit.source == "Quota" else ", ".join(limit.oens)
    return f"{scope}: {limit.describe(used - limit.amount)}"


def _same_money(claimed: float, counted: int) -> bool:
    # JSON numbers are doubles, which lose the fourth decimal of very large sums.
    exact = counted / units.MONEY_SCALE
    return abs(claimed) < 1e300 and math.isclose(claimed, exact, rel_tol=1e-15, abs_tol=0.5 / units.MONEY_SCALE)


def _millicores(quantity: object) -> int | None:
    try:
        return units.CPU.parse(quantity)
    except ValueError:
        return None
