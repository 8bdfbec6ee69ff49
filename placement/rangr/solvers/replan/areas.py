"""Tells which parts of a large network a change has reached, so that the rest is left as it is.

An OEN's area is the stations that can reach it, with their demands, links and other OENs. A plan
carries a short hash of each area, and a last one of the stations that reach none. A hash that is
wrong costs search effort, never feasibility.
"""

import zlib
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace
from random import Random
from typing import NamedTuple

from rangr.base.cache import NO_CACHE
from rangr.core.data.routes import Routes
from rangr.model.capacity import UPF, Limit, Need
from rangr.model.constraints import ClusterConstraints, Restriction
from rangr.model.problem import App, Demand, Oen, Problem
from rangr.solvers.space.current_plan import CurrentPlan
from rangr.solvers.space.encoding import Encoding
from rangr.solvers.space.search_space import USUAL_PATHS

_DIGITS = 6
_OENS_A_PART, _MOST_IN_A_PART = 250, 8

Hop = tuple[str, str]


class _Text(str):
    """Text that is hashed as it stands. Plans store the hashes, so it must stay the same for the same input."""

    def __repr__(self) -> str:
        return str(self)


class Reachable(NamedTuple):
    """From each station, within the latency budget of its most patient demand."""

    oens: Mapping[str, tuple[str, ...]]
    hops: Mapping[str, tuple[Hop, ...]]
    has_path: Mapping[str, bool]
    is_complete: bool
    """No path was left out."""


