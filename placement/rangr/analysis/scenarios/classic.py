"""Three classic problems, written as networks. Serving every demand pays, so the best plan is the one of least cost."""

import math
from collections.abc import Collection, Iterable
from random import Random

from rangr.base import units
from rangr.base.json_models import Json
from rangr.formats.manifests.writer import batches, link_manifest, manifest, placeholder_template
from rangr.model.problem import Demand
from rangr.model.resources.kinds import APP, NETWORK, NETWORK_NAME, OEN

_MICROSECOND = 1000
_WIDE = "10Gbps"
_UTILITY_AT_NO_DISTANCE = 1200


def packing(scale: int, random: Random) -> list[Json]:
    """Returns a bin packing instance: items go into as few equal OENs as will hold them."""
    sizes = [random.randint(20, 100) for _ in range(60 * scale)]
    oens = [(150, 1)] * math.ceil(sum(sizes) / 120)
    links = (link_manifest("bs/b0", f"oen/e{oen}", _WIDE, 0, {}) for oen in range(len(oens)))
    return _network(oens, links, [(0, size, 0, 2) for size in sizes])


def cover(scale: int, random: Random) -> list[Json]:
    """Returns a set covering instance: each station has links to a few OENs, one of which has to be on."""
    stations, costs = 80 * scale, [random.randint(1, 100) for _ in range(400 * scale)]
    reached = [sorted(random.sample(range(len(costs)), len(costs) // 40)) for _ in range(stations)]
    ends = ((f"bs/b{station}", f"oen/e{oen}") for station, oens in enumerate(reached) for oen in oens)
    links = (link_manifest(station, oen, _WIDE, 0, {}) for station, oen in ends)
    demands = [(station, 1, 0, 1 + min(costs[oen] for oen in oens)) for station, oens in enumerate(reached)]
    return _network([(stations, cost) for cost in costs], links, demands)


def location(scale: int, random: Random) -> list[Json]:
    """Returns a facility location instance, in which each station is a customer.

    A station's link carries one of its demands. A demand that may go to a farther OEN is worth less by the distance.
    """
    needs = [random.randint(10, 50) for _ in range(50 * scale)]
    oens = [(random.randint(100, 500), random.randint(300, 700)) for _ in range(10 * scale)]
    places = [(random.uniform(0, 300), random.uniform(0, 300)) for _ in range(len(oens) + len(needs))]
    links, demands = [], []
    for station, need in enumerate(needs):
        links.append(link_manifest(f"bs/b{station}", f"switch/s{station}", "1Mbps", 0, {}))
        distances = sorted((round(math.dist(places[-1 - station], places[oen])), oen) for oen in range(len(oens)))
        for rank, (distance, oen) in enumerate(distances, start=1):
            links.append(link_manifest(f"switch/s{station}", f"oen/e{oen}", _WIDE, rank * _MICROSECOND, {}))
            demands.append((station, need, rank, _UTILITY_AT_NO_DISTANCE - distance))
    return _network(oens, links, demands)


def profit_at_no_cost(family: str, demands: Collection[Demand]) -> int:
    """Returns the profit if nothing cost anything. Less a plan's profit, it is the cost that the problem counts."""
    if family == "location":
        return units.to_money(_UTILITY_AT_NO_DISTANCE) * len({demand.station for demand in demands})
    return sum(demand.utility for demand in demands)


def _network(oens: list[tuple[int, int]], links: Iterable[Json], demands: Iterable[tuple[int, ...]]) -> list[Json]:
    """Returns the manifests. An OEN is (millicores, cost), a demand (station, millicores, microseconds, utility)."""
    upf = {"cpuPerReplica": "0", "bandwidthPerReplica": _WIDE, "maxReplicas": 1, "template": placeholder_template()}
    specs = [
        {"name": f"d{index}", "baseStation": f"b{station}", "app": "app-0", "cpu": f"{cpu}m", "bandwidth": "1Mbps"}
        | {"maxLatency": f"{budget}us", "utility": utility}
        for index, (station, cpu, budget, utility) in enumerate(demands)
    ]
    oen_specs = ({"cpu": f"{cpu}m", "storage": "1G", "operatingCost": cost} for cpu, cost in oens)
    return [
        manifest(NETWORK, NETWORK_NAME, {"upf": upf, "routing": {"maxHops": 2}}),
        manifest(APP, "app-0", {"idleCPU": "0", "storage": "0", "template": placeholder_template()}),
        *(manifest(OEN, f"e{index}", spec) for index, spec in enumerate(oen_specs)),
        *links,
        *batches("batch", specs),
    ]
