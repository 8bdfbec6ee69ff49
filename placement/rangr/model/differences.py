"""Which demands differ between two plans, or two problems, without a look at each one in Python."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from rangr.model.plans import Assignment, by_batch
from rangr.model.problem import Demand, DemandKey, Problem


class Difference(NamedTuple):
    """All entries of one demand."""

    before: list[Assignment]
    after: list[Assignment]


def differing(
    before: Iterable[Assignment], after: Iterable[Assignment], also: Collection[DemandKey] = ()
) -> dict[DemandKey, Difference]:
    """The demands whose entries differ, and those in `also`, in the order of a plan."""
    old, new, found = by_batch(before), by_batch(after), {}
    names: defaultdict[str, set[str]] = defaultdict(set)
    for batch, name in also:
        names[batch].add(name)
    for batch in sorted(old.keys() | new.keys() | names.keys()):
        was, now = old.get(batch, []), new.get(batch, [])
        if was == now and batch not in names:
            continue
        suspects = names[batch] | _not_shared(was, now)
        both = {name: Difference([], []) for name in sorted(suspects)}
        for side, entries in enumerate((was, now)):
            for entry in entries:
                if entry.demand in suspects:
                    both[entry.demand][side].append(entry)
        for name, each in both.items():
            if each.before != each.after or name in names[batch]:
                found[batch, name] = each
    return found


def _not_shared(one: list[Assignment], other: list[Assignment]) -> set[str]:
    """The demands with an entry that is not the very same object on both sides, and there only once."""
    shared, each_side = set(map(id, one)).intersection(map(id, other)), []
    for side in (one, other):
        each_side.append([entry.demand for entry in side if id(entry) not in shared])
        if len(shared) + len(each_side[-1]) != len(side):
            return {entry.demand for entry in (*one, *other)}
    return set().union(*each_side)


def changed_demands(before: Problem, after: Problem) -> Iterator[Demand]:
    """Those that only one of them has in this form."""
    for batch in before.batches.keys() | after.batches.keys():
        old, new = before.batches.get(batch, []), after.batches.get(batch, [])
        if old != new:
            yield from set(old).symmetric_difference(new)
