"""What fits on the network part of the way from the running plan to the next."""

from collections.abc import Collection, Mapping
from itertools import pairwise

from rangr.plans import Assignment
from rangr.problem import Problem
from rangr.usage import Usage
from rangr.workloads.identity import Size, Workload, upf_size


class Occupancy:
    """The demands in place so far; on the OENs in `reserved`, also the room for all the next plan's workloads."""

    def __init__(self, problem: Problem, target: Mapping[Workload, Size], fixed_size: Collection[Workload]) -> None:
        self.problem = problem
        self.usage = Usage(problem)
        self.reserved: set[str] = set()
        self._fixed_size = fixed_size
        self.wanted: dict[str, dict[Workload, Size]] = {name: {} for name in problem.oens}
        for workload, size in target.items():
            self.wanted[workload.oen][workload] = size

    def replicas(self, oen: str) -> int | None:
        """The next plan's if they carry the traffic, else the fewest that do; None if none do."""
        traffic, wanted = self.usage.upf_traffic[oen], self.wanted[oen].get(Workload(oen))
        needed = self.problem.replicas_for(traffic) if self.usage.anchored[oen] else 0
        if not wanted or oen not in self.reserved:
            return needed
        if self.problem.upf[wanted.replicas].bandwidth >= traffic:
            return wanted.replicas
        return needed if needed and needed > wanted.replicas else None  # a table need not rise

    def workloads(self, oen: str) -> dict[Workload, Size]:
        replicas = self.replicas(oen)
        sizes = {Workload(oen): upf_size(self.problem, replicas)} if replicas else {}
        sizes |= {Workload(oen, app): Size(1, cpu) for app, cpu in self.usage.app_cpu(oen).items()}
        for workload, final in self.wanted[oen].items() if oen in self.reserved else ():
            if workload.app:
                least = final.pod_cpu if workload in self._fixed_size else self.problem.apps[workload.app].idle_cpu
                sizes[workload] = max(sizes.get(workload, Size(1, 0)), Size(1, least))
        return sizes

    def shortfall(self, oen: str) -> tuple[int, int]:
        """CPU and storage beyond the OEN's."""
        apps = {workload.app: size for workload, size in self.workloads(oen).items() if workload.app}
        cpu = self.problem.upf[self.replicas(oen) or 0].cpu + sum(size.pod_cpu for size in apps.values())
        storage = sum(self.problem.apps[app].storage for app in apps)
        return max(0, cpu - self.problem.oens[oen].cpu), max(0, storage - self.problem.oens[oen].storage)

    def fits(self, oen: str) -> bool:
        return self.replicas(oen) is not None and self.shortfall(oen) == (0, 0)

    def add_what_fits(self, entry: Assignment, wanted: int) -> int:
        if self._try(entry, wanted):
            return wanted
        added, too_many = 0, wanted
        while too_many - added > 1:
            step = (too_many - added) // 2
            if self._try(entry, step):
                added += step
            else:
                too_many = added + step
        return added

    def _try(self, entry: Assignment, copies: int) -> bool:
        self.usage.add(entry, copies)
        traffic, arcs = self.usage.arc_traffic, self.problem.arcs
        if all(traffic[hop] <= arcs[hop].bandwidth for hop in pairwise(entry.path or ())) and self.fits(
            entry.anchor or ""
        ):
            return True
        self.usage.add(entry, -copies)
        return False
