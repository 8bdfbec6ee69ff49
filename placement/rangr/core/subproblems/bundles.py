"""One subproblem, as the capacitated facility location problem that the relaxed search solves.

bundle      copies of a group that move together
candidate   a route that a bundle may take
facility    an app on an OEN or, with the app `net.apps`, the OEN's exit to the EENs
client      a bundle and one of its candidates, listed by the candidate's facility
row entry   a bundle's term in one row; each bundle has_oen one for CPU, one for the UPF, and then those for links
"""

import cython

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.memory import Arena, IntList, root, whole
from rangr.core.subproblems.candidate_routes import CandidateRoutes
from rangr.core.subproblems.partition import Partition
from rangr.core.subproblems.rows import ROWS_PER_OEN, cpu_row, is_upf_row, oen_of_row, upf_row

_MOST_BUNDLES = 20_000  # of a network whose groups are far larger than its OENs


class Bundles(Arena):
    def __init__(self, partition: Partition, subproblem: int) -> None:
        self.candidates = CandidateRoutes(partition, subproblem)
        self.partition = partition
        self.scales = self.partition.scales
        self.rows = self.partition.rows
        self.descent = self.rows.descent
        self.net = self.rows.net
        self.tuning = self.rows.tuning
        self.unit = self.scales.unit
        self.facilities = self.net.oens * (self.net.apps + 1)
        # The search's inner loops read these, so they are kept one pointer away.
        self.group = self.candidates.group
        self.route = self.candidates.route
        self.value = self.candidates.value
        self.first_link = self.rows.first_link
        self.link = self.rows.link

        self.copies = IntList()
        self.first_candidate = IntList()
        self.end_of_candidates = IntList()
        self.oen = IntList()
        self.facility = IntList()
        self.expected_traffic = self.reals(self.rows.size)
        with cython.nogil:
            self._find_bundles()
        self.size = self.copies.size
        self.cpu = self.reals(self.size)
        self.bandwidth = self.reals(self.size)
        self.typical_size = self.reals(self.rows.size)  # the root mean square of the bundles that may use each row
        self.row_bundles = self.reals(self.rows.size)  # their number, counting each candidate
        self.used_rows = IntList()
        self.first_row_entry = self.ints(self.size + 1)
        # For a counting sort, `_measure` leaves each offset one place late, and `_list_clients` corrects that.
        self.first_client = self.ints(self.facilities + 2)
        with cython.nogil:
            self._measure()
        self.row_entry_bundle = self.ints(self.first_row_entry[self.size])
        self.client_bundle = self.ints(self.first_client[self.facilities + 1])
        self.client_candidate = self.ints(self.first_client[self.facilities + 1])
        with cython.nogil:
            self._list_clients()

    def is_local(self, candidate: int) -> bool:
        return self.facility.items[candidate] != self.exit_of(self.oen.items[candidate])

    def facility_of(self, oen: int, app: int) -> int:
        return oen * (self.net.apps + 1) + app

    def oen_of_facility(self, facility: int) -> int:
        return facility // (self.net.apps + 1)

    def app_of_facility(self, facility: int) -> int:
        return facility % (self.net.apps + 1)

    def exit_of(self, oen: int) -> int:
        return self.facility_of(oen, self.net.apps)

    def client_count(self, facility: int) -> int:
        return self.first_client[facility + 1] - self.first_client[facility]

    def has_oen(self, oen: int) -> bool:
        """Whether any bundle of this subproblem could use the OEN."""
        return self.row_bundles[upf_row(oen)] > 0

    def capacity(self, row: int) -> float:
        """Returns the row's capacity: for a UPF that of its lowest level, and for a link this subproblem's share."""
        if row >= self.rows.first_of_links:
            share = (self.expected_traffic[row] + 1) / (self.partition.expected_traffic[row] + 1)
            return 1.0 * whole(min(1.0, share) * self.net.arc_bandwidth[self.rows.arc_of(row)])
        oen = oen_of_row(row)
        if is_upf_row(row):
            return 1.0 * self.net.level_bandwidth[min(self.net.first_level[oen] + 1, self.net.top_level(oen))]
        return 1.0 * self.net.oen_cpu[oen]

    def _find_bundles(self) -> None:
        for group in range(self.net.groups):
            if self.partition.of_group[group] != self.candidates.subproblem:
                continue
            self._add_expected_traffic(group)
            station = self.net.station[group]
            first = self.route.size
            if not self.rows.takes_one[station]:
                self.candidates.add_for_group(group)
                self._find_facilities()
                self._split(group, first)
            elif group == self.rows.first_group[station]:
                self.candidates.add_for_station(station)
                self._find_facilities()
                self._add_bundle(1, first)

    def _add_expected_traffic(self, group: int) -> None:
        route = self.partition.expected_route[group]
        for index in range(self.first_link[route], self.first_link[route + 1]):
            self.expected_traffic[self.link.items[index]] += self.partition.traffic_of(group)

    def _find_facilities(self) -> None:
        for candidate in range(self.facility.size, self.route.size):
            destination = self.rows.routes.destination.items[self.route.items[candidate]]
            oen, app = oen_of(destination), self.net.app[self.group.items[candidate]]
            self.oen.push(oen)
            self.facility.push(self.exit_of(oen) if is_offloaded(destination) else self.facility_of(oen, app))

    def _split(self, group: int, first_candidate: int) -> None:
        """Splits the group into equal bundles and a few ever smaller ones, without copies beyond all room in reach."""
        room = 0.0
        if self.net.count[group] > 1:
            for candidate in range(first_candidate, self.route.size):
                oen = self.oen.items[candidate]
                most = self.net.level_bandwidth[self.net.top_level(oen)] / (self.net.bandwidth[group] + 1e-9)
                if self.is_local(candidate):
                    most = min(most, self.net.oen_cpu[oen] / (self.net.cpu[group] + 1e-9))
                room += most
        left = whole(max(1.0, min(room, 1.0 * self.net.count[group])))
        copies = self.scales.copies_in_a_bundle(group)
        left = min(left, copies * max(8, _MOST_BUNDLES // self.net.groups))
        smallest = max(1, copies // self.tuning.bundle_size_ratio)
        while left:
            size = min(left, max(smallest, min(copies, (left + 1) // 2)))
            self._add_bundle(size, first_candidate)
            left -= size

    def _add_bundle(self, copies: int, first_candidate: int) -> None:
        if self.route.size > first_candidate:
            self.copies.push(copies)
            self.first_candidate.push(first_candidate)
            self.end_of_candidates.push(self.route.size)

    def _measure(self) -> None:
        """Works out the size of each bundle and the typical size on each row, and counts row entries and clients."""
        for bundle in range(self.size):
            group = self.group.items[self.first_candidate.items[bundle]]
            self.cpu[bundle] = 1.0 * self.copies.items[bundle] * self.net.cpu[group]
            self.bandwidth[bundle] = 1.0 * self.copies.items[bundle] * self.net.bandwidth[group]
            links = 0
            for candidate in range(self.first_candidate.items[bundle], self.end_of_candidates.items[bundle]):
                route = self.route.items[candidate]
                links = max(links, self.first_link[route + 1] - self.first_link[route])
                self.first_client[self.facility.items[candidate] + 2] += 1
                if self.is_local(candidate):
                    self._count_on(cpu_row(self.oen.items[candidate]), self.cpu[bundle])
                self._count_on(upf_row(self.oen.items[candidate]), self.bandwidth[bundle])
                for index in range(self.first_link[route], self.first_link[route + 1]):
                    self._count_on(self.link.items[index], self.bandwidth[bundle])
            self.first_row_entry[bundle + 1] = self.first_row_entry[bundle] + ROWS_PER_OEN + links
        for row in range(self.rows.size):
            self.typical_size[row] = max(1.0, root(self.typical_size[row] / max(1.0, self.row_bundles[row])))
            if self.row_bundles[row]:
                self.used_rows.push(row)
        for facility in range(self.facilities):
            self.first_client[facility + 2] += self.first_client[facility + 1]

    def _count_on(self, row: int, size: float) -> None:
        self.typical_size[row] += size * size
        self.row_bundles[row] += 1

    def _list_clients(self) -> None:
        for bundle in range(self.size):
            for row_entry in range(self.first_row_entry[bundle], self.first_row_entry[bundle + 1]):
                self.row_entry_bundle[row_entry] = bundle
            for candidate in range(self.first_candidate.items[bundle], self.end_of_candidates.items[bundle]):
                client = self.first_client[self.facility.items[candidate] + 1]
                self.first_client[self.facility.items[candidate] + 1] += 1
                self.client_bundle[client] = bundle
                self.client_candidate[client] = candidate
