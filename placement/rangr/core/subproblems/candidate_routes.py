"""Shortlists each bundle's routes by reduced cost: those in its subproblem that the multipliers do not rule out."""

from rangr.core.data.destinations import oen_of
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import INFINITE, IntList, Random, whole
from rangr.core.subproblems.partition import Partition

_MOST_FOUND = 65_536
_MOST_IN_ALL = 2_000_000


class CandidateRoutes:
    """The group, route and value of each candidate, for one bundle after another, the most promising first."""

    def __init__(self, partition: Partition, subproblem: int) -> None:
        self.partition = partition
        self.subproblem = subproblem
        self.scales = self.partition.scales
        self.rows = self.partition.rows
        self.reach = self.partition.reach
        self.routes = self.rows.routes
        self.net = self.rows.net
        self.multipliers = self.scales.multipliers
        self.tuning = self.rows.tuning
        self.most_per_bundle = max(24, min(256, _MOST_IN_ALL // self.net.groups))
        self.group = IntList()
        self.route = IntList()
        self.value = IntList()  # of a copy
        self.found_group = IntList()  # of all that the current bundle could choose
        self.found_route = IntList()
        self.queue = BoundedPriorityQueue(_MOST_FOUND)
        self.random = Random(0)

    def add_for_group(self, group: int) -> None:
        self._rank_options(group, self.multipliers.vector[group])
        self._add_the_best(self.multipliers.vector[group] * self.scales.copies_in_a_bundle(group))

    def add_for_station(self, station: int) -> None:
        """Adds the candidates of all groups at a station that takes only one of its demands."""
        group = self.rows.first_group[station]
        multiplier = self.multipliers.arc(self.net.first_arc[station]) * self.net.bandwidth[group]
        while group >= 0:
            self._rank_options(group, multiplier + self.multipliers.vector[group])
            group = self.rows.next_group[group]
        self._add_the_best(INFINITE)

    def _rank_options(self, group: int, own_multiplier: float) -> None:
        first, end = self.reach.first_option[group], self.reach.first_option[group + 1]
        # Where not all are kept, alike demands must not keep the same ones.
        noise = 0.1 * self.scales.unit if end - first > self.most_per_bundle else 0.0
        for option in range(first, end):
            destination = self.reach.option_destination[option]
            if self.partition.of_oen[oen_of(destination)] == self.subproblem:
                loss = self.tuning.setup_weight * self.scales.setup_loss(group, destination)
                loss += noise * self.random.fraction()
                self._rank_routes(group, self.reach.option_route_set[option], own_multiplier, loss)

    def _rank_routes(self, group: int, route_set: int, own_multiplier: float, loss: float) -> None:
        copies = self.scales.copies_in_a_bundle(group)
        for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
            if self.queue.size < _MOST_FOUND and self._may_take(group, route):
                gain = (self.scales.margin(group, route) - own_multiplier) * copies
                links = self.rows.first_link[route + 1] - self.rows.first_link[route]
                tiebreak = 1e-7 * gain - 1e-6 * self.scales.unit * links
                self.queue.push(min(0.0, gain) - loss + tiebreak, self.found_route.size)
                self.found_group.push(group)
                self.found_route.push(route)
                if not links:
                    return

    def _may_take(self, group: int, route: int) -> bool:
        for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
            if self.net.arc_bandwidth[self.routes.arcs.items[index]] < self.net.bandwidth[group]:
                return False
        return self.routes.latency.items[route] <= self.net.budget[group]

    def _add_the_best(self, own_multiplier: float) -> None:
        """Makes candidates of the queued routes that lose little, and empties the queue."""
        first = self.route.size
        # Where even the best route loses, the bundle's own multiplier was too high.
        allowance = min(own_multiplier, -self.queue.keys[0])
        while self.queue.size and self.route.size - first < self.most_per_bundle:
            kept, loss = self.route.size - first, -self.queue.keys[0] - allowance
            if loss > self.tuning.most_candidate_loss * self.scales.unit:
                if not kept or kept >= self.tuning.fewest_candidates:
                    break
            found = self.queue.pop()
            group, route = self.found_group.items[found], self.found_route.items[found]
            value = whole(self.scales.value(group, self.routes.destination.items[route]))
            if not self._is_dominated(first, group, route, value):
                self.group.push(group)
                self.route.push(route)
                self.value.push(value)
        self.queue.size = self.found_group.size = self.found_route.size = 0

    def _is_dominated(self, first: int, group: int, route: int, value: int) -> bool:
        """Whether the route adds nothing to the candidates of its destination and app that are worth as much.

        That is so if there are enough of those, or if one of them needs no row that this route does not.
        """
        alike, destination = 0, self.routes.destination.items[route]
        for candidate in range(first, self.route.size):
            kept_route = self.route.items[candidate]
            if self.routes.destination.items[kept_route] != destination or self.value.items[candidate] < value:
                continue
            if self.net.app[self.group.items[candidate]] == self.net.app[group]:
                alike += 1
                if alike >= self.tuning.most_routes or self.rows.includes(route, kept_route):
                    return True
        return False
