"""Tiny cases on which to make one move of a search, and a notation for their solutions.

In `e0 x2 web(a b) video() | e1 x1 web(c)`, the OEN e0 has two UPF replicas. It serves the demands a and b in the app
web, and runs video for no one. OENs that are off and demands that wait are left out.
"""

import re
from collections import defaultdict
from types import SimpleNamespace

from rangr.core.lns.insertion import Inserter
from rangr.core.lns.recreate import Recreate
from rangr.core.lns.reduced_costs import ReducedCosts
from rangr.core.lns.ruin_moves import RuinMoves
from rangr.core.lns.tuning import Tuning
from rangr.core.memory import Random
from rangr.core.relaxed.annealer import RelaxedAnnealer
from rangr.core.subproblems.bundles import Bundles
from rangr.core.subproblems.partition import Partition
from rangr.core.subproblems.rows import Rows
from rangr.core.subproblems.scales import Scales
from rangr.core.subproblems.tuning import RelaxedTuning
from rangr.solvers.space.current_plan import CurrentPlan, Penalties
from rangr.solvers.space.search_space import SearchSpace
from rangr.verifier import find_violations
from tests.networks import app, batch, link, network, oen, problem_of

E0, E1 = 0, 1
VIDEO, WEB = 0, 1
_SEEDS = range(100)
_NOT_YET_TRIMMED = {"IdleUpf", "UpfNeedsActiveNode"}  # a ruin may leave an OEN on and empty


def two_oens(*demands, cpu=(8, 8), storage="100G"):
    """Returns a network in which the station b reaches both OENs, b0 only e0, and b1 only e1.

    A UPF replica takes 1 CPU and carries 1 Gbps, an app takes 1 CPU and 10G, and an OEN that is on costs 10.
    """
    links = [link(f"bs/{station}", f"oen/e{index}") for index in range(2) for station in ("b", f"b{index}")]
    oens = [oen(f"e{index}", cpu[index], storage) for index in range(2)]
    return [network(), app("video", idle=1), app("web", idle=1), *oens, *links, batch(*demands)]


def group_of(space, name):
    return [demand.name for demand in space.encoding.demands].index(name)


def admit(space, solution, name, *path):
    """Admits all copies of the demand on the first route whose path ends with these endpoints."""
    group = group_of(space, name)
    paths = {route: path_of(space, route) for route in space.routes.within_budget_of(group)}
    route = next(route for route in paths if paths[route][-len(path) :] == path)
    assert solution.admit_what_fits(group, route, solution.waiting(group))


def path_of(space, route):
    return space.encoding.place_of(space.routes.arcs_of(route))[2]


def paths_in(space, solution):
    """Returns the copies of each demand on each path, without the station. The solution must be feasible."""
    names = [demand.name for demand in space.encoding.demands]
    paths = {(names[group], *path_of(space, route)[1:]): copies for group, route, copies in solution.allocations()}
    violations = find_violations(space.problem, space.plan_of(solution))
    assert not violations, violations
    return paths


def as_current_plan(space, solution):
    return CurrentPlan.of(space.problem, space.plan_of(solution), Penalties())


def solution_from(space, notation):
    solution = space.empty_solution()
    for part in filter(None, notation.split(" | ")):
        for name in " ".join(re.findall(r"\((.*?)\)", part)).split():
            admit(space, solution, name, f"oen/{part.split()[0]}")
    assert notation_of(space, solution) == notation
    return solution


def notation_of(space, solution):
    """Returns the notation of a solution, which may be a relaxed one."""
    served = defaultdict(list)
    for group, route, copies in solution.allocations():
        demand = space.encoding.demands[group]
        served[path_of(space, route)[-1], demand.app] += [demand.name] * copies
    parts = []
    for index, (name, level) in enumerate(zip(space.encoding.oens, solution.levels(), strict=True)):
        part = f"{name} x{space.encoding.level_replicas[level]}"
        for number, app_name in ((WEB, "web"), (VIDEO, "video")):
            if solution.runs(index, number):
                demands = sorted(served.pop((f"oen/{name}", app_name), []))
                part += f" {app_name}({' '.join(demands)})"
        if part != f"{name} x0":
            parts.append(part)
    assert not served, "demands are on an app that does not run"
    return " | ".join(parts)


def lns_outcomes(objects, start, move, running=None, **constants):
    """Returns every solution that `move(search)` makes of the start, over many seeds. None may exceed a limit."""
    space = SearchSpace(problem_of(objects), running)
    reduced_costs = ReducedCosts(space.reach, space.descent, _with(Tuning(), constants))
    outcomes = set()
    for seed in _SEEDS:
        solution = solution_from(space, start)
        inserter = Inserter(solution, reduced_costs, Random(seed))
        recreate = Recreate(inserter)
        move(SimpleNamespace(space=space, inserter=inserter, recreate=recreate, ruin=RuinMoves(recreate)))
        if (outcome := notation_of(space, solution)) not in outcomes:
            broken = {violation.constraint for violation in find_violations(space.problem, space.plan_of(solution))}
            assert broken <= _NOT_YET_TRIMMED, broken
            outcomes.add(outcome)
    return outcomes


def relaxed_outcomes(objects, start, move, **constants):
    """Returns every relaxed solution that `move(relaxed, bundle)` makes of the start, over many seeds.

    The penalties are those at the end of a run, which no overload can pay. `bundle` has each demand's number.
    """
    space = SearchSpace(problem_of(objects))
    bundles = Bundles(Partition(Scales(Rows(space.descent, _with(RelaxedTuning(), constants))), [0, 0]), 0)
    assert bundles.size == space.net.groups
    numbers = {demand.name: group for group, demand in enumerate(space.encoding.demands)}
    outcomes = set()
    for seed in _SEEDS:
        annealer = RelaxedAnnealer(bundles, seed, 1)
        annealer.warm_start(solution_from(space, start))
        annealer.anneal(0, 1)
        assert notation_of(space, annealer.relaxed) == start
        move(annealer.relaxed, numbers)
        outcomes.add(notation_of(space, annealer.relaxed))
    return outcomes


def _with(tuning, constants):
    for name, value in constants.items():
        setattr(tuning, name, value)
    return tuning
