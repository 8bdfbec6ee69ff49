"""The demands that are in place part of the way from one plan to the next, and what they need of their workloads."""

from collections.abc import Iterable

from rangr.model.accounting.fit import app_size_before, copies_within, fit_demand
from rangr.model.accounting.remaining import RemainingCapacity
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import Limit
from rangr.model.plans import Assignment
from rangr.model.problem import Problem
from rangr.model.workloads.identity import ABSENT, Size, Workload, upf_size
from rangr_operator.decide.transition.granted import GrantedCapacity
from rangr_operator.decide.transition.sessions import Loads


def workloads_used(problem: Problem, entry: Assignment) -> tuple[Workload, ...]:
    """The UPF of its anchor, and then its app if it is served there."""
    upf = Workload(entry.anchor or "")
    if entry.outcome == "Offloaded":
        return (upf,)
    return upf, Workload(upf.oen, problem.demand_by_key[entry.batch, entry.demand].app)


class Occupancy:
    """It never holds more than the limits, the links and the running pods allow."""

    def __init__(self, usage: Usage, limits: Iterable[Limit], granted: GrantedCapacity, draining: Loads) -> None:
        """It takes the usage over."""
        self.problem = problem = usage.problem
        self.draining = draining.copy()
        """No new demand gets what these sessions use."""
        self.usage = usage
        self.needs = RemainingCapacity(problem.footprints, limits)
        self._granted = granted
        self._with_arrivals: set[str] = set()
        self._levels = sorted(
            (upf_size(problem, each) for each in range(1, len(problem.upf))), key=lambda size: size.cpu
        )

    def settle(self, oens: Iterable[str]) -> set[str]:
        """Sizes their workloads for what is counted. Returns those whose entries have to be tried one by one."""
        doubtful = {oen for oen in oens if self.usage.anchored[oen] and not self._settle_all(oen)}
        return doubtful.union(*(limit.oens for limit, _ in self.needs.excess()))

    def _settle_all(self, oen: str) -> bool:
        sizes = {Workload(oen, app): Size(1, cpu) for app, cpu in self.usage.app_cpu(oen).items()}
        for workload, size in sizes.items():
            self.needs.hold(workload, size)
        self._lower_upf(oen)
        return self.needs.size(Workload(oen)) != ABSENT and all(self._granted.can_keep(*each) for each in sizes.items())

    def add_what_fits(self, entry: Assignment, wanted: int, is_new: bool) -> int:
        """How many copies it added. `is_new` ones come to this place, and the others are there already."""
        demand = self.problem.demand_by_key[entry.batch, entry.demand]
        upf, *apps = workloads_used(self.problem, entry)
        draining = self.draining if is_new else Loads()
        for app in apps:
            used = app_size_before(self.problem, self.needs, app).cpu + draining[app]
            wanted = copies_within(self._granted.most_cpu(app, is_new) - used, demand.cpu, wanted)
        copies, level, traffic = 0, ABSENT, self.usage.upf_traffic[upf.oen] + draining[upf]
        for size in self._possible_levels(upf, is_new):
            carried = copies_within(self.problem.upf[size.replicas].bandwidth - traffic, demand.bandwidth, wanted)
            if carried > copies:
                fitting = fit_demand(self.usage, self.needs, demand, entry, size, carried).copies
                if fitting > copies:
                    copies, level = fitting, size
        if copies:
            self._with_arrivals.update([upf.oen] * is_new)
            self.needs.hold(upf, level)
            self._count(entry, copies)
        return copies

    def take_away(self, entry: Assignment, copies: int) -> None:
        self._count(entry, -copies)
        self._lower_upf(entry.anchor or "")

    def put_back(self, entry: Assignment, copies: int, level: Size) -> None:
        """Undoes `take_away`, given the size that the UPF had before it."""
        self._count(entry, copies)
        self.needs.hold(Workload(entry.anchor or ""), level)

    def _count(self, entry: Assignment, copies: int) -> None:
        usage = self.usage
        usage.add(entry, copies)
        for app in workloads_used(self.problem, entry)[1:]:
            cpu = self.problem.apps[app.app].idle_cpu + usage.served_cpu[app.oen][app.app]
            self.needs.hold(app, Size(1, cpu) if usage.served[app.oen][app.app] else ABSENT)

    def _possible_levels(self, upf: Workload, is_new: bool) -> list[Size]:
        """The least CPU first. An OEN that takes no new demand may stay above its most replicas."""
        most = (
            self.problem.oens[upf.oen].max_replicas if is_new or upf.oen in self._with_arrivals else len(self._levels)
        )
        is_there = self._granted.can_take if is_new else self._granted.can_keep
        return [size for size in self._levels if size.replicas <= most and is_there(upf, size)]

    def _lower_upf(self, oen: str) -> None:
        upf = Workload(oen)
        if not self.usage.anchored[oen]:
            self.needs.hold(upf, ABSENT)
        else:
            any(self.try_level(upf, size) for size in self._possible_levels(upf, is_new=False))

    def carries(self, upf: Workload, size: Size) -> bool:
        return size != ABSENT and self.problem.upf[size.replicas].bandwidth >= self.usage.upf_traffic[upf.oen]

    def try_level(self, upf: Workload, size: Size) -> bool:
        """Gives a UPF that has demands this size, if it can have it."""
        is_possible = (
            bool(self.usage.anchored[upf.oen]) and self._granted.can_keep(upf, size) and self.carries(upf, size)
        )
        if is_possible and self.needs.fit({upf: size}).copies:
            self.needs.hold(upf, size)
            return True
        return False
