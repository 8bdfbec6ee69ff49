"""The add and drop steps of facility location: open or close an app or an OEN, and move the bundles concerned."""

from rangr.core.memory import INFINITE, IntList
from rangr.core.relaxed.component import RelaxedComponent
from rangr.core.relaxed.solution import RelaxedSolution
from rangr.core.subproblems.rows import cpu_row


class Facilities(RelaxedComponent):
    """Changes a relaxed solution's facilities. Each change stays uncommitted, for the caller to judge."""

    def __init__(self, relaxed: RelaxedSolution) -> None:
        super().__init__(relaxed)
        self.displaced = IntList()  # bundles that lost their place and found no good one
        self.competitors = IntList()  # facilities that a newly opened one could take bundles from

    def open_for(self, candidate: int) -> bool:
        """Opens the candidate's facility, and its OEN if need be, and attracts clients. Returns whether it could."""
        oen = self.bundles.oen.items[candidate]
        app = self.bundles.app_of_facility(self.bundles.facility.items[candidate])
        was_on = self.relaxed.is_on(oen)
        if not was_on and not self.switch_on(oen, 1.0):
            return False
        if app < self.net.apps and not self.open_app(oen, app):
            return False
        if not was_on:
            self._open_other_apps(oen)
        return True

    def switch_on(self, oen: int, share: float) -> bool:
        """Switches the OEN on, sized for this share of the traffic that the dual expects. Returns whether it could."""
        level = self.net.nearest_level(oen, share * self.bundles.descent.traffic_mean[oen])
        while level > self.net.first_level[oen] and not self.relaxed.level_fits(oen, level):
            level -= 1
        self.relaxed.set_level(oen, level)
        return self.relaxed.is_on(oen)

    def _open_other_apps(self, oen: int) -> None:
        """Gives an OEN that was off the other apps that pay, the clients of its exit, and a level to match."""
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
        if not self.bundles.client_count(self.bundles.facility_of(oen, app)):
            return False
        chance = 0.2 + 2 * self.bundles.descent.app_mean[self.net.deployment(oen, app)]
        return self.random.chance(chance) and self.relaxed.app_fits(oen, app)

    def open_app(self, oen: int, app: int) -> bool:
        """Opens the app, closing others while they are in its way, and attracts clients. Returns whether it could."""
        facility = self.bundles.facility_of(oen, app)
        if self.relaxed.is_open[facility] or not self.relaxed.is_on(oen) or not self.bundles.client_count(facility):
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
        """Returns one of the OEN's open apps, more often a little used one, or -1."""
        chosen, lowest = -1, INFINITE
        self.relaxed.work += self.net.apps
        for app in range(self.net.apps):
            if self.relaxed.is_open[self.bundles.facility_of(oen, app)]:
                use = (1 + self.relaxed.users[self.bundles.facility_of(oen, app)]) * self.random.fraction()
                if use < lowest:
                    chosen, lowest = app, use
        return chosen

    def attract(self, facility: int) -> None:
        """Moves to an open facility those of its clients that do better there."""
        first, clients = self.bundles.first_client[facility], self.bundles.client_count(facility)
        turn = self.random.below(clients)
        refusals_left = self.tuning.most_refusals
        for _ in range(clients):
            turn = turn + 1 if turn + 1 < clients else 0
            bundle = self.bundles.client_bundle[first + turn]
            old = self.relaxed.place[bundle]
            if old >= 0 and self.bundles.facility.items[old] == facility:
                continue
            if old >= 0:
                self.competitors.push(self.bundles.facility.items[old])
            if not self.relaxed.move_if_better(bundle, self.bundles.client_candidate[first + turn], 0.0):
                refusals_left -= 1
            if not refusals_left:
                return

    def close_app(self, oen: int, app: int) -> None:
        """Closes the app if it is open, and moves each of its bundles to its best other place or rejects it."""
        if app >= 0 and self.relaxed.is_open[self.bundles.facility_of(oen, app)]:
            self.relaxed.toggle_app(oen, app)
            self._expel(self.bundles.facility_of(oen, app))

    def switch_off(self, oen: int) -> None:
        """Closes all of the OEN's facilities, and moves each of its bundles to its best other place or rejects it."""
        for app in range(self.net.apps):
            if self.relaxed.is_open[self.bundles.facility_of(oen, app)]:
                self.relaxed.toggle_app(oen, app)
        self.relaxed.set_level(oen, self.net.first_level[oen])
        for app in range(self.net.apps + 1):
            self._expel(self.bundles.facility_of(oen, app))

    def _expel(self, facility: int) -> None:
        first, clients = self.bundles.first_client[facility], self.bundles.client_count(facility)
        turn = self.random.below(clients) if self.relaxed.users[facility] else 0
        while self.relaxed.users[facility]:
            turn = turn + 1 if turn + 1 < clients else 0
            bundle = self.bundles.client_bundle[first + turn]
            self.relaxed.work += turn % 2  # half a unit for each client
            if self.relaxed.place[bundle] == self.bundles.client_candidate[first + turn]:
                self.relaxed.move_to_best(bundle, 0.0, -1)
                if self.lacks_room(bundle):
                    self.displaced.push(bundle)

    def lacks_room(self, bundle: int) -> bool:
        """Whether the bundle is rejected, or is on an OEN whose CPU is clearly overfull."""
        if self.relaxed.place[bundle] < 0:
            return True
        row = cpu_row(self.bundles.oen.items[self.relaxed.place[bundle]])
        return self.penalties.overload_penalty(row) > self.tuning.overfull_above * self.bundles.unit

    def fit_level(self, oen: int) -> None:
        """Lowers the OEN's level while that gains, and then raises it while that gains."""
        for step in range(-1, 2, 2):
            while self.relaxed.is_on(oen) and self.relaxed.level_fits(oen, self.relaxed.level[oen] + step):
                mark, before = self.relaxed.undo_log.size, self.relaxed.gain()
                self.relaxed.set_level(oen, self.relaxed.level[oen] + step)
                if self.relaxed.gain() <= before:
                    self.relaxed.undo_to(mark)
                    break
