"""A feasible solution: what is allocated where, what capacity is left, and an undo log of the latest changes.

Levels and running apps change only when asked to, so a move can keep room for demands that it has
yet to place; `trim` removes what is idle.
"""

from collections.abc import Iterable, Mapping, Sequence

from rangr.core.data.allocation_list import AllocationList
from rangr.core.data.destinations import is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.data.pools import Pools
from rangr.core.data.reach import Reach
from rangr.core.data.undo_log import UndoLog
from rangr.core.memory import IntList
from rangr.core.solution.allocations import Allocations

# The kinds of entry in the undo log, with their subject, detail and amount.
ALLOCATED = 0  # group, route, copies added
LEVEL_SET = 1  # OEN, old level, new level
APP_SET = 2  # OEN, app, 1 if it ran before


class SavedSolution:
    """The levels and allocations from which a solution can be restored."""

    def __init__(self) -> None:
        self.levels = IntList()
        self.allocations = AllocationList()


class Solution(Allocations):
    def __init__(self, reach: Reach, current_routes: Sequence[tuple[int, int]] = ()) -> None:
        """Starts empty. `current_routes` has each running group and its route, or -1 if that is gone."""
        super().__init__(reach)
        self.current_route = self.ints_from([-1] * self.net.groups)
        for running_group, route in current_routes:
            self.current_route[running_group] = route
        self.objective = 0
        self.level = self.ints(self.net.oens)
        self.cpu_left = self.ints(self.net.oens)
        self.pools = Pools(self.net)
        self.traffic = self.ints(self.net.oens)
        for oen in range(self.net.oens):
            self.level[oen] = self.net.first_level[oen]
            self.cpu_left[oen] = self.net.oen_cpu[oen]
        self.arc_left = self.ints(self.net.arcs)
        for arc in range(self.net.arcs):
            self.arc_left[arc] = self.net.arc_bandwidth[arc]
        self.running = self.ints(self.net.oens * self.net.apps)
        self.app_copies = self.ints(self.net.oens * self.net.apps)
        self.unplaced = self.ints(self.net.groups)  # the copies that are waiting
        self.not_local = self.ints(self.net.groups)  # the copies that are waiting or offloaded
        for group in range(self.net.groups):
            self.unplaced[group] = self.not_local[group] = self.net.count[group]
        self.key_anchor = self.ints(self.net.steering_keys)
        self.key_copies = self.ints(self.net.steering_keys)
        self.undo_log = UndoLog()

    def is_on(self, oen: int) -> bool:
        return self.level[oen] > self.net.first_level[oen]

    def lowest_level_on(self, oen: int) -> int:
        """Returns the OEN's level, or the one above if it is off."""
        return max(self.level[oen], self.net.first_level[oen] + 1)

    def runs(self, oen: int, app: int) -> int:
        return self.running[self.net.deployment(oen, app)]

    def has_app_for(self, group: int, destination: int) -> bool:
        """Whether the group could go to the destination without an app having to start."""
        return is_offloaded(destination) or self.runs(oen_of(destination), self.net.app[group]) > 0

    def is_empty(self, oen: int) -> bool:
        return self.member_count[local_at(oen)] + self.member_count[offloaded_at(oen)] == 0

    def upf_left(self, oen: int) -> int:
        return self.net.level_bandwidth[self.level[oen]] - self.traffic[oen]

    def anchor_of(self, steering_key: int) -> int:
        """Returns the steering key's anchor, or -1 while none of its copies is served."""
        return self.key_anchor[steering_key] if steering_key >= 0 and self.key_copies[steering_key] else -1

    def is_tied_elsewhere(self, group: int, oen: int) -> bool:
        """Whether the group's steering key is anchored on another OEN."""
        anchor = self.anchor_of(self.net.steering_key[group]) if self.net.steering_keys else -1
        return anchor >= 0 and anchor != oen

    def route_room(self, group: int, route: int, wanted: int) -> int:
        """Returns how many of `wanted` copies the route's links, its latency and its anchor allow."""
        if self.routes.latency.items[route] > self.net.budget[group]:
            return 0
        if self.net.steering_keys and self.is_tied_elsewhere(group, oen_of(self.routes.destination.items[route])):
            return 0
        bandwidth = self.net.bandwidth[group]
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            left = self.arc_left[self.routes.arcs.items[index]]
            if left < bandwidth:
                return 0
            if wanted > 1:
                wanted = self.net.copies_within(left, bandwidth, wanted)
        return wanted

    def first_route(self, group: int, route_set: int) -> int:
        """Returns the route set's shortest route with room for one copy, or -1."""
        for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
            if self.route_room(group, route, 1):
                return route
        return -1

    def destination_room(self, group: int, destination: int, wanted: int) -> int:
        """Returns how many of `wanted` copies fit with the OEN's level and apps as they are."""
        oen = oen_of(destination)
        if not self.is_on(oen):
            return 0
        if not is_offloaded(destination):
            app = self.net.app[group]
            if not self.runs(oen, app):
                return 0
            wanted = self.net.copies_within(self.cpu_left[oen], self.net.cpu[group], wanted)
            if self.net.any_metered and self.net.metered[app]:
                wanted = self.pool_room(oen, app, self.level[oen], self.net.cpu[group], wanted)
        return self.net.copies_within(self.upf_left(oen), self.net.bandwidth[group], wanted)

    def room_by_growing(self, group: int, destination: int, wanted: int) -> int:
        """Returns how many of `wanted` copies fit if the OEN may switch on, add replicas and start the app."""
        oen = oen_of(destination)
        app = -1 if is_offloaded(destination) else self.net.app[group]
        cpu = self.cpu_left[oen] + self.net.level_cpu[self.level[oen]]
        if app >= 0 and not self.runs(oen, app):
            if not self.net.may_run[self.net.deployment(oen, app)]:
                return 0
            cpu -= self.net.app_idle[app]
        size = 0 if is_offloaded(destination) else self.net.cpu[group]
        most = 0
        for level in range(self.lowest_level_on(oen), self.net.first_level[oen + 1]):
            copies = self.net.copies_within(cpu - self.net.level_cpu[level], size, wanted)
            if self.net.resources and copies > most:
                copies = self.pool_room(oen, app, level, size, copies)
            if copies > most:
                room = self.net.level_bandwidth[level] - self.traffic[oen]
                most = max(most, self.net.copies_within(room, self.net.bandwidth[group], copies))
            elif not self.net.resources or most == wanted:
                break
        return most

    def room_with_this_upf(self, group: int, destination: int, wanted: int) -> int:
        """Returns how many of `wanted` copies fit if the app may start, but the UPF keeps its size."""
        if not self.is_on(oen_of(destination)):
            return 0
        carried = self.net.copies_within(self.upf_left(oen_of(destination)), self.net.bandwidth[group], wanted)
        return self.room_by_growing(group, destination, carried)

    def copies_that_fit(self, group: int, route: int, wanted: int) -> int:
        """Returns how many of `wanted` copies fit on the route and at its destination as it is."""
        return self.destination_room(group, self.routes.destination.items[route], self.route_room(group, route, wanted))

    def copies_that_fit_by_growing(self, group: int, route: int, wanted: int) -> int:
        return self.room_by_growing(group, self.routes.destination.items[route], self.route_room(group, route, wanted))

    def has_cpu(self, oen: int, cpu: int) -> bool:
        return cpu <= self.cpu_left[oen]

    def pool_room(self, oen: int, app: int, level: int, cpu: int, wanted: int) -> int:
        """Returns how many copies of `cpu` the pools allow in the app, which starts if it has to, at this level."""
        if app >= 0 and not self.runs(oen, app):
            return self.pools.copies_that_fit(oen, app, True, self.level[oen], level, cpu, wanted)
        return self.pools.copies_that_fit(oen, app, False, self.level[oen], level, cpu, wanted)

    def level_fits(self, oen: int, level: int) -> bool:
        if self.net.level_cpu[level] - self.net.level_cpu[self.level[oen]] > self.cpu_left[oen]:
            return False
        return not self.net.resources or self.pool_room(oen, -1, level, 0, 1) > 0

    def level_to_carry(self, oen: int, traffic: int) -> int:
        """Returns the lowest level that carries the traffic and fits, or -1."""
        for level in range(self.net.first_level[oen] + 1, self.net.first_level[oen + 1]):
            if self.net.level_bandwidth[level] >= traffic and self.level_fits(oen, level):
                return level
        return -1

    def carry(self, group: int, route: int, copies: int) -> None:
        """Counts the copies' traffic on their links and their anchor, without allocating them or giving them CPU."""
        oen = oen_of(self.routes.destination.items[route])
        if self.net.steering_keys and self.net.steering_key[group] >= 0:
            self.key_anchor[self.net.steering_key[group]] = oen
            self.key_copies[self.net.steering_key[group]] += copies
        traffic = copies * self.net.bandwidth[group]
        self.traffic[oen] += traffic
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            self.arc_left[self.routes.arcs.items[index]] -= traffic

    def admit(self, group: int, route: int, copies: int) -> None:
        """Allocates copies that `room_by_growing` allowed, and starts the app and the replicas that they need."""
        destination = self.routes.destination.items[route]
        oen = oen_of(destination)
        if not is_offloaded(destination):
            self.set_running(oen, self.net.app[group], 1)
        self.allocate(group, route, copies)
        # With an uneven UPF table, a higher level may be what leaves room for the copies.
        if not self.is_on(oen) or self.upf_left(oen) < 0 or not self.level_fits(oen, self.level[oen]):
            self.set_level(oen, self.level_to_carry(oen, self.traffic[oen]))

    def allocate(self, group: int, route: int, copies: int) -> None:
        """Adds copies, or takes them away if negative. The caller has checked that they fit."""
        self.undo_log.push(ALLOCATED, group, route, copies)
        self._allocate(group, route, copies)

    def cancel(self, allocation: int) -> None:
        self.allocate(self.group.items[allocation], self.route.items[allocation], -self.copies.items[allocation])

    def set_level(self, oen: int, level: int) -> None:
        if level != self.level[oen]:
            self.undo_log.push(LEVEL_SET, oen, self.level[oen], level)
            self._set_level(oen, level)

    def set_running(self, oen: int, app: int, running: int) -> None:
        if running != self.runs(oen, app):
            self.undo_log.push(APP_SET, oen, app, 1 - running)
            self._set_running(oen, app, running)

    def trim(self, oen: int) -> bool:
        """Stops idle apps and spare replicas, and returns whether there were any."""
        before = self.undo_log.size
        for app in range(self.net.apps):
            if self.runs(oen, app) and not self.app_copies[self.net.deployment(oen, app)]:
                self.set_running(oen, app, 0)
        if self.is_empty(oen):
            self.set_level(oen, self.net.first_level[oen])
        elif self.net.level_bandwidth[self.level[oen] - 1] >= self.traffic[oen]:
            self.set_level(oen, self.level_to_carry(oen, self.traffic[oen]))
        return self.undo_log.size > before

    def clear(self, oen: int) -> None:
        """Removes all allocations from the OEN and switches it off."""
        for destination in range(local_at(oen), local_at(oen + 1)):
            while self.member_count[destination]:
                self.cancel(self.member(destination, 0))
        self.trim(oen)

    def undo_to(self, mark: int) -> None:
        """Undoes every change since the undo log had the size `mark`."""
        while self.undo_log.size > mark:
            self.undo_log.size -= 1
            entry = self.undo_log.size
            subject, detail = self.undo_log.subject(entry), self.undo_log.detail(entry)
            if self.undo_log.kind(entry) == ALLOCATED:
                self._allocate(subject, detail, -self.undo_log.amount(entry))
            elif self.undo_log.kind(entry) == LEVEL_SET:
                self._set_level(subject, detail)
            else:
                self._set_running(subject, detail, self.undo_log.amount(entry))

    def commit(self) -> None:
        """Makes all changes final, by emptying the undo log."""
        self.undo_log.size = 0

    def _allocate(self, group: int, route: int, copies: int) -> None:
        destination = self.routes.destination.items[route]
        self.objective += copies * self.net.value(group, destination)
        self.unplaced[group] -= copies
        self.carry(group, route, copies)
        if not is_offloaded(destination):
            self.not_local[group] -= copies
            self.cpu_left[oen_of(destination)] -= copies * self.net.cpu[group]
            self.app_copies[self.net.deployment(oen_of(destination), self.net.app[group])] += copies
            if self.net.any_metered and self.net.metered[self.net.app[group]]:
                self.pools.count_cpu(oen_of(destination), self.net.app[group], copies * self.net.cpu[group])
        self._change_copies(group, route, copies)

    def _set_level(self, oen: int, level: int) -> None:
        self.objective -= self.net.cost_at_level(oen, level) - self.net.cost_at_level(oen, self.level[oen])
        self.cpu_left[oen] -= self.net.level_cpu[level] - self.net.level_cpu[self.level[oen]]
        self.pools.count_level(oen, self.level[oen], level)
        self.level[oen] = level

    def _set_running(self, oen: int, app: int, running: int) -> None:
        change = 1 if running else -1
        self.running[self.net.deployment(oen, app)] = running
        self.objective -= change * self.net.cost_of_app(oen, app)
        self.cpu_left[oen] -= change * self.net.app_idle[app]
        self.pools.count_app(oen, app, change)

    def save(self, saved: SavedSolution) -> None:
        saved.levels.size = 0
        for oen in range(self.net.oens):
            saved.levels.push(self.level[oen])
        saved.allocations.clear()
        for index in range(self.group.size):
            if self.copies.items[index]:
                saved.allocations.push(self.group.items[index], self.route.items[index], self.copies.items[index])

    def restore(self, saved: SavedSolution) -> None:
        for oen in range(self.net.oens):
            self.clear(oen)
            self.commit()
        for oen in range(self.net.oens):
            self.set_level(oen, saved.levels.items[oen])
        self.commit()
        for index in range(saved.allocations.size()):
            group, route = saved.allocations.group.items[index], saved.allocations.route.items[index]
            self.admit(group, route, saved.allocations.copies.items[index])
            self.commit()

    def take_from(self, source: "Solution") -> None:
        """Makes this solution a copy of another."""
        saved = SavedSolution()
        source.save(saved)
        self.restore(saved)

    def admit_what_fits(self, group: int, route: int, wanted: int) -> int:
        """Allocates as many copies as every constraint allows, commits them, and returns their number."""
        copies = self.admit_tentatively(group, route, wanted)
        self.commit()
        return copies

    def admit_tentatively(self, group: int, route: int, wanted: int) -> int:
        """Does what `admit_what_fits` does, but leaves the changes in the undo log."""
        copies = self.copies_that_fit_by_growing(group, route, min(wanted, self.unplaced[group]))
        if copies:
            self.admit(group, route, copies)
        return copies

    def replace_if_better(self, levels: Mapping[int, int], allocations: Sequence[tuple[int, int, int]]) -> None:
        """Puts these levels and allocations in place of all that their OENs have, unless that would gain nothing."""
        before = self.objective
        for oen in levels:
            self.clear(oen)
        self._allocate_at(levels, allocations)
        if self.objective <= before:
            self.undo_to(0)
        self.commit()

    def start_with(self, levels: Mapping[int, int], allocations: Iterable[tuple[int, int, int]]) -> None:
        self._allocate_at(levels, allocations)
        self.commit()

    def _allocate_at(self, levels: Mapping[int, int], allocations: Iterable[tuple[int, int, int]]) -> None:
        """Allocates what fits on empty OENs. Levels are set first, as the lowest may leave too little of a pool."""
        for oen, level in levels.items():
            if self.level_fits(oen, level):
                self.set_level(oen, level)
        for group, route, copies in allocations:
            self.admit_tentatively(group, route, copies)
        for oen in levels:
            self.trim(oen)

    def levels(self) -> list[int]:
        return [self.level[oen] for oen in range(self.net.oens)]

    def arcs_left(self) -> list[int]:
        return [self.arc_left[arc] for arc in range(self.net.arcs)]

    def pools_left_without(self, oens: Iterable[int]) -> list[int]:
        """Returns what would be left in each pool if these OENs were off."""
        mark = self.undo_log.size
        for oen in oens:
            self.clear(oen)
        left = [self.pools.left[pool] for pool in range(self.net.pools)]
        self.undo_to(mark)
        return left

    def anchors_of_keys(self) -> list[int]:
        return [self.anchor_of(steering_key) for steering_key in range(self.net.steering_keys)]

    def waiting(self, group: int) -> int:
        return self.unplaced[group]
