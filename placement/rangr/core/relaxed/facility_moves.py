"""Local search for facility location: add, drop and swap moves on a relaxed solution's OENs, replicas and apps."""

from rangr.core.memory import IntList
from rangr.core.relaxed.component import RelaxedComponent
from rangr.core.relaxed.facilities import Facilities
from rangr.core.relaxed.solution import BUNDLE_MOVED, RelaxedSolution
from rangr.core.subproblems.rows import cpu_row, upf_row


class FacilityMoves(RelaxedComponent):
    """Changes a facility that a bundle could use, and repairs the solution before it judges the change.

    The repairs open facilities for displaced bundles, close those that lost most of theirs, and rebalance the load.
    """

    def __init__(self, relaxed: RelaxedSolution) -> None:
        super().__init__(relaxed)
        self.facilities = Facilities(relaxed)
        self.touched = IntList()
        self.touched_in = self.ints(self.net.oens)  # the last attempt that touched each OEN
        self.tried_in = self.ints(self.bundles.facilities)  # the last attempt whose repairs tried each facility
        self.attempts = 0

    def attempt(self, bundle: int, allowed: float) -> None:
        """Tries a move near the bundle, and leaves it uncommitted if it loses no more than `allowed`."""
        self.attempts += 1
        self.relaxed.work += 8
        self.facilities.displaced.size = self.facilities.competitors.size = 0
        self._change(bundle, self.relaxed.random_candidate(bundle))
        if not self.relaxed.undo_log.size:
            return
        self._open_for_displaced()
        self._close_competitors()
        hopeless_below = -allowed - self.tuning.facility_tolerance * self.bundles.unit
        if self.relaxed.gain() < -allowed and self.relaxed.linearised_gain() > hopeless_below:
            self._rebalance(allowed)
        if self.relaxed.gain() < -allowed:
            self.relaxed.undo_to(0)

    def _change(self, bundle: int, candidate: int) -> None:
        """Makes a random change to the candidate's OEN: on or off, another level, or an app more or less."""
        place = self.relaxed.place[bundle]
        oen = self.bundles.oen.items[candidate]
        old_oen = self.bundles.oen.items[place] if place >= 0 else -1
        if not self.relaxed.is_on(oen):
            if self._is_due(self.tuning.switch_on_chance, self.bundles.row_bundles[upf_row(oen)] / 8):
                self._switch_on(candidate, old_oen)
        elif self._is_due(self.tuning.switch_off_chance, 1.0 * self.relaxed.anchored[oen]):
            self.facilities.switch_off(oen)
        elif self.random.chance(self.tuning.change_level_chance):
            self._change_levels(oen, old_oen)
        elif not self.relaxed.is_open[self.bundles.facility.items[candidate]]:
            self._open_app(candidate, place)
        elif self.bundles.is_local(candidate) and self.random.chance(self.tuning.close_app_chance):
            self.facilities.close_app(oen, self.facilities.weak_app(oen))

    def _is_due(self, chance: float, bundles: float) -> bool:
        """Draws whether to switch an OEN: less often with more bundles, as it gets more turns and each costs more."""
        return self.random.chance(chance / (1 + bundles * bundles / 16))

    def _switch_on(self, candidate: int, old_oen: int) -> None:
        """Opens the candidate's OEN and facility, often in place of the OEN that the bundle was on."""
        if self.facilities.open_for(candidate) and old_oen >= 0 and self.random.chance(self.tuning.swap_oens_chance):
            self.facilities.switch_off(old_oen)

    def _change_levels(self, oen: int, old_oen: int) -> None:
        """Moves the OEN one level up or down, and mostly the bundle's own OEN the opposite way."""
        step = 1 if self.random.chance(0.5) else -1
        if not self.relaxed.level_fits(oen, self.relaxed.level[oen] + step):
            return
        self.relaxed.set_level(oen, self.relaxed.level[oen] + step)
        if old_oen >= 0 and old_oen != oen and self.random.chance(self.tuning.move_replica_chance):
            if self.relaxed.level_fits(old_oen, self.relaxed.level[old_oen] - step):
                self.relaxed.set_level(old_oen, self.relaxed.level[old_oen] - step)

    def _open_app(self, candidate: int, place: int) -> None:
        """Opens the candidate's app. Often it replaces one there, or closes on the bundle's OEN, or the two swap."""
        oen = self.bundles.oen.items[candidate]
        app = self.bundles.app_of_facility(self.bundles.facility.items[candidate])
        victim = -1
        if not self.relaxed.app_fits(oen, app) or self.random.chance(self.tuning.replace_app_chance):
            victim = self.facilities.weak_app(oen)
            self.facilities.close_app(oen, victim)
        if not self.facilities.open_app(oen, app) or place < 0 or not self.random.chance(self.tuning.move_app_chance):
            return
        old_oen = self.bundles.oen.items[place]
        if old_oen != oen:
            self.facilities.close_app(old_oen, app)
            if victim >= 0 and self.random.chance(self.tuning.swap_apps_chance):
                self.facilities.open_app(old_oen, victim)

    def _open_for_displaced(self) -> None:
        """Tries to open a facility for a few of the displaced bundles, and keeps each that gains."""
        if not self.facilities.displaced.size:
            return
        for _ in range(self.tuning.openings_tried):
            bundle = self.facilities.displaced.items[self.random.below(self.facilities.displaced.size)]
            candidate = self.relaxed.random_candidate(bundle)
            facility = self.bundles.facility.items[candidate]
            if self.relaxed.is_open[facility] or self.tried_in[facility] == self.attempts:
                continue
            if not self.facilities.lacks_room(bundle):
                continue
            self.tried_in[facility] = self.attempts
            mark, before = self.relaxed.undo_log.size, self.relaxed.gain()
            competitors = self.facilities.competitors.size
            self.facilities.open_for(candidate)
            if self.relaxed.gain() <= before:
                self.relaxed.undo_to(mark)
                self.facilities.competitors.size = competitors

    def _close_competitors(self) -> None:
        """Tries to close the competitors that have few bundles left, each with its OEN if that serves nothing else."""
        tries = self.tuning.closings_tried
        for index in range(self.facilities.competitors.size):
            facility = self.facilities.competitors.items[index]
            if not self.relaxed.is_open[facility] or self.tried_in[facility] == self.attempts:
                continue
            self.tried_in[facility] = self.attempts
            oen, users = self.bundles.oen_of_facility(facility), self.relaxed.users[facility]
            other_users = self.relaxed.anchored[oen] - users
            if users > self.tuning.few_bundles or (facility == self.bundles.exit_of(oen) and other_users):
                continue
            mark, before = self.relaxed.undo_log.size, self.relaxed.gain()
            if not other_users:
                self.facilities.switch_off(oen)
            else:
                self.facilities.close_app(oen, self.bundles.app_of_facility(facility))
            if self.relaxed.gain() <= before:
                self.relaxed.undo_to(mark)
            tries -= 1
            if not tries:
                return

    def _rebalance(self, allowed: float) -> None:
        """Moves load off the OENs that the change has overfilled, and onto those where it has left room."""
        self.touched.size = 0
        for entry in range(self.relaxed.undo_log.size):
            subject = self.relaxed.undo_log.subject(entry)
            if self.relaxed.undo_log.kind(entry) != BUNDLE_MOVED:
                self._touch(subject)
            elif self.relaxed.place[subject] >= 0:
                self._touch(self.bundles.oen.items[self.relaxed.place[subject]])
        if not self.touched.size:
            return
        for turn in range(self.tuning.rebalancing_turns):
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
        failures_left = self.tuning.rebalancing_failures
        negligible = self.tuning.balanced_below * self.bundles.unit
        while failures_left and self.penalties.overload_penalty(row) > negligible:
            bundle = self.relaxed.next_on(row)
            before = self.relaxed.gain()
            if bundle >= 0 and self.relaxed.move_to_best(bundle, 0.0, -1) and self.relaxed.place[bundle] >= 0:
                self._touch(self.bundles.oen.items[self.relaxed.place[bundle]])
            if self.relaxed.gain() <= before + 1e-6 * self.bundles.unit:
                failures_left -= 1

    def _fill(self, oen: int) -> None:
        first = self.bundles.first_client[self.bundles.facility_of(oen, 0)]
        clients = self.bundles.first_client[self.bundles.exit_of(oen) + 1] - first
        failures_left = 4 * self.tuning.rebalancing_failures
        while failures_left > 0 and clients and (self._has_room(cpu_row(oen)) or self._has_room(upf_row(oen))):
            client = first + self.random.below(clients)
            bundle, candidate = self.bundles.client_bundle[client], self.bundles.client_candidate[client]
            old = self.relaxed.place[bundle]
            self.relaxed.work += 2
            if not self.relaxed.is_open[self.bundles.facility.items[candidate]] or candidate == old:
                failures_left -= 1
            elif not self.relaxed.move_if_better(bundle, candidate, 1e-6 * self.bundles.unit):
                failures_left -= 2
            elif old >= 0:
                self._touch(self.bundles.oen.items[old])

    def _has_room(self, row: int) -> bool:
        """Whether the row is so far below capacity that its penalty charges clearly less than its multiplier."""
        excess = self.penalties.excess[row]
        lost = self.penalties.penalty[row] - self.penalties.penalty_at(row, 0.0)
        lost -= self.penalties.multiplier[row] * excess
        return excess < 0 and lost > self.tuning.balanced_below * self.bundles.unit
