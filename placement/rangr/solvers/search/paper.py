"""The paper's three heuristics: their rankings. The loops are in `rangr.core`."""

import math

from rangr.core.baselines.first_fit import FirstFit
from rangr.core.baselines.paper import RanGr
from rangr.core.solution.solution import Solution
from rangr.solvers.space.search_space import SearchSpace


def rangr(space: SearchSpace) -> Solution:
    """Utility per CPU first; then the demand that would earn least if offloaded. Names break ties."""
    columns = space.encoding.columns
    utility_and_cpu = zip(columns["local_value"], columns["cpu"], strict=True)
    per_cpu = [utility / cpu if cpu else math.inf for utility, cpu in utility_and_cpu]
    by_margin = sorted(range(len(per_cpu)), key=columns["offload_value"].__getitem__)
    solution = space.empty_solution()
    RanGr(solution, sorted(by_margin, key=per_cpu.__getitem__, reverse=True)).run()
    return solution


def greedy(space: SearchSpace) -> Solution:
    groups = _by_utility(space)
    return _first_fit(space, groups, [space.encoding.columns["count"][group] for group in groups])


def top_k(space: SearchSpace) -> Solution:
    """Considers only the K demands of highest utility whose CPU the OENs could hold together."""
    columns = space.encoding.columns
    room = sum(oen.cpu for oen in space.problem.oens.values() if oen.max_replicas)
    groups, copies = [], []
    for group in _by_utility(space):
        cpu, count = columns["cpu"][group], columns["count"][group]
        taken = min(count, room // cpu) if cpu else count
        groups.append(group)
        copies.append(taken)
        room -= taken * cpu
        if taken < count:
            break
    return _first_fit(space, groups, copies)


def largest_first(space: SearchSpace) -> Solution:
    """First fit decreasing, which is hard to beat where all demands are to be packed."""
    cpu = space.encoding.columns["cpu"]
    groups = sorted(range(len(cpu)), key=cpu.__getitem__, reverse=True)
    return _first_fit(space, groups, [space.encoding.columns["count"][group] for group in groups])


def _by_utility(space: SearchSpace) -> list[int]:
    utility = space.encoding.columns["local_value"]
    return sorted(range(len(utility)), key=utility.__getitem__, reverse=True)


def _first_fit(space: SearchSpace, groups: list[int], copies: list[int]) -> Solution:
    solution = space.empty_solution()
    FirstFit(solution, groups, copies).run()
    return solution
