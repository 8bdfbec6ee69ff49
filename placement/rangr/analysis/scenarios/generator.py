"""Generates a network from a layout and a profile."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from rangr.analysis.scenarios import classic, layouts, profiles
from rangr.analysis.scenarios.layouts import PAPER_SIZES, Layout
from rangr.analysis.scenarios.profiles import Profile
from rangr.base import units
from rangr.base.json_models import Json
from rangr.formats.manifests.writer import batches, link_manifest, manifest, placeholder_template
from rangr.model.resources.kinds import APP, EEN, NETWORK, NETWORK_NAME, OEN


class Family(NamedTuple):
    """A kind of generated network: its description, its profile and the bandwidths of its links."""

    about: str
    profile: Profile = Profile()
    trunk: str = "10Gbps"
    access: str = "10Gbps"
    uplink: str = "10Gbps"


FAMILIES = {
    "paper": Family("the paper's networks"),
    "thin": Family("those with 300Mbps trunks", trunk="300Mbps"),
    "mixed": Family("unequal OENs and twelve apps", profiles.Mixed(), trunk="1Gbps"),
    "metro": Family("a grid city", Profile(cores=128), uplink="25Gbps"),
    "real": Family("a topology from topohub", trunk="1Gbps"),
    "crowds": Family("many small sessions, counted by station and app", trunk="2Gbps"),
    "dear": Family("OENs that cost about what they earn", profiles.Dear()),
    "heavy": Family("much traffic and little compute", profiles.Heavy()),
    "catalogue": Family("forty apps, of which an OEN stores about six", profiles.Catalogue()),
    "whales": Family("demands that take up to half an OEN", profiles.Whales()),
    "tiers": Family("an access tree with thin backhaul", profiles.Tiers(), access="1Gbps"),
    "choked": Family("access links that carry a small part of what is asked", access="150Mbps"),
    "packing": Family("bin packing"),
    "cover": Family("set covering"),
    "location": Family("facility location with one source for each customer"),
}
CLASSIC = {"packing": classic.packing, "cover": classic.cover, "location": classic.location}


@dataclass(frozen=True)
class Scenario:
    family: str = "paper"
    size: str = "small"
    """The size of the network, for all families but metro and real."""
    load: float = 100
    """The demands' CPU, in percent of the OENs'."""
    seed: int = 0
    oens: int | None = None
    """The number of OENs, for the families metro and real."""
    topology: str = "topozoo/Abilene"
    trunk_bandwidth: str | None = None
    stations_per_area: int | None = None
    """The number of stations in each tracking area. If it is given, the network is steered."""

    @property
    def name(self) -> str:
        shape = {"metro": self.oens or 50, "real": self.topology.replace("/", "-")}.get(self.family, self.size)
        return f"{self.family}-{shape}-{self.load:g}"


def generate(scenario: Scenario) -> list[Json]:
    """Returns the manifests. The same seed gives the same network at every load; a higher load only adds demands."""
    random = Random(f"{scenario.family} {scenario.seed}")
    if classic_instance := CLASSIC.get(scenario.family):
        return classic_instance(1 + list(PAPER_SIZES).index(scenario.size), random)
    layout, profile = _layout(scenario, random), FAMILIES[scenario.family].profile
    oens = [profile.oen(index, random) for index in range(len(layout.oens))]
    apps = profile.apps(random)
    cpu = sum(units.CPU.parse(oen["cpu"]) for oen in oens) * scenario.load / 100
    network = {"upf": profile.upf() | {"template": placeholder_template()}, "routing": {"maxHops": layout.max_hops}}
    if scenario.family == "crowds":
        demands = profiles.crowds(len(layout.stations), len(apps), cpu, random)
        oens = [oen | {"operatingCost": random.randint(400, 900)} for oen in oens]
    else:
        demands = list(_demands(layout, profile, len(apps), cpu, random))
    if scenario.stations_per_area:
        network["steering"] = _steering(len(layout.stations), scenario.stations_per_area)
    return [
        manifest(NETWORK, NETWORK_NAME, network),
        manifest(EEN, "cloud", {}),
        *(manifest(OEN, f"e{index}", oen) for index, oen in enumerate(oens)),
        *_links(layout, scenario),
        *(manifest(APP, f"app-{index}", app | {"template": placeholder_template()}) for index, app in enumerate(apps)),
        *batches("batch", demands),
    ]


def _layout(scenario: Scenario, random: Random) -> Layout:
    stations, switches, oens = PAPER_SIZES[scenario.size]
    match scenario.family:
        case "metro":
            return layouts.city(scenario.oens or 50, random)
        case "real":
            return layouts.real(scenario.topology, scenario.oens, random)
        case "tiers":
            return layouts.tree(oens // 2)
        case "dear":
            return layouts.ring(2 * stations, switches + oens, switches + oens)
    return layouts.ring(stations, switches, oens)


def _steering(stations: int, per_area: int) -> Json:
    names = [f"b{index}" for index in range(stations)]
    areas = [names[first : first + per_area] for first in range(0, stations, per_area)]
    return {
        "nrf": "core",
        "plmn": {"mcc": "001", "mnc": "01"},
        "slice": {"sst": 1},
        "trackingAreas": [{"tac": tac, "stations": area} for tac, area in enumerate(areas, start=1)],
    }


def _links(layout: Layout, scenario: Scenario) -> Iterator[Json]:
    places = {f"switch/{switch}": place for switch, place in layout.places.items()}
    family = FAMILIES[scenario.family]
    for (start, end), latency in layout.trunks.items():
        rate = scenario.trunk_bandwidth or layout.rates.get((start, end), family.trunk)
        yield link_manifest(f"switch/{start}", f"switch/{end}", rate, latency, places)
    for index, switch in enumerate(layout.stations):
        yield link_manifest(f"bs/b{index}", f"switch/{switch}", family.access, layout.step, places)
    for index, switch in enumerate(layout.oens):
        yield link_manifest(f"switch/{switch}", f"oen/e{index}", family.uplink, layout.step, places)
        if layout.exits is None or index < layout.exits:
            yield link_manifest(f"oen/e{index}", "een/cloud", "10Gbps", layout.step * 3 // 2, places)


def _demands(layout: Layout, profile: Profile, apps: int, cpu: float, random: Random) -> Iterator[Json]:
    index = 0
    while cpu > 0:
        steps, fields = profile.demand(random)
        cpu -= units.CPU.parse(fields["cpu"]) * fields.get("count", 1)
        yield {
            "name": f"d{index}",
            "baseStation": f"b{random.randrange(len(layout.stations))}",
            "app": f"app-{profile.app(apps, random)}",
            "maxLatency": units.format_latency(steps * layout.step),
            **fields,
        }
        index += 1
