"""The Lagrangian dual function of the ILP, and its subgradient.

With a multiplier on each group, link, pool and OEN resource, the problem separates into one decision for each OEN
(on or off, which level, which apps), each made by comparing sums. At any multipliers at all, the value of the best
decisions plus the value of all relaxed capacity is at least the profit of every feasible plan. So `evaluate` gives
a proven upper bound, however good or bad the multipliers are.
"""

from collections.abc import Sequence

from rangr.core.data.destinations import is_offloaded, local_at, oen_of, offloaded_at
from rangr.core.data.reach import Reach
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.memory import INFINITE, Arena


class Dual(Arena):
    def __init__(self, reach: Reach, multipliers: Multipliers, fixings: Sequence[tuple[int, int, int]] = ()) -> None:
        """Each fixing is an OEN, one of its apps or -1 for the OEN itself, and 1 to force it on or -1 off."""
        self.reach = reach
        self.routes = reach.routes
        self.net = reach.net
        self.multipliers = multipliers
        self.smoothing = 0.1  # smooths only the subgradient, never the value
        self.magnitude = 0.0  # the size of the terms, which bounds the rounding error
        self.links_have_multipliers = False
        self.subgradient = self.reals(self.multipliers.size)  # use beyond capacity, as a share of capacity
        # How far each OEN, and each app on it, is on: 0 or 1, or in between near a tie.
        self.oen_share = self.reals(self.net.oens)
        self.app_share = self.reals(self.net.oens * self.net.apps)
        # What it would cost the dual to have an OEN, or an app on it, on.
        self.oen_loss = self.reals(self.net.oens)
        self.app_loss = self.reals(self.net.oens * self.net.apps)
        self.route_multiplier = self.reals(self.routes.destination.size)
        self.route_traffic = self.reals(self.routes.destination.size)
        self.margin = self.reals(reach.options)  # what a copy of each candidate earns beyond the multipliers
        self.route = self.ints(reach.options)  # each candidate's cheapest
        # These describe the OEN that is being evaluated.
        self.offload_margin = self.reals(self.net.groups)
        self.local_copies = self.reals(self.net.groups)
        self.app_gain = self.reals(self.net.apps)
        self.app_cpu_multiplier = self.reals(self.net.apps)
        self.app_cpu = self.reals(self.net.apps)
        self.upf_level = 0
        self.oen_fixing = self.ints(self.net.oens)
        self.app_fixing = self.ints(self.net.oens * self.net.apps)
        for oen, app, state in fixings:
            if app < 0:
                self.oen_fixing[oen] = state
            else:
                self.app_fixing[self.net.deployment(oen, app)] = state
        self.used_bandwidth = self.reals(self.net.oens)
        self.value = self.reals(reach.options)
        self.copies = self.reals(reach.options)  # the most of each candidate that its OEN could hold
        for destination in range(self.net.destinations):
            self._prepare(destination)

    def _prepare(self, destination: int) -> None:
        bandwidth = self.net.level_bandwidth[self.net.top_level(oen_of(destination))]
        for candidate in range(self.reach.first_candidate[destination], self.reach.first_candidate[destination + 1]):
            group = self.reach.candidate_group[candidate]
            copies = self.net.copies_within(bandwidth, self.net.bandwidth[group], self.net.count[group])
            if not is_offloaded(destination):
                cpu = self.net.oen_cpu[oen_of(destination)] - self.net.app_idle[self.net.app[group]]
                cpu -= self.net.least_upf_cpu(oen_of(destination), 0)
                copies = self.net.copies_within(cpu, self.net.cpu[group], copies)
            self.copies[candidate] = copies
            self.value[candidate] = self.net.value(group, destination)
            self.route[candidate] = self._cheapest_route(group, self.reach.candidate_route_set[candidate])

    def evaluate(self) -> float:
        """Returns the dual's value at the multipliers, and sets the subgradient."""
        value = 0.0
        for group in range(self.net.groups):
            value += self.net.count[group] * self.multipliers.vector[group]
            self.subgradient[group] = -1.0
        for arc in range(self.net.arcs):
            value += self.net.arc_bandwidth[arc] * self.multipliers.arc(arc)
            self.subgradient[self.multipliers.first_arc + arc] = -1.0
        for pool in range(self.net.pools):
            # An OEN's own pools come with switching it on, which is the tighter way to count them.
            if self.net.is_shared(pool):
                value += self.net.pool_size[pool] * self.multipliers.pool(pool)
                self.subgradient[self.multipliers.first_pool + pool] = -1.0
        self.magnitude = value
        self.sum_route_multipliers()
        for oen in range(self.net.oens):
            value += self._evaluate_oen(oen)
            self._add_subgradients(oen)
        for route in range(self.routes.destination.size):
            if self.route_traffic[route]:
                for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                    arc = self.routes.arcs.items[index]
                    share = self.route_traffic[route] / (self.net.arc_bandwidth[arc] + 1.0)
                    self.subgradient[self.multipliers.first_arc + arc] += share
                self.route_traffic[route] = 0.0
        return value

    def sum_route_multipliers(self) -> None:
        had_multipliers = self.links_have_multipliers
        self.links_have_multipliers = False
        for arc in range(self.net.arcs):
            if self.multipliers.arc(arc) > 0:
                self.links_have_multipliers = True
                break
        if not self.links_have_multipliers and not had_multipliers:
            return
        for route in range(self.routes.destination.size):
            multiplier = 0.0
            for index in range(self.routes.first_arc.items[route], self.routes.first_arc.items[route + 1]):
                multiplier += self.multipliers.vector[self.multipliers.first_arc + self.routes.arcs.items[index]]
            self.route_multiplier[route] = multiplier

    def _evaluate_oen(self, oen: int) -> float:
        """Returns what the best decision for the OEN adds to the dual."""
        if self.net.top_level(oen) == self.net.first_level[oen]:
            return 0.0
        for app in range(self.net.apps):
            self.app_cpu_multiplier[app] = self.multipliers.cpu(oen)
            if self.net.metered[app]:
                self.app_cpu_multiplier[app] += self.multipliers.metered_cpu(oen, app)
        self._find_margins(local_at(oen))
        self._find_margins(offloaded_at(oen))
        capacity_value = self.multipliers.cpu(oen) * self.net.oen_cpu[oen]
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool >= 0 and not self.net.is_shared(pool):
                capacity_value += self.multipliers.pool(pool) * self.net.pool_size[pool]
        gain = 0.0
        first_candidate = self.reach.first_candidate
        for candidate in range(first_candidate[offloaded_at(oen)], first_candidate[offloaded_at(oen) + 1]):
            group = self.reach.candidate_group[candidate]
            self.offload_margin[group] = max(0.0, self.margin[candidate])
            gain += self.copies[candidate] * self.offload_margin[group]
        gain += capacity_value + self._apps_gain(oen)
        top_bandwidth = self.net.level_bandwidth[self.net.top_level(oen)]
        self.magnitude += 2 * gain + self.net.oen_cost[oen] + self.multipliers.bandwidth(oen) * top_bandwidth
        scale = 0.2 * gain + self.multipliers.typical_value
        gain += self._upf_gain(oen) - self.net.oen_cost[oen]
        self.oen_loss[oen] = max(0.0, -gain)
        if self.oen_fixing[oen]:
            self.oen_share[oen] = 1.0 if self.oen_fixing[oen] > 0 else 0.0
            return gain * self.oen_share[oen]
        self.oen_share[oen] = self._share(gain, scale)
        return max(0.0, gain)

    def _find_margins(self, destination: int) -> None:
        bandwidth_multiplier = self.multipliers.bandwidth(oen_of(destination))
        for candidate in range(self.reach.first_candidate[destination], self.reach.first_candidate[destination + 1]):
            group = self.reach.candidate_group[candidate]
            cpu_multiplier = 0.0 if is_offloaded(destination) else self.app_cpu_multiplier[self.net.app[group]]
            route = self.route[candidate]
            if self.route_multiplier[route] > 0:
                route = self.route[candidate] = self._cheapest_route(group, self.reach.candidate_route_set[candidate])
            self.margin[candidate] = (
                self.value[candidate]
                - self.multipliers.vector[group]
                - cpu_multiplier * self.net.cpu[group]
                - (bandwidth_multiplier + self.route_multiplier[route]) * self.net.bandwidth[group]
            )

    def _cheapest_route(self, group: int, route_set: int) -> int:
        best = -1
        for route in range(self.routes.first_route.items[route_set], self.routes.first_route.items[route_set + 1]):
            if self.routes.latency.items[route] <= self.net.budget[group]:
                if self.route_multiplier[route] == 0:
                    return route
                if best < 0 or self.route_multiplier[route] < self.route_multiplier[best]:
                    best = route
        return best

    def best_margin(self, group: int) -> float:
        """Returns an upper bound on what a copy earns anywhere, beyond the multipliers of the capacity it takes."""
        best = -INFINITE
        for option in range(self.reach.first_option[group], self.reach.first_option[group + 1]):
            destination = self.reach.option_destination[option]
            per_bit = self.route_multiplier[self._cheapest_route(group, self.reach.option_route_set[option])]
            per_bit += self.multipliers.bandwidth(oen_of(destination))
            best = max(best, self.multipliers.margin(group, destination, per_bit))
        return best

    def _upf_gain(self, oen: int) -> float:
        """Returns what the OEN's best level adds, and sets `upf_level` to it."""
        best = -INFINITE
        for level in range(self.net.first_level[oen] + 1, self.net.first_level[oen + 1]):
            gain = self.multipliers.bandwidth(oen) * self.net.level_bandwidth[level]
            gain -= self.multipliers.cpu(oen) * self.net.level_cpu[level] + self.net.level_cost[level]
            for resource in range(self.net.resources):
                gain -= self.multipliers.pool(self.net.pool(oen, resource)) * self.net.level_need(level, resource)
            if gain > best:
                best = gain
                self.upf_level = level
        return best

    def _apps_gain(self, oen: int) -> float:
        """Returns what the OEN's apps add by serving demands locally, beyond what offloading them from here would."""
        for app in range(self.net.apps):
            self.app_gain[app] = 0.0
        first_candidate = self.reach.first_candidate
        for candidate in range(first_candidate[local_at(oen)], first_candidate[local_at(oen) + 1]):
            group = self.reach.candidate_group[candidate]
            self.margin[candidate] -= self.offload_margin[group]
            self.app_gain[self.net.app[group]] += self.copies[candidate] * max(0.0, self.margin[candidate])
        total = 0.0
        for app in range(self.net.apps):
            deployment = self.net.deployment(oen, app)
            setup = self.setup_cost(oen, app)
            gain = self.app_gain[app] - setup
            self.app_loss[deployment] = max(0.0, -gain)
            self.magnitude += setup
            if self.app_fixing[deployment]:
                self.app_share[deployment] = 1.0 if self.app_fixing[deployment] > 0 else 0.0
                total += gain * self.app_share[deployment]
            else:
                scale = min(setup / self.smoothing, setup + 3 * self.multipliers.typical_value)
                self.app_share[deployment] = self._share(gain, scale)
                total += max(0.0, gain)
        return total

    def setup_cost(self, oen: int, app: int) -> float:
        """Returns what the app costs on the OEN before it serves anything, with its capacity at the multipliers."""
        cost = self.multipliers.cpu(oen) * self.net.app_idle[app] + self.net.cost_of_app(oen, app)
        for resource in range(self.net.resources):
            cost += self.multipliers.pool(self.net.pool(oen, resource)) * self._least_need(app, resource)
        return cost

    def _least_need(self, app: int, resource: int) -> float:
        """Returns the need less its prepaid part, as all demands' CPU is charged. Too little keeps the bound valid."""
        need = self.net.need(app, resource)
        return self.net.app_need[need] - max(0, self.net.prepaid[need])

    def _add_subgradients(self, oen: int) -> None:
        if self.net.top_level(oen) == self.net.first_level[oen]:
            return
        cpu = 1.0 * self.net.level_cpu[self.upf_level]
        self.used_bandwidth[oen] = 0.0
        for app in range(self.net.apps):
            cpu += self.app_share[self.net.deployment(oen, app)] * self.net.app_idle[app]
            self.app_cpu[app] = 0.0
        first_candidate = self.reach.first_candidate
        for candidate in range(first_candidate[local_at(oen)], first_candidate[local_at(oen) + 1]):
            group = self.reach.candidate_group[candidate]
            share = self._share(self.margin[candidate], self.multipliers.scale[group])
            if share:
                share *= self.app_share[self.net.deployment(oen, self.net.app[group])]
                taken = share * self.copies[candidate] * self.net.cpu[group]
                cpu += taken
                self.app_cpu[self.net.app[group]] += taken
                self._add_use(candidate, oen, share * self.copies[candidate])
                self.local_copies[group] = share * self.copies[candidate]
        for candidate in range(first_candidate[offloaded_at(oen)], first_candidate[offloaded_at(oen) + 1]):
            group = self.reach.candidate_group[candidate]
            share = self._share(self.margin[candidate], self.multipliers.scale[group])
            if share:
                self._add_use(candidate, oen, share * (self.copies[candidate] - self.local_copies[group]))
            self.offload_margin[group] = 0.0
        for candidate in range(first_candidate[local_at(oen)], first_candidate[local_at(oen) + 1]):
            self.local_copies[self.reach.candidate_group[candidate]] = 0.0
        self.subgradient[self.multipliers.first_cpu + oen] = cpu / (self.net.oen_cpu[oen] + 1.0) - 1
        top_bandwidth = self.net.level_bandwidth[self.net.top_level(oen)] + 1.0
        excess = self.used_bandwidth[oen] - self.net.level_bandwidth[self.upf_level]
        self.subgradient[self.multipliers.first_bandwidth + oen] = excess / top_bandwidth
        self._add_pool_subgradients(oen)

    def _add_pool_subgradients(self, oen: int) -> None:
        for resource in range(self.net.resources):
            pool = self.net.pool(oen, resource)
            if pool < 0:
                continue
            used = 1.0 * self.net.level_need(self.upf_level, resource)
            for app in range(self.net.apps):
                used += self.app_share[self.net.deployment(oen, app)] * self._least_need(app, resource)
                if self.net.prepaid[self.net.need(app, resource)] >= 0:
                    used += self.app_cpu[app]
            share = used / max(1.0, self.net.pool_size[pool])
            if self.net.is_shared(pool):
                self.subgradient[self.multipliers.first_pool + pool] += share * self.oen_share[oen]
            else:
                self.subgradient[self.multipliers.first_pool + pool] = share - 1

    def _add_use(self, candidate: int, oen: int, copies: float) -> None:
        group = self.reach.candidate_group[candidate]
        traffic = copies * self.net.bandwidth[group]
        self.used_bandwidth[oen] += traffic
        self.route_traffic[self.route[candidate]] += traffic * self.oen_share[oen]
        self.subgradient[group] += copies * self.oen_share[oen] / self.net.count[group]

    def _share(self, margin: float, scale: float) -> float:
        """Returns 0 for a negative margin and 1 for a positive one, with the step smoothed into a ramp."""
        width = self.smoothing * scale
        if 2 * margin >= width:
            return 1.0
        return 0.0 if 2 * margin <= -width else 0.5 + margin / width
