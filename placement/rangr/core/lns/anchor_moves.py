"""Moves of whole pairs. No move of single demands can change a pair's anchor."""

from rangr.core.lns.ruin_moves import RuinMoves


class AnchorMoves:
    def __init__(self, moves: RuinMoves) -> None:
        self.moves = moves
        self.rebuilder = self.moves.rebuilder
        self.evictor = self.moves.evictor
        self.placer = self.moves.placer
        self.ledger = self.moves.ledger
        self.guide = self.moves.guide
        self.random = self.moves.random
        self.reach = self.moves.reach
        self.net = self.moves.net

    def pull(self, oen: int) -> None:
        """Brings a pair here. It often sends one back in return, or lets one find another place."""
        pair = self._outsider(oen)
        if pair < 0:
            return
        origin = self.ledger.anchor_of(pair)
        cpu = self._worthy_cpu(pair, oen)
        self._send(pair, oen)
        if origin >= 0 and self.random.chance(self.guide.tuning.swapping_pairs):
            in_return = self._counterpart(oen, origin, cpu)
            if in_return >= 0:
                self._send(in_return, origin)
                self._make_room(origin, self._worthy_cpu(in_return, origin))
        elif self.random.chance(0.5):
            self.rebuilder.release_pair(self._resident(oen))
        self._make_room(oen, cpu)

    def scatter(self, oen: int) -> None:
        """Takes a few pairs off the OEN and off some neighbours."""
        for _ in range(1 + self.random.below(self.guide.tuning.oens_shuffled)):
            for _ in range(1 + self.random.below(2)):
                self.rebuilder.release_pair(self._resident(oen))
            self.evictor.evict_some(oen, self.random.below(3))
            oen = self.moves.neighbour(oen)

    def _outsider(self, oen: int) -> int:
        """A pair that could come here, more often one with an efficient demand that waits; or -1."""
        site = 2 * oen + self.random.chance(0.15)
        first = self.reach.first_candidate[site]
        candidates = self.reach.first_candidate[site + 1] - first
        for _ in range(12 if candidates else 0):
            group = self.guide.ranked_group[
                first + self.random.below(1 + self.random.below(2 * candidates)) % candidates
            ]
            pair = self.net.pair[group]
            runs = site & 1 or self.ledger.running[oen * self.net.apps + self.net.app[group]]
            if pair >= 0 and self.ledger.anchor_of(pair) != oen:
                if self.random.chance((1.0 if runs else 0.3) * (1.0 if self.ledger.not_local[group] else 0.6)):
                    return pair
        return -1

    def _resident(self, oen: int) -> int:
        """A pair that is anchored here, or -1."""
        local = self.ledger.member_count[2 * oen]
        members = local + self.ledger.member_count[2 * oen + 1]
        if not members:
            return -1
        index = self.random.below(members)
        booking = (
            self.ledger.member(2 * oen, index) if index < local else self.ledger.member(2 * oen + 1, index - local)
        )
        return self.net.pair[self.ledger.group.items[booking]]

    def _counterpart(self, oen: int, other: int, cpu: int) -> int:
        """Of a few pairs here, the one that would take about so much CPU on the other OEN; or -1."""
        chosen = -1
        least = 1e300
        for _ in range(1 + self.random.below(6)):
            pair = self._resident(oen)
            there = self._worthy_cpu(pair, other) if pair >= 0 else 0
            if there and abs(1.0 * there - cpu) < least:
                chosen, least = pair, abs(1.0 * there - cpu)
        return chosen

    def _worthy_cpu(self, pair: int, oen: int) -> int:
        """Of the pair's demands that could be served on the OEN and are worth its prices; at most all that it has."""
        cpu = 0
        for index in range(self.net.first_mate[pair], self.net.first_mate[pair + 1]):
            group = self.net.mate[index]
            option = self.reach.option_at(group, 2 * oen)
            if option >= 0:
                price = self.guide.lane_price[self.reach.option_lane[option]]
                if self.guide.efficiency(group, 2 * oen, price) > self.guide.tuning.shift_above:
                    room = self.net.oen_cpu[oen] - cpu
                    cpu += (
                        self.net.copies_within(room, self.net.cpu[group], self.net.count[group]) * self.net.cpu[group]
                    )
        return cpu

    def _send(self, pair: int, oen: int) -> None:
        self.rebuilder.release_pair(pair)
        self.placer.direct(pair, oen)
        if self.ledger.is_on(oen):
            mates = self.net.first_mate[pair + 1] - self.net.first_mate[pair]
            self.moves.start(oen, self.net.app[self.net.mate[self.net.first_mate[pair] + self.random.below(mates)]])

    def _make_room(self, oen: int, cpu: int) -> None:
        """Those that are evicted and the newcomers then compete for it."""
        self.evictor.free_cpu(oen, cpu)
        self.evictor.evict_some(oen, self.random.below(3))
