"""Works out what the API server's answers to the last writes mean for the next ones."""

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
_TRANSIENT = re.compile(r"exceeded quota|status unknown for quota|node \S+ not found|not yet ready")
_FOR_SIZE = re.compile(r"failed quota|usage per|to request ratio|allocatable|less than or equal to cpu limit")

Key = tuple[Plural, Workload]


class ApplyAttempt(NamedTuple):
    """An apply attempt is the last apply of an object, and what came of it."""

    fingerprint: object
    refusal: Trouble | None = None
    retry_at: float = 0


class RefusedResize(NamedTuple):
    workload: Workload
    request: int
    message: str
    retry_at: float

    @property
    def is_for_size(self) -> bool:
        return not _TRANSIENT.search(self.message)


@dataclass(frozen=True)
class Replies:
    """The replies are what is remembered of the API server's answers."""

    attempts: Mapping[Key, ApplyAttempt] = field(default_factory=dict)
    resizes: Mapping[str, RefusedResize] = field(default_factory=dict)
    """The last refused resize of each pod, by its uid."""
    unresizable: Mapping[Workload, str] = field(default_factory=dict)
    """Why each workload cannot be resized, kept until its Deployment's annotation says the same."""


def digest_answers(earlier: Replies, observation: Observation, clock: Clock) -> Replies:
    """Returns the earlier replies with the new answers taken in."""
    alive = {pod.uid for pod in observation.workloads.pods if pod.ends_at is None}
    attempts = dict(earlier.attempts)
    resizes = {uid: refused for uid, refused in earlier.resizes.items() if uid in alive}
    unresizable = dict(earlier.unresizable)
    for answer in observation.answers:
        write = answer.write
        if isinstance(write, Apply):
            attempts[write.plural, write.workload] = _attempt(answer, write, observation, clock)
            if answer.metadata and write.plural == "deployments":
                unresizable.pop(write.workload, None)
        elif answer.status < 300 or answer.status == 409 or write.uid not in alive:
            resizes.pop(write.uid, None)
        elif _TRANSIENT.search(answer.message) or _FOR_SIZE.search(answer.message):
            delay = max(1, clock.settle_time) if _TRANSIENT.search(answer.message) else _RETRY_REFUSED_AFTER
            resizes[write.uid] = RefusedResize(write.workload, write.request, answer.message, clock.now + delay)
        else:
            unresizable[write.workload] = f"the cluster refused: {answer.message}"[:300]
    deployments = observation.workloads.deployments
    unresizable = {workload: why for workload, why in unresizable.items() if workload in deployments}
    return Replies(attempts, resizes, unresizable)


def _attempt(answer: Answer, write: Apply, observation: Observation, clock: Clock) -> ApplyAttempt:
    if answer.metadata:
        return ApplyAttempt(fingerprint(answer.metadata, write.body))
    live = observation.workloads.named(write.plural).get(write.workload)
    refusal = Trouble("NameTaken" if answer.status == 409 else "Refused", answer.message)
    delay = min(_RETRY_REFUSED_AFTER, max(1, clock.settings.start_deadline))
    return ApplyAttempt(fingerprint(live and live["metadata"], write.body), refusal, clock.now + delay)


def fingerprint(live: Json | None, body: Json) -> object:
    """Returns what stays equal while an object is as an apply of `body` left it, whatever the server rewrote."""
    state = live and (live["uid"], live.get("generation") or live["resourceVersion"], live.get("labels"))
    return state, body["metadata"]["annotations"][SPEC_HASH]
