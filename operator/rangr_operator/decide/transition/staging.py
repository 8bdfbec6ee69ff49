"""Make before break: the next safe step from the running plan towards the target.

Each step is a feasible plan that the running pods can serve with the CPU that they have been granted.
A demand goes to its new place only once that holds there, and until then stays at its old one. The
demands of a steered pair go all at once. The step depends on nothing but the statuses, the target and the
pods, so a restart in between is harmless.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain

from rangr.model.accounting.fit import is_allowed
from rangr.model.accounting.usage import Usage
from rangr.model.capacity import Limit
from rangr.model.differences import differing
from rangr.model.plans import Assignment, Plan, merged, replaced
from rangr.model.problem import DemandKey, Problem
from rangr.model.steering import SteeringKey
from rangr.model.workloads.identity import Size, Workload, workloads_of
from rangr.solvers.draining import Sizes
from rangr.solvers.planner import PlanningError, is_large
from rangr.solvers.space.current_plan import only_served
from rangr.verifier import find_violations
from rangr_operator.decide.transition.granted import GrantedCapacity
from rangr_operator.decide.transition.migrations import Migration, compare
from rangr_operator.decide.transition.occupancy import Occupancy, workloads_used
from rangr_operator.decide.transition.sessions import Margins, Sessions, total
from rangr_operator.decide.transition.step_allocation import StepAllocation

WAITING = "WaitingForWorkload"


@dataclass(frozen=True)
class Step:
    plan: Plan
    sizes: Mapping[Workload, Size]
    """What to ask of the cluster: all that the step's plan needs, and as much of the target's as there is room for."""
    interrupted: Mapping[str, int] = field(default_factory=dict)
    """By OEN, the demands that lose their old place before the new one is ready."""
    final: bool = False
    departed: Collection[SteeringKey] = ()
    """Pairs that have left their anchor, and whose sessions keep their room there."""
    behind_drains: Collection[str] = ()
    """OENs that cannot take all their new demands until a drain has ended."""


def is_first_start(problem: Problem, running: Plan, wanted: Sizes, granted: GrantedCapacity) -> bool:
    """Of a large network. Its statuses take the API server minutes, so they are written once, when all is up."""
    is_up = all(granted.can_take(*each) for each in wanted.items())
    return not is_up and is_large(problem) and not any(entry.anchor for entry in running.assignments)


def next_step(
    problem: Problem,
    running: Plan,
    target: Plan,
    granted: GrantedCapacity,
    also: Iterable[Limit] = (),
    sessions: Sessions | None = None,
) -> Step:
    """`also` are limits that the target keeps to, though its problem does not have them."""
    wanted = workloads_of(problem, target.nodes)
    if not sessions and all(granted.can_take(*each) for each in wanted.items()):
        return Step(target, wanted, final=True)
    step = _Stager(problem, running, target, granted, (*problem.limits, *also), sessions or Sessions()).step()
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
    """It works on the OENs that something is to happen on. The others are as the target has them already."""

    def __init__(
        self,
        problem: Problem,
        running: Plan,
        target: Plan,
        granted: GrantedCapacity,
        limits: tuple[Limit, ...],
        sessions: Sessions,
    ) -> None:
        self._problem = problem
        self._target = target
        self._granted = granted
        self._sessions = sessions
        self._still_to_leave = dict(sessions.leaving)
        self._differences = differing(running.assignments, target.assignments)
        self._all_wanted = workloads_of(problem, target.nodes)
        self._oens = self._concerned(limits)
        self._wanted = {each: size for each, size in self._all_wanted.items() if each.oen in self._oens}
        self._limits = tuple(each for each in limits if not self._oens.isdisjoint(each.oens))
        usage = Usage.recounted(problem, target.assignments)
        self._occupancy = Occupancy(usage, self._limits, granted, sessions.draining)
        self._placed: list[Assignment] = []
        """Of the demands in `_differences`."""
        self._migrations: dict[DemandKey, Migration] = {}
        self._migrations_of: defaultdict[SteeringKey | None, list[Migration]] = defaultdict(list)

    def _concerned(self, limits: Iterable[Limit]) -> set[str]:
        oens = {entry.anchor or "" for each in self._differences.values() for entry in chain(*each)}
        oens.update(each.oen for each, size in self._all_wanted.items() if not self._granted.can_take(each, size))
        oens.update(each.oen for each in total([self._sessions.draining, *self._sessions.leaving.values()]))
        for limit in sorted((each for each in limits if len(each.oens) > 1), key=lambda each: len(each.oens)):
            oens.update(() if oens.isdisjoint(limit.oens) else limit.oens)
        return oens & self._problem.oens.keys()

    def step(self) -> Step:
        self._keep_what_stays()
        self._keep_old_places()
        for key, migration in self._migrations.items():
            self._migrations_of[self._problem.steering_key_of(self._problem.demand_by_key[key])].append(migration)
        for steering_key in self._sessions.leaving:
            self._note_if_departed(steering_key)
        while self._take_new_places():
            pass
        migrations, last = (
            list(self._migrations.values()),
            Step(self._target, self._all_wanted, {}, True, self._sessions.leaving),
        )
        arriving = [entry for migration in migrations for entry in migration.arriving if entry.count]
        if not arriving and all(self._granted.can_keep(*each) for each in self._wanted.items()):
            return last
        goal, crowded = self._goal(arriving)
        # Whoever could not move by now is in a ring of pairs that swap places. They share the room for a while.
        if not crowded and all(self._granted.can_take(each, goal[each]) for each in self._wanted):
            return last
        sizes, interrupted = StepAllocation(
            self._occupancy, self._limits, goal, self._granted, migrations, crowded
        ).allocate()
        elsewhere = {each: size for each, size in self._all_wanted.items() if each.oen not in self._oens}
        departed = self._sessions.leaving.keys() - self._still_to_leave
        return Step(self._interim_plan(), elsewhere | sizes, interrupted, False, departed, crowded)

    def _note_if_departed(self, steering_key: SteeringKey) -> None:
        if not any(entry.count for migration in self._migrations_of[steering_key] for entry in migration.leaving):
            self._occupancy.draining.update(self._still_to_leave.pop(steering_key, {}))

    def _goal(self, arriving: list[Assignment]) -> tuple[Sizes, set[str]]:
        """The target's sizes with room for running sessions, and the OENs where drains leave none for that."""
        if not self._sessions:
            return self._wanted, set()
        awaited = {each for entry in arriving for each in workloads_used(self._problem, entry)}
        usage, draining = Usage.recounted(self._problem, self._target.assignments), self._occupancy.draining
        margins = Margins(usage, self._wanted, self._limits, self._granted, awaited)
        coming = total(self._still_to_leave.values())
        too_full = margins.crowded(total([draining, coming]))
        loads = total([draining, {each: load for each, load in coming.items() if each.oen not in too_full}])
        return margins.sizes(loads), margins.crowded(draining)

    def _keep_what_stays(self) -> None:
        """Copies whose pods no longer serve them have to arrive anew."""
        for key, difference in self._differences.items():
            old, new = map(only_served, difference)
            if old == new:
                self._placed += new
            elif demand := self._problem.demand_by_key.get(key):
                same, self._migrations[key] = compare(old, new, demand.count)
                self._placed += same
                for entry in self._migrations[key].arriving:
                    self._occupancy.usage.add(entry, -entry.count)
        if not (anchors := self._occupancy.settle(self._oens)):
            return
        entries = self._target.assignments
        also = {(each.batch, each.demand) for each in entries if each.anchor in anchors} - self._differences.keys()
        for key, difference in differing(entries, entries, also).items():
            self._differences[key] = difference
            self._placed += only_served(difference.after)
        doubtful = merged(entry for entry in self._placed if entry.anchor in anchors)
        self._placed = [entry for entry in self._placed if entry.anchor not in anchors]
        for entry in doubtful:
            self._occupancy.take_away(entry, entry.count)
        for entry in doubtful:
            kept = self._occupancy.add_what_fits(entry, entry.count, is_new=False)
            self._placed += [entry.times(kept)] * bool(kept)
            if kept < entry.count:
                migration = self._migrations.setdefault((entry.batch, entry.demand), Migration([], []))
                migration.arriving.append(entry.times(entry.count - kept))

    def _keep_old_places(self) -> None:
        """As far as the present inputs still allow them."""
        for key, migration in self._migrations.items():
            demand = self._problem.demand_by_key[key]
            for entry in migration.leaving:
                allowed = is_allowed(self._problem, demand, entry)
                entry.count = self._occupancy.add_what_fits(entry, entry.count, is_new=False) if allowed else 0

    def _take_new_places(self) -> bool:
        progressed = False
        for steering_key, migrations in self._migrations_of.items():
            arriving = [(migration, entry) for migration in migrations for entry in migration.arriving if entry.count]
            leaving = {entry.anchor for migration in migrations for entry in migration.leaving if entry.count}
            if steering_key and arriving and leaving - {arriving[0][1].anchor}:
                progressed |= self._arrive_together(migrations)
                self._note_if_departed(steering_key)
            else:
                for migration, entry in arriving:
                    progressed |= self._has_pods(entry) and self._arrive(migration, entry)
        return progressed

    def _has_pods(self, entry: Assignment) -> bool:
        return all(self._granted.pod_sizes.get(each) for each in workloads_used(self._problem, entry))

    def _arrive_together(self, migrations: list[Migration]) -> bool:
        """All the demands of a pair, or none."""
        arriving = [entry for migration in migrations for entry in migration.arriving if entry.count]
        if not all(map(self._has_pods, arriving)):
            return False
        lifted = [
            each
            for migration in migrations
            for each in self._lift(migration, sum(old.count for old in migration.leaving))
        ]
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

    def _arrive(self, migration: Migration, entry: Assignment) -> bool:
        """A demand's own old place may be what is in its way, so that is lifted for a first try."""
        occupancy, wanted = self._occupancy, entry.count
        for lifts in (True, False):
            lifted = self._lift(migration, wanted) if lifts else []
            arrived = occupancy.add_what_fits(entry, wanted, is_new=True)
            if arrived == wanted or not lifted:
                break
            if arrived:
                occupancy.take_away(entry, arrived)
            self._put_back(lifted)
        if arrived:
            self._lift(migration, 0 if lifted else arrived)
            self._placed.append(entry.times(arrived))
            entry.count -= arrived
        return arrived > 0

    def _lift(self, migration: Migration, wanted: int) -> list[tuple[Assignment, int, Size]]:
        lifted = []
        for old in migration.leaving:
            if copies := min(wanted, old.count):
                lifted.append((old, copies, self._occupancy.needs.size(Workload(old.anchor or ""))))
                old.count -= copies
                self._occupancy.take_away(old, copies)
                wanted -= copies
        return lifted

    def _interim_plan(self) -> Plan:
        entries: dict[DemandKey, list[Assignment]] = {key: [] for key in self._differences}
        for entry in self._placed:
            entries[entry.batch, entry.demand].append(entry)
        for key, (_, final) in self._differences.items():
            migration = self._migrations.get(key, Migration([], []))
            entries[key] += [entry for entry in migration.leaving if entry.count]
            entries[key] += [Assignment(*key, migration.waiting, "Rejected", reason=WAITING)] * bool(migration.waiting)
            lingering = migration.surplus
            for entry in (each for each in final if each.outcome == "Rejected"):
                still_served = min(entry.count, lingering)
                lingering -= still_served
                entries[key] += [entry.times(entry.count - still_served)] * (entry.count > still_served)
        assignments = replaced(self._target.assignments, entries)
        replicas = {oen: self._occupancy.needs.size(Workload(oen)).replicas for oen in self._oens}
        return Usage.recounted(self._problem, assignments).as_plan(assignments, self._target.replicas() | replicas)
