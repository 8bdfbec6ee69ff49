"""Lists that a seat can join or leave at once, and that are read in turns."""

from rangr.core.memory import Arena


class CircularLists(Arena):
    def __init__(self, rings: int, seats: int) -> None:
        """A ring is a circle through one more seat, its head. A seat in no ring is a circle of its own."""
        self.first_head = seats
        self.after = self.ints(seats + rings)
        self.before = self.ints(seats + rings)
        for seat in range(self.first_head + rings):
            self.after[seat] = self.before[seat] = seat

    def leave(self, seat: int) -> None:
        self.after[self.before[seat]] = self.after[seat]
        self.before[self.after[seat]] = self.before[seat]
        self.after[seat] = self.before[seat] = seat

    def join(self, ring: int, seat: int) -> None:
        head = self.first_head + ring
        self.before[seat] = self.before[head]
        self.after[seat] = head
        self.after[self.before[head]] = seat
        self.before[head] = seat

    def next_in(self, ring: int) -> int:
        """The seat whose turn it is, or -1 if the ring is empty."""
        seat = self.after[self.first_head + ring]
        if seat >= self.first_head:
            return -1
        self.leave(seat)
        self.join(ring, seat)
        return seat
