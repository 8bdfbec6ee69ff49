"""Finds the Lagrangian multipliers that guide the search and start the bound."""

from collections.abc import Sequence

from rangr.core.data.reach import Reach
from rangr.core.lagrangian.access_links import AccessLinks
from rangr.core.lagrangian.dual import Dual
from rangr.core.lagrangian.initial_multipliers import InitialMultipliers
from rangr.core.lagrangian.multipliers import Multipliers
from rangr.core.lagrangian.subgradient import SubgradientDescent

_INITIAL_ROUNDS, _LEVELLING_ROUNDS = 24, 14
_MANY_OPTIONS = 40  # of a group
_FIRST_RATE, _RESUMED_RATE, _LAST_RATE = 0.42, 0.1, 0.0004
_FEWEST_STEPS, _MOST_STEPS = 55, 120
_WORK = 200_000_000  # in options evaluated

Fixing = tuple[int, int, int]
"""A branching decision: an OEN, one of its apps or -1 for the OEN itself, and 1 for on or -1 for off."""


def first_descent(reach: Reach) -> SubgradientDescent:
    descent = SubgradientDescent(Dual(reach, InitialMultipliers(reach).balance(_INITIAL_ROUNDS)))
    descent.run(usual_steps(reach), _FIRST_RATE, _LAST_RATE)
    if reach.options < _MANY_OPTIONS * reach.net.groups:
        return descent
    # Where hundreds of OENs compete for each demand, their multipliers may not come level in so few steps.
    level = SubgradientDescent(Dual(reach, InitialMultipliers(reach).uniform(_LEVELLING_ROUNDS)))
    level.run(_LEVELLING_ROUNDS, _LAST_RATE, _LAST_RATE)
    return min(descent, level, key=lambda candidate: candidate.lowest)


def descend_without_links(reach: Reach) -> SubgradientDescent:
    descent = SubgradientDescent(Dual(reach, Multipliers(reach.net)))
    descent.keep_links_at_zero()
    descent.run(usual_steps(reach), _FIRST_RATE, _LAST_RATE)
    return descent


def resume_descent(
    reach: Reach, multipliers: Multipliers, steps: int, fixings: Sequence[Fixing] = (), whole_demands: bool = False
) -> SubgradientDescent:
    """Descends from a copy of multipliers that are nearly right. See `AccessLinks` for `whole_demands`."""
    dual = Dual(reach, multipliers.copy(), fixings)
    access = AccessLinks(dual) if whole_demands else None
    if access and steps:
        access.absorb_link_multipliers()
    descent = SubgradientDescent(dual, access)
    descent.run(steps, _RESUMED_RATE, _LAST_RATE)
    return descent


def usual_steps(reach: Reach) -> int:
    return max(_FEWEST_STEPS, min(_MOST_STEPS, _WORK // (1 + reach.options)))
