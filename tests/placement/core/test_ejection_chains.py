"""Ejection chains, alone on two OENs. `cases` explains the notation."""

from rangr.base import units
from rangr.core.relaxed.ejection_chains import EjectionChains
from tests.networks import demand
from tests.placement.core.cases import relaxed_outcomes, two_oens


def chain_from_new(relaxed, bundle):
    EjectionChains(relaxed).attempt(bundle["new"], 0)


def test_a_chain_pushes_a_bundle_on_to_an_oen_with_room():
    objects = two_oens(demand("a"), demand("c", "b1"), demand("new", "b0"), cpu=(3, 4))
    outcomes = relaxed_outcomes(objects, "e0 x1 web(a) | e1 x1 web(c)", chain_from_new)
    assert outcomes == {"e0 x1 web(new) | e1 x1 web(a c)"}


def test_a_chain_ends_by_rejecting_a_bundle_that_is_worth_less():
    objects = two_oens(demand("poor", "b0", utility=20), demand("new", "b0"), cpu=(3, 3))
    assert relaxed_outcomes(objects, "e0 x1 web(poor)", chain_from_new) == {"e0 x1 web(new)"}


def test_a_chain_that_loses_is_undone_unless_the_loss_is_allowed():
    objects = two_oens(demand("rich", "b0"), demand("new", "b0", utility=20), cpu=(3, 3))

    def chain_at_a_loss(relaxed, bundle):
        EjectionChains(relaxed).attempt(bundle["new"], units.to_money(81))

    assert relaxed_outcomes(objects, "e0 x1 web(rich)", chain_from_new) == {"e0 x1 web(rich)"}
    assert relaxed_outcomes(objects, "e0 x1 web(rich)", chain_at_a_loss) == {"e0 x1 web(new)"}
