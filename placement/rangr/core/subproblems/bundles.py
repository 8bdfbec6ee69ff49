"""One tile of the problem, as a draft sees it.

lot      copies of a group that move together
choice   a route that a lot may take
gate     an app on an OEN, or with the app `net.apps`, the OEN's way to the EENs
suitor   a lot and a choice of it, listed by their gate
seat     a lot's place on one row
"""

import cython

from rangr.core.memory import Arena, IntList, root, whole
from rangr.core.subproblems.candidate_routes import CandidateRoutes
from rangr.core.subproblems.partition import Partition

_MOST_LOTS = 20_000  # of a network whose groups are far larger than its OENs


class Bundles(Arena):
    def __init__(self, tiles: Partition, tile: int) -> None:
        self.choices = CandidateRoutes(tiles, tile)
        self.tiles = tiles
        self.yardsticks = self.tiles.yardsticks
        self.rows = self.tiles.rows
        self.descent = self.rows.descent
        self.net = self.rows.net
        self.tuning = self.rows.tuning
        self.unit = self.yardsticks.unit
        self.gates = self.net.oens * (self.net.apps + 1)
        # The search's inner loops read these, and so have them at hand.
        self.group = self.choices.group
        self.route = self.choices.route
        self.value = self.choices.value
        self.first_link = self.rows.first_link
        self.link = self.rows.link

        self.copies = IntList()
        self.first_choice = IntList()
        self.end_of_choices = IntList()
        self.oen = IntList()
        self.gate = IntList()
        self.expected_traffic = self.reals(self.rows.size)
        with cython.nogil:
            self._find_lots()
        self.size = self.copies.size
        self.cpu = self.reals(self.size)
        self.bandwidth = self.reals(self.size)
        self.row_grain = self.reals(self.rows.size)  # the size of a typical lot there
        self.row_lots = self.reals(self.rows.size)
        self.used_rows = IntList()
        self.first_seat = self.ints(self.size + 1)
        self.first_suitor = self.ints(self.gates + 2)
        with cython.nogil:
            self._size_up()
        self.seat_lot = self.ints(self.first_seat[self.size])
        self.suitor_lot = self.ints(self.first_suitor[self.gates + 1])
        self.suitor_choice = self.ints(self.first_suitor[self.gates + 1])
        with cython.nogil:
            self._list_suitors()

    def is_local(self, choice: int) -> bool:
        return self.gate.items[choice] != self.exit_of(self.oen.items[choice])

    def gate_of(self, oen: int, app: int) -> int:
        return oen * (self.net.apps + 1) + app

    def exit_of(self, oen: int) -> int:
        return self.gate_of(oen, self.net.apps)

    def has(self, oen: int) -> bool:
        return self.row_lots[2 * oen + 1] > 0

    def capacity(self, row: int) -> float:
        """Of a UPF, at its lowest level. Of a link, the tile's share."""
        if row >= self.rows.first_of_links:
            share = (self.expected_traffic[row] + 1) / (self.tiles.expected_traffic[row] + 1)
            return 1.0 * whole(min(1.0, share) * self.net.arc_bandwidth[self.rows.arc_of(row)])
        if row & 1:
            return 1.0 * self.net.level_bandwidth[min(self.net.first_level[row >> 1] + 1, self.net.top_level(row >> 1))]
        return 1.0 * self.net.oen_cpu[row >> 1]

    def _find_lots(self) -> None:
        for group in range(self.net.groups):
            if self.tiles.of_group[group] != self.choices.tile:
                continue
            self._expect(group)
            station = self.net.station[group]
            first = self.route.size
            if not self.rows.takes_one[station]:
                self.choices.add_for_group(group)
                self._find_gates()
                self._split(group, first)
            elif group == self.rows.first_at[station]:
                self.choices.add_for_station(station)
                self._find_gates()
                self._add_lot(1, first)

    def _expect(self, group: int) -> None:
        route = self.tiles.expected_route[group]
        for index in range(self.first_link[route], self.first_link[route + 1]):
            self.expected_traffic[self.link.items[index]] += self.tiles.traffic_of(group)

    def _find_gates(self) -> None:
        for choice in range(self.gate.size, self.route.size):
            site = self.rows.routes.site.items[self.route.items[choice]]
            self.oen.push(site >> 1)
            self.gate.push(
                self.gate_of(site >> 1, self.net.apps if site & 1 else self.net.app[self.group.items[choice]])
            )

    def _split(self, group: int, first_choice: int) -> None:
        """Into equal lots and a few ever smaller ones. Copies beyond all room in reach are left out."""
        room = 0.0
        for choice in range(first_choice, self.route.size if self.net.count[group] > 1 else 0):
            oen = self.oen.items[choice]
            most = self.net.level_bandwidth[self.net.top_level(oen)] / (self.net.bandwidth[group] + 1e-9)
            room += min(most, self.net.oen_cpu[oen] / (self.net.cpu[group] + 1e-9)) if self.is_local(choice) else most
        left = whole(max(1.0, min(room, 1.0 * self.net.count[group])))
        copies = self.yardsticks.copies_in_a_lot(group)
        left = min(left, copies * max(8, _MOST_LOTS // self.net.groups))
        smallest = max(1, copies // self.tuning.finest_lot)
        while left:
            size = min(left, max(smallest, min(copies, (left + 1) // 2)))
            self._add_lot(size, first_choice)
            left -= size

    def _add_lot(self, copies: int, first_choice: int) -> None:
        if self.route.size > first_choice:
            self.copies.push(copies)
            self.first_choice.push(first_choice)
            self.end_of_choices.push(self.route.size)

    def _size_up(self) -> None:
        for lot in range(self.size):
            group = self.group.items[self.first_choice.items[lot]]
            self.cpu[lot] = 1.0 * self.copies.items[lot] * self.net.cpu[group]
            self.bandwidth[lot] = 1.0 * self.copies.items[lot] * self.net.bandwidth[group]
            links = 0
            for choice in range(self.first_choice.items[lot], self.end_of_choices.items[lot]):
                route = self.route.items[choice]
                links = max(links, self.first_link[route + 1] - self.first_link[route])
                self.first_suitor[self.gate.items[choice] + 2] += 1
                if self.is_local(choice):
                    self._count_on(2 * self.oen.items[choice], self.cpu[lot])
                self._count_on(2 * self.oen.items[choice] + 1, self.bandwidth[lot])
                for index in range(self.first_link[route], self.first_link[route + 1]):
                    self._count_on(self.link.items[index], self.bandwidth[lot])
            self.first_seat[lot + 1] = self.first_seat[lot] + 2 + links
        for row in range(self.rows.size):
            self.row_grain[row] = max(1.0, root(self.row_grain[row] / max(1.0, self.row_lots[row])))
            if self.row_lots[row]:
                self.used_rows.push(row)
        for gate in range(self.gates):
            self.first_suitor[gate + 2] += self.first_suitor[gate + 1]

    def _count_on(self, row: int, size: float) -> None:
        self.row_grain[row] += size * size
        self.row_lots[row] += 1

    def _list_suitors(self) -> None:
        for lot in range(self.size):
            for seat in range(self.first_seat[lot], self.first_seat[lot + 1]):
                self.seat_lot[seat] = lot
            for choice in range(self.first_choice.items[lot], self.end_of_choices.items[lot]):
                suitor = self.first_suitor[self.gate.items[choice] + 1]
                self.first_suitor[self.gate.items[choice] + 1] += 1
                self.suitor_lot[suitor] = lot
                self.suitor_choice[suitor] = choice
