"""The destinations that each group can reach, without those where it could never fit or earn anything.

option      a route set that one group could use; a group's local options come before its offloaded ones
candidate   the same group and route set, listed by destination
"""

import cython

from rangr.core.data.destinations import is_offloaded, local_at
from rangr.core.data.routes import Routes
from rangr.core.memory import Arena


class Reach(Arena):
    """The options of each group, and the candidates of each destination."""

    def __init__(self, routes: Routes, most_options: int = 2**62) -> None:
        self.routes = routes
        self.net = routes.net
        self.first_option = self.ints(self.net.groups + 1)
        self.first_offloaded = self.ints(self.net.groups)
        self.first_candidate = self.ints(self.net.destinations + 1)
        self.filled = self.ints(self.net.destinations)
        self.options = 0
        with cython.nogil:
            self._count()
        if self.options > most_options:
            raise OverflowError(self.options)
        self.option_route_set = self.ints(self.options)
        self.option_destination = self.ints(self.options)
        self.candidate_group = self.ints(self.options)
        self.candidate_route_set = self.ints(self.options)
        with cython.nogil:
            self._fill()

    def _count(self) -> None:
        for group in range(self.net.groups):
            end = self.routes.end_of_route_sets(group)
            for route_set in range(self.routes.first_route_set[self.net.station[group]], end):
                destination = self.routes.route_set_destination.items[route_set]
                if self.net.could_serve(group, destination):
                    self.first_candidate[destination + 1] += 1
                    self.options += 1
        for destination in range(self.net.destinations):
            self.first_candidate[destination + 1] += self.first_candidate[destination]

    def _fill(self) -> None:
        option = 0
        for group in range(self.net.groups):
            end = self.routes.end_of_route_sets(group)
            for offloaded in range(2):
                if offloaded:
                    self.first_offloaded[group] = option
                for route_set in range(self.routes.first_route_set[self.net.station[group]], end):
                    destination = self.routes.route_set_destination.items[route_set]
                    if is_offloaded(destination) == offloaded and self.net.could_serve(group, destination):
                        self.option_route_set[option] = route_set
                        self.option_destination[option] = destination
                        option += 1
                        candidate = self.first_candidate[destination] + self.filled[destination]
                        self.filled[destination] += 1
                        self.candidate_group[candidate] = group
                        self.candidate_route_set[candidate] = route_set
            self.first_option[group + 1] = option

    def options_start(self, group: int, offloaded: int) -> int:
        """Returns the first of the group's options with this outcome."""
        return self.first_offloaded[group] if offloaded else self.first_option[group]

    def options_end(self, group: int, offloaded: int) -> int:
        return self.first_option[group + 1] if offloaded else self.first_offloaded[group]

    def candidate_count(self, destination: int) -> int:
        return self.first_candidate[destination + 1] - self.first_candidate[destination]

    def option_at(self, group: int, destination: int) -> int:
        """Returns the group's option at the destination, or -1."""
        offloaded = is_offloaded(destination)
        for option in range(self.options_start(group, offloaded), self.options_end(group, offloaded)):
            if self.option_destination[option] == destination:
                return option
        return -1

    def groups_near(self, oen: int) -> list[int]:
        """Returns the groups that could be anchored on the OEN."""
        candidates = range(self.first_candidate[local_at(oen)], self.first_candidate[local_at(oen + 1)])
        return sorted({self.candidate_group[candidate] for candidate in candidates})
