"""The shapes of generated networks: switches, trunks, and where stations and OENs attach."""

import math
import re
import statistics
from dataclasses import dataclass, field
from random import Random

from rangr.base.errors import InputError, shown
from rangr.base.geography import Place, fibre_latency

MILLISECOND = 1_000_000

# Stations, switches and OENs, from the paper's Figure 2.
PAPER_SIZES = {"small": (4, 6, 2), "medium": (8, 8, 4), "large": (12, 10, 6)}


@dataclass(frozen=True)
class Layout:
    trunks: dict[tuple[str, str], int]
    """The latency between two switches."""
    stations: list[str]
    """The switch of each station."""
    oens: list[str]
    """The switch of each OEN."""
    step: int = MILLISECOND
    """The latency of an access link, which is also the unit of the demands' budgets."""
    max_hops: int = 5
    places: dict[str, Place] = field(default_factory=dict)
    rates: dict[tuple[str, str], str] = field(default_factory=dict)
    """The bandwidth of each trunk that has one of its own."""
    exits: int | None = None
    """How many of the first OENs have a link to the cloud, or None for all."""


def ring(stations: int, switches: int, oens: int) -> Layout:
    """Returns a ring with a chord from each switch to the opposite one. The paper does not give its edges."""
    pairs = {tuple(sorted((at, (at + step) % switches))) for at in range(switches) for step in (1, switches // 2)}
    return Layout(
        trunks={(f"s{start}", f"s{end}"): MILLISECOND for start, end in sorted(pairs)},
        stations=[f"s{index * switches // stations}" for index in range(stations)],
        oens=[f"s{(index * switches // oens + 1) % switches}" for index in range(oens)],
    )


def tree(branches: int) -> Layout:
    """Returns a core above a chain of aggregation switches, each above three access switches with two stations."""
    trunks, oens, access = {}, ["core"], []
    for branch in range(branches):
        below = [f"s{3 * branch + index}" for index in range(3)]
        trunks[f"a{branch}", "core"] = 2 * MILLISECOND, "1500Mbps"
        trunks |= {(switch, f"a{branch}"): (MILLISECOND, "500Mbps") for switch in below}
        if branch:
            trunks[f"a{branch - 1}", f"a{branch}"] = MILLISECOND, "600Mbps"
        oens += [f"a{branch}", *below]
        access += below
    latencies = {ends: latency for ends, (latency, _) in trunks.items()}
    rates = {ends: rate for ends, (_, rate) in trunks.items()}
    return Layout(latencies, access * 2, oens, MILLISECOND // 2, max_hops=6, rates=rates, exits=1)


def city(oens: int, random: Random) -> Layout:
    """Returns a square grid with two switches and ten stations for each OEN."""
    side = math.ceil(math.sqrt(2 * oens))
    switches = side * side
    east = [(at, at + 1) for at in range(switches) if (at + 1) % side]
    south = [(at, at + side) for at in range(switches - side)]
    return Layout(
        trunks={(f"s{start}", f"s{end}"): MILLISECOND for start, end in sorted(east + south)},
        stations=[f"s{random.randrange(switches)}" for _ in range(10 * oens)],
        oens=[f"s{at}" for at in sorted(random.sample(range(switches), oens))],
    )


def real(key: str, oens: int | None, random: Random) -> Layout:
    """Returns a topohub network with a station at each node. Latency budgets scale with its median link."""
    import topohub

    try:
        topology = topohub.get(key) if re.fullmatch(r"[\w-]+(/[\w-]+)+", key) else None
    except KeyError:
        topology = None
    if topology is None:
        raise InputError(f"--topology: topohub has no {shown(key)}; try topozoo/Abilene or sndlib/germany50")
    labels = [re.sub(r"[^A-Za-z0-9]+", "-", str(node.get("name") or "")).strip("-")[:40] for node in topology["nodes"]]
    if not all(labels) or len({label.lower() for label in labels}) < len(labels):
        labels = [f"s{index}" for index in range(len(labels))]
    names = {node["id"]: label for node, label in zip(topology["nodes"], labels, strict=True)}
    trunks = {
        (names[edge["source"]], names[edge["target"]]): fibre_latency(edge["dist"])
        for edge in topology["edges"]
        if edge["source"] != edge["target"]
    }
    switches = list(names.values())
    oens = oens or max(2, len(switches) // 3)
    hosts = random.sample(switches, min(oens, len(switches)))
    places = {names[node["id"]]: Place(node["pos"][1], node["pos"][0]) for node in topology["nodes"] if "pos" in node}
    on_earth = all(place.is_on_earth for place in places.values())
    return Layout(
        trunks=trunks,
        stations=switches,
        oens=[hosts[index % len(hosts)] for index in range(oens)],
        step=max(1000, statistics.median_low(trunks.values())),
        max_hops=7,
        places=places if on_earth else {},
    )
