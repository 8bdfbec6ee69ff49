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
        return Assignment(
            self.batch, self.demand, count, self.outcome, self.anchor, self.path, self.reason, self.message
        )


def merged(entries: Iterable[Assignment]) -> list[Assignment]:
    """In the order of a plan, with one entry for each demand and place."""
    batches, result = defaultdict(list), list[Assignment]()
    for entry in entries:
        batches[entry.batch].append(entry)
    for batch in sorted(batches):
        some = sorted(batches[batch], key=attrgetter("demand"))
        result += some if len({entry.demand for entry in some}) == len(some) else _merged_within_a_batch(some)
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
    """With other entries for some demands, given by batch and name. The order of a plan is kept."""
    batches = by_batch(entries)
    for batch, keys in groupby(sorted(changed), key=itemgetter(0)):
        names = {name for _, name in keys}
        kept = [entry for entry in batches.get(batch, ()) if entry.demand not in names]
        new = merged(entry for name in names for entry in changed[batch, name])
        batches[batch] = sorted(kept + new, key=attrgetter("demand"))
    return list(chain.from_iterable(batches[batch] for batch in sorted(batches)))


def by_batch(items: Iterable[InBatch]) -> dict[str, list[InBatch]]:
    """Of demands or entries. It is quick if those of one batch stand together."""
    grouped: dict[str, list[InBatch]] = {}
    for batch, some in groupby(items, key=attrgetter("batch")):
        grouped.setdefault(batch, []).extend(some)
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
        """UPF replicas of the OENs that are on."""
        return {node.name: node.upf_replicas for node in self.nodes if node.active}

    def to_json(self) -> str:
        return "".join(self.json_pieces())

    def json_pieces(self) -> Iterator[str]:
        """A large plan in one piece would take long, in which Ctrl-C goes unseen."""
        yield self.model_copy(update={"assignments": []}).model_dump_json(exclude_none=True).removesuffix("]}")
        for start in range(0, len(self.assignments), _ENTRIES_IN_A_PIECE):
            some = Plan.model_construct(nodes=[], assignments=self.assignments[start : start + _ENTRIES_IN_A_PIECE])
            text = some.model_dump_json(exclude_none=True, include={"assignments"})
            yield ("," if start else "") + text.removeprefix('{"assignments":[').removesuffix("]}")
        yield "]}"
