"""The steps that open and close facilities, and the moves that are made of them. `cases` explains the notation."""

import pytest

from rangr.base import units
from rangr.core.relaxed.facilities import Facilities
from rangr.core.relaxed.facility_moves import FacilityMoves
from rangr.core.subproblems.tuning import RelaxedTuning
from tests.networks import demand
from tests.placement.core.cases import E0, E1, VIDEO, WEB, relaxed_outcomes, two_oens

NO_CHANCES = {name: 0 for name in dir(RelaxedTuning) if name.endswith("_chance")}
SURE = 2  # as the chance of switching an OEN, which falls with its number of bundles
NO_REPAIRS = {"openings_tried": 0, "few_bundles": -1, "rebalancing_turns": 0}
ANY_LOSS = units.to_money(10**9)


def after_step(objects, start, step):
    return relaxed_outcomes(objects, start, lambda relaxed, _: step(Facilities(relaxed)))


def after_move(objects, start, allowed=0, **constants):
    """Returns the outcomes of a move near the demand a, with only the chances and repairs that are given."""

    def move(relaxed, bundle):
        FacilityMoves(relaxed).attempt(bundle["a"], allowed)

    return relaxed_outcomes(objects, start, move, **NO_CHANCES | NO_REPAIRS | constants)


def test_switch_on_takes_the_level_for_the_expected_traffic():
    objects = two_oens(demand("a", "b1", bandwidth="1900Mbps"))
    assert after_step(objects, "", lambda facilities: facilities.switch_on(E1, 1)) == {"e1 x2"}
    assert after_step(objects, "", lambda facilities: facilities.switch_on(E1, 0.5)) == {"e1 x1"}


def test_open_app_attracts_the_clients_that_fit():
    videos = [demand(name, "b0", app="video") for name in "vw"]
    objects = two_oens(demand("a", "b0"), *videos, cpu=(5, 5))
    outcomes = after_step(objects, "e0 x1 web(a)", lambda facilities: facilities.open_app(E0, VIDEO))
    assert outcomes == {"e0 x1 web(a) video(v)", "e0 x1 web(a) video(w)"}


def test_open_app_closes_an_app_that_is_in_its_way():
    objects = two_oens(demand("a", "b0"), demand("v", "b0", app="video"), storage="10G")
    assert after_step(objects, "e0 x1 web(a)", lambda facilities: facilities.open_app(E0, VIDEO)) == {"e0 x1 video(v)"}


def test_close_app_moves_the_bundles_that_have_another_place_and_rejects_the_rest():
    objects = two_oens(demand("a"), demand("b", "b0"), demand("c", "b1"))
    outcomes = after_step(objects, "e0 x1 web(a b) | e1 x1 web(c)", lambda facilities: facilities.close_app(E0, WEB))
    assert outcomes == {"e0 x1 | e1 x1 web(a c)"}


def test_switch_off_closes_every_app():
    objects = two_oens(demand("a"), demand("v", app="video"), demand("c", "b1"))
    start = "e0 x1 web(a) video(v) | e1 x1 web(c)"
    assert after_step(objects, start, lambda facilities: facilities.switch_off(E0)) == {"e1 x1 web(a c)"}


@pytest.mark.parametrize(("share", "resized"), [(0, "e0 x1 web(a b)"), (10, "e0 x4 web(a b)")])
def test_fit_level_finds_the_level_at_which_bandwidth_and_cpu_both_fit(share, resized):
    objects = two_oens(*(demand(name, "b0", bandwidth="750Mbps") for name in "ab"), cpu=(5, 5))

    def resize_and_fit(facilities):
        facilities.switch_on(E0, share)
        facilities.fit_level(E0)

    assert after_step(objects, "e0 x2 web(a b)", lambda facilities: facilities.switch_on(E0, share)) == {resized}
    assert after_step(objects, "e0 x2 web(a b)", resize_and_fit) == {"e0 x2 web(a b)"}


def test_a_move_switches_an_oen_on_with_the_apps_that_pay():
    objects = two_oens(demand("a", "b1"), demand("v", "b1", app="video"))
    assert after_move(objects, "", switch_on_chance=SURE) == {"e1 x1 web(a) video(v)"}


def test_a_move_swaps_an_oen_for_a_larger_one():
    objects = two_oens(demand("a"), demand("b"), cpu=(3, 4))
    outcomes = after_move(objects, "e0 x1 web(a)", switch_on_chance=SURE, swap_oens_chance=1)
    assert outcomes == {"e1 x1 web(a b)", "e0 x1 web(a)"}


