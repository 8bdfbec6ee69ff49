"""Frees room for a move by handing weak bookings to the rebuilder."""

from rangr.core.lns.recreate import Recreate


class Evictor:
    def __init__(self, rebuilder: Recreate) -> None:
        self.rebuilder = rebuilder
        self.ledger = self.rebuilder.ledger
        self.guide = self.rebuilder.guide
        self.random = self.rebuilder.random
        self.reach = self.rebuilder.reach

    def evict(self, site: int, contestants: int) -> None:
        """Releases all or part of the least efficient of a few bookings."""
        weakest = -1
        lowest = 1e300
        for _ in range(contestants):
            booking = self.ledger.member(site, self.random.below(self.ledger.member_count[site]))
            price = self.guide.route_price[self.ledger.route.items[booking]]
            efficiency = self.guide.efficiency(self.ledger.group.items[booking], site, price)
            if efficiency < lowest:
                weakest, lowest = booking, efficiency
        copies = self.ledger.copies.items[weakest]
        if copies > 1 and self.random.chance(0.7):
            copies = 1 + self.random.below(1 + self.random.below(copies))
        self.rebuilder.release(weakest, copies)

    def evict_some(self, oen: int, bookings: int) -> None:
        self.rebuilder.placer.touch(oen)
        for _ in range(bookings):
            site = 2 * oen + self.random.chance(self.guide.tuning.evicting_offloaded)
            if not self.ledger.member_count[site]:
                site ^= 1
            if self.ledger.member_count[site]:
                self.evict(site, 1 + self.random.below(self.guide.tuning.contestants))

    def free_cpu(self, oen: int, cpu: int) -> bool:
        while self.ledger.cpu_left[oen] < cpu and self.ledger.member_count[2 * oen]:
            self.evict(2 * oen, 6)
        return self.ledger.cpu_left[oen] >= cpu

    def free_upf(self, oen: int, traffic: int) -> None:
        while self.ledger.upf_left(oen) < traffic and not self.ledger.is_empty(oen):
            self.evict(2 * oen + (self.ledger.member_count[2 * oen + 1] > 0), 3)

    def free_arc(self, group: int, arc: int) -> None:
        """Looks for users of the arc where the group itself could go."""
        first = self.reach.first_option[2 * group]
        for _ in range(40):
            if self.ledger.arc_left[arc] >= self.ledger.net.bandwidth[group]:
                return
            site = self.reach.option_site[first + self.random.below(self.reach.first_option[2 * group + 2] - first)]
            if not self.ledger.member_count[site]:
                continue
            booking = self.ledger.member(site, self.random.below(self.ledger.member_count[site]))
            if self.reach.routes.crosses(self.ledger.route.items[booking], arc):
                self.rebuilder.release(booking, self.ledger.copies.items[booking])
