"""A priority queue with a fixed capacity."""

from rangr.core.memory import Arena


class BoundedPriorityQueue(Arena):
    """A binary heap that gives the item with the largest key first."""

    def __init__(self, capacity: int) -> None:
        self.size = 0
        self.keys = self.reals(capacity)
        self.items = self.ints(capacity)

    def push(self, key: float, item: int) -> None:
        slot = self.size
        self.size += 1
        while slot > 0 and self.keys[(slot - 1) // 2] < key:
            parent = (slot - 1) // 2
            self.keys[slot] = self.keys[parent]
            self.items[slot] = self.items[parent]
            slot = parent
        self.keys[slot] = key
        self.items[slot] = item

    def pop(self) -> int:
        best = self.items[0]
        self.size -= 1
        last = self.size
        key = self.keys[last]
        slot = 0
        while 2 * slot + 1 < last:
            child = 2 * slot + 1
            if self.keys[child + 1] > self.keys[child]:
                child += 1
            if self.keys[child] <= key:
                break
            self.keys[slot] = self.keys[child]
            self.items[slot] = self.items[child]
            slot = child
        self.keys[slot] = key
        self.items[slot] = self.items[last]
        return best
