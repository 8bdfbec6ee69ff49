"""Decides which Nodes a plan may count on. A blip moves nobody, nor does an API outage that looks like a failure."""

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
_CATCH_UP = 4.5
_LONGEST_BACKOFF = 64
_FORGOTTEN_AFTER = 90


@dataclass(frozen=True)
class NodeVerdict:
    node: str
    usable: bool = True
    down: bool = False
    """Whether its pods serve nobody. Those of a cordoned Node go on until they are replaced."""
    in_grace: bool = False
    """Whether it looks down, and is given time to come back."""
    reason: str | None = None
    message: str = ""
    failures: int = 0
    usable_at: float | None = None
    """The end of the backoff after the last of those failures. None while that failure lasts."""


class Outage(NamedTuple):
    began: float
    last_seen: float
    symptom: str


class Health(NamedTuple):
    verdicts: dict[str, NodeVerdict]
    held: str | None
    """Why the plan is held, if it is."""
    outage: Outage | None


def judge_nodes(
    resources: Resources,
    statuses: Mapping[str, OperatorEdgeNodeStatus],
    nodes: Mapping[str, Node],
    unready: Mapping[str, tuple[int, int]],
    clock: Clock,
    outage: Outage | None = None,
    outage_ended: float = -math.inf,
) -> Health:
    """Decides which OENs' Nodes are usable, and whether to hold the plan. `unready` is from `unready_by_oen`."""
    node_of = {oen: resources.node_of(oen) for oen in sorted(resources.oens)}
    before = {oen: statuses[oen] for oen in node_of if oen in statuses and statuses[oen].node_name == node_of[oen]}
    in_use = {oen: nodes.get(node_of[oen]) for oen, status in before.items() if status.node_usable}
    held, outage = _hold(in_use, unready, clock, outage, outage_ended)
    verdicts = {}
    for oen, node in node_of.items():
        verdict = _verdict(node, nodes.get(node))
        if not verdict.usable and oen in in_use:
            grace = clock.settings.node_grace / (1 if verdict.down else 2)
            if held or not clock.has_lasted(("faulty", oen, node), grace):
                verdict = NodeVerdict(node, in_grace=verdict.down)
        verdicts[oen] = _with_backoff(verdict, before[oen], clock) if oen in before else verdict
    return Health(verdicts, held, outage)


def _verdict(name: str, node: Node | None) -> NodeVerdict:
    if node is None:
        return NodeVerdict(name, False, True, reason="NodeNotFound", message=f"Node {name} does not exist")
    if not node.ready:
        return NodeVerdict(name, False, True, reason="NodeNotReady", message=f"Node {name} is not ready")
    if node.cordoned:
        return NodeVerdict(name, False, reason="NodeCordoned", message=f"Node {name} is cordoned")
    return NodeVerdict(name)


def _with_backoff(verdict: NodeVerdict, status: OperatorEdgeNodeStatus, clock: Clock) -> NodeVerdict:
    """Keeps a Node that has failed unusable for a while, twice as long after each failure. The status keeps count."""
    failures, grace = status.node_failures or 0, clock.settings.node_grace
    usable_at = from_timestamp(status.node_usable_at) if status.node_usable_at else None
    if verdict.down:
        is_new_failure = status.node_usable or usable_at
        return replace(verdict, failures=failures + 1 if is_new_failure else failures)
    if not failures:
        return verdict
    usable_at = usable_at or math.ceil(clock.now + backoff.delay(grace, failures - 1, _LONGEST_BACKOFF * grace))
    if not clock.has_come(usable_at) and verdict.usable:
        times = "once" if failures == 1 else f"{failures} times"
        message = f"Node {verdict.node} has failed {times} lately, and is used again from {to_timestamp(usable_at)}"
        verdict = replace(verdict, usable=False, reason="NodeRecovering", message=message)
    if clock.has_come(usable_at + _FORGOTTEN_AFTER * grace):
        return verdict
    return replace(verdict, failures=failures, usable_at=usable_at)


def _hold(
    nodes: Mapping[str, Node | None],
    unready: Mapping[str, tuple[int, int]],
    clock: Clock,
    outage: Outage | None,
    outage_ended: float,
) -> tuple[str | None, Outage | None]:
    """Returns why to hold the plan, or None, and the outage that unready Nodes and pods point to."""
    now, settings = clock.now, clock.settings
    unready_nodes = sum(1 for node in nodes.values() if node and not node.ready)
    # Pods on a Node that is itself down have an explanation.
    on_ready_nodes = [unready[oen] for oen, node in nodes.items() if oen in unready and node and node.ready]
    unexplained, serving = sum(count for count, _ in on_ready_nodes), sum(total for _, total in on_ready_nodes)
    began, last_seen, _ = outage or Outage(now, -math.inf, "")
    # Nodes are marked unready in the first stretch after an outage, and recover in the second.
    suspect_until = outage_ended + 2 * _CATCH_UP * settings.node_grace
    if 2 * unready_nodes > len(nodes) or 2 * unexplained > serving:
        symptom = f"most {'Nodes' if 2 * unready_nodes > len(nodes) else 'pods'} turned unready at once, as"
        outage, ends = Outage(began, now, symptom), math.inf
    elif now < suspect_until and (unready_nodes or unexplained):
        outage, ends = Outage(began, last_seen, "Nodes or pods turned unready just"), suspect_until
    elif outage and (unready_nodes or unexplained):
        ends = last_seen + _CATCH_UP * settings.node_grace
    else:
        return None, None
    if clock.has_come(min(ends, began + settings.max_hold)):
        return None, outage
    clock.wake_at.append(now + max(1, settings.node_grace))
    return f"{outage.symptom} after an API outage; the plan is held until they recover", outage
