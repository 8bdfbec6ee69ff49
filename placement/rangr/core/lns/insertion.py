"""Greedy insertion: puts one group's waiting copies on the routes with the best reduced profit."""

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.lns.component import LnsComponent
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.memory import INFINITE, IntList, Random
from rangr.core.solution.solution import ALLOCATED, LEVEL_SET, Solution


class Inserter(LnsComponent):
    """Inserts copies into the solution, and remembers what the current move has touched, forced or made tabu."""

    def __init__(self, solution: Solution, reduced_costs: ReducedCosts, random: Random) -> None:
        super().__init__(solution, reduced_costs, random)
        self.touched = IntList()  # OENs that the current move has freed room on
        self.is_touched = self.ints(self.net.oens)
        self.setup_weight = 1.0  # the share of a new app's or replica's cost that one demand must repay
        self.score_noise = 0.0
        self.tabu_oen = self.tabu_app = -1  # what the move has just stopped, and must not start again
        self.forced_keys = IntList()  # steering keys that the move has given an anchor
        self.forced_anchor = self.ints_from([-1] * self.net.steering_keys)
        # What the current group's co-anchored groups would earn on each OEN beyond their cost, and on how much CPU.
        self.key_surplus = self.reals(self.net.oens)
        self.key_cpu = self.reals(self.net.oens)
        self.best_route = -1
        self.best_score = 0.0

    def touch(self, oen: int) -> None:
        if not self.is_touched[oen]:
            self.is_touched[oen] = 1
            self.touched.push(oen)

    def end_move(self) -> None:
        for index in range(self.touched.size):
            self.is_touched[self.touched.items[index]] = 0
        self.touched.size = 0
        self.tabu_oen = self.tabu_app = -1
        for index in range(self.forced_keys.size):
            self.forced_anchor[self.forced_keys.items[index]] = -1
        self.forced_keys.size = 0

    def force_anchor(self, steering_key: int, oen: int) -> None:
        """Lets the steering key be anchored only on this OEN, for the rest of the move."""
        self.forced_anchor[steering_key] = oen
        self.forced_keys.push(steering_key)

    def place(self, group: int, offloaded: int, only_route_set: int) -> None:
        """Inserts the group's copies with this outcome while any fit, in one route set or, for -1, in any."""
        while self._wanted(group, offloaded):
            self.best_route = -1
            self.best_score = -INFINITE
            if only_route_set >= 0:
                self._consider(group, self.routes.route_set_destination.items[only_route_set], only_route_set, False)
            else:
                for_key = self._weigh_anchors(group)
                first = self.reach.options_start(group, offloaded)
                for option in range(first, self.reach.options_end(group, offloaded)):
                    route_set = self.reach.option_route_set[option]
                    self._consider(group, self.reach.option_destination[option], route_set, for_key)
            if self.best_route < 0 or not self.take(group, self.best_route, self._wanted(group, offloaded)):
                return

    def _wanted(self, group: int, offloaded: int) -> int:
        """Returns how many copies seek this outcome. Offloaded ones seek a local place, unless moving would lose."""
        gain = self.net.local_value[group] - self.net.offload_value[group]
        if offloaded or (is_offloaded(self.net.current_destination[group]) and gain < self.net.move_penalty[group]):
            return self.solution.unplaced[group]
        return self.solution.not_local[group]

    def _weigh_anchors(self, group: int) -> bool:
        """Whether the group chooses the anchor for its steering key. If so, it works out `key_surplus`."""
        steering_key = self.net.steering_key[group] if self.net.steering_keys else -1
        if steering_key < 0 or self.solution.anchor_of(steering_key) >= 0 or self.forced_anchor[steering_key] >= 0:
            return False
        for option in range(self.reach.first_option[group], self.reach.first_option[group + 1]):
            oen = oen_of(self.reach.option_destination[option])
            self.key_surplus[oen] = self.key_cpu[oen] = 0.0
        for index in range(self.net.first_co_anchored[steering_key], self.net.first_co_anchored[steering_key + 1]):
            self._add_key_surplus(self.net.co_anchored[index])
        return True

    def _add_key_surplus(self, group: int) -> None:
        for option in range(self.reach.first_option[group], self.reach.first_offloaded[group]):
            destination = self.reach.option_destination[option]
            cost = self.reduced_costs.cost(group, destination, self.reduced_costs.of_option(option))
            surplus = self.net.value(group, destination) - self.tuning.co_anchored_weight * cost
            if surplus > 0:
                self.key_surplus[oen_of(destination)] += surplus * self.net.count[group]
                self.key_cpu[oen_of(destination)] += 1.0 * self.net.cpu[group] * self.net.count[group]

    def _may_anchor(self, group: int, oen: int) -> bool:
        steering_key = self.net.steering_key[group]
        if steering_key < 0:
            return True
        anchor = self.solution.anchor_of(steering_key)
        if anchor < 0:
            anchor = self.forced_anchor[steering_key]
        return anchor < 0 or anchor == oen

    def _consider(self, group: int, destination: int, route_set: int, for_key: bool) -> None:
        """Scores one copy at the destination, and makes its route `best_route` if that beats `best_score`."""
        oen = oen_of(destination)
        if not is_offloaded(destination) and not self.solution.has_cpu(oen, self.net.cpu[group]):
            return
        if self.net.steering_keys and not self._may_anchor(group, oen):
            return
        score = self.net.value(group, destination) - self.reduced_costs.cost(group, destination, 0.0)
        if for_key:
            score += self.key_surplus[oen] * min(1.0, (self.solution.cpu_left[oen] + 1.0) / (self.key_cpu[oen] + 1.0))
        if not self.solution.destination_room(group, destination, 1):
            setup = self._setup_cost(group, destination)
            if setup < 0 or score * self._wanted(group, is_offloaded(destination)) <= self.setup_weight * setup:
                return
            if not self.solution.room_by_growing(group, destination, 1):
                return
            score -= setup + self.reduced_costs.multipliers.typical_value
        elif not is_offloaded(destination):
            # Gathering an app's demands where it has many lets it stop elsewhere.
            app = self.net.app[group]
            copies = self.solution.app_copies[self.net.deployment(oen, app)]
            bonus = self.tuning.consolidation_weight * self.reduced_costs.cpu_multiplier[oen] * self.net.app_idle[app]
            score += bonus * copies / (copies + 5.0)
        score += self.score_noise * self.random.fraction()
        if score - self.reduced_costs.route_set_multiplier[route_set] * self.net.bandwidth[group] <= self.best_score:
            return
        route = self.cheapest_route(group, route_set)
        if route >= 0:
            score -= self.reduced_costs.route_multiplier[route] * self.net.bandwidth[group]
            if score > self.best_score:
                self.best_score = score
                self.best_route = route

    def _setup_cost(self, group: int, destination: int) -> float:
        """Returns the cost of the app and the replicas that the copy would add, or -1 if it may not add them."""
        oen = oen_of(destination)
        if not self.solution.is_on(oen):
            return -1.0
        cpu = cost = 0
        app = self.net.app[group]
        if not is_offloaded(destination) and not self.solution.runs(oen, app):
            if oen == self.tabu_oen and app == self.tabu_app:
                return -1.0
            cpu += self.net.app_idle[app]
            cost += self.net.cost_of_app(oen, app)
        if self.solution.upf_left(oen) < self.net.bandwidth[group]:
            level = self.solution.level[oen]
            if level == self.net.top_level(oen):
                return -1.0
            cpu += self.net.level_cpu[level + 1] - self.net.level_cpu[level]
            cost += self.net.level_cost[level + 1] - self.net.level_cost[level]
        return self.reduced_costs.cpu_multiplier[oen] * cpu + cost if self.solution.has_cpu(oen, cpu) else -1.0

    def cheapest_route(self, group: int, route_set: int) -> int:
        """Returns the cheapest route with room for one copy, or -1. A running group mostly gets its current route."""
        current = self.solution.current_route[group]
        if current >= 0 and self.routes.route_set_destination.items[route_set] == self.net.current_destination[group]:
            if self.solution.route_room(group, current, 1) and self.random.chance(0.9):
                return current
        best = -1
        lowest = INFINITE
        for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
            if self.reduced_costs.route_multiplier[route] < lowest and self.solution.route_room(group, route, 1):
                best = route
                lowest = self.reduced_costs.route_multiplier[route]
                if lowest <= self.reduced_costs.route_set_multiplier[route_set]:
                    break
        return best

    def take(self, group: int, route: int, wanted: int) -> bool:
        """Admits up to `wanted` copies on a route where one is known to fit, and returns whether it admitted any."""
        copies = self.solution.copies_that_fit(group, route, wanted) if wanted > 1 else wanted
        if not copies:
            copies = self.solution.copies_that_fit_by_growing(group, route, wanted)
        if copies > self.solution.unplaced[group]:
            self._withdraw_offloaded(group, copies)
        self.solution.admit(group, route, copies)
        return copies > 0

    def _withdraw_offloaded(self, group: int, copies: int) -> None:
        """Takes the group's offloaded copies out of the solution until `copies` are waiting."""
        allocation = self.solution.newest_allocation[group]
        while self.solution.unplaced[group] < copies:
            route = self.solution.route.items[allocation]
            allocated = self.solution.copies.items[allocation]
            allocation = self.solution.older.items[allocation]
            if is_offloaded(self.routes.destination.items[route]):
                self.solution.allocate(group, route, -min(allocated, copies - self.solution.unplaced[group]))
                self.touch(oen_of(self.routes.destination.items[route]))

    def value_freed_since(self, mark: int) -> float:
        """Returns the value, at the multipliers, of the capacity that the changes since `mark` have freed."""
        freed = 0.0
        for entry in range(mark, self.solution.undo_log.size):
            kind, subject = self.solution.undo_log.kind(entry), self.solution.undo_log.subject(entry)
            detail, amount = self.solution.undo_log.detail(entry), self.solution.undo_log.amount(entry)
            if kind == ALLOCATED:
                multiplier = self.reduced_costs.route_multiplier[detail]
                freed -= amount * self.reduced_costs.cost(subject, self.routes.destination.items[detail], multiplier)
            elif kind == LEVEL_SET:
                added_bandwidth = self.net.level_bandwidth[amount] - self.net.level_bandwidth[detail]
                added_cpu = self.net.level_cpu[amount] - self.net.level_cpu[detail]
                freed += self.reduced_costs.bandwidth_multiplier[subject] * added_bandwidth
                freed -= self.reduced_costs.cpu_multiplier[subject] * added_cpu
            else:
                freed += self.reduced_costs.cpu_multiplier[subject] * self.net.app_idle[detail] * (1 if amount else -1)
        return freed

    def place_by_shifting(self, group: int) -> bool:
        """Makes room for the group on an OEN that runs its app, by shifting one copy from there to a touched OEN.

            e0: a    touched e1: -    waiting: b    ->    e0: b    e1: a

        Returns whether it shifted one. A running demand is never shifted from its current destination.
        """
        first = self.reach.first_option[group]
        options = self.reach.first_offloaded[group] - first
        start = self.random.below(options)
        for turn in range(min(options, 6)):
            option = first + (start + turn) % options
            destination = self.reach.option_destination[option]
            oen = oen_of(destination)
            if not self.solution.runs(oen, self.net.app[group]):
                continue
            for _ in range(8):
                if not self.solution.member_count[destination]:
                    break
                allocation = self.solution.random_member(destination, self.random)
                freed = self.net.cpu[self.solution.group.items[allocation]]
                if self.solution.has_cpu(oen, self.net.cpu[group] - freed) and self._shift(allocation):
                    self.place(group, 0, self.reach.option_route_set[option])
                    return True
        return False

    def _shift(self, allocation: int) -> bool:
        group = self.solution.group.items[allocation]
        old_route = self.solution.route.items[allocation]
        old_destination = self.routes.destination.items[old_route]
        if old_destination == self.net.current_destination[group]:
            return False
        for option in range(self.reach.first_option[group], self.reach.first_offloaded[group]):
            destination = self.reach.option_destination[option]
            if destination == old_destination or not self.is_touched[oen_of(destination)]:
                continue
            if self.solution.destination_room(group, destination, 1):
                route = self.cheapest_route(group, self.reach.option_route_set[option])
                if route >= 0:
                    self.solution.allocate(group, old_route, -1)
                    self.solution.allocate(group, route, 1)
                    self.touch(oen_of(old_destination))
                    return True
        return False
