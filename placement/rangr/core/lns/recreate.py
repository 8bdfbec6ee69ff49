"""The recreate half of each move: greedily fills the room that the ruin freed, the most efficient demand first."""

from rangr.core.data.destinations import is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lns.component import LnsComponent
from rangr.core.lns.insertion import Inserter


def _offer(group: int, offloaded: bool) -> int:
    """Returns the index of an offer, which is a group and the outcome to try for it."""
    return 2 * group + 1 if offloaded else 2 * group


class Recreate(LnsComponent):
    """A priority queue of offers: the demands that a move has released, and waiting ones that could use their room."""

    def __init__(self, inserter: Inserter) -> None:
        super().__init__(inserter.solution, inserter.reduced_costs, inserter.random)
        self.inserter = inserter
        self.queue = BoundedPriorityQueue(2 * self.net.groups)
        self.queued = self.ints(2 * self.net.groups)
        self.only_route_set = self.ints(2 * self.net.groups)  # the one that each offer is limited to, or -1
        self.order_noise = 0.0  # how far chance may reorder the queue
        self.may_shift = False

    def release(self, allocation: int, copies: int) -> None:
        """Takes copies out of the solution and queues them."""
        group = self.solution.group.items[allocation]
        route = self.solution.route.items[allocation]
        destination = self.routes.destination.items[route]
        self.solution.allocate(group, route, -copies)
        self.inserter.touch(oen_of(destination))
        self.offer(group, destination, self.reduced_costs.route_multiplier[route], -1)

    def release_all(self, allocation: int) -> None:
        self.release(allocation, self.solution.copies.items[allocation])

    def release_key(self, steering_key: int) -> None:
        """Releases all of a steering key, which frees it of its anchor, and queues its groups. It ignores -1."""
        if steering_key < 0:
            return
        for index in range(self.net.first_co_anchored[steering_key], self.net.first_co_anchored[steering_key + 1]):
            group = self.net.co_anchored[index]
            self.offer_anywhere(group, 0)
            while self.solution.newest_allocation[group] >= 0:
                allocation = self.solution.newest_allocation[group]
                self.inserter.touch(oen_of(self.solution.destination_of(allocation)))
                self.solution.cancel(allocation)

    def offer_anywhere(self, group: int, offloaded: int) -> None:
        """Queues the group for any destination with this outcome, or for offloading if it has no local option."""
        option = self.reach.options_start(group, offloaded)
        if option < self.reach.first_option[group + 1]:
            self.offer(group, self.reach.option_destination[option], self.reduced_costs.of_option(option), -1)

    def offer(self, group: int, destination: int, multiplier: float, only_route_set: int) -> None:
        """Queues the group, ranked as if it went to `destination` over a route with this multiplier."""
        offer = _offer(group, is_offloaded(destination))
        if self.queued[offer]:
            self.only_route_set[offer] = -1
            return
        self.queued[offer] = 1
        self.only_route_set[offer] = only_route_set
        efficiency = min(self.tuning.efficiency_cap, self.reduced_costs.efficiency(group, destination, multiplier))
        if is_offloaded(destination):
            efficiency *= self.tuning.offload_priority
        self.queue.push(efficiency * (1 + self.order_noise * self.random.fraction()), offer)

    def run(self) -> None:
        """Inserts the released demands and the best waiting ones, and trims the OENs that the move has touched."""
        for index in range(self.inserter.touched.size):
            self._offer_best_candidates(local_at(self.inserter.touched.items[index]))
            self._offer_best_candidates(offloaded_at(self.inserter.touched.items[index]))
        self._insert_queued()
        for index in range(self.inserter.touched.size):
            if self.solution.trim(self.inserter.touched.items[index]):
                self._offer_best_candidates(local_at(self.inserter.touched.items[index]))
        if self.queue.size:
            self._insert_queued()
            for index in range(self.inserter.touched.size):
                self.solution.trim(self.inserter.touched.items[index])

    def _offer_best_candidates(self, destination: int) -> None:
        """Queues the best candidates that have no place as good, a few more than the destination has room for."""
        oen = oen_of(destination)
        if not self.solution.is_on(oen):
            return
        waiting = self.solution.unplaced if is_offloaded(destination) else self.solution.not_local
        size = self.net.bandwidth if is_offloaded(destination) else self.net.cpu
        room = self._upf_room(oen) if is_offloaded(destination) else self.solution.cpu_left[oen]
        uncovered = 1.0 * room
        extras_left = self.tuning.extra_candidates
        tries_left = self.tuning.extra_candidates_tried
        for rank in range(self.reach.first_candidate[destination], self.reach.first_candidate[destination + 1]):
            group = self.reduced_costs.ranked_group[rank]
            if not waiting[group] or size[group] > room or self.queued[_offer(group, is_offloaded(destination))]:
                continue
            if self.solution.is_tied_elsewhere(group, oen):
                continue
            if extras_left == 0 or tries_left == 0:
                return
            if uncovered <= 0:
                tries_left -= 1
            has_app = self.solution.has_app_for(group, destination)
            route_set = self.reduced_costs.ranked_route_set[rank]
            chance = self.tuning.offer_chance if has_app else 0.1
            if self.random.chance(chance) and self.solution.first_route(group, route_set) >= 0:
                self.offer(group, destination, self.reduced_costs.route_set_multiplier[route_set], route_set)
                if uncovered <= 0:
                    extras_left -= 1
                if has_app:
                    uncovered -= 1.0 * size[group] * waiting[group]

    def _upf_room(self, oen: int) -> int:
        """Returns the UPF's free bandwidth, at random with that of the next level if there is CPU for it."""
        level = self.solution.level[oen]
        if level < self.net.top_level(oen) and self.random.chance(0.3):
            if self.solution.has_cpu(oen, self.net.level_cpu[level + 1] - self.net.level_cpu[level]):
                level += 1
        return self.net.level_bandwidth[level] - self.solution.traffic[oen]

    def _insert_queued(self) -> None:
        while self.queue.size:
            efficiency = self.queue.keys[0]
            offer = self.queue.pop()
            group, offloaded = offer // 2, offer % 2  # the inverse of `_offer`
            self.queued[offer] = 0
            self.inserter.place(group, offloaded, self.only_route_set[offer])
            if offloaded or self.only_route_set[offer] >= 0 or not self.solution.unplaced[group]:
                continue
            if self.may_shift and efficiency > self.tuning.shift_above:
                self.inserter.place_by_shifting(group)
            if self.solution.unplaced[group]:
                self.offer_anywhere(group, 1)
