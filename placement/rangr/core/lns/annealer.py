"""Ruin and recreate under simulated annealing. The solution is feasible after every step, and no clock is read.

Each step releases demands around one OEN, perhaps changing its apps or replicas, inserts demands greedily again,
and is undone if it loses more than the temperature allows.
"""

from collections.abc import Iterable

import cython

from rangr.core.data.destinations import local_at
from rangr.core.lns.anchor_moves import AnchorMoves
from rangr.core.lns.component import LnsComponent
from rangr.core.lns.insertion import Inserter
from rangr.core.lns.recreate import Recreate
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.lns.ruin_moves import RuinMoves
from rangr.core.memory import HUGE, IntList, ProgressCheck, Random
from rangr.core.solution.solution import SavedSolution, Solution

_WORK_OF_A_STEP = 1000


class Annealer(LnsComponent):
    def __init__(self, solution: Solution, reduced_costs: ReducedCosts, seed: int) -> None:
        super().__init__(solution, reduced_costs, Random(seed))
        self.progress_check = ProgressCheck()
        self.inserter = Inserter(solution, reduced_costs, self.random)
        self.recreate = Recreate(self.inserter)
        self.moves = RuinMoves(self.recreate)
        self.anchor_moves = AnchorMoves(self.moves)
        self.oens_to_polish = IntList()
        self.oens_to_visit = IntList()
        self.restrict_to(range(self.net.oens))
        self.best = SavedSolution()
        self.best_objective = -HUGE
        self.steps = self.saved_at = self.turn = 0
        self.unit = self.temperature = self.credit_weight = 0.0
        self._keep_if_best()

    def restrict_to(self, oens: Iterable[int]) -> None:
        """Makes moves start only on these OENs, of which there must be at least one."""
        self.oens_to_visit.size = 0
        for oen in oens:
            self.oens_to_visit.push(oen)

    def cold_start(self, noise: float) -> None:
        """Builds a new solution by rounding the OENs and apps of the LP relaxation, perturbed by `noise`."""
        with cython.nogil:
            for oen in range(self.net.oens):
                self.solution.clear(oen)
                share_on = self.reduced_costs.descent.oen_mean[oen] + noise * (self.random.fraction() - 0.5)
                if share_on > self.tuning.oen_threshold and self.net.top_level(oen) > self.net.first_level[oen]:
                    self.moves.switch_on_as_in_the_dual(oen, noise)
            self._fill()

    def fill(self) -> None:
        """Offers every waiting demand a place."""
        with cython.nogil:
            self._fill()

    def anneal(self, steps: int, first_temperature: float, last_temperature: float) -> None:
        """Takes this many steps while it cools. Temperatures are shares of a typical demand's utility."""
        with cython.nogil:
            self._measure_unit()
            start = self.steps
            while self.steps - start < steps and self.progress_check.goes_on(0):
                left = 1 - 1.0 * (self.steps - start) / steps
                relative_temperature = last_temperature + (first_temperature - last_temperature) * left * left
                self.temperature = self.unit * relative_temperature
                self.credit_weight = self.tuning.credit_weight * max(0.0, min(1.0, 50 * (relative_temperature - 0.01)))
                oens = self.oens_to_visit.size
                self._step_on_next_oen(1 if oens < 16 else 1 + steps // (8 * oens))
            self._keep_if_best()
        self.progress_check.check()

    def return_to_best(self) -> None:
        with cython.nogil:
            if self.solution.objective <= self.best_objective:
                self.solution.restore(self.best)

    def _fill(self) -> None:
        self.inserter.setup_weight = 1.0
        self.inserter.score_noise = self.recreate.order_noise = 0.0
        self.recreate.may_shift = False
        for group in range(self.net.groups):
            if self.solution.unplaced[group]:
                self.recreate.offer_anywhere(group, 0)
        self.recreate.run()
        self._end_move()
        self._keep_if_best()

    def _measure_unit(self) -> None:
        """Sets the unit of temperature. Where demands come in large groups, a move is worth many utilities."""
        copies = allocations = 1.0
        for allocation in range(self.solution.copies.size):
            if self.solution.copies.items[allocation]:
                copies += self.solution.copies.items[allocation]
                allocations += 1
        self.unit = self.reduced_costs.multipliers.typical_value * max(1.0, copies / allocations / 3)

    def _step_on_next_oen(self, steps_here: int) -> None:
        self.turn = (self.turn + 1) % self.oens_to_visit.size
        oen = self.oens_to_visit.items[self.turn]
        # Staying on one OEN for a while keeps its data in the processor's cache.
        for _ in range(steps_here):
            self.steps += 1
            if not self.progress_check.goes_on(_WORK_OF_A_STEP):
                return
            if self.solution.is_on(oen) or self.random.chance(self.tuning.switch_on_chance):
                self._step(oen)

    def _step(self, oen: int) -> None:
        # Saving costs a pass over the solution, so a large one is saved only now and then.
        if self.steps - self.saved_at > self.net.groups // 512 * 32:
            self._keep_if_best()
        before = self.solution.objective
        self._begin_move()
        polish = self._ruin(oen)
        self.recreate.run()
        self.steps += self.solution.undo_log.size // self.tuning.changes_per_step
        chance = self.random.fraction()
        allowed = self.temperature * chance / (1.2 - chance)  # near -log(chance), and the same on every platform
        if polish and self._loss(before, 0) < allowed + polish * self.tuning.polish_margin * self.unit:
            self._polish(polish)
        if self._loss(before, 0) > allowed:
            self.solution.undo_to(0)
        self._end_move()

    def _begin_move(self) -> None:
        self.inserter.setup_weight = self.tuning.most_setup_weight * self.random.fraction()
        most_noise = self.tuning.most_score_noise * self.reduced_costs.multipliers.typical_value
        self.inserter.score_noise = most_noise * self.random.fraction()
        self.recreate.order_noise = self.tuning.most_order_noise * self.random.fraction()
        self.recreate.may_shift = True

    def _end_move(self) -> None:
        self.inserter.end_move()
        self.solution.commit()

    def _ruin(self, oen: int) -> int:
        """Makes a random ruin move on the OEN, and returns how many steps of polish it deserves."""
        if not self.solution.is_on(oen):
            if self.random.chance(self.tuning.force_in_chance):
                self.moves.force_in(oen)
            else:
                self.moves.switch_on(oen)
            other_oen = self.moves.neighbour(oen)
            if other_oen != oen and self.solution.is_on(oen) and self.random.chance(0.6):
                self.moves.switch_off(other_oen)
            return self.tuning.long_polish_steps
        if self.net.steering_keys and self.random.chance(self.tuning.anchor_move_chance):
            return self._move_anchors(oen)
        # On a crowded OEN a structural move costs more, and matters less.
        crowd = self.solution.member_count[local_at(oen)] / self.tuning.crowded_from
        if self.random.chance(self.tuning.structural_chance / max(1.0, crowd * crowd)):
            return self._restructure(oen)
        self.recreate.may_shift = self.random.chance(self.tuning.shift_chance)
        if self.random.chance(self.tuning.force_in_chance):
            self.moves.force_in(oen)
        else:
            self.moves.evict_nearby(oen)
        return 0

    def _move_anchors(self, oen: int) -> int:
        if self.random.chance(self.tuning.pull_chance):
            self.anchor_moves.pull(oen)
        else:
            self.anchor_moves.scatter(oen)
        return 2

    def _restructure(self, oen: int) -> int:
        percentile = self.random.below(100)
        if percentile < 25:
            self.moves.stop_app(oen)
        elif percentile < 40:
            self.moves.start_app(oen)
        elif percentile < 55:
            self.moves.replace_app(oen)
        elif percentile < 79:
            self.moves.move_app(oen)
        elif percentile < 86:
            self.moves.add_replica(oen)
        elif percentile < 91:
            self.moves.remove_replica(oen)
        elif percentile < 97:
            self.moves.move_replica(oen)
        else:
            self.moves.switch_off(oen)
            if self.random.chance(0.3):
                self.moves.switch_on(oen)
            return self.tuning.long_polish_steps
        return 1

    def _polish(self, steps: int) -> None:
        """Takes small steps that lose nothing, since new apps and replicas look bad until demands adapt to them."""
        self.oens_to_polish.size = 0
        for index in range(self.inserter.touched.size):
            self.oens_to_polish.push(self.inserter.touched.items[index])
        if not self.oens_to_polish.size:
            return
        for _ in range(steps):
            self.steps += 1
            self.inserter.end_move()
            mark = self.solution.undo_log.size
            before = self.solution.objective
            self._begin_move()
            self.moves.evict_nearby(self.oens_to_polish.items[self.random.below(self.oens_to_polish.size)])
            self.recreate.run()
            if self._loss(before, mark) > 0:
                self.solution.undo_to(mark)

    def _loss(self, before: int, mark: int) -> float:
        """Returns the objective lost since `mark`, less a credit for freed capacity that no demand uses yet."""
        loss = 1.0 * (before - self.solution.objective)
        if self.credit_weight > 0:
            most = self.tuning.most_credit * self.unit
            loss -= self.credit_weight * max(-most, min(most, self.inserter.value_freed_since(mark)))
        return loss

    def _keep_if_best(self) -> None:
        if self.solution.objective > self.best_objective:
            self.solution.save(self.best)
            self.best_objective = self.solution.objective
            self.saved_at = self.steps
