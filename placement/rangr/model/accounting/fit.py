"""Says whether copies of a demand fit in a place, and what is short if they do not.

The operator's steps, the reasons for rejections and `explain` all ask here.
"""

from collections.abc import Iterator
from itertools import pairwise

from rangr.model.accounting.remaining import Fit, RemainingCapacity
from rangr.model.accounting.usage import Usage
from rangr.model.plans import Assignment
from rangr.model.problem import Arc, Demand, Problem
from rangr.model.workloads.identity import Size, Workload, upf_size


def fit_demand(
    usage: Usage, remaining: RemainingCapacity, demand: Demand, place: Assignment, upf: Size, wanted: int = 1
) -> Fit:
    """Returns how many of `wanted` copies fit on the place's path and OEN, if the UPF there takes this size.

    The app starts if it has to. The shortfalls are those of the limits, whether or not the bandwidth suffices.
    """
    problem, oen = usage.problem, place.anchor or ""
    sizes, serving = {Workload(oen): upf}, None
    if place.outcome == "Local":
        serving = Workload(oen, demand.app)
        sizes[serving] = app_size_before(problem, remaining, serving)
    copies, shortfalls = remaining.fit(sizes, serving, demand.cpu, wanted)
    upf_left = problem.upf[min(upf.replicas, len(problem.upf) - 1)].bandwidth - usage.upf_traffic[oen]
    for left in (upf_left, *(left for _, left in bandwidth_left(usage, place))):
        copies = copies_within(left, demand.bandwidth, copies)
    return Fit(copies, shortfalls)


def app_size_before(problem: Problem, remaining: RemainingCapacity, workload: Workload) -> Size:
    """Returns the size that an app has before it gets a further demand, which is at least its idle size."""
    return max(remaining.size(workload), Size(1, problem.apps[workload.app].idle_cpu))


def upf_for_one_more(usage: Usage, demand: Demand, oen: str) -> Size | None:
    """Returns the UPF size with the least CPU that would carry one more copy too, or None if none does."""
    replicas = usage.problem.replicas_for(usage.upf_traffic[oen] + demand.bandwidth)
    return upf_size(usage.problem, replicas) if replicas else None


def bandwidth_left(usage: Usage, place: Assignment) -> Iterator[tuple[Arc, int]]:
    """Yields each arc of the place's path, and the bandwidth that is left on it."""
    for hop in pairwise(place.path or ()):
        arc = usage.problem.arcs[hop]
        yield arc, arc.bandwidth - usage.arc_traffic[hop]


def is_allowed(problem: Problem, demand: Demand, place: Assignment) -> bool:
    """Whether the demand may use the place at all, however much room there is."""
    latency = problem.path_latency(place)
    return (
        latency is not None
        and latency <= demand.max_latency
        and (place.path or ("",))[0] == demand.station
        and demand.app in problem.apps
        and (place.outcome == "Local" or demand.offload_cost is not None)
    )


def copies_within(room: int, size: int, wanted: int) -> int:
    if room < 0:
        return 0
    return min(wanted, room // size) if size else wanted
