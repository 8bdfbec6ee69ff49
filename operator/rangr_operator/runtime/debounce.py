"""When a network's next pass starts."""

import math
from dataclasses import dataclass, field

from rangr_operator.state.snapshot import SpecChange

_STREAM_GAP = 0.5
_BREATH = 0.1
_LIVE_PATIENCE = 2
_WORKLOADS_A_SECOND = 300


@dataclass
class Debounce:
    """One edit waits a moment, in case others belong to it. A stream of them waits for its end, but not for ever.

    A network that has had no demands yet can wait long, so one that is being applied is planned once, and whole.
    """

    changes: set[SpecChange] = field(default_factory=set)
    due: float = math.inf
    """For all else than changed specs."""
    has_demands: bool = False
    """In its status, whether served or not."""
    _awaited: int = 0
    _changed: set[str] = field(default_factory=set)
    _stream_began: float = -math.inf
    _last_change: float = -math.inf
    _reconcile_ended: float = -math.inf
    _rested_at: float = -math.inf

    def note_change(self, change: SpecChange, now: float) -> None:
        if not self.changes and now > self._last_change + _STREAM_GAP:
            self._stream_began = now
        self._last_change = now
        self.changes.add(change)
        self._changed.add(change.uid)

    def wake(self, at: float, may_rest: bool = False) -> None:
        self.due = min(self.due, max(at, self._rested_at) if may_rest else at)

    def next_start(self) -> float:
        if not self.changes:
            return self.due
        quiet = min(2.0, 0.2 + 0.02 * len(self._changed))
        patience = _LIVE_PATIENCE if self.has_demands or self._awaited else min(600.0, 3 + len(self._changed) / 20)
        return min(self._last_change + quiet, max(self._stream_began + patience, self._reconcile_ended + _BREATH))

    def begin(self) -> None:
        self.changes, self._changed, self.due = set(), set(), math.inf

    def end(self, awaited: int, now: float) -> None:
        """While many workloads start, the controllers that start them need the API server too."""
        self._awaited, self._reconcile_ended, self._rested_at = awaited, now, now + awaited / _WORKLOADS_A_SECOND
        self.due = max(self.due, self._rested_at)
