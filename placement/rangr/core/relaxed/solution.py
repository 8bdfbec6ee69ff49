"""A plan that may overfill its rows, at the charge of their springs. Pools are never overfilled.

Changes go into a journal, and are then either undone or committed. The rows' rings of lots know only of the latter.
"""

from rangr.core.data.circular_lists import CircularLists
from rangr.core.data.pools import Pools
from rangr.core.memory import Arena, IntList, Random, whole
from rangr.core.relaxed.penalties import CapacityPenalties
from rangr.core.subproblems.bundles import Bundles

# Kinds of journal entry.
LOT_MOVED = 0
LEVEL_CHANGED = 1
GATE_CHANGED = 2

_JITTERS = 1024


class RelaxedSolution(Arena):
    def __init__(self, lots: Bundles, seed: int) -> None:
        self.lots = lots
        self.net = self.lots.net
        self.random = Random(seed)
        self.springs = CapacityPenalties(lots)
        self.pools = Pools(self.net)
        self.rings = CircularLists(self.lots.rows.size, self.lots.first_seat[self.lots.size])
        self.journal = IntList()
        self.place = self.ints(self.lots.size)  # a choice, or -1
        self.is_open = self.ints(self.lots.gates)
        self.users = self.ints(self.lots.gates)
        self.anchored = self.ints(self.net.oens)
        self.level = self.ints(self.net.oens)
        self.idle_cpu = self.ints(self.net.oens)
        self.cpu_room = self.reals(self.net.oens)
        self.jitter = self.reals(2 * _JITTERS)
        self.profit = self.committed_profit = 0.0
        self.work = 0  # about the number of rows looked at
        self._empty()

    def _empty(self) -> None:
        for lot in range(self.lots.size):
            self.place[lot] = -1
        for oen in range(self.net.oens):
            self.level[oen] = self.net.first_level[oen]
        for row in range(self.lots.rows.first_of_links, self.lots.rows.size):
            self.springs.excess[row] = -self.lots.capacity(row)
        for index in range(2 * _JITTERS):
            self.jitter[index] = self.luck()

    def luck(self) -> float:
        """Nearly exponential, and the same on every platform."""
        chance = self.random.fraction()
        return chance / (1.2 - chance)

    def is_on(self, oen: int) -> bool:
        return self.level[oen] > self.net.first_level[oen]

    def gain(self) -> float:
        """Of the changes in the journal."""
        return self.profit - self.committed_profit - self.springs.charged

    def promise(self) -> float:
        """What they would gain if the load could spread out at its price."""
        return self.profit - self.committed_profit - self.springs.priced

    def any_choice(self, lot: int) -> int:
        """More often one that the prices favour."""
        first = self.lots.first_choice.items[lot]
        choices = self.lots.end_of_choices.items[lot] - first
        chance = self.random.fraction()
        return first + whole(choices * chance * (1 - self.lots.tuning.favour * (1 - chance)))

    def move(self, lot: int, choice: int) -> None:
        self._note(LOT_MOVED, lot, self.place[lot])
        self._move(lot, choice)

    def move_to_best(self, lot: int, heat: float, barred: int) -> bool:
        """To the best of its open choices and of having no place, blurred by the heat. True if that is a change."""
        old = self.place[lot]
        self._count(lot, old, -1.0)
        first = self.lots.first_choice.items[lot]
        end = self.lots.end_of_choices.items[lot]
        jitter = self.random.below(_JITTERS)
        best, most = -1, heat * self.jitter[jitter]
        # Of many choices, it compares a few neighbours, beginning anywhere, with its own.
        left = self.lots.tuning.choices_compared
        choice = first + jitter % (end - first) if end - first > left else first
        turn = 0
        for turn in range(end - first + 1):
            trying = old if not turn else choice if choice != old else -1
            if trying >= 0 and trying != barred and self.is_open[self.lots.gate.items[trying]]:
                jitter += 1
                bonus = heat * self.jitter[jitter]
                worth = self._worth(lot, trying, most - bonus) + bonus
                if worth > most:
                    best, most = trying, worth
                left -= 1
                if not left:
                    break
            if turn:
                choice = choice + 1 if choice + 1 < end else first
        self.work += turn // 4
        self._count(lot, best, 1.0)
        self.place[lot] = best
        if best != old:
            self._note(LOT_MOVED, lot, old)
        return best != old

    def move_if_better(self, lot: int, choice: int, by: float) -> bool:
        old = self.place[lot]
        before = self.gain()
        self._count(lot, old, -1.0)
        needed = before - self.gain() + by
        if self._worth(lot, choice, needed) > needed:
            self._note(LOT_MOVED, lot, old)
            self.place[lot] = choice
        self._count(lot, self.place[lot], 1.0)
        return self.place[lot] != old

    def _worth(self, lot: int, choice: int, needed: float) -> float:
        """To a lot that has no place. Below what is `needed`, it need not be exact."""
        oen = self.lots.oen.items[choice]
        worth = 1.0 * self.lots.copies.items[lot] * self.lots.value.items[choice]
        if self.lots.is_local(choice):
            worth -= self.springs.charge(2 * oen, self.lots.cpu[lot])
        worth -= self.springs.charge(2 * oen + 1, self.lots.bandwidth[lot])
        self.work += 2
        if self.lots.link.size and worth > needed:
            route = self.lots.route.items[choice]
            for index in range(self.lots.first_link[route], self.lots.first_link[route + 1]):
                worth -= self.springs.charge(self.lots.link.items[index], self.lots.bandwidth[lot])
                self.work += 1
        return worth

    def _move(self, lot: int, choice: int) -> None:
        self._count(lot, self.place[lot], -1.0)
        self._count(lot, choice, 1.0)
        self.place[lot] = choice

    def _count(self, lot: int, choice: int, sign: float) -> None:
        self.work += 4
        if choice < 0:
            return
        oen = self.lots.oen.items[choice]
        self.profit += sign * self.lots.copies.items[lot] * self.lots.value.items[choice]
        self.users[self.lots.gate.items[choice]] += whole(sign)
        self.anchored[oen] += whole(sign)
        if self.lots.is_local(choice):
            self.springs.add(2 * oen, sign * self.lots.cpu[lot])
        self.springs.add(2 * oen + 1, sign * self.lots.bandwidth[lot])
        if self.lots.link.size:
            route = self.lots.route.items[choice]
            for index in range(self.lots.first_link[route], self.lots.first_link[route + 1]):
                self.springs.add(self.lots.link.items[index], sign * self.lots.bandwidth[lot])
                self.work += 1

    def level_fits(self, oen: int, level: int) -> bool:
        if level <= self.net.first_level[oen] or level > self.net.top_level(oen):
            return False
        if self.net.level_cpu[level] + self.idle_cpu[oen] > self.net.oen_cpu[oen]:
            return False
        return self.pools.copies_that_fit(oen, -1, False, self.level[oen], level, 0, 1) > 0

    def app_fits(self, oen: int, app: int) -> bool:
        level = self.level[oen]
        if self.net.level_cpu[level] + self.idle_cpu[oen] + self.net.app_idle[app] > self.net.oen_cpu[oen]:
            return False
        return self.pools.copies_that_fit(oen, app, True, level, level, 0, 1) > 0

    def set_level(self, oen: int, level: int) -> None:
        self._note(LEVEL_CHANGED, oen, self.level[oen])
        self._set_level(oen, level)

    def toggle_app(self, oen: int, app: int) -> None:
        self._note(GATE_CHANGED, oen, app)
        self._toggle_app(oen, app)

    def _set_level(self, oen: int, level: int) -> None:
        old = self.level[oen]
        self.level[oen] = level
        self.pools.count_level(oen, old, level)
        self.profit += (self.is_open[self.lots.exit_of(oen)] - self.is_on(oen)) * self.net.oen_cost[oen]
        self.is_open[self.lots.exit_of(oen)] = self.is_on(oen)
        self.springs.add(2 * oen + 1, 1.0 * (self.net.level_bandwidth[old] - self.net.level_bandwidth[level]))
        self._count_cpu_room(oen)

    def _toggle_app(self, oen: int, app: int) -> None:
        change = 1 - 2 * self.is_open[self.lots.gate_of(oen, app)]
        self.is_open[self.lots.gate_of(oen, app)] += change
        self.idle_cpu[oen] += change * self.net.app_idle[app]
        self.pools.count_app(oen, app, change)
        self._count_cpu_room(oen)

    def _count_cpu_room(self, oen: int) -> None:
        """Without the rest that no demands could fill, so that soft springs already see what it wastes."""
        room = self.net.oen_cpu[oen] - self.net.level_cpu[self.level[oen]] - self.idle_cpu[oen]
        room = room - room % max(1, self.lots.yardsticks.cpu_grain) if self.is_on(oen) else 0
        self.springs.add(2 * oen, self.cpu_room[oen] - room)
        self.cpu_room[oen] = room
        self.work += 8

    def _note(self, kind: int, subject: int, detail: int) -> None:
        self.journal.push(kind)
        self.journal.push(subject)
        self.journal.push(detail)

    def undo_to(self, mark: int) -> None:
        while self.journal.size > mark:
            self.journal.size -= 3
            kind = self.journal.items[self.journal.size]
            subject = self.journal.items[self.journal.size + 1]
            detail = self.journal.items[self.journal.size + 2]
            if kind == LOT_MOVED:
                self._move(subject, detail)
            elif kind == LEVEL_CHANGED:
                self._set_level(subject, detail)
            else:
                self._toggle_app(subject, detail)

    def commit(self) -> None:
        for entry in range(0, self.journal.size, 3):
            if self.journal.items[entry] == LOT_MOVED:
                self._seat(self.journal.items[entry + 1])
        self.journal.size = 0
        self.committed_profit = self.profit
        self.springs.charged = self.springs.priced = 0.0

    def _seat(self, lot: int) -> None:
        first = self.lots.first_seat[lot]
        for seat in range(first, self.lots.first_seat[lot + 1]):
            self.rings.leave(seat)
        choice = self.place[lot]
        self.work += 4
        if choice < 0:
            return
        if self.lots.is_local(choice):
            self.rings.join(2 * self.lots.oen.items[choice], first)
        self.rings.join(2 * self.lots.oen.items[choice] + 1, first + 1)
        links = self.lots.first_link[self.lots.route.items[choice]]
        for index in range(self.lots.first_link[self.lots.route.items[choice] + 1] - links):
            self.rings.join(self.lots.link.items[links + index], first + 2 + index)

    def next_on(self, row: int) -> int:
        """The committed lots on the row take turns. -1 if there is none."""
        seat = self.rings.next_in(row)
        self.work += 1
        return self.lots.seat_lot[seat] if seat >= 0 else -1
