"""Translates a problem into the core's arrays. `rangr.core.data.instance` explains the words."""

from collections import Counter, defaultdict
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
"""The columns of money. The objective is a sum of amounts from these, and of nothing else."""


class CurrentPlace(NamedTuple):
    """Where a group runs now."""

    group: int
    destination: int
    entry: Assignment


class Encoding:
    """A problem as the core's columns. A demand is a group for each place where copies run, and one for the rest."""

    def __init__(self, problem: Problem, current: CurrentPlan) -> None:
        self.problem = problem
        self.current = current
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
        """The demand of each group."""
        self.groups_in_plan_order: list[int] = []
        """The groups by batch and name. That is the demands' order in memory, in which they are read twice as fast."""
        self.current_places: list[CurrentPlace] = []
        self.unplannable: list[tuple[Demand, int, str]] = []
        self._arcs_of: dict[object, list[int] | None] = {}
        self._pools = PoolTable(problem)
        upf_need = problem.footprints[UPF][CPU]
        self._upf_cpu = [upf_need.of(replicas, size.cpu) for replicas, size in enumerate(problem.upf)]
        self.columns = self._oen_columns() | self._pools.columns() | self._arc_columns() | self._group_columns()
        self.columns |= self._cost_columns() | self._steering_columns()
        self.instance = Instance(self.columns, len(problem.eens), problem.max_hops)

    def _oen_columns(self) -> Columns:
        oens, apps = self.problem.oens.values(), self.problem.apps.items()
        levels_of = cache(self._levels)
        levels = [levels_of(oen.cpu, oen.max_replicas, self._pools.sizes_on(index)) for index, oen in enumerate(oens)]
        self.level_replicas = [replicas for of_oen in levels for replicas in of_oen]
        return {
            "oen_cpu": [oen.cpu for oen in oens],
            "unavailable": [oen.max_replicas == 0 for oen in oens],
            "first_level": [0, *accumulate(map(len, levels))],
            "level_replicas": self.level_replicas,
            "level_cpu": [self._upf_cpu[replicas] for replicas in self.level_replicas],
            "level_bandwidth": [self.problem.upf[replicas].bandwidth for replicas in self.level_replicas],
            "app_idle": [min(app.idle_cpu + self.problem.footprints[name][CPU].per_pod, 2**60) for name, app in apps],
            "restricted": [
                index * len(apps) + self._app[name]  # as in `Instance.deployment`
                for index, oen in enumerate(oens)
                for name in oen.restricted_apps
                if name in self._app
            ],
        }

    def _levels(self, cpu: int, max_replicas: int, pools: tuple[int | None, ...]) -> list[int]:
        """Returns the useful replica counts: each fits, and carries more than all that take no more of anything."""
        upf = self.problem.upf
        levels: list[int] = []
        limited = [resource for resource, size in enumerate(pools) if size is not None]
        room = [cpu, *(pools[resource] or 0 for resource in limited)]
        takes = {
            replicas: [self._upf_cpu[replicas], *(self._pools.upf_needs[replicas][resource] for resource in limited)]
            for replicas in range(1, max_replicas + 1)
        }
        for replicas in sorted(takes, key=self._upf_cpu.__getitem__):
            rivals = (takes[level] for level in reversed(levels) if upf[level].bandwidth >= upf[replicas].bandwidth)
            need = takes[replicas]
            if all(map(le, need, room)) and not any(all(map(le, rival, need)) for rival in rivals):
                levels.append(replicas)
        return [0, *sorted(levels, key=lambda replicas: upf[replicas].bandwidth)]

    def levels_of(self, replicas: Mapping[str, int]) -> dict[int, int]:
        """Returns, for each OEN that has one, the level with its given number of replicas."""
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
        if not self.current.replicas:
            return cost
        penalty = share(cost, self.current.penalties.switch)
        return max(0, cost - penalty) if name in self.current.replicas else cost + penalty

    def _arc_columns(self) -> Columns:
        leaving = Counter(tail for tail, _ in self.hops)
        arcs = [self.problem.arcs[hop] for hop in self.hops]
        return {
            "first_arc": [0, *accumulate(leaving[endpoint] for endpoint in self.endpoints)],
            "arc_head": [self._vertex[head] for _, head in self.hops],
            "arc_latency": [arc.latency for arc in arcs],
            "arc_bandwidth": [arc.bandwidth for arc in arcs],
        }

    def _group_columns(self) -> Columns:
        counts = self._split_into_groups()
        demands = self.demands
        columns = {
            "count": counts,
            "station": [self._vertex[demand.station] for demand in demands],
            "app": [self._app[demand.app] for demand in demands],
            "cpu": [demand.cpu for demand in demands],
            "bandwidth": [demand.bandwidth for demand in demands],
            "budget": [demand.max_latency for demand in demands],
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
        """Splits the demands into groups, notes where those run, and returns their counts."""
        counts: list[int] = []
        served = self.current.served
        for demand in self.problem.demands:
            if demand.app not in self._app or demand.station not in self._vertex:
                reason = "UnknownBaseStation" if demand.app in self._app else "UnknownApp"
                self.unplannable.append((demand, demand.count, reason))
                continue
            new = demand.count
            # Without a current plan, the lookup would slow the paper's heuristic by 2%.
            for entry in served.get((demand.batch, demand.name), ()) if served else ():
                self.current_places.append(CurrentPlace(len(counts), self.destination_of(entry), entry))
                self.demands.append(demand)
                counts.append(entry.count)
                new -= entry.count
            if new:
                self.demands.append(demand)
                counts.append(new)
        return counts

    def _by_entry_point(self, columns: Columns) -> Columns:
        """Sorts the groups by their entry switch, so that those that compete for the same OENs share cache lines."""
        entry_point = {self._vertex[tail]: self._vertex[head] for tail, head in self.hops}
        entry_points = [entry_point.get(station, -1) for station in columns["station"]]
        order = sorted(range(len(entry_points)), key=entry_points.__getitem__)
        self.groups_in_plan_order = groups = [0] * len(order)
        for group, position in enumerate(order):
            groups[position] = group
        self.demands = [self.demands[position] for position in order]
        self.current_places = sorted(place._replace(group=groups[place.group]) for place in self.current_places)
        return {name: [column[position] for position in order] for name, column in columns.items()}

    def _steering_columns(self) -> Columns:
        steering, co_anchored = self.problem.steering, defaultdict(list)
        for group, demand in enumerate(self.demands):
            if steering and (steering_key := steering.steering_key(demand.station, demand.app)):
                co_anchored[steering_key].append(group)
        key_index = {group: index for index, groups in enumerate(co_anchored.values()) for group in groups}
        without_smf = set(steering.without_smf if steering else ())
        return {
            "steering_key": [key_index.get(group, -1) for group in range(len(self.demands))],
            "first_co_anchored": [0, *accumulate(map(len, co_anchored.values()))],
            "co_anchored": [group for groups in co_anchored.values() for group in groups],
            "no_smf": [name in without_smf for name in self.oens],
        }

    def _add_penalties(self, columns: Columns) -> None:
        """Adds the penalties for change. One for dropping a copy is the same as a reward for serving it."""
        for group, destination, _ in self.current_places:
            demand = self.demands[group]
            reward = share(demand.utility, self.current.penalties.drop)
            columns["local_value"][group] += reward
            if demand.offload_cost is not None:
                columns["offload_value"][group] += reward
            columns["current_destination"][group] = destination
            columns["move_penalty"][group] = share(demand.utility, self.current.penalties.move)

    def destination_of(self, entry: Assignment) -> int:
        """Returns the entry's destination, or -1 if its OEN is gone."""
        anchor = self._vertex.get(f"oen/{entry.anchor}")
        return -1 if anchor is None else destination_at(anchor, entry.outcome == "Offloaded")

    def arcs_of(self, entry: Assignment) -> list[int] | None:
        """Returns the arcs of the entry's path, or None if the path is no longer allowed."""
        key = (entry.outcome, entry.anchor, entry.path)
        if key not in self._arcs_of:
            allowed = self.problem.path_latency(entry) is not None
            self._arcs_of[key] = [self._arc[hop] for hop in pairwise(entry.path or ())] if allowed else None
        return self._arcs_of[key]

    def paths_to_anchors(self, entries: Iterable[Assignment]) -> list[tuple[int, tuple[int, ...]]]:
        """Returns the station and arcs of each allowed path, without the hop to an EEN."""
        paths = set()
        for entry in entries:
            if entry.path and (arcs := self.arcs_of(entry)):
                paths.add((self._vertex[entry.path[0]], tuple(arcs[:-1] if entry.outcome == "Offloaded" else arcs)))
        return sorted(paths)

    def place_of(self, arcs: list[int]) -> tuple[Outcome, str, tuple[str, ...]]:
        """Returns the outcome, anchor and path of a route."""
        path = (self.hops[arcs[0]][0], *map(self._heads.__getitem__, arcs))
        end = self.columns["arc_head"][arcs[-1]]
        if end < len(self.oens):
            return "Local", self.oens[end], path
        return "Offloaded", self.oens[self.columns["arc_head"][arcs[-2]]], path
