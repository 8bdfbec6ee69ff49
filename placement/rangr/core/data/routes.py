"""The routes that demands may take.

route       a path from a station to a destination: to its anchor and, if offloaded, on over one link to an EEN
route set   all routes from one station to one destination, fewest hops first

A station's route sets are sorted by their least latency, so those within a group's budget are the first few.
"""

from collections.abc import Sequence

import cython

from rangr.core.data.destinations import local_at, oen_of, offloaded_at
from rangr.core.data.instance import Instance
from rangr.core.data.paths import PathSearch
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import Arena, IntList


class Routes(Arena):
    def __init__(
        self,
        net: Instance,
        most_spare: int,
        labels_in_all: int,
        arc_weights: Sequence[float] = (),
        kept_paths: Sequence[tuple[int, Sequence[int]]] = (),
    ) -> None:
        """Finds up to `most_spare` paths to each vertex, or fewer if all stations would keep over `labels_in_all`.

        `kept_paths`, each a station and the arcs to an anchor, are always included. A negative weight closes an arc.
        """
        self.net = net
        self.most_spare = most_spare
        self.labels_in_all = labels_in_all
        self.search = PathSearch(net, arc_weights)
        self.complete = True  # no allowed path was left out
        self.destination = IntList()
        self.latency = IntList()
        self.first_arc = IntList()
        self.arcs = IntList()
        self.route_set_destination = IntList()
        self.route_set_latency = IntList()
        self.first_route = IntList()
        self.first_route_set = self.ints(net.vertices + 1)
        self.budget = self.ints_from([-1] * net.vertices)  # the largest among each station's groups

        # The routes found from the current station, in a linked list for each destination.
        self.newest_for = self.ints_from([-1] * net.destinations)
        self.fastest = self.ints(net.destinations)
        self.found_label = IntList()
        self.found_exit = IntList()
        self.found_older = IntList()
        self.destinations_found = IntList()
        self.queue = BoundedPriorityQueue(net.destinations)

        self.kept_paths = IntList()  # for each path, its station, its number of arcs and the arcs
        for station, arcs in sorted(kept_paths):
            for number in (station, len(arcs), *arcs):
                self.kept_paths.push(number)
        with cython.nogil:
            self._find_all()
        self.search.progress_check.check()
        self.has_cheapest = self.search.has_cheapest

    def _find_all(self) -> None:
        stations = 0
        for group in range(self.net.groups):
            station = self.net.station[group]
            if self.budget[station] < 0:
                stations += 1
            self.budget[station] = max(self.budget[station], self.net.budget[group])
        kept_position = 0
        for station in range(self.net.vertices):
            if self.budget[station] >= 0:
                self._search_from(station, self.most_spare, self.labels_in_all // stations)
                kept_position = self._keep_paths(station, kept_position)
                self._collect(station)
            self.first_route_set[station + 1] = self.route_set_destination.size
        self.first_route.push(self.destination.size)
        self.first_arc.push(self.arcs.size)

    def _search_from(self, station: int, most_spare: int, labels: int) -> None:
        """Searches from the station, with as many spare paths as its share of the labels allows."""
        spare = most_spare
        if labels < most_spare * (self.net.vertices - self.net.first_forwarder + self.net.oens):
            self.search.search(station, self.budget[station], 0)
            if self.search.complete:
                return
            spare = min(most_spare, 1 + labels // self.search.vertices_reached)
        self.search.search(station, self.budget[station], spare)
        self.complete = self.complete and self.search.complete

    def _keep_paths(self, station: int, position: int) -> int:
        """Adds the station's `kept_paths` to the search's labels, and returns the position after them."""
        while position < self.kept_paths.size and self.kept_paths.items[position] <= station:
            first_arc = position + 2
            end = first_arc + self.kept_paths.items[position + 1]
            if self.kept_paths.items[position] == station:  # else it is from a station that has no demand left
                label = 0
                for index in range(first_arc, end):
                    label = self.search.add(label, self.kept_paths.items[index])
            position = end
        return position

    def _collect(self, station: int) -> None:
        """Turns the search's labels at OENs into the station's route sets."""
        self.found_label.size = self.found_exit.size = self.found_older.size = self.destinations_found.size = 0
        # Backwards, so that each linked list starts at its shortest route.
        for label in range(self.search.vertex.size - 1, 0, -1):
            oen = self.search.vertex.items[label]
            if oen >= self.net.oens:
                continue
            self._add_found(local_at(oen), label, -1, self.search.latency.items[label])
            if self.search.hops.items[label] >= self.net.max_hops:
                continue
            for arc in range(self.net.first_arc[oen + 1] - 1, self.net.first_arc[oen] - 1, -1):
                latency = self.search.latency.items[label] + self.net.arc_latency[arc]
                head = self.net.arc_head[arc]
                if head >= self.net.oens and head < self.net.first_forwarder and latency <= self.budget[station]:
                    self._add_found(offloaded_at(oen), label, arc, latency)
        for index in range(self.destinations_found.size):
            destination = self.destinations_found.items[index]
            self.queue.push(-self.fastest[destination], destination)
        while self.queue.size:
            self._add_route_set(self.queue.pop())

    def _add_found(self, destination: int, label: int, exit_arc: int, latency: int) -> None:
        if self.newest_for[destination] < 0:
            self.destinations_found.push(destination)
            self.fastest[destination] = latency
        self.fastest[destination] = min(self.fastest[destination], latency)
        self.found_older.push(self.newest_for[destination])
        self.newest_for[destination] = self.found_label.size
        self.found_label.push(label)
        self.found_exit.push(exit_arc)

    def _add_route_set(self, destination: int) -> None:
        self.route_set_destination.push(destination)
        self.route_set_latency.push(self.fastest[destination])
        self.first_route.push(self.destination.size)
        found = self.newest_for[destination]
        while found >= 0:
            self._add_route(destination, self.found_label.items[found], self.found_exit.items[found])
            found = self.found_older.items[found]
        self.newest_for[destination] = -1

    def _add_route(self, destination: int, label: int, exit_arc: int) -> None:
        """Stores a route, with its arcs in order from the far end back to the station."""
        self.destination.push(destination)
        self.first_arc.push(self.arcs.size)
        latency = self.search.latency.items[label]
        if exit_arc >= 0:
            self.arcs.push(exit_arc)
            latency += self.net.arc_latency[exit_arc]
        self.latency.push(latency)
        while label > 0:
            self.arcs.push(self.search.arc.items[label])
            label = self.search.parent.items[label]

    def hops(self, route: int) -> int:
        return self.first_arc.items[route + 1] - self.first_arc.items[route]

    def crosses(self, route: int, arc: int) -> bool:
        for index in range(self.first_arc.items[route], self.first_arc.items[route + 1]):
            if self.arcs.items[index] == arc:
                return True
        return False

    def end_of_route_sets(self, group: int) -> int:
        """Returns the index after the last route set that is within the group's latency budget."""
        station = self.net.station[group]
        route_set, end = self.first_route_set[station], self.first_route_set[station + 1]
        while route_set < end and self.route_set_latency.items[route_set] <= self.net.budget[group]:
            route_set += 1
        return route_set

    def route_set_of(self, group: int, destination: int) -> int:
        """Returns the group's route set to the destination, or -1 if it has none within its latency budget."""
        station = self.net.station[group]
        for route_set in range(self.first_route_set[station], self.first_route_set[station + 1]):
            if self.route_set_destination.items[route_set] == destination:
                return route_set if self.route_set_latency.items[route_set] <= self.net.budget[group] else -1
        return -1

    def arcs_of(self, route: int) -> list[int]:
        """Returns the route's arcs, from the station on."""
        first = self.first_arc.items[route]
        return [self.arcs.items[first + index] for index in range(self.hops(route) - 1, -1, -1)]

    def route_sets_for(self, group: int) -> list[tuple[int, int, list[int]]]:
        """Returns the destination, value and routes of each route set on which the group could earn something."""
        route_sets = []
        for route_set in range(self.first_route_set[self.net.station[group]], self.end_of_route_sets(group)):
            destination = self.route_set_destination.items[route_set]
            if self.net.could_serve(group, destination):
                routes = range(self.first_route.items[route_set], self.first_route.items[route_set + 1])
                in_time = [route for route in routes if self.latency.items[route] <= self.net.budget[group]]
                route_sets.append((destination, self.net.value(group, destination), in_time))
        return route_sets

    def oens_and_arcs_of(self, station: int) -> tuple[set[int], set[int]]:
        """Returns the OENs that the station has a route to, and the arcs of all its routes."""
        route_sets = range(self.first_route_set[station], self.first_route_set[station + 1])
        oens = {oen_of(self.route_set_destination.items[route_set]) for route_set in route_sets}
        first = self.first_arc.items[self.first_route.items[self.first_route_set[station]]]
        end = self.first_arc.items[self.first_route.items[self.first_route_set[station + 1]]]
        return oens, {self.arcs.items[index] for index in range(first, end)}

    def neighbours(self) -> list[set[int]]:
        """Returns each OEN's neighbours. A station's nearest OEN is a neighbour of every OEN that it reaches."""
        near: list[set[int]] = [set() for _ in range(self.net.oens)]
        for station in range(self.net.vertices):
            for route_set in range(self.first_route_set[station] + 1, self.first_route_set[station + 1]):
                nearest = oen_of(self.route_set_destination.items[self.first_route_set[station]])
                farther = oen_of(self.route_set_destination.items[route_set])
                near[nearest].add(farther)
                near[farther].add(nearest)
        return near

    def has_path(self, station: int) -> bool:
        """Whether the station has a path to any OEN within the hop limit, however slow."""
        return self.search.hops_to_oen[station] <= self.net.max_hops

    def within_budget_of(self, group: int) -> list[int]:
        """Returns every route within the group's latency budget."""
        first = self.first_route.items[self.first_route_set[self.net.station[group]]]
        routes = range(first, self.first_route.items[self.end_of_route_sets(group)])
        return [route for route in routes if self.latency.items[route] <= self.net.budget[group]]

    def find(self, group: int, destination: int, arcs: list[int]) -> int:
        """Returns the route over these arcs, or -1 if the group may not take it."""
        route_set = self.route_set_of(group, destination)
        if route_set >= 0 and self.net.could_serve(group, destination):
            for route in range(self.first_route.items[route_set], self.first_route.items[route_set + 1]):
                if self.latency.items[route] <= self.net.budget[group] and self.arcs_of(route) == arcs:
                    return route
        return -1
