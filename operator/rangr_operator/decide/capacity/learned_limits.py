"""Learns the room that RanGr cannot read, by bisection on what is granted and what is refused.

What was granted fits and what was refused does not, so the room lies between the two. The first try
is just below the refusal; after that the gap is halved, down on a refusal and up on a success. No
try is ever below what is running. A learned limit expires, since the pods in the way may have gone.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from rangr.base import backoff
from rangr.model.capacity import CPU, PODS, Limit, parse_amount
from rangr.model.resources.kinds import Resources
from rangr.model.workloads.identity import Workload
from rangr_operator.decide.capacity.admission import Admitted
from rangr_operator.decide.capacity.headroom import PodsByRole, quota_resource, quota_usage
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.answers import Replies
from rangr_operator.decide.current.deployed import Deployed, OwnPod
from rangr_operator.state.observation import Observation
from rangr_operator.state.pods import UNSCHEDULABLE

_LONGEST_BACKOFF = 16  # in deadlines
_CLOSE_ENOUGH = 32  # parts of the room
_KUBELET_FIGURES = re.compile(r"resource: cpu, requested: \d+, used: (\d+), capacity: (\d+)")
_QUOTA_FIGURES = re.compile(r"exceeded quota: (\S+), requested: (\S+), used: (\S+), limited: (\S+)")


class Refusal(NamedTuple):
    key: Limit
    granted: int
    """How much of the limit this network has been granted in all."""
    refused: int
    """The least such total that is known not to fit."""


class LearnedLimit(NamedTuple):
    fitted: int
    refused: int
    room: int | None
    """The amount that plans may take. None once the limit has expired."""
    until: float
    rounds: int = 0

    @property
    def may_rise(self) -> bool:
        return self.room is not None and self.room < self.refused - 1

    @classmethod
    def from_statuses(cls, room: int, clock: Clock) -> "LearnedLimit":
        return cls(room, room + 1, room, clock.now + clock.settings.start_deadline)


def limits_in_force(learned_limits: Mapping[Limit, LearnedLimit]) -> list[Limit]:
    return [key._replace(amount=learned.room) for key, learned in learned_limits.items() if learned.room is not None]


def learn(
    earlier: Mapping[Limit, LearnedLimit], refusals: list[Refusal], waiting: Collection[str] | None, clock: Clock
) -> dict[Limit, LearnedLimit]:
    """Returns the limits after one step of bisection: raised after a success, lowered after a refusal, or expired.

    `waiting` are the OENs whose workloads lack something of the last plan, or None if it was not for these limits.
    """
    learned_limits = {}
    first_delay = max(1.0, clock.settings.start_deadline)
    longest = _LONGEST_BACKOFF * first_delay
    for key, learned in earlier.items():
        if not clock.has_come(learned.until):
            has_fitted = waiting is not None and learned.may_rise and not set(key.oens) & set(waiting)
            learned_limits[key] = _raised(learned) if has_fitted else learned
        elif learned.room is not None:  # its rounds are remembered for a while
            learned_limits[key] = learned._replace(room=None, until=clock.now + longest, rounds=learned.rounds + 1)
    for key, granted, refused in (refusal for refusal in refusals if clock.has_lasted(refusal, clock.settle_time)):
        known = learned_limits.get(key)
        if known is None or known.room is None:
            rounds = known.rounds if known else 0
            until = clock.now + backoff.delay(first_delay, rounds, longest)
            learned_limits[key] = LearnedLimit(granted, refused, refused - 1, until, rounds)
        elif refused <= known.room:
            fitted = max(granted, known.fitted if known.fitted < refused else 0)
            learned_limits[key] = known._replace(fitted=fitted, refused=refused, room=(fitted + refused) // 2)
    return learned_limits


def _raised(learned: LearnedLimit) -> LearnedLimit:
    room, top = learned.room or 0, learned.refused - 1
    return learned._replace(fitted=room, room=top if top - room <= top // _CLOSE_ENOUGH else (room + top + 1) // 2)


def find_refusals(
    observation: Observation,
    resources: Resources,
    deployed: Mapping[Workload, Deployed],
    templates: Mapping[str, Admitted],
    pods_by_role: PodsByRole,
    replies: Replies,
) -> list[Refusal]:
    """Returns the smallest refusal for each limit. None counts while the network's own pods are about to free room."""
    unsettled = {pod.node for pod in pods_by_role.passing}
    unsettled.update(pod.node for pod in pods_by_role.planned if pod.is_shrinking)
    found = [refusal for refusal in _by_nodes(resources, deployed, pods_by_role) if refusal.key.name not in unsettled]
    if observation.policies.quotas is None and not unsettled:
        messages = [resize.message for resize in replies.resizes.values()]
        messages += [trouble.message for trouble in map(observation.workloads.failure_to_create, deployed) if trouble]
        found += (refusal for message in messages for refusal in _by_quota(message, resources, pods_by_role))
    found += _by_size(deployed, templates, replies)
    least: dict[Limit, Refusal] = {}
    for refusal in sorted(found, key=lambda refusal: refusal.refused):
        if refusal.granted < refusal.refused:
            least.setdefault(refusal.key, refusal)
    return list(least.values())


