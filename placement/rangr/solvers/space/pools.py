"""Translates a problem's limits into the core's pools. `rangr.core.data.instance` explains the words."""

from itertools import accumulate

from rangr.model.capacity import CPU, UPF, Limit, Need, is_own_cpu
from rangr.model.problem import Problem

# More than any pool holds, and small enough to add and subtract in 63 bits.
_TOO_MUCH = 2 * 10**18


class PoolTable:
    """The pools of a problem. To the core, a resource is a column of needs with at most one pool for each OEN."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._index = {name: oen for oen, name in enumerate(problem.oens)}
        self._needs: list[dict[str, Need]] = []
        self._pool_of: list[dict[int, int]] = []  # for each resource, by OEN
        self._alike: dict[object, list[int]] = {}
        self._limits: list[Limit] = []
        self._resource_of: list[int] = []
        for limit in self._all_limits():
            self._add(limit, at_floor=False)
            # The dual counts a pod's floor as nothing, so the floors get a pool, and a multiplier, of their own.
            if any(self._prepaid(app, self._needs[self._resource_of[-1]][app]) > 0 for app in problem.apps):
                self._add(limit, at_floor=True)
        self.upf_needs = [
            tuple(min(needs[UPF].of(replicas, size.cpu), _TOO_MUCH) for needs in self._needs)
            for replicas, size in enumerate(problem.upf)
        ]

    def _all_limits(self) -> list[Limit]:
        """Returns the limits that need a pool. An OEN's own CPU needs one only for pod floors, which the core omits."""
        problem = self._problem
        limits = [limit for limit in problem.binding_limits if not is_own_cpu(limit)]
        if any(self._prepaid(app, problem.footprints[app][CPU]) > 0 for app in problem.apps):
            limits += [Limit(CPU, oen.cpu, (name,)) for name, oen in problem.oens.items()]
        return limits

    def _add(self, limit: Limit, at_floor: bool) -> None:
        oens = [self._index[name] for name in limit.oens]
        alike = self._alike.setdefault((limit.resource, limit.apps, at_floor), [])
        resource = next((index for index in alike if self._pool_of[index].keys().isdisjoint(oens)), None)
        if resource is None:
            resource, footprints = len(self._needs), self._problem.footprints
            needs = {app: limit.need(footprints, app) for app in footprints}
            if at_floor:
                needs |= {name: Need(needs[name].of(1, app.idle_cpu)) for name, app in self._problem.apps.items()}
            alike.append(resource)
            self._needs.append(needs)
            self._pool_of.append({})
        self._pool_of[resource].update(dict.fromkeys(oens, len(self._limits)))
        self._limits.append(limit)
        self._resource_of.append(resource)

    def _prepaid(self, app: str, need: Need) -> int:
        """Returns the CPU for demands that the pod's floor already covers, or -1 if the need does not grow with CPU."""
        if need.least_size is None:
            return -1
        return min(max(0, need.least_size - self._problem.apps[app].idle_cpu), _TOO_MUCH)

    def sizes_on(self, oen: int) -> tuple[int | None, ...]:
        """Returns the size of the OEN's pool for each resource, or None where it has no pool."""
        return tuple(self._limits[pools[oen]].amount if oen in pools else None for pools in self._pool_of)

    def columns(self) -> dict[str, list[int]]:
        idle_cpu = {name: app.idle_cpu for name, app in self._problem.apps.items()}
        return {
            "pool_size": [limit.amount for limit in self._limits],
            "pool_resource": self._resource_of,
            "first_sharer": [0, *accumulate(len(limit.oens) for limit in self._limits)],
            "sharer": [self._index[name] for limit in self._limits for name in limit.oens],
            "pool_of": [pools.get(oen, -1) for oen in self._index.values() for pools in self._pool_of],
            "upf_need": [need for needs in self.upf_needs for need in needs],
            "app_need": [min(needs[app].of(1, idle_cpu[app]), _TOO_MUCH) for app in idle_cpu for needs in self._needs],
            "prepaid": [self._prepaid(app, needs[app]) for app in idle_cpu for needs in self._needs],
        }
