"""The return of running demands to their current routes."""

from rangr.core.solution.current_routes import RouteRestorer
from rangr.solvers.space.search_space import SearchSpace
from tests.networks import app, batch, demand, link, network, oen, problem_of
from tests.placement.core.cases import admit, as_current_plan, paths_in

UPPER, LOWER, ELSEWHERE = ("switch/upper", "oen/e0"), ("switch/lower", "oen/e0"), ("oen/e1",)


def restored(paths, latency_of_new="5ms"):
    """Returns the paths once they are restored. The demand a runs over the upper path, and each path holds one."""
    links = [link("bs/b", "switch/upper", "50Mbps"), link("bs/b", "switch/lower", "50Mbps", "2ms")]
    links += [link(*UPPER), link(*LOWER), link("bs/b", "oen/e1")]
    demands = batch(demand("a"), demand("new", latency=latency_of_new))
    space = SearchSpace(problem_of([network(), app("web"), oen("e0"), oen("e1"), *links, demands]))
    running = space.empty_solution()
    admit(space, running, "a", *UPPER)
    space = SearchSpace(space.problem, as_current_plan(space, running))
    solution = space.empty_solution()
    for name, path in paths.items():
        admit(space, solution, name, *path)
    objective = solution.objective
    RouteRestorer(solution).run()
    assert solution.objective == objective
    return {name: tuple(path) for name, *path in paths_in(space, solution)}


def test_a_running_demand_returns_to_its_route():
    assert restored({"a": LOWER}) == {"a": UPPER}


def test_a_new_demand_in_its_way_takes_another_route():
    assert restored({"a": LOWER, "new": UPPER}) == {"a": UPPER, "new": LOWER}


def test_nothing_changes_if_the_new_demand_has_no_other_route():
    assert restored({"a": LOWER, "new": UPPER}, latency_of_new="2ms") == {"a": LOWER, "new": UPPER}


def test_a_demand_that_moved_to_another_oen_stays_there():
    assert restored({"a": ELSEWHERE}) == {"a": ELSEWHERE}
