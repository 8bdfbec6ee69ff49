"""All that is carried from one pass over a network to the next. Losing it costs time, never a workload."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from rangr.base.cache import Cache
from rangr.model.capacity import Limit
from rangr.model.plans import Plan
from rangr.model.resources.kinds import Resources
from rangr_operator.decide.capacity.admission import PodSample
from rangr_operator.decide.capacity.learned_limits import LearnedLimit
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.answers import Replies
from rangr_operator.decide.current.deployed import PodNote
from rangr_operator.decide.current.failures import Failures
from rangr_operator.decide.current.node_health import Outage
from rangr_operator.decide.current.other_writers import OtherWriters
from rangr_operator.decide.current.published import published_constraints
from rangr_operator.decide.target import TargetState
from rangr_operator.state.snapshot import Snapshot


@dataclass(frozen=True)
class ReconcileState:
    network_uid: str | None = None
    timers: Mapping[Hashable, float] = field(default_factory=dict)
    target_state: TargetState = field(default_factory=TargetState)
    pods: Mapping[str, PodNote] | None = None
    """By uid. None before the first look."""
    samples: Mapping[str, PodSample] = field(default_factory=dict)
    replies: Replies = field(default_factory=Replies)
    outage: Outage | None = None
    failures: Failures = field(default_factory=Failures)
    learned_limits: Mapping[Limit, LearnedLimit] = field(default_factory=dict)
    waiting: frozenset[str] | None = None
    """The OENs whose workloads lacked something, if the last pass got as far as applying a plan."""
    paused_at: Plan | None = None
    """The plan that a paused network has when all its pods serve."""
    has_adopted: bool = False
    """And has applied no plan since, so the statuses may be from a backup."""
    other_writers: OtherWriters = field(default_factory=OtherWriters)
    cache: Cache = field(default_factory=Cache)
    """The one part that changes in place. It saves work, and alters no decision."""

    @classmethod
    def recalled(cls, snapshot: Snapshot, resources: Resources, clock: Clock) -> "ReconcileState":
        """As much as the statuses hold."""
        assumed = published_constraints(snapshot, resources)
        return cls(
            snapshot.network.uid if snapshot.network else None,
            target_state=TargetState(assumed=assumed),
            failures=Failures.recalled(snapshot.oen_statuses),
            learned_limits={
                each.key: LearnedLimit.recalled(each.amount, clock) for each in assumed.limits if each.learned
            },
        )
