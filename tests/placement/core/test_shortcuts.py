"""The shortening of routes after a search."""

from rangr.core.solution.shortcuts import Shortcuts
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import app, batch, demand, link, network, oen, problem_of
from tests.placement.core.cases import admit, as_current_plan, paths_in

DETOUR = ("switch/s", "oen/e0")


def with_a_detour(*more, count=1):
    """Returns a space and a solution in which the demand a reaches e0 through a switch."""
    objects = [network(), app("web"), oen("e0"), link("bs/b", "switch/s"), link(*DETOUR), *more]
    space = SearchSpace(problem_of([*objects, batch(demand("a", count=count), demand("c", "c"))]))
    solution = space.empty_solution()
    admit(space, solution, "a", *DETOUR)
    return space, solution


def test_as_many_copies_as_fit_take_the_direct_link():
    space, solution = with_a_detour(link("bs/b", "oen/e0", "100Mbps"), count=3)
    Shortcuts(solution).run()
    assert paths_in(space, solution) == {("a", "oen/e0"): 2, ("a", *DETOUR): 1}


def test_a_demand_moves_to_a_nearer_oen_that_runs_its_app_and_the_empty_one_is_switched_off():
    space, solution = with_a_detour(oen("e1"), link("bs/b", "oen/e1"), link("bs/c", "oen/e1"))
    admit(space, solution, "c", "oen/e1")
    Shortcuts(solution).run()
    assert paths_in(space, solution) == {("a", "oen/e1"): 1, ("c", "oen/e1"): 1}
    assert space.plan_of(solution).profit == 190


def test_no_oen_is_switched_on_for_a_shortcut():
    space, solution = with_a_detour(oen("e1"), link("bs/b", "oen/e1"))
    Shortcuts(solution).run()
    assert paths_in(space, solution) == {("a", *DETOUR): 1}


def test_a_running_demand_keeps_its_detour():
    space, solution = with_a_detour(link("bs/b", "oen/e0"))
    space = SearchSpace(space.problem, as_current_plan(space, solution))
    solution = space.current_solution()
    Shortcuts(solution).run()
    assert paths_in(space, solution) == {("a", *DETOUR): 1}
