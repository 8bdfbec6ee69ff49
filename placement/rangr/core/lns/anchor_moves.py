"""Moves of whole pairs. No move of single demands can change a pair's anchor."""

from rangr.core.data.destinations import destination_at, local_at, offloaded_at
from rangr.core.lns.ruin_moves import RuinMoves
from rangr.core.memory import INFINITE


class AnchorMoves:
    def __init__(self, moves: RuinMoves) -> None:
        self.moves = moves
        self.recreate = self.moves.recreate
        self.evictor = self.moves.evictor
        self.inserter = self.moves.inserter
        self.solution = self.moves.solution
        self.reduced_costs = self.moves.reduced_costs
        self.random = self.moves.random
        self.reach = self.moves.reach
        self.net = self.moves.net

    def pull(self, oen: int) -> None:
        """Brings a pair here. It often sends one back in return, or lets one find another place."""
        steering_key = self._outsider(oen)
        if steering_key < 0:
            return
        origin = self.solution.anchor_of(steering_key)
        cpu = self._worthy_cpu(steering_key, oen)
        self._send(steering_key, oen)
        if origin >= 0 and self.random.chance(self.reduced_costs.tuning.swapping_anchors):
            in_return = self._counterpart(oen, origin, cpu)
            if in_return >= 0:
                self._send(in_return, origin)
                self._make_room(origin, self._worthy_cpu(in_return, origin))
        elif self.random.chance(0.5):
            self.recreate.release_key(self._resident(oen))
        self._make_room(oen, cpu)

    def scatter(self, oen: int) -> None:
        """Takes a few pairs off the OEN and off some neighbours."""
        for _ in range(1 + self.random.below(self.reduced_costs.tuning.oens_shuffled)):
            for _ in range(1 + self.random.below(2)):
                self.recreate.release_key(self._resident(oen))
            self.evictor.evict_some(oen, self.random.below(3))
            oen = self.moves.neighbour(oen)

    def _outsider(self, oen: int) -> int:
        """A pair that could come here, more often one with an efficient demand that waits; or -1."""
        destination = destination_at(oen, self.random.chance(0.15))
        first = self.reach.first_candidate[destination]
        candidates = self.reach.first_candidate[destination + 1] - first
        for _ in range(12 if candidates else 0):
            group = self.reduced_costs.ranked_group[
                first + self.random.below(1 + self.random.below(2 * candidates)) % candidates
            ]
            steering_key = self.net.steering_key[group]
            runs = self.solution.has_app_for(group, destination)
            if steering_key >= 0 and self.solution.anchor_of(steering_key) != oen:
                if self.random.chance((1.0 if runs else 0.3) * (1.0 if self.solution.not_local[group] else 0.6)):
                    return steering_key
        return -1

    def _resident(self, oen: int) -> int:
        """A pair that is anchored here, or -1."""
        local = self.solution.member_count[local_at(oen)]
        members = local + self.solution.member_count[offloaded_at(oen)]
        if not members:
            return -1
        index = self.random.below(members)
        allocation = (
            self.solution.member(local_at(oen), index)
            if index < local
            else self.solution.member(offloaded_at(oen), index - local)
        )
        return self.net.steering_key[self.solution.group.items[allocation]]

    def _counterpart(self, oen: int, other: int, cpu: int) -> int:
        """Of a few pairs here, the one that would take about so much CPU on the other OEN; or -1."""
        chosen = -1
        least = INFINITE
        for _ in range(1 + self.random.below(6)):
            steering_key = self._resident(oen)
            there = self._worthy_cpu(steering_key, other) if steering_key >= 0 else 0
            if there and abs(1.0 * there - cpu) < least:
                chosen, least = steering_key, abs(1.0 * there - cpu)
        return chosen

    def _worthy_cpu(self, steering_key: int, oen: int) -> int:
        """Of the pair's demands that could be served on the OEN and are worth its prices; at most all that it has."""
        cpu = 0
        for index in range(self.net.first_co_anchored[steering_key], self.net.first_co_anchored[steering_key + 1]):
            group = self.net.co_anchored[index]
            option = self.reach.option_at(group, local_at(oen))
            if option >= 0:
                multiplier = self.reduced_costs.route_set_multiplier[self.reach.option_route_set[option]]
                if (
                    self.reduced_costs.efficiency(group, local_at(oen), multiplier)
                    > self.reduced_costs.tuning.shift_above
                ):
                    room = self.net.oen_cpu[oen] - cpu
                    cpu += (
                        self.net.copies_within(room, self.net.cpu[group], self.net.count[group]) * self.net.cpu[group]
                    )
        return cpu

    def _send(self, steering_key: int, oen: int) -> None:
        self.recreate.release_key(steering_key)
        self.inserter.direct(steering_key, oen)
        if self.solution.is_on(oen):
            co_anchored = self.net.first_co_anchored[steering_key + 1] - self.net.first_co_anchored[steering_key]
            self.moves.start(
                oen,
                self.net.app[
                    self.net.co_anchored[self.net.first_co_anchored[steering_key] + self.random.below(co_anchored)]
                ],
            )

    def _make_room(self, oen: int, cpu: int) -> None:
        """Those that are evicted and the newcomers then compete for it."""
        self.evictor.free_cpu(oen, cpu)
        self.evictor.evict_some(oen, self.random.below(3))
