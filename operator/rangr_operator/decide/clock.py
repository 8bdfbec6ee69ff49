"""The time of one pass, and how long things have been going on."""

from collections.abc import Hashable, Iterable, Mapping

from rangr.model.resources.network import Replanning

# What controllers, the scheduler and a kubelet need to catch up with a change that has just been made.
_MOMENT = 2.0


class Clock:
    """A timer runs for as long as every pass asks about it, and is forgotten by the first that does not."""

    def __init__(self, now: float, started: Mapping[Hashable, float], settings: Replanning) -> None:
        self.now = now
        self.settings = settings
        self.moment = min(_MOMENT, settings.node_grace)
        self._earlier = started
        self.started: dict[Hashable, float] = {}
        self.wake_at: list[float] = []
        """When another pass is due even if nothing changes."""

    def since(self, what: Hashable) -> float:
        return self.started.setdefault(what, self._earlier.get(what, self.now))

    def has_lasted(self, what: Hashable, seconds: float) -> bool:
        return self.has_come(self.since(what) + seconds)

    def any_has_lasted(self, things: Iterable[Hashable], seconds: float) -> bool:
        """It asks about every one, so that all their timers run."""
        return sum(self.has_lasted(each, seconds) for each in things) > 0

    def has_come(self, time: float) -> bool:
        if time > self.now:
            self.wake_at.append(time)
        return time <= self.now

    def keep_all(self) -> None:
        """For a pass that ends before it has asked about everything."""
        self.started = {**self._earlier, **self.started}