class Areas:
    def __init__(self, problem: Problem, settings: object) -> None:
        """`settings` is all else that a plan depends on."""
        self._oens = list(problem.oens)
        marks, budgets = _of_stations(problem)
        latencies = problem.cache.one("latencies", problem.arcs, lambda: _latencies(problem))
        shape = (latencies, budgets, problem.max_hops, list(problem.oens), problem.eens)
        self.reachable = reachable = problem.cache.one(_reachable, shape, lambda: _reachable(problem, budgets))
        of_links = problem.cache.one(_of_links, (problem.arcs, reachable), lambda: _of_links(problem, reachable))
        of_oens, sums, beyond = _of_oens(problem), dict.fromkeys(problem.oens, 0), 0
        for station, mark in marks.items():
            oens = reachable.oens.get(station, ())
            total = mark + of_links.get(station, 0) + sum(map(of_oens.__getitem__, oens))
            for oen in oens:
                sums[oen] += total
            beyond += 0 if oens else _mark(mark, reachable.has_path.get(station))
        everywhere = _of_the_network(problem, settings)
        self._hashes = [f"{_mark(*each, everywhere):08x}"[:_DIGITS] for each in (*sums.items(), ("", beyond))]
        self.hashes = "".join(self._hashes)

    def changed_since(self, before: str) -> list[int]:
        """The OENs, by their position."""
        known = set(_split(before))
        return [oen for oen, area in enumerate(self._hashes[:-1]) if area not in known]

    def without_some_part(self, before: str) -> str:
        """The hashes, less those of a few neighbouring OENs. Other inputs pick others, so that all get a turn."""
        stations, part = sorted(self.reachable.oens), set[str]()
        for station in Random(self.hashes).sample(stations, min(len(stations), 1 + len(self._oens) // _OENS_A_PART)):
            part.update(self.reachable.oens[station][:_MOST_IN_A_PART])
        unknown = {area for oen, area in zip(self._oens, self._hashes, strict=False) if oen in part}
        return "".join(area for area in _split(before) if area not in unknown)

    def hold_all_changes_since(self, before: str) -> bool:
        return before.endswith(self._hashes[-1])


def forgotten(hashes: str, problem: Problem, oens: Container[str | None]) -> str:
    """The hashes for a plan that is not yet as it should be on these OENs."""
    return "".join(area for area, oen in zip(_split(hashes), [*problem.oens, ""], strict=False) if oen not in oens)


def _split(hashes: str) -> list[str]:
    return [hashes[start : start + _DIGITS] for start in range(0, len(hashes), _DIGITS)]


def _of_stations(problem: Problem) -> tuple[dict[str, int], dict[str, int]]:
    """The mark of each station's demands, and the largest of their budgets."""
    marks, budgets = {}, dict[str, int]()
    for batch in problem.for_each_batch(_marked):
        for station, mark, budget in batch:
            if station not in budgets:
                marks[station], budgets[station] = mark, budget
            else:
                marks[station] += mark
                if budget > budgets[station]:
                    budgets[station] = budget
    for station, tac in problem.steering.tacs.items() if problem.steering else ():
        if station in marks:
            marks[station] += _mark(station, tac)
    return marks, budgets


def _marked(demands: list[Demand]) -> list[tuple[str, int, int]]:
    return [
        (
            each.station,
            _mark(each.batch, each.name, each.station, each.app, each.cpu, each.bandwidth, each.count)
            + _mark(each.name, each.max_latency, each.utility, each.offload_cost),
            each.max_latency,
        )
        for each in demands
    ]


def _of_oens(problem: Problem) -> Counter[str]:
    marks = Counter({name: _mark(name, _oen_text(oen)) for name, oen in problem.oens.items()})
    for limit in problem.binding_limits:
        marks.update({name: _mark(name, _limit_text(limit)) for name in limit.oens})
    marks.update({name: _mark(name, "no SMF") for name in (problem.steering.without_smf if problem.steering else ())})
    return marks


def _latencies(problem: Problem) -> dict[Hop, int]:
    return {hop: arc.latency for hop, arc in problem.arcs.items()}


def _of_links(problem: Problem, reachable: Reachable) -> dict[str, int]:
    marks = {hop: _mark(hop, arc.bandwidth, arc.latency) for hop, arc in problem.arcs.items()}
    return {station: sum(map(marks.__getitem__, hops)) for station, hops in reachable.hops.items()}


def _reachable(problem: Problem, budgets: Mapping[str, int]) -> Reachable:
    probes = tuple(Demand("", station, station, "any", 0, 0, budget, 1, 0, 1) for station, budget in budgets.items())
    footprints = {**problem.footprints, "any": problem.footprints[UPF]}
    bare = replace(problem, demands=probes, apps={"any": App(0)}, limits=(), steering=None, cache=NO_CACHE)
    encoding = Encoding(replace(bare, constraints=ClusterConstraints(footprints)), CurrentPlan())
    routes = Routes(encoding.instance, *USUAL_PATHS)
    oens, hops, has_path = {}, {}, {}
    for probe, vertex in zip(encoding.demands, encoding.columns["station"], strict=True):
        near, arcs = routes.around(vertex)
        oens[probe.station] = tuple(map(encoding.oens.__getitem__, sorted(near)))
        hops[probe.station] = tuple(map(encoding.hops.__getitem__, arcs))
        has_path[probe.station] = routes.has_path(vertex)
    return Reachable(oens, hops, has_path, routes.complete)


def _of_the_network(problem: Problem, settings: object) -> int:
    apps = {name: _Text(f"App(idle_cpu={app.idle_cpu})") for name, app in problem.apps.items()}
    needs = {
        resource: [need and _need_text(need) for need in of_apps]
        for resource, of_apps in problem.needs_that_matter.items()
    }
    upf = tuple(_Text(f"UpfSize(cpu={size.cpu}, bandwidth={size.bandwidth})") for size in problem.upf)
    return _mark(apps, needs, upf, problem.max_hops, problem.steering and problem.steering.dnns, settings)


def _oen_text(oen: Oen) -> _Text:
    restrictions = tuple(map(_restriction_text, oen.restrictions))
    sizes = f"cpu={oen.cpu}, operating_cost={oen.operating_cost}, max_replicas={oen.max_replicas}"
    return _Text(f"Oen({sizes}, bars={restrictions})")


def _restriction_text(restriction: Restriction) -> _Text:
    cause = f"reason={restriction.reason!r}, message={restriction.message!r}"
    return _Text(f"Bar(app={restriction.app!r}, {cause}, pods={restriction.pods})")


def _limit_text(limit: Limit) -> _Text:
    return _Text(
        f"Limit(resource={limit.resource!r}, amount={limit.amount}, oens=(), source={limit.source!r}, "
        f"name={limit.name!r}, apps={limit.apps!r}, learned={limit.learned})"
    )


def _need_text(need: Need) -> _Text:
    return _Text(f"Need(per_pod={need.per_pod}, least_size={need.least_size}, per_workload={need.per_workload})")


def _mark(*values: object) -> int:
    """Hashes plain values. An object of RanGr's own must first be spelled out as a `_Text`."""
    return zlib.crc32(repr(values).encode())
