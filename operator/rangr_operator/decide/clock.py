"""The time of one reconcile, and timers that say how long something has been going on."""

from collections.abc import Hashable, Iterable, Mapping

from rangr.model.resources.network import Replanning

# The seconds that controllers, the scheduler and a kubelet need to catch up with a change that has just been made.
_SETTLE_TIME = 2.0


class Clock:
    """The time and the timers. A timer runs while every reconcile asks about it, and ends with one that does not."""

    def __init__(self, now: float, started: Mapping[Hashable, float], settings: Replanning) -> None:
        self.now = now
        self.settings = settings
        self.settle_time = min(_SETTLE_TIME, settings.node_grace)
        self._earlier = started
        self.started: dict[Hashable, float] = {}
        self.wake_at: list[float] = []
        """The times at which another reconcile is due even if nothing changes."""

    def since(self, timer: Hashable) -> float:
        """Returns when the timer started, and starts it if it does not run."""
        return self.started.setdefault(timer, self._earlier.get(timer, self.now))

    def has_lasted(self, timer: Hashable, seconds: float) -> bool:
        return self.has_come(self.since(timer) + seconds)

    def any_has_lasted(self, timers: Iterable[Hashable], seconds: float) -> bool:
        """Whether any of the timers has run this long. It asks about all of them, so that they all keep running."""
        return bool([timer for timer in timers if self.has_lasted(timer, seconds)])

    def has_come(self, time: float) -> bool:
        """Whether the time has come. If not, a reconcile is scheduled for it."""
        if time > self.now:
            self.wake_at.append(time)
        return time <= self.now

    def keep_all(self) -> None:
        """Keeps all timers running, for a reconcile that ends before it has asked about them."""
        self.started = {**self._earlier, **self.started}
