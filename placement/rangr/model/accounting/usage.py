"""What a set of assignments earns and uses, for plans, statuses and reports."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

from rangr.base import units
from rangr.base.json_models import Json
from rangr.model.accounting import money
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.capacity import CPU, STORAGE, format_amount
from rangr.model.differences import changed_demands, differing
from rangr.model.plans import AppPlan, Assignment, NodePlan, Plan
from rangr.model.problem import Problem
from rangr.model.workloads.identity import Size, Workload, upf_size

UPF_BANDWIDTH = "upf"
"""The key of the UPF's bandwidth, which stands beside the resources wherever an OEN's use is shown."""

ALWAYS_SHOWN = (CPU, STORAGE, UPF_BANDWIDTH)
"""The resources that every OEN has a limit on, and that therefore have fields and columns of their own."""

_Kind = tuple[str | None, str, str, str]
"""What entries that are summed together share: anchor, app, outcome, and the path's end or the rejection's reason."""


class Share(NamedTuple):
    """How much of a capacity is used."""

    used: int
    capacity: int

    @property
    def ratio(self) -> float:
        return self.used / self.capacity if self.capacity else 0.0

    @property
    def percent(self) -> float:
        return round(100 * self.ratio, 1)

    def as_json(self, resource: str) -> Json:
        text = units.format_bandwidth if resource == UPF_BANDWIDTH else partial(format_amount, resource)
        return {"used": text(self.used), "capacity": text(self.capacity), "percent": self.percent}


class Usage:
    """The running totals of a set of entries. Entries for demands that the problem does not have are ignored."""

    def __init__(self, problem: Problem, assignments: Iterable[Assignment] = (), with_links: bool = True) -> None:
        self.problem = problem
        self._revenue = self._offload_cost = 0
        self.outcomes: Counter[str] = Counter()
        self.reasons: Counter[str] = Counter()
        self.anchored: Counter[str] = Counter()
        self.upf_traffic: Counter[str] = Counter()
        self.arc_traffic: Counter[tuple[str, str]] = Counter()
        self.served: defaultdict[str, Counter[str]] = defaultdict(Counter)
        """The copies that are served locally, by OEN and app."""
        self.served_cpu: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.outcomes_by_app: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.offloads: defaultdict[str, Counter[str]] = defaultdict(Counter)
        """The copies, cost and traffic that each EEN takes, by its endpoint."""
        self._nodes: dict[str, NodePlan] | None = None
        self._add_all(((entry, entry.count) for entry in assignments), with_links)

    @classmethod
    def recounted(cls, problem: Problem, assignments: list[Assignment]) -> "Usage":
        """Returns the usage of the assignments. If the problem's cache has an earlier one, it counts what differs."""
        entries, last = problem.cache.latest("usage") or ((), None)
        changed = changed_demands(last.problem, problem) if last and last.problem is not problem else ()
        changed_keys = {(demand.batch, demand.name) for demand in changed}
        differences = differing(entries, assignments, changed_keys) if last else {}
        if last is None or 2 * len(differences) > len(assignments):
            usage = cls(problem, assignments)
        else:
            usage = last._copy()
            usage._add_all((entry, -entry.count) for before, _ in differences.values() for entry in before)
            usage.problem = problem
            usage._add_all((entry, entry.count) for _, after in differences.values() for entry in after)
            usage.reasons = +usage.reasons  # drops the reasons that no longer occur
        if problem.cache.keeps:
            problem.cache.keep("usage", (tuple(assignments), usage._copy()))
        return usage

    def _copy(self) -> "Usage":
        copy = Usage(self.problem)
        for name, value in vars(self).items():
            if isinstance(value, defaultdict):
                getattr(copy, name).update({key: counter.copy() for key, counter in value.items()})
            else:
                setattr(copy, name, value.copy() if isinstance(value, Counter) else value)
        return copy

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Usage":
        """Returns a plan's usage, with the OENs and apps that it says run, whether or not its demands need them."""
        usage = cls.recounted(problem, plan.assignments)
        usage._nodes = {node.name: node for node in plan.nodes}
        return usage

    def is_on(self, oen: str) -> bool:
        return self.anchored[oen] > 0 if self._nodes is None else oen in self._nodes and self._nodes[oen].active

    def add(self, entry: Assignment, copies: int) -> None:
        """Counts `copies` of the entry; a negative number takes them away."""
        self._add_all([(entry, copies)])

    def _add_all(self, entries: Iterable[tuple[Assignment, int]], with_links: bool = True) -> None:
        """Counts so many copies of each entry. Like entries are summed first, since a large plan has few kinds."""
        demands = self.problem.demand_by_key
        kinds: defaultdict[_Kind, list[int]] = defaultdict(lambda: [0] * 5)  # the sums that `_add_kind` takes
        for entry, copies in entries:
            if (demand := demands.get((entry.batch, entry.demand))) is None:
                continue
            if entry.anchor is None:
                kinds[None, demand.app, entry.outcome, entry.reason or "Unknown"][0] += copies
                continue
            path, traffic = entry.path or ("",), demand.bandwidth * copies
            if with_links:
                for hop in pairwise(path):
                    self.arc_traffic[hop] += traffic
            sums = kinds[entry.anchor, demand.app, entry.outcome, path[-1]]
            sums[0] += copies
            sums[1] += traffic
            sums[2] += demand.cpu * copies
            sums[3] += money.revenue(demand, entry.outcome) * copies
            sums[4] += money.offload_cost(demand, entry.outcome) * copies
        for kind, sums in kinds.items():
            self._add_kind(kind, *sums)

    def _add_kind(self, kind: _Kind, copies: int, traffic: int, cpu: int, revenue: int, cost: int) -> None:
        anchor, app, outcome, end_or_reason = kind
        self.outcomes[outcome] += copies
        self.outcomes_by_app[app][outcome] += copies
        if anchor is None:
            self.reasons[end_or_reason] += copies
            return
        self._revenue += revenue
        self._offload_cost += cost
        self.anchored[anchor] += copies
        self.upf_traffic[anchor] += traffic
        if outcome == "Local":
            self.served[anchor][app] += copies
            self.served_cpu[anchor][app] += cpu
        else:
            self.offloads[end_or_reason].update(copies=copies, cost=cost, traffic=traffic)

    @property
    def totals(self) -> money.Totals:
        active = (oen for name, oen in self.problem.oens.items() if self.is_on(name))
        return money.Totals(self._revenue, self._offload_cost, sum(map(money.cost_of_being_on, active)))

    def app_cpu(self, oen: str) -> dict[str, int]:
        """Returns the CPU of each app on the OEN: what the plan states, or else its idle CPU plus its demands'."""
        needed = {
            name: self.problem.apps[name].idle_cpu + self.served_cpu[oen][name]
            for name, copies in sorted(self.served[oen].items())
            if copies and name in self.problem.apps
        }
        if self._nodes is None or oen not in self._nodes:
            return needed
        return {
            app.name: needed.get(app.name, 0) if app.cpu is None else units.parse_quantity(app.cpu, 1000)
            for app in self._nodes[oen].apps
        }

    def remaining_with(self, replicas: Mapping[str, int]) -> RemainingCapacity:
        """Returns the capacity that remains beside the apps that are counted here and these UPF replicas."""
        room = RemainingCapacity(self.problem.footprints, self.problem.limits)
        for oen in self.problem.oens:
            room.hold(Workload(oen), upf_size(self.problem, replicas.get(oen, 0)))
            for app, cpu in self.app_cpu(oen).items():
                room.hold(Workload(oen, app), Size(1, cpu))
        return room

    @cached_property
    def remaining(self) -> RemainingCapacity:
        """The capacity that remains beside the plan's workloads. It is only for a usage that `of` has made."""
        return self.remaining_with({name: node.upf_replicas for name, node in (self._nodes or {}).items()})

    def of_oen(self, name: str) -> dict[str, Share]:
        """Returns the use of each resource that the OEN's spec or Node limits, by its tightest limit, and the UPF's."""
        limited = [(limit, used) for limit, used in self.remaining.use(name) if limit.source in ("Spec", "Node")]
        shares = {limit.resource: Share(0, 0) for limit, _ in limited}
        for limit, used in sorted(limited, key=lambda use: (len(use[0].oens), use[0].amount), reverse=True):
            shares[limit.resource] = Share(used, limit.amount)
        replicas = min(self.remaining.size(Workload(name)).replicas, len(self.problem.upf) - 1)
        return shares | {UPF_BANDWIDTH: Share(self.upf_traffic[name], self.problem.upf[replicas].bandwidth)}

    def of_quotas(self) -> dict[tuple[str, str], Share]:
        """Returns the use of the quotas that a plan could reach, by quota and resource."""
        quotas = ((limit, used) for limit, used in self.remaining.use() if limit.source == "Quota")
        return {(limit.name, limit.resource): Share(used, limit.amount) for limit, used in quotas}

    def of_arc(self, hop: tuple[str, str]) -> Share:
        return Share(self.arc_traffic[hop], self.problem.arcs[hop].bandwidth)

    def as_plan(self, assignments: list[Assignment], replicas: Mapping[str, int]) -> Plan:
        """Returns the plan of these assignments, which must be the ones counted."""
        nodes = [self._node_plan(name, replicas.get(name, 0)) for name in self.problem.oens]
        return Plan.model_construct(nodes=nodes, assignments=assignments, **self.totals.as_fields())

    def _node_plan(self, oen: str, replicas: int) -> NodePlan:
        apps = [AppPlan.model_construct(name=app, cpu=units.format_cpu(cpu)) for app, cpu in self.app_cpu(oen).items()]
        return NodePlan.model_construct(name=oen, active=self.is_on(oen), upf_replicas=replicas, apps=apps)
