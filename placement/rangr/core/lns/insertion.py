"""Puts one group's waiting copies where the prices say they do best."""

from rangr.core.data.destinations import is_offloaded, oen_of
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.memory import INFINITE, Arena, IntList, Random
from rangr.core.solution.solution import Solution


class Inserter(Arena):
    def __init__(self, solution: Solution, reduced_costs: ReducedCosts, random: Random) -> None:
        self.solution = solution
        self.net = solution.net
        self.routes = solution.routes
        self.reach = solution.reach
        self.reduced_costs = reduced_costs
        self.random = random
        self.touched = IntList()  # OENs that the present move has freed room on
        self.is_touched = self.ints(self.net.oens)
        self.setup_weight = 1.0  # the share of a new app's or replica's price that one demand must repay
        self.noise = 0.0
        self.banned_oen = self.banned_app = -1  # what the move has just stopped
        self.directed = IntList()  # pairs that the move has given a destination
        self.forced_anchor = self.ints_from([-1] * self.net.steering_keys)
        # By OEN, what the mates of the group in hand would earn beyond the prices there, and on how much CPU.
        self.appeal = self.reals(self.net.oens)
        self.appeal_cpu = self.reals(self.net.oens)
        self.best_route = -1
        self.best_score = 0.0

    def touch(self, oen: int) -> None:
        if not self.is_touched[oen]:
            self.is_touched[oen] = 1
            self.touched.push(oen)

    def forget(self) -> None:
        for index in range(self.touched.size):
            self.is_touched[self.touched.items[index]] = 0
        self.touched.size = 0
        self.banned_oen = self.banned_app = -1
        for index in range(self.directed.size):
            self.forced_anchor[self.directed.items[index]] = -1
        self.directed.size = 0

    def direct(self, steering_key: int, oen: int) -> None:
        """For the present move, the pair goes there or nowhere."""
        self.forced_anchor[steering_key] = oen
        self.directed.push(steering_key)

    def place(self, group: int, offloaded: int, only_route_set: int) -> None:
        """Serving locally also takes copies that are offloaded now."""
        while self._wanted(group, offloaded):
            self.best_route = -1
            self.best_score = -INFINITE
            if only_route_set >= 0:
                self._consider(group, self.routes.route_set_destination.items[only_route_set], only_route_set, False)
            else:
                for_key = self._weigh_anchors(group)
                for option in range(
                    self.reach.options_start(group, offloaded), self.reach.options_end(group, offloaded)
                ):
                    self._consider(
                        group, self.reach.option_destination[option], self.reach.option_route_set[option], for_key
                    )
            if self.best_route < 0 or not self.take(group, self.best_route, self._wanted(group, offloaded)):
                return

    def _wanted(self, group: int, offloaded: int) -> int:
        gain = self.net.local_value[group] - self.net.offload_value[group]
        if offloaded or (is_offloaded(self.net.current_destination[group]) and gain < self.net.move_penalty[group]):
            return self.solution.unplaced[group]
        return self.solution.not_local[group]

    def _weigh_anchors(self, group: int) -> bool:
        """Whether the group chooses the anchor for its pair. If so, it works out each OEN's appeal."""
        steering_key = self.net.steering_key[group] if self.net.steering_keys else -1
        if steering_key < 0 or self.solution.anchor_of(steering_key) >= 0 or self.forced_anchor[steering_key] >= 0:
            return False
        for option in range(self.reach.first_option[group], self.reach.first_option[group + 1]):
            self.appeal[oen_of(self.reach.option_destination[option])] = self.appeal_cpu[
                oen_of(self.reach.option_destination[option])
            ] = 0.0
        for index in range(self.net.first_co_anchored[steering_key], self.net.first_co_anchored[steering_key + 1]):
            self._add_appeal(self.net.co_anchored[index])
        return True

    def _add_appeal(self, group: int) -> None:
        for option in range(self.reach.first_option[group], self.reach.first_offloaded[group]):
            destination = self.reach.option_destination[option]
            cost = self.reduced_costs.cost(
                group, destination, self.reduced_costs.route_set_multiplier[self.reach.option_route_set[option]]
            )
            surplus = self.net.value(group, destination) - self.reduced_costs.tuning.co_anchored_weight * cost
            if surplus > 0:
                self.appeal[oen_of(destination)] += surplus * self.net.count[group]
                self.appeal_cpu[oen_of(destination)] += 1.0 * self.net.cpu[group] * self.net.count[group]

    def _is_open(self, group: int, oen: int) -> bool:
        steering_key = self.net.steering_key[group]
        if steering_key < 0:
            return True
        anchor = self.solution.anchor_of(steering_key)
        return (
            anchor == oen
            if anchor >= 0
            else self.forced_anchor[steering_key] < 0 or self.forced_anchor[steering_key] == oen
        )

    def _consider(self, group: int, destination: int, route_set: int, for_key: bool) -> None:
        oen = oen_of(destination)
        if not is_offloaded(destination) and not self.solution.has_cpu(oen, self.net.cpu[group]):
            return
        if self.net.steering_keys and not self._is_open(group, oen):
            return
        score = self.net.value(group, destination) - self.reduced_costs.cost(group, destination, 0.0)
        if for_key:
            score += self.appeal[oen] * min(1.0, (self.solution.cpu_left[oen] + 1.0) / (self.appeal_cpu[oen] + 1.0))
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
            pull = self.reduced_costs.tuning.gathering * self.reduced_costs.cpu_multiplier[oen] * self.net.app_idle[app]
            score += pull * copies / (copies + 5.0)
        score += self.noise * self.random.fraction()
        if score - self.reduced_costs.route_set_multiplier[route_set] * self.net.bandwidth[group] <= self.best_score:
            return
        route = self.cheapest_route(group, route_set)
        if route >= 0:
            score -= self.reduced_costs.route_multiplier[route] * self.net.bandwidth[group]
            if score > self.best_score:
                self.best_score = score
                self.best_route = route

    def _setup_cost(self, group: int, destination: int) -> float:
        """The price of the app and replicas that the copy would add, or -1 if it may add none."""
        oen = oen_of(destination)
        if not self.solution.is_on(oen):
            return -1.0
        cpu = cost = 0
        app = self.net.app[group]
        if not is_offloaded(destination) and not self.solution.runs(oen, app):
            if oen == self.banned_oen and app == self.banned_app:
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
        """Among the lane's routes with room for one copy, mostly the one it runs on; -1 if none has room."""
        current_destination = self.solution.current_route[group]
        if (
            current_destination >= 0
            and self.routes.route_set_destination.items[route_set] == self.net.current_destination[group]
        ):
            if self.solution.route_room(group, current_destination, 1) and self.random.chance(0.9):
                return current_destination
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
        copies = self.solution.copies_that_fit(group, route, wanted) if wanted > 1 else wanted
        if not copies:
            copies = self.solution.copies_that_fit_by_growing(group, route, wanted)
        if copies > self.solution.unplaced[group]:
            self._recall(group, copies)
        self.solution.admit(group, route, copies)
        return copies > 0

    def _recall(self, group: int, copies: int) -> None:
        """Takes offloaded copies back until so many are waiting."""
        allocation = self.solution.newest_allocation[group]
        while self.solution.unplaced[group] < copies:
            route = self.solution.route.items[allocation]
            allocated = self.solution.copies.items[allocation]
            allocation = self.solution.older.items[allocation]
            if is_offloaded(self.routes.destination.items[route]):
                self.solution.allocate(group, route, -min(allocated, copies - self.solution.unplaced[group]))
                self.touch(oen_of(self.routes.destination.items[route]))

    def worth_freed_since(self, mark: int) -> float:
        """What the capacity is worth that the changes since the journal's `mark` have freed."""
        freed = 0.0
        for entry in range(mark, self.solution.undo_log.size, 4):
            subject = self.solution.undo_log.items[entry + 1]
            old = self.solution.undo_log.items[entry + 2]
            new = self.solution.undo_log.items[entry + 3]
            if self.solution.notes_allocation(entry):  # group, route, copies
                freed -= new * self.reduced_costs.cost(
                    subject, self.routes.destination.items[old], self.reduced_costs.route_multiplier[old]
                )
            elif self.solution.notes_level(entry):
                bandwidth = self.net.level_bandwidth[new] - self.net.level_bandwidth[old]
                freed += self.reduced_costs.bandwidth_multiplier[subject] * bandwidth
                freed -= self.reduced_costs.cpu_multiplier[subject] * (
                    self.net.level_cpu[new] - self.net.level_cpu[old]
                )
            else:  # OEN, app, whether it ran
                freed += self.reduced_costs.cpu_multiplier[subject] * self.net.app_idle[old] * (1 if new else -1)
        return freed

    def place_by_shifting(self, group: int) -> bool:
        """Makes room on an OEN that runs the group's app, by moving one of its demands to another OEN."""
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
                allocation = self.solution.member(
                    destination, self.random.below(self.solution.member_count[destination])
                )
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
            if (
                destination != old_destination
                and self.is_touched[oen_of(destination)]
                and self.solution.destination_room(group, destination, 1)
            ):
                route = self.cheapest_route(group, self.reach.option_route_set[option])
                if route >= 0:
                    self.solution.allocate(group, old_route, -1)
                    self.solution.allocate(group, route, 1)
                    self.touch(oen_of(old_destination))
                    return True
        return False
