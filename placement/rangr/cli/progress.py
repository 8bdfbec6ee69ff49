"""Shows one line on a terminal that says which stage long work is at, and for how long it has gone on."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rangr.base.progress import watched

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


class _ProgressLine:
    def __init__(self) -> None:
        self.is_done = threading.Event()
        self._stage = "Reading"
        self._owner = threading.current_thread()

    def set_stage(self, stage: str | None) -> None:
        if stage and threading.current_thread() is self._owner:
            self._stage = stage

    def show(self) -> None:
        started = time.monotonic()
        if self.is_done.wait(_QUIET_SECONDS):
            return
        while not self.is_done.is_set():
            text = f"{self._stage}... {time.monotonic() - started:.0f} s"
            # The cursor goes back to the start, so that a warning overwrites the line.
            print(_CLEAR_LINE + text, end="\r", file=sys.stderr, flush=True)
            self.is_done.wait(_REFRESH_SECONDS)
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    line = _ProgressLine()
    thread = threading.Thread(target=line.show, name="progress", daemon=True)
    thread.start()
    try:
        with watched(line.set_stage):
            yield
    finally:
        line.is_done.set()
        thread.join()
