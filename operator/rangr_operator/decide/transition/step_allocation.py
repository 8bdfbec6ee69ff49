"""Shares out the room of one step: first to the demands in place, then to the target's workloads.

Where the target's need is blocked, demands that it rejects give way at once. Those that it keeps
give way only in a deadlock, where nothing that is starting or growing would ever free the room.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import networkx as nx

from rangr.model.accounting.remaining import RemainingCapacity, Shortfall
from rangr.model.capacity import Limit
from rangr.model.plans import Assignment
from rangr.model.workloads.identity import ABSENT, Size, Workload, upf_size
from rangr_operator.decide.transition.granted import GrantedCapacity
from rangr_operator.decide.transition.migrations import Migration
from rangr_operator.decide.transition.occupancy import Occupancy, workloads_used
from rangr_operator.decide.transition.sessions import floor_for

# Two full OENs can swap demands through a small gap, but each fill of the gap takes a reconcile and a resize.
_SMALLEST_GROWTH = 4  # parts of what is missing
_UPF_EVICTION_PARTS = 8  # an entry leaves a UPF in parts, since any of them may free a replica


class _Eviction(NamedTuple):
    entry: Assignment
    copies: int
    interrupts: bool
    """Whether the target keeps these copies, so that they are interrupted."""
    level: Size
    held: dict[Workload, Size]


class StepAllocation:
    def __init__(
        self,
        occupancy: Occupancy,
        limits: tuple[Limit, ...],
        wanted: Mapping[Workload, Size],
        granted: GrantedCapacity,
        migrations: list[Migration],
        behind_drains: Collection[str],
    ) -> None:
        self._occupancy = occupancy
        self._problem = occupancy.problem
        self._wanted = wanted
        self._behind_drains = behind_drains
        self._granted = granted
        self._migrations = migrations
        self._held = RemainingCapacity(self._problem.footprints, limits)
        self._leaving: defaultdict[Workload, list[tuple[Migration, Assignment]]] = defaultdict(list)
        for migration in migrations:
            for entry in (old for old in migration.leaving if old.count):
                for workload in workloads_used(self._problem, entry):
                    self._leaving[workload].append((migration, entry))
        self._workloads = sorted({*self._wanted, *self._leaving})

    def allocate(self) -> tuple[dict[Workload, Size], dict[str, int]]:
        """Returns the size to ask for each workload, and how many demands were interrupted for that on each OEN."""
        for workload in self._workloads:
            self._held.hold(workload, self._least_size(workload))
        for size_of in (self._kept_size, self._wanted.__getitem__):
            for workload in self._wanted:
                self._hold_if_it_fits(workload, size_of(workload))
        for workload in filter(self._is_blocked, self._wanted):
            evictions, is_clear = self._clear_for(workload, only_surplus=True)
            if is_clear:
                self._held.hold(workload, self._wanted[workload])
            else:
                self._undo(evictions)
        for workload in filter(self._may_start_idle, self._wanted):
            self._hold_if_it_fits(workload, Size(1, self._problem.apps[workload.app].idle_cpu))
        interrupted = self._break_deadlocks()
        for workload, size in self._wanted.items():
            if workload.is_upf and self._held.size(workload) == size:
                self._occupancy.try_level(workload, size)
        sizes = {workload: size for workload in self._workloads if (size := self._held.size(workload)) != ABSENT}
        return sizes, interrupted

    def _covers(self, workload: Workload, size: Size) -> bool:
        """Whether the workload could serve its present demands at this size."""
        need = self._occupancy.needs.size(workload)
        return need == ABSENT or (self._occupancy.carries(workload, size) if workload.is_upf else need <= size)

    def _least_size(self, workload: Workload) -> Size:
        """Returns the size that the workload's present demands and drains need."""
        need, asked = self._occupancy.needs.size(workload), self._granted.asked.get(workload, ABSENT)
        # Pods that cannot be resized hold on to all that they have until they can go to the target's size.
        if workload in self._granted.fixed_size and not self._covers(workload, self._wanted.get(workload, ABSENT)):
            need = Size(need.replicas, max(need.cpu, need.replicas * asked.pod_cpu))
        if (load := self._occupancy.draining.get(workload)) is not None:
            return max(need, floor_for(self._occupancy.usage, workload, load, asked))
        return need

    def _kept_size(self, workload: Workload) -> Size:
        """Returns what earlier steps have given the workload towards the target's size. No step takes that back."""
        asked, final = self._granted.asked.get(workload, ABSENT), self._wanted[workload]
        return upf_size(self._problem, min(asked.replicas, final.replicas)) if workload.is_upf else min(asked, final)

    def _hold_if_it_fits(self, workload: Workload, size: Size) -> None:
        held = self._held.size(workload)
        is_progress = size > held or (workload.is_upf and size == self._wanted[workload])
        if is_progress and self._covers(workload, size) and self._held.fit({workload: size}).copies:
            self._held.hold(workload, size)

    def _is_blocked(self, workload: Workload) -> bool:
        """Whether the workload has yet to get the room for the target's size."""
        held, final = self._held.size(workload), self._wanted[workload]
        if workload.is_upf:
            return held != final and not (held > final and self._granted.can_take(workload, final))
        return held < final

    def _may_start_idle(self, workload: Workload) -> bool:
        """Whether to start the app at its idle size. Starting is slower than growing, so it need not wait."""
        return self._held.size(workload) == ABSENT and not workload.is_upf and workload not in self._granted.fixed_size

    def _in_the_way(self, workload: Workload) -> tuple[list[Workload], Shortfall | None] | None:
        """Returns the workloads that hold more than their target of what this one lacks, and the shortfall.

        A workload is in its own way if its present demands need more than its target. None if it lacks nothing.
        """
        final = self._wanted[workload]
        if not self._covers(workload, final):
            return [workload], None
        shortfalls = self._held.fit({workload: final}).shortfalls
        if not shortfalls:
            return None
        limit, oens = shortfalls[0].limit, set(shortfalls[0].limit.oens)
        holders = [holder for holder in self._leaving if holder.oen in oens and self._exceeds(holder, limit)]
        return holders, shortfalls[0]

    def _exceeds(self, workload: Workload, limit: Limit) -> bool:
        """Whether the workload holds more of the limit than the target gives it."""
        held, final = self._held.size(workload), self._wanted.get(workload, ABSENT)
        return self._held.taken(limit, workload, held) > self._held.taken(limit, workload, final)

    def _clear_for(self, workload: Workload, only_surplus: bool) -> tuple[list[_Eviction], bool]:
        """Evicts leaving copies until the workload's final size fits. Returns the evictions, and whether it does."""
        evictions: list[_Eviction] = []
        while obstacle := self._in_the_way(workload):
            holders, shortfall = obstacle
            candidates = [
                (self._eviction_order(holder, shortfall, migration, entry), holder, migration, entry)
                for holder in holders
                for migration, entry in self._leaving.get(holder, ())
                if entry.count and (migration.surplus or not only_surplus)
            ]
            if not candidates:
                return evictions, False
            _, holder, migration, entry = min(candidates, key=lambda candidate: candidate[0])
            evictions.append(self._evict(migration, entry, self._copies_to_evict(holder, entry, shortfall)))
        return evictions, True

    def _eviction_order(
        self, holder: Workload, shortfall: Shortfall | None, migration: Migration, entry: Assignment
    ) -> tuple[int, bool, int, int]:
        """Sorts first the fewest interruptions, then copies that the target rejects, then most CPU, least utility."""
        interruptions = 0
        if shortfall and not self._frees_by_the_copy(holder, shortfall):  # only stopping the pod frees the room
            interruptions = sum(max(0, old.count - leaver.surplus) for leaver, old in self._leaving[holder])
        demand = self._problem.demand_by_key[entry.batch, entry.demand]
        return interruptions, not migration.surplus, -demand.cpu, demand.utility

    def _frees_by_the_copy(self, holder: Workload, shortfall: Shortfall) -> bool:
        """Whether each copy that leaves the holder frees some of what is short."""
        follows_cpu = shortfall.limit.need(self._problem.footprints, holder.app).least_size is not None
        return follows_cpu and not holder.is_upf and holder not in self._granted.fixed_size

    def _copies_to_evict(self, holder: Workload, entry: Assignment, shortfall: Shortfall | None) -> int:
        cpu = self._problem.demand_by_key[entry.batch, entry.demand].cpu
        if shortfall and cpu and self._frees_by_the_copy(holder, shortfall):
            return -(-shortfall.amount // cpu)
        return -(-entry.count // _UPF_EVICTION_PARTS) if holder.is_upf else entry.count

    def _evict(self, migration: Migration, entry: Assignment, copies: int) -> _Eviction:
        """Takes copies from their old place, shrinks its workloads, and returns what undoes that."""
        workloads, surplus = workloads_used(self._problem, entry), migration.surplus
        copies = min(copies, entry.count, surplus or entry.count)
        held = {workload: self._held.size(workload) for workload in workloads}
        eviction = _Eviction(entry, copies, not surplus, self._occupancy.needs.size(workloads[0]), held)
        entry.count -= copies
        self._occupancy.take_away(entry, copies)
        for workload, before in held.items():
            final = self._wanted.get(workload, ABSENT)
            if before > final or (before != final and workload.is_upf):
                self._held.hold(workload, self._least_size(workload))
                if final != ABSENT:
                    self._hold_if_it_fits(workload, min(before, final))
        return eviction

    def _undo(self, evictions: list[_Eviction]) -> None:
        for entry, copies, _, level, held in reversed(evictions):
            entry.count += copies
            self._occupancy.put_back(entry, copies, level)
            for workload, size in held.items():
                self._held.hold(workload, size)

    def _break_deadlocks(self) -> dict[str, int]:
        """Breaks each deadlock by growing into a gap or else by the cheapest evictions. Returns the interruptions."""
        interrupted: defaultdict[str, int] = defaultdict(int)
        for stuck in self._deadlocks():
            grown = [workload for workload in stuck if self._grow_a_little(workload)]
            if not grown:
                cheapest = min(stuck, key=self._cost_of_clearing)
                for eviction in self._clear_for(cheapest, only_surplus=False)[0]:
                    if eviction.interrupts:
                        interrupted[eviction.entry.anchor or ""] += eviction.copies
                self._held.hold(cheapest, self._wanted[cheapest])
        return dict(interrupted)

    def _deadlocks(self) -> list[list[Workload]]:
        """Returns the blocked workloads of each cycle of OENs that wait for one another and for nothing else."""
        blocked = list(filter(self._is_blocked, self._wanted))
        if not blocked:
            return []
        waits: nx.DiGraph[str] = nx.DiGraph()
        waits.add_nodes_from(self._problem.oens)
        for migration in self._migrations:
            leaving = [entry.anchor or "" for entry in migration.leaving if entry.count]
            arriving = [entry.anchor or "" for entry in migration.arriving if entry.count]
            waits.add_edges_from((old, new) for old in leaving for new in arriving)
        for workload in blocked:
            if obstacle := self._in_the_way(workload):
                waits.add_edges_from((workload.oen, holder.oen) for holder in obstacle[0])
        cycles = nx.condensation(waits)
        cycle_of, stuck = cycles.graph["mapping"], defaultdict(list)
        held = self._held.size
        busy_oens = [workload.oen for workload in self._wanted if not self._granted.can_take(workload, held(workload))]
        busy = {cycle_of[oen] for oen in (*busy_oens, *self._behind_drains)}
        for workload in blocked:
            stuck[cycle_of[workload.oen]].append(workload)
        unfinished = busy | stuck.keys()
        return [stuck[cycle] for cycle in stuck if cycle not in busy and not nx.descendants(cycles, cycle) & unfinished]

    def _grow_a_little(self, workload: Workload) -> bool:
        """Grows an app into the free room, if there is enough and a demand can then arrive. Returns whether it did."""
        held = self._held.size(workload)
        if workload.is_upf or held == ABSENT or workload in self._granted.fixed_size:
            return False
        missing = self._wanted[workload].cpu - held.cpu
        free = self._held.fit({workload: held}, workload, 1, missing).copies
        demands = (
            self._problem.demand_by_key[entry.batch, entry.demand]
            for migration in self._migrations
            for entry in migration.arriving
            if entry.count and workload in workloads_used(self._problem, entry)
        )
        unused = held.cpu - max(self._occupancy.needs.size(workload).cpu, self._problem.apps[workload.app].idle_cpu)
        if free * _SMALLEST_GROWTH < missing or not any(unused < demand.cpu <= unused + free for demand in demands):
            return False
        self._held.hold(workload, Size(1, held.cpu + free))
        return True

    def _cost_of_clearing(self, workload: Workload) -> tuple[bool, int]:
        evictions, is_clear = self._clear_for(workload, only_surplus=False)
        self._undo(evictions)
        return not is_clear, sum(eviction.copies for eviction in evictions if eviction.interrupts)
