"""Room that RanGr cannot read, found by what is granted and what is refused.

What was granted fits and what was refused does not, so the room lies between the two. The first try
is just below the refusal; after that the gap is halved, down on a refusal and up on a success. No
try is ever below what is running. A lesson expires, since the pods in the way may have gone.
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
_KUBELETS_SUM = re.compile(r"resource: cpu, requested: \d+, used: (\d+), capacity: (\d+)")
_QUOTAS_SUM = re.compile(r"exceeded quota: (\S+), requested: (\S+), used: (\S+), limited: (\S+)")


class Refusal(NamedTuple):
    key: Limit
    granted: int
    """Of the limit, to this network in all."""
    refused: int
    """The least such total that is known not to fit."""


class LearnedLimit(NamedTuple):
    fitted: int
    refused: int
    room: int | None
    """What plans may take. None once it has expired."""
    until: float
    rounds: int = 0

    @property
    def may_rise(self) -> bool:
        return self.room is not None and self.room < self.refused - 1

    @classmethod
    def recalled(cls, room: int, clock: Clock) -> "LearnedLimit":
        return cls(room, room + 1, room, clock.now + clock.settings.start_deadline)


def limits_in_force(learned_limits: Mapping[Limit, LearnedLimit]) -> list[Limit]:
    return [key._replace(amount=learned.room) for key, learned in learned_limits.items() if learned.room is not None]


def learn(
    earlier: Mapping[Limit, LearnedLimit], refusals: list[Refusal], waiting: Collection[str] | None, clock: Clock
) -> dict[Limit, LearnedLimit]:
    """`waiting` are the OENs whose workloads lack something of the last plan; None if that is not for these lessons."""
    learned_limits, pause = {}, max(1.0, clock.settings.start_deadline)
    for key, learned in earlier.items():
        if not clock.has_come(learned.until):
            has_fitted = waiting is not None and learned.may_rise and not set(key.oens) & set(waiting)
            learned_limits[key] = _higher(learned) if has_fitted else learned
        elif learned.room is not None:  # its rounds are remembered for a while
            learned_limits[key] = learned._replace(
                room=None, until=clock.now + _LONGEST_BACKOFF * pause, rounds=learned.rounds + 1
            )
    for key, granted, refused in (each for each in refusals if clock.has_lasted(each, clock.moment)):
        known = learned_limits.get(key)
        if known is None or known.room is None:
            rounds = known.rounds if known else 0
            until = clock.now + backoff.delay(pause, rounds, _LONGEST_BACKOFF * pause)
            learned_limits[key] = LearnedLimit(granted, refused, refused - 1, until, rounds)
        elif refused <= known.room:
            fitted = max(granted, known.fitted if known.fitted < refused else 0)
            learned_limits[key] = known._replace(fitted=fitted, refused=refused, room=(fitted + refused) // 2)
    return learned_limits


def _higher(learned: LearnedLimit) -> LearnedLimit:
    room, top = learned.room or 0, learned.refused - 1
    return learned._replace(fitted=room, room=top if top - room <= top // _CLOSE_ENOUGH else (room + top + 1) // 2)


def find_refusals(
    seen: Observation,
    resources: Resources,
    deployed: Mapping[Workload, Deployed],
    templates: Mapping[str, Admitted],
    pods_by_role: PodsByRole,
    replies: Replies,
) -> list[Refusal]:
    """None counts while the network's own pods are about to free room."""
    unsettled = {pod.node for pod in pods_by_role.passing} | {
        pod.node for pod in pods_by_role.planned if pod.is_shrinking
    }
    found = [each for each in _by_nodes(resources, deployed, pods_by_role) if each.key.name not in unsettled]
    if seen.policies.quotas is None and not unsettled:
        messages = [each.message for each in replies.resizes.values()]
        messages += [trouble.message for each in deployed if (trouble := seen.workloads.failure_to_create(each))]
        found += (refusal for message in messages for refusal in _by_quota(message, resources, pods_by_role))
    found += _by_size(deployed, templates, replies)
    least: dict[Limit, Refusal] = {}
    for refusal in sorted(found, key=lambda each: each.refused):
        if refusal.granted < refusal.refused:
            least.setdefault(refusal.key, refusal)
    return list(least.values())


