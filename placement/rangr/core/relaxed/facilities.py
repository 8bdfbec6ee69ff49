"""Opens and closes a draft's apps and OENs, and moves the lots that this concerns."""

from rangr.core.memory import INFINITE, Arena, IntList
from rangr.core.relaxed.solution import RelaxedSolution
from rangr.core.subproblems.rows import cpu_row


class Facilities(Arena):
    def __init__(self, relaxed: RelaxedSolution) -> None:
        self.relaxed = relaxed
        self.bundles = self.relaxed.bundles
        self.net = self.relaxed.net
        self.random = self.relaxed.random
        self.tuning = self.bundles.tuning
        self.orphans = IntList()  # lots that lost their place
        self.rivals = IntList()  # gates that a newly opened one could take lots from

    def app_of(self, facility: int) -> int:
        return facility % (self.net.apps + 1)

    def open_for(self, candidate: int) -> bool:
        """With all the lots that then do better there."""
        oen = self.bundles.oen.items[candidate]
        app = self.app_of(self.bundles.facility.items[candidate])
        was_on = self.relaxed.is_on(oen)
        if not was_on and not self.switch_on(oen, 1.0):
            return False
        if app < self.net.apps and not self.open_app(oen, app):
            return False
        if not was_on:
            self._stock(oen)
        return True

    def switch_on(self, oen: int, share: float) -> bool:
        """At the level for this share of the traffic that the prices expect."""
        traffic = share * self.bundles.descent.traffic_mean[oen]
        level = self.net.first_level[oen] + 1
        while level < self.net.top_level(oen):
            if self.net.level_bandwidth[level] + self.net.level_bandwidth[level + 1] > 2 * traffic:
                break
            level += 1
        while level > self.net.first_level[oen] and not self.relaxed.level_fits(oen, level):
            level -= 1
        self.relaxed.set_level(oen, level)
        return self.relaxed.is_on(oen)

    def _stock(self, oen: int) -> None:
        """Gives an OEN that was off the other apps that pay."""
        start = self.random.below(self.net.apps)
        for turn in range(self.net.apps):
            app = (start + turn) % self.net.apps
            if not self.relaxed.is_open[self.bundles.facility_of(oen, app)] and self._is_promising(oen, app):
                mark, before = self.relaxed.undo_log.size, self.relaxed.gain()
                self.open_app(oen, app)
                if self.relaxed.gain() <= before:
                    self.relaxed.undo_to(mark)
        self.attract(self.bundles.exit_of(oen))
        self.fit_level(oen)

    def _is_promising(self, oen: int, app: int) -> bool:
        chance = 0.2 + 2 * self.bundles.descent.app_mean[self.net.deployment(oen, app)]
        return (
            self.has_clients(self.bundles.facility_of(oen, app))
            and self.random.chance(chance)
            and self.relaxed.app_fits(oen, app)
        )

    def has_clients(self, facility: int) -> bool:
        return self.bundles.first_client[facility] < self.bundles.first_client[facility + 1]

    def open_app(self, oen: int, app: int) -> bool:
        """Other apps there close while they are in its way."""
        facility = self.bundles.facility_of(oen, app)
        if self.relaxed.is_open[facility] or not self.relaxed.is_on(oen) or not self.has_clients(facility):
            return False
        while not self.relaxed.app_fits(oen, app):
            victim = self.weak_app(oen)
            if victim < 0:
                return False
            self.close_app(oen, victim)
        self.relaxed.toggle_app(oen, app)
        self.attract(facility)
        return True

    def weak_app(self, oen: int) -> int:
        """One that is open, more often a little used one; or -1."""
        chosen, lowest = -1, INFINITE
        self.relaxed.work += self.net.apps
        for app in range(self.net.apps):
            if self.relaxed.is_open[self.bundles.facility_of(oen, app)]:
                use = (1 + self.relaxed.users[self.bundles.facility_of(oen, app)]) * self.random.fraction()
                if use < lowest:
                    chosen, lowest = app, use
        return chosen

    def attract(self, facility: int) -> None:
        first = self.bundles.first_client[facility]
        clients = self.bundles.first_client[facility + 1] - first
        turn = self.random.below(clients)
        patience = self.tuning.clients_refused
        for _ in range(clients):
            turn = turn + 1 if turn + 1 < clients else 0
            bundle = self.bundles.client_bundle[first + turn]
            old = self.relaxed.place[bundle]
            if old >= 0 and self.bundles.facility.items[old] == facility:
                continue
            if old >= 0:
                self.rivals.push(self.bundles.facility.items[old])
            patience -= (
                0 if self.relaxed.move_if_better(bundle, self.bundles.client_candidate[first + turn], 0.0) else 1
            )
            if not patience:
                return

    def close_app(self, oen: int, app: int) -> None:
        if app >= 0 and self.relaxed.is_open[self.bundles.facility_of(oen, app)]:
            self.relaxed.toggle_app(oen, app)
            self._expel(self.bundles.facility_of(oen, app))

    def switch_off(self, oen: int) -> None:
        for app in range(self.net.apps):
            if self.relaxed.is_open[self.bundles.facility_of(oen, app)]:
                self.relaxed.toggle_app(oen, app)
        self.relaxed.set_level(oen, self.net.first_level[oen])
        for app in range(self.net.apps + 1):
            self._expel(self.bundles.facility_of(oen, app))

    def _expel(self, facility: int) -> None:
        first = self.bundles.first_client[facility]
        clients = self.bundles.first_client[facility + 1] - first
        turn = self.random.below(clients) if self.relaxed.users[facility] else 0
        while self.relaxed.users[facility]:
            turn = turn + 1 if turn + 1 < clients else 0
            bundle = self.bundles.client_bundle[first + turn]
            self.relaxed.work += turn % 2
            if self.relaxed.place[bundle] == self.bundles.client_candidate[first + turn]:
                self.relaxed.move_to_best(bundle, 0.0, -1)
                if self.relaxed.place[bundle] < 0 or self.is_overfull(
                    self.bundles.oen.items[self.relaxed.place[bundle]]
                ):
                    self.orphans.push(bundle)

    def is_overfull(self, oen: int) -> bool:
        return self.relaxed.penalties.strain(cpu_row(oen)) > self.tuning.orphan_strain * self.bundles.unit

    def fit_level(self, oen: int) -> None:
        for step in range(-1, 2, 2):
            while self.relaxed.is_on(oen) and self.relaxed.level_fits(oen, self.relaxed.level[oen] + step):
                mark, before = self.relaxed.undo_log.size, self.relaxed.gain()
                self.relaxed.set_level(oen, self.relaxed.level[oen] + step)
                if self.relaxed.gain() <= before:
                    self.relaxed.undo_to(mark)
                    break
