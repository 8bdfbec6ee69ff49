"""Puts one group's waiting copies where the prices say they do best."""

from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.memory import Arena, IntList, Random
from rangr.core.solution.solution import Solution


class Inserter(Arena):
    def __init__(self, ledger: Solution, guide: ReducedCosts, random: Random) -> None:
        self.ledger = ledger
        self.net = ledger.net
        self.routes = ledger.routes
        self.reach = ledger.reach
        self.guide = guide
        self.random = random
        self.touched = IntList()  # OENs that the present move has freed room on
        self.is_touched = self.ints(self.net.oens)
        self.setup_weight = 1.0  # the share of a new app's or replica's price that one demand must repay
        self.noise = 0.0
        self.banned_oen = self.banned_app = -1  # what the move has just stopped
        self.directed = IntList()  # pairs that the move has given a destination
        self.destination = self.ints_from([-1] * self.net.pairs)
        # By OEN, what the mates of the group in hand would earn beyond the prices there, and on how much CPU.
        self.appeal = self.reals(self.net.oens)
        self.appeal_cpu = self.reals(self.net.oens)
        self.best_route = -1
        self.best_score = 0.0

    def touch(self, oen: int) -> None:
        if not self.is_touched[oen]:
            self.is_touched[oen] = 1
            self.touched.push(oen)

    def forget(self) -> None:
        for index in range(self.touched.size):
            self.is_touched[self.touched.items[index]] = 0
        self.touched.size = 0
        self.banned_oen = self.banned_app = -1
        for index in range(self.directed.size):
            self.destination[self.directed.items[index]] = -1
        self.directed.size = 0

    def direct(self, pair: int, oen: int) -> None:
        """For the present move, the pair goes there or nowhere."""
        self.destination[pair] = oen
        self.directed.push(pair)

    def place(self, group: int, offloaded: int, only_lane: int) -> None:
        """Serving locally also takes copies that are offloaded now."""
        options = 2 * group + offloaded
        while self._wanted(group, offloaded):
            self.best_route = -1
            self.best_score = -1e300
            if only_lane >= 0:
                self._consider(group, self.routes.lane_site.items[only_lane], only_lane, False)
            else:
                for_pair = self._weigh_anchors(group)
                for option in range(self.reach.first_option[options], self.reach.first_option[options + 1]):
                    self._consider(group, self.reach.option_site[option], self.reach.option_lane[option], for_pair)
            if self.best_route < 0 or not self.take(group, self.best_route, self._wanted(group, offloaded)):
                return

    def _wanted(self, group: int, offloaded: int) -> int:
        gain = self.net.local_value[group] - self.net.offload_value[group]
        if offloaded or (self.net.home[group] & 1 and gain < self.net.move_penalty[group]):
            return self.ledger.unplaced[group]
        return self.ledger.not_local[group]

    def _weigh_anchors(self, group: int) -> bool:
        """Whether the group chooses the anchor for its pair. If so, it works out each OEN's appeal."""
        pair = self.net.pair[group] if self.net.pairs else -1
        if pair < 0 or self.ledger.anchor_of(pair) >= 0 or self.destination[pair] >= 0:
            return False
        for option in range(self.reach.first_option[2 * group], self.reach.first_option[2 * group + 2]):
            self.appeal[self.reach.option_site[option] >> 1] = self.appeal_cpu[self.reach.option_site[option] >> 1] = (
                0.0
            )
        for index in range(self.net.first_mate[pair], self.net.first_mate[pair + 1]):
            self._add_appeal(self.net.mate[index])
        return True

    def _add_appeal(self, group: int) -> None:
        for option in range(self.reach.first_option[2 * group], self.reach.first_option[2 * group + 1]):
            site = self.reach.option_site[option]
            cost = self.guide.cost(group, site, self.guide.lane_price[self.reach.option_lane[option]])
            surplus = self.net.value(group, site) - self.guide.tuning.mates_price * cost
            if surplus > 0:
                self.appeal[site >> 1] += surplus * self.net.count[group]
                self.appeal_cpu[site >> 1] += 1.0 * self.net.cpu[group] * self.net.count[group]

    def _is_open(self, group: int, oen: int) -> bool:
        pair = self.net.pair[group]
        if pair < 0:
            return True
        anchor = self.ledger.anchor_of(pair)
        return anchor == oen if anchor >= 0 else self.destination[pair] < 0 or self.destination[pair] == oen

    def _consider(self, group: int, site: int, lane: int, for_pair: bool) -> None:
        oen = site >> 1
        if not site & 1 and self.ledger.cpu_left[oen] < self.net.cpu[group]:
            return
        if self.net.pairs and not self._is_open(group, oen):
            return
        score = self.net.value(group, site) - self.guide.cost(group, site, 0.0)
        if for_pair:
            score += self.appeal[oen] * min(1.0, (self.ledger.cpu_left[oen] + 1.0) / (self.appeal_cpu[oen] + 1.0))
        if not self.ledger.site_room(group, site, 1):
            setup = self._setup_cost(group, site)
            if setup < 0 or score * self._wanted(group, site & 1) <= self.setup_weight * setup:
                return
            if not self.ledger.room_by_growing(group, site, 1):
                return
            score -= setup + self.guide.prices.typical_value
        elif not site & 1:
            # Gathering an app's demands where it has many lets it stop elsewhere.
            app = self.net.app[group]
            copies = self.ledger.app_copies[oen * self.net.apps + app]
            pull = self.guide.tuning.gathering * self.guide.cpu_price[oen] * self.net.app_idle[app]
            score += pull * copies / (copies + 5.0)
        score += self.noise * self.random.fraction()
        if score - self.guide.lane_price[lane] * self.net.bandwidth[group] <= self.best_score:
            return
        route = self.cheapest_route(group, lane)
        if route >= 0:
            score -= self.guide.route_price[route] * self.net.bandwidth[group]
            if score > self.best_score:
                self.best_score = score
                self.best_route = route

    def _setup_cost(self, group: int, site: int) -> float:
        """The price of the app and replicas that the copy would add, or -1 if it may add none."""
        oen = site >> 1
        if not self.ledger.is_on(oen):
            return -1.0
        cpu = 0
        app = self.net.app[group]
        if not site & 1 and not self.ledger.running[oen * self.net.apps + app]:
            if oen == self.banned_oen and app == self.banned_app:
                return -1.0
            cpu += self.net.app_idle[app]
        if self.ledger.upf_left(oen) < self.net.bandwidth[group]:
            level = self.ledger.level[oen]
            if level == self.net.top_level(oen):
                return -1.0
            cpu += self.net.level_cpu[level + 1] - self.net.level_cpu[level]
        return -1.0 if cpu > self.ledger.cpu_left[oen] else self.guide.cpu_price[oen] * cpu

    def cheapest_route(self, group: int, lane: int) -> int:
        """Among the lane's routes with room for one copy, mostly the one it runs on; -1 if none has room."""
        home = self.ledger.home_route[group]
        if home >= 0 and self.routes.lane_site.items[lane] == self.net.home[group]:
            if self.ledger.route_room(group, home, 1) and self.random.chance(0.9):
                return home
        best = -1
        lowest = 1e300
        for route in range(self.routes.first_route.items[lane], self.routes.first_route.items[lane + 1]):
            if self.guide.route_price[route] < lowest and self.ledger.route_room(group, route, 1):
                best = route
                lowest = self.guide.route_price[route]
                if lowest <= self.guide.lane_price[lane]:
                    break
        return best

    def take(self, group: int, route: int, wanted: int) -> bool:
        site = self.routes.site.items[route]
        copies = wanted
        if wanted > 1:
            wanted = self.ledger.route_room(group, route, wanted)
            copies = self.ledger.site_room(group, site, wanted)
            if not copies:
                copies = self.ledger.room_by_growing(group, site, wanted)
        if copies > self.ledger.unplaced[group]:
            self._recall(group, copies)
        self.ledger.admit(group, route, copies)
        return copies > 0

    def _recall(self, group: int, copies: int) -> None:
        """Takes offloaded copies back until so many are waiting."""
        booking = self.ledger.newest_booking[group]
        while self.ledger.unplaced[group] < copies:
            route = self.ledger.route.items[booking]
            booked = self.ledger.copies.items[booking]
            booking = self.ledger.older.items[booking]
            if self.routes.site.items[route] & 1:
                self.ledger.book(group, route, -min(booked, copies - self.ledger.unplaced[group]))
                self.touch(self.routes.site.items[route] >> 1)

    def price_freed_since(self, mark: int) -> float:
        """What the capacity is worth that the changes since the journal's `mark` have freed."""
        freed = 0.0
        for entry in range(mark, self.ledger.journal.size, 4):
            subject = self.ledger.journal.items[entry + 1]
            old = self.ledger.journal.items[entry + 2]
            new = self.ledger.journal.items[entry + 3]
            if self.ledger.notes_booking(entry):  # group, route, copies
                freed -= new * self.guide.cost(subject, self.routes.site.items[old], self.guide.route_price[old])
            elif self.ledger.notes_level(entry):
                bandwidth = self.net.level_bandwidth[new] - self.net.level_bandwidth[old]
                freed += self.guide.bandwidth_price[subject] * bandwidth
                freed -= self.guide.cpu_price[subject] * (self.net.level_cpu[new] - self.net.level_cpu[old])
            else:  # OEN, app, whether it ran
                freed += self.guide.cpu_price[subject] * self.net.app_idle[old] * (2 * new - 1)
        return freed

    def place_by_shifting(self, group: int) -> bool:
        """Makes room on an OEN that runs the group's app, by moving one of its demands to another OEN."""
        first = self.reach.first_option[2 * group]
        options = self.reach.first_option[2 * group + 1] - first
        start = self.random.below(options)
        for turn in range(min(options, 6)):
            option = first + (start + turn) % options
            site = self.reach.option_site[option]
            oen = site >> 1
            if not self.ledger.running[oen * self.net.apps + self.net.app[group]]:
                continue
            for _ in range(8):
                if not self.ledger.member_count[site]:
                    break
                booking = self.ledger.member(site, self.random.below(self.ledger.member_count[site]))
                freed = self.net.cpu[self.ledger.group.items[booking]]
                if self.ledger.cpu_left[oen] + freed >= self.net.cpu[group] and self._shift(booking):
                    self.place(group, 0, self.reach.option_lane[option])
                    return True
        return False

    def _shift(self, booking: int) -> bool:
        group = self.ledger.group.items[booking]
        old_route = self.ledger.route.items[booking]
        old_site = self.routes.site.items[old_route]
        if old_site == self.net.home[group]:
            return False
        for option in range(self.reach.first_option[2 * group], self.reach.first_option[2 * group + 1]):
            site = self.reach.option_site[option]
            if site != old_site and self.is_touched[site >> 1] and self.ledger.site_room(group, site, 1):
                route = self.cheapest_route(group, self.reach.option_lane[option])
                if route >= 0:
                    self.ledger.book(group, old_route, -1)
                    self.ledger.book(group, route, 1)
                    self.touch(old_site >> 1)
                    return True
        return False
