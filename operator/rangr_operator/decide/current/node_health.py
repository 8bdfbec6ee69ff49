"""Which Nodes a plan may count on. A blip moves nobody, and neither does an outage that only looks like one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from rangr.base import backoff
from rangr.model.resources.kinds import Resources
from rangr.model.resources.status import OperatorEdgeNodeStatus
from rangr_operator.decide.clock import Clock
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp
from rangr_operator.state.cluster import Node

# In graces. After an outage, controllers and kubelets take about 40 s to catch up.
_SETTLING = 4.5
_LONGEST_BACKOFF = 64
_FORGIVEN_AFTER = 90


@dataclass(frozen=True)
class NodeVerdict:
    node: str
    usable: bool = True
    down: bool = False
    """Its pods serve nobody, whereas a cordoned Node's go on until they are replaced."""
    in_grace: bool = False
    """It looks down, and is given time to come back."""
    reason: str | None = None
    message: str = ""
    failures: int = 0
    usable_at: float | None = None
    """After the last of those failures. None while it lasts."""


class Outage(NamedTuple):
    began: float
    last_seen: float
    sign: str


class Health(NamedTuple):
    verdicts: dict[str, NodeVerdict]
    held: str | None
    outage: Outage | None


def judge_nodes(
    resources: Resources,
    statuses: Mapping[str, OperatorEdgeNodeStatus],
    nodes: Mapping[str, Node],
    lapsed: Mapping[str, tuple[int, int]],
    clock: Clock,
    outage: Outage | None = None,
    silence_ended: float = -math.inf,
) -> Health:
    """`lapsed` has, for each OEN, how many serving workloads turned unready and how many there are."""
    before = {
        name: statuses[name] if name in statuses and statuses[name].node_name == resources.node_of(name) else None
        for name in sorted(resources.oens)
    }
    trusted = {
        name: nodes.get(resources.node_of(name)) for name, status in before.items() if status and status.node_usable
    }
    held, outage = _hold(trusted, lapsed, clock, outage, silence_ended)
    verdicts = {}
    for name, status in before.items():
        verdict = _verdict(resources.node_of(name), nodes.get(resources.node_of(name)))
        if not verdict.usable and name in trusted:
            grace = clock.settings.node_grace / (1 if verdict.down else 2)
            if held or not clock.has_lasted(("faulty", name, verdict.node), grace):
                verdict = NodeVerdict(verdict.node, in_grace=verdict.down)
        verdicts[name] = _held_off(verdict, status, clock) if status else verdict
    return Health(verdicts, held, outage)


def _verdict(name: str, node: Node | None) -> NodeVerdict:
    if node is None:
        return NodeVerdict(name, False, True, reason="NodeNotFound", message=f"Node {name} does not exist")
    if not node.ready:
        return NodeVerdict(name, False, True, reason="NodeNotReady", message=f"Node {name} is not ready")
    if node.cordoned:
        return NodeVerdict(name, False, reason="NodeCordoned", message=f"Node {name} is cordoned")
    return NodeVerdict(name)


def _held_off(verdict: NodeVerdict, status: OperatorEdgeNodeStatus, clock: Clock) -> NodeVerdict:
    """A Node that has failed must stay up for a while, twice as long after each failure. Its status keeps count."""
    failures, grace = status.node_failures or 0, clock.settings.node_grace
    usable_at = from_timestamp(status.node_usable_at) if status.node_usable_at else None
    if verdict.down:
        return replace(verdict, failures=failures + bool(status.node_usable or usable_at))
    if not failures:
        return verdict
    usable_at = usable_at or math.ceil(clock.now + backoff.delay(grace, failures - 1, _LONGEST_BACKOFF * grace))
    if not clock.has_come(usable_at) and verdict.usable:
        times = "once" if failures == 1 else f"{failures} times"
        message = f"Node {verdict.node} has failed {times} lately, and is used again from {to_timestamp(usable_at)}"
        verdict = replace(verdict, usable=False, reason="NodeRecovering", message=message)
    if clock.has_come(usable_at + _FORGIVEN_AFTER * grace):
        return verdict
    return replace(verdict, failures=failures, usable_at=usable_at)


def _hold(
    nodes: Mapping[str, Node | None],
    lapsed: Mapping[str, tuple[int, int]],
    clock: Clock,
    outage: Outage | None,
    silence_ended: float,
) -> tuple[str | None, Outage | None]:
    now, settings = clock.now, clock.settings
    unready = sum(1 for node in nodes.values() if node and not node.ready)
    # Pods on a Node that is itself down have an explanation.
    on_ready_nodes = [lapsed[name] for name, node in nodes.items() if name in lapsed and node and node.ready]
    unexplained, serving = (sum(counts[part] for counts in on_ready_nodes) for part in (0, 1))
    began, last_seen, _ = outage or Outage(now, -math.inf, "")
    # Nodes are marked unready in the first stretch after an outage, and recover in the second.
    wary_until = silence_ended + 2 * _SETTLING * settings.node_grace
    if 2 * unready > len(nodes) or 2 * unexplained > serving:
        sign = f"most {'Nodes' if 2 * unready > len(nodes) else 'pods'} turned unready at once, as"
        outage, ends = Outage(began, now, sign), math.inf
    elif now < wary_until and (unready or unexplained):
        outage, ends = Outage(began, last_seen, "Nodes or pods turned unready just"), wary_until
    elif outage and (unready or unexplained):
        ends = last_seen + _SETTLING * settings.node_grace
    else:
        return None, None
    if clock.has_come(min(ends, began + settings.max_hold)):
        return None, outage
    clock.wake_at.append(now + max(1, settings.node_grace))
    return f"{outage.sign} after an API outage; the plan is held until they recover", outage
