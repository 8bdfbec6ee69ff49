"""Lets whoever started long work see how it goes, and cancel it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str | None], None]
"""A callback that gets each stage's name as it begins, and None a few times a second. If it raises, the work ends."""

_watchers: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=())


class CancelledError(Exception):
    """The work was cancelled by whoever started it."""


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)


@contextmanager
def cancelled_when(is_due: Callable[[], object]) -> Iterator[None]:
    def watcher(_: str | None) -> None:
        if is_due():
            raise CancelledError

    with watched(watcher):
        yield


def report(stage: str | None = None) -> None:
    for watcher in _watchers.get():
        watcher(stage)
