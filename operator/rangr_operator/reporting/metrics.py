"""The Prometheus metrics. A network's gauges are replaced as a whole, so a deleted object's series go with it."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from rangr.model.accounting.usage import Usage
from rangr.model.plans import Changes, Plan

_PLAN_GAUGES: dict[str, tuple[str, tuple[str, ...]]] = {
    "rangr_profit": ("Revenue less offload and operating costs.", ()),
    "rangr_profit_upper_bound": ("No feasible plan earns more.", ()),
    "rangr_profit_gap_ratio": ("Upper bound less profit, as a share of the bound.", ()),
    "rangr_revenue": ("Utility of the demands that are served.", ()),
    "rangr_offload_cost": ("Cost of the demands served on EENs.", ()),
    "rangr_operating_cost": ("Cost of the OENs that are on.", ()),
    "rangr_demands": ("Demands by outcome: Local, Offloaded or Rejected.", ("outcome",)),
    "rangr_rejected_demands": ("Rejected demands by reason.", ("reason",)),
    "rangr_upf_replicas": ("Replicas in the OEN's UPF cluster.", ("oen",)),
    "rangr_oen_active": ("1 if the OEN is on.", ("oen",)),
    "rangr_oen_usable": ("1 if plans may use the OEN.", ("oen",)),
    "rangr_oen_utilisation_ratio": (
        "Share in use of the OEN's cpu, storage, upf bandwidth or other limited resource.",
        ("oen", "resource"),
    ),
    "rangr_quota_utilisation_ratio": (
        "Share in use of what a ResourceQuota leaves for the network.",
        ("quota", "resource"),
    ),
    "rangr_link_utilisation_ratio": ("Share in use of the link, in the direction of an endpoint.", ("link", "to")),
}
GAUGES = _PLAN_GAUGES | {
    "rangr_failed_workloads": ("Workloads that did not start in time.", ()),
    "rangr_network_ready": ("1 if the plan for the present inputs is applied and available.", ()),
    "rangr_network_held": ("1 while the plan is held because most Nodes or pods turned unready.", ()),
    "rangr_network_paused": ("1 while spec.paused is set.", ()),
    "rangr_measured_sessions": ("What the batch's query last measured, before headroom and hold-down.", ("batch",)),
    "rangr_counts_stale": ("1 while a fault keeps some of the batch's counts as they were.", ("batch",)),
    "rangr_unmatched_series": ("Series of the batch's query that name no demand.", ("batch",)),
    "rangr_steered": ("1 if the core's NRF has the profiles of the plan, and no others.", ()),
    "rangr_smf_profiles": ("The plan's SMF profiles that are registered in the NRF.", ()),
    "rangr_draining_workloads": ("Workloads that keep a size for sessions whose demands have left.", ()),
}
PHASES = ("read", "observe", "plan", "apply", "report")
ERROR_STAGES = ("api", "input", "solve", "internal")

Samples = dict[str, list[tuple[tuple[str, ...], float]]]
"""The series of each gauge, as label values and a value."""

_BUCKETS = (0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)


class Metrics(Collector):
    def __init__(self, is_leader: Callable[[], bool], lease: str = "rangr") -> None:
        self.registry = registry = CollectorRegistry()
        self._is_leader = is_leader
        self._lock = threading.Lock()
        self._networks: dict[str, Samples] = {}
        counter = partial(Counter, registry=registry)
        self._moves = counter("rangr_moves", "Demands moved, dropped, admitted or rerouted.", ["network", "change"])
        self.errors = counter("rangr_errors", "Reconciles that failed, by stage.", ["network", "stage"])
        self._phases = counter("rangr_phase_seconds", "Time in each phase of the reconciles.", ["network", "phase"])
        histogram = partial(Histogram, labelnames=["network"], buckets=_BUCKETS, registry=registry)
        self.solve_seconds = histogram("rangr_solve_duration_seconds", "Time to find a plan, without its bound.")
        help_text = "Time of one reconcile: read, plan, apply and report."
        self.reconcile_seconds = histogram("rangr_reconcile_duration_seconds", help_text)
        Gauge("rangr_leader", "1 on the replica that holds the Lease.", registry=registry).set_function(is_leader)
        help_text = "The same, by the Lease, of which each shard has its own."
        Gauge("rangr_shard_leader", help_text, ["lease"], registry=registry).labels(lease).set_function(is_leader)
        ProcessCollector(registry=registry)
        registry.register(self)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        with self._lock:
            networks = dict(self._networks) if self._is_leader() else {}
        for name, (text, labels) in GAUGES.items():
            family = GaugeMetricFamily(name, text, labels=("network", *labels))
            for network, samples in networks.items():
                for values, value in samples.get(name, ()):
                    family.add_metric((network, *values), value)
            yield family

    def update(self, network: str, samples: Samples) -> None:
        with self._lock:
            self._networks[network] = self._networks.get(network, {}) | samples
        # The counters start at zero, so that rate() sees their first increase.
        self.count_changes(network, Changes())
        for stage in ERROR_STAGES:
            self.errors.labels(network, stage)

    def count_changes(self, network: str, changes: Changes) -> None:
        for change, demands in changes:
            self._moves.labels(network, change).inc(demands)

    @contextmanager
    def timing(self, network: str, phase: str) -> Iterator[None]:
        started = time.monotonic()
        yield
        self._phases.labels(network, phase).inc(time.monotonic() - started)

    def forget(self, network: str) -> None:
        with self._lock:
            self._networks.pop(network, None)
        for metric in (self._moves, self._phases, self.errors, self.solve_seconds, self.reconcile_seconds):
            metric.remove_by_labels({"network": network})


def flags(**values: float) -> Samples:
    """Returns samples for gauges that have no labels, each named without the prefix `rangr_`."""
    return {f"rangr_{name}": [((), float(value))] for name, value in values.items()}


def plan_samples(plan: Plan, usage: Usage, bound: float | None, gap_percent: float | None) -> Samples:
    problem = usage.problem
    samples = defaultdict(list, flags(**usage.totals.as_fields()))
    if bound is not None:
        samples |= flags(profit_upper_bound=bound, profit_gap_ratio=(gap_percent or 0) / 100)
    samples["rangr_demands"] = [((outcome,), usage.outcomes[outcome]) for outcome in ("Local", "Offloaded", "Rejected")]
    samples["rangr_rejected_demands"] = [((reason,), demands) for reason, demands in usage.reasons.items()]
    for node in plan.nodes:
        name, oen = node.name, problem.oens[node.name]
        samples["rangr_upf_replicas"].append(((name,), node.upf_replicas))
        samples["rangr_oen_active"].append(((name,), node.active))
        samples["rangr_oen_usable"].append(((name,), oen.max_replicas > 0))
        for resource, share in usage.of_oen(name).items():
            samples["rangr_oen_utilisation_ratio"].append(((name, resource), share.ratio))
    samples["rangr_quota_utilisation_ratio"] = [(labels, share.ratio) for labels, share in usage.of_quotas().items()]
    for hop, arc in problem.arcs.items():
        samples["rangr_link_utilisation_ratio"].append(((arc.link, hop[1]), usage.of_arc(hop).ratio))
    return {name: samples[name] for name in _PLAN_GAUGES}
