"""Which Nodes a plan may count on. A blip moves nobody, and neither does an outage that only looks like one."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rangr import units
from rangr.resources.fields import Json
from rangr.resources.kinds import Resources
from rangr.resources.network import Replanning
from rangr.resources.status import OperatorEdgeNodeStatus
from rangr_operator.kube.api import NODES, Api

# After an outage, controllers and kubelets take about 40 s to catch up.
_SETTLING_GRACES = 4.5
# Without the API server for this long, Nodes' leases near their end, and any of them may be marked unready.
_OUTAGE_SECONDS = 30


class NodeState(NamedTuple):
    ready: bool
    cordoned: bool
    cpu: int | None

    @classmethod
    def of(cls, node: Json) -> "NodeState":
        status = node.get("status", {})
        ready = any(each["type"] == "Ready" and each["status"] == "True" for each in status.get("conditions", ()))
        cpu = status.get("allocatable", {}).get("cpu")
        return cls(ready, bool(node.get("spec", {}).get("unschedulable")), cpu and units.parse_quantity(cpu, 1000))


class NodeDirectory:
    """The cluster's Nodes, listed once for all networks after each change."""

    def __init__(self, api: Api) -> None:
        self._api = api
        self._lock = threading.Lock()
        self._nodes: dict[str, NodeState] = {}
        self._changes = 1
        self._listed = 0
        self.outage_ended = -math.inf

    def note_silence(self, seconds: float, now: float) -> None:
        """The API server has answered, after this long."""
        if seconds > _OUTAGE_SECONDS:
            self.outage_ended = now

    def invalidate(self) -> None:
        self._changes += 1

    def get(self) -> dict[str, NodeState]:
        with self._lock:
            if (changes := self._changes) != self._listed:
                self._nodes = {node["metadata"]["name"]: NodeState.of(node) for node in self._api.list(NODES.path())}
                self._listed = changes
            return self._nodes


@dataclass(frozen=True)
class NodeVerdict:
    node: str
    usable: bool = True
    down: bool = False
    """Its pods serve nobody, whereas a cordoned Node's go on until they are replaced."""
    cpu_limit: int | None = None
    reason: str | None = None
    message: str = ""


@dataclass(frozen=True)
class Health:
    verdicts: dict[str, NodeVerdict]
    held: str | None = None
    wake_at: list[float] = field(default_factory=list, compare=False)


class NodeMonitor:
    def __init__(self) -> None:
        self._faulty_since: dict[tuple[str, str], float] = {}
        self._held_since: float | None = None
        self._outage_seen = 0.0
        self._outage = ""

    def assess(
        self,
        resources: Resources,
        statuses: Mapping[str, OperatorEdgeNodeStatus],
        nodes: Mapping[str, NodeState],
        lapsed: Mapping[str, tuple[int, int]],
        now: float,
        outage_ended: float = -math.inf,
    ) -> Health:
        """`lapsed` has, for each OEN, how many serving workloads turned unready and how many there are."""
        settings = resources.network.replanning
        node_of = {name: spec.node_name or name for name, spec in sorted(resources.oens.items())}
        trusted = {
            name for name, status in statuses.items() if status.node_usable and status.node_name == node_of.get(name)
        }
        wake_at: list[float] = []
        # Nodes are marked unready in the first stretch after an outage, and recover in the second.
        wary_until = outage_ended + 2 * _SETTLING_GRACES * settings.node_grace
        states = {name: nodes.get(node_of[name]) for name in trusted}
        held = self._hold(states, lapsed, settings, now, wary_until, wake_at)
        verdicts, faulty_since, cpu_left = {}, {}, {name: state.cpu for name, state in nodes.items()}
        for name, node in node_of.items():
            verdict = _verdict(node, nodes.get(node), resources.oens[name].cpu, cpu_left)
            if not verdict.usable and name in trusted:
                since = now if held else self._faulty_since.get((name, node), now)
                faulty_since[name, node] = since
                ends = since + settings.node_grace / (1 if verdict.down else 2)
                if held or now < ends:
                    verdict = published_verdict(node, resources.oens[name].cpu, statuses[name])
                    wake_at += [] if held else [ends]
            verdicts[name] = verdict
        self._faulty_since = {} if held else faulty_since
        return Health(verdicts, held, wake_at)

    def _hold(
        self,
        nodes: Mapping[str, NodeState | None],
        lapsed: Mapping[str, tuple[int, int]],
        settings: Replanning,
        now: float,
        wary_until: float,
        wake_at: list[float],
    ) -> str | None:
        unready = sum(1 for state in nodes.values() if state and not state.ready)
        # Pods on a Node that is itself down have an explanation.
        on_ready_nodes = [lapsed[name] for name, state in nodes.items() if name in lapsed and state and state.ready]
        unexplained, serving = (sum(counts[part] for counts in on_ready_nodes) for part in (0, 1))
        if 2 * unready > len(nodes) or 2 * unexplained > serving:
            self._outage_seen = now
            self._held_since = now if self._held_since is None else self._held_since
            self._outage = f"most {'Nodes' if 2 * unready > len(nodes) else 'pods'} turned unready at once, as"
            ends = self._held_since + settings.max_hold
        elif now < wary_until and (unready or unexplained):
            self._held_since = now if self._held_since is None else self._held_since
            self._outage = "Nodes or pods turned unready just"
            ends = min(self._held_since + settings.max_hold, wary_until)
        elif self._held_since is not None and (unready or unexplained):
            ends = min(self._held_since + settings.max_hold, self._outage_seen + _SETTLING_GRACES * settings.node_grace)
        else:
            self._held_since = None
            return None
        if now >= ends:
            return None
        wake_at.append(min(ends, now + settings.node_grace))
        return f"{self._outage} after an API outage; the plan is held until they recover"


def published_verdict(node: str, cpu: int, status: OperatorEdgeNodeStatus) -> NodeVerdict:
    """What the OEN's status last said of its Node."""
    if status.node_usable is False:
        return NodeVerdict(node, usable=False)
    return _sized(node, cpu, units.parse_quantity(status.cpu_limit, 1000) if status.cpu_limit else None)


def _verdict(node: str, state: NodeState | None, cpu: int, cpu_left: dict[str, int | None]) -> NodeVerdict:
    if state is None:
        return NodeVerdict(node, False, True, reason="NodeNotFound", message=f"Node {node} does not exist")
    if not state.ready:
        return NodeVerdict(node, False, True, reason="NodeNotReady", message=f"Node {node} is not ready")
    if state.cordoned:
        return NodeVerdict(node, False, reason="NodeCordoned", message=f"Node {node} is cordoned")
    left = cpu_left[node]
    cpu_left[node] = None if left is None else max(0, left - cpu)  # several OENs may share a Node
    return _sized(node, cpu, left)


def _sized(node: str, cpu: int, available: int | None) -> NodeVerdict:
    if available is None or available >= cpu:
        return NodeVerdict(node)
    has, wants = units.format_cpu(available), units.format_cpu(cpu)
    message = f"Node {node} has {has} CPU for this OEN, whose spec says {wants}; plans use {has}"
    return NodeVerdict(node, cpu_limit=available, reason="NodeTooSmall", message=message)
