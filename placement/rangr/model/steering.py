"""Steering keys. A 5G core picks an anchor by tracking area and DNN, so all demands with one such key share it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rangr.model.resources.kinds import Resources


class SteeringKey(NamedTuple):
    tac: int
    dnn: str

    def __str__(self) -> str:
        return f"tracking area {self.tac} and DNN {self.dnn}"


@dataclass(frozen=True)
class Steering:
    """What steering adds to the problem: each demand's steering key, and the OENs that cannot anchor one."""

    tacs: Mapping[str, int]
    """The tracking area code of each station, by its endpoint."""
    dnns: Mapping[str, str]
    """The DNN of each app, in lower case, since the 5G core does not tell cases apart."""
    without_smf: tuple[str, ...]
    """The OENs that the 5G core cannot send a session to."""

    @classmethod
    def of(cls, resources: Resources) -> "Steering | None":
        """Returns the network's steering, if any. If no OEN names an SMF, as in a study, each is taken to have one."""
        if (spec := resources.network.steering) is None:
            return None
        without_smf = tuple(sorted(name for name, oen in resources.oens.items() if not oen.smf))
        return cls(
            dict(sorted((f"bs/{station}", area.tac) for area in spec.tracking_areas for station in area.stations)),
            {name: (app.dnn or name).lower() for name, app in sorted(resources.apps.items())},
            without_smf if len(without_smf) < len(resources.oens) else (),
        )

    def steering_key(self, station: str, app: str) -> SteeringKey | None:
        """Returns the key, or None if the station is in no tracking area or the app does not exist."""
        return SteeringKey(self.tacs[station], self.dnns[app]) if station in self.tacs and app in self.dnns else None
