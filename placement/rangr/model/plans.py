"""A plan, in the form that `rangr plan -o json` prints and `--previous` reads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, groupby
from operator import attrgetter, itemgetter
from typing import Annotated, Literal, TypeVar

from pydantic import Field, WithJsonSchema

from rangr.base.json_models import Record

FORMAT_VERSION = 1
_ENTRIES_IN_A_PIECE = 20_000

Outcome = Literal["Local", "Offloaded", "Rejected"]
InBatch = TypeVar("InBatch")


# A dataclass, because a plan has up to a million and these are ten times lighter than models.
@dataclass(slots=True)
class Assignment:
    """What happens to `count` copies of a demand."""

    batch: str
    demand: str
    count: Annotated[int, Field(strict=True)]
    outcome: Outcome
    anchor: str | None = None
    path: tuple[str, ...] | None = None
    reason: str | None = None
    message: str | None = field(default=None, repr=False)
    """For a rejection, the limit that stops it, where the reason alone would not say."""

    def times(self, count: int) -> "Assignment":
        """Returns a copy of the entry with this count."""
        return Assignment(
            self.batch, self.demand, count, self.outcome, self.anchor, self.path, self.reason, self.message
        )


def merged(entries: Iterable[Assignment]) -> list[Assignment]:
    """Returns the entries in the order of a plan, merged into one for each demand and place."""
    batches, result = defaultdict(list), list[Assignment]()
    for entry in entries:
        batches[entry.batch].append(entry)
    for batch in sorted(batches):
        ordered = sorted(batches[batch], key=attrgetter("demand"))
        are_distinct = len({entry.demand for entry in ordered}) == len(ordered)
        result += ordered if are_distinct else _merged_within_a_batch(ordered)
    return result


def _merged_within_a_batch(entries: list[Assignment]) -> list[Assignment]:
    result: list[Assignment] = []
    last = None
    for key, entry in sorted(((_order(entry), entry) for entry in entries), key=itemgetter(0)):
        if key == last:
            result[-1] = result[-1].times(result[-1].count + entry.count)
        else:
            result.append(entry)
        last = key
    return result


def replaced(entries: Iterable[Assignment], changed: Mapping[tuple[str, str], list[Assignment]]) -> list[Assignment]:
    """Returns the entries, in the order of a plan, with those of the `changed` demands replaced."""
    batches = by_batch(entries)
    for batch, keys in groupby(sorted(changed), key=itemgetter(0)):
        names = {name for _, name in keys}
        kept = [entry for entry in batches.get(batch, ()) if entry.demand not in names]
        new = merged(entry for name in names for entry in changed[batch, name])
        batches[batch] = sorted(kept + new, key=attrgetter("demand"))
    return list(chain.from_iterable(batches[batch] for batch in sorted(batches)))


def by_batch(items: Iterable[InBatch]) -> dict[str, list[InBatch]]:
    """Groups demands or entries by their batch. It is quick if those of one batch are adjacent."""
    grouped: dict[str, list[InBatch]] = {}
    for batch, of_batch in groupby(items, key=attrgetter("batch")):
        grouped.setdefault(batch, []).extend(of_batch)
    return grouped


def _order(entry: Assignment) -> tuple[str, str, str, tuple[str, ...]]:
    return entry.demand, entry.outcome, entry.anchor or entry.reason or "", entry.path or ()


class AppPlan(Record):
    name: str = Field(description="The EdgeApp.")
    cpu: Annotated[str | int | float | None, WithJsonSchema({"type": "string"})] = Field(
        None, description="Its idle CPU plus that of the demands it serves here."
    )


class NodePlan(Record):
    name: str
    active: bool
    upf_replicas: int = 0
    apps: list[AppPlan] = Field(default_factory=list)


class Changes(Record):
    moved: int = Field(0, description="Running demands that get another anchor or outcome.")
    dropped: int = Field(0, description="Running demands that are still asked for and get rejected.")
    admitted: int = Field(0, description="Demands that get served and were new or rejected.")
    rerouted: int = Field(0, description="Running demands that keep anchor and outcome but get another path.")


class Plan(Record):
    """Which OENs are on, what runs on them and what happens to each demand.

    Only `nodes` and `assignments` are needed in a plan that is read; RanGr fills in the rest.
    """

    format_version: int = FORMAT_VERSION
    profit: int | float | None = None
    upper_bound: int | float | None = None
    gap_percent: float | None = None
    proven_optimal: bool | None = None
    revenue: int | float | None = None
    offload_cost: int | float | None = None
    operating_cost: int | float | None = None
    algorithm: str | None = None
    solve_seconds: float | None = None
    input_hash: str | None = None
    area_hashes: str | None = None
    changes: Changes | None = None
    nodes: list[NodePlan]
    assignments: list[Assignment]

    def replicas(self) -> dict[str, int]:
        """Returns the number of UPF replicas of each OEN that is on."""
        return {node.name: node.upf_replicas for node in self.nodes if node.active}

    def to_json(self) -> str:
        return "".join(self.json_pieces())

    def json_pieces(self) -> Iterator[str]:
        """Yields the plan's JSON in pieces, since Ctrl-C would go unnoticed while a large plan is dumped whole."""
        yield self.model_copy(update={"assignments": []}).model_dump_json(exclude_none=True).removesuffix("]}")
        for start in range(0, len(self.assignments), _ENTRIES_IN_A_PIECE):
            piece = Plan.model_construct(nodes=[], assignments=self.assignments[start : start + _ENTRIES_IN_A_PIECE])
            text = piece.model_dump_json(exclude_none=True, include={"assignments"})
            yield ("," if start else "") + text.removeprefix('{"assignments":[').removesuffix("]}")
        yield "]}"
