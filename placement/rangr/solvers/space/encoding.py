"""Translates a problem into the core's arrays. `rangr.core.data.instance` explains the words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import accumulate, pairwise
from operator import le
from typing import NamedTuple

from rangr.core.data.destinations import destination_at
from rangr.core.data.instance import Instance
from rangr.model.accounting import money
from rangr.model.capacity import CPU, UPF
from rangr.model.plans import Assignment, Outcome
from rangr.model.problem import Demand, Problem
from rangr.solvers.space.current_plan import CurrentPlan, share
from rangr.solvers.space.pools import PoolTable

Columns = dict[str, list[int]]
MONEY_COLUMNS = ("local_value", "offload_value", "move_penalty", "oen_cost", "level_cost", "app_cost")
"""The objective is a sum of amounts from these columns, and of nothing else."""


class CurrentPlace(NamedTuple):
    """Where a group runs now."""

    group: int
    destination: int
    entry: Assignment


class Encoding:
    """A demand is one group; or, where copies of it run, one group for each place and one for the rest."""

    def __init__(self, problem: Problem, running: CurrentPlan) -> None:
        self.problem = problem
        self.running = running
        self.oens = list(problem.oens)
        self.endpoints = [f"oen/{name}" for name in self.oens] + [f"een/{name}" for name in problem.eens]
        ends = {end for hop in problem.arcs for end in hop}
        self.endpoints += sorted(ends.difference(self.endpoints))
        self._vertex = {endpoint: vertex for vertex, endpoint in enumerate(self.endpoints)}
        self._app = {name: app for app, name in enumerate(problem.apps)}
        self.hops = sorted(problem.arcs, key=lambda hop: self._vertex[hop[0]])
        self._heads = [self.endpoints[self._vertex[head]] for _, head in self.hops]
        self._arc = {hop: arc for arc, hop in enumerate(self.hops)}
        self.demands: list[Demand] = []
        """By group."""
        self.in_order_of_a_plan: list[int] = []
        """The groups. Going through a large network's demands in the order of their memory is twice as quick."""
        self.current_places: list[CurrentPlace] = []
        self.unplannable: list[tuple[Demand, int, str]] = []
        self._arcs_of: dict[object, list[int] | None] = {}
        self._pools = PoolTable(problem)
        self._upf_cpu = [
            problem.footprints[UPF][CPU].of(replicas, size.cpu) for replicas, size in enumerate(problem.upf)
        ]
        self.columns = self._oen_columns() | self._pools.columns() | self._arc_columns() | self._group_columns()
        self.columns |= self._cost_columns() | self._steering_columns()
        self.instance = Instance(self.columns, len(problem.eens), problem.max_hops)

    def _oen_columns(self) -> Columns:
        oens, apps = self.problem.oens.values(), self.problem.apps.items()
        levels_of = cache(self._levels)
        levels = [levels_of(oen.cpu, oen.max_replicas, self._pools.sizes_on(index)) for index, oen in enumerate(oens)]
        self.level_replicas = [replicas for each in levels for replicas in each]
        return {
            "oen_cpu": [oen.cpu for oen in oens],
            "unavailable": [oen.max_replicas == 0 for oen in oens],
            "first_level": [0, *accumulate(map(len, levels))],
            "level_replicas": self.level_replicas,
            "level_cpu": [self._upf_cpu[replicas] for replicas in self.level_replicas],
            "level_bandwidth": [self.problem.upf[replicas].bandwidth for replicas in self.level_replicas],
            "app_idle": [min(app.idle_cpu + self.problem.footprints[name][CPU].per_pod, 2**60) for name, app in apps],
            "restricted": [
                index * len(apps) + self._app[name]
                for index, oen in enumerate(oens)
                for name in oen.restricted_apps
                if name in self._app
            ],
        }

    def _levels(self, cpu: int, max_replicas: int, pools: tuple[int | None, ...]) -> list[int]:
        """The numbers of replicas worth having: each fits, and carries more than all that take no more of anything."""
        upf = self.problem.upf
        levels: list[int] = []
        limited = [resource for resource, size in enumerate(pools) if size is not None]
        room = [cpu, *(pools[resource] or 0 for resource in limited)]
        takes = {
            replicas: [self._upf_cpu[replicas], *(self._pools.upf_needs[replicas][each] for each in limited)]
            for replicas in range(1, max_replicas + 1)
        }
        for replicas in sorted(takes, key=self._upf_cpu.__getitem__):
            rivals = (takes[each] for each in reversed(levels) if upf[each].bandwidth >= upf[replicas].bandwidth)
            if all(map(le, takes[replicas], room)) and not any(all(map(le, each, takes[replicas])) for each in rivals):
                levels.append(replicas)
        return [0, *sorted(levels, key=lambda replicas: upf[replicas].bandwidth)]

    def levels_of(self, replicas: Mapping[str, int]) -> dict[int, int]:
        """By OEN, the level with so many replicas, where there is one."""
        first = self.columns["first_level"]
        return {
            oen: level
            for oen, name in enumerate(self.oens)
            for level in range(first[oen] + 1, first[oen + 1])
            if self.level_replicas[level] == replicas.get(name)
        }

    def _cost_columns(self) -> Columns:
        """Returns what each OEN costs while it is on, and what each level and each app there adds to that.

        A level must not cost less than one with less CPU, or `_levels` may have left it out.
        """
        return {
            "oen_cost": [self._cost_of_being_on(name) for name in self.oens],
            "level_cost": [0] * len(self.level_replicas),
            "app_cost": [0] * (len(self.oens) * len(self.problem.apps)),
        }

    def _cost_of_being_on(self, name: str) -> int:
        cost = money.cost_of_being_on(self.problem.oens[name])
        if not self.running.replicas:
            return cost
        penalty = share(cost, self.running.penalties.switch)
        return max(0, cost - penalty) if name in self.running.replicas else cost + penalty

    def _arc_columns(self) -> Columns:
        leaving = [0] * len(self.endpoints)
        for tail, _ in self.hops:
            leaving[self._vertex[tail]] += 1
        arcs = [self.problem.arcs[hop] for hop in self.hops]
        return {
            "first_arc": [0, *accumulate(leaving)],
            "arc_head": [self._vertex[head] for _, head in self.hops],
            "arc_latency": [arc.latency for arc in arcs],
            "arc_bandwidth": [arc.bandwidth for arc in arcs],
        }

    def _group_columns(self) -> Columns:
        counts = self._split_into_groups()
        demands = self.demands
        columns = {
            "count": counts,
            "station": [self._vertex[each.station] for each in demands],
            "app": [self._app[each.app] for each in demands],
            "cpu": [each.cpu for each in demands],
            "bandwidth": [each.bandwidth for each in demands],
            "budget": [each.max_latency for each in demands],
            "local_value": [money.value(demand, "Local") for demand in demands],
            "offload_value": [
                -1 if demand.offload_cost is None else money.value(demand, "Offloaded") for demand in demands
            ],
            "current_destination": [-1] * len(demands),
            "move_penalty": [0] * len(demands),
        }
        self._add_penalties(columns)
        return self._by_entry_point(columns)

    def _split_into_groups(self) -> list[int]:
        """Returns their counts."""
        counts: list[int] = []
        for demand in self.problem.demands:
            if demand.app not in self._app or demand.station not in self._vertex:
                reason = "UnknownBaseStation" if demand.app in self._app else "UnknownApp"
                self.unplannable.append((demand, demand.count, reason))
                continue
            new = demand.count
            for entry in self.running.served.get((demand.batch, demand.name), ()) if self.running.served else ():
                self.current_places.append(CurrentPlace(len(counts), self.destination_of(entry), entry))
                self.demands.append(demand)
                counts.append(entry.count)
                new -= entry.count
            if new:
                self.demands.append(demand)
                counts.append(new)
        return counts

    def _by_entry_point(self, columns: Columns) -> Columns:
        """Demands that enter at one switch compete for the same OENs; side by side they share cache lines."""
        entry_point = [-1] * len(self.endpoints)
        for tail, head in self.hops:
            entry_point[self._vertex[tail]] = self._vertex[head]
        entry_points = list(map(entry_point.__getitem__, columns["station"]))
        order = sorted(range(len(entry_points)), key=entry_points.__getitem__)
        self.in_order_of_a_plan = groups = [0] * len(order)
        for group, position in enumerate(order):
            groups[position] = group
        self.demands = list(map(self.demands.__getitem__, order))
        self.current_places = sorted(
            CurrentPlace(groups[position], destination, entry) for position, destination, entry in self.current_places
        )
        return {name: list(map(column.__getitem__, order)) for name, column in columns.items()}

    def _steering_columns(self) -> Columns:
        steering, co_anchored = self.problem.steering, defaultdict(list)
        for group, demand in enumerate(self.demands if steering else ()):
            if steering_key := self.problem.steering_key_of(demand):
                co_anchored[steering_key].append(group)
        steering_key_of = [-1] * len(self.demands)
        for index, groups in enumerate(co_anchored.values()):
            for group in groups:
                steering_key_of[group] = index
        without_smf = set(steering.without_smf if steering else ())
        return {
            "steering_key": steering_key_of,
            "first_co_anchored": [0, *accumulate(map(len, co_anchored.values()))],
            "co_anchored": [group for groups in co_anchored.values() for group in groups],
            "no_smf": [name in without_smf for name in self.oens],
        }

    def _add_penalties(self, columns: Columns) -> None:
        """A penalty for rejecting a copy is the same as a reward for serving it."""
        for group, destination, _ in self.current_places:
            demand = self.demands[group]
            reward = share(demand.utility, self.running.penalties.drop)
            columns["local_value"][group] += reward
            if demand.offload_cost is not None:
                columns["offload_value"][group] += reward
            columns["current_destination"][group] = destination
            columns["move_penalty"][group] = share(demand.utility, self.running.penalties.move)

    def destination_of(self, entry: Assignment) -> int:
        """-1 if its OEN is gone."""
        anchor = self._vertex.get(f"oen/{entry.anchor}")
        return -1 if anchor is None else destination_at(anchor, entry.outcome == "Offloaded")

    def arcs_of(self, entry: Assignment) -> list[int] | None:
        """None if the path is no longer allowed."""
        key = (entry.outcome, entry.anchor, entry.path)
        if key not in self._arcs_of:
            allowed = self.problem.path_latency(entry) is not None
            self._arcs_of[key] = [self._arc[hop] for hop in pairwise(entry.path or ())] if allowed else None
        return self._arcs_of[key]

    def paths_to_anchors(self, entries: Iterable[Assignment]) -> list[tuple[int, tuple[int, ...]]]:
        """Station and arcs of each allowed path, without the hop to an EEN."""
        paths = set()
        for entry in entries:
            if entry.path and (arcs := self.arcs_of(entry)):
                paths.add((self._vertex[entry.path[0]], tuple(arcs[:-1] if entry.outcome == "Offloaded" else arcs)))
        return sorted(paths)

    def place_of(self, arcs: list[int]) -> tuple[Outcome, str, tuple[str, ...]]:
        """Outcome, anchor and path of a route."""
        path, end = (self.hops[arcs[0]][0], *map(self._heads.__getitem__, arcs)), self.columns["arc_head"][arcs[-1]]
        if end < len(self.oens):
            return "Local", self.oens[end], path
        return "Offloaded", self.oens[self.columns["arc_head"][arcs[-2]]], path
