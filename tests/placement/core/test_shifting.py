"""The shift by which an insertion makes room. `cases` explains the notation."""

from rangr.solvers.space.search_space import SearchSpace
from tests.networks import demand, problem_of
from tests.placement.core.cases import E1, as_current_plan, group_of, lns_outcomes, solution_from, two_oens

# The OEN e0 has room for one demand, and is the only one that the new demand reaches.
OBJECTS = two_oens(demand("a"), demand("c", "b1"), demand("new", "b0"), cpu=(3, 4))
START = "e0 x1 web(a) | e1 x1 web(c)"


def shift(search):
    search.inserter.place_by_shifting(group_of(search.space, "new"))


def touch_and_shift(search):
    search.inserter.touch(E1)
    shift(search)


def test_a_demand_is_shifted_to_make_room_for_one_that_has_no_other_oen():
    assert lns_outcomes(OBJECTS, START, touch_and_shift) == {"e0 x1 web(new) | e1 x1 web(a c)"}


def test_no_demand_is_shifted_to_an_oen_that_the_move_has_not_touched():
    assert lns_outcomes(OBJECTS, START, shift) == {START}


def test_a_running_demand_is_not_shifted():
    space = SearchSpace(problem_of(OBJECTS))
    running = as_current_plan(space, solution_from(space, START))
    assert lns_outcomes(OBJECTS, START, touch_and_shift, running) == {START}
