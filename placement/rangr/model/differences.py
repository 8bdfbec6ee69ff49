"""Finds the demands that differ between two plans, or two problems, without comparing each one in Python."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from rangr.model.plans import Assignment, by_batch
from rangr.model.problem import Demand, DemandKey, Problem


class Difference(NamedTuple):
    """All entries of one demand, in the earlier plan and in the later one."""

    before: list[Assignment]
    after: list[Assignment]


def differing(
    before: Iterable[Assignment], after: Iterable[Assignment], also: Collection[DemandKey] = ()
) -> dict[DemandKey, Difference]:
    """Returns the demands whose entries differ, and those in `also`, in the order of a plan."""
    old, new, found = by_batch(before), by_batch(after), {}
    names: defaultdict[str, set[str]] = defaultdict(set)
    for batch, name in also:
        names[batch].add(name)
    for batch in sorted(old.keys() | new.keys() | names.keys()):
        was, now = old.get(batch, []), new.get(batch, [])
        if was == now and batch not in names:
            continue
        candidates = names[batch] | _not_shared(was, now)
        both = {name: Difference([], []) for name in sorted(candidates)}
        for side, entries in enumerate((was, now)):
            for entry in entries:
                if entry.demand in candidates:
                    both[entry.demand][side].append(entry)
        for name, difference in both.items():
            if difference.before != difference.after or name in names[batch]:
                found[batch, name] = difference
    return found


def _not_shared(before: list[Assignment], after: list[Assignment]) -> set[str]:
    """Returns the demands with an entry object that only one side has, or all of them if a shared one is repeated."""
    shared, entries = set(map(id, before)).intersection(map(id, after)), before + after
    unshared = [entry.demand for entry in entries if id(entry) not in shared]
    return set(unshared) if 2 * len(shared) + len(unshared) == len(entries) else {entry.demand for entry in entries}


def changed_demands(before: Problem, after: Problem) -> Iterator[Demand]:
    """Yields the demands that only one of the problems has. An edited demand is yielded in both its forms."""
    for batch in before.batches.keys() | after.batches.keys():
        old, new = before.batches.get(batch, []), after.batches.get(batch, [])
        if old != new:
            yield from set(old).symmetric_difference(new)
