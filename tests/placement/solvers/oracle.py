"""Slow, obvious answers to check the solvers against."""

from collections import Counter
from functools import cache
from itertools import pairwise, product

import networkx as nx

from rangr.model.capacity import UPF
from tests.networks import drawn, problem_of


def allowed_paths(problem, demand):
    graph = nx.DiGraph(
        hop
        for hop in problem.arcs
        if not hop[0].startswith("een/") and (hop[0][:4] == "oen/") == (hop[1][:4] == "een/")
    )
    ends = {vertex for vertex in graph if vertex.startswith(("oen/", "een/"))}
    found = (
        nx.all_simple_paths(graph, demand.station, ends, problem.max_hops) if demand.station in graph and ends else ()
    )
    return {
        tuple(path) for path in found if sum(problem.arcs[hop].latency for hop in pairwise(path)) <= demand.max_latency
    }


def profit_of(problem, placements):
    """Returns the profit of (demand, path) pairs with the fewest workloads, or None if they exceed a capacity."""
    links, traffic, cpu, profit, anchors = Counter(), Counter(), Counter(), 0, {}
    for demand, path in placements:
        offloaded = path[-1].startswith("een/")
        anchor = path[-2 if offloaded else -1].removeprefix("oen/")
        steering_key = problem.steering_key_of(demand)
        if steering_key and (
            anchors.setdefault(steering_key, anchor) != anchor or anchor in problem.steering.without_smf
        ):
            return None
        links.update(dict.fromkeys(pairwise(path), demand.bandwidth))
        traffic[anchor] += demand.bandwidth
        profit += demand.utility - (demand.offload_cost if offloaded else 0)
        if not offloaded:
            cpu[anchor, demand.app] += demand.cpu
    apps = [(oen, app, 1, problem.apps[app].idle_cpu + served) for (oen, app), served in cpu.items()]
    clusters = [
        [
            (name, UPF, replicas, problem.upf[replicas].cpu)
            for replicas in range(1, problem.oens[name].max_replicas + 1)
            if problem.upf[replicas].bandwidth >= load
        ]
        for name, load in traffic.items()
    ]
    if any(load > problem.arcs[hop].bandwidth for hop, load in links.items()):
        return None
    if not any(within_limits(problem, [*apps, *upfs]) for upfs in product(*clusters)):
        return None
    return profit - sum(problem.oens[name].operating_cost for name in traffic)


def within_limits(problem, workloads):
    """Whether the workloads fit. Each is an OEN, an app, its pods and their CPU."""
    return all(
        sum(limit.need(problem.footprints, app).of(pods, cpu) for oen, app, pods, cpu in workloads if oen in limit.oens)
        <= limit.amount
        for limit in problem.limits
    )


def best_profit(problem, penalty=lambda placements: 0):
    copies = [demand for demand in problem.demands for _ in range(demand.count)]
    options = {
        demand: [
            path for path in allowed_paths(problem, demand) if demand.offload_cost is not None or path[-1][:4] == "oen/"
        ]
        for demand in problem.demands
    }

    def search(index, placements):
        profit = profit_of(problem, placements)
        if profit is None:
            return -float("inf")
        if index == len(copies):
            return profit - penalty(placements)
        demand = copies[index]
        return max(
            search(index + 1, placements + extra) for extra in [[], *([(demand, path)] for path in options[demand])]
        )

    return search(0, [])


@cache
def nontrivial_problem(seed, switches=2):
    """Returns a tiny problem and its optimum, which is neither to serve nobody nor to serve all who could earn."""
    for attempt in range(1000 * seed, 1000 * seed + 1000):
        problem = problem_of(drawn(attempt, demands=4, oens=2, most_count=2, switches=switches))
        reached = [demand for demand in problem.demands if allowed_paths(problem, demand)]
        costs = sum(oen.operating_cost for oen in problem.oens.values())
        if 0 < (best := best_profit(problem)) < sum(demand.utility * demand.count for demand in reached) - costs:
            return problem, best
    raise AssertionError
