"""The allocations of a solution, indexed by group and by destination.

An allocation is a number of copies of one group on one route. A destination's allocations are its members.
"""

from collections.abc import Iterator

from rangr.core.data.destinations import local_at, offloaded_at
from rangr.core.data.reach import Reach
from rangr.core.memory import Arena, IntList, Random


class Allocations(Arena):
    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.routes = self.reach.routes
        self.net = self.reach.net
        self.newest_allocation = self.ints_from([-1] * self.net.groups)
        self.group = IntList()
        self.route = IntList()
        self.copies = IntList()
        self.older = IntList()  # the group's previous allocation, or -1
        self.slot = IntList()  # the index in `members`
        self.free_allocations = IntList()
        self.first_member = self.ints(self.net.destinations + 1)
        self.member_count = self.ints(self.net.destinations)
        self._lay_out_members()
        self.members = self.ints(self.first_member[self.net.destinations])

    def _lay_out_members(self) -> None:
        """Reserves as many slots for each destination as it can ever have members."""
        for destination in range(self.net.destinations):
            end = self.first_member[destination]
            first = self.reach.first_candidate[destination]
            for candidate in range(first, self.reach.first_candidate[destination + 1]):
                route_set = self.reach.candidate_route_set[candidate]
                routes = self.routes.first_route.items[route_set + 1] - self.routes.first_route.items[route_set]
                end += min(routes, self.net.count[self.reach.candidate_group[candidate]])
            self.first_member[destination + 1] = end

    def member(self, destination: int, index: int) -> int:
        return self.members[self.first_member[destination] + index]

    def random_member(self, destination: int, random: Random) -> int:
        return self.member(destination, random.below(self.member_count[destination]))

    def destination_of(self, allocation: int) -> int:
        return self.routes.destination.items[self.route.items[allocation]]

    def _change_copies(self, group: int, route: int, copies: int) -> None:
        newer = -1
        allocation = self.newest_allocation[group]
        while allocation >= 0 and self.route.items[allocation] != route:
            newer = allocation
            allocation = self.older.items[allocation]
        if allocation < 0:
            allocation = self._open_allocation(group, route)
        self.copies.items[allocation] = self.copies.items[allocation] + copies
        if self.copies.items[allocation] == 0:
            self._close_allocation(allocation, newer)

    def _open_allocation(self, group: int, route: int) -> int:
        if self.free_allocations.size == 0:
            self.free_allocations.push(self.group.size)
            self.group.push(0)
            self.route.push(0)
            self.copies.push(0)
            self.older.push(0)
            self.slot.push(0)
        self.free_allocations.size -= 1
        allocation = self.free_allocations.items[self.free_allocations.size]
        self.group.items[allocation] = group
        self.route.items[allocation] = route
        self.older.items[allocation] = self.newest_allocation[group]
        self.newest_allocation[group] = allocation
        destination = self.routes.destination.items[route]
        slot = self.first_member[destination] + self.member_count[destination]
        self.member_count[destination] += 1
        self.members[slot] = allocation
        self.slot.items[allocation] = slot
        return allocation

    def _close_allocation(self, allocation: int, newer: int) -> None:
        if newer < 0:
            self.newest_allocation[self.group.items[allocation]] = self.older.items[allocation]
        else:
            self.older.items[newer] = self.older.items[allocation]
        destination = self.destination_of(allocation)
        self.member_count[destination] -= 1
        last = self.member(destination, self.member_count[destination])
        self.members[self.slot.items[allocation]] = last
        self.slot.items[last] = self.slot.items[allocation]
        self.free_allocations.push(allocation)

    def allocations(self) -> list[tuple[int, int, int]]:
        """Returns the group, route and copies of each allocation, sorted."""
        return sorted([self._as_tuple(index) for index in range(self.group.size) if self.copies.items[index]])

    def allocations_on(self, oen: int) -> list[tuple[int, int, int]]:
        members = []
        for destination in (local_at(oen), offloaded_at(oen)):
            members += [self.member(destination, index) for index in range(self.member_count[destination])]
        return sorted([self._as_tuple(allocation) for allocation in members])

    def allocations_of(self, groups: list[int]) -> Iterator[tuple[int, int, int]]:
        for group in groups:
            allocation = self.newest_allocation[group]
            while allocation >= 0:
                yield group, self.route.items[allocation], self.copies.items[allocation]
                allocation = self.older.items[allocation]

    def _as_tuple(self, allocation: int) -> tuple[int, int, int]:
        return self.group.items[allocation], self.route.items[allocation], self.copies.items[allocation]
