"""Profiles, which fill a layout with its OENs, UPF, apps and demands."""

from random import Random

from rangr.base.json_models import Json


class Profile:
    """The figures of the paper's Table II. It gives no UPF size, app size or rule for utility: those are assumed."""

    def __init__(self, cores: int = 32) -> None:
        self._cores = cores

    def upf(self) -> Json:
        return {"cpuPerReplica": "1", "bandwidthPerReplica": "1Gbps", "maxReplicas": 8}

    def oen(self, index: int, random: Random) -> Json:
        return {"cpu": str(self._cores), "storage": "250G", "operatingCost": 200 * self._cores // 32}

    def apps(self, random: Random) -> list[Json]:
        sizes = zip((300, 400, 500, 600, 700), (40, 50, 60, 70, 30), strict=True)
        return [{"idleCPU": f"{idle}m", "storage": f"{storage}G"} for idle, storage in sizes]

    def app(self, apps: int, random: Random) -> int:
        return random.randrange(apps)

    def demand(self, random: Random) -> tuple[int, Json]:
        """Returns a random demand's latency budget, in steps of the layout, and its other fields."""
        cost = random.choice((40, 50, 60, 70))
        return random.choice((3, 4, 5)), {
            "cpu": f"{random.choice((750, 1000, 1250, 1500))}m",
            "bandwidth": f"{random.choice((30, 40, 50, 60))}Mbps",
            "utility": cost * random.choice((11, 12, 13)) // 10,
            "offloadCost": cost,
        }


class Mixed(Profile):
    """Unequal OENs, apps that compete for storage, a UPF that scales badly, counts and losing offloads."""

    def upf(self) -> Json:
        rates = enumerate((800, 1500, 2100, 2500), start=1)
        return {"scale": [{"cpu": str(2 * replicas), "bandwidth": f"{rate}Mbps"} for replicas, rate in rates]}

    def oen(self, index: int, random: Random) -> Json:
        cores = random.choice((16, 32, 64))
        storage = random.choice((150, 250, 400))
        return {"cpu": str(cores), "storage": f"{storage}G", "operatingCost": cores * random.randint(6, 20)}

    def apps(self, random: Random) -> list[Json]:
        sizes = [(100 * random.randint(2, 20), random.randint(20, 120)) for _ in range(12)]
        return [{"idleCPU": f"{idle}m", "storage": f"{storage}G"} for idle, storage in sizes]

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


class Dear(Profile):
    """OENs that cost about as much as they can earn."""

    def oen(self, index: int, random: Random) -> Json:
        cores = random.choice((8, 16, 32, 32))
        return {"cpu": str(cores), "storage": "250G", "operatingCost": cores * random.randint(25, 48)}

    def demand(self, random: Random) -> tuple[int, Json]:
        fields = {"cpu": f"{random.randint(500, 1500)}m", "bandwidth": "40Mbps", "utility": random.randint(40, 90)}
        return random.choice((3, 4)), fields


class Heavy(Profile):
    """Much traffic and little compute, so that UPF replicas take most of the CPU."""

    def upf(self) -> Json:
        return {"cpuPerReplica": "4", "bandwidthPerReplica": "2Gbps", "maxReplicas": 6}

    def oen(self, index: int, random: Random) -> Json:
        return {"cpu": str(random.choice((24, 24, 32))), "storage": "250G", "operatingCost": 300}

    def demand(self, random: Random) -> tuple[int, Json]:
        megabits = random.randint(100, 900)
        return random.choice((3, 4, 5, 8)), {
            "cpu": f"{random.randint(100, 900)}m",
            "bandwidth": f"{megabits}Mbps",
            "utility": round(megabits * random.uniform(0.08, 0.14)) + random.randint(5, 30),
            "offloadCost": random.randint(10, 60),
        }


class Catalogue(Profile):
    """Forty apps, of which an OEN stores about six."""

    def apps(self, random: Random) -> list[Json]:
        sizes = [(100 * random.randint(1, 10), random.randint(15, 70)) for _ in range(40)]
        return [{"idleCPU": f"{idle}m", "storage": f"{storage}G"} for idle, storage in sizes]

    def app(self, apps: int, random: Random) -> int:
        return random.choices(range(apps), [1 / (rank + 3) for rank in range(apps)])[0]

    def demand(self, random: Random) -> tuple[int, Json]:
        fields = {"cpu": f"{random.randint(300, 1200)}m", "bandwidth": "30Mbps", "utility": random.randint(30, 90)}
        return random.choice((3, 4, 5, 8)), fields


class Whales(Profile):
    """Demands that each take up to half an OEN."""

    def demand(self, random: Random) -> tuple[int, Json]:
        cpu = random.randint(6000, 16000) if random.random() < 0.6 else random.randint(300, 3000)
        utility = round(cpu * random.uniform(0.035, 0.065))
        fields = {"cpu": f"{cpu}m", "bandwidth": f"{random.randint(20, 400)}Mbps", "utility": utility}
        return random.choice((3, 4, 5, 8)), fields


class Tiers(Profile):
    """The OENs of `layouts.tree`: a large one at the core, and in each branch a medium one above three small ones."""

    def oen(self, index: int, random: Random) -> Json:
        cores, storage, cost = (96, 900, 500) if not index else (24, 160, 300) if index % 4 == 1 else (8, 100, 180)
        return {"cpu": str(cores), "storage": f"{storage}G", "operatingCost": cost}

    def demand(self, random: Random) -> tuple[int, Json]:
        return random.choice((2, 4, 8, 20)), {
            "cpu": f"{random.randint(400, 1500)}m",
            "bandwidth": f"{random.randint(10, 70)}Mbps",
            "utility": random.randint(30, 90),
            "offloadCost": random.randint(20, 50),
        }


def crowds(stations: int, apps: int, cpu: float, random: Random) -> list[Json]:
    """Returns sessions as a core counts them: a demand per station and app, whose small copies take `cpu` in all."""
    sessions = []
    for _ in range(apps):
        utility = round(random.uniform(0.2, 1.5), 3)
        fields = {"bandwidth": f"{random.randint(200, 6000)}kbps", "maxLatency": f"{random.choice((3, 4, 5, 8))}ms"}
        sessions.append((random.randint(10, 60), fields | {"utility": utility, "offloadCost": round(0.7 * utility, 3)}))
    weights = [[random.lognormvariate(0, 0.8) for _ in sessions] for _ in range(stations)]
    scale = cpu / sum(weight * session[0] for row in weights for weight, session in zip(row, sessions, strict=True))
    return [
        {"name": f"d{station * apps + app}", "baseStation": f"b{station}", "app": f"app-{app}", "cpu": f"{millicores}m"}
        | fields
        | {"count": max(1, round(scale * weights[station][app]))}
        for station in range(stations)
        for app, (millicores, fields) in enumerate(sessions)
    ]
