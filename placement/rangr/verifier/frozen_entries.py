"""A plan's entries by value. An `Assignment` is mutable, so the same object need not be an unchanged one."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import fields
from itertools import groupby
from operator import attrgetter
from typing import Any

from rangr.model.plans import Assignment
from rangr.model.problem import DemandKey

_values = attrgetter(*(field.name for field in fields(Assignment)))


class FrozenEntries:
    """The fields of each entry as a tuple, which starts with the batch and the demand."""

    def __init__(self, entries: Iterable[Assignment]) -> None:
        self._by_batch: defaultdict[str, list[tuple[Any, ...]]] = defaultdict(list)
        for batch, of_batch in groupby(entries, attrgetter("batch")):
            self._by_batch[batch] += map(_values, of_batch)

    def differences(self, other: "FrozenEntries") -> Iterator[DemandKey]:
        """Yields the demands whose entries are not the same in both."""
        for batch in self._by_batch.keys() | other._by_batch.keys():
            if (own := self._by_batch[batch]) != (others := other._by_batch[batch]):
                yield from (values[:2] for values, _ in Counter(own).items() ^ Counter(others).items())

    def of(self, keys: Collection[DemandKey]) -> list[Assignment]:
        """Returns the entries of these demands as they were."""
        batches = sorted({batch for batch, _ in keys})
        return [Assignment(*values) for batch in batches for values in self._by_batch[batch] if values[:2] in keys]
