"""Doubly linked lists that are read round-robin, and that add or remove an item in constant time."""

from rangr.core.memory import Arena


class CircularLists(Arena):
    """Each list is a circle through one extra item, its head. An item that is in no list links to itself."""

    def __init__(self, lists: int, items: int) -> None:
        self.first_head = items
        self.after = self.ints(items + lists)
        self.before = self.ints(items + lists)
        for item in range(self.first_head + lists):
            self.after[item] = self.before[item] = item

    def remove(self, item: int) -> None:
        self.after[self.before[item]] = self.after[item]
        self.before[self.after[item]] = self.before[item]
        self.after[item] = self.before[item] = item

    def append(self, list_index: int, item: int) -> None:
        head = self.first_head + list_index
        self.before[item] = self.before[head]
        self.after[item] = head
        self.after[self.before[head]] = item
        self.before[head] = item

    def next_in(self, list_index: int) -> int:
        """Returns the list's first item and moves it to the end, or returns -1 if the list is empty."""
        item = self.after[self.first_head + list_index]
        if item >= self.first_head:
            return -1
        self.remove(item)
        self.append(list_index, item)
        return item
