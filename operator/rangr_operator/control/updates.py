"""How running pods get a new template.

Where its OEN has room, the new pod starts beside the old. On a full OEN the old one must go first,
so that waits until the template has run somewhere: a bad image then costs one OEN and not all.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from rangr.problem import Problem
from rangr.resources.fields import Json
from rangr.workloads.builder import Builder
from rangr.workloads.identity import Size, Workload
from rangr_operator.control.observed import Observed, template_hash
from rangr_operator.control.resizer import Resizer


class Updates:
    def __init__(self, builder: Builder, observed: Observed, resizer: Resizer) -> None:
        self._builder = builder
        self._observed = observed
        self._resizer = resizer
        self.surging: set[Workload] = set()
        self.postponed: set[Workload] = set()
        self.breaking: set[Workload] = set()
        """Their old pods are about to go before the new ones start."""

    def wanted_hash(self, workload: Workload, size: Size) -> str | None:
        return template_hash(self._builder.pod_template(workload, self._resizer.template_size(workload, size).pod_cpu))

    def decide(self, problem: Problem, sizes: Mapping[Workload, Size], failed_apps: Collection[str]) -> None:
        room = Counter({name: oen.cpu for name, oen in problem.oens.items()})
        families = defaultdict(list)
        for workload, size in sorted(sizes.items()):
            room[workload.oen] -= size.replicas * size.pod_cpu
            families[workload.app].append(workload)
        self.surging, self.postponed, self.breaking = set(), set(), set()
        for app, family in families.items():
            hashes = {workload: self.wanted_hash(workload, sizes[workload]) for workload in family}
            is_new = {
                each: {pod.template_hash == hashes[each] for pod in self._observed.pods_of(each) if pod.ready}
                for each in family
            }
            full = []
            for workload in (each for each in family if False in is_new[each]):
                needs = max(1, self._resizer.template_size(workload, sizes[workload]).pod_cpu)
                if room[workload.oen] >= needs:
                    room[workload.oen] -= needs
                    self.surging.add(workload)
                elif template_hash(self._observed.deployments[workload]["spec"]["template"]) != hashes[workload]:
                    full.append(workload)
            if not any(True in each for each in is_new.values()):
                on_trial = app in failed_apps or len(full) < len(family)
                self.postponed |= {each for each in full[0 if on_trial else 1 :] if not self._resizer.obstacle(each)}
            self.breaking |= set(full) - self.postponed

    def deployment(self, workload: Workload, size: Size) -> Json:
        body = self._builder.deployment(workload, self._resizer.template_size(workload, size))
        body["metadata"]["annotations"] |= self._resizer.annotations(workload)
        if workload in self.surging:
            body["spec"]["strategy"]["rollingUpdate"] = {"maxSurge": 1, "maxUnavailable": 0}
        if workload in self.postponed:
            body["spec"]["template"] = self._observed.deployments[workload]["spec"]["template"]
        return body
