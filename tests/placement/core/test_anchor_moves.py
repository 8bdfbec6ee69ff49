"""The moves of whole steering keys, alone on two OENs. `cases` explains the notation."""

from rangr.core.lns.anchor_moves import AnchorMoves
from tests.networks import demand, steered
from tests.placement.core.cases import E0, lns_outcomes, two_oens

# Each app has a DNN of its own, and so a steering key.
TWO_KEYS = steered(two_oens(demand("a"), demand("b"), demand("v", app="video"), demand("w", app="video")))
APART = "e0 x1 web(a b) | e1 x1 video(v w)"


def pull(search):
    AnchorMoves(search.ruin).pull(E0)
    search.recreate.run()


def test_pull_brings_all_demands_of_a_key_to_the_oen():
    assert lns_outcomes(TWO_KEYS, APART, pull, swap_anchors_chance=0) == {"e0 x1 web(a b) video(v w)", APART}


def test_pull_sends_a_key_back_in_return():
    assert lns_outcomes(TWO_KEYS, APART, pull, swap_anchors_chance=1) == {"e0 x1 video(v w) | e1 x1 web(a b)", APART}


def test_scatter_releases_whole_keys():
    outcomes = lns_outcomes(TWO_KEYS, APART, lambda search: AnchorMoves(search.ruin).scatter(E0))
    assert outcomes == {"e0 x1 web() | e1 x1 video(v w)", "e0 x1 web() | e1 x1 video()"}
