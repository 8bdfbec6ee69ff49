"""Changes which OENs, replicas and apps a draft has, and lets the lots settle before the change is judged."""

from rangr.core.memory import Arena, IntList
from rangr.core.relaxed.facilities import Facilities
from rangr.core.relaxed.solution import LOT_MOVED, RelaxedSolution


class FacilityMoves(Arena):
    def __init__(self, draft: RelaxedSolution) -> None:
        self.draft = draft
        self.gates = Facilities(draft)
        self.lots = self.draft.lots
        self.net = self.draft.net
        self.random = self.draft.random
        self.tuning = self.lots.tuning
        self.touched = IntList()
        self.touched_in = self.ints(self.net.oens)  # by the number of the attempt
        self.tried_in = self.ints(self.lots.gates)
        self.attempts = 0

    def attempt(self, lot: int, allowed: float) -> None:
        """Near the lot. Leaves the change in the journal if it loses no more than is allowed."""
        self.attempts += 1
        self.draft.work += 8
        self.gates.orphans.size = self.gates.rivals.size = 0
        self._change(lot, self.draft.any_choice(lot))
        if not self.draft.journal.size:
            return
        self._rescue_orphans()
        self._close_rivals()
        if (
            self.draft.gain() < -allowed
            and self.draft.promise() > -allowed - self.tuning.reshaping_hope * self.lots.unit
        ):
            self._settle(allowed)
        if self.draft.gain() < -allowed:
            self.draft.undo_to(0)

    def _change(self, lot: int, choice: int) -> None:
        place = self.draft.place[lot]
        oen = self.lots.oen.items[choice]
        here = self.lots.oen.items[place] if place >= 0 else -1
        if not self.draft.is_on(oen):
            if self._is_due(self.tuning.switching_on, self.lots.row_lots[2 * oen + 1] / 8):
                self._switch_on(choice, here)
        elif self._is_due(self.tuning.switching_off, 1.0 * self.draft.anchored[oen]):
            self.gates.switch_off(oen)
        elif self.random.chance(self.tuning.levelling):
            self._change_levels(oen, here)
        elif not self.draft.is_open[self.lots.gate.items[choice]]:
            self._open_app(choice, place)
        elif self.lots.is_local(choice) and self.random.chance(self.tuning.closing):
            self.gates.close_app(oen, self.gates.weak_app(oen))

    def _is_due(self, chance: float, lots: float) -> bool:
        """An OEN with more lots gets more turns, and each costs more."""
        return self.random.chance(chance / (1 + lots * lots / 16))

    def _switch_on(self, choice: int, rival: int) -> None:
        if self.gates.open_for(choice) and rival >= 0 and self.random.chance(self.tuning.swapping_oens):
            self.gates.switch_off(rival)

    def _change_levels(self, oen: int, other: int) -> None:
        step = 1 if self.random.chance(0.5) else -1
        if not self.draft.level_fits(oen, self.draft.level[oen] + step):
            return
        self.draft.set_level(oen, self.draft.level[oen] + step)
        if other >= 0 and other != oen and self.random.chance(self.tuning.moving_replicas):
            if self.draft.level_fits(other, self.draft.level[other] - step):
                self.draft.set_level(other, self.draft.level[other] - step)

    def _open_app(self, choice: int, place: int) -> None:
        """Often in place of another there, or of the lot's present one. If both, the two may trade places."""
        oen = self.lots.oen.items[choice]
        app = self.gates.app_of(self.lots.gate.items[choice])
        needs_room = not self.draft.app_fits(oen, app)
        victim = self.gates.weak_app(oen) if needs_room or self.random.chance(self.tuning.replacing_apps) else -1
        self.gates.close_app(oen, victim)
        if not self.gates.open_app(oen, app) or place < 0 or not self.random.chance(self.tuning.moving_apps):
            return
        here = self.lots.oen.items[place]
        if here != oen:
            self.gates.close_app(here, app)
            if victim >= 0 and self.random.chance(self.tuning.trading_apps):
                self.gates.open_app(here, victim)

    def _rescue_orphans(self) -> None:
        for _ in range(self.tuning.rescues if self.gates.orphans.size else 0):
            lot = self.gates.orphans.items[self.random.below(self.gates.orphans.size)]
            choice = self.draft.any_choice(lot)
            gate = self.lots.gate.items[choice]
            if self.draft.is_open[gate] or self.tried_in[gate] == self.attempts:
                continue
            if self.draft.place[lot] >= 0 and not self.gates.is_overfull(self.lots.oen.items[self.draft.place[lot]]):
                continue
            self.tried_in[gate] = self.attempts
            mark, before, rivals = self.draft.journal.size, self.draft.gain(), self.gates.rivals.size
            self.gates.open_for(choice)
            if self.draft.gain() <= before:
                self.draft.undo_to(mark)
                self.gates.rivals.size = rivals

    def _close_rivals(self) -> None:
        """Those with few lots left may now be needless."""
        tries = self.tuning.rivals_tried
        for index in range(self.gates.rivals.size):
            gate = self.gates.rivals.items[index]
            if not self.draft.is_open[gate] or self.tried_in[gate] == self.attempts:
                continue
            self.tried_in[gate] = self.attempts
            oen = gate // (self.net.apps + 1)
            others = self.draft.anchored[oen] - self.draft.users[gate]
            if self.draft.users[gate] > self.tuning.few_lots or (gate == self.lots.exit_of(oen) and others):
                continue
            mark, before = self.draft.journal.size, self.draft.gain()
            if not others:
                self.gates.switch_off(oen)
            else:
                self.gates.close_app(oen, self.gates.app_of(gate))
            if self.draft.gain() <= before:
                self.draft.undo_to(mark)
            tries -= 1
            if not tries:
                return

    def _settle(self, allowed: float) -> None:
        """Load leaves the OENs that the change has overfilled, and comes to those where it has left room."""
        self.touched.size = 0
        for entry in range(0, self.draft.journal.size, 3):
            subject = self.draft.journal.items[entry + 1]
            if self.draft.journal.items[entry] != LOT_MOVED:
                self._touch(subject)
            elif self.draft.place[subject] >= 0:
                self._touch(self.lots.oen.items[self.draft.place[subject]])
        for turn in range(self.tuning.settling_turns if self.touched.size else 0):
            oen = self.touched.items[turn % self.touched.size]
            if self.draft.is_on(oen):
                self._relieve(2 * oen + 1)
                self._relieve(2 * oen)
                self._fill(oen)
            if self.draft.gain() >= -allowed:
                return

    def _touch(self, oen: int) -> None:
        if self.touched_in[oen] != self.attempts:
            self.touched_in[oen] = self.attempts
            self.touched.push(oen)

    def _relieve(self, row: int) -> None:
        patience = self.tuning.settling_patience
        while patience and self.draft.springs.strain(row) > self.tuning.settled_below * self.lots.unit:
            lot = self.draft.next_on(row)
            before = self.draft.gain()
            if lot >= 0 and self.draft.move_to_best(lot, 0.0, -1) and self.draft.place[lot] >= 0:
                self._touch(self.lots.oen.items[self.draft.place[lot]])
            patience -= 1 if self.draft.gain() <= before + 1e-6 * self.lots.unit else 0

    def _fill(self, oen: int) -> None:
        first = self.lots.first_suitor[self.lots.gate_of(oen, 0)]
        suitors = self.lots.first_suitor[self.lots.exit_of(oen) + 1] - first
        patience = 4 * self.tuning.settling_patience
        while patience > 0 and suitors and (self._has_room(2 * oen) or self._has_room(2 * oen + 1)):
            suitor = first + self.random.below(suitors)
            lot, choice = self.lots.suitor_lot[suitor], self.lots.suitor_choice[suitor]
            old = self.draft.place[lot]
            self.draft.work += 2
            if not self.draft.is_open[self.lots.gate.items[choice]] or choice == old:
                patience -= 1
            elif not self.draft.move_if_better(lot, choice, 1e-6 * self.lots.unit):
                patience -= 2
            elif old >= 0:
                self._touch(self.lots.oen.items[old])

    def _has_room(self, row: int) -> bool:
        """Enough for its spring to charge clearly less than the price."""
        excess = self.draft.springs.excess[row]
        lost = self.draft.springs.energy[row] - self.draft.springs.energy_at(row, 0.0)
        lost -= self.draft.springs.price[row] * excess
        return excess < 0 and lost > self.tuning.settled_below * self.lots.unit
