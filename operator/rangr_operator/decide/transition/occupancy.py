"""Counts the demands that are in place part of the way between two plans, and what they need of their workloads."""

from collections.abc import Iterable
from itertools import starmap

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
    """Returns the UPF of the entry's anchor, and then its app if it is served there."""
    upf = Workload(entry.anchor or "")
    if entry.outcome == "Offloaded":
        return (upf,)
    return upf, Workload(upf.oen, problem.demand_by_key[entry.batch, entry.demand].app)


class Occupancy:
    """An occupancy is the demands in place. It never holds more than the limits, links and running pods allow."""

    def __init__(self, usage: Usage, limits: Iterable[Limit], granted: GrantedCapacity, draining: Loads) -> None:
        """Takes the usage over, and changes it in place."""
        self.problem = problem = usage.problem
        self.draining = draining.copy()
        """The loads of draining sessions. No new demand gets what they use."""
        self.usage = usage
        self.needs = RemainingCapacity(problem.footprints, limits)
        self._granted = granted
        self._with_arrivals: set[str] = set()
        sizes = (upf_size(problem, replicas) for replicas in range(1, len(problem.upf)))
        self._levels = sorted(sizes, key=lambda size: size.cpu)

    def size_workloads(self, oens: Iterable[str]) -> set[str]:
        """Sizes the OENs' workloads for the usage. Returns the OENs whose entries have to be tried one by one."""
        short = {oen for oen in oens if self.usage.anchored[oen] and not self._size_workloads_on(oen)}
        return short.union(*(limit.oens for limit, _ in self.needs.excess()))

    def _size_workloads_on(self, oen: str) -> bool:
        """Sizes the OEN's workloads for the usage, and returns whether their pods have those sizes."""
        sizes = {Workload(oen, app): Size(1, cpu) for app, cpu in self.usage.app_cpu(oen).items()}
        for workload, size in sizes.items():
            self.needs.hold(workload, size)
        self._lower_upf(oen)
        return self.needs.size(Workload(oen)) != ABSENT and all(starmap(self._granted.can_keep, sizes.items()))

    def add_what_fits(self, entry: Assignment, wanted: int, is_new: bool) -> int:
        """Adds as many copies as fit, and returns how many. `is_new` ones arrive here, and others are here already."""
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
            if is_new:
                self._with_arrivals.add(upf.oen)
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
        """Returns the UPF's possible sizes, least CPU first. Without arrivals it may stay above its most replicas."""
        has_arrivals = is_new or upf.oen in self._with_arrivals
        most = self.problem.oens[upf.oen].max_replicas if has_arrivals else len(self._levels)
        is_granted = self._granted.can_take if is_new else self._granted.can_keep
        return [size for size in self._levels if size.replicas <= most and is_granted(upf, size)]

    def _lower_upf(self, oen: str) -> None:
        """Gives the OEN's UPF the size with the least CPU that carries its demands."""
        upf = Workload(oen)
        if not self.usage.anchored[oen]:
            self.needs.hold(upf, ABSENT)
            return
        for size in self._possible_levels(upf, is_new=False):
            if self.try_level(upf, size):
                return

    def carries(self, upf: Workload, size: Size) -> bool:
        return size != ABSENT and self.problem.upf[size.replicas].bandwidth >= self.usage.upf_traffic[upf.oen]

    def try_level(self, upf: Workload, size: Size) -> bool:
        """Gives a UPF that has demands this size if it can have it, and returns whether it did."""
        is_possible = self.usage.anchored[upf.oen] and self._granted.can_keep(upf, size) and self.carries(upf, size)
        if is_possible and self.needs.fit({upf: size}).copies:
            self.needs.hold(upf, size)
            return True
        return False
