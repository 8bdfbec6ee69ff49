"""Lists that a seat can join or leave at once, and that are read in turns."""

from rangr.core.memory import Arena


class CircularLists(Arena):
    def __init__(self, circles: int, items: int) -> None:
        """A ring is a circle through one more seat, its head. A seat in no ring is a circle of its own."""
        self.first_head = items
        self.after = self.ints(items + circles)
        self.before = self.ints(items + circles)
        for item in range(self.first_head + circles):
            self.after[item] = self.before[item] = item

    def leave(self, item: int) -> None:
        self.after[self.before[item]] = self.after[item]
        self.before[self.after[item]] = self.before[item]
        self.after[item] = self.before[item] = item

    def join(self, circle: int, item: int) -> None:
        head = self.first_head + circle
        self.before[item] = self.before[head]
        self.after[item] = head
        self.after[self.before[head]] = item
        self.before[head] = item

    def next_in(self, circle: int) -> int:
        """The seat whose turn it is, or -1 if the ring is empty."""
        item = self.after[self.first_head + circle]
        if item >= self.first_head:
            return -1
        self.leave(item)
        self.join(circle, item)
        return item
