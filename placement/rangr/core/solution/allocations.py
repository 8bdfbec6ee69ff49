"""The bookings of a plan, found quickly by group and by site.

A booking is so many copies of one group on one route. A site's bookings are its members.
"""

from collections.abc import Iterator

from rangr.core.data.reach import Reach
from rangr.core.memory import Arena, IntList


class Allocations(Arena):
    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.routes = self.reach.routes
        self.net = self.reach.net
        self.newest_booking = self.ints_from([-1] * self.net.groups)
        self.group = IntList()
        self.route = IntList()
        self.copies = IntList()
        self.older = IntList()  # the group's previous booking
        self.slot = IntList()  # the place among its site's members
        self.free_bookings = IntList()
        self.first_member = self.ints(2 * self.net.oens + 1)
        self.member_count = self.ints(2 * self.net.oens)
        self._lay_out_members()
        self.members = self.ints(self.first_member[2 * self.net.oens])

    def _lay_out_members(self) -> None:
        for site in range(2 * self.net.oens):
            room = self.first_member[site]
            for candidate in range(self.reach.first_candidate[site], self.reach.first_candidate[site + 1]):
                lane = self.reach.candidate_lane[candidate]
                routes = self.routes.first_route.items[lane + 1] - self.routes.first_route.items[lane]
                room += min(routes, self.net.count[self.reach.candidate_group[candidate]])
            self.first_member[site + 1] = room

    def member(self, site: int, index: int) -> int:
        return self.members[self.first_member[site] + index]

    def _change_copies(self, group: int, route: int, copies: int) -> None:
        newer = -1
        booking = self.newest_booking[group]
        while booking >= 0 and self.route.items[booking] != route:
            newer = booking
            booking = self.older.items[booking]
        if booking < 0:
            booking = self._open_booking(group, route)
        self.copies.items[booking] = self.copies.items[booking] + copies
        if self.copies.items[booking] == 0:
            self._close_booking(booking, newer)

    def _open_booking(self, group: int, route: int) -> int:
        if self.free_bookings.size == 0:
            self.free_bookings.push(self.group.size)
            self.group.push(0)
            self.route.push(0)
            self.copies.push(0)
            self.older.push(0)
            self.slot.push(0)
        self.free_bookings.size -= 1
        booking = self.free_bookings.items[self.free_bookings.size]
        self.group.items[booking] = group
        self.route.items[booking] = route
        self.older.items[booking] = self.newest_booking[group]
        self.newest_booking[group] = booking
        site = self.routes.site.items[route]
        slot = self.first_member[site] + self.member_count[site]
        self.member_count[site] += 1
        self.members[slot] = booking
        self.slot.items[booking] = slot
        return booking

    def _close_booking(self, booking: int, newer: int) -> None:
        if newer < 0:
            self.newest_booking[self.group.items[booking]] = self.older.items[booking]
        else:
            self.older.items[newer] = self.older.items[booking]
        site = self.routes.site.items[self.route.items[booking]]
        self.member_count[site] -= 1
        last = self.member(site, self.member_count[site])
        self.members[self.slot.items[booking]] = last
        self.slot.items[last] = self.slot.items[booking]
        self.free_bookings.push(booking)

    def bookings(self) -> list[tuple[int, int, int]]:
        """Group, route and copies, sorted."""
        booked = [each for each in range(self.group.size) if self.copies.items[each]]
        return sorted([(self.group.items[each], self.route.items[each], self.copies.items[each]) for each in booked])

    def bookings_on(self, oen: int) -> list[tuple[int, int, int]]:
        sites = (2 * oen, 2 * oen + 1)
        members = [self.member(site, index) for site in sites for index in range(self.member_count[site])]
        return sorted([(self.group.items[each], self.route.items[each], self.copies.items[each]) for each in members])

    def bookings_of(self, groups: list[int]) -> Iterator[tuple[int, int, int]]:
        for group in groups:
            booking = self.newest_booking[group]
            while booking >= 0:
                yield group, self.route.items[booking], self.copies.items[booking]
                booking = self.older.items[booking]
