"""The prices that guide the search and start the bound."""

from collections.abc import Sequence

from rangr.core.data.reach import Reach
from rangr.core.lagrangian.access_links import AccessLinks
from rangr.core.lagrangian.dual import Dual
from rangr.core.lagrangian.initial_multipliers import Market
from rangr.core.lagrangian.multipliers import Prices
from rangr.core.lagrangian.subgradient import Descent

_MARKET_ROUNDS, _LEVELLING_ROUNDS = 24, 14
_MANY_OPTIONS = 40  # of a group
_FIRST_RATE, _RESUMED_RATE, _LAST_RATE = 0.42, 0.1, 0.0004
_FEWEST_STEPS, _MOST_STEPS = 55, 120
_WORK = 200_000_000  # in options priced

Choice = tuple[int, int, int]
"""An OEN, one of its apps or -1 for the OEN itself, and 1 for on or -1 for off."""


def priced(reach: Reach) -> Descent:
    descent = Descent(Dual(reach, Market(reach).clear(_MARKET_ROUNDS)))
    descent.run(usual_steps(reach), _FIRST_RATE, _LAST_RATE)
    if reach.options < _MANY_OPTIONS * reach.net.groups:
        return descent
    # Where hundreds of OENs compete for each demand, their prices may not come level in so few steps.
    level = Descent(Dual(reach, Market(reach).level(_LEVELLING_ROUNDS)))
    level.run(_LEVELLING_ROUNDS, _LAST_RATE, _LAST_RATE)
    return min(descent, level, key=lambda each: each.lowest)


def priced_without_links(reach: Reach) -> Descent:
    descent = Descent(Dual(reach, Prices(reach.net)))
    descent.leave_links_unpriced()
    descent.run(usual_steps(reach), _FIRST_RATE, _LAST_RATE)
    return descent


def repriced(
    reach: Reach, prices: Prices, steps: int, choices: Sequence[Choice] = (), whole_demands: bool = False
) -> Descent:
    """From prices that are nearly right, which it leaves as they are. See `AccessLinks` for `whole_demands`."""
    dual = Dual(reach, prices.copy(), choices)
    access = AccessLinks(dual) if whole_demands else None
    if access and steps:
        access.take_over_prices()
    descent = Descent(dual, access)
    descent.run(steps, _RESUMED_RATE, _LAST_RATE)
    return descent


def usual_steps(reach: Reach) -> int:
    return max(_FEWEST_STEPS, min(_MOST_STEPS, _WORK // (1 + reach.options)))
