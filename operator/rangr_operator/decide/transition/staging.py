"""Finds the next safe step from the running plan towards the target: make before break.

Each step is a feasible plan that the running pods can serve with the CPU that they have been granted.
A demand goes to its new place only once that holds there, and until then stays at its old one. The
demands of a steering key go all at once. The step depends on nothing but the statuses, the target and the
pods, so a restart in between is harmless.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain, starmap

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
from rangr_operator.decide.transition.sessions import Sessions, TargetWithSessions, total
from rangr_operator.decide.transition.step_allocation import StepAllocation

WAITING = "WaitingForWorkload"


@dataclass(frozen=True)
class Step:
    """A step is a plan that can be published at once, and the workload sizes that prepare the next one."""

    plan: Plan
    sizes: Mapping[Workload, Size]
    """The sizes to ask for: all that the step's plan needs, and as much of the target's as there is room for."""
    interrupted: Mapping[str, int] = field(default_factory=dict)
    """The number of demands on each OEN that lose their old place before the new one is ready."""
    final: bool = False
    departed: Collection[SteeringKey] = ()
    """The steering keys that have left their anchor, and whose sessions keep their room there."""
    behind_drains: Collection[str] = ()
    """The OENs that cannot take all their new demands until a drain has ended."""


def is_first_start(problem: Problem, running: Plan, wanted: Sizes, granted: GrantedCapacity) -> bool:
    """Whether a large network is still starting. Its statuses take minutes, so they are written once all is up."""
    is_up = all(starmap(granted.can_take, wanted.items()))
    return not is_up and is_large(problem) and not any(entry.anchor for entry in running.assignments)


def next_step(
    problem: Problem,
    running: Plan,
    target: Plan,
    granted: GrantedCapacity,
    extra_limits: Iterable[Limit] = (),
    sessions: Sessions | None = None,
) -> Step:
    """Returns the next step. `extra_limits` are those that the target keeps to, though its problem lacks them."""
    wanted = workloads_of(problem, target.nodes)
    if not sessions and all(starmap(granted.can_take, wanted.items())):
        return Step(target, wanted, final=True)
    step = _Stager(problem, running, target, granted, (*problem.limits, *extra_limits), sessions or Sessions()).step()
    if not step.final and (violations := find_violations(problem, step.plan, after=running)):
        raise PlanningError(f"the next step towards the plan is infeasible: {violations[0]}")
    return step


def without_unserved(problem: Problem, plan: Plan, lacking: Collection[Workload]) -> Plan:
    """Returns the plan with the demands of the `lacking` workloads waiting, and its workloads as they are."""
    entries = [
        Assignment(entry.batch, entry.demand, entry.count, "Rejected", reason=WAITING)
        if entry.anchor and any(workload in lacking for workload in workloads_used(problem, entry))
        else entry
        for entry in plan.assignments
    ]
    return Usage.of(problem, plan.model_copy(update={"assignments": entries})).as_plan(merged(entries), plan.replicas())


class _Stager:
    """A stager works out one step, on the OENs where something is to happen. The others match the target already."""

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
        self._oens = self._affected_oens(limits)
        self._wanted = {workload: size for workload, size in self._all_wanted.items() if workload.oen in self._oens}
        self._limits = tuple(limit for limit in limits if not self._oens.isdisjoint(limit.oens))
        usage = Usage.recounted(problem, target.assignments)
        self._occupancy = Occupancy(usage, self._limits, granted, sessions.draining)
        self._placed: list[Assignment] = []
        """The copies of the demands in `_differences` that are where the target has them."""
        self._migrations: dict[DemandKey, Migration] = {}
        self._migrations_of: defaultdict[SteeringKey | None, list[Migration]] = defaultdict(list)

    def _affected_oens(self, limits: Iterable[Limit]) -> set[str]:
        """Returns the OENs whose demands change, whose pods fall short or that drain, and all that share a limit."""
        oens = {entry.anchor or "" for difference in self._differences.values() for entry in chain(*difference)}
        wanted = self._all_wanted.items()
        oens.update(workload.oen for workload, size in wanted if not self._granted.can_take(workload, size))
        oens.update(workload.oen for workload in total([self._sessions.draining, *self._sessions.leaving.values()]))
        for limit in sorted((limit for limit in limits if len(limit.oens) > 1), key=lambda limit: len(limit.oens)):
            if not oens.isdisjoint(limit.oens):
                oens.update(limit.oens)
        return oens & self._problem.oens.keys()

    def step(self) -> Step:
        """Keeps what stays, migrates what can, and then asks for the room that the rest needs."""
        self._keep_what_stays()
        self._keep_old_places()
        for key, migration in self._migrations.items():
            self._migrations_of[self._problem.steering_key_of(self._problem.demand_by_key[key])].append(migration)
        for steering_key in self._sessions.leaving:
            self._note_if_departed(steering_key)
        while self._take_new_places():
            pass
        migrations = list(self._migrations.values())
        final_step = Step(self._target, self._all_wanted, final=True, departed=self._sessions.leaving)
        arriving = [entry for migration in migrations for entry in migration.arriving if entry.count]
        if not arriving and all(starmap(self._granted.can_keep, self._wanted.items())):
            return final_step
        goal, crowded = self._goal(arriving)
        # Steering keys that could not migrate by now swap places in a cycle. They share the room for a while.
        if not crowded and all(self._granted.can_take(workload, goal[workload]) for workload in self._wanted):
            return final_step
        allocation = StepAllocation(self._occupancy, self._limits, goal, self._granted, migrations, crowded)
        sizes, interrupted = allocation.allocate()
        elsewhere = {workload: size for workload, size in self._all_wanted.items() if workload.oen not in self._oens}
        departed = self._sessions.leaving.keys() - self._still_to_leave
        return Step(self._interim_plan(), elsewhere | sizes, interrupted, False, departed, crowded)

    def _note_if_departed(self, steering_key: SteeringKey) -> None:
        """Counts the key's sessions as draining once none of its demands is left at the old anchor."""
        if not any(entry.count for migration in self._migrations_of[steering_key] for entry in migration.leaving):
            self._occupancy.draining.update(self._still_to_leave.pop(steering_key, {}))

    def _goal(self, arriving: list[Assignment]) -> tuple[Sizes, set[str]]:
        """Returns the target's sizes with room for running sessions, and the OENs where drains leave none for that."""
        if not self._sessions:
            return self._wanted, set()
        awaited = {workload for entry in arriving for workload in workloads_used(self._problem, entry)}
        usage, draining = Usage.recounted(self._problem, self._target.assignments), self._occupancy.draining
        with_sessions = TargetWithSessions(usage, self._wanted, self._limits, self._granted, awaited)
        coming = total(self._still_to_leave.values())
        too_full = with_sessions.crowded(total([draining, coming]))
        loads = total([draining, {workload: load for workload, load in coming.items() if workload.oen not in too_full}])
        return with_sessions.sizes(loads), with_sessions.crowded(draining)

    def _keep_what_stays(self) -> None:
        """Places the copies that stay, and makes migrations of the rest."""
        for key, difference in self._differences.items():
            old, new = map(only_served, difference)
            if old == new:
                self._placed += new
            elif demand := self._problem.demand_by_key.get(key):
                same, self._migrations[key] = compare(old, new, demand.count)
                self._placed += same
                for entry in self._migrations[key].arriving:
                    self._occupancy.usage.add(entry, -entry.count)
        if anchors := self._occupancy.size_workloads(self._oens):
            self._keep_what_is_served(anchors)

    def _keep_what_is_served(self, anchors: set[str]) -> None:
        """Places the staying copies on these OENs one by one. Those that no pod serves have to arrive anew."""
        entries = self._target.assignments
        demands = {(entry.batch, entry.demand) for entry in entries if entry.anchor in anchors}
        for key, difference in differing(entries, entries, demands - self._differences.keys()).items():
            self._differences[key] = difference
            self._placed += only_served(difference.after)
        staying = merged(entry for entry in self._placed if entry.anchor in anchors)
        self._placed = [entry for entry in self._placed if entry.anchor not in anchors]
        for entry in staying:
            self._occupancy.take_away(entry, entry.count)
        for entry in staying:
            if kept := self._occupancy.add_what_fits(entry, entry.count, is_new=False):
                self._placed.append(entry.times(kept))
            if kept < entry.count:
                migration = self._migrations.setdefault((entry.batch, entry.demand), Migration([], []))
                migration.arriving.append(entry.times(entry.count - kept))

    def _keep_old_places(self) -> None:
        """Keeps the leaving copies at their old places, as far as the present inputs still allow them."""
        for key, migration in self._migrations.items():
            demand = self._problem.demand_by_key[key]
            for entry in migration.leaving:
                allowed = is_allowed(self._problem, demand, entry)
                entry.count = self._occupancy.add_what_fits(entry, entry.count, is_new=False) if allowed else 0

    def _take_new_places(self) -> bool:
        """Migrates the copies whose new place is ready, and returns whether there were any."""
        progressed = False
        for steering_key, migrations in self._migrations_of.items():
            arriving = [(migration, entry) for migration in migrations for entry in migration.arriving if entry.count]
            leaving = {entry.anchor for migration in migrations for entry in migration.leaving if entry.count}
            if steering_key and arriving and leaving - {arriving[0][1].anchor}:
                progressed |= self._arrive_together(migrations)
                self._note_if_departed(steering_key)
            else:
                for migration, entry in arriving:
                    if self._has_pods(entry):
                        progressed |= self._arrive(migration, entry)
        return progressed

    def _has_pods(self, entry: Assignment) -> bool:
        return all(self._granted.pod_sizes.get(workload) for workload in workloads_used(self._problem, entry))

    def _arrive_together(self, migrations: list[Migration]) -> bool:
        """Migrates all demands of a steering key or none, and returns whether it did."""
        arriving = [entry for migration in migrations for entry in migration.arriving if entry.count]
        if not all(map(self._has_pods, arriving)):
            return False
        lifted = []
        for migration in migrations:
            lifted += self._lift(migration, sum(old.count for old in migration.leaving))
        added = []
        for entry in arriving:
            added.append(self._occupancy.add_what_fits(entry, entry.count, is_new=True))
            if added[-1] < entry.count:
                for arrived, copies in zip(arriving, added, strict=False):
                    self._occupancy.take_away(arrived, copies)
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
        """Migrates as many of the entry's copies as fit, and returns whether any did."""
        occupancy, wanted = self._occupancy, entry.count
        lifted = self._lift(migration, wanted)  # the demand's own old place may be what is in its way
        arrived = occupancy.add_what_fits(entry, wanted, is_new=True)
        if lifted and arrived < wanted:  # the rest need their old place, so try again beside it
            if arrived:
                occupancy.take_away(entry, arrived)
            self._put_back(lifted)
            arrived = occupancy.add_what_fits(entry, wanted, is_new=True)
            self._lift(migration, arrived)
        if arrived:
            self._placed.append(entry.times(arrived))
            entry.count -= arrived
        return arrived > 0

    def _lift(self, migration: Migration, wanted: int) -> list[tuple[Assignment, int, Size]]:
        """Takes up to `wanted` copies from their old places, and returns what `_put_back` needs to undo that."""
        lifted = []
        for old in migration.leaving:
            if copies := min(wanted, old.count):
                lifted.append((old, copies, self._occupancy.needs.size(Workload(old.anchor or ""))))
                old.count -= copies
                self._occupancy.take_away(old, copies)
                wanted -= copies
        return lifted

    def _interim_plan(self) -> Plan:
        """Returns the step's plan: the target, with the copies that have yet to migrate at old places or waiting."""
        entries: dict[DemandKey, list[Assignment]] = {key: [] for key in self._differences}
        for entry in self._placed:
            entries[entry.batch, entry.demand].append(entry)
        for key, (_, final) in self._differences.items():
            migration = self._migrations.get(key, Migration([], []))
            entries[key] += [entry for entry in migration.leaving if entry.count]
            if migration.waiting:
                entries[key].append(Assignment(*key, migration.waiting, "Rejected", reason=WAITING))
            lingering = migration.surplus
            for rejected in (entry for entry in final if entry.outcome == "Rejected"):
                still_served = min(rejected.count, lingering)
                lingering -= still_served
                if rejected.count > still_served:
                    entries[key].append(rejected.times(rejected.count - still_served))
        assignments = replaced(self._target.assignments, entries)
        replicas = {oen: self._occupancy.needs.size(Workload(oen)).replicas for oen in self._oens}
        return Usage.recounted(self._problem, assignments).as_plan(assignments, self._target.replicas() | replicas)
