"""Ejection chains: a bundle moves, and the rows that this overfills push other bundles out, one after another."""

from rangr.core.memory import INFINITE
from rangr.core.relaxed.component import RelaxedComponent
from rangr.core.subproblems.rows import cpu_row, is_upf_row, upf_row


class EjectionChains(RelaxedComponent):
    """Moves bundles between open facilities, in chains whose first move may lose by itself.

    If each OEN has room for one bundle, and `a` can go only to e0:

        e0: b    e1: -    rejected: a    ->    e0: a    e1: b
    """

    def attempt(self, bundle: int, allowed: float) -> None:
        """Tries a chain that starts with the bundle, and leaves it uncommitted if it loses no more than `allowed`."""
        candidate = self._open_candidate(bundle)
        if candidate < 0:
            return
        self.relaxed.move(bundle, candidate)
        hopeless_below = -allowed - self.tuning.chain_tolerance * self.bundles.unit
        for _ in range(self.tuning.longest_chain):
            if self.relaxed.gain() >= -allowed or self.relaxed.linearised_gain() < hopeless_below:
                break
            row = self._most_overloaded()
            if row < 0 or not self._eject_from(row):
                break
        if self.relaxed.gain() < -allowed:
            self.relaxed.undo_to(0)

    def _open_candidate(self, bundle: int) -> int:
        """Returns a random candidate at an open facility, other than the bundle's place, or -1."""
        for _ in range(6):
            candidate = self.relaxed.random_candidate(bundle)
            self.relaxed.work += 2
            if self.relaxed.is_open[self.bundles.facility.items[candidate]] and candidate != self.relaxed.place[bundle]:
                return candidate
        return -1

    def _most_overloaded(self) -> int:
        """Returns the row with the highest overload penalty among those that the chain's bundles are on, or -1."""
        worst = -1
        for entry in range(self.relaxed.undo_log.size):
            candidate = self.relaxed.place[self.relaxed.undo_log.subject(entry)]
            if candidate < 0:
                continue
            if self.bundles.is_local(candidate):
                worst = self._worse_row(worst, cpu_row(self.bundles.oen.items[candidate]))
            worst = self._worse_row(worst, upf_row(self.bundles.oen.items[candidate]))
            route = self.bundles.route.items[candidate]
            for index in range(self.bundles.first_link[route], self.bundles.first_link[route + 1]):
                worst = self._worse_row(worst, self.bundles.link.items[index])
        return worst

    def _worse_row(self, worst: int, row: int) -> int:
        self.relaxed.work += 1
        if self.penalties.excess[row] <= 0:
            return worst
        if worst < 0 or self.penalties.overload_penalty(row) > self.penalties.overload_penalty(worst):
            return row
        return worst

    def _eject_from(self, row: int) -> bool:
        """Moves the best of a few bundles on the row to its best other place. Returns whether it found one."""
        mark = self.relaxed.undo_log.size
        best, best_place, most = -1, -1, -INFINITE
        for _ in range(1 + self.random.below(self.tuning.ejections_tried)):
            bundle = self._bundle_to_eject(row)
            if bundle >= 0:
                self.relaxed.move_to_best(bundle, 0.0, self.relaxed.place[bundle])
                if self.relaxed.gain() > most:
                    best, best_place, most = bundle, self.relaxed.place[bundle], self.relaxed.gain()
                self.relaxed.undo_to(mark)
        if best >= 0:
            self.relaxed.move(best, best_place)
        return best >= 0

    def _bundle_to_eject(self, row: int) -> int:
        """Returns, of a few bundles on the row that have not moved yet, the closest in size to the overload, or -1."""
        sizes = self.bundles.cpu
        if is_upf_row(row) or row >= self.bundles.rows.first_of_links:
            sizes = self.bundles.bandwidth
        chosen, least = -1, INFINITE
        for _ in range(1 + self.random.below(self.tuning.sizes_compared)):
            bundle = self.relaxed.next_on(row)
            if bundle >= 0 and not self._has_moved(bundle):
                spare = sizes[bundle] - self.penalties.excess[row]
                misfit = spare if spare >= 0 else -2 * spare
                if misfit < least:
                    chosen, least = bundle, misfit
        return chosen

    def _has_moved(self, bundle: int) -> bool:
        for entry in range(self.relaxed.undo_log.size):
            if self.relaxed.undo_log.subject(entry) == bundle:
                return True
        return False
