"""A plan that may overfill its rows, at the charge of their springs. Pools are never overfilled.

Changes go into a journal, and are then either undone or committed. The rows' rings of lots know only of the latter.
"""

from rangr.core.data.circular_lists import CircularLists
from rangr.core.data.pools import Pools
from rangr.core.memory import Arena, IntList, Random, whole
from rangr.core.relaxed.penalties import CapacityPenalties
from rangr.core.subproblems.bundles import Bundles
from rangr.core.subproblems.rows import cpu_row, upf_row

# Kinds of journal entry.
BUNDLE_MOVED = 0
LEVEL_CHANGED = 1
FACILITY_CHANGED = 2

_JITTERS = 1024


class RelaxedSolution(Arena):
    def __init__(self, bundles: Bundles, seed: int) -> None:
        self.bundles = bundles
        self.net = self.bundles.net
        self.random = Random(seed)
        self.penalties = CapacityPenalties(bundles)
        self.pools = Pools(self.net)
        self.row_lists = CircularLists(self.bundles.rows.size, self.bundles.first_row_entry[self.bundles.size])
        self.undo_log = IntList()
        self.place = self.ints(self.bundles.size)  # a choice, or -1
        self.is_open = self.ints(self.bundles.facilities)
        self.users = self.ints(self.bundles.facilities)
        self.anchored = self.ints(self.net.oens)
        self.level = self.ints(self.net.oens)
        self.idle_cpu = self.ints(self.net.oens)
        self.cpu_room = self.reals(self.net.oens)
        self.jitter = self.reals(2 * _JITTERS)
        self.profit = self.committed_profit = 0.0
        self.work = 0  # about the number of rows looked at
        self._empty()

    def _empty(self) -> None:
        for bundle in range(self.bundles.size):
            self.place[bundle] = -1
        for oen in range(self.net.oens):
            self.level[oen] = self.net.first_level[oen]
        for row in range(self.bundles.rows.first_of_links, self.bundles.rows.size):
            self.penalties.excess[row] = -self.bundles.capacity(row)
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
        return self.profit - self.committed_profit - self.penalties.charged

    def promise(self) -> float:
        """What they would gain if the load could spread out at its price."""
        return self.profit - self.committed_profit - self.penalties.linear_charge

    def any_candidate(self, bundle: int) -> int:
        """More often one that the prices favour."""
        first = self.bundles.first_candidate.items[bundle]
        candidates = self.bundles.end_of_candidates.items[bundle] - first
        chance = self.random.fraction()
        return first + whole(candidates * chance * (1 - self.bundles.tuning.favour * (1 - chance)))

    def move(self, bundle: int, candidate: int) -> None:
        self._note(BUNDLE_MOVED, bundle, self.place[bundle])
        self._move(bundle, candidate)

    def move_to_best(self, bundle: int, temperature: float, barred: int) -> bool:
        """To the best of its open choices and of having no place, blurred by the heat. True if that is a change."""
        old = self.place[bundle]
        self._count(bundle, old, -1.0)
        first = self.bundles.first_candidate.items[bundle]
        end = self.bundles.end_of_candidates.items[bundle]
        jitter = self.random.below(_JITTERS)
        best, most = -1, temperature * self.jitter[jitter]
        # Of many choices, it compares a few neighbours, beginning anywhere, with its own.
        left = self.bundles.tuning.candidates_compared
        candidate = first + jitter % (end - first) if end - first > left else first
        turn = 0
        for turn in range(end - first + 1):
            trying = old if not turn else candidate if candidate != old else -1
            if trying >= 0 and trying != barred and self.is_open[self.bundles.facility.items[trying]]:
                jitter += 1
                bonus = temperature * self.jitter[jitter]
                worth = self._worth(bundle, trying, most - bonus) + bonus
                if worth > most:
                    best, most = trying, worth
                left -= 1
                if not left:
                    break
            if turn:
                candidate = candidate + 1 if candidate + 1 < end else first
        self.work += turn // 4
        self._count(bundle, best, 1.0)
        self.place[bundle] = best
        if best != old:
            self._note(BUNDLE_MOVED, bundle, old)
        return best != old

    def move_if_better(self, bundle: int, candidate: int, by: float) -> bool:
        old = self.place[bundle]
        before = self.gain()
        self._count(bundle, old, -1.0)
        needed = before - self.gain() + by
        if self._worth(bundle, candidate, needed) > needed:
            self._note(BUNDLE_MOVED, bundle, old)
            self.place[bundle] = candidate
        self._count(bundle, self.place[bundle], 1.0)
        return self.place[bundle] != old

    def _worth(self, bundle: int, candidate: int, needed: float) -> float:
        """To a lot that has no place. Below what is `needed`, it need not be exact."""
        oen = self.bundles.oen.items[candidate]
        worth = 1.0 * self.bundles.copies.items[bundle] * self.bundles.value.items[candidate]
        if self.bundles.is_local(candidate):
            worth -= self.penalties.charge(cpu_row(oen), self.bundles.cpu[bundle])
        worth -= self.penalties.charge(upf_row(oen), self.bundles.bandwidth[bundle])
        self.work += 2
        if self.bundles.link.size and worth > needed:
            route = self.bundles.route.items[candidate]
            for index in range(self.bundles.first_link[route], self.bundles.first_link[route + 1]):
                worth -= self.penalties.charge(self.bundles.link.items[index], self.bundles.bandwidth[bundle])
                self.work += 1
        return worth

    def _move(self, bundle: int, candidate: int) -> None:
        self._count(bundle, self.place[bundle], -1.0)
        self._count(bundle, candidate, 1.0)
        self.place[bundle] = candidate

    def _count(self, bundle: int, candidate: int, sign: float) -> None:
        self.work += 4
        if candidate < 0:
            return
        oen = self.bundles.oen.items[candidate]
        self.profit += sign * self.bundles.copies.items[bundle] * self.bundles.value.items[candidate]
        self.users[self.bundles.facility.items[candidate]] += whole(sign)
        self.anchored[oen] += whole(sign)
        if self.bundles.is_local(candidate):
            self.penalties.add(cpu_row(oen), sign * self.bundles.cpu[bundle])
        self.penalties.add(upf_row(oen), sign * self.bundles.bandwidth[bundle])
        if self.bundles.link.size:
            route = self.bundles.route.items[candidate]
            for index in range(self.bundles.first_link[route], self.bundles.first_link[route + 1]):
                self.penalties.add(self.bundles.link.items[index], sign * self.bundles.bandwidth[bundle])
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
        self._note(FACILITY_CHANGED, oen, app)
        self._toggle_app(oen, app)

    def _set_level(self, oen: int, level: int) -> None:
        old = self.level[oen]
        self.level[oen] = level
        self.pools.count_level(oen, old, level)
        self.profit -= self.net.cost_at_level(oen, level) - self.net.cost_at_level(oen, old)
        self.is_open[self.bundles.exit_of(oen)] = self.is_on(oen)
        self.penalties.add(upf_row(oen), 1.0 * (self.net.level_bandwidth[old] - self.net.level_bandwidth[level]))
        self._count_cpu_room(oen)

    def _toggle_app(self, oen: int, app: int) -> None:
        change = -1 if self.is_open[self.bundles.facility_of(oen, app)] else 1
        self.is_open[self.bundles.facility_of(oen, app)] += change
        self.profit -= change * self.net.cost_of_app(oen, app)
        self.idle_cpu[oen] += change * self.net.app_idle[app]
        self.pools.count_app(oen, app, change)
        self._count_cpu_room(oen)

    def _count_cpu_room(self, oen: int) -> None:
        """Without the rest that no demands could fill, so that soft springs already see what it wastes."""
        room = self.net.oen_cpu[oen] - self.net.level_cpu[self.level[oen]] - self.idle_cpu[oen]
        room = room - room % max(1, self.bundles.scales.cpu_step) if self.is_on(oen) else 0
        self.penalties.add(cpu_row(oen), self.cpu_room[oen] - room)
        self.cpu_room[oen] = room
        self.work += 8

    def _note(self, kind: int, subject: int, detail: int) -> None:
        self.undo_log.push(kind)
        self.undo_log.push(subject)
        self.undo_log.push(detail)

    def undo_to(self, mark: int) -> None:
        while self.undo_log.size > mark:
            self.undo_log.size -= 3
            kind = self.undo_log.items[self.undo_log.size]
            subject = self.undo_log.items[self.undo_log.size + 1]
            detail = self.undo_log.items[self.undo_log.size + 2]
            if kind == BUNDLE_MOVED:
                self._move(subject, detail)
            elif kind == LEVEL_CHANGED:
                self._set_level(subject, detail)
            else:
                self._toggle_app(subject, detail)

    def commit(self) -> None:
        for entry in range(0, self.undo_log.size, 3):
            if self.undo_log.items[entry] == BUNDLE_MOVED:
                self._list_on_rows(self.undo_log.items[entry + 1])
        self.undo_log.size = 0
        self.committed_profit = self.profit
        self.penalties.charged = self.penalties.linear_charge = 0.0

    def _list_on_rows(self, bundle: int) -> None:
        first = self.bundles.first_row_entry[bundle]
        for row_entry in range(first, self.bundles.first_row_entry[bundle + 1]):
            self.row_lists.leave(row_entry)
        candidate = self.place[bundle]
        self.work += 4
        if candidate < 0:
            return
        if self.bundles.is_local(candidate):
            self.row_lists.join(cpu_row(self.bundles.oen.items[candidate]), first)
        self.row_lists.join(upf_row(self.bundles.oen.items[candidate]), first + 1)
        links = self.bundles.first_link[self.bundles.route.items[candidate]]
        for index in range(self.bundles.first_link[self.bundles.route.items[candidate] + 1] - links):
            self.row_lists.join(self.bundles.link.items[links + index], first + 2 + index)

    def next_on(self, row: int) -> int:
        """The committed lots on the row take turns. -1 if there is none."""
        row_entry = self.row_lists.next_in(row)
        self.work += 1
        return self.bundles.row_entry_bundle[row_entry] if row_entry >= 0 else -1
