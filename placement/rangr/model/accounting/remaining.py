"""What is left of each limit beside a set of workloads, and how many more demands fit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from rangr.model.capacity import Footprint, Limit
from rangr.model.workloads.identity import ABSENT, Size, Workload


class Shortfall(NamedTuple):
    """The amount by which a limit is too low."""

    limit: Limit
    amount: int

    def __str__(self) -> str:
        return self.limit.describe(self.amount)


class Fit(NamedTuple):
    copies: int
    shortfalls: list[Shortfall]
    """What is missing for one more copy, which is nothing if all the wanted copies fit."""


class RemainingCapacity:
    def __init__(
        self, footprints: Mapping[str, Footprint], limits: Iterable[Limit], sizes: Mapping[Workload, Size] | None = None
    ) -> None:
        self._footprints = footprints
        self._limits = tuple(limits)
        self._used = [0] * len(self._limits)
        self._limits_on: defaultdict[str, list[int]] = defaultdict(list)
        for index, limit in enumerate(self._limits):
            for oen in limit.oens:
                self._limits_on[oen].append(index)
        self._sizes: dict[Workload, Size] = {}
        for workload, size in (sizes or {}).items():
            self.hold(workload, size)

    def size(self, workload: Workload) -> Size:
        return self._sizes.get(workload, ABSENT)

    def hold(self, workload: Workload, size: Size) -> None:
        """Sets the size that the workload holds, whether or not that fits."""
        for index in self._limits_on[workload.oen]:
            self._used[index] += self._growth(index, workload, size)
        self._sizes[workload] = size

    def taken(self, limit: Limit, workload: Workload, size: Size) -> int:
        return limit.need(self._footprints, workload.app).of(*size) if workload.app in self._footprints else 0

    def _growth(self, index: int, workload: Workload, size: Size) -> int:
        limit = self._limits[index]
        return self.taken(limit, workload, size) - self.taken(limit, workload, self.size(workload))

    def use(self, oen: str | None = None) -> Iterator[tuple[Limit, int]]:
        """Yields each limit, or each that covers the OEN, and how much of it is taken."""
        for index in range(len(self._limits)) if oen is None else self._limits_on[oen]:
            yield self._limits[index], self._used[index]

    def excess(self, oen: str | None = None) -> list[Shortfall]:
        return [Shortfall(limit, used - limit.amount) for limit, used in self.use(oen) if used > limit.amount]

    def fit(
        self, sizes: Mapping[Workload, Size], serving: Workload | None = None, cpu: int = 0, wanted: int = 1
    ) -> Fit:
        """Returns how many of `wanted` copies fit, and which limits stop the next.

        The workloads in `sizes`, all on one OEN, first take those sizes. Each copy then adds `cpu` to `serving`.
        A limit that is already exceeded stops only what would take more of it.
        """
        bounds = []
        for index in self._limits_on[next(iter(sizes)).oen]:
            limit = self._limits[index]
            growth = sum(self._growth(index, workload, size) for workload, size in sizes.items())
            left = limit.amount - self._used[index] - growth
            least = limit.need(self._footprints, serving.app).least_size if serving and cpu else None
            # A pod that is smaller than it must be has paid for its first demands already.
            prepaid = max(0, least - sizes[serving].cpu) if serving and least is not None else 0
            if left < 0 < growth:
                bounds.append((0, Shortfall(limit, -left + (0 if least is None else max(0, cpu - prepaid)))))
            elif least is not None and (copies := (max(0, left) + prepaid) // cpu) < wanted:
                bounds.append((copies, Shortfall(limit, (copies + 1) * cpu - prepaid - left)))
        copies = min((fitting for fitting, _ in bounds), default=wanted)
        return Fit(copies, [shortfall for fitting, shortfall in bounds if fitting == copies])
