"""Simulated annealing on an augmented Lagrangian. It counts work and never reads a clock.

The bundles take turns at a single move or an ejection chain, with facility moves in between. After each sweep the
multipliers follow the load. As the temperature falls the capacity penalties rise, until the solution fits.
"""

import cython

from rangr.core.data.priority_queue import BoundedPriorityQueue
from rangr.core.memory import INFINITE, ProgressCheck, root, whole
from rangr.core.relaxed.component import RelaxedComponent
from rangr.core.relaxed.ejection_chains import EjectionChains
from rangr.core.relaxed.facility_moves import FacilityMoves
from rangr.core.relaxed.incumbent import RelaxedIncumbent
from rangr.core.relaxed.solution import RelaxedSolution
from rangr.core.solution.solution import Solution
from rangr.core.subproblems.bundles import Bundles
from rangr.core.subproblems.rows import is_upf_row

_STAGES = 64
_WORK_OF_A_TURN = 100


class RelaxedAnnealer(RelaxedComponent):
    def __init__(self, bundles: Bundles, seed: int, temperature_factor: float) -> None:
        """`temperature_factor` scales the temperature: packings come out best when cool, choices of apps when hot."""
        super().__init__(RelaxedSolution(bundles, seed))
        self.temperature_factor = temperature_factor
        self.progress_check = ProgressCheck()
        self.ejection_chains = EjectionChains(self.relaxed)
        self.facility_moves = FacilityMoves(self.relaxed)
        self.queue = BoundedPriorityQueue(max(self.bundles.size, self.net.apps))
        self.best = RelaxedIncumbent()
        self.best_profit = -INFINITE
        self.progress = self.temperature = 0.0
        self.turn = self.saved_at = 0
        self.facility_move_work = 0  # how far the facility moves are ahead of their share of the work
        for row in range(self.bundles.rows.size):
            self.penalties.multiplier[row] = self.bundles.rows.multiplier(row)
        self._set_stage(0.0)

    def cold_start(self, noise: float) -> None:
        """Builds a first solution by rounding the OENs and apps of the LP relaxation, perturbed by `noise`."""
        with cython.nogil:
            unrounded = self.random.fraction() if noise else 0.5
            for oen in range(self.net.oens):
                # Where alike OENs are each partly on, as many are switched on as they add up to.
                share = self.bundles.descent.oen_mean[oen] if self.bundles.has_oen(oen) else 0.0
                unrounded += share
                bias = self.tuning.oen_share_weight * (share - 0.5) + noise * (self.random.fraction() - 0.5)
                if share > 0.02 and unrounded + bias > 1:
                    unrounded -= 1
                    self._switch_on_with_apps(oen, noise)
            for bundle in range(self.bundles.size):
                self.relaxed.move_to_best(bundle, self.temperature, -1)
                self.relaxed.commit()

    def _switch_on_with_apps(self, oen: int, noise: float) -> None:
        if not self.facility_moves.facilities.switch_on(oen, 1 + 0.3 * noise * (self.random.fraction() - 0.5)):
            return
        for app in range(self.net.apps):
            share = self.bundles.descent.app_mean[self.net.deployment(oen, app)]
            share += noise * (self.random.fraction() - 0.5)
            if share > self.tuning.app_threshold and self.bundles.client_count(self.bundles.facility_of(oen, app)):
                self.queue.push(share, app)
        while self.queue.size:
            app = self.queue.pop()
            if self.relaxed.app_fits(oen, app):
                self.relaxed.toggle_app(oen, app)

    def warm_start(self, solution: Solution) -> None:
        """Starts from a feasible solution, as nearly as the bundles and their candidates can express it."""
        with cython.nogil:
            for oen in range(self.net.oens):
                if self.bundles.has_oen(oen):
                    self._copy_oen(solution, oen)
            first_candidate = self.bundles.first_candidate.items
            taken = 0  # the copies in the group's earlier bundles
            for bundle in range(self.bundles.size):
                if bundle and first_candidate[bundle] != first_candidate[bundle - 1]:
                    taken = 0
                copies = self.bundles.copies.items[bundle]
                self.relaxed.move(bundle, self._allocated_candidate(solution, bundle, taken + copies // 2))
                self.relaxed.commit()
                taken += copies

    def _copy_oen(self, solution: Solution, oen: int) -> None:
        self.relaxed.set_level(oen, solution.level[oen])
        for app in range(self.net.apps):
            if solution.runs(oen, app):
                self.relaxed.toggle_app(oen, app)

    def _allocated_candidate(self, solution: Solution, bundle: int, copy: int) -> int:
        """Returns the candidate that is most like the route of the group's copy with this number, or -1."""
        found = -1
        first = self.bundles.first_candidate.items[bundle]
        for candidate in range(first, self.bundles.end_of_candidates.items[bundle]):
            allocation, left = solution.newest_allocation[self.bundles.group.items[candidate]], copy
            while allocation >= 0 and left >= solution.copies.items[allocation]:
                left -= solution.copies.items[allocation]
                allocation = solution.older.items[allocation]
            if allocation < 0:
                continue
            route = self.bundles.route.items[candidate]
            if route == solution.route.items[allocation]:
                return candidate
            if found < 0 and solution.routes.destination.items[route] == solution.destination_of(allocation):
                found = candidate
        return found

    def anneal(self, work: int, start: float) -> None:
        """Cools for this much work, from the share `start` of the way between the hottest stage and the last."""
        with cython.nogil:
            begun = self.relaxed.work
            for stage in range(_STAGES):
                if not self.bundles.size:
                    break
                self._set_stage(start + (1 - start) * stage / (_STAGES - 1.0))
                end = begun + work // _STAGES * (stage + 1)
                while self.relaxed.work < end and self.progress_check.goes_on(_WORK_OF_A_TURN):
                    self._take_turn()
            self._remove_overload()
        self.progress_check.check()

    def _interpolate(self, first: float, last: float, progress: float) -> float:
        """Interpolates geometrically, to eight bits of `progress`, with square roots since powers are not portable."""
        ratio = last / first
        for _ in range(8):
            ratio = root(ratio)
            progress *= 2
            if progress >= 1:
                first *= ratio
                progress -= 1
        return first

    def _set_stage(self, progress: float) -> None:
        """Sets the temperature and the penalties for this share of the cooling."""
        self.progress = progress
        temperature = self._interpolate(self.tuning.first_temperature, self.tuning.last_temperature, progress)
        self.temperature = self.temperature_factor * self.bundles.unit * temperature
        linear_share = max(0.0, progress - self.tuning.linear_penalty_from) / (1 - self.tuning.linear_penalty_from)
        linear_penalty = self.bundles.unit * self.tuning.last_linear_penalty * linear_share * linear_share
        self.penalties.fixed_penalty = self.tuning.fixed_penalty_share * linear_penalty
        growth = self.tuning.early_weight_growth
        weight_progress = progress * (progress + growth) / (1 + growth)
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            size = self.bundles.typical_size[row]
            first = self.tuning.first_penalty_weight / max(1.0, self.bundles.capacity(row) / size)
            weight = self._interpolate(first, self.tuning.last_penalty_weight, weight_progress)
            weight = weight * self._weight_factor(row) * self.bundles.unit / size / size
            self.penalties.set_row(row, self.penalties.multiplier[row], weight, linear_penalty / size)
        self.relaxed.work += 8 * self.bundles.used_rows.size

    def _weight_factor(self, row: int) -> float:
        if row >= self.bundles.rows.first_of_links:
            return self.tuning.link_weight_factor
        return self.tuning.upf_weight_factor if is_upf_row(row) else 1.0

    def _take_turn(self) -> None:
        bundle = self.turn
        before = self.relaxed.work
        if self.facility_move_work <= 0:
            temperature = self.temperature * self.tuning.facility_temperature_factor
            self.facility_moves.attempt(bundle, temperature * self.relaxed.random_exponential())
            self.facility_move_work += self.relaxed.work - before
            self._commit()
            before = self.relaxed.work
        if self.random.chance(self.tuning.first_chain_chance + self.progress * self.tuning.added_chain_chance):
            temperature = self.temperature * self.tuning.chain_temperature_factor
            self.ejection_chains.attempt(bundle, temperature * self.relaxed.random_exponential())
        else:
            self.relaxed.move_to_best(bundle, self.temperature, -1)
        self._commit()
        share = self.tuning.first_facility_work
        share += self.progress * (self.tuning.last_facility_work - self.tuning.first_facility_work)
        self.facility_move_work -= 1 + whole(share * (self.relaxed.work - before))
        self.turn += 1
        if self.turn == self.bundles.size:
            self.turn = 0
            self._update_multipliers()

    def _commit(self) -> None:
        self.relaxed.commit()
        self.relaxed.work += 4
        if not self.penalties.overfull and self.relaxed.profit > self.best_profit:
            # Saving costs a pass over the solution, so a large one is saved only now and then.
            if self.relaxed.work - self.saved_at > self.bundles.size - 1000:
                self._save()

    def _update_multipliers(self) -> None:
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            size = self.bundles.typical_size[row]
            fastest = self.tuning.fastest_multiplier_rate * self.bundles.unit / size / size
            rate = min(self.penalties.weight[row], fastest)
            excess = self.penalties.excess[row]
            if excess > 0:
                excess += self.tuning.overload_multiplier_rate * self.progress * size
            multiplier = max(0.0, self.penalties.multiplier[row] + self.tuning.multiplier_rate * rate * excess)
            self.penalties.set_row(row, multiplier, self.penalties.weight[row], self.penalties.linear_penalty[row])
        self.relaxed.work += 2 * self.bundles.used_rows.size

    def _remove_overload(self) -> None:
        """Makes the penalties prohibitive, and moves bundles off every row that is still overfull."""
        self.penalties.fixed_penalty = 100 * (self.bundles.unit + self.bundles.descent.multipliers.typical_value)
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            linear_penalty = self.penalties.fixed_penalty / self.bundles.typical_size[row]
            self.penalties.set_row(row, self.penalties.multiplier[row], self.penalties.weight[row], linear_penalty)
        for index in range(self.bundles.used_rows.size):
            row = self.bundles.used_rows.items[index]
            while self.penalties.excess[row] > 0 and self._move_one_off(row):
                self.relaxed.commit()
        if self.relaxed.profit > self.best_profit:
            self._save()

    def _move_one_off(self, row: int) -> bool:
        """Moves the bundle that loses least for the overload that it removes. Returns whether one moved."""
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
        self.best.oens.size = self.best.levels.size = 0
        for oen in range(self.net.oens):
            if self.relaxed.is_on(oen):
                self.best.oens.push(oen)
                self.best.levels.push(self.relaxed.level[oen])
        self.best.allocations.clear()
        for bundle in range(self.bundles.size):
            candidate = self.relaxed.place[bundle]
            if candidate >= 0:
                group, route = self.bundles.group.items[candidate], self.bundles.route.items[candidate]
                self.best.allocations.push(group, route, self.bundles.copies.items[bundle])
