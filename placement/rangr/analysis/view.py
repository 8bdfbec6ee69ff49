"""A network and its plan, whether they come from files or from a cluster."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rangr.model.plans import Plan
from rangr.model.problem import Problem
from rangr.model.resources.kinds import Resources
from rangr.solvers.draining import Sizes, with_drains
from rangr.solvers.planner import Request


@dataclass(frozen=True)
class View:
    resources: Resources
    problem: Problem
    plan: Plan
    """A plan that decides every demand of the problem."""
    request_for: Callable[[Resources], Request]
    """Returns the request that would be solved next if the resources were these."""
    warning: str | None = None
    """Why the plan may not be the one for the present inputs."""
    draining: Sizes = field(default_factory=dict)
    """The sizes that workloads keep for running sessions, beyond the plan."""
    cluster_flags: tuple[str, ...] = ()
    """The flags that kubectl needs to find the same cluster."""

    @property
    def scope(self) -> list[str]:
        """The flags that point kubectl at this cluster and namespace."""
        namespace = self.resources.namespace
        return [*self.cluster_flags, *(("-n", namespace) if namespace else ())]

    @property
    def plan_with_drains(self) -> Plan:
        return with_drains(self.problem, self.plan, self.draining)
