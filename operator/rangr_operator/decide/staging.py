"""Make before break: the next safe step from the running plan towards the target.

Each step is a feasible plan that the running pods can serve with the CPU that they have been granted.
A demand goes to its new place only once that holds there, and until then stays at its old one. The
demands of a steered pair go all at once. The step depends on nothing but the statuses, the target and the
pods, so a restart in between is harmless.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from rangr.capacity import Limit
from rangr.draining import Sizes
from rangr.planner import PlanningError
from rangr.plans import Assignment, Plan, merged
from rangr.problem import DemandKey, Problem
from rangr.solvers.running import served_by_demand
from rangr.steering import Pair
from rangr.usage import Usage
from rangr.verifier import find_violations
from rangr.workloads.identity import Size, Workload, workloads_of
from rangr_operator.decide.allotment import Allotment
from rangr_operator.decide.moves import Move, compare
from rangr_operator.decide.occupancy import Occupancy, workloads_used
from rangr_operator.decide.sessions import Margins, Sessions, total
from rangr_operator.decide.supply import Supply

WAITING = "WaitingForWorkload"


@dataclass(frozen=True)
class Step:
    plan: Plan
    sizes: Mapping[Workload, Size]
    """What to ask of the cluster: all that the step's plan needs, and as much of the target's as there is room for."""
    interrupted: Mapping[str, int] = field(default_factory=dict)
    """By OEN, the demands that lose their old place before the new one is ready."""
    final: bool = False
    departed: Collection[Pair] = ()
    """Pairs that have left their anchor, and whose sessions keep their room there."""
    behind_drains: Collection[str] = ()
    """OENs that cannot take all their new demands until a drain has ended."""


def next_step(
    problem: Problem,
    running: Plan,
    target: Plan,
    supply: Supply,
    also: Iterable[Limit] = (),
    sessions: Sessions | None = None,
) -> Step:
    """`also` are limits that the target keeps to, though its problem does not have them."""
    wanted = workloads_of(problem, target.nodes)
    if not sessions and all(supply.can_take(*each) for each in wanted.items()):
        return Step(target, wanted, final=True)
    step = _Stager(problem, target, wanted, supply, (*problem.limits, *also), sessions or Sessions()).step(running)
    if not step.final and (violations := find_violations(problem, step.plan, after=running)):
        raise PlanningError(f"the next step towards the plan is infeasible: {violations[0]}")
    return step


def without_unserved(problem: Problem, plan: Plan, lacking: Collection[Workload]) -> Plan:
    """The plan with the demands of these workloads waiting, and its workloads as they are."""
    entries = [
        Assignment(entry.batch, entry.demand, entry.count, "Rejected", reason=WAITING)
        if entry.anchor and any(each in lacking for each in workloads_used(problem, entry))
        else entry
        for entry in plan.assignments
    ]
    return Usage.of(problem, plan.model_copy(update={"assignments": entries})).as_plan(merged(entries), plan.replicas())


class _Stager:
    def __init__(
        self,
        problem: Problem,
        target: Plan,
        wanted: Mapping[Workload, Size],
        supply: Supply,
        limits: tuple[Limit, ...],
        sessions: Sessions,
    ) -> None:
        self._problem = problem
        self._target = target
        self._wanted = wanted
        self._supply = supply
        self._limits = limits
        self._occupancy = Occupancy(problem, limits, supply, sessions.draining)
        self._sessions = sessions
        self._still_to_leave = dict(sessions.leaving)
        self._placed: list[Assignment] = []
        self._moves: dict[DemandKey, Move] = {}
        self._moves_of: defaultdict[Pair | None, list[Move]] = defaultdict(list)

    def step(self, running: Plan) -> Step:
        self._keep_what_stays(running)
        self._keep_old_places()
        for key, move in self._moves.items():
            self._moves_of[self._problem.pair_of(self._problem.demand_by_key[key])].append(move)
        for pair in self._sessions.leaving:
            self._note_if_departed(pair)
        while self._take_new_places():
            pass
        moves, last = list(self._moves.values()), Step(self._target, self._wanted, {}, True, self._sessions.leaving)
        arriving = [entry for move in moves for entry in move.arriving if entry.count]
        if not arriving and all(self._supply.can_keep(*each) for each in self._wanted.items()):
            return last
        goal, crowded = self._goal(arriving)
        # Whoever could not move by now is in a ring of pairs that swap places. They share the room for a while.
        if not crowded and all(self._supply.can_take(each, goal[each]) for each in self._wanted):
            return last
        sizes, interrupted = Allotment(self._occupancy, self._limits, goal, self._supply, moves, crowded).allot()
        departed = self._sessions.leaving.keys() - self._still_to_leave
        return Step(self._interim_plan(), sizes, interrupted, False, departed, crowded)

    def _note_if_departed(self, pair: Pair) -> None:
        if not any(entry.count for move in self._moves_of[pair] for entry in move.leaving):
            self._occupancy.draining.update(self._still_to_leave.pop(pair, {}))

    def _goal(self, arriving: list[Assignment]) -> tuple[Sizes, set[str]]:
        """The target's sizes with room for running sessions, and the OENs where drains leave none for that."""
        if not self._sessions:
            return self._wanted, set()
        awaited = {each for entry in arriving for each in workloads_used(self._problem, entry)}
        usage, draining = Usage(self._problem, self._target.assignments), self._occupancy.draining
        margins = Margins(usage, self._wanted, self._limits, self._supply, awaited)
        coming = total(self._still_to_leave.values())
        too_full = margins.crowded(total([draining, coming]))
        loads = total([draining, {each: load for each, load in coming.items() if each.oen not in too_full}])
        return margins.sizes(loads), margins.crowded(draining)

    def _keep_what_stays(self, running: Plan) -> None:
        """Copies whose pods no longer serve them have to arrive anew."""
        old, new = served_by_demand(running.assignments), served_by_demand(self._target.assignments)
        staying: list[Assignment] = []
        for key, demand in self._problem.demand_by_key.items():
            if old.get(key) == new.get(key):
                staying += new.get(key, ())
            else:
                same, self._moves[key] = compare(old.get(key, []), new.get(key, []), demand.count)
                staying += same
        doubtful = self._occupancy.add_all(staying)
        anchors = {entry.anchor for entry in doubtful}
        self._placed = [entry for entry in staying if entry.anchor not in anchors]
        for entry in doubtful:
            kept = self._occupancy.add_what_fits(entry, entry.count, is_new=False)
            self._placed += [entry.times(kept)] * bool(kept)
            if kept < entry.count:
                move = self._moves.setdefault((entry.batch, entry.demand), Move([], []))
                move.arriving.append(entry.times(entry.count - kept))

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
                entry.count = self._occupancy.add_what_fits(entry, entry.count, is_new=False) if allowed else 0

    def _take_new_places(self) -> bool:
        progressed = False
        for pair, moves in self._moves_of.items():
            arriving = [(move, entry) for move in moves for entry in move.arriving if entry.count]
            leaving = {entry.anchor for move in moves for entry in move.leaving if entry.count}
            if pair and arriving and leaving - {arriving[0][1].anchor}:
                progressed |= self._arrive_together(moves)
                self._note_if_departed(pair)
            else:
                for move, entry in arriving:
                    progressed |= self._has_pods(entry) and self._arrive(move, entry)
        return progressed

    def _has_pods(self, entry: Assignment) -> bool:
        return all(self._supply.granted.get(each) for each in workloads_used(self._problem, entry))

    def _arrive_together(self, moves: list[Move]) -> bool:
        """All the demands of a pair, or none."""
        arriving = [entry for move in moves for entry in move.arriving if entry.count]
        if not all(map(self._has_pods, arriving)):
            return False
        lifted = [each for move in moves for each in self._lift(move, sum(old.count for old in move.leaving))]
        added = []
        for entry in arriving:
            added.append(self._occupancy.add_what_fits(entry, entry.count, is_new=True))
            if added[-1] < entry.count:
                for each, copies in zip(arriving, added, strict=False):
                    self._occupancy.take_away(each, copies)
                self._put_back(lifted)
                return False
        for entry in arriving:
            self._placed.append(entry.times(entry.count))
            entry.count = 0
        return True

    def _put_back(self, lifted: list[tuple[Assignment, int, Size]]) -> None:
        for old, copies, level in reversed(lifted):
            old.count += copies
            self._occupancy.put_back(old, copies, level)

    def _arrive(self, move: Move, entry: Assignment) -> bool:
        """A demand's own old place may be what is in its way, so that is lifted for a first try."""
        occupancy, wanted = self._occupancy, entry.count
        for lifts in (True, False):
            lifted = self._lift(move, wanted) if lifts else []
            arrived = occupancy.add_what_fits(entry, wanted, is_new=True)
            if arrived == wanted or not lifted:
                break
            if arrived:
                occupancy.take_away(entry, arrived)
            self._put_back(lifted)
        if arrived:
            self._lift(move, 0 if lifted else arrived)
            self._placed.append(entry.times(arrived))
            entry.count -= arrived
        return arrived > 0

    def _lift(self, move: Move, wanted: int) -> list[tuple[Assignment, int, Size]]:
        lifted = []
        for old in move.leaving:
            if copies := min(wanted, old.count):
                lifted.append((old, copies, self._occupancy.needs.size(Workload(old.anchor or ""))))
                old.count -= copies
                self._occupancy.take_away(old, copies)
                wanted -= copies
        return lifted

    def _interim_plan(self) -> Plan:
        entries = list(self._placed)
        lingering: Counter[DemandKey] = Counter()
        for key, move in self._moves.items():
            entries += [entry for entry in move.leaving if entry.count]
            lingering[key] = move.surplus
            if move.waiting:
                entries.append(Assignment(*key, move.waiting, "Rejected", reason=WAITING))
        for entry in (each for each in self._target.assignments if each.outcome == "Rejected"):
            still_served = min(entry.count, lingering[entry.batch, entry.demand])
            lingering[entry.batch, entry.demand] -= still_served
            if entry.count > still_served:
                entries.append(entry.times(entry.count - still_served))
        replicas = {oen: self._occupancy.needs.size(Workload(oen)).replicas for oen in self._problem.oens}
        return self._occupancy.usage.as_plan(merged(entries), replicas)
