"""Anneals a draft: as it cools, its springs stiffen and its walls rise. It counts work and never reads a clock."""

import cython

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import Arena, ProgressCheck, root, whole
from rangr.core.relaxed.ejection_chains import EjectionChains
from rangr.core.relaxed.facility_moves import FacilityMoves
from rangr.core.relaxed.incumbent import RelaxedIncumbent
from rangr.core.relaxed.solution import RelaxedSolution
from rangr.core.solution.solution import Solution
from rangr.core.subproblems.bundles import Bundles

_STAGES = 64
_WORK_OF_A_TURN = 100


class RelaxedAnnealer(Arena):
    def __init__(self, lots: Bundles, seed: int, warmth: float) -> None:
        """`warmth` multiplies the heat: packings set best when cool, and choices of apps when hot."""
        self.lots = lots
        self.warmth = warmth
        self.pulse = ProgressCheck()
        self.net = self.lots.net
        self.tuning = self.lots.tuning
        self.draft = RelaxedSolution(lots, seed)
        self.springs = self.draft.springs
        self.random = self.draft.random
        self.chains = EjectionChains(self.draft)
        self.reshaper = FacilityMoves(self.draft)
        self.ranking = BoundedPriorityQueue(max(self.lots.size, self.net.apps))
        self.best = RelaxedIncumbent()
        self.best_profit = -1e300
        self.progress = self.heat = 0.0
        self.turn = self.saved_at = self.reshaping_work = 0
        for row in range(self.lots.rows.size):
            self.springs.price[row] = self.lots.rows.price(row)
        self._set_stage(0.0)

    def start_afresh(self, noise: float) -> None:
        """From the OENs and apps that the LP relaxation uses, blurred by `noise`."""
        with cython.nogil:
            owed = self.random.fraction() if noise else 0.5
            for oen in range(self.net.oens):
                # Where alike OENs are each partly on, as many are switched on as they add up to.
                share = self.lots.descent.oen_mean[oen] if self.lots.has(oen) else 0.0
                owed += share
                bias = self.tuning.own_share * (share - 0.5) + noise * (self.random.fraction() - 0.5)
                if share > 0.02 and owed + bias > 1:
                    owed -= 1
                    self._equip(oen, noise)
            for lot in range(self.lots.size):
                self.draft.move_to_best(lot, self.heat, -1)
                self.draft.commit()

    def _equip(self, oen: int, noise: float) -> None:
        if not self.reshaper.gates.switch_on(oen, 1 + 0.3 * noise * (self.random.fraction() - 0.5)):
            return
        for app in range(self.net.apps):
            share = self.lots.descent.app_mean[oen * self.net.apps + app] + noise * (self.random.fraction() - 0.5)
            if share > self.tuning.app_threshold and self.reshaper.gates.has_suitors(self.lots.gate_of(oen, app)):
                self.ranking.push(share, app)
        while self.ranking.size:
            app = self.ranking.pop()
            if self.draft.app_fits(oen, app):
                self.draft.toggle_app(oen, app)

    def start_from(self, ledger: Solution) -> None:
        """As far as the lots can say what it has."""
        with cython.nogil:
            for oen in range(self.net.oens):
                if self.lots.has(oen):
                    self._equip_like(ledger, oen)
            taken = 0
            for lot in range(self.lots.size):
                if lot and self.lots.first_choice.items[lot] != self.lots.first_choice.items[lot - 1]:
                    taken = 0
                self.draft.move(lot, self._booked_choice(ledger, lot, taken + self.lots.copies.items[lot] // 2))
                self.draft.commit()
                taken += self.lots.copies.items[lot]

    def _equip_like(self, ledger: Solution, oen: int) -> None:
        self.draft.set_level(oen, ledger.level[oen])
        for app in range(self.net.apps):
            if ledger.running[oen * self.net.apps + app]:
                self.draft.toggle_app(oen, app)

    def _booked_choice(self, ledger: Solution, lot: int, copy: int) -> int:
        """The choice that is most like the booking of its group's copy of this number, or -1."""
        found = -1
        for choice in range(self.lots.first_choice.items[lot], self.lots.end_of_choices.items[lot]):
            booking, left = ledger.newest_booking[self.lots.group.items[choice]], copy
            while booking >= 0 and left >= ledger.copies.items[booking]:
                left -= ledger.copies.items[booking]
                booking = ledger.older.items[booking]
            if booking < 0:
                continue
            route = ledger.route.items[booking]
            if route == self.lots.route.items[choice]:
                return choice
            if found < 0 and ledger.routes.site.items[route] == ledger.routes.site.items[self.lots.route.items[choice]]:
                found = choice
        return found

    def anneal(self, work: int, start: float) -> None:
        """From this share of the way between the softest, hottest stage and the last."""
        with cython.nogil:
            begun = self.draft.work
            for stage in range(_STAGES if self.lots.size else 0):
                self._set_stage(start + (1 - start) * stage / (_STAGES - 1.0))
                while self.draft.work - begun < work // _STAGES * (stage + 1) and self.pulse.goes_on(_WORK_OF_A_TURN):
                    self._take_turn()
            self._quench()
        self.pulse.check()

    def _between(self, first: float, last: float, progress: float) -> float:
        """Geometrically."""
        ratio = last / first
        for _ in range(8):
            ratio = root(ratio)
            progress *= 2
            if progress >= 1:
                first *= ratio
                progress -= 1
        return first

    def _set_stage(self, progress: float) -> None:
        self.progress = progress
        heat = self._between(self.tuning.first_heat, self.tuning.last_heat, progress)
        self.heat = self.warmth * self.lots.unit * heat
        walls = max(0.0, progress - self.tuning.walls_from) / (1 - self.tuning.walls_from)
        wall = self.lots.unit * self.tuning.last_wall * walls * walls
        self.springs.toll = self.tuning.toll * wall
        stiffening = progress * (progress + self.tuning.early_stiffening) / (1 + self.tuning.early_stiffening)
        for index in range(self.lots.used_rows.size):
            row = self.lots.used_rows.items[index]
            grain = self.lots.row_grain[row]
            first = self.tuning.first_stiffness / max(1.0, self.lots.capacity(row) / grain)
            stiffness = self._between(first, self.tuning.last_stiffness, stiffening) * self._weight(row)
            self.springs.tune(row, self.springs.price[row], stiffness * self.lots.unit / grain / grain, wall / grain)
        self.draft.work += 8 * self.lots.used_rows.size

    def _weight(self, row: int) -> float:
        if row >= 2 * self.net.oens:
            return self.tuning.link_stiffness
        return self.tuning.upf_stiffness if row & 1 else 1.0

    def _take_turn(self) -> None:
        lot = self.turn
        before = self.draft.work
        if self.reshaping_work <= 0:
            self.reshaper.attempt(lot, self.heat * self.tuning.reshaping_heat * self.draft.luck())
            self.reshaping_work += self.draft.work - before
            self._commit()
            before = self.draft.work
        if self.random.chance(self.tuning.first_chaining + self.progress * self.tuning.more_chaining):
            self.chains.attempt(lot, self.heat * self.tuning.chain_heat * self.draft.luck())
        else:
            self.draft.move_to_best(lot, self.heat, -1)
        self._commit()
        share = self.tuning.first_reshaping + self.progress * (self.tuning.last_reshaping - self.tuning.first_reshaping)
        self.reshaping_work -= 1 + whole(share * (self.draft.work - before))
        self.turn += 1
        if self.turn == self.lots.size:
            self.turn = 0
            self._follow_the_load()

    def _commit(self) -> None:
        self.draft.commit()
        self.draft.work += 4
        if not self.springs.overfull and self.draft.profit > self.best_profit:
            # Saving costs a pass over the draft, so a large one is saved only now and then.
            if self.draft.work - self.saved_at > self.lots.size - 1000:
                self._save()

    def _follow_the_load(self) -> None:
        for index in range(self.lots.used_rows.size):
            row = self.lots.used_rows.items[index]
            grain = self.lots.row_grain[row]
            rate = min(self.springs.stiffness[row], self.tuning.fastest_pricing * self.lots.unit / grain / grain)
            excess = self.springs.excess[row]
            if excess > 0:
                excess += self.tuning.overload_pricing * self.progress * grain
            price = max(0.0, self.springs.price[row] + self.tuning.pricing * rate * excess)
            self.springs.tune(row, price, self.springs.stiffness[row], self.springs.wall[row])
        self.draft.work += 2 * self.lots.used_rows.size

    def _quench(self) -> None:
        """Whatever still overfills a row has to leave."""
        self.springs.toll = 100 * (self.lots.unit + self.lots.descent.prices.typical_value)
        for index in range(self.lots.used_rows.size):
            row = self.lots.used_rows.items[index]
            wall = self.springs.toll / self.lots.row_grain[row]
            self.springs.tune(row, self.springs.price[row], self.springs.stiffness[row], wall)
        for index in range(self.lots.used_rows.size):
            row = self.lots.used_rows.items[index]
            while self.springs.excess[row] > 0 and self._shed(row):
                self.draft.commit()
        if self.draft.profit > self.best_profit:
            self._save()

    def _shed(self, row: int) -> bool:
        best, most = -1, -1e300
        for _ in range(32):
            lot = self.draft.next_on(row)
            if lot < 0:
                return False
            excess = self.springs.excess[row]
            self.draft.move_to_best(lot, 0.0, -1)
            relief = excess - max(0.0, self.springs.excess[row])
            change = self.draft.profit - self.draft.committed_profit
            if relief > 0 and self.draft.gain() > 0 and change / relief > most:
                best, most = lot, change / relief
            self.draft.undo_to(0)
        return best >= 0 and self.draft.move_to_best(best, 0.0, -1)

    def _save(self) -> None:
        self.best_profit = self.draft.profit
        self.saved_at = self.draft.work
        self.best.levels.size = self.best.bookings.size = 0
        for oen in range(self.net.oens):
            if self.draft.is_on(oen):
                self.best.levels.push(oen)
                self.best.levels.push(self.draft.level[oen])
        for lot in range(self.lots.size):
            if self.draft.place[lot] >= 0:
                self.best.bookings.push(self.lots.group.items[self.draft.place[lot]])
                self.best.bookings.push(self.lots.route.items[self.draft.place[lot]])
                self.best.bookings.push(self.lots.copies.items[lot])
