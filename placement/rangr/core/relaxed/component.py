"""What the parts of one relaxed search share."""

from rangr.core.memory import Arena
from rangr.core.relaxed.solution import RelaxedSolution


class RelaxedComponent(Arena):
    """The base of the classes that work on one relaxed solution."""

    def __init__(self, relaxed: RelaxedSolution) -> None:
        self.relaxed = relaxed
        self.net = self.relaxed.net
        self.bundles = self.relaxed.bundles
        self.penalties = self.relaxed.penalties
        self.random = self.relaxed.random
        self.tuning = self.bundles.tuning
