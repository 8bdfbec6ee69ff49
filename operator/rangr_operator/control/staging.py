"""Make before break: the next safe step from the running plan towards the target.

Each step is a feasible plan. A demand goes to its new place only once the workloads there are
available, and until then stays at its old one. The step depends on nothing but the statuses, the
target and what is available, so it does not matter whether the operator restarts in between.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import networkx as nx

from rangr.plans import Assignment, Plan, merged
from rangr.problem import DemandKey, Problem
from rangr.solvers.running import first_copies, served_by_demand
from rangr.workloads.identity import Size, Workload, workloads_of
from rangr_operator.control.occupancy import Occupancy

WAITING = "WaitingForWorkload"


@dataclass(frozen=True)
class Ground:
    """What the cluster offers right now."""

    ready: Collection[Workload]
    """Available as the target needs them."""
    serving: Collection[Workload]
    """May keep the demands that they have."""
    fixed_size: Collection[Workload] = ()


@dataclass(frozen=True)
class Step:
    plan: Plan
    workloads: dict[Workload, Size]
    """Those that the step's plan needs, and those of the target that there is room to start."""
    interrupted: dict[str, int] = field(default_factory=dict)
    """By OEN, the demands that lose their old place before the new one is ready."""
    final: bool = False


@dataclass
class _Move:
    """The copies of one demand that are not yet where the target has them. Counts are mutable."""

    leaving: list[Assignment]
    arriving: list[Assignment]

    @property
    def surplus(self) -> int:
        """Leaving copies that the target rejects."""
        return max(0, _copies(self.leaving) - _copies(self.arriving))


def next_step(problem: Problem, running: Plan, target: Plan, ground: Ground) -> Step:
    return _Stager(problem, running, target, ground).step()


