"""A relaxed solution, which may overfill its rows at a penalty. Pools are never overfilled.

Changes go into an undo log, and are then either undone or committed. The rows' lists of bundles hold only what
is committed.
"""

from collections.abc import Iterator

from rangr.core.data.circular_lists import CircularLists
from rangr.core.data.pools import Pools
from rangr.core.data.undo_log import UndoLog
from rangr.core.memory import Arena, Random, whole
from rangr.core.relaxed.penalties import CapacityPenalties
from rangr.core.subproblems.bundles import Bundles
from rangr.core.subproblems.rows import ROWS_PER_OEN, cpu_row, upf_row

# The kinds of entry in the undo log, with their subject and detail.
BUNDLE_MOVED = 0  # bundle, old place
LEVEL_CHANGED = 1  # OEN, old level
FACILITY_CHANGED = 2  # OEN, app

_NOISE_TABLE_SIZE = 1024


class RelaxedSolution(Arena):
    def __init__(self, bundles: Bundles, seed: int) -> None:
        self.bundles = bundles
        self.net = self.bundles.net
        self.random = Random(seed)
        self.penalties = CapacityPenalties(bundles)
        self.pools = Pools(self.net)
        self.row_lists = CircularLists(self.bundles.rows.size, self.bundles.first_row_entry[self.bundles.size])
        self.undo_log = UndoLog()
        self.place = self.ints(self.bundles.size)  # the candidate that each bundle is on, or -1
        self.is_open = self.ints(self.bundles.facilities)
        self.users = self.ints(self.bundles.facilities)  # the number of bundles at each facility
        self.anchored = self.ints(self.net.oens)  # and on each OEN
        self.level = self.ints(self.net.oens)
        self.idle_cpu = self.ints(self.net.oens)
        self.cpu_room = self.reals(self.net.oens)
        self.noise = self.reals(2 * _NOISE_TABLE_SIZE)  # drawn once; a move reads on from anywhere in the first half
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
        for index in range(2 * _NOISE_TABLE_SIZE):
            self.noise[index] = self.random_exponential()

    def random_exponential(self) -> float:
        """Returns a random number that is nearly exponentially distributed, and the same on every platform."""
        chance = self.random.fraction()
        return chance / (1.2 - chance)

    def is_on(self, oen: int) -> bool:
        return self.level[oen] > self.net.first_level[oen]

    def gain(self) -> float:
        """Returns what the uncommitted changes gain, after penalties."""
        return self.profit - self.committed_profit - self.penalties.charged

    def linearised_gain(self) -> float:
        """Returns what they would gain if load cost only its multiplier, as it would once it had spread out."""
        return self.profit - self.committed_profit - self.penalties.linear_charge

    def random_candidate(self, bundle: int) -> int:
        """Returns one of the bundle's candidates, more often one that the multipliers favour."""
        first = self.bundles.first_candidate.items[bundle]
        candidates = self.bundles.end_of_candidates.items[bundle] - first
        chance = self.random.fraction()
        return first + whole(candidates * chance * (1 - self.bundles.tuning.candidate_bias * (1 - chance)))

    def move(self, bundle: int, candidate: int) -> None:
        self.undo_log.push(BUNDLE_MOVED, bundle, self.place[bundle], 0)
        self._move(bundle, candidate)

    def move_to_best(self, bundle: int, temperature: float, excluded: int) -> bool:
        """Moves the bundle to its best open candidate but `excluded`, or rejects it. Returns whether that is a change.

        Each alternative gets a random bonus in proportion to the temperature.
        """
        old = self.place[bundle]
        self._count(bundle, old, -1.0)
        first = self.bundles.first_candidate.items[bundle]
        end = self.bundles.end_of_candidates.items[bundle]
        draw = self.random.below(_NOISE_TABLE_SIZE)
        best, most = -1, temperature * self.noise[draw]
        # Turn 0 is for the bundle's own place. Of many other candidates, it tries a few in a row, from anywhere.
        left = self.bundles.tuning.candidates_compared
        candidate = first + draw % (end - first) if end - first > left else first
        turn = 0
        for turn in range(end - first + 1):
            trying = old
            if turn:
                trying = candidate if candidate != old else -1
                candidate = candidate + 1 if candidate + 1 < end else first
            if trying >= 0 and trying != excluded and self.is_open[self.bundles.facility.items[trying]]:
                draw += 1
                bonus = temperature * self.noise[draw]
                value = self._net_value(bundle, trying, most - bonus) + bonus
                if value > most:
                    best, most = trying, value
                left -= 1
                if not left:
                    break
        self.work += turn // 4
        self._count(bundle, best, 1.0)
        self.place[bundle] = best
        if best != old:
            self.undo_log.push(BUNDLE_MOVED, bundle, old, 0)
        return best != old

    def move_if_better(self, bundle: int, candidate: int, by: float) -> bool:
        """Moves the bundle to the candidate if that gains more than `by`, and returns whether it moved."""
        old = self.place[bundle]
        before = self.gain()
        self._count(bundle, old, -1.0)
        needed = before - self.gain() + by
        if self._net_value(bundle, candidate, needed) > needed:
            self.undo_log.push(BUNDLE_MOVED, bundle, old, 0)
            self.place[bundle] = candidate
        self._count(bundle, self.place[bundle], 1.0)
        return self.place[bundle] != old

    def _net_value(self, bundle: int, candidate: int, needed: float) -> float:
        """Returns what the unplaced bundle would earn on the candidate, after penalties. Below `needed` it is rough."""
        oen = self.bundles.oen.items[candidate]
        value = 1.0 * self.bundles.copies.items[bundle] * self.bundles.value.items[candidate]
        if self.bundles.is_local(candidate):
            value -= self.penalties.charge(cpu_row(oen), self.bundles.cpu[bundle])
        value -= self.penalties.charge(upf_row(oen), self.bundles.bandwidth[bundle])
        self.work += 2
        if self.bundles.link.size and value > needed:
            route = self.bundles.route.items[candidate]
            for index in range(self.bundles.first_link[route], self.bundles.first_link[route + 1]):
                value -= self.penalties.charge(self.bundles.link.items[index], self.bundles.bandwidth[bundle])
                self.work += 1
        return value

    def _move(self, bundle: int, candidate: int) -> None:
        self._count(bundle, self.place[bundle], -1.0)
        self._count(bundle, candidate, 1.0)
        self.place[bundle] = candidate

    def _count(self, bundle: int, candidate: int, sign: float) -> None:
        """Adds the bundle's value and load on the candidate for a `sign` of 1, and removes them for -1."""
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
        self.undo_log.push(LEVEL_CHANGED, oen, self.level[oen], 0)
        self._set_level(oen, level)

    def toggle_app(self, oen: int, app: int) -> None:
        self.undo_log.push(FACILITY_CHANGED, oen, app, 0)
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
        """Updates the CPU row's capacity, less any remainder that no demand fills, so low penalties see that waste."""
        room = self.net.oen_cpu[oen] - self.net.level_cpu[self.level[oen]] - self.idle_cpu[oen]
        room = room - room % max(1, self.bundles.scales.cpu_step) if self.is_on(oen) else 0
        self.penalties.add(cpu_row(oen), self.cpu_room[oen] - room)
        self.cpu_room[oen] = room
        self.work += 8

    def undo_to(self, mark: int) -> None:
        while self.undo_log.size > mark:
            self.undo_log.size -= 1
            entry = self.undo_log.size
            kind, subject, detail = self.undo_log.kind(entry), self.undo_log.subject(entry), self.undo_log.detail(entry)
            if kind == BUNDLE_MOVED:
                self._move(subject, detail)
            elif kind == LEVEL_CHANGED:
                self._set_level(subject, detail)
            else:
                self._toggle_app(subject, detail)

    def commit(self) -> None:
        for entry in range(self.undo_log.size):
            if self.undo_log.kind(entry) == BUNDLE_MOVED:
                self._list_on_rows(self.undo_log.subject(entry))
        self.undo_log.size = 0
        self.committed_profit = self.profit
        self.penalties.charged = self.penalties.linear_charge = 0.0

    def _list_on_rows(self, bundle: int) -> None:
        first = self.bundles.first_row_entry[bundle]
        for row_entry in range(first, self.bundles.first_row_entry[bundle + 1]):
            self.row_lists.remove(row_entry)
        candidate = self.place[bundle]
        self.work += 4
        if candidate < 0:
            return
        if self.bundles.is_local(candidate):
            self.row_lists.append(cpu_row(self.bundles.oen.items[candidate]), first)
        self.row_lists.append(upf_row(self.bundles.oen.items[candidate]), first + 1)
        links = self.bundles.first_link[self.bundles.route.items[candidate]]
        for index in range(self.bundles.first_link[self.bundles.route.items[candidate] + 1] - links):
            self.row_lists.append(self.bundles.link.items[links + index], first + ROWS_PER_OEN + index)

    def next_on(self, row: int) -> int:
        """Returns the row's committed bundles in turn, one with each call, or -1 if it has none."""
        row_entry = self.row_lists.next_in(row)
        self.work += 1
        return self.bundles.row_entry_bundle[row_entry] if row_entry >= 0 else -1

    def allocations(self) -> Iterator[tuple[int, int, int]]:
        """Yields the group, route and copies of each bundle that has a place, whether or not they fit."""
        for bundle in range(self.bundles.size):
            place, copies = self.place[bundle], self.bundles.copies.items[bundle]
            if place >= 0:
                yield self.bundles.group.items[place], self.bundles.route.items[place], copies

    def levels(self) -> list[int]:
        return [self.level[oen] for oen in range(self.net.oens)]

    def runs(self, oen: int, app: int) -> int:
        return self.is_open[self.bundles.facility_of(oen, app)]
