"""The second half of each move: fills the room that the first half freed, most efficient demand first."""

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.lns.insertion import Inserter
from rangr.core.memory import Arena


class Recreate(Arena):
    """An offer is a group and an outcome to try it for: `2 * group + offloaded`."""

    def __init__(self, placer: Inserter) -> None:
        self.placer = placer
        self.ledger = self.placer.ledger
        self.guide = self.placer.guide
        self.random = self.placer.random
        self.reach = self.placer.reach
        self.net = self.placer.net
        self.queue = BoundedPriorityQueue(2 * self.net.groups)
        self.queued = self.ints(2 * self.net.groups)
        self.only_lane = self.ints(2 * self.net.groups)
        self.blur = 0.0  # how far chance may reorder the queue
        self.shifting = False

    def release(self, booking: int, copies: int) -> None:
        """Takes copies out of the plan and queues them."""
        group = self.ledger.group.items[booking]
        route = self.ledger.route.items[booking]
        site = self.ledger.routes.site.items[route]
        self.ledger.book(group, route, -copies)
        self.placer.touch(site >> 1)
        self.offer(group, site, self.guide.route_price[route], -1)

    def release_pair(self, pair: int) -> None:
        """Frees the pair of its anchor, and queues its waiting demands too. Nothing for -1."""
        if pair < 0:
            return
        for index in range(self.net.first_mate[pair], self.net.first_mate[pair + 1]):
            group = self.net.mate[index]
            self.offer_anywhere(group, 0)
            while self.ledger.newest_booking[group] >= 0:
                booking = self.ledger.newest_booking[group]
                self.placer.touch(self.ledger.routes.site.items[self.ledger.route.items[booking]] >> 1)
                self.ledger.cancel(booking)

    def offer_anywhere(self, group: int, offloaded: int) -> None:
        """A group with no local option is offered for offloading."""
        option = self.reach.first_option[2 * group + offloaded]
        if option < self.reach.first_option[2 * group + 2]:
            self.offer(group, self.reach.option_site[option], self.guide.lane_price[self.reach.option_lane[option]], -1)

    def offer(self, group: int, site: int, price: float, only_lane: int) -> None:
        """Ranks the group as if it went to `site` over a route of this price."""
        offer = 2 * group + (site & 1)
        if self.queued[offer]:
            self.only_lane[offer] = -1
            return
        self.queued[offer] = 1
        self.only_lane[offer] = only_lane
        efficiency = min(self.guide.tuning.efficiency_cap, self.guide.efficiency(group, site, price))
        if site & 1:
            efficiency *= self.guide.tuning.offload_priority
        self.queue.push(efficiency * (1 + self.blur * self.random.fraction()), offer)

    def rebuild(self) -> None:
        for index in range(self.placer.touched.size):
            self._offer_best_candidates(2 * self.placer.touched.items[index])
            self._offer_best_candidates(2 * self.placer.touched.items[index] + 1)
        self._drain()
        for index in range(self.placer.touched.size):
            if self.ledger.trim(self.placer.touched.items[index]):
                self._offer_best_candidates(2 * self.placer.touched.items[index])
        if self.queue.size:
            self._drain()
            for index in range(self.placer.touched.size):
                self.ledger.trim(self.placer.touched.items[index])

    def _offer_best_candidates(self, site: int) -> None:
        """Queues the site's best candidates that have no place as good, a few more than there is room for."""
        oen = site >> 1
        if not self.ledger.is_on(oen):
            return
        waiting = self.ledger.unplaced if site & 1 else self.ledger.not_local
        size = self.net.bandwidth if site & 1 else self.net.cpu
        room = self._upf_room(oen) if site & 1 else self.ledger.cpu_left[oen]
        uncovered = 1.0 * room
        extra = self.guide.tuning.extra_candidates
        patience = self.guide.tuning.candidates_skipped
        for rank in range(self.reach.first_candidate[site], self.reach.first_candidate[site + 1]):
            group = self.guide.ranked_group[rank]
            if not waiting[group] or size[group] > room or self.queued[2 * group + (site & 1)]:
                continue
            if self.ledger.is_tied_elsewhere(group, oen):
                continue
            if extra == 0 or patience == 0:
                return
            patience -= 1 if uncovered <= 0 else 0
            runs = site & 1 or self.ledger.running[oen * self.net.apps + self.net.app[group]]
            lane = self.guide.ranked_lane[rank]
            if self.random.chance(self.guide.tuning.offer_chance if runs else 0.1):
                if self.ledger.first_route(group, lane) >= 0:
                    self.offer(group, site, self.guide.lane_price[lane], lane)
                    extra -= 1 if uncovered <= 0 else 0
                    uncovered -= 1.0 * size[group] * waiting[group] if runs else 0.0

    def _upf_room(self, oen: int) -> int:
        """Now and then with that of one more replica, if there is CPU for it."""
        level = self.ledger.level[oen]
        if level < self.net.top_level(oen) and self.random.chance(0.3):
            if self.net.level_cpu[level + 1] - self.net.level_cpu[level] <= self.ledger.cpu_left[oen]:
                level += 1
        return self.net.level_bandwidth[level] - self.ledger.traffic[oen]

    def _drain(self) -> None:
        while self.queue.size:
            efficiency = self.queue.keys[0]
            offer = self.queue.pop()
            group = offer >> 1
            self.queued[offer] = 0
            self.placer.place(group, offer & 1, self.only_lane[offer])
            if offer & 1 or self.only_lane[offer] >= 0 or not self.ledger.unplaced[group]:
                continue
            if self.shifting and efficiency > self.guide.tuning.shift_above:
                self.placer.place_by_shifting(group)
            if self.ledger.unplaced[group]:
                self.offer_anywhere(group, 1)
