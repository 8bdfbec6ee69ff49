"""Puts a layout and a profile together."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from rangr import units
from rangr.manifests.writer import batches, link, manifest, placeholder_template
from rangr.resources.fields import Json
from rangr.resources.kinds import APP, EEN, NETWORK, NETWORK_NAME, OEN
from rangr.scenarios import layouts
from rangr.scenarios.layouts import Layout
from rangr.scenarios.profiles import MixedProfile, PaperProfile, Profile, crowds

FAMILIES = ("paper", "thin", "mixed", "metro", "real", "crowds")
_TRUNK_BANDWIDTH = {"thin": "300Mbps", "mixed": "1Gbps", "real": "1Gbps", "crowds": "2Gbps"}


@dataclass(frozen=True)
class Scenario:
    family: str = "paper"
    size: str = "small"
    """Of the families paper, thin, mixed and crowds."""
    load: float = 100
    """The demands' CPU, in percent of the OENs'."""
    seed: int = 0
    oens: int | None = None
    """Of the families metro and real."""
    topology: str = "topozoo/Abilene"
    trunk_bandwidth: str | None = None
    stations_per_area: int | None = None
    """If given, the network is steered, with so many stations in each tracking area."""

    @property
    def name(self) -> str:
        shape = {"metro": self.oens or 50, "real": self.topology.replace("/", "-")}.get(self.family, self.size)
        return f"{self.family}-{shape}-{self.load:g}"


def generate(scenario: Scenario) -> list[Json]:
    """The same seed gives the same network at every load, and a higher load only adds demands."""
    random = Random(f"{scenario.family} {scenario.seed}")
    profile: Profile = MixedProfile() if scenario.family == "mixed" else PaperProfile()
    if scenario.family == "metro":
        layout, profile = layouts.city(scenario.oens or 50, random), PaperProfile(cores=128)
    elif scenario.family == "real":
        layout = layouts.real(scenario.topology, scenario.oens, random)
    else:
        layout = layouts.ring(scenario.size)
    oens = [profile.oen(random) for _ in layout.oens]
    apps = profile.apps(random)
    cpu = sum(units.CPU.parse(oen["cpu"]) for oen in oens) * scenario.load / 100
    network = {"upf": profile.upf() | {"template": placeholder_template()}, "routing": {"maxHops": layout.max_hops}}
    if scenario.family == "crowds":
        demands = crowds(len(layout.stations), len(apps), cpu, random)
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


def _steering(stations: int, per_area: int) -> Json:
    names = [f"b{index}" for index in range(stations)]
    areas = [names[first : first + per_area] for first in range(0, stations, per_area)]
    return {
        "nrf": "core",
        "plmn": {"mcc": "001", "mnc": "01"},
        "slice": {"sst": 1},
        "trackingAreas": [{"tac": tac, "stations": each} for tac, each in enumerate(areas, start=1)],
    }


def _links(layout: Layout, scenario: Scenario) -> Iterator[Json]:
    places = {f"switch/{switch}": place for switch, place in layout.places.items()}
    trunk = scenario.trunk_bandwidth or _TRUNK_BANDWIDTH.get(scenario.family, "10Gbps")
    uplink = "25Gbps" if scenario.family == "metro" else "10Gbps"
    for (one, other), latency in layout.trunks.items():
        yield link(f"switch/{one}", f"switch/{other}", trunk, latency, places)
    for index, switch in enumerate(layout.stations):
        yield link(f"bs/b{index}", f"switch/{switch}", "10Gbps", layout.step, places)
    for index, switch in enumerate(layout.oens):
        yield link(f"switch/{switch}", f"oen/e{index}", uplink, layout.step, places)
        yield link(f"oen/e{index}", "een/cloud", "10Gbps", layout.step * 3 // 2, places)


def _demands(layout: Layout, profile: Profile, apps: int, cpu: float, random: Random) -> Iterator[Json]:
    index = 0
    while cpu > 0:
        steps, fields = profile.demand(random)
        cpu -= units.CPU.parse(fields["cpu"]) * fields.get("count", 1)
        yield {
            "name": f"d{index}",
            "baseStation": f"b{random.randrange(len(layout.stations))}",
            "app": f"app-{random.randrange(apps)}",
            "maxLatency": units.format_latency(steps * layout.step),
            **fields,
        }
        index += 1
