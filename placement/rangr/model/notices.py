"""Notices of the flaws in a network's specs that do not stop it from being planned."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from rangr.base.errors import did_you_mean, listed, nearest_name
from rangr.model.capacity import UPF
from rangr.model.pods.addresses import fixed_addresses
from rangr.model.resources.kinds import APP, BATCH, NETWORK, NETWORK_NAME, OEN, Resources
from rangr.model.steering import Steering

LITTLE_STORAGE = 10**6
"""The number of bytes below which an amount of storage was probably meant as gigabytes."""


@dataclass(frozen=True)
class Notice:
    """A flaw in one object that leaves the rest of the network plannable."""

    kind: str
    name: str
    reason: str
    message: str
    is_warning: bool = False
    """Whether the flaw may be intended, in which case the object stays Ready."""

    def __str__(self) -> str:
        return f"{self.kind} {self.name}: {self.message}"


def steering_notices(stations: set[str], steering: Steering | None) -> Iterator[Notice]:
    if steering is None:
        return
    if unknown := sorted({station.removeprefix("bs/") for station in steering.tacs} - stations):
        message = f"spec.steering.trackingAreas: no Link names the base station {listed(unknown)}"
        yield Notice(NETWORK.name, NETWORK_NAME, "MissingReference", message)
    for name in steering.without_smf:
        yield Notice(OEN.name, name, "NoSMF", "spec.smf: absent, so it anchors no steered demand")


def batch_notices(resources: Resources, stations: set[str], name: str) -> Iterator[Notice]:
    columns = resources.batches[name].demands.columns
    no_app = sorted(set(columns["app"]) - resources.apps.keys())
    no_station = sorted(set(columns["base_station"]) - stations)
    causes = []
    if no_app:
        causes.append(f"no EdgeApp is named {listed(no_app)}{did_you_mean(no_app[0], resources.apps)}")
    if no_station:
        causes.append(f"no Link names the base station {listed(no_station)}")
    if causes:
        yield Notice(BATCH.name, name, "MissingReference", "spec.demands: " + "; ".join(causes))


def address_notices(resources: Resources) -> Iterator[Notice]:
    """Warns of fixed addresses. OENs on separate networks may share one, but two replicas never may."""
    for app, template in resources.templates().items():
        has_replicas = app == UPF and len(resources.network.upf.totals()) > 1
        if not has_replicas and len(resources.oens) <= 1:
            continue
        kind, name, field = (NETWORK, NETWORK_NAME, "spec.upf") if app == UPF else (APP, app, "spec")
        pods = "every replica" if has_replicas else "the pod on every OEN"
        for annotation, addresses in fixed_addresses(template):
            flaw = f"{field}.template: {annotation} gives {pods} the same address, {addresses}"
            message = f"{flaw}: have the network's IPAM give out addresses instead"
            yield Notice(kind.name, name, "SharedAddress", message, is_warning=True)


def storage_notices(resources: Resources) -> Iterator[Notice]:
    least = min((app.storage for app in resources.apps.values()), default=0)
    for name, spec in sorted(resources.oens.items()):
        if 0 < spec.storage < LITTLE_STORAGE <= least:
            message = f"spec.storage: {spec.storage} bytes hold no app: for gigabytes, write {spec.storage}G"
            yield Notice(OEN.name, name, "LittleStorage", message, is_warning=True)


def cut_off_notices(hops: Collection[tuple[str, str]], stations: set[str], oens: Iterable[str]) -> Iterator[Notice]:
    """Warns of stations and OENs that are cut off. A switch exists by being named, so a typo shows only this way."""
    sources, targets = {f"bs/{name}" for name in stations}, {f"oen/{name}" for name in oens}
    if not sources or not targets:
        return
    inward = [(tail, head) for tail, head in hops if tail.startswith(("bs/", "switch/"))]
    from_stations, to_oens = _reached(sources, inward), _reached(targets, [hop[::-1] for hop in inward])
    in_use = [endpoint for endpoint in from_stations & to_oens if endpoint.startswith("switch/")]
    for cut_off, text in (
        (sources - to_oens, "no Links lead to an OEN from"),
        (targets - from_stations, "no Links lead from a station to"),
    ):
        if cut_off:
            adjacent = {tail for tail, head in hops if head in cut_off and tail.startswith("switch/")}
            message = f"{text} {listed(sorted(cut_off))}{_typo_hint(adjacent.difference(in_use), in_use)}"
            yield Notice(NETWORK.name, NETWORK_NAME, "CutOff", message, is_warning=True)


def _reached(starts: set[str], hops: Iterable[tuple[str, str]]) -> set[str]:
    onward = defaultdict(list)
    for tail, head in hops:
        onward[tail].append(head)
    reached, frontier = set(starts), set(starts)
    while frontier:
        frontier = {head for tail in frontier for head in onward[tail]} - reached
        reached |= frontier
    return reached


def _typo_hint(unused: set[str], in_use: list[str]) -> str:
    if not unused:
        return ""
    near = nearest_name(min(unused).removeprefix("switch/"), sorted(name.removeprefix("switch/") for name in in_use))
    return f"; a Link names {min(unused)}; did you mean switch/{near}?" if near else ""