def test_a_move_switches_off_an_oen_whose_bundles_fit_on_another():
    start = "e0 x1 web(a) | e1 x1 web(b)"
    outcomes = after_move(two_oens(demand("a"), demand("b")), start, switch_off_chance=SURE)
    assert outcomes == {"e0 x1 web(a b)", "e1 x1 web(a b)"}


def test_a_move_that_loses_is_undone_unless_the_loss_is_allowed():
    objects = two_oens(demand("a", "b0"))
    assert after_move(objects, "e0 x1 web(a)", units.to_money(50), switch_off_chance=SURE) == {"e0 x1 web(a)"}
    assert after_move(objects, "e0 x1 web(a)", units.to_money(150), switch_off_chance=SURE) == {""}


def test_a_move_takes_a_replica_from_one_oen_to_another_even_if_that_overfills_the_first():
    objects = two_oens(demand("a", bandwidth="1500Mbps"), demand("b", "b1"))
    start = "e0 x2 web(a) | e1 x1 web(b)"
    outcomes = after_move(objects, start, ANY_LOSS, change_level_chance=1, move_replica_chance=1)
    on_its_own_oen = {"e0 x1 web(a) | e1 x1 web(b)", "e0 x3 web(a) | e1 x1 web(b)"}
    assert outcomes == {"e0 x1 web(a) | e1 x2 web(b)", start} | on_its_own_oen


def test_a_move_closes_an_app():
    objects = two_oens(demand("a", "b0"), demand("v", "b0", app="video"))
    outcomes = after_move(objects, "e0 x1 web(a) video(v)", ANY_LOSS, close_app_chance=1)
    assert outcomes == {"e0 x1 web(a)", "e0 x1 video(v)"}


def test_a_move_opens_an_app_beside_another_or_in_its_place():
    objects = two_oens(demand("a", "b0"), demand("v", "b0", app="video", utility=20))
    assert after_move(objects, "e0 x1 video(v)") == {"e0 x1 web(a) video(v)"}
    assert after_move(objects, "e0 x1 video(v)", replace_app_chance=1) == {"e0 x1 web(a)"}


def test_a_move_swaps_the_apps_of_two_oens():
    objects = two_oens(demand("a"), demand("b", "b1"), demand("v", app="video"), storage="10G")
    start = "e0 x1 web(a) | e1 x1 video(v)"
    outcomes = after_move(objects, start, move_app_chance=1, swap_apps_chance=1)
    assert outcomes == {"e0 x1 video(v) | e1 x1 web(a b)", start}


def test_a_repair_opens_an_app_for_a_displaced_bundle():
    objects = two_oens(demand("a", "b0"), demand("v", app="video", utility=20), demand("c", "b1"), cpu=(3, 8))
    start = "e0 x1 video(v) | e1 x1 web(c)"
    outcomes = after_move(objects, start, replace_app_chance=1, openings_tried=50)
    assert outcomes == {"e0 x1 web(a) | e1 x1 web(c) video(v)"}


def test_a_repair_switches_off_a_competitor_that_is_no_longer_needed():
    objects = two_oens(demand("a"), demand("b"), cpu=(3, 4))
    outcomes = after_move(objects, "e0 x1 web(a)", switch_on_chance=SURE, few_bundles=3)
    assert outcomes == {"e1 x1 web(a b)", "e0 x1 web(a)"}


def test_a_repair_moves_traffic_off_an_oen_that_lost_a_replica():
    objects = two_oens(demand("a", bandwidth="600Mbps"), demand("b", bandwidth="600Mbps"), demand("c", "b1"))
    start = "e0 x2 web(a b) | e1 x1 web(c)"
    unrepaired = after_move(objects, start, units.to_money(1), change_level_chance=1)
    repaired = after_move(objects, start, units.to_money(1), change_level_chance=1, rebalancing_turns=2)
    assert repaired - unrepaired == {"e0 x1 web(b) | e1 x1 web(a c)"}


def test_a_repair_fills_the_room_that_a_new_replica_makes():
    # Bandwidth is short, so room is worth something; but only a demand in it gives the gain that is asked for.
    objects = two_oens(*(demand(name, "b0", bandwidth="1Gbps") for name in "abcde"), cpu=(16, 16))
    outcomes = after_move(objects, "e0 x3 web(a b c)", -units.to_money(99), change_level_chance=1, rebalancing_turns=2)
    assert outcomes == {"e0 x4 web(a b c d)", "e0 x4 web(a b c e)", "e0 x3 web(a b c)"}
