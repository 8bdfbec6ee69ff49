"""Anneals a draft: as it cools, its springs stiffen and its walls rise. It counts work and never reads a clock."""

import cython

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import INFINITE, Arena, ProgressCheck, root, whole
from rangr.core.relaxed.ejection_chains import EjectionChains
from rangr.core.relaxed.facility_moves import FacilityMoves
from rangr.core.relaxed.incumbent import RelaxedIncumbent
from rangr.core.relaxed.solution import RelaxedSolution
from rangr.core.solution.solution import Solution
from rangr.core.subproblems.bundles import Bundles
from rangr.core.subproblems.rows import is_upf_row

_STAGES = 64
_WORK_OF_A_TURN = 100


class RelaxedAnnealer(Arena):
    def __init__(self, bundles: Bundles, seed: int, temperature_factor: float) -> None:
        """`temperature_factor` multiplies the heat: packings set best when cool, and choices of apps when hot."""
        self.bundles = bundles
        self.temperature_factor = temperature_factor
        self.progress_check = ProgressCheck()
        self.net = self.bundles.net
        self.tuning = self.bundles.tuning
        self.relaxed = RelaxedSolution(bundles, seed)
        self.penalties = self.relaxed.penalties
        self.random = self.relaxed.random
        self.ejection_chains = EjectionChains(self.relaxed)
        self.facility_moves = FacilityMoves(self.relaxed)
        self.queue = BoundedPriorityQueue(max(self.bundles.size, self.net.apps))
        self.best = RelaxedIncumbent()
        self.best_profit = -INFINITE
        self.progress = self.temperature = 0.0
        self.turn = self.saved_at = self.facility_move_work = 0
        for row in range(self.bundles.rows.size):
            self.penalties.multiplier[row] = self.bundles.rows.multiplier(row)
        self._set_stage(0.0)

    def cold_start(self, noise: float) -> None:
        """From the OENs and apps that the LP relaxation uses, blurred by `noise`."""
        with cython.nogil:
            owed = self.random.fraction() if noise else 0.5
            for oen in range(self.net.oens):
                # Where alike OENs are each partly on, as many are switched on as they add up to.
                share = self.bundles.descent.oen_mean[oen] if self.bundles.has(oen) else 0.0
                owed += share
                bias = self.tuning.own_share * (share - 0.5) + noise * (self.random.fraction() - 0.5)
                if share > 0.02 and owed + bias > 1:
                    owed -= 1
                    self._equip(oen, noise)
            for bundle in range(self.bundles.size):
                self.relaxed.move_to_best(bundle, self.temperature, -1)
                self.relaxed.commit()

    def _equip(self, oen: int, noise: float) -> None:
        if not self.facility_moves.facilities.switch_on(oen, 1 + 0.3 * noise * (self.random.fraction() - 0.5)):
            return
        for app in range(self.net.apps):
            share = self.bundles.descent.app_mean[self.net.deployment(oen, app)] + noise * (
                self.random.fraction() - 0.5
            )
            if share > self.tuning.app_threshold and self.facility_moves.facilities.has_clients(
                self.bundles.facility_of(oen, app)
            ):
                self.queue.push(share, app)
        while self.queue.size:
            app = self.queue.pop()
            if self.relaxed.app_fits(oen, app):
                self.relaxed.toggle_app(oen, app)

    def warm_start(self, solution: Solution) -> None:
        """As far as the lots can say what it has."""
        with cython.nogil:
            for oen in range(self.net.oens):
                if self.bundles.has(oen):
                    self._equip_like(solution, oen)
            taken = 0
            for bundle in range(self.bundles.size):
                if (
                    bundle
                    and self.bundles.first_candidate.items[bundle] != self.bundles.first_candidate.items[bundle - 1]
                ):
                    taken = 0
                self.relaxed.move(
                    bundle, self._allocated_candidate(solution, bundle, taken + self.bundles.copies.items[bundle] // 2)
                )
                self.relaxed.commit()
                taken += self.bundles.copies.items[bundle]

    def _equip_like(self, solution: Solution, oen: int) -> None:
        self.relaxed.set_level(oen, solution.level[oen])
        for app in range(self.net.apps):
            if solution.runs(oen, app):
                self.relaxed.toggle_app(oen, app)

    def _allocated_candidate(self, solution: Solution, bundle: int, copy: int) -> int:
        """The choice that is most like the booking of its group's copy of this number, or -1."""
        found = -1
        for candidate in range(
            self.bundles.first_candidate.items[bundle], self.bundles.end_of_candidates.items[bundle]
        ):
            allocation, left = solution.newest_allocation[self.bundles.group.items[candidate]], copy
            while allocation >= 0 and left >= solution.copies.items[allocation]:
                left -= solution.copies.items[allocation]
                allocation = solution.older.items[allocation]
            if allocation < 0:
                continue
            route = solution.route.items[allocation]
            if route == self.bundles.route.items[candidate]:
                return candidate
            if (
                found < 0
                and solution.routes.destination.items[route]
                == solution.routes.destination.items[self.bundles.route.items[candidate]]
            ):
                found = candidate
        return found

    def anneal(self, work: int, start: float) -> None:
        """From this share of the way between the softest, hottest stage and the last."""
        with cython.nogil:
            begun = self.relaxed.work
            for stage in range(_STAGES if self.bundles.size else 0):
                self._set_stage(start + (1 - start) * stage / (_STAGES - 1.0))
                while self.relaxed.work - begun < work // _STAGES * (stage + 1) and self.progress_check.goes_on(
                    _WORK_OF_A_TURN
                ):
                    self._take_turn()
            self._quench()
        self.progress_check.check()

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
        temperature = self._between(self.tuning.first_temperature, self.tuning.last_temperature, progress)
        self.temperature = self.temperature_factor * self.bundles.unit * temperature
        linear_share = max(0.0, progress - self.tuning.linear_penalty_from) / (1 - self.tuning.linear_penalty_from)
        linear_penalty = self.bundles.unit * self.tuning.last_linear_penalty * linear_share * linear_share
        self.penalties.fixed_penalty = self.tuning.fixed_penalty * linear_penalty
        stiffening = progress * (progress + self.tuning.early_stiffening) / (1 + self.tuning.early_stiffening)
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            size = self.bundles.typical_size[row]
            first = self.tuning.first_stiffness / max(1.0, self.bundles.capacity(row) / size)
            stiffness = self._between(first, self.tuning.last_stiffness, stiffening) * self._weight(row)
            self.penalties.tune(
                row, self.penalties.multiplier[row], stiffness * self.bundles.unit / size / size, linear_penalty / size
            )
        self.relaxed.work += 8 * self.bundles.used_rows.size

    def _weight(self, row: int) -> float:
        if row >= self.bundles.rows.first_of_links:
            return self.tuning.link_stiffness
        return self.tuning.upf_stiffness if is_upf_row(row) else 1.0

    def _take_turn(self) -> None:
        bundle = self.turn
        before = self.relaxed.work
        if self.facility_move_work <= 0:
            self.facility_moves.attempt(
                bundle, self.temperature * self.tuning.facility_move_temperature * self.relaxed.luck()
            )
            self.facility_move_work += self.relaxed.work - before
            self._commit()
            before = self.relaxed.work
        if self.random.chance(self.tuning.first_chaining + self.progress * self.tuning.more_chaining):
            self.ejection_chains.attempt(bundle, self.temperature * self.tuning.chain_temperature * self.relaxed.luck())
        else:
            self.relaxed.move_to_best(bundle, self.temperature, -1)
        self._commit()
        share = self.tuning.first_facility_move_share + self.progress * (
            self.tuning.last_facility_move_share - self.tuning.first_facility_move_share
        )
        self.facility_move_work -= 1 + whole(share * (self.relaxed.work - before))
        self.turn += 1
        if self.turn == self.bundles.size:
            self.turn = 0
            self._follow_the_load()

    def _commit(self) -> None:
        self.relaxed.commit()
        self.relaxed.work += 4
        if not self.penalties.overfull and self.relaxed.profit > self.best_profit:
            # Saving costs a pass over the draft, so a large one is saved only now and then.
            if self.relaxed.work - self.saved_at > self.bundles.size - 1000:
                self._save()

    def _follow_the_load(self) -> None:
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            size = self.bundles.typical_size[row]
            rate = min(
                self.penalties.stiffness[row], self.tuning.fastest_multiplier_rate * self.bundles.unit / size / size
            )
            excess = self.penalties.excess[row]
            if excess > 0:
                excess += self.tuning.overload_multiplier_rate * self.progress * size
            multiplier = max(0.0, self.penalties.multiplier[row] + self.tuning.multiplier_rate * rate * excess)
            self.penalties.tune(row, multiplier, self.penalties.stiffness[row], self.penalties.linear_penalty[row])
        self.relaxed.work += 2 * self.bundles.used_rows.size

    def _quench(self) -> None:
        """Whatever still overfills a row has to leave."""
        self.penalties.fixed_penalty = 100 * (self.bundles.unit + self.bundles.descent.multipliers.typical_value)
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            linear_penalty = self.penalties.fixed_penalty / self.bundles.typical_size[row]
            self.penalties.tune(row, self.penalties.multiplier[row], self.penalties.stiffness[row], linear_penalty)
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            while self.penalties.excess[row] > 0 and self._shed(row):
                self.relaxed.commit()
        if self.relaxed.profit > self.best_profit:
            self._save()

    def _shed(self, row: int) -> bool:
        best, most = -1, -INFINITE
        for _ in range(32):
            bundle = self.relaxed.next_on(row)
            if bundle < 0:
                return False
            excess = self.penalties.excess[row]
            self.relaxed.move_to_best(bundle, 0.0, -1)
            relief = excess - max(0.0, self.penalties.excess[row])
            change = self.relaxed.profit - self.relaxed.committed_profit
            if relief > 0 and self.relaxed.gain() > 0 and change / relief > most:
                best, most = bundle, change / relief
            self.relaxed.undo_to(0)
        return best >= 0 and self.relaxed.move_to_best(best, 0.0, -1)

    def _save(self) -> None:
        self.best_profit = self.relaxed.profit
        self.saved_at = self.relaxed.work
        self.best.levels.size = self.best.allocations.size = 0
        for oen in range(self.net.oens):
            if self.relaxed.is_on(oen):
                self.best.levels.push(oen)
                self.best.levels.push(self.relaxed.level[oen])
        for bundle in range(self.bundles.size):
            if self.relaxed.place[bundle] >= 0:
                self.best.allocations.push(self.bundles.group.items[self.relaxed.place[bundle]])
                self.best.allocations.push(self.bundles.route.items[self.relaxed.place[bundle]])
                self.best.allocations.push(self.bundles.copies.items[bundle])
