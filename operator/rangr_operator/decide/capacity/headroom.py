"""Works out how much of each Node and quota is left for this network, beside the pods that its plan does not count."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from rangr.base.json_models import Json
from rangr.model.capacity import CPU, PODS, STORAGE, UPF, Limit, parse_amount
from rangr.model.pods.footprint import port_limits, ports_by_app
from rangr.model.pods.requests import all_containers, asked, pod_total
from rangr.model.resources.kinds import Resources
from rangr.model.workloads.builder import Builder
from rangr.model.workloads.identity import Workload
from rangr_operator.decide.capacity.admission import DEPLOYMENT_COUNT, SERVICE_COUNT, Admitted
from rangr_operator.decide.capacity.eligibility import has_self_anti_affinity, meets, pod_terms
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed
from rangr_operator.state.cluster import Node, Quota
from rangr_operator.state.pods import Load, Pod
from rangr_operator.state.workloads import Workloads

_COUNTS = {"count/pods": PODS, "services": SERVICE_COUNT}


@dataclass(frozen=True)
class PodsByRole:
    """The pods of the namespace, by what they are to the plan."""

    planned: list[Pod]
    passing: list[Pod]
    """The network's own pods on their way out or in. The room that they take will soon be free."""
    foreign: list[Pod]
    """The pods of others, and the network's own that should have gone long ago."""


def sort_pods_by_role(pods: Iterable[Pod], deployed: Mapping[Workload, Deployed], clock: Clock) -> PodsByRole:
    settings, pods_by_role = clock.settings, PodsByRole([], [], [])
    surplus = {own.pod.uid for running in deployed.values() for own in running.surplus}
    planned = {own.pod.uid for running in deployed.values() for own in running.pods} - surplus
    for pod in pods:
        if pod.uid in planned:
            pods_by_role.planned.append(pod)
            continue
        if not pod.is_labelled:
            stays = True
        elif pod.ends_at is not None:
            stays = clock.has_come(pod.ends_at + settings.node_grace)
        else:
            timeout = settings.start_deadline if pod.uid in surplus and not pod.trouble else settings.node_grace
            stays = clock.has_lasted(("extra", pod.uid), timeout)
        (pods_by_role.foreign if stays else pods_by_role.passing).append(pod)
    return pods_by_role


