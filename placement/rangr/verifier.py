"""Checks a plan against every constraint of the paper's ILP.

It recounts everything from the problem and the plan, and shares no code with the solvers, so a
fault in their bookkeeping cannot hide here too. Numbers in comments are the paper's equations.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from rangr import units
from rangr.capacity import CPU, STORAGE, UPF, Limit, format_amount
from rangr.errors import printable
from rangr.plans import Assignment, NodePlan, Plan
from rangr.problem import Demand, DemandKey, Problem
from rangr.steering import Pair
from rangr.units import format_bandwidth, format_cpu, format_latency

_LIMIT_NAMES = {CPU: "CPU", STORAGE: "Storage"}


@dataclass(frozen=True)
class Violation:
    """One broken constraint: its name, and what breaks it by how much."""

    constraint: str
    message: str

    def __str__(self) -> str:
        return printable(f"{self.constraint}: {self.message}")


def find_violations(problem: Problem, plan: Plan, after: Plan | None = None) -> list[Violation]:
    """With `after`, the plan is a step on from that one: what is closed to new demands may keep those that it had."""
    return list(dict.fromkeys(_Audit(problem, plan, after).violations()))


class _Audit:
    def __init__(self, problem: Problem, plan: Plan, after: Plan | None) -> None:
        self.problem = problem
        self.plan = plan
        self.after = after
        self.pods: defaultdict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
        """By OEN and app: how many, and their CPU together."""
        self.decided: Counter[DemandKey] = Counter()
        self.anchored: Counter[str] = Counter()
        self.upf_traffic: Counter[str] = Counter()
        self.link_traffic: Counter[tuple[str, str]] = Counter()
        self.served_cpu: defaultdict[str, dict[str, int]] = defaultdict(dict)
        self.revenue = 0
        self.offload_cost = 0

    def violations(self) -> Iterator[Violation]:
        for assignment in self.plan.assignments:
            yield from self._assignment(assignment)
        yield from self._each_copy_decided_once()
        yield from self._nodes()
        yield from self._limits()
        yield from self._links()
        yield from self._steering()
        yield from self._money()

    def _assignment(self, entry: Assignment) -> Iterator[Violation]:
        title = f"{entry.batch}/{entry.demand}"
        demand = self.problem.demand_by_key.get((entry.batch, entry.demand))
        if demand is None:
            yield Violation("UnknownDemand", f"{title} is not in the manifests")
            return
        if entry.count < 1:
            yield Violation("OneOutcome", f"{title} has an entry with count {entry.count}")
            return
        self.decided[entry.batch, entry.demand] += entry.count
        if entry.outcome == "Rejected":
            if entry.anchor or entry.path:  # (10), (14)
                yield Violation("OneAnchor", f"{title} is rejected but has an anchor or a path")
        elif entry.anchor not in self.problem.oens:  # (10)
            yield Violation("OneAnchor", f"{title} is accepted but its anchor {entry.anchor} is not an OEN")
        else:
            yield from self._accepted(title, demand, entry, str(entry.anchor))
            yield from self._path(title, demand, entry)

    def _accepted(self, title: str, demand: Demand, entry: Assignment, anchor: str) -> Iterator[Violation]:
        self.revenue += demand.utility * entry.count
        self.anchored[anchor] += entry.count
        self.upf_traffic[anchor] += demand.bandwidth * entry.count
        if demand.app not in self.problem.apps:
            yield Violation("UnknownApp", f"{title} is accepted but its app {demand.app} does not exist")
        if entry.outcome == "Local":
            served = self.served_cpu[anchor]
            served[demand.app] = served.get(demand.app, 0) + demand.cpu * entry.count
        elif demand.offload_cost is None:
            yield Violation("NotOffloadable", f"{title} is offloaded but has no offloadCost")
        else:
            self.offload_cost += demand.offload_cost * entry.count

    def _path(self, title: str, demand: Demand, entry: Assignment) -> Iterator[Violation]:
        path = entry.path or ()
        if fault := self._path_shape(demand, entry, path):  # (11), (14)
            yield Violation("Path", f"{title}: the path {fault}")
        if len(path) - 1 > self.problem.max_hops:
            yield Violation("Hops", f"{title}: the path has {len(path) - 1} links, maxHops is {self.problem.max_hops}")
        latency = 0
        for hop in pairwise(path):  # (15)
            if arc := self.problem.arcs.get(hop):
                latency += arc.latency
                self.link_traffic[hop] += demand.bandwidth * entry.count
            else:
                yield Violation("Path", f"{title}: no link leads from {hop[0]} to {hop[1]}")
        if latency > demand.max_latency:  # (16)
            budget = format_latency(demand.max_latency)
            yield Violation("Latency", f"{title}: the path takes {format_latency(latency)}, the budget is {budget}")

    @staticmethod
    def _path_shape(demand: Demand, entry: Assignment, path: tuple[str, ...]) -> str | None:
        if not path or path[0] != demand.station:
            return f"does not start at {demand.station}"
        if len(set(path)) < len(path):
            return "has a loop"
        if entry.outcome == "Offloaded":
            if not path[-1].startswith("een/"):
                return "does not end at an EEN"
            path = path[:-1]
        if path[-1] != f"oen/{entry.anchor}":
            return f"does not {'end' if entry.outcome == 'Local' else 'leave for the EEN'} at oen/{entry.anchor}"
        for stop in path[:-1]:
            if not stop.startswith(("bs/", "switch/")):
                return f"goes through {stop}, which does not forward traffic"
        return None

    def _each_copy_decided_once(self) -> Iterator[Violation]:
        for key, demand in self.problem.demand_by_key.items():  # (9)
            if self.decided[key] != demand.count:
                message = f"{'/'.join(key)} has count {demand.count} but the plan decides {self.decided[key]}"
                yield Violation("OneOutcome", message)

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
        if self.anchored[name] and not replicas:  # (12)
            yield Violation("AnchorNeedsUpf", f"{name} anchors {self.anchored[name]} demands but has no UPF")
        if replicas and not self.anchored[name]:  # (13)
            yield Violation("IdleUpf", f"{name} has a UPF but anchors no demand")
        if 0 < replicas < len(self.problem.upf):  # (17)
            self.pods[name][UPF] = replicas, self.problem.upf[replicas].cpu
            traffic, capacity = self.upf_traffic[name], self.problem.upf[replicas].bandwidth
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
            if app.name in self.problem.oens[name].barred_apps and not self._only_keeps(name, app.name):
                yield Violation("BarredApp", f"{name} runs {app.name}, which cannot start there")
            elif app.name not in served:  # (8)
                yield Violation("IdleApp", f"{name} runs {app.name} but serves none of its demands")
            elif app.cpu is not None and _millicores(app.cpu) != needed:
                yield Violation("AppCPU", f"{name} gives {app.name} {app.cpu} CPU, not {format_cpu(needed)}")

    def _only_keeps(self, oen: str, app: str | None) -> bool:
        """Whether the OEN, or one app on it, has no demand that it did not have in the step before."""
        if self.after is None:
            return False
        now, before = (anchored.get(oen, Counter()) for anchored in self._anchored_now_and_before)
        demands = self.problem.demand_by_key
        return not any(app is None or (outcome == "Local" and demands[key].app == app) for key, outcome in now - before)

    @cached_property
    def _anchored_now_and_before(self) -> list[dict[str | None, Counter[tuple[DemandKey, str]]]]:
        tallies: list[dict[str | None, Counter[tuple[DemandKey, str]]]] = []
        for plan in filter(None, (self.plan, self.after)):
            tallies.append(defaultdict(Counter))
            for entry in plan.assignments:
                if (entry.batch, entry.demand) in self.problem.demand_by_key:
                    tallies[-1][entry.anchor][(entry.batch, entry.demand), entry.outcome] += entry.count
        return tallies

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
                yield Violation(_LIMIT_NAMES.get(limit.resource, "Resources"), _overdrawn(limit, used))

    def _links(self) -> Iterator[Violation]:
        for hop, traffic in sorted(self.link_traffic.items()):  # (18)
            arc = self.problem.arcs[hop]
            if traffic > arc.bandwidth:
                message = f"{arc.link} carries {format_bandwidth(traffic)} from {hop[0]} to {hop[1]}"
                yield Violation("LinkBandwidth", f"{message} and has {format_bandwidth(arc.bandwidth)}")

    def _steering(self) -> Iterator[Violation]:
        if self.problem.steering is None:
            return
        before = self._anchors_by_pair(self.after.assignments if self.after else [])
        for pair, anchors in sorted(self._anchors_by_pair(self.plan.assignments).items()):
            if len(anchors) > 1 and not anchors <= before[pair]:
                message = f"the demands of {pair} are anchored on {', '.join(sorted(anchors))}; the core can use one"
                yield Violation("SharedAnchor", message)
            for anchor in sorted((anchors - before[pair]).intersection(self.problem.steering.without_smf)):
                yield Violation("AnchorNeedsSmf", f"{anchor} anchors the demands of {pair} but has no smf")

    def _anchors_by_pair(self, entries: list[Assignment]) -> defaultdict[Pair, set[str]]:
        anchors: defaultdict[Pair, set[str]] = defaultdict(set)
        for entry in entries:
            demand = self.problem.demand_by_key.get((entry.batch, entry.demand))
            if demand and entry.anchor and (pair := self.problem.pair_of(demand)):
                anchors[pair].add(entry.anchor)
        return anchors

    def _money(self) -> Iterator[Violation]:
        active = {node.name for node in self.plan.nodes if node.active} & self.problem.oens.keys()
        operating_cost = sum(self.problem.oens[name].operating_cost for name in active)
        profit = self.revenue - self.offload_cost - operating_cost  # (1)
        for name, claimed, counted in (
            ("profit", self.plan.profit, profit),
            ("revenue", self.plan.revenue, self.revenue),
            ("offloadCost", self.plan.offload_cost, self.offload_cost),
            ("operatingCost", self.plan.operating_cost, operating_cost),
        ):
            if claimed is not None and not _same_money(claimed, counted):
                yield Violation("Profit", f"{name} is given as {claimed} but is {units.from_money(counted)}")
        bound = self.plan.upper_bound
        if bound is not None and bound < units.from_money(profit) and not _same_money(bound, profit):
            yield Violation("UpperBound", f"upperBound {bound} is below the profit {units.from_money(profit)}")


def _overdrawn(limit: Limit, used: int) -> str:
    needs, has = (format_amount(limit.resource, each) for each in (used, limit.amount))
    if limit.source == "Spec":
        return (
            f"{limit.oens[0]} needs {needs} {'CPU' if limit.resource == CPU else f'of {limit.resource}'} and has {has}"
        )
    return (
        f"{'the network' if limit.source == 'Quota' else ', '.join(limit.oens)}: {limit.describe(used - limit.amount)}"
    )


def _same_money(claimed: float, counted: int) -> bool:
    # JSON numbers are doubles, which lose the fourth decimal of very large sums.
    exact = counted / units.MONEY_SCALE
    return abs(claimed) < 1e300 and math.isclose(claimed, exact, rel_tol=1e-15, abs_tol=0.5 / units.MONEY_SCALE)


def _millicores(quantity: object) -> int | None:
    try:
        return units.CPU.parse(quantity)
    except ValueError:
        return None
