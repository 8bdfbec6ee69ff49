"""How much of each Node and each quota is left for this network, beside the pods that its plan does not count."""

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
from rangr_operator.decide.capacity.eligibility import meets, pod_terms, shuns_itself
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.deployed import Deployed
from rangr_operator.state.cluster import Node, Quota
from rangr_operator.state.observation import Observation
from rangr_operator.state.pods import Load, Pod

_COUNTS = {"count/pods": PODS, "services": SERVICE_COUNT}


@dataclass(frozen=True)
class PodsByRole:
    """The pods of the namespace, by what they are to the plan."""

    planned: list[Pod]
    passing: list[Pod]
    """Its own, on their way out or in. The room that they take will soon be free."""
    others: list[Pod]
    """Strangers, and its own that should have gone long ago."""


def sort_pods_by_role(pods: Iterable[Pod], deployed: Mapping[Workload, Deployed], clock: Clock) -> PodsByRole:
    settings, pods_by_role = clock.settings, PodsByRole([], [], [])
    own = {each.pod.uid for running in deployed.values() for each in running.pods}
    surplus = {each.pod.uid for running in deployed.values() for each in running.surplus}
    for pod in pods:
        if pod.uid in own and pod.uid not in surplus:
            pods_by_role.planned.append(pod)
            continue
        if not pod.is_labelled:
            stays = True
        elif pod.ends_at is not None:
            stays = clock.has_come(pod.ends_at + settings.node_grace)
        else:
            is_starting = pod.uid in surplus and not pod.trouble
            stays = clock.has_lasted(
                ("extra", pod.uid), settings.start_deadline if is_starting else settings.node_grace
            )
        (pods_by_role.others if stays else pods_by_role.passing).append(pod)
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
        self._ports = ports_by_app({app: each.spec for app, each in templates.items()})
        self._needed = sorted({resource for each in templates.values() for resource in each.footprint} - {STORAGE})
        self._unplanned_cpu = _millicores_of_empty_pods(resources, builder)
        self._own: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
        self._others: defaultdict[str | None, list[Load]] = defaultdict(list)
        for pod in pods_by_role.planned:
            self._own[pod.node].update(pod.holdings if pod.running else {})
        for pod in pods_by_role.others:
            self._others[pod.node].append(pod.load)

    def of_node(self, node: Node, oens: tuple[str, ...], foreign_pods: Load | None) -> Iterator[Limit]:
        loads = [*self._others[node.name], *filter(None, [foreign_pods])]
        for resource in (each for each in self._needed if not each.startswith(("limits.", "count/"))):
            room = node.allocatable.get(resource, 0) - sum(load.requests.get(resource, 0) for load in loads)
            room -= self._unplanned_cpu * len(oens) if resource == CPU else 0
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
            if "affinity" in template.spec and shuns_itself(
                template.spec, self._builder.pod_labels(Workload(oens[0], app)), node
            ):
                yield Limit(PODS, 1, oens, "AntiAffinity", apps=(app,))

    def of_quota(self, quota: Quota, seen: Observation) -> Iterator[Limit]:
        """Pods are counted here and not taken from the quota's status, which trails every change."""
        apps = tuple(app for app, each in self._templates.items() if _in_scope(quota, each.spec))
        others: Counter[str] = Counter()
        for pod in (each for each in self._pods_by_role.others if _in_scope(quota, each.spec)):
            others.update(quota_usage(pod))
        owned = {DEPLOYMENT_COUNT: len(seen.workloads.deployments), SERVICE_COUNT: len(seen.workloads.services)}
        room: dict[str, int] = {}
        for key, quantity in quota.hard.items():
            if (resource := quota_resource(key)) in self._needed:
                used = (
                    parse_amount(resource, quota.used.get(key, 0)) - owned[resource]
                    if resource in owned
                    else others[resource]
                )
                used += self._unplanned_cpu * len(self._resources.oens) if resource == CPU else 0
                left = max(0, parse_amount(resource, quantity) - max(0, used))
                room[resource] = min(left, room.get(resource, left))
        oens, everyone = tuple(sorted(self._resources.oens)), len(apps) == len(self._templates)
        for resource, amount in sorted(room.items()) if apps and oens else ():
            yield Limit(resource, amount, oens, "Quota", quota.name, None if everyone else apps)


def _millicores_of_empty_pods(resources: Resources, builder: Builder) -> int:
    """A pod that is planned at no CPU still requests a millicore. This is the most of those on one OEN."""
    idle = {app for app in resources.apps if not builder.least_cpu(app)}
    tables = (batch.demands.columns for batch in resources.batches.values()) if idle else ()
    weightless = {app for each in tables for app, cpu in zip(each["app"], each["cpu"], strict=True) if not cpu}
    upf = 0 if builder.least_cpu(UPF) else len(resources.network.upf.totals())
    return upf + len(idle & weightless)


def quota_resource(key: str) -> str:
    """The name in a footprint of what a quota's key limits. Its storage is that of volume claims, not of apps."""
    return key if key == f"requests.{STORAGE}" else _COUNTS.get(key, key.removeprefix("requests."))


def quota_usage(pod: Pod) -> Counter[str]:
    return pod.requests + Counter({f"limits.{name}": each for name, each in pod_total(pod.spec, "limits").items()})


def _in_scope(quota: Quota, pod_spec: Json) -> bool:
    if not quota.scopes:
        return True
    holders = (pod_spec, *all_containers(pod_spec))
    terms = [*pod_terms(pod_spec, "podAffinity"), *pod_terms(pod_spec, "podAntiAffinity")]
    asks = any(asked(each, "requests").get(resource) for each in holders for resource in (CPU, "memory"))
    facts = {
        "NotBestEffort" if asks else "BestEffort": "",
        "Terminating" if "activeDeadlineSeconds" in pod_spec else "NotTerminating": "",
    }
    if priority := pod_spec.get("priorityClassName"):
        facts["PriorityClass"] = str(priority)
    if any(term.get("namespaces") or "namespaceSelector" in term for term in terms):
        facts["CrossNamespacePodAffinity"] = ""
    return all(meets(scope | {"key": scope["scopeName"]}, facts) for scope in quota.scopes)
