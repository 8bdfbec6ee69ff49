"""Decides when a network's next reconcile starts."""

import math
from dataclasses import dataclass, field

from rangr_operator.state.snapshot import SpecChange

_STREAM_GAP = 0.5
_RECONCILE_GAP = 0.1
_LONGEST_LIVE_WAIT = 2
_WORKLOADS_A_SECOND = 300


@dataclass
class Debounce:
    """The timer that delays a reconcile: briefly for one edit, and for a stream until it ends, but not for ever.

    A network that has had no demands yet can wait long, so one that is being applied is planned once, and whole.
    """

    changes: set[SpecChange] = field(default_factory=set)
    due: float = math.inf
    """When a reconcile is due for any other cause than a changed spec."""
    has_demands: bool = False
    """Whether the network's status counts any demands, served or not."""
    _awaited: int = 0
    _changed: set[str] = field(default_factory=set)
    _stream_began: float = -math.inf
    _last_change: float = -math.inf
    _reconcile_ended: float = -math.inf
    _throttled_until: float = -math.inf

    def note_change(self, change: SpecChange, now: float) -> None:
        if not self.changes and now > self._last_change + _STREAM_GAP:
            self._stream_began = now
        self._last_change = now
        self.changes.add(change)
        self._changed.add(change.uid)

    def wake(self, at: float, may_throttle: bool = False) -> None:
        self.due = min(self.due, max(at, self._throttled_until) if may_throttle else at)

    def next_start(self) -> float:
        if not self.changes:
            return self.due
        quiet = min(2.0, 0.2 + 0.02 * len(self._changed))
        is_live = self.has_demands or self._awaited
        longest = _LONGEST_LIVE_WAIT if is_live else min(600.0, 3 + len(self._changed) / 20)
        return min(self._last_change + quiet, max(self._stream_began + longest, self._reconcile_ended + _RECONCILE_GAP))

    def begin(self) -> None:
        self.changes, self._changed, self.due = set(), set(), math.inf

    def end(self, awaited: int, now: float) -> None:
        """Notes a reconcile's end, and throttles the next: the controllers that start workloads need the API too."""
        self._awaited, self._reconcile_ended = awaited, now
        self._throttled_until = now + awaited / _WORKLOADS_A_SECOND
        self.due = max(self.due, self._throttled_until)
