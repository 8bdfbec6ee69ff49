"""Ejection chains: a lot moves, and the rows that it overfills each push another lot out."""

from rangr.core.relaxed.solution import RelaxedSolution


class EjectionChains:
    def __init__(self, draft: RelaxedSolution) -> None:
        self.draft = draft
        self.lots = self.draft.lots
        self.springs = self.draft.springs
        self.tuning = self.lots.tuning

    def attempt(self, lot: int, allowed: float) -> None:
        """Leaves the chain in the journal if it loses no more than is allowed."""
        choice = self._open_choice(lot)
        if choice < 0:
            return
        self.draft.move(lot, choice)
        for _ in range(self.tuning.longest_chain):
            if self.draft.gain() >= -allowed or self.draft.promise() < -allowed - self.tuning.hope * self.lots.unit:
                break
            row = self._most_strained()
            if row < 0 or not self._eject_from(row):
                break
        if self.draft.gain() < -allowed:
            self.draft.undo_to(0)

    def _open_choice(self, lot: int) -> int:
        for _ in range(6):
            choice = self.draft.any_choice(lot)
            self.draft.work += 2
            if self.draft.is_open[self.lots.gate.items[choice]] and choice != self.draft.place[lot]:
                return choice
        return -1

    def _most_strained(self) -> int:
        """Of the rows that the chain's lots are on now; -1 if none is overfull."""
        worst = -1
        for entry in range(0, self.draft.journal.size, 3):
            choice = self.draft.place[self.draft.journal.items[entry + 1]]
            if choice < 0:
                continue
            if self.lots.is_local(choice):
                worst = self._worse(worst, 2 * self.lots.oen.items[choice])
            worst = self._worse(worst, 2 * self.lots.oen.items[choice] + 1)
            route = self.lots.route.items[choice]
            for index in range(self.lots.first_link[route], self.lots.first_link[route + 1]):
                worst = self._worse(worst, self.lots.link.items[index])
        return worst

    def _worse(self, worst: int, row: int) -> int:
        self.draft.work += 1
        if self.springs.excess[row] <= 0:
            return worst
        return row if worst < 0 or self.springs.strain(row) > self.springs.strain(worst) else worst

    def _eject_from(self, row: int) -> bool:
        """The best of a few lots on the row goes to its best other place."""
        mark = self.draft.journal.size
        best, best_place, most = -1, -1, -1e300
        for _ in range(1 + self.draft.random.below(self.tuning.ejections_tried)):
            lot = self._fitting(row)
            if lot >= 0:
                self.draft.move_to_best(lot, 0.0, self.draft.place[lot])
                if self.draft.gain() > most:
                    best, best_place, most = lot, self.draft.place[lot], self.draft.gain()
                self.draft.undo_to(mark)
        if best >= 0:
            self.draft.move(best, best_place)
        return best >= 0

    def _fitting(self, row: int) -> int:
        """Of a few lots on the row that the chain has not moved, the one closest in size to the overload; or -1."""
        sizes = self.lots.bandwidth if row & 1 or row >= 2 * self.draft.net.oens else self.lots.cpu
        chosen, least = -1, 1e300
        for _ in range(1 + self.draft.random.below(self.tuning.sizes_compared)):
            lot = self.draft.next_on(row)
            if lot >= 0 and not self._has_moved(lot):
                spare = sizes[lot] - self.springs.excess[row]
                misfit = spare if spare >= 0 else -2 * spare
                if misfit < least:
                    chosen, least = lot, misfit
        return chosen

    def _has_moved(self, lot: int) -> bool:
        for entry in range(0, self.draft.journal.size, 3):
            if self.draft.journal.items[entry + 1] == lot:
                return True
        return False
