"""Runs jobs in parallel. Neither the jobs nor their results ever depend on the number of cores."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

from rangr.base import cgroups
from rangr.base.progress import cancelled_when

Result = TypeVar("Result")

_BYTES_FOR_A_THREAD = 512 * 2**20


def cores() -> int:
    """Returns how many threads may search at once, within the container's limits on CPU and memory."""
    of_machine = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(of_machine, cgroups.cpu_limit() + 0.5, cgroups.memory_limit() / _BYTES_FOR_A_THREAD)))


def on_all_cores(jobs: Sequence[Callable[[], Result]]) -> list[Result]:
    if len(jobs) == 1 or cores() == 1:
        return [job() for job in jobs]
    with _started(jobs) as futures:
        return [future.result() for future in futures]


@contextmanager
def in_background(job: Callable[[], Result], is_worth_a_thread: bool) -> Iterator[Callable[[], Result]]:
    """Yields a function that returns the job's result. Without a thread, the job runs only if that is called."""
    if not is_worth_a_thread:
        yield job
        return
    with _started([job]) as futures:
        yield futures[0].result


@contextmanager
def _started(jobs: Sequence[Callable[[], Result]]) -> Iterator[list[Future[Result]]]:
    """Runs the jobs while the block does. Those that are unfinished when it ends, as on Ctrl-C, are cancelled."""
    abandoned = threading.Event()

    def run(job: Callable[[], Result]) -> Result:
        with cancelled_when(abandoned.is_set):
            return job()

    pool = ThreadPoolExecutor(cores(), "solver")
    try:
        yield [pool.submit(copy_context().run, run, job) for job in jobs]
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
