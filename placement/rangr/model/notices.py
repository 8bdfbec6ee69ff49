"""Flaws that leave a network plannable."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from rangr.base.errors import did_you_mean, listed, nearest_name
from rangr.model.capacity import UPF
from rangr.model.pods.addresses import fixed_addresses
from rangr.model.resources.kinds import APP, BATCH, NETWORK, NETWORK_NAME, OEN, Resources
from rangr.model.steering import Steering

LITTLE_STORAGE = 10**6
"""Less than this was probably meant as gigabytes."""


@dataclass(frozen=True)
class Notice:
    """A flaw in one object that leaves the rest of the network plannable."""

    kind: str
    name: str
    reason: str
    message: str
    is_warning: bool = False
    """It may be meant so, and leaves the object Ready."""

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
    """One address for all OENs is fine if each site has a network of its own, but never one for two replicas."""
    for app, template in resources.templates().items():
        has_replicas = app == UPF and len(resources.network.upf.totals()) > 1
        kind, name, field = (NETWORK, NETWORK_NAME, "spec.upf") if app == UPF else (APP, app, "spec")
        for annotation, addresses in fixed_addresses(template) if has_replicas or len(resources.oens) > 1 else ():
            message = (
                f"{field}.template: {annotation} gives {'every replica' if has_replicas else 'the pod on every OEN'} "
                f"the same address, {addresses}: have the network's IPAM give out addresses instead"
            )
            yield Notice(kind.name, name, "SharedAddress", message, is_warning=True)


def storage_notices(resources: Resources) -> Iterator[Notice]:
    least = min((app.storage for app in resources.apps.values()), default=0)
    for name, spec in sorted(resources.oens.items()) if least >= LITTLE_STORAGE else ():
        if 0 < spec.storage < LITTLE_STORAGE:
            message = f"spec.storage: {spec.storage} bytes hold no app: for gigabytes, write {spec.storage}G"
            yield Notice(OEN.name, name, "LittleStorage", message, is_warning=True)


def cut_off_notices(hops: Collection[tuple[str, str]], stations: set[str], oens: Iterable[str]) -> Iterator[Notice]:
    """A switch exists by being named, so a slip in its name shows only as a network that falls apart."""
    sources, targets = {f"bs/{name}" for name in stations}, {f"oen/{name}" for name in oens}
    if not sources or not targets:
        return
    inward = [(one, other) for one, other in hops if one.startswith(("bs/", "switch/"))]
    from_stations, to_oens = _reached(sources, inward), _reached(targets, [hop[::-1] for hop in inward])
    in_use = [each for each in from_stations & to_oens if each.startswith("switch/")]
    for cut_off, text in (
        (sources - to_oens, "no Links lead to an OEN from"),
        (targets - from_stations, "no Links lead from a station to"),
    ):
        if cut_off:
            beside = {one for one, other in hops if other in cut_off and one.startswith("switch/")}
            message = f"{text} {listed(sorted(cut_off))}{_slip_among(beside.difference(in_use), in_use)}"
            yield Notice(NETWORK.name, NETWORK_NAME, "CutOff", message, is_warning=True)


def _reached(starts: set[str], hops: Iterable[tuple[str, str]]) -> set[str]:
    onward = defaultdict(list)
    for one, other in hops:
        onward[one].append(other)
    reached, frontier = set(starts), list(starts)
    for place in frontier:  # it grows
        for other in onward[place]:
            if other not in reached:
                reached.add(other)
                frontier.append(other)
    return reached


def _slip_among(doubted: set[str], in_use: list[str]) -> str:
    if not doubted:
        return ""
    near = nearest_name(min(doubted).removeprefix("switch/"), sorted(each.removeprefix("switch/") for each in in_use))
    return f"; a Link names {min(doubted)}; did you mean switch/{near}?" if near else ""
