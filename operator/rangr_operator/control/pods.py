"""Tells pods that have turned unready from pods that are still starting."""

from collections.abc import Callable

from rangr.plans import Plan
from rangr.workloads.identity import Workload
from rangr_operator.control.observed import Observed, Pod


class PodHistory:
    def __init__(self) -> None:
        self._known: set[str] | None = None
        self._never_ready: set[str] = set()

    def lapsed(
        self, running: Plan, observed: Observed, is_current: Callable[[Workload, Pod], bool]
    ) -> dict[str, tuple[int, int]]:
        """For each active OEN: its workloads with a pod that turned unready for no reason of its own, and all.

        A pod whose template has been edited since does not count, or a hold would keep back the cure.
        """
        pods = {pod.uid: pod for group in observed.pods.values() for pod in group}
        # Those found unready at the first look may have been ready before it.
        new = set() if self._known is None else pods.keys() - self._known
        self._never_ready = {uid for uid in self._never_ready | new if uid in pods and not pods[uid].ready}
        self._known = set(pods)
        counts = {}
        for node in (each for each in running.nodes if each.active):
            workloads = [Workload(node.name), *(Workload(node.name, app.name) for app in node.apps)]
            unready = sum(
                any(self._has_lapsed(pod) and is_current(each, pod) for pod in observed.pods_of(each))
                for each in workloads
            )
            counts[node.name] = (unready, len(workloads))
        return counts

    def _has_lapsed(self, pod: Pod) -> bool:
        return pod.running and not (pod.ready or pod.trouble or pod.uid in self._never_ready)
