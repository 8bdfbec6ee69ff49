"""Turns 0-1 knapsack instances into networks, with one OEN whose UPF and app are free."""

from pathlib import Path

from rangr.base.errors import InputError
from rangr.base.json_models import Json
from rangr.formats.manifests.text import read_source
from rangr.formats.manifests.writer import batches, link_manifest, manifest, placeholder_template
from rangr.model.resources.kinds import APP, NETWORK, NETWORK_NAME, OEN


def read_knapsack(path: Path) -> tuple[int, list[tuple[int, int]]]:
    """Returns the capacity and the items of a file in Pisinger's form: `n capacity`, then n lines `profit weight`."""
    try:
        size, capacity, *numbers = map(int, read_source(path).text.split())
        return capacity, [(numbers[2 * index], numbers[2 * index + 1]) for index in range(size)]
    except InputError:
        raise
    except (ValueError, IndexError):
        raise InputError(f"{path}: expected `n capacity`, then n lines of `profit weight`") from None


def knapsack_network(capacity: int, items: list[tuple[int, int]]) -> list[Json]:
    upf = {"cpuPerReplica": 0, "bandwidthPerReplica": "1Tbps", "maxReplicas": 1, "template": placeholder_template()}
    common = {"baseStation": "b", "app": "app", "bandwidth": "1bps", "maxLatency": "1ms"}
    demands = [
        common | {"name": f"d{index}", "cpu": f"{weight}m", "utility": profit}
        for index, (profit, weight) in enumerate(items)
    ]
    return [
        manifest(NETWORK, NETWORK_NAME, {"upf": upf}),
        manifest(OEN, "knapsack", {"cpu": f"{capacity}m", "storage": 0, "operatingCost": 0}),
        manifest(APP, "app", {"idleCPU": 0, "storage": 0, "template": placeholder_template()}),
        link_manifest("bs/b", "oen/knapsack", "1Tbps", 0, {}),
        *batches("items", demands),
    ]
