"""Measures one operator with many small networks, beside a city that is planned again and again."""

import statistics
import threading
import time

from hack.cluster.controlplane import ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import wait_until
from hack.cluster.services import LocalOperator, fetch
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base.json_models import Json
from rangr.model.resources.kinds import BATCH, NETWORK, NETWORK_NAME
from rangr_operator.kube.api import Resource, in_parallel

_EDITS = 20


def measure(cluster: ControlPlane, number: int) -> None:
    leader, standby = LocalOperator(cluster, "leader"), LocalOperator(cluster, "standby")
    for operator in (leader, standby):
        operator.launch()
    print(f"Threads with no network: leader {leader.threads}, standby {standby.threads}", flush=True)
    small = generate(Scenario(size="small", load=30))
    networks = in_parallel(lambda index: LiveNetwork(cluster, f"small-{index}"), range(number))
    for network in networks:
        network.put(network.on_own_nodes(small))
    city, objects = LiveNetwork(cluster, "city"), generate(Scenario("metro", oens=50, load=150))
    objects[0]["spec"]["paused"] = True
    city.put(city.on_own_nodes(objects))
    for network in networks:
        network.settle(600, pause=1)
    wait_until(lambda: city.status().get("pending"), "the city's plan", 600, 1)
    time.sleep(20)
    print(f"Threads with {number + 1}: leader {leader.threads}, standby {standby.threads}")
    print(f"An edit is in its status after {_edits(networks[:_EDITS], small[-1], 400)}", flush=True)
    stop = threading.Event()
    threading.Thread(target=_keep_solving, args=(city, stop), daemon=True).start()
    time.sleep(3)
    print(f"While the city is being solved: {_edits(networks[-_EDITS:], small[-1], 500)}", flush=True)
    stop.set()
    for network in (*networks, city):
        cluster.api.request("DELETE", f"/api/v1/namespaces/{network.namespace}")
    wait_until(lambda: 'network="' not in fetch(f"http://{leader.address}/metrics")[1], "the series to go", 900, 1)
    time.sleep(5)
    print(f"After deleting the namespaces: no series; threads: leader {leader.threads}, standby {standby.threads}")


def _keep_solving(city: LiveNetwork, stop: threading.Event) -> None:
    for seed in range(1, 10**6):
        city.patch(NETWORK, NETWORK_NAME, {"solver": {"seed": seed}})
        if stop.wait(0.4):
            return


def _edits(networks: list[LiveNetwork], batch: Json, utility: int) -> str:
    batch["spec"]["demands"][0]["utility"] = utility
    seconds = []
    for network in networks:
        edited = network.api.apply(Resource.of(BATCH).path(network.namespace, batch["metadata"]["name"]), batch)
        started = time.monotonic()
        network.wait_until_observed(BATCH, edited["metadata"])
        seconds.append(time.monotonic() - started)
        time.sleep(0.5)
    return f"a median {statistics.median(seconds):.2f} s, at worst {max(seconds):.2f} s of {len(seconds)}"
