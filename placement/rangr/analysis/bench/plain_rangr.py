"""The paper's algorithm in plain Python on networkx: the baseline for speed, and a check on the compiled one."""

from collections import Counter, defaultdict
from itertools import pairwise

import networkx as nx

from rangr.model.capacity import STORAGE
from rangr.model.problem import Demand, Problem

_Path = tuple[int, tuple[tuple[str, str], ...]]
"""A path's latency and hops."""


class PlainRanGr:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._paths: defaultdict[tuple[str, str, bool], list[_Path]] = defaultdict(list)
        self._link_left = {hop: arc.bandwidth for hop, arc in problem.arcs.items()}
        self._traffic = dict.fromkeys(problem.oens, 0)
        self._upf_cpu = dict.fromkeys(problem.oens, 0)
        self._served: dict[str, list[tuple[Demand, _Path, bool]]] = {name: [] for name in problem.oens}
        # Each OEN's " cpu" and " storage", whose space keeps them apart from the apps, which count 1 if they run.
        self._used = {name: Counter[str]() for name in problem.oens}
        self._storage_of = {limit.oens[0]: limit.amount for limit in problem.limits if limit.resource == STORAGE}
        self._storage = {app: needs[STORAGE].per_pod for app, needs in problem.footprints.items()}
        self._open = [name for name, oen in problem.oens.items() if oen.max_replicas]

    def profit(self) -> int:
        self._find_paths()
        copies = [demand for demand in self._problem.demands for _ in range(demand.count)]
        for _ in range(2):
            copies.sort(key=lambda copy: (-copy.utility / (copy.cpu or 1e-9), _margin(copy)))
            copies = self._anchor_and_place(copies) + self._close_unprofitable()
        return sum(self._earnings(name) for name in self._open if self._served[name])

    def _find_paths(self) -> None:
        problem = self._problem
        graph: nx.DiGraph[str] = nx.DiGraph(hop for hop in problem.arcs if hop[0].startswith(("bs/", "switch/")))
        oens = {f"oen/{name}" for name in problem.oens}
        exits = {oen: [hop for hop in problem.arcs if hop[0] == oen and hop[1].startswith("een/")] for oen in oens}
        for station in {demand.station for demand in problem.demands if demand.station in graph}:
            for path in sorted(nx.all_simple_paths(graph, station, oens & set(graph), problem.max_hops), key=len):
                hops, anchor = tuple(pairwise(path)), path[-1].removeprefix("oen/")
                latency = sum(problem.arcs[hop].latency for hop in hops)
                self._paths[station, anchor, False].append((latency, hops))
                if len(hops) < problem.max_hops:
                    for hop in exits[path[-1]]:
                        self._paths[station, anchor, True].append((latency + problem.arcs[hop].latency, (*hops, hop)))

    def _path(self, demand: Demand, oen: str, offloaded: bool) -> _Path | None:
        if offloaded and _margin(demand) <= 0:
            return None
        for path in self._paths[demand.station, oen, offloaded]:
            if path[0] <= demand.max_latency and all(self._link_left[hop] >= demand.bandwidth for hop in path[1]):
                return path
        return None

    def _cpu_for(self, traffic: int) -> float:
        return next((size.cpu for size in self._problem.upf[1:] if size.bandwidth >= traffic), float("inf"))

    def _left_after(self, demand: Demand, name: str, used: Counter[str], upf_cpu: float) -> float:
        oen, app = self._problem.oens[name], self._problem.apps[demand.app]
        left = oen.cpu - upf_cpu - used[" cpu"] - demand.cpu
        if demand.app in used:
            return left
        return left - app.idle_cpu if used[" storage"] + self._storage[demand.app] <= self._storage_of[name] else -1

    def _use(self, demand: Demand, used: Counter[str]) -> None:
        app = self._problem.apps[demand.app]
        if demand.app not in used:
            used.update({demand.app: 1, " cpu": app.idle_cpu, " storage": self._storage[demand.app]})
        used[" cpu"] += demand.cpu

    def _carry(self, demand: Demand, name: str, path: _Path, sign: int) -> None:
        self._traffic[name] += sign * demand.bandwidth
        for hop in path[1]:
            self._link_left[hop] -= sign * demand.bandwidth

    def _anchor(self, demand: Demand, promised: dict[str, Counter[str]]) -> tuple[str, _Path] | None:
        upf = {name: self._cpu_for(self._traffic[name] + demand.bandwidth) for name in self._open}
        for offloaded in (False, True):
            if offloaded:
                ranks = {name: self._problem.oens[name].cpu - self._used[name][" cpu"] - upf[name] for name in upf}
            else:
                ranks = {name: self._left_after(demand, name, promised[name], upf[name]) for name in upf}
            for name in sorted(ranks, key=ranks.__getitem__, reverse=True):
                if ranks[name] >= 0 and (path := self._path(demand, name, offloaded)):
                    self._carry(demand, name, path, 1)
                    self._upf_cpu[name] = int(upf[name])
                    if not offloaded:
                        self._use(demand, promised[name])
                    return name, path
        return None

    def _anchor_and_place(self, copies: list[Demand]) -> list[Demand]:
        promised = {name: used.copy() for name, used in self._used.items()}
        rejected = []
        for demand, anchor in [(demand, self._anchor(demand, promised)) for demand in copies]:
            if anchor is None or not self._place(demand, *anchor):
                rejected.append(demand)
        return rejected

    def _place(self, demand: Demand, name: str, held: _Path) -> bool:
        self._carry(demand, name, held, -1)
        fits = self._left_after(demand, name, self._used[name], self._upf_cpu[name]) >= 0
        for offloaded in (False, True) if fits else (True,):
            if path := self._path(demand, name, offloaded):
                self._carry(demand, name, path, 1)
                self._served[name].append((demand, path, offloaded))
                if not offloaded:
                    self._use(demand, self._used[name])
                return True
        return False

    def _earnings(self, name: str) -> int:
        gains = (_margin(demand) if offloaded else demand.utility for demand, _, offloaded in self._served[name])
        return sum(gains) - self._problem.oens[name].operating_cost

    def _close_unprofitable(self) -> list[Demand]:
        freed = []
        for name in [name for name in self._open if self._served[name] and self._earnings(name) <= 0]:
            self._open.remove(name)
            for demand, path, _ in self._served[name]:
                self._carry(demand, name, path, -1)
                freed.append(demand)
        return freed


def _margin(demand: Demand) -> int:
    return -1 if demand.offload_cost is None else demand.utility - demand.offload_cost
