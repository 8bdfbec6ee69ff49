"""The CPU and memory limits of this process's container, read once from cgroups of version 2 or 1."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_ROOT, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


@cache
def cpu_limit() -> float:
    """Returns the limit in cores, which is infinite if there is none."""
    quotas = (*_numbers("", "cpu.max"), *_numbers("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min((quota / period for quota, period in quotas if quota > 0), default=math.inf)


@cache
def memory_limit() -> float:
    """Returns the limit in bytes, which is infinite or huge if there is none."""
    limits = (*_numbers("", "memory.max"), *_numbers("memory", "memory.limit_in_bytes"))
    return min((limit for (limit,) in limits), default=math.inf)


def _numbers(controller: str, *names: str) -> Iterator[list[int]]:
    """Yields the numbers in these files of the process's cgroup and each above it. Version 2 names no controller."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                for folder in (_ROOT / controller / group for group in (own, *own.parents)):
                    with suppress(OSError, ValueError):  # the file is absent, or says "max"
                        yield [int(word) for name in names for word in (folder / name).read_text().split()]