class Headroom:
    def __init__(
        self,
        resources: Resources,
        builder: Builder,
        templates: Mapping[str, Admitted],
        pods_by_role: PodsByRole,
        clock: Clock,
    ) -> None:
        self._resources = resources
        self._builder = builder
        self._templates = templates
        self._pods_by_role = pods_by_role
        self._clock = clock
        self._ports = ports_by_app({app: template.spec for app, template in templates.items()})
        self._needed = sorted({name for template in templates.values() for name in template.footprint} - {STORAGE})
        self._unplanned_cpu = _millicores_of_empty_pods(resources, builder)
        self._own: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
        self._foreign: defaultdict[str | None, list[Load]] = defaultdict(list)
        for pod in pods_by_role.planned:
            if pod.running:
                self._own[pod.node].update(pod.allocated)
        for pod in pods_by_role.foreign:
            self._foreign[pod.node].append(pod.load)

    def of_node(self, node: Node, oens: tuple[str, ...], foreign_pods: Load | None) -> Iterator[Limit]:
        """Yields the Node's limits: its free resources, its host ports, and the templates' anti-affinity."""
        loads = [*self._foreign[node.name], *filter(None, [foreign_pods])]
        for resource in (name for name in self._needed if not name.startswith(("limits.", "count/"))):
            room = node.allocatable.get(resource, 0) - sum(load.requests.get(resource, 0) for load in loads)
            if resource == CPU:
                room -= self._unplanned_cpu * len(oens)
            held = self._own[node.name][resource]
            if "/" in resource and node.allocatable.get(resource, 0) < held:
                if resource not in node.allocatable:
                    continue  # the pods that have it got it some other way, as from a DRA driver
                # While a device plugin restarts, its devices vanish from the Node and stay in the pods.
                if not self._clock.has_lasted(("devices", node.name, resource), self._clock.settings.start_deadline):
                    room = held
            yield Limit(resource, max(0, room), oens, "Node", node.name)
        yield from port_limits(self._ports, oens, {port for load in loads for port in load.ports})
        for app, template in self._templates.items():
            workload, spec = Workload(oens[0], app), template.spec
            if "affinity" in spec and has_self_anti_affinity(spec, self._builder.pod_labels(workload), node):
                yield Limit(PODS, 1, oens, "AntiAffinity", apps=(app,))

    def of_quota(self, quota: Quota, workloads: Workloads) -> Iterator[Limit]:
        """Yields the quota's limits. Pods are counted here, since the quota's status trails every change."""
        oens = tuple(sorted(self._resources.oens))
        apps = tuple(app for app, template in self._templates.items() if _in_scope(quota, template.spec))
        foreign: Counter[str] = Counter()
        for pod in self._pods_by_role.foreign:
            if _in_scope(quota, pod.spec):
                foreign.update(quota_usage(pod))
        foreign[CPU] += self._unplanned_cpu * len(oens)
        owned = {DEPLOYMENT_COUNT: len(workloads.deployments), SERVICE_COUNT: len(workloads.services)}
        room: dict[str, int] = {}
        for key, quantity in quota.hard.items():
            if (resource := quota_resource(key)) in self._needed:
                if resource in owned:
                    foreign[resource] = parse_amount(resource, quota.used.get(key, 0)) - owned[resource]
                left = max(0, parse_amount(resource, quantity) - max(0, foreign[resource]))
                room[resource] = min(left, room.get(resource, left))
        if apps and oens:
            in_scope = None if len(apps) == len(self._templates) else apps
            yield from (Limit(name, room[name], oens, "Quota", quota.name, in_scope) for name in sorted(room))


def _millicores_of_empty_pods(resources: Resources, builder: Builder) -> int:
    """Returns the most pods on one OEN that may be planned at no CPU. Each still requests a millicore."""
    idle = {app for app in resources.apps if not builder.least_cpu(app)}
    tables = (batch.demands.columns for batch in resources.batches.values()) if idle else ()
    zero_cpu = {app for table in tables for app, cpu in zip(table["app"], table["cpu"], strict=True) if not cpu}
    upf = 0 if builder.least_cpu(UPF) else len(resources.network.upf.totals())
    return upf + len(idle & zero_cpu)


def quota_resource(key: str) -> str:
    """Returns a footprint's name for what a quota's key limits. Its storage is that of volume claims, not of apps."""
    return key if key == f"requests.{STORAGE}" else _COUNTS.get(key, key.removeprefix("requests."))


def quota_usage(pod: Pod) -> Counter[str]:
    limits = pod_total(pod.spec, "limits")
    return pod.requests + Counter({f"limits.{name}": amount for name, amount in limits.items()})


def _in_scope(quota: Quota, pod_spec: Json) -> bool:
    if not quota.scopes:
        return True
    holders = (pod_spec, *all_containers(pod_spec))
    terms = [*pod_terms(pod_spec, "podAffinity"), *pod_terms(pod_spec, "podAntiAffinity")]
    asks = any(asked(holder, "requests").get(resource) for holder in holders for resource in (CPU, "memory"))
    facts = {
        "NotBestEffort" if asks else "BestEffort": "",
        "Terminating" if "activeDeadlineSeconds" in pod_spec else "NotTerminating": "",
    }
    if priority := pod_spec.get("priorityClassName"):
        facts["PriorityClass"] = str(priority)
    if any(term.get("namespaces") or "namespaceSelector" in term for term in terms):
        facts["CrossNamespacePodAffinity"] = ""
    return all(meets(scope | {"key": scope["scopeName"]}, facts) for scope in quota.scopes)