def _by_nodes(resources: Resources, deployed: Mapping[Workload, Deployed], roles: PodsByRole) -> Iterator[Refusal]:
    """Yields the refusals of the scheduler and the kubelets."""
    planned, oens = {pod.uid for pod in roles.planned}, resources.oens_by_node()
    by_node: defaultdict[str, list[OwnPod]] = defaultdict(list)
    for workload, running in deployed.items():
        by_node[resources.node_of(workload.oen)] += [own for own in running.pods if own.pod.uid in planned]
    for node, pods in by_node.items():
        if any(own.pod.trouble for own in pods):
            for resource, granted, refused in _on_node(pods):
                yield Refusal(Limit(resource, 0, oens[node], "Node", node, learned=True), granted, refused)


def _on_node(pods: list[OwnPod]) -> Iterator[tuple[str, int, int]]:
    """Yields each resource that the Node lacks, with the total that it has granted and the one that it has refused."""
    # The scheduler counts what pods request, and the kubelet what it has granted them.
    requested: Counter[str] = Counter()
    for own in pods:
        if own.pod.node:
            requested.update(own.pod.requests)
    deferred_cpu = {own.pod.uid: own.request - own.history.granted_cpu for own in pods if own.pod.is_deferred}
    granted = requested - Counter({CPU: sum(deferred_cpu.values())})
    for pod, trouble in ((own.pod, own.pod.trouble) for own in pods if own.pod.trouble):
        if pod.is_deferred:
            refused = granted[CPU] + deferred_cpu[pod.uid]
            if figures := _KUBELET_FIGURES.search(trouble.message):
                used, capacity = map(int, figures.groups())
                room = granted[CPU] - (pod.requests[CPU] - deferred_cpu[pod.uid]) + capacity - used
                refused = room + 1 if granted[CPU] <= room < refused else refused
            yield CPU, granted[CPU], refused
        elif trouble.reason == UNSCHEDULABLE and not pod.node:
            for resource in short_resources(trouble.message):
                yield resource, granted[resource], requested[resource] + pod.requests[resource]


def short_resources(message: str) -> list[str]:
    """Returns the resources that the scheduler's message says the Node lacks."""
    verdict = message.partition("preemption:")[0]
    resources = [name.rstrip(".,") for name in re.findall(r"Insufficient (\S+)", verdict)]
    return [*resources, PODS] if "Too many pods" in verdict else resources


def _by_quota(message: str, resources: Resources, pods_by_role: PodsByRole) -> Iterator[Refusal]:
    """Yields the room that a quota's refusal reveals. Its sums may be stale, so they are a last resort."""
    if not (found := _QUOTA_FIGURES.search(message)):
        return
    used, hard = (dict(item.split("=", 1) for item in found[part].split(",")) for part in (3, 4))
    for name, quantity in hard.items():
        resource = quota_resource(name)
        own = sum(quota_usage(pod)[resource] for pod in pods_by_role.planned)
        room = parse_amount(resource, quantity) - sum(quota_usage(pod)[resource] for pod in pods_by_role.foreign)
        if room < own:  # so the quota is not for all pods, and only its sums can tell
            room = own + max(0, parse_amount(resource, quantity) - parse_amount(resource, used.get(name, 0)))
        yield Refusal(Limit(resource, 0, tuple(sorted(resources.oens)), "Quota", found[1], learned=True), own, room + 1)


def _by_size(
    deployed: Mapping[Workload, Deployed], templates: Mapping[str, Admitted], replies: Replies
) -> Iterator[Refusal]:
    """Yields the refusals of resizes that were too large for one pod."""
    for uid, refused in replies.resizes.items():
        workload = refused.workload
        if refused.is_for_size and workload in deployed and not workload.is_upf:
            need = templates[workload.app].footprint[CPU]
            for own in (own for own in deployed[workload].pods if own.pod.uid == uid):
                key = Limit(CPU, 0, (workload.oen,), "PodSize", apps=(workload.app,), learned=True)
                yield Refusal(key, need.of(1, own.granted), need.of(1, refused.request + own.offset))
