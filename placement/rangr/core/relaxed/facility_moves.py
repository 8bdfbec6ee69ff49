"""Changes which OENs, replicas and apps a draft has, and lets the lots settle before the change is judged."""

from rangr.core.memory import Arena, IntList
from rangr.core.relaxed.facilities import Facilities
from rangr.core.relaxed.solution import BUNDLE_MOVED, RelaxedSolution
from rangr.core.subproblems.rows import cpu_row, upf_row


class FacilityMoves(Arena):
    def __init__(self, relaxed: RelaxedSolution) -> None:
        self.relaxed = relaxed
        self.facilities = Facilities(relaxed)
        self.bundles = self.relaxed.bundles
        self.net = self.relaxed.net
        self.random = self.relaxed.random
        self.tuning = self.bundles.tuning
        self.touched = IntList()
        self.touched_in = self.ints(self.net.oens)  # by the number of the attempt
        self.tried_in = self.ints(self.bundles.facilities)
        self.attempts = 0

    def attempt(self, bundle: int, allowed: float) -> None:
        """Near the lot. Leaves the change in the journal if it loses no more than is allowed."""
        self.attempts += 1
        self.relaxed.work += 8
        self.facilities.orphans.size = self.facilities.rivals.size = 0
        self._change(bundle, self.relaxed.any_candidate(bundle))
        if not self.relaxed.undo_log.size:
            return
        self._rescue_orphans()
        self._close_rivals()
        if (
            self.relaxed.gain() < -allowed
            and self.relaxed.promise() > -allowed - self.tuning.facility_move_tolerance * self.bundles.unit
        ):
            self._settle(allowed)
        if self.relaxed.gain() < -allowed:
            self.relaxed.undo_to(0)

    def _change(self, bundle: int, candidate: int) -> None:
        place = self.relaxed.place[bundle]
        oen = self.bundles.oen.items[candidate]
        here = self.bundles.oen.items[place] if place >= 0 else -1
        if not self.relaxed.is_on(oen):
            if self._is_due(self.tuning.switching_on, self.bundles.row_bundles[upf_row(oen)] / 8):
                self._switch_on(candidate, here)
        elif self._is_due(self.tuning.switching_off, 1.0 * self.relaxed.anchored[oen]):
            self.facilities.switch_off(oen)
        elif self.random.chance(self.tuning.levelling):
            self._change_levels(oen, here)
        elif not self.relaxed.is_open[self.bundles.facility.items[candidate]]:
            self._open_app(candidate, place)
        elif self.bundles.is_local(candidate) and self.random.chance(self.tuning.closing):
            self.facilities.close_app(oen, self.facilities.weak_app(oen))

    def _is_due(self, chance: float, bundles: float) -> bool:
        """An OEN with more lots gets more turns, and each costs more."""
        return self.random.chance(chance / (1 + bundles * bundles / 16))

    def _switch_on(self, candidate: int, rival: int) -> None:
        if self.facilities.open_for(candidate) and rival >= 0 and self.random.chance(self.tuning.swapping_oens):
            self.facilities.switch_off(rival)

    def _change_levels(self, oen: int, other: int) -> None:
        step = 1 if self.random.chance(0.5) else -1
        if not self.relaxed.level_fits(oen, self.relaxed.level[oen] + step):
            return
        self.relaxed.set_level(oen, self.relaxed.level[oen] + step)
        if other >= 0 and other != oen and self.random.chance(self.tuning.moving_replicas):
            if self.relaxed.level_fits(other, self.relaxed.level[other] - step):
                self.relaxed.set_level(other, self.relaxed.level[other] - step)

    def _open_app(self, candidate: int, place: int) -> None:
        """Often in place of another there, or of the lot's present one. If both, the two may trade places."""
        oen = self.bundles.oen.items[candidate]
        app = self.facilities.app_of(self.bundles.facility.items[candidate])
        needs_room = not self.relaxed.app_fits(oen, app)
        victim = self.facilities.weak_app(oen) if needs_room or self.random.chance(self.tuning.replacing_apps) else -1
        self.facilities.close_app(oen, victim)
        if not self.facilities.open_app(oen, app) or place < 0 or not self.random.chance(self.tuning.moving_apps):
            return
        here = self.bundles.oen.items[place]
        if here != oen:
            self.facilities.close_app(here, app)
            if victim >= 0 and self.random.chance(self.tuning.trading_apps):
                self.facilities.open_app(here, victim)

    def _rescue_orphans(self) -> None:
        for _ in range(self.tuning.rescues if self.facilities.orphans.size else 0):
            bundle = self.facilities.orphans.items[self.random.below(self.facilities.orphans.size)]
            candidate = self.relaxed.any_candidate(bundle)
            facility = self.bundles.facility.items[candidate]
            if self.relaxed.is_open[facility] or self.tried_in[facility] == self.attempts:
                continue
            if self.relaxed.place[bundle] >= 0 and not self.facilities.is_overfull(
                self.bundles.oen.items[self.relaxed.place[bundle]]
            ):
                continue
            self.tried_in[facility] = self.attempts
            mark, before, rivals = self.relaxed.undo_log.size, self.relaxed.gain(), self.facilities.rivals.size
            self.facilities.open_for(candidate)
            if self.relaxed.gain() <= before:
                self.relaxed.undo_to(mark)
                self.facilities.rivals.size = rivals

    def _close_rivals(self) -> None:
        """Those with few lots left may now be needless."""
        tries = self.tuning.rivals_tried
        for index in range(self.facilities.rivals.size):
            facility = self.facilities.rivals.items[index]
            if not self.relaxed.is_open[facility] or self.tried_in[facility] == self.attempts:
                continue
            self.tried_in[facility] = self.attempts
            oen = facility // (self.net.apps + 1)
            others = self.relaxed.anchored[oen] - self.relaxed.users[facility]
            if self.relaxed.users[facility] > self.tuning.few_bundles or (
                facility == self.bundles.exit_of(oen) and others
            ):
                continue
            mark, before = self.relaxed.undo_log.size, self.relaxed.gain()
            if not others:
                self.facilities.switch_off(oen)
            else:
                self.facilities.close_app(oen, self.facilities.app_of(facility))
            if self.relaxed.gain() <= before:
                self.relaxed.undo_to(mark)
            tries -= 1
            if not tries:
                return

    def _settle(self, allowed: float) -> None:
        """Load leaves the OENs that the change has overfilled, and comes to those where it has left room."""
        self.touched.size = 0
        for entry in range(0, self.relaxed.undo_log.size, 3):
            subject = self.relaxed.undo_log.items[entry + 1]
            if self.relaxed.undo_log.items[entry] != BUNDLE_MOVED:
                self._touch(subject)
            elif self.relaxed.place[subject] >= 0:
                self._touch(self.bundles.oen.items[self.relaxed.place[subject]])
        for turn in range(self.tuning.settling_turns if self.touched.size else 0):
            oen = self.touched.items[turn % self.touched.size]
            if self.relaxed.is_on(oen):
                self._relieve(upf_row(oen))
                self._relieve(cpu_row(oen))
                self._fill(oen)
            if self.relaxed.gain() >= -allowed:
                return

    def _touch(self, oen: int) -> None:
        if self.touched_in[oen] != self.attempts:
            self.touched_in[oen] = self.attempts
            self.touched.push(oen)

    def _relieve(self, row: int) -> None:
        patience = self.tuning.settling_patience
        while patience and self.relaxed.penalties.strain(row) > self.tuning.settled_below * self.bundles.unit:
            bundle = self.relaxed.next_on(row)
            before = self.relaxed.gain()
            if bundle >= 0 and self.relaxed.move_to_best(bundle, 0.0, -1) and self.relaxed.place[bundle] >= 0:
                self._touch(self.bundles.oen.items[self.relaxed.place[bundle]])
            patience -= 1 if self.relaxed.gain() <= before + 1e-6 * self.bundles.unit else 0

    def _fill(self, oen: int) -> None:
        first = self.bundles.first_client[self.bundles.facility_of(oen, 0)]
        clients = self.bundles.first_client[self.bundles.exit_of(oen) + 1] - first
        patience = 4 * self.tuning.settling_patience
        while patience > 0 and clients and (self._has_room(cpu_row(oen)) or self._has_room(upf_row(oen))):
            client = first + self.random.below(clients)
            bundle, candidate = self.bundles.client_bundle[client], self.bundles.client_candidate[client]
            old = self.relaxed.place[bundle]
            self.relaxed.work += 2
            if not self.relaxed.is_open[self.bundles.facility.items[candidate]] or candidate == old:
                patience -= 1
            elif not self.relaxed.move_if_better(bundle, candidate, 1e-6 * self.bundles.unit):
                patience -= 2
            elif old >= 0:
                self._touch(self.bundles.oen.items[old])

    def _has_room(self, row: int) -> bool:
        """Enough for its spring to charge clearly less than the price."""
        excess = self.relaxed.penalties.excess[row]
        lost = self.relaxed.penalties.penalty[row] - self.relaxed.penalties.penalty_at(row, 0.0)
        lost -= self.relaxed.penalties.multiplier[row] * excess
        return excess < 0 and lost > self.tuning.settled_below * self.bundles.unit
