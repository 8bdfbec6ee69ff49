"""Ruin moves of whole steering keys, since no move of single demands can change a key's anchor."""

from rangr.core.data.destinations import destination_at, local_at, offloaded_at
from rangr.core.lns.component import LnsComponent
from rangr.core.lns.ruin_moves import RuinMoves
from rangr.core.memory import INFINITE


class AnchorMoves(LnsComponent):
    """Releases all demands of a steering key at once, so that `Recreate` can anchor them elsewhere."""

    def __init__(self, moves: RuinMoves) -> None:
        super().__init__(moves.solution, moves.reduced_costs, moves.random)
        self.moves = moves
        self.recreate = self.moves.recreate
        self.evictor = self.moves.evictor
        self.inserter = self.moves.inserter

    def pull(self, oen: int) -> None:
        """Releases a steering key and forces its anchor to be this OEN. Often a key from here goes back in return.

            e0: A    e1: B    ->    e0: B    e1: A

        If none does, one may be released to find another place.
        """
        steering_key = self._key_to_pull(oen)
        if steering_key < 0:
            return
        origin = self.solution.anchor_of(steering_key)
        cpu = self._efficient_cpu(steering_key, oen)
        self._send(steering_key, oen)
        if origin >= 0 and self.random.chance(self.tuning.swap_anchors_chance):
            in_return = self._key_to_swap(oen, origin, cpu)
            if in_return >= 0:
                self._send(in_return, origin)
                self._make_room(origin, self._efficient_cpu(in_return, origin))
        elif self.random.chance(0.5):
            self.recreate.release_key(self._anchored_key(oen))
        self._make_room(oen, cpu)

    def scatter(self, oen: int) -> None:
        """Releases a few steering keys on the OEN and on some neighbours, each free to take any anchor."""
        for _ in range(1 + self.random.below(self.tuning.most_oens_ruined)):
            for _ in range(1 + self.random.below(2)):
                self.recreate.release_key(self._anchored_key(oen))
            self.evictor.evict_some(oen, self.random.below(3))
            oen = self.moves.neighbour(oen)

    def _key_to_pull(self, oen: int) -> int:
        """Returns a steering key that could come here, more often one with an efficient waiting demand, or -1."""
        destination = destination_at(oen, self.random.chance(0.15))
        first, candidates = self.reach.first_candidate[destination], self.reach.candidate_count(destination)
        if not candidates:
            return -1
        for _ in range(12):
            rank = self.random.below(1 + self.random.below(2 * candidates)) % candidates
            group = self.reduced_costs.ranked_group[first + rank]
            steering_key = self.net.steering_key[group]
            if steering_key >= 0 and self.solution.anchor_of(steering_key) != oen:
                chance = 1.0 if self.solution.has_app_for(group, destination) else 0.3
                if self.random.chance(chance if self.solution.not_local[group] else 0.6 * chance):
                    return steering_key
        return -1

    def _anchored_key(self, oen: int) -> int:
        """Returns the steering key of a random allocation on the OEN, or -1."""
        local = self.solution.member_count[local_at(oen)]
        members = local + self.solution.member_count[offloaded_at(oen)]
        if not members:
            return -1
        index = self.random.below(members)
        if index < local:
            allocation = self.solution.member(local_at(oen), index)
        else:
            allocation = self.solution.member(offloaded_at(oen), index - local)
        return self.net.steering_key[self.solution.group.items[allocation]]

    def _key_to_swap(self, oen: int, other_oen: int, cpu: int) -> int:
        """Returns, of a few keys anchored here, the one whose CPU on the other OEN is nearest to `cpu`, or -1."""
        chosen = -1
        least = INFINITE
        for _ in range(1 + self.random.below(6)):
            steering_key = self._anchored_key(oen)
            cpu_there = self._efficient_cpu(steering_key, other_oen) if steering_key >= 0 else 0
            if cpu_there and abs(1.0 * cpu_there - cpu) < least:
                chosen, least = steering_key, abs(1.0 * cpu_there - cpu)
        return chosen

    def _efficient_cpu(self, steering_key: int, oen: int) -> int:
        """Returns the CPU of the key's demands that would be efficient on the OEN, up to all that the OEN has."""
        cpu = 0
        for index in range(self.net.first_co_anchored[steering_key], self.net.first_co_anchored[steering_key + 1]):
            group = self.net.co_anchored[index]
            option = self.reach.option_at(group, local_at(oen))
            if option < 0:
                continue
            efficiency = self.reduced_costs.efficiency(group, local_at(oen), self.reduced_costs.of_option(option))
            if efficiency > self.tuning.shift_above:
                copies = self.net.copies_within(self.net.oen_cpu[oen] - cpu, self.net.cpu[group], self.net.count[group])
                cpu += copies * self.net.cpu[group]
        return cpu

    def _send(self, steering_key: int, oen: int) -> None:
        """Releases the steering key, forces its anchor to be the OEN, and starts one of its apps there."""
        self.recreate.release_key(steering_key)
        self.inserter.force_anchor(steering_key, oen)
        if self.solution.is_on(oen):
            first = self.net.first_co_anchored[steering_key]
            groups = self.net.first_co_anchored[steering_key + 1] - first
            self.moves.ensure_app(oen, self.net.app[self.net.co_anchored[first + self.random.below(groups)]])

    def _make_room(self, oen: int, cpu: int) -> None:
        """Frees this much CPU and a little more, for which the evicted demands and the new ones then compete."""
        self.evictor.free_cpu(oen, cpu)
        self.evictor.evict_some(oen, self.random.below(3))
