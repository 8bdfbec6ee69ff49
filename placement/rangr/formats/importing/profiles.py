"""Kinds of stand-in demand. The figures are plausible assumptions, not measurements; docs/import.md lists them."""

from typing import NamedTuple

from rangr.base.json_models import Json


class Service(NamedTuple):
    """What one stand-in demand of an app needs and earns."""

    millicores: int
    bandwidth: str
    max_latency: str
    utility: int
    offload_cost: int | None = None

    def as_demand(self) -> Json:
        fields = {"cpu": f"{self.millicores}m", "bandwidth": self.bandwidth, "maxLatency": self.max_latency}
        return fields | {"utility": self.utility} | ({"offloadCost": self.offload_cost} if self.offload_cost else {})


SERVICES = {
    "ar": Service(500, "40Mbps", "5ms", 30),
    "gaming": Service(400, "20Mbps", "15ms", 14),
    "video": Service(100, "8Mbps", "40ms", 3, 2),
    "vision": Service(800, "25Mbps", "10ms", 40, 32),
    "control": Service(200, "2Mbps", "2ms", 20),
    "sensors": Service(50, "1Mbps", "50ms", 2, 1),
}
PROFILES = {
    "city": {"ar": 0.35, "gaming": 0.45, "video": 0.2},
    "industry": {"vision": 0.5, "control": 0.4, "sensors": 0.1},
    "streaming": {"video": 0.7, "gaming": 0.3},
}
"""Each service's share of the CPU that is asked for, by profile."""
