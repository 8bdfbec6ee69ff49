"""A time limit that can also be cancelled."""

import threading
import time


class Deadline:
    def __init__(self, seconds: float, cancelled: threading.Event | None = None) -> None:
        self.cancelled = cancelled or threading.Event()
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return 0.0 if self.cancelled.is_set() else max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if not self.left:
            raise TimeoutError

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(seconds, self.left), self.cancelled)
