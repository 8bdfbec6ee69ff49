"""Opens and closes a draft's apps and OENs, and moves the lots that this concerns."""

from rangr.core.memory import Arena, IntList
from rangr.core.relaxed.solution import RelaxedSolution


class Facilities(Arena):
    def __init__(self, draft: RelaxedSolution) -> None:
        self.draft = draft
        self.lots = self.draft.lots
        self.net = self.draft.net
        self.random = self.draft.random
        self.tuning = self.lots.tuning
        self.orphans = IntList()  # lots that lost their place
        self.rivals = IntList()  # gates that a newly opened one could take lots from

    def app_of(self, gate: int) -> int:
        return gate % (self.net.apps + 1)

    def open_for(self, choice: int) -> bool:
        """With all the lots that then do better there."""
        oen = self.lots.oen.items[choice]
        app = self.app_of(self.lots.gate.items[choice])
        was_on = self.draft.is_on(oen)
        if not was_on and not self.switch_on(oen, 1.0):
            return False
        if app < self.net.apps and not self.open_app(oen, app):
            return False
        if not was_on:
            self._stock(oen)
        return True

    def switch_on(self, oen: int, share: float) -> bool:
        """At the level for this share of the traffic that the prices expect."""
        traffic = share * self.lots.descent.traffic_mean[oen]
        level = self.net.first_level[oen] + 1
        while level < self.net.top_level(oen):
            if self.net.level_bandwidth[level] + self.net.level_bandwidth[level + 1] > 2 * traffic:
                break
            level += 1
        while level > self.net.first_level[oen] and not self.draft.level_fits(oen, level):
            level -= 1
        self.draft.set_level(oen, level)
        return self.draft.is_on(oen)

    def _stock(self, oen: int) -> None:
        """Gives an OEN that was off the other apps that pay."""
        start = self.random.below(self.net.apps)
        for turn in range(self.net.apps):
            app = (start + turn) % self.net.apps
            if not self.draft.is_open[self.lots.gate_of(oen, app)] and self._is_promising(oen, app):
                mark, before = self.draft.journal.size, self.draft.gain()
                self.open_app(oen, app)
                if self.draft.gain() <= before:
                    self.draft.undo_to(mark)
        self.attract(self.lots.exit_of(oen))
        self.fit_level(oen)

    def _is_promising(self, oen: int, app: int) -> bool:
        chance = 0.2 + 2 * self.lots.descent.app_mean[oen * self.net.apps + app]
        return (
            self.has_suitors(self.lots.gate_of(oen, app))
            and self.random.chance(chance)
            and self.draft.app_fits(oen, app)
        )

    def has_suitors(self, gate: int) -> bool:
        return self.lots.first_suitor[gate] < self.lots.first_suitor[gate + 1]

    def open_app(self, oen: int, app: int) -> bool:
        """Other apps there close while they are in its way."""
        gate = self.lots.gate_of(oen, app)
        if self.draft.is_open[gate] or not self.draft.is_on(oen) or not self.has_suitors(gate):
            return False
        while not self.draft.app_fits(oen, app):
            victim = self.weak_app(oen)
            if victim < 0:
                return False
            self.close_app(oen, victim)
        self.draft.toggle_app(oen, app)
        self.attract(gate)
        return True

    def weak_app(self, oen: int) -> int:
        """One that is open, more often a little used one; or -1."""
        chosen, lowest = -1, 1e300
        self.draft.work += self.net.apps
        for app in range(self.net.apps):
            if self.draft.is_open[self.lots.gate_of(oen, app)]:
                use = (1 + self.draft.users[self.lots.gate_of(oen, app)]) * self.random.fraction()
                if use < lowest:
                    chosen, lowest = app, use
        return chosen

    def attract(self, gate: int) -> None:
        first = self.lots.first_suitor[gate]
        suitors = self.lots.first_suitor[gate + 1] - first
        turn = self.random.below(suitors)
        patience = self.tuning.suitors_refused
        for _ in range(suitors):
            turn = turn + 1 if turn + 1 < suitors else 0
            lot = self.lots.suitor_lot[first + turn]
            old = self.draft.place[lot]
            if old >= 0 and self.lots.gate.items[old] == gate:
                continue
            if old >= 0:
                self.rivals.push(self.lots.gate.items[old])
            patience -= 0 if self.draft.move_if_better(lot, self.lots.suitor_choice[first + turn], 0.0) else 1
            if not patience:
                return

    def close_app(self, oen: int, app: int) -> None:
        if app >= 0 and self.draft.is_open[self.lots.gate_of(oen, app)]:
            self.draft.toggle_app(oen, app)
            self._expel(self.lots.gate_of(oen, app))

    def switch_off(self, oen: int) -> None:
        for app in range(self.net.apps):
            if self.draft.is_open[self.lots.gate_of(oen, app)]:
                self.draft.toggle_app(oen, app)
        self.draft.set_level(oen, self.net.first_level[oen])
        for app in range(self.net.apps + 1):
            self._expel(self.lots.gate_of(oen, app))

    def _expel(self, gate: int) -> None:
        first = self.lots.first_suitor[gate]
        suitors = self.lots.first_suitor[gate + 1] - first
        turn = self.random.below(suitors) if self.draft.users[gate] else 0
        while self.draft.users[gate]:
            turn = turn + 1 if turn + 1 < suitors else 0
            lot = self.lots.suitor_lot[first + turn]
            self.draft.work += turn & 1
            if self.draft.place[lot] == self.lots.suitor_choice[first + turn]:
                self.draft.move_to_best(lot, 0.0, -1)
                if self.draft.place[lot] < 0 or self.is_overfull(self.lots.oen.items[self.draft.place[lot]]):
                    self.orphans.push(lot)

    def is_overfull(self, oen: int) -> bool:
        return self.draft.springs.strain(2 * oen) > self.tuning.orphan_strain * self.lots.unit

    def fit_level(self, oen: int) -> None:
        for step in range(-1, 2, 2):
            while self.draft.is_on(oen) and self.draft.level_fits(oen, self.draft.level[oen] + step):
                mark, before = self.draft.journal.size, self.draft.gain()
                self.draft.set_level(oen, self.draft.level[oen] + step)
                if self.draft.gain() <= before:
                    self.draft.undo_to(mark)
                    break
