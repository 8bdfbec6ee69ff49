"""All that is carried from one reconcile of a network to the next. Losing it costs time, never a workload."""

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
from rangr_operator.decide.current.deployed import PodHistory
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
    pods: Mapping[str, PodHistory] | None = None
    """The history of each pod, by its uid. None before the first reconcile."""
    samples: Mapping[str, PodSample] = field(default_factory=dict)
    replies: Replies = field(default_factory=Replies)
    outage: Outage | None = None
    failures: Failures = field(default_factory=Failures)
    learned_limits: Mapping[Limit, LearnedLimit] = field(default_factory=dict)
    waiting: frozenset[str] | None = None
    """The OENs whose workloads lacked something, or None if the last reconcile did not get to applying a plan."""
    paused_at: Plan | None = None
    """The plan that a paused network has when all its pods serve."""
    has_adopted: bool = False
    """Whether workloads were adopted and no plan was applied since, so that the statuses may be from a backup."""
    other_writers: OtherWriters = field(default_factory=OtherWriters)
    cache: Cache = field(default_factory=Cache)
    """The results of earlier work. It is the one part that changes in place, and it alters no decision."""

    @classmethod
    def from_statuses(cls, snapshot: Snapshot, resources: Resources, clock: Clock) -> "ReconcileState":
        """Returns as much of the state as the statuses hold, for an operator that has none."""
        assumed = published_constraints(snapshot, resources)
        learned = {
            limit.key: LearnedLimit.from_statuses(limit.amount, clock) for limit in assumed.limits if limit.learned
        }
        return cls(
            snapshot.network.uid if snapshot.network else None,
            target_state=TargetState(assumed=assumed),
            failures=Failures.from_statuses(snapshot.oen_statuses),
            learned_limits=learned,
        )
