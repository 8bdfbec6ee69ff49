"""Slow, obvious answers to check the solvers against."""

from collections import Counter
from itertools import pairwise

import networkx as nx


def allowed_paths(problem, demand):
    graph = nx.DiGraph(
        hop
        for hop in problem.arcs
        if not hop[0].startswith("een/") and (hop[0][:4] == "oen/") == (hop[1][:4] == "een/")
    )
    ends = {node for node in graph if node.startswith(("oen/", "een/"))}
    found = (
        nx.all_simple_paths(graph, demand.station, ends, problem.max_hops) if demand.station in graph and ends else ()
    )
    return {
        tuple(path) for path in found if sum(problem.arcs[hop].latency for hop in pairwise(path)) <= demand.max_latency
    }


def profit_of(problem, choices):
    """Of (demand, path) pairs, with the least of everything else; None if that breaks a capacity."""
    links, traffic, cpu, apps, profit = Counter(), Counter(), Counter(), set(), 0
    for demand, path in choices:
        offloaded = path[-1].startswith("een/")
        anchor = path[-1 - offloaded].removeprefix("oen/")
        links.update(dict.fromkeys(pairwise(path), demand.bandwidth))
        traffic[anchor] += demand.bandwidth
        profit += demand.utility - (demand.offload_cost if offloaded else 0)
        if not offloaded:
            cpu[anchor] += demand.cpu
            apps.add((anchor, demand.app))
    for name, load in traffic.items():
        oen, running = problem.oens[name], [problem.apps[app] for host, app in apps if host == name]
        room = oen.cpu - cpu[name] - sum(app.idle_cpu for app in running)
        if not any(size.bandwidth >= load and size.cpu <= room for size in problem.upf[1 : oen.max_replicas + 1]):
            return None
        if sum(app.storage for app in running) > oen.storage:
            return None
        profit -= oen.operating_cost
    return profit if all(load <= problem.arcs[hop].bandwidth for hop, load in links.items()) else None


def best_profit(problem, penalty=lambda choices: 0):
    copies = [demand for demand in problem.demands for _ in range(demand.count)]
    options = {
        demand: [
            path for path in allowed_paths(problem, demand) if demand.offload_cost is not None or path[-1][:4] == "oen/"
        ]
        for demand in problem.demands
    }

    def search(index, choices):
        profit = profit_of(problem, choices)
        if profit is None:
            return -float("inf")
        if index == len(copies):
            return profit - penalty(choices)
        demand = copies[index]
        return max(
            search(index + 1, choices + extra) for extra in [[], *([(demand, path)] for path in options[demand])]
        )

    return search(0, [])
