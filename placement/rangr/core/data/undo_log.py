"""The log by which a solution takes back the changes of a move."""

from rangr.core.memory import IntList

_ENTRY_SIZE = 4  # numbers


class UndoLog:
    """A stack of changes, each a kind, a subject, a detail and an amount. Its owner says what those mean.

    A mark is the size that the log had at some time. Lowering `size` drops the later entries.
    """

    def __init__(self) -> None:
        self.size = 0
        self.numbers = IntList()

    def push(self, kind: int, subject: int, detail: int, amount: int) -> None:
        self.numbers.size = _ENTRY_SIZE * self.size
        self.size += 1
        self.numbers.push(kind)
        self.numbers.push(subject)
        self.numbers.push(detail)
        self.numbers.push(amount)

    def kind(self, entry: int) -> int:
        return self.numbers.items[_ENTRY_SIZE * entry]

    def subject(self, entry: int) -> int:
        return self.numbers.items[_ENTRY_SIZE * entry + 1]

    def detail(self, entry: int) -> int:
        return self.numbers.items[_ENTRY_SIZE * entry + 2]

    def amount(self, entry: int) -> int:
        return self.numbers.items[_ENTRY_SIZE * entry + 3]