def _by_nodes(
    resources: Resources, deployed: Mapping[Workload, Deployed], pods_by_role: PodsByRole
) -> Iterator[Refusal]:
    planned, oens = {pod.uid for pod in pods_by_role.planned}, resources.oens_by_node()
    by_node: defaultdict[str, list[OwnPod]] = defaultdict(list)
    for workload, running in deployed.items():
        by_node[resources.node_of(workload.oen)] += [each for each in running.pods if each.pod.uid in planned]
    for node, pods in by_node.items():
        if any(each.pod.trouble for each in pods):
            for resource, granted, refused in _on_node(pods):
                yield Refusal(Limit(resource, 0, oens[node], "Node", node, learned=True), granted, refused)


def _on_node(pods: list[OwnPod]) -> Iterator[tuple[str, int, int]]:
    """The scheduler counts what pods request, and the kubelet what it has granted them."""
    requested: Counter[str] = Counter()
    for each in pods:
        requested.update(each.pod.requests if each.pod.node else {})
    deferred_cpu = {each.pod.uid: each.request - each.note.granted_cpu for each in pods if each.pod.is_deferred}
    granted = requested - Counter({CPU: sum(deferred_cpu.values())})
    for pod, trouble in ((each.pod, each.pod.trouble) for each in pods if each.pod.trouble):
        if pod.is_deferred:
            refused = granted[CPU] + deferred_cpu[pod.uid]
            if sums := _KUBELETS_SUM.search(trouble.message):
                room = granted[CPU] - (pod.requests[CPU] - deferred_cpu[pod.uid]) + int(sums[2]) - int(sums[1])
                refused = room + 1 if granted[CPU] <= room < refused else refused
            yield CPU, granted[CPU], refused
        elif trouble.reason == UNSCHEDULABLE and not pod.node:
            for resource in short_resources(trouble.message):
                yield resource, granted[resource], requested[resource] + pod.requests[resource]


def short_resources(message: str) -> list[str]:
    """What the scheduler says that the Node lacks."""
    verdict = message.partition("preemption:")[0]
    return [each.rstrip(".,") for each in re.findall(r"Insufficient (\S+)", verdict)] + [PODS] * (
        "Too many pods" in verdict
    )


def _by_quota(message: str, resources: Resources, pods_by_role: PodsByRole) -> Iterator[Refusal]:
    """A quota's refusal gives its size. Its sums may be stale, so they count only if it is not for all pods."""
    if not (found := _QUOTAS_SUM.search(message)):
        return
    used, hard = (dict(steering_key.split("=", 1) for steering_key in found[part].split(",")) for part in (3, 4))
    for name, quantity in hard.items():
        resource = quota_resource(name)
        own, others = (
            sum(quota_usage(pod)[resource] for pod in pods) for pods in (pods_by_role.planned, pods_by_role.others)
        )
        room = parse_amount(resource, quantity) - others
        if room < own:
            room = own + max(0, parse_amount(resource, quantity) - parse_amount(resource, used.get(name, 0)))
        yield Refusal(Limit(resource, 0, tuple(sorted(resources.oens)), "Quota", found[1], learned=True), own, room + 1)


def _by_size(
    deployed: Mapping[Workload, Deployed], templates: Mapping[str, Admitted], replies: Replies
) -> Iterator[Refusal]:
    for uid, refused in replies.resizes.items():
        workload = refused.workload
        if refused.is_for_its_size and workload in deployed and not workload.is_upf:
            need = templates[workload.app].footprint[CPU]
            for each in (each for each in deployed[workload].pods if each.pod.uid == uid):
                key = Limit(CPU, 0, (workload.oen,), "PodSize", apps=(workload.app,), learned=True)
                yield Refusal(key, need.of(1, each.granted), need.of(1, refused.request + each.offset))
