"""Flaws that leave a network plannable."""

from collections.abc import Iterator
from dataclasses import dataclass

from rangr.capacity import UPF
from rangr.errors import did_you_mean, listed
from rangr.pods.addresses import fixed_addresses
from rangr.resources.kinds import APP, BATCH, NETWORK, NETWORK_NAME, OEN, Resources
from rangr.steering import Steering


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
