"""What the API server's answers to the last writes mean for the next ones."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rangr.base.json_models import Json
from rangr.model.workloads.identity import Workload
from rangr_operator.decide.clock import Clock
from rangr_operator.state.observation import Observation
from rangr_operator.state.ownership import SPEC_HASH
from rangr_operator.state.pods import Trouble
from rangr_operator.state.workloads import Plural
from rangr_operator.state.writes import Answer, Apply

_RETRY_REFUSED_AFTER = 20
# Refusals of a resize that replacing the pod would not get around. Those of the first kind end by themselves.
_FOR_NOW = re.compile(r"exceeded quota|status unknown for quota|node \S+ not found|not yet ready")
_FOR_ITS_SIZE = re.compile(r"failed quota|usage per|to request ratio|allocatable|less than or equal to cpu limit")

Key = tuple[Plural, Workload]


class ApplyAttempt(NamedTuple):
    """The last apply of an object."""

    mark: object
    refusal: Trouble | None = None
    retry_at: float = 0


class RefusedResize(NamedTuple):
    workload: Workload
    request: int
    message: str
    retry_at: float

    @property
    def is_for_its_size(self) -> bool:
        return not _FOR_NOW.search(self.message)


@dataclass(frozen=True)
class Replies:
    attempts: Mapping[Key, ApplyAttempt] = field(default_factory=dict)
    resizes: Mapping[str, RefusedResize] = field(default_factory=dict)
    """By the pod's uid."""
    unresizable: Mapping[Workload, str] = field(default_factory=dict)
    """Kept until the Deployment's annotation says the same."""


def digest_answers(earlier: Replies, seen: Observation, clock: Clock) -> Replies:
    alive = {pod.uid for pod in seen.workloads.pods if pod.ends_at is None}
    attempts = dict(earlier.attempts)
    resizes = {uid: each for uid, each in earlier.resizes.items() if uid in alive}
    unresizable = dict(earlier.unresizable)
    for answer in seen.answers:
        write = answer.write
        if isinstance(write, Apply):
            attempts[write.plural, write.workload] = _attempt(answer, write, seen, clock)
            if answer.metadata and write.plural == "deployments":
                unresizable.pop(write.workload, None)
        elif answer.status < 300 or answer.status == 409 or write.uid not in alive:
            resizes.pop(write.uid, None)
        elif _FOR_NOW.search(answer.message) or _FOR_ITS_SIZE.search(answer.message):
            pause = max(1, clock.moment) if _FOR_NOW.search(answer.message) else _RETRY_REFUSED_AFTER
            resizes[write.uid] = RefusedResize(write.workload, write.request, answer.message, clock.now + pause)
        else:
            unresizable[write.workload] = f"the cluster refused: {answer.message}"[:300]
    return Replies(
        attempts, resizes, {each: why for each, why in unresizable.items() if each in seen.workloads.deployments}
    )


def _attempt(answer: Answer, write: Apply, seen: Observation, clock: Clock) -> ApplyAttempt:
    if answer.metadata:
        return ApplyAttempt(mark(answer.metadata, write.body))
    live = seen.workloads.named(write.plural).get(write.workload)
    refusal = Trouble("NameTaken" if answer.status == 409 else "Refused", answer.message)
    pause = min(_RETRY_REFUSED_AFTER, max(1, clock.settings.start_deadline))
    return ApplyAttempt(mark(live and live["metadata"], write.body), refusal, clock.now + pause)


def mark(live: Json | None, body: Json) -> object:
    """Tells an object that is as an apply of `body` left it, whatever the server rewrote."""
    state = live and (live["uid"], live.get("generation") or live["resourceVersion"], live.get("labels"))
    return state, body["metadata"]["annotations"][SPEC_HASH]
