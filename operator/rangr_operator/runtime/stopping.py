"""Stops the program on SIGTERM and SIGINT."""

import signal
import threading

# Any thread may be given a signal, and Python then runs its handler only when the main thread next wakes.
_WAKE_SECONDS = 0.2


def on_signals() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


def wait_for(stop: threading.Event) -> None:
    """Blocks until `stop` is set. Call it in the main thread."""
    while not stop.wait(_WAKE_SECONDS):
        pass
