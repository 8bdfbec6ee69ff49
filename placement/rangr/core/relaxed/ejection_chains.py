"""Ejection chains: a lot moves, and the rows that it overfills each push another lot out."""

from rangr.core.memory import INFINITE
from rangr.core.relaxed.solution import RelaxedSolution
from rangr.core.subproblems.rows import cpu_row, is_upf_row, upf_row


class EjectionChains:
    def __init__(self, relaxed: RelaxedSolution) -> None:
        self.relaxed = relaxed
        self.bundles = self.relaxed.bundles
        self.penalties = self.relaxed.penalties
        self.tuning = self.bundles.tuning

    def attempt(self, bundle: int, allowed: float) -> None:
        """Leaves the chain in the journal if it loses no more than is allowed."""
        candidate = self._open_candidate(bundle)
        if candidate < 0:
            return
        self.relaxed.move(bundle, candidate)
        for _ in range(self.tuning.longest_chain):
            if (
                self.relaxed.gain() >= -allowed
                or self.relaxed.promise() < -allowed - self.tuning.chain_tolerance * self.bundles.unit
            ):
                break
            row = self._most_strained()
            if row < 0 or not self._eject_from(row):
                break
        if self.relaxed.gain() < -allowed:
            self.relaxed.undo_to(0)

    def _open_candidate(self, bundle: int) -> int:
        for _ in range(6):
            candidate = self.relaxed.any_candidate(bundle)
            self.relaxed.work += 2
            if self.relaxed.is_open[self.bundles.facility.items[candidate]] and candidate != self.relaxed.place[bundle]:
                return candidate
        return -1

    def _most_strained(self) -> int:
        """Of the rows that the chain's lots are on now; -1 if none is overfull."""
        worst = -1
        for entry in range(0, self.relaxed.undo_log.size, 3):
            candidate = self.relaxed.place[self.relaxed.undo_log.items[entry + 1]]
            if candidate < 0:
                continue
            if self.bundles.is_local(candidate):
                worst = self._worse(worst, cpu_row(self.bundles.oen.items[candidate]))
            worst = self._worse(worst, upf_row(self.bundles.oen.items[candidate]))
            route = self.bundles.route.items[candidate]
            for index in range(self.bundles.first_link[route], self.bundles.first_link[route + 1]):
                worst = self._worse(worst, self.bundles.link.items[index])
        return worst

    def _worse(self, worst: int, row: int) -> int:
        self.relaxed.work += 1
        if self.penalties.excess[row] <= 0:
            return worst
        return row if worst < 0 or self.penalties.strain(row) > self.penalties.strain(worst) else worst

    def _eject_from(self, row: int) -> bool:
        """The best of a few lots on the row goes to its best other place."""
        mark = self.relaxed.undo_log.size
        best, best_place, most = -1, -1, -INFINITE
        for _ in range(1 + self.relaxed.random.below(self.tuning.ejections_tried)):
            bundle = self._fitting(row)
            if bundle >= 0:
                self.relaxed.move_to_best(bundle, 0.0, self.relaxed.place[bundle])
                if self.relaxed.gain() > most:
                    best, best_place, most = bundle, self.relaxed.place[bundle], self.relaxed.gain()
                self.relaxed.undo_to(mark)
        if best >= 0:
            self.relaxed.move(best, best_place)
        return best >= 0

    def _fitting(self, row: int) -> int:
        """Of a few lots on the row that the chain has not moved, the one closest in size to the overload; or -1."""
        sizes = (
            self.bundles.bandwidth if is_upf_row(row) or row >= self.bundles.rows.first_of_links else self.bundles.cpu
        )
        chosen, least = -1, INFINITE
        for _ in range(1 + self.relaxed.random.below(self.tuning.sizes_compared)):
            bundle = self.relaxed.next_on(row)
            if bundle >= 0 and not self._has_moved(bundle):
                spare = sizes[bundle] - self.penalties.excess[row]
                misfit = spare if spare >= 0 else -2 * spare
                if misfit < least:
                    chosen, least = bundle, misfit
        return chosen

    def _has_moved(self, bundle: int) -> bool:
        for entry in range(0, self.relaxed.undo_log.size, 3):
            if self.relaxed.undo_log.items[entry + 1] == bundle:
                return True
        return False
