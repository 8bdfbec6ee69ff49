"""rangr-plus: prices from the dual, a few short searches from different starts, then a long one from the best."""

from random import Random

from rangr.core.annealer import Annealer
from rangr.core.descent import Descent
from rangr.core.dual import Dual
from rangr.core.guide import Guide
from rangr.core.ledger import Ledger
from rangr.core.prices import Prices
from rangr.plans import Plan
from rangr.solvers import paper
from rangr.solvers.deadline import Deadline
from rangr.solvers.space import Space

# Steps for each demand, up to so many demands. In a large network the first few do nearly all the good.
_EFFORT = ((20, 600), (1_000, 12), (10_000, 5), (100_000, 3), (10**18, 1))
# And for each steered pair, since choosing their anchors is a packing of large items. A pair of more
# than two groups gets fewer, since each of its moves costs more.
_EFFORT_FOR_PAIRS = ((30, 4_000), (1_000, 40), (10**18, 4))
_STEPS_NEAR_A_CHANGE = 2  # for each demand there
# Restarts pay while one choice of OENs and apps decides the whole plan.
_RESTARTS, _RESTARTS_IF_APPS_COMPETE = (0.6, 5), (2.0, 10)  # times the usual steps, and how many
RESTART_UP_TO_OENS = 24
_HOT, _WARM, _COLD = 0.2, 0.11, 0.008
_DETOUR_WORK = 3_000_000
_SLICE_STEPS = 5_000


def search(space: Space, seed: int, near: list[int] | None = None) -> Plan:
    """Never worse than RanGr's plan, nor than what still fits of the running one.

    `near` are the OENs that a change has reached, if the rest is to be left alone.
    """
    baseline = paper.rangr(space)
    if not space.reach.options:
        return space.plan_of(baseline)
    descent = _priced(space)
    ledger = space.running_ledger()
    annealer = Annealer(ledger, Guide(space.reach, descent), seed)
    if space.encoding.homes:
        annealer.fill()
    if near is not None and len(space.encoding.homes) > space.net.groups / 2:
        _search_near(near, space, annealer)
    elif space.net.oens <= RESTART_UP_TO_OENS:
        _search_with_restarts(space, annealer)
    else:
        annealer.start_afresh(0)
        _cool(annealer, _steps(space), _warm_heat(space) if space.encoding.homes else _HOT)
    return _around_full_links(space, max(ledger, baseline, key=lambda each: each.objective), descent, seed)


def _search_with_restarts(space: Space, annealer: Annealer) -> None:
    effort, restarts = _RESTARTS_IF_APPS_COMPETE if _apps_compete(space) else _RESTARTS
    steps = round(effort * _steps(space))
    share = steps // (2 * restarts)
    if space.encoding.homes:
        annealer.anneal(share, _warm_heat(space), _COLD)
    for start in range(restarts - bool(space.encoding.homes)):
        annealer.start_afresh(1.0 if start else 0.0)
        annealer.anneal(share, _HOT, _COLD)
    _cool(annealer, steps // 2, _warm_heat(space))


def _search_near(oens: list[int], space: Space, annealer: Annealer) -> None:
    """Small gains can always be found somewhere in a large network; taking them would have every edit touch it all."""
    if oens:
        annealer.keep_to(oens)
        _cool(annealer, _STEPS_NEAR_A_CHANGE * _size(space) * len(oens) // space.net.oens, _warm_heat(space))


def _cool(annealer: Annealer, steps: int, heat: float) -> None:
    """From the best plan so far."""
    annealer.return_to_best()
    annealer.anneal(steps, heat, _COLD)
    annealer.anneal(steps // 10, 0, 0)
    annealer.return_to_best()


def _around_full_links(space: Space, ledger: Ledger, descent: Descent, seed: int) -> Plan:
    """Where paths were left out, looks for new ones over the links that still have room, while that admits anyone."""
    plan = space.plan_of(ledger)
    for _ in range(0 if space.routes.complete else max(2, min(64, _DETOUR_WORK // (1 + space.routes.arcs.size)))):
        blocked = [each for each in plan.assignments if each.reason == "InsufficientLinkBandwidth"]
        if not blocked:
            break
        least = min(space.problem.demand_by_key[each.batch, each.demand].bandwidth for each in blocked)
        space.route_by([-1.0 if left < least else 0.0 for left in ledger.arcs_left()], plan.assignments)
        wider = space.ledger_of(plan)
        Annealer(wider, Guide(space.reach, descent), seed).fill()
        if wider.objective <= ledger.objective:
            break
        # Back among the usual routes, so that a full link is still seen to be what stops a demand.
        plan = space.plan_of(wider)
        space.route_by([], plan.assignments)
        ledger = space.ledger_of(plan)
        plan = space.plan_of(ledger)
    return plan


def search_until(space: Space, ledger: Ledger, seed: int, deadline: Deadline) -> None:
    """Goes on from the ledger in long, slow rounds, and leaves the best plan in it."""
    if not space.reach.options:
        return
    prices = Prices(space.net).estimate()
    annealer, random = Annealer(ledger, Guide(space.reach, _descend(space, prices)), seed + 1), Random(seed)
    slices = max(4, 10 * _steps(space) // _SLICE_STEPS)
    while seconds := deadline.left:
        heat = _warm_heat(space) * random.uniform(0.7, 1.5)
        if space.net.oens <= RESTART_UP_TO_OENS and random.random() < 0.5:
            annealer.start_afresh(1.0)
        for done in range(slices):
            left = min(1 - done / slices, deadline.left / seconds)  # cool in time, whichever runs out first
            if left:
                annealer.anneal(_SLICE_STEPS, heat * left**2, heat * max(0, left - 1 / slices) ** 2)
        annealer.return_to_best()


def _priced(space: Space) -> Descent:
    prices = Prices(space.net).estimate()
    descent = _descend(space, prices)
    if not space.routes.complete and any(prices.of_arcs()):
        space.route_by(prices.of_arcs())  # the paths that were left out may avoid the links that fill
    return descent


def _descend(space: Space, prices: Prices) -> Descent:
    descent = Descent(Dual(space.reach, prices))
    descent.run(max(40, min(150, 30_000_000 // space.reach.options)), 0.06, 0.002)
    return descent


def _size(space: Space) -> int:
    return sum(min(count, 4) for count in space.encoding.columns["count"])


def _steps(space: Space) -> int:
    size, pairs = _size(space), space.net.pairs
    steps = _effort(size, _EFFORT) + _effort(pairs, _EFFORT_FOR_PAIRS) * 2 * pairs // max(2 * pairs, space.net.groups)
    # A step costs more where each demand has many places to compare.
    return round(steps / max(1, space.reach.options / space.net.groups / 30))


def _effort(size: int, table: tuple[tuple[int, int], ...]) -> int:
    steps = counted = 0
    for limit, each in table:
        steps += each * (min(size, limit) - counted)
        counted = min(size, limit)
    return steps


def _apps_compete(space: Space) -> bool:
    """For a pool. Then good plans differ in whole sets of apps, and no small move leads from one to another."""
    return any(space.encoding.columns["app_need"])


def _warm_heat(space: Space) -> float:
    """Well below the penalty for a move, or the search would scatter a running plan beyond recall."""
    if space.encoding.homes and space.running.penalties.move:
        return min(_WARM, max(_COLD, space.running.penalties.move / 400))
    return _WARM
