"""Each ruin move, alone on two OENs. `cases` explains the notation."""

from tests.networks import demand
from tests.placement.core.cases import E0, E1, lns_outcomes, two_oens


def test_evict_nearby_releases_demands_here_and_on_a_neighbour():
    objects = two_oens(demand("a"), demand("b"))
    outcomes = lns_outcomes(objects, "e0 x1 web(a) | e1 x1 web(b)", lambda search: search.ruin.evict_nearby(E0))
    assert outcomes == {"e0 x1 web() | e1 x1 web(b)", "e0 x1 web() | e1 x1 web()"}


def test_evict_nearby_leaves_an_oen_that_shares_no_demand_alone():
    objects = two_oens(demand("a", "b0"), demand("b", "b1"))
    outcomes = lns_outcomes(objects, "e0 x1 web(a) | e1 x1 web(b)", lambda search: search.ruin.evict_nearby(E0))
    assert outcomes == {"e0 x1 web() | e1 x1 web(b)"}


def test_force_in_admits_a_waiting_demand_in_place_of_a_better_one():
    objects = two_oens(demand("rich", "b0"), demand("poor", "b0", utility=20), cpu=(3, 3))
    outcomes = lns_outcomes(objects, "e0 x1 web(rich)", lambda search: search.ruin.force_in(E0))
    assert outcomes == {"e0 x1 web(poor)", "e0 x1 web(rich)"}


def test_stop_app_stops_one_app_and_releases_its_demands():
    objects = two_oens(demand("a"), demand("b"), demand("v", app="video"))
    outcomes = lns_outcomes(objects, "e0 x1 web(a b) video(v)", lambda search: search.ruin.stop_app(E0))
    assert outcomes == {"e0 x1 web(a b)", "e0 x1 video(v)"}


def test_recreate_does_not_restart_the_app_that_was_just_stopped():
    def stop_and_recreate(search):
        search.ruin.stop_app(E0)
        search.recreate.run()

    outcomes = lns_outcomes(two_oens(demand("a"), demand("b", "b1")), "e0 x1 web(a) | e1 x1 web(b)", stop_and_recreate)
    assert outcomes == {"e1 x1 web(a b)"}


def test_start_app_starts_a_missing_app_and_may_release_its_demands_elsewhere():
    objects = two_oens(demand("a"), demand("v", app="video"))
    start = "e0 x1 web(a) | e1 x1 video(v)"
    outcomes = lns_outcomes(objects, start, lambda search: search.ruin.start_app(E0))
    assert outcomes == {"e0 x1 web() video() | e1 x1 video(v)", "e0 x1 web() video() | e1 x1 video()", start}


def test_replace_app_stops_one_app_for_another():
    objects = two_oens(demand("a"), demand("v", app="video", utility=200))
    assert lns_outcomes(objects, "e0 x1 web(a)", lambda search: search.ruin.replace_app(E0)) == {"e0 x1 video()"}


def test_move_app_moves_an_app_to_a_neighbour_or_swaps_it_for_one_there():
    objects = two_oens(demand("a"), demand("v", app="video"))
    start = "e0 x1 web(a) | e1 x1 video(v)"
    outcomes = lns_outcomes(objects, start, lambda search: search.ruin.move_app(E0))
    assert outcomes == {"e0 x1 | e1 x1 web() video()", "e0 x1 video() | e1 x1 web()", start}


def test_add_replica_releases_the_demand_whose_cpu_it_takes_and_two_more():
    objects = two_oens(demand("a", "b0"), demand("b", "b0"), demand("c", "b0"), demand("d", "b0"), cpu=(6, 6))
    outcomes = lns_outcomes(objects, "e0 x1 web(a b c d)", lambda search: search.ruin.add_replica(E0))
    assert outcomes == {f"e0 x2 web({left})" for left in "abcd"}


def test_remove_replica_releases_the_excess_traffic_and_two_more_demands():
    objects = two_oens(*(demand(name, "b0", bandwidth="300Mbps") for name in "abcd"))
    outcomes = lns_outcomes(objects, "e0 x2 web(a b c d)", lambda search: search.ruin.remove_replica(E0))
    assert outcomes == {f"e0 x1 web({left})" for left in "abcd"}


def test_remove_replica_keeps_the_last_one():
    outcomes = lns_outcomes(two_oens(demand("a")), "e0 x1 web(a)", lambda search: search.ruin.remove_replica(E0))
    assert outcomes == {"e0 x1 web(a)"}


def test_move_replica_gives_one_to_a_neighbour():
    objects = two_oens(demand("a", bandwidth="1500Mbps"), demand("b"))
    outcomes = lns_outcomes(objects, "e0 x2 web(a) | e1 x1 web(b)", lambda search: search.ruin.move_replica(E0))
    # Where it draws no neighbour, it adds the replica to the same OEN.
    assert outcomes == {"e0 x1 web() | e1 x2 web()", "e0 x2 web() | e1 x1 web(b)"}


def test_switch_off_empties_the_oen_and_makes_room_on_its_neighbour():
    objects = two_oens(demand("a"), demand("b"))
    outcomes = lns_outcomes(objects, "e0 x1 web(a) | e1 x1 web(b)", lambda search: search.ruin.switch_off(E0))
    assert outcomes == {"e1 x1 web()"}


def test_switch_on_starts_the_replicas_and_mostly_the_apps_that_the_dual_uses():
    videos = [demand(name, "b1", app="video", bandwidth="1Gbps", utility=300) for name in "uv"]
    # The third video does not fit, so CPU is short and the dual has no use for the app web.
    objects = two_oens(demand("a", "b1", utility=1), *videos, demand("w", "b1", app="video"), cpu=(5, 5))
    assert lns_outcomes(objects, "", lambda search: search.ruin.switch_on(E1)) == {"e1 x2 video()", "e1 x2"}
