"""The paper's three heuristics and first-fit decreasing. Their rankings are here, and their loops in the core."""

import math

from rangr.core.baselines.first_fit import FirstFit
from rangr.core.baselines.paper import RanGr
from rangr.core.solution.solution import Solution
from rangr.solvers.space.search_space import SearchSpace


def rangr(space: SearchSpace) -> Solution:
    """Runs Algorithm 1. It ranks by utility per CPU, then by least value if offloaded, then in the groups' order."""
    columns = space.encoding.columns
    utility_and_cpu = zip(columns["local_value"], columns["cpu"], strict=True)
    per_cpu = [utility / cpu if cpu else math.inf for utility, cpu in utility_and_cpu]
    by_margin = sorted(range(len(per_cpu)), key=columns["offload_value"].__getitem__)
    solution = space.empty_solution()
    RanGr(solution, sorted(by_margin, key=per_cpu.__getitem__, reverse=True)).run()
    return solution


def greedy(space: SearchSpace) -> Solution:
    return _first_fit(space, _descending(space, "local_value"))


def top_k(space: SearchSpace) -> Solution:
    """Runs first fit on only the K demands of highest utility whose CPU the OENs could hold together."""
    columns = space.encoding.columns
    room = sum(oen.cpu for oen in space.problem.oens.values() if oen.max_replicas)
    groups, copies = [], []
    for group in _descending(space, "local_value"):
        cpu, count = columns["cpu"][group], columns["count"][group]
        taken = min(count, room // cpu) if cpu else count
        groups.append(group)
        copies.append(taken)
        room -= taken * cpu
        if taken < count:
            break
    return _first_fit(space, groups, copies)


def largest_first(space: SearchSpace) -> Solution:
    """Runs first-fit decreasing, which is hard to beat where all demands are to be packed."""
    return _first_fit(space, _descending(space, "cpu"))


def _descending(space: SearchSpace, column: str) -> list[int]:
    """Returns the groups, those with the most in this column first."""
    return sorted(range(space.net.groups), key=space.encoding.columns[column].__getitem__, reverse=True)


def _first_fit(space: SearchSpace, groups: list[int], copies: list[int] | None = None) -> Solution:
    solution, counts = space.empty_solution(), space.encoding.columns["count"]
    FirstFit(solution, groups, copies or [counts[group] for group in groups]).run()
    return solution
