"""What fills a layout: its OENs, UPF, apps and demands."""

from random import Random
from typing import Protocol

from rangr.resources.fields import Json


class Profile(Protocol):
    def upf(self) -> Json: ...

    def oen(self, random: Random) -> Json: ...

    def apps(self, random: Random) -> list[Json]: ...

    def demand(self, random: Random) -> tuple[int, Json]:
        """A latency budget in steps of the layout, and the other fields."""


class PaperProfile:
    """The paper's Table II. It gives no UPF size, app size or rule for utility: those are assumptions."""

    def __init__(self, cores: int = 32) -> None:
        self._cores = cores

    def upf(self) -> Json:
        return {"cpuPerReplica": "1", "bandwidthPerReplica": "1Gbps", "maxReplicas": 8}

    def oen(self, random: Random) -> Json:
        return {"cpu": str(self._cores), "storage": "250G", "operatingCost": 200 * self._cores // 32}

    def apps(self, random: Random) -> list[Json]:
        sizes = zip((300, 400, 500, 600, 700), (40, 50, 60, 70, 30), strict=True)
        return [{"idleCPU": f"{idle}m", "storage": f"{storage}G"} for idle, storage in sizes]

    def demand(self, random: Random) -> tuple[int, Json]:
        cost = random.choice((40, 50, 60, 70))
        return random.choice((3, 4, 5)), {
            "cpu": f"{random.choice((750, 1000, 1250, 1500))}m",
            "bandwidth": f"{random.choice((30, 40, 50, 60))}Mbps",
            "utility": cost * random.choice((11, 12, 13)) // 10,
            "offloadCost": cost,
        }


class MixedProfile:
    """Unequal OENs, apps that compete for storage, a UPF that scales badly, counts and losing offloads."""

    def upf(self) -> Json:
        rates = enumerate((800, 1500, 2100, 2500), start=1)
        return {"scale": [{"cpu": str(2 * replicas), "bandwidth": f"{rate}Mbps"} for replicas, rate in rates]}

    def oen(self, random: Random) -> Json:
        cores = random.choice((16, 32, 64))
        storage = random.choice((150, 250, 400))
        return {"cpu": str(cores), "storage": f"{storage}G", "operatingCost": cores * random.randint(6, 20)}

    def apps(self, random: Random) -> list[Json]:
        return [
            {"idleCPU": f"{100 * random.randint(2, 20)}m", "storage": f"{random.randint(20, 120)}G"} for _ in range(12)
        ]

    def demand(self, random: Random) -> tuple[int, Json]:
        utility = round(random.uniform(10, 120), 2)
        fields = {
            "cpu": f"{random.randint(100, 2500)}m",
            "bandwidth": f"{random.randint(5, 120)}Mbps",
            "utility": utility,
            "count": random.choice((1, 1, 2, 5)),
        }
        if random.random() < 0.7:
            fields["offloadCost"] = round(utility * random.uniform(0.3, 1.15), 2)
        return random.choice((2, 3, 4, 5, 8)), fields


def crowds(stations: int, apps: int, cpu: float, random: Random) -> list[Json]:
    """Sessions as a core counts them: a row for each station and app, with many small copies that take `cpu` in all."""
    sessions = []
    for _ in range(apps):
        utility = round(random.uniform(0.2, 1.5), 3)
        fields = {"bandwidth": f"{random.randint(200, 6000)}kbps", "maxLatency": f"{random.choice((3, 4, 5, 8))}ms"}
        sessions.append((random.randint(10, 60), fields | {"utility": utility, "offloadCost": round(0.7 * utility, 3)}))
    weights = [[random.lognormvariate(0, 0.8) for _ in sessions] for _ in range(stations)]
    scale = cpu / sum(weight * each[0] for row in weights for weight, each in zip(row, sessions, strict=True))
    return [
        {"name": f"d{station * apps + app}", "baseStation": f"b{station}", "app": f"app-{app}", "cpu": f"{millicores}m"}
        | fields
        | {"count": max(1, round(scale * weights[station][app]))}
        for station in range(stations)
        for app, (millicores, fields) in enumerate(sessions)
    ]
