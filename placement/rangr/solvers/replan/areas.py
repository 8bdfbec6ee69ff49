"""Tells which parts of a large network a change has reached, so that the rest is left as it is.

An OEN's area is the stations that can reach it, with their demands, links and other OENs. A plan
carries a short hash of each area, and a last one of the stations that reach none. A hash that is
wrong costs search effort, never feasibility.
"""

import zlib
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace
from itertools import chain
from operator import attrgetter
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
    """What each station can reach within the largest latency budget of its demands."""

    oens: Mapping[str, tuple[str, ...]]
    hops: Mapping[str, tuple[Hop, ...]]
    has_path: Mapping[str, bool]
    is_complete: bool
    """Whether no path was left out."""


class Areas:
    def __init__(self, problem: Problem, settings: object) -> None:
        """Hashes each area of the problem. `settings` is all else that a plan depends on."""
        self._oens = list(problem.oens)
        checksums, budgets = _station_checksums(problem)
        cache, arcs = problem.cache, problem.arcs
        latencies = cache.compute("latencies", arcs, lambda: {hop: arc.latency for hop, arc in arcs.items()})
        shape = (latencies, budgets, problem.max_hops, list(problem.oens), problem.eens)
        self.reachable = reachable = cache.compute(_reachable, shape, lambda: _reachable(problem, budgets))
        of_links = cache.compute(_link_checksums, (arcs, reachable), lambda: _link_checksums(problem, reachable))
        of_oens = _oen_checksums(problem)
        sums, unreachable = dict.fromkeys(problem.oens, 0), 0
        for station, checksum in checksums.items():
            oens = reachable.oens.get(station, ())
            total = checksum + of_links.get(station, 0) + sum(map(of_oens.__getitem__, oens))
            for oen in oens:
                sums[oen] += total
            if not oens:
                unreachable += _checksum(checksum, reachable.has_path.get(station))
        everywhere = _network_checksum(problem, settings)
        self._hashes = [f"{_checksum(*area, everywhere):08x}"[:_DIGITS] for area in (*sums.items(), ("", unreachable))]
        self.hashes = "".join(self._hashes)

    def changed_since(self, before: str) -> list[int]:
        """Returns the indices of the OENs whose area's hash is not among the earlier ones."""
        known = set(_split(before))
        return [oen for oen, area in enumerate(self._hashes[:-1]) if area not in known]

    def without_some_part(self, before: str) -> str:
        """Returns the hashes less those of a few neighbouring OENs. Other inputs pick others, so all get a turn."""
        stations, part = sorted(self.reachable.oens), set[str]()
        for station in Random(self.hashes).sample(stations, min(len(stations), 1 + len(self._oens) // _OENS_A_PART)):
            part.update(self.reachable.oens[station][:_MOST_IN_A_PART])
        unknown = {area for oen, area in zip(self._oens, self._hashes, strict=False) if oen in part}
        return "".join(area for area in _split(before) if area not in unknown)

    def hold_all_changes_since(self, before: str) -> bool:
        """Whether every change lies in some OEN's area, because the stations that reach no OEN are unchanged."""
        return before.endswith(self._hashes[-1])


def without_oens(hashes: str, problem: Problem, oens: Container[str | None]) -> str:
    """Returns the hashes less those of these OENs, for a plan that is not yet as it should be there."""
    return "".join(area for area, oen in zip(_split(hashes), [*problem.oens, ""], strict=False) if oen not in oens)


def _split(hashes: str) -> list[str]:
    return [hashes[start : start + _DIGITS] for start in range(0, len(hashes), _DIGITS)]


def _station_checksums(problem: Problem) -> tuple[dict[str, int], dict[str, int]]:
    """Returns the checksum of each station's demands, and the largest of their latency budgets."""
    checksums, budgets = dict[str, int](), dict[str, int]()
    for station, checksum, budget in chain.from_iterable(problem.for_each_batch(_demand_checksums)):
        checksums[station] = checksums.get(station, 0) + checksum
        if budget > budgets.get(station, -1):
            budgets[station] = budget
    if problem.steering:
        for station in checksums.keys() & problem.steering.tacs:
            checksums[station] += _checksum(station, problem.steering.tacs[station])
    return checksums, budgets


def _demand_checksums(demands: list[Demand]) -> list[tuple[str, int, int]]:
    """Returns the station, the checksum and the latency budget of each demand."""
    needs = attrgetter("batch", "name", "station", "app", "cpu", "bandwidth", "count")
    terms = attrgetter("name", "max_latency", "utility", "offload_cost")
    checksums = (_checksum(*needs(demand)) + _checksum(*terms(demand)) for demand in demands)
    return [(demand.station, checksum, demand.max_latency) for demand, checksum in zip(demands, checksums, strict=True)]


def _oen_checksums(problem: Problem) -> Counter[str]:
    checksums = Counter({name: _checksum(name, _oen_text(oen)) for name, oen in problem.oens.items()})
    for limit in problem.binding_limits:
        checksums.update({name: _checksum(name, _limit_text(limit)) for name in limit.oens})
    if problem.steering:
        checksums.update({name: _checksum(name, "no SMF") for name in problem.steering.without_smf})
    return checksums


def _link_checksums(problem: Problem, reachable: Reachable) -> dict[str, int]:
    checksums = {hop: _checksum(hop, arc.bandwidth, arc.latency) for hop, arc in problem.arcs.items()}
    return {station: sum(map(checksums.__getitem__, hops)) for station, hops in reachable.hops.items()}


def _reachable(problem: Problem, budgets: Mapping[str, int]) -> Reachable:
    probes = tuple(Demand("", station, station, "any", 0, 0, budget, 1, 0, 1) for station, budget in budgets.items())
    footprints = {**problem.footprints, "any": problem.footprints[UPF]}
    bare = replace(problem, demands=probes, apps={"any": App(0)}, limits=(), steering=None, cache=NO_CACHE)
    encoding = Encoding(replace(bare, constraints=ClusterConstraints(footprints)), CurrentPlan())
    routes = Routes(encoding.instance, *USUAL_PATHS)
    oens, hops, has_path = {}, {}, {}
    for probe, vertex in zip(encoding.demands, encoding.columns["station"], strict=True):
        near, arcs = routes.oens_and_arcs_of(vertex)
        oens[probe.station] = tuple(map(encoding.oens.__getitem__, sorted(near)))
        hops[probe.station] = tuple(map(encoding.hops.__getitem__, arcs))
        has_path[probe.station] = routes.has_path(vertex)
    return Reachable(oens, hops, has_path, routes.complete)


def _network_checksum(problem: Problem, settings: object) -> int:
    apps = {name: _Text(f"App(idle_cpu={app.idle_cpu})") for name, app in problem.apps.items()}
    needs = {resource: list(map(_need_text, of_apps)) for resource, of_apps in problem.needs_that_matter.items()}
    upf = tuple(_Text(f"UpfSize(cpu={size.cpu}, bandwidth={size.bandwidth})") for size in problem.upf)
    return _checksum(apps, needs, upf, problem.max_hops, problem.steering.dnns if problem.steering else None, settings)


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


def _need_text(need: Need | None) -> _Text | None:
    if need is None:
        return None
    return _Text(f"Need(per_pod={need.per_pod}, least_size={need.least_size}, per_workload={need.per_workload})")


def _checksum(*values: object) -> int:
    """Hashes plain values. An object of RanGr's own must first be spelled out as a `_Text`."""
    return zlib.crc32(repr(values).encode())
