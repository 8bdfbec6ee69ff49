"""Tells which parts of a large network a change has reached, so that the rest is left as it is.

An OEN's area is the stations that can reach it, with their demands, links and other OENs. A plan
carries a short hash of each area. A hash that is wrong costs search effort, never feasibility.
"""

import zlib
from collections import Counter

from rangr.solvers.space import Space

_DIGITS = 6


def area_hashes(space: Space) -> list[str]:
    """One for each OEN."""
    problem, encoding = space.problem, space.encoding
    marks: Counter[str] = Counter({f"oen/{name}": _mark(name, oen) for name, oen in problem.oens.items()})
    for limit in problem.binding_limits:
        marks.update({f"oen/{name}": _mark(limit._replace(oens=())) for name in limit.oens})
    for each in problem.demands:
        marks[each.station] += _mark(
            each.app, each.cpu, each.bandwidth, each.max_latency, each.utility, each.offload_cost, each.count
        )
    if steering := problem.steering:
        marks.update({station: _mark(tac) for station, tac in steering.tacs.items()})
        marks.update({f"oen/{name}": _mark("no SMF") for name in steering.without_smf})
    arcs = [_mark(hop, problem.arcs[hop].bandwidth, problem.arcs[hop].latency) for hop in encoding.hops]
    sums = space.routes.sums_around_oens([marks[endpoint] for endpoint in encoding.endpoints], arcs)
    everywhere = _mark(problem.apps, problem.needs_that_matter, problem.upf, problem.max_hops)
    everywhere += _mark(steering.dnns) if steering else 0
    return [f"{_mark(name, total, everywhere):08x}"[:_DIGITS] for name, total in zip(problem.oens, sums, strict=True)]


def changed_oens(now: list[str], before: str) -> list[int]:
    known = {before[start : start + _DIGITS] for start in range(0, len(before), _DIGITS)}
    return [oen for oen, area in enumerate(now) if area not in known]


def _mark(*values: object) -> int:
    return zlib.crc32(repr(values).encode())
