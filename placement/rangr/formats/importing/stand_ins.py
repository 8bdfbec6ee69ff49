"""Makes up stand-ins for what a plan needs and the files lack."""

import math
from collections.abc import Iterable, Iterator, Mapping

from rangr.base import limits, units
from rangr.base.errors import InputError
from rangr.base.geography import kilometres
from rangr.base.json_models import Json
from rangr.base.names import digest
from rangr.formats.importing.partial_network import PartialLink, PartialNetwork, endpoint
from rangr.formats.importing.profiles import PROFILES, SERVICES
from rangr.formats.importing.readers.cells import earthly_place_in, table_of
from rangr.formats.importing.readers.sites import POSITION_FIELDS, weight_in
from rangr.formats.importing.sphere import nearest
from rangr.formats.manifests.writer import batches, manifest, placeholder_template
from rangr.formats.tabular.reader import CsvOptions
from rangr.formats.tabular.sheets import Sheet
from rangr.model.resources.kinds import APP, NETWORK, NETWORK_NAME, STAND_IN

_SWITCHES_PER_OEN = 3
_CLOUD_LATENCY = 1_500_000
_OUT_OF_RANGE_KM = 35


def add_sites(network: PartialNetwork) -> list[str]:
    """Adds stations, OENs and an EEN where the network has none, and returns the OENs that it made."""
    linked, made = network.linked(), []
    switches = [switch for switch in network.of_kind("switch") if switch not in network.passive and switch in linked]
    if not network.of_kind("bs") and switches:
        for switch in switches:
            _attach(network, switch.replace("switch/", "bs/", 1), switch)
        network.notes.add(f"every switch ({len(switches):,}) got a station (--sites gives real ones)")
    if not network.oens and switches:
        for switch in switches[::_SWITCHES_PER_OEN]:
            oen = endpoint("oen", switch.removeprefix("switch/"))  # switches may differ only in case
            made.append(f"{oen}-{digest(switch)}" if oen in network.oens else oen)
            network.oens[made[-1]] = {"cpu": "32", "storage": "250G", "operatingCost": 200}
            _attach(network, made[-1], switch)
        network.notes.add(f"every third switch ({len(made):,}) got an OEN of 32 cores (--sites gives OENs)")
    if not network.oens:
        network.notes.add("there is no OEN, and no switch to put one at: import sites or a topology too")
    if not network.of_kind("een"):
        for oen in network.oens:
            network.add_link(PartialLink(oen, "een/cloud", latency=_CLOUD_LATENCY))
    return made


def _attach(network: PartialNetwork, site: str, switch: str) -> None:
    network.add_link(PartialLink(site, switch, latency=0))
    for known in (network.places, network.labels, network.weights):
        if switch in known:
            known[site] = known[switch]  # type: ignore[assignment]


def network_and_apps(network: PartialNetwork, apps: Iterable[str]) -> list[Json]:
    upf = {"cpuPerReplica": "1", "bandwidthPerReplica": "1Gbps", "maxReplicas": 8, "template": placeholder_template()}
    app = {"idleCPU": "500m", "storage": "10G", "template": placeholder_template()}
    network.notes.add(f"the UPF, the apps and all else that is labelled {STAND_IN} are stand-ins")
    if not (names := sorted(set(apps))):
        network.notes.add("there are no demands, and so no apps: add --load 150, or a file of demands")
    objects = [manifest(NETWORK, NETWORK_NAME, {"upf": upf}), *(manifest(APP, name, app) for name in names)]
    return [marked(body) for body in objects]


def marked(body: Json) -> Json:
    return body | {"metadata": body["metadata"] | {"labels": {STAND_IN: "true"}}}


def count_users(network: PartialNetwork, sheets: Iterable[Sheet], options: CsvOptions) -> dict[str, float]:
    """Returns the number of users at each station. A user counts at the nearest one."""
    stations = [station for station in network.of_kind("bs") if station in network.places]
    if not stations:
        raise InputError("--users: no station has a position")
    users = dict.fromkeys(stations, 0.0)
    for sheet in sheets:
        fields = {**POSITION_FIELDS, "weight": ("count", "users", "population")}
        table = table_of(network, sheet, fields, ("latitude", "longitude"), fields, options)
        placed = [(row, place) for row in table.rows if (place := earthly_place_in(row))]
        closest = nearest((place for _, place in placed), [network.places[station] for station in stations])
        for (row, place), (index,) in zip(placed, closest, strict=True):
            if kilometres(place, network.places[stations[index]]) > _OUT_OF_RANGE_KM:
                network.notes.add(f"users over {_OUT_OF_RANGE_KM} km from every station were not counted", row.place)
            else:
                users[stations[index]] += weight_in(network, row) if "weight" in table.headers else 1
        if left_out := len(table.rows) - len(placed):
            network.notes.add(f"{table.name}: rows without a position ({left_out:,}) were left out")
    return users


def demands(network: PartialNetwork, load: float, profile: str, weights: Mapping[str, float]) -> list[Json]:
    """Returns batches of stand-in demands that ask for `load` percent of the OENs' CPU."""
    linked = {end for link in network.links if not link.target.startswith("een/") for end in link.ends}
    shares = {site: weights.get(site, 0) if weights else 1 for site in network.of_kind("bs") if site in linked}
    oens = [spec for oen, spec in network.oens.items() if oen in linked]
    cpu = sum(units.CPU.parse(spec["cpu"]) for spec in oens) * load / 100
    if not shares or not oens:
        raise InputError("--load: there is no station with an OEN to reach: import sites with positions, or a topology")
    if not any(shares.values()):
        raise InputError("--load: every station has a weight of 0")
    wanted: list[Json] = [
        {"name": f"{app}-{number}", "baseStation": station.removeprefix("bs/"), "app": app}
        | SERVICES[app].as_demand()
        | {"count": min(count, limits.COUNT)}
        for app, share in PROFILES[profile].items()
        for number, (station, count) in enumerate(_shared_out(cpu * share / SERVICES[app].millicores, shares), start=1)
        if count
    ]
    spread = "by weight" if weights else "evenly (--weight or --users weighs the stations)"
    total = sum(demand["count"] for demand in wanted)
    network.notes.add(f"--load: stand-in demands ({total:,}) of the profile {profile} (--profile) were spread {spread}")
    return list(map(marked, batches("stand-in", wanted)))


def _shared_out(total: float, shares: Mapping[str, float]) -> Iterator[tuple[str, int]]:
    """Yields each station's whole share of the total. What rounding takes from one station goes to the next."""
    scale, due, given = total / sum(shares.values()), 0.0, 0
    for station, share in shares.items():
        due += share * scale
        yield station, math.floor(due + 0.5) - given
        given = math.floor(due + 0.5)