class _Stager:
    def __init__(self, problem: Problem, running: Plan, target: Plan, ground: Ground) -> None:
        self._problem = problem
        self._target = target
        self._ground = ground
        self._target_workloads = workloads_of(problem, target.nodes)
        self._occupancy = Occupancy(problem, self._target_workloads, ground.fixed_size)
        self._placed: list[Assignment] = []
        self._moves: dict[DemandKey, _Move] = {}
        old, new = served_by_demand(running.assignments), served_by_demand(target.assignments)
        for key, demand in problem.demand_by_key.items():
            was = [entry for entry in old.get(key, ()) if all(each in ground.serving for each in self._needs(entry))]
            if was == new.get(key, []):
                self._placed += was
            else:
                self._moves[key] = self._compare(was, new.get(key, []), demand.count)

    def _needs(self, entry: Assignment) -> Iterator[Workload]:
        yield Workload(entry.anchor or "")
        if entry.outcome == "Local":
            yield Workload(entry.anchor or "", self._problem.demand_by_key[entry.batch, entry.demand].app)

    def _is_ready(self, entry: Assignment) -> bool:
        return all(workload in self._ground.ready for workload in self._needs(entry))

    def _compare(self, was: list[Assignment], will_be: list[Assignment], count: int) -> _Move:
        old = {entry.path: entry.times(entry.count) for entry in merged(was)}
        arriving = []
        for entry in will_be:
            staying = min(entry.count, old[entry.path].count) if entry.path in old else 0
            if staying:
                self._placed.append(entry.times(staying))
                old[entry.path].count -= staying
                count -= staying
            if entry.count > staying:
                arriving.append(entry.times(entry.count - staying))
        return _Move(first_copies([entry for entry in old.values() if entry.count], count), arriving)

    def step(self) -> Step:
        if all(self._is_ready(entry) for move in self._moves.values() for entry in move.arriving):
            return Step(self._target, self._target_workloads, final=True)
        for entry in self._placed:
            self._occupancy.usage.add(entry, entry.count)
        self._keep_old_places()
        self._occupancy.reserved = set(self._problem.oens)
        while self._take_new_places():
            pass
        interrupted = self._make_room()
        workloads = {each: size for oen in self._problem.oens for each, size in self._occupancy.workloads(oen).items()}
        return Step(self._interim_plan(), workloads, interrupted)

    def _keep_old_places(self) -> None:
        """As far as the present inputs still allow them."""
        for key, move in self._moves.items():
            demand = self._problem.demand_by_key[key]
            for entry in move.leaving:
                latency = self._problem.path_latency(entry)
                allowed = (
                    latency is not None
                    and latency <= demand.max_latency
                    and (entry.path or ("",))[0] == demand.station
                    and demand.app in self._problem.apps
                    and (entry.outcome == "Local" or demand.offload_cost is not None)
                )
                entry.count = self._occupancy.add_what_fits(entry, entry.count) if allowed else 0

    def _take_new_places(self) -> bool:
        progressed = False
        for move in self._moves.values():
            for entry in move.arriving:
                if entry.count and self._is_ready(entry):
                    progressed |= self._arrive(move, entry)
        return progressed

    def _arrive(self, move: _Move, entry: Assignment) -> bool:
        usage = self._occupancy.usage
        lifted = self._lift(move, entry.count)
        arrived = self._occupancy.add_what_fits(entry, entry.count)
        if arrived:
            self._placed.append(entry.times(arrived))
            entry.count -= arrived
        gone = arrived
        for old, copies in lifted:
            back = max(0, copies - gone)
            gone -= copies - back
            old.count += back
            usage.add(old, back)
        return arrived > 0

    def _lift(self, move: _Move, wanted: int) -> list[tuple[Assignment, int]]:
        lifted = []
        for old in move.leaving:
            if copies := min(wanted, old.count):
                self._take_away(old, copies)
                lifted.append((old, copies))
                wanted -= copies
        return lifted

    def _take_away(self, entry: Assignment, copies: int) -> None:
        entry.count -= copies
        self._occupancy.usage.add(entry, -copies)

    def _make_room(self) -> dict[str, int]:
        """Clears room for the workloads that have to start. Demands that the target rejects give way
        at once; those that it keeps only where nothing that is starting could free the room.
        """
        leaving: defaultdict[str, list[tuple[_Move, Assignment]]] = defaultdict(list)
        waits: nx.Graph[str] = nx.empty_graph(self._problem.oens)
        for move in self._moves.values():
            for old in (entry for entry in move.leaving if entry.count):
                leaving[old.anchor or ""].append((move, old))
                waits.add_edges_from((old.anchor or "", new.anchor or "") for new in move.arriving if new.count)
        starting = {workload.oen for workload in self._target_workloads if workload not in self._ground.ready}
        cost = {}
        for oen in (name for name in self._problem.oens if not self._occupancy.fits(name)):
            evicted, cut = self._evict(oen, leaving[oen]) if oen in starting else ([], 1)
            if cut:
                self._put_back(evicted)
                self._occupancy.reserved.discard(oen)
                cost[oen] = cut
        interrupted = {}
        for component in nx.connected_components(waits):
            if (stuck := component & starting) and stuck <= cost.keys():
                oen = min(stuck, key=lambda name: (cost[name], name))
                self._occupancy.reserved.add(oen)
                interrupted[oen] = self._evict(oen, leaving[oen])[1]
        return interrupted

    def _evict(self, oen: str, leaving: list[tuple[_Move, Assignment]]) -> tuple[list[tuple[Assignment, int]], int]:
        """Takes copies off the OEN until its new workloads fit. Also says how many of them the target keeps."""
        demands = self._problem.demand_by_key
        evicted, cut = [], 0
        while not self._occupancy.fits(oen) and (left := [(move, old) for move, old in leaving if old.count]):
            cpu_short, storage_short = self._occupancy.shortfall(oen)
            move, old = self._victim(oen, left, storage_short > 0)
            cpu = demands[old.batch, old.demand].cpu if old.outcome == "Local" else 0
            copies = old.count if storage_short else -(-cpu_short // cpu) if cpu else -(-old.count // 8)
            copies = max(1, min(copies, old.count, move.surplus or old.count))
            cut += 0 if move.surplus else copies
            self._take_away(old, copies)
            evicted.append((old, copies))
        return evicted, cut

    def _victim(self, oen: str, left: list[tuple[_Move, Assignment]], for_storage: bool) -> tuple[_Move, Assignment]:
        demands = self._problem.demand_by_key
        local = [(move, old) for move, old in left if old.outcome == "Local"]
        kept_copies: Counter[str] = Counter()
        for move, old in local:
            kept_copies[demands[old.batch, old.demand].app] += max(0, old.count - move.surplus)

        def harm(candidate: tuple[_Move, Assignment]) -> tuple[object, ...]:
            demand = demands[candidate[1].batch, candidate[1].demand]
            if for_storage:  # only an app that stops frees storage
                return (Workload(oen, demand.app) in self._target_workloads, kept_copies[demand.app], demand.app)
            return not candidate[0].surplus, -demand.cpu, demand.utility

        return min(local or left, key=harm)

    def _put_back(self, evicted: list[tuple[Assignment, int]]) -> None:
        for entry, copies in evicted:
            self._take_away(entry, -copies)

    def _interim_plan(self) -> Plan:
        entries = list(self._placed)
        lingering: Counter[DemandKey] = Counter()
        for key, move in self._moves.items():
            entries += [entry for entry in move.leaving if entry.count]
            lingering[key] = move.surplus
            if (waiting := _copies(move.arriving) - _copies(move.leaving)) > 0:
                entries.append(Assignment(*key, waiting, "Rejected", reason=WAITING))
        for entry in (each for each in self._target.assignments if each.outcome == "Rejected"):
            still_served = min(entry.count, lingering[entry.batch, entry.demand])
            lingering[entry.batch, entry.demand] -= still_served
            if entry.count > still_served:
                entries.append(entry.times(entry.count - still_served))
        usage = self._occupancy.usage
        return usage.as_plan(merged(entries), {oen: self._published_replicas(oen) for oen in self._problem.oens})

    def _published_replicas(self, oen: str) -> int:
        usage = self._occupancy.usage
        if not usage.anchored[oen]:
            return 0
        running = self._occupancy.replicas(oen) if Workload(oen) in self._ground.ready else None
        return running or self._problem.replicas_for(usage.upf_traffic[oen]) or 0


def _copies(entries: list[Assignment]) -> int:
    return sum(entry.count for entry in entries)
