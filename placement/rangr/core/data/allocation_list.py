"""A plain list of allocations, for saving a solution or for holding copies that are about to be placed."""

from rangr.core.memory import IntList


class AllocationList:
    def __init__(self) -> None:
        self.group = IntList()
        self.route = IntList()
        self.copies = IntList()

    def size(self) -> int:
        return self.group.size

    def clear(self) -> None:
        self.group.size = self.route.size = self.copies.size = 0

    def push(self, group: int, route: int, copies: int) -> None:
        self.group.push(group)
        self.route.push(route)
        self.copies.push(copies)
