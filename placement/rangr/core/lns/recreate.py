"""The second half of each move: fills the room that the first half freed, most efficient demand first."""

from rangr.core.data.destinations import is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lns.insertion import Inserter
from rangr.core.memory import Arena


def _offer(group: int, offloaded: bool) -> int:
    """An offer is a group and an outcome to try it for, in one index."""
    return 2 * group + offloaded


class Recreate(Arena):
    def __init__(self, inserter: Inserter) -> None:
        self.inserter = inserter
        self.solution = self.inserter.solution
        self.reduced_costs = self.inserter.reduced_costs
        self.random = self.inserter.random
        self.reach = self.inserter.reach
        self.net = self.inserter.net
        self.queue = BoundedPriorityQueue(2 * self.net.groups)
        self.queued = self.ints(2 * self.net.groups)
        self.only_route_set = self.ints(2 * self.net.groups)
        self.blur = 0.0  # how far chance may reorder the queue
        self.shifting = False

    def release(self, allocation: int, copies: int) -> None:
        """Takes copies out of the plan and queues them."""
        group = self.solution.group.items[allocation]
        route = self.solution.route.items[allocation]
        destination = self.solution.routes.destination.items[route]
        self.solution.allocate(group, route, -copies)
        self.inserter.touch(oen_of(destination))
        self.offer(group, destination, self.reduced_costs.route_multiplier[route], -1)

    def release_key(self, steering_key: int) -> None:
        """Frees the pair of its anchor, and queues its waiting demands too. Nothing for -1."""
        if steering_key < 0:
            return
        for index in range(self.net.first_co_anchored[steering_key], self.net.first_co_anchored[steering_key + 1]):
            group = self.net.co_anchored[index]
            self.offer_anywhere(group, 0)
            while self.solution.newest_allocation[group] >= 0:
                allocation = self.solution.newest_allocation[group]
                self.inserter.touch(
                    oen_of(self.solution.routes.destination.items[self.solution.route.items[allocation]])
                )
                self.solution.cancel(allocation)

    def offer_anywhere(self, group: int, offloaded: int) -> None:
        """A group with no local option is offered for offloading."""
        option = self.reach.options_start(group, offloaded)
        if option < self.reach.first_option[group + 1]:
            self.offer(
                group,
                self.reach.option_destination[option],
                self.reduced_costs.route_set_multiplier[self.reach.option_route_set[option]],
                -1,
            )

    def offer(self, group: int, destination: int, multiplier: float, only_route_set: int) -> None:
        """Ranks the group as if it went to `destination` over a route of this price."""
        offer = _offer(group, is_offloaded(destination))
        if self.queued[offer]:
            self.only_route_set[offer] = -1
            return
        self.queued[offer] = 1
        self.only_route_set[offer] = only_route_set
        efficiency = min(
            self.reduced_costs.tuning.efficiency_cap, self.reduced_costs.efficiency(group, destination, multiplier)
        )
        if is_offloaded(destination):
            efficiency *= self.reduced_costs.tuning.offload_priority
        self.queue.push(efficiency * (1 + self.blur * self.random.fraction()), offer)

    def rebuild(self) -> None:
        for index in range(self.inserter.touched.size):
            self._offer_best_candidates(local_at(self.inserter.touched.items[index]))
            self._offer_best_candidates(offloaded_at(self.inserter.touched.items[index]))
        self._drain()
        for index in range(self.inserter.touched.size):
            if self.solution.trim(self.inserter.touched.items[index]):
                self._offer_best_candidates(local_at(self.inserter.touched.items[index]))
        if self.queue.size:
            self._drain()
            for index in range(self.inserter.touched.size):
                self.solution.trim(self.inserter.touched.items[index])

    def _offer_best_candidates(self, destination: int) -> None:
        """Queues the site's best candidates that have no place as good, a few more than there is room for."""
        oen = oen_of(destination)
        if not self.solution.is_on(oen):
            return
        waiting = self.solution.unplaced if is_offloaded(destination) else self.solution.not_local
        size = self.net.bandwidth if is_offloaded(destination) else self.net.cpu
        room = self._upf_room(oen) if is_offloaded(destination) else self.solution.cpu_left[oen]
        uncovered = 1.0 * room
        extra = self.reduced_costs.tuning.extra_candidates
        patience = self.reduced_costs.tuning.candidates_skipped
        for rank in range(self.reach.first_candidate[destination], self.reach.first_candidate[destination + 1]):
            group = self.reduced_costs.ranked_group[rank]
            if not waiting[group] or size[group] > room or self.queued[_offer(group, is_offloaded(destination))]:
                continue
            if self.solution.is_tied_elsewhere(group, oen):
                continue
            if extra == 0 or patience == 0:
                return
            patience -= 1 if uncovered <= 0 else 0
            runs = self.solution.has_app_for(group, destination)
            route_set = self.reduced_costs.ranked_route_set[rank]
            if self.random.chance(self.reduced_costs.tuning.offer_chance if runs else 0.1):
                if self.solution.first_route(group, route_set) >= 0:
                    self.offer(group, destination, self.reduced_costs.route_set_multiplier[route_set], route_set)
                    extra -= 1 if uncovered <= 0 else 0
                    uncovered -= 1.0 * size[group] * waiting[group] if runs else 0.0

    def _upf_room(self, oen: int) -> int:
        """Now and then with that of one more replica, if there is CPU for it."""
        level = self.solution.level[oen]
        if level < self.net.top_level(oen) and self.random.chance(0.3):
            if self.solution.has_cpu(oen, self.net.level_cpu[level + 1] - self.net.level_cpu[level]):
                level += 1
        return self.net.level_bandwidth[level] - self.solution.traffic[oen]

    def _drain(self) -> None:
        while self.queue.size:
            efficiency = self.queue.keys[0]
            offer = self.queue.pop()
            group, offloaded = offer // 2, offer % 2
            self.queued[offer] = 0
            self.inserter.place(group, offloaded, self.only_route_set[offer])
            if offloaded or self.only_route_set[offer] >= 0 or not self.solution.unplaced[group]:
                continue
            if self.shifting and efficiency > self.reduced_costs.tuning.shift_above:
                self.inserter.place_by_shifting(group)
            if self.solution.unplaced[group]:
                self.offer_anywhere(group, 1)
