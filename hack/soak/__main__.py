"""Mixes seeded edits with faults against the local control plane, and checks every version of every object."""

import argparse
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import product
from pathlib import Path
from random import Random

from hack.cluster.controlplane import ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import free_port, wait_until
from hack.cluster.services import LocalOperator, LocalPrometheus
from hack.fakes.core5g.model import Core
from hack.fakes.core5g.server import NrfServer
from hack.fakes.proxy import FaultProxy
from hack.soak.disturbances import Disturbances
from hack.soak.history import History
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base.json_models import Json
from rangr.formats.manifests.writer import manifest
from rangr.model.resources.kinds import APP, BATCH, LINK, OEN
from rangr_operator.kube.election import LEASE_SECONDS

_BATCHES = 3
_AREAS = 2
_PEERS = 512
_SETTLE_EVERY = 10
# After a long outage, Kubernetes' own controllers and garbage collector can take two minutes to reconnect.
_SETTLE_SECONDS = 180


class Soak:
    def __init__(self, cluster: ControlPlane, seed: int, outage: float = 0) -> None:
        """Sets up two operators and a network. The API server's first restart takes `outage` seconds."""
        self._outage = outage
        self.failovers: dict[str, list[float]] = {"SIGTERM": [], "SIGKILL": []}
        self._cluster = cluster
        self._random = Random(seed)
        self._proxies = {name: FaultProxy(cluster, seed) for name in ("soak-a", "soak-b")}
        self._nrf, port = NrfServer(Core(heartbeat=60, max_peers=_PEERS)), free_port()
        self._prometheus = LocalPrometheus(cluster.folder, [], port=port)
        flags = ["--namespace=soak", f"--endpoint=core={self._nrf.url}", f"--endpoint=metrics={self._prometheus.url}"]
        self._operators = [LocalOperator(cluster, name, flags, proxy.port) for name, proxy in self._proxies.items()]
        self._network = LiveNetwork(cluster, "soak")
        scenario = Scenario("mixed", "medium", 300, seed, stations_per_area=2)
        self._objects = self._network.on_own_nodes(_steered(generate(scenario)))
        self._demands = self._objects.pop()["spec"]["demands"]
        self._disturbances = Disturbances(self._network, self._objects, self._random)
        self._breaches: list[str] = []
        self.history = History(self._network)
        self.faults: Counter[str] = Counter()
        self.edits = 0
        # The slow ones are rarer, so that a run has many of the rest.
        self._weights: dict[Callable[[LocalOperator, FaultProxy], None], int] = {
            self.throttling: 6,
            self.server_errors: 6,
            self.expired_watches: 5,
            self.short_partition: 5,
            self.missed_deletion: 5,
            self.rotated_token: 3,
            self.node_blip: 3,
            self._disturbances.foreign_pod: 3,
            self._disturbances.taint: 3,
            self._disturbances.quota: 3,
            self.prometheus_outage: 3,
            self.nrf_outage: 3,
            self.restore: 1,
            self.terminated_leader: 3,
            self.killed_leader: 1,
            self.frozen_leader: 1,
            self.api_server_restart: 1,
        }

    def run(self, faults: int, seconds: float, say: Callable[[str], None] = print) -> list[str]:
        """Injects the faults, and returns the promises that were broken. Each kind comes once before any repeats."""
        deadline, kinds = time.monotonic() + seconds, list(self._weights)
        order = self._random.sample(kinds, len(kinds))
        order += self._random.choices(kinds, [*self._weights.values()], k=faults)
        try:
            self._nrf.start()
            for operator in self._operators:
                operator.launch()
            self._network.put([*self._objects, self._measured_batch(), *map(self._batch, range(_BATCHES))])
            self._settle()
            for number, fault in enumerate(order[:faults], start=1):
                self._inject(fault)
                if number % _SETTLE_EVERY == 0:
                    self._settle()
                    say(f"{number} faults, {self.edits} edits: converged")
                if time.monotonic() > deadline:
                    break
            self._settle()
            logs = [operator.log for operator in self._operators]
            tracebacks = [f"{log} has a traceback" for log in logs if "Traceback" in log.read_text()]
            return self.history.breaches() + self._breaches + tracebacks
        finally:
            self._stop()

    def _stop(self) -> None:
        self.history.close()
        for operator in self._operators:
            operator.stop()
        for proxy in self._proxies.values():
            proxy.close()
        self._nrf.stop()
        self._prometheus.stop()

    def _inject(self, fault: Callable[[LocalOperator, FaultProxy], None]) -> None:
        leader = wait_until(lambda: next((replica for replica in self._operators if replica.leads), None), "a leader")
        self._edit()
        time.sleep(self._random.uniform(0, 1.2))  # so that the fault meets a reconcile at any of its stages
        fault(leader, self._proxies[leader.name])
        self.faults[fault.__name__.replace("_", " ")] += 1

    def _settle(self) -> None:
        reasons: list[str | None] = []

        def has_converged() -> bool:
            reasons.append(self._network.unsettled() or self._network.workload_mismatch() or self._misrouted())
            return reasons[-1] is None

        try:
            wait_until(has_converged, "everything to converge", _SETTLE_SECONDS, 0.7)
        except TimeoutError as error:
            raise TimeoutError("\n".join(map(str, (error, *dict.fromkeys(reasons))))) from None

    def _misrouted(self) -> str | None:
        """Returns why the core has aborted, or a steering key that it sends elsewhere than the status says."""
        core, profiles = self._nrf.core, self._network.status()["steering"]["profiles"]
        planned = {key: profile["smf"] for profile in profiles for key in product(profile["tacs"], profile["dnns"])}
        apps = [body["metadata"]["name"] for body in self._objects if body["kind"] == APP.name]
        wrong = [key for key in product(range(1, _AREAS + 1), apps) if core.smf_for(*key) != planned.get(key)]
        return core.aborted or next((f"the core sends {key} to {core.smf_for(*key)}" for key in wrong), None)

    def _measured_batch(self) -> Json:
        query = 'label_replace(vector(1 + floor(time() / 40) % 3), "demand", "measured", "", "")'
        source = {"prometheus": "metrics", "query": query, "interval": "1s", "holdDown": "0s"}
        return manifest(BATCH, "measured", {"demands": [self._demands[0] | {"name": "measured"}], "countsFrom": source})

    def _batch(self, index: int) -> dict[str, object]:
        share = self._random.uniform(0.1, 1)
        demands = [demand for demand in self._demands[index::_BATCHES] if self._random.random() < share]
        return manifest(BATCH, f"batch-{index}", {"demands": demands})

    def _edit(self) -> None:
        random, network = self._random, self._network
        kind = random.choice((BATCH, BATCH, LINK, OEN))
        self.edits += 1
        if kind is BATCH:
            network.put([self._batch(random.randrange(_BATCHES))])
            return
        chosen = random.choice([body for body in self._objects if body["kind"] == kind.name])
        if kind is LINK:
            spec: dict[str, object] = {"bandwidth": random.choice(("200Mbps", "1Gbps", "10Gbps"))}
        else:
            cpu = int(chosen["spec"]["cpu"]) // random.choice((1, 1, 2))
            spec = {"cpu": cpu, "unschedulable": random.random() < 0.2}
        network.patch(kind, chosen["metadata"]["name"], spec)

    def _errors(self, proxy: FaultProxy, *statuses: int) -> None:
        proxy.errors, proxy.error_share = statuses, self._random.uniform(0.3, 1)
        time.sleep(self._random.uniform(0.5, 2))
        proxy.errors = ()

    def throttling(self, _: LocalOperator, proxy: FaultProxy) -> None:
        self._errors(proxy, 429)

    def server_errors(self, _: LocalOperator, proxy: FaultProxy) -> None:
        self._errors(proxy, 500, 502, 503, 504)

    def expired_watches(self, _: LocalOperator, proxy: FaultProxy) -> None:
        proxy.end_watches(expired=True)

    def short_partition(self, _: LocalOperator, proxy: FaultProxy) -> None:
        proxy.cut(True)
        time.sleep(self._random.uniform(0.3, 2))
        proxy.cut(False)

    def missed_deletion(self, _: LocalOperator, proxy: FaultProxy) -> None:
        proxy.drops_events = True
        if names := self._network.objects(BATCH).keys() - {"measured"}:
            self._network.delete(BATCH, min(names))
        time.sleep(0.3)
        proxy.end_watches(expired=True)
        proxy.drops_events = False

    def rotated_token(self, leader: LocalOperator, proxy: FaultProxy) -> None:
        old = leader.token
        leader.use_token(self._cluster.operator_token())
        proxy.revoked.add(old)
        proxy.end_watches(expired=False)

    def node_blip(self, *_: object) -> None:
        self._network.set_cordon("e0", True)
        time.sleep(self._random.uniform(0.2, 1))
        self._network.set_cordon("e0", False)

    def prometheus_outage(self, *_: object) -> None:
        self._prometheus.send(signal.SIGSTOP)
        time.sleep(self._random.choice((1, 1, 6)))
        self._prometheus.send(signal.SIGCONT)

    def nrf_outage(self, *_: object) -> None:
        self._nrf.stop()
        time.sleep(self._random.uniform(0.2, 2))
        self._nrf.restart(amf_returns_after=self._random.uniform(0, 5))

    def restore(self, *_: object) -> None:
        """Brings every object back with a new uid and no status. The workloads that the plan still has must stay."""
        network = self._network
        self._settle()
        before = network.deployments()
        network.restore()
        self._settle()
        for name, body in network.deployments().items():
            if name in before and body["metadata"]["uid"] != before[name]["metadata"]["uid"]:
                self._breaches.append(f"{name} was made anew in a restore")

    def terminated_leader(self, leader: LocalOperator, _: FaultProxy) -> None:
        self._replace(leader, signal.SIGTERM)

    def killed_leader(self, leader: LocalOperator, _: FaultProxy) -> None:
        self._replace(leader, signal.SIGKILL)

    def _replace(self, leader: LocalOperator, number: signal.Signals) -> None:
        started = time.monotonic()
        leader.send(number)
        standby = next(operator for operator in self._operators if operator is not leader)
        wait_until(lambda: standby.leads, "the other replica to lead", pause=0.05)
        self.failovers[number.name].append(time.monotonic() - started)
        leader.stop(number)
        leader.launch()

    def frozen_leader(self, leader: LocalOperator, _: FaultProxy) -> None:
        leader.send(signal.SIGSTOP)
        time.sleep(LEASE_SECONDS + 2)
        leader.send(signal.SIGCONT)

    def api_server_restart(self, *_: object) -> None:
        self._cluster.apiserver.stop()
        time.sleep(self._outage)
        self._outage = 0
        self._cluster.start_apiserver()


def _steered(objects: list[Json]) -> list[Json]:
    """Returns the objects with half of the stations steered, and an SMF on each OEN."""
    steering = objects[0]["spec"]["steering"]
    steering |= {"trackingAreas": steering["trackingAreas"][:_AREAS], "drainTime": "2s", "maxPeers": _PEERS}
    for oen in (body for body in objects if body["kind"] == OEN.name):
        oen["spec"]["smf"] = f"smf-{oen['metadata']['name']}:7777"
    return objects


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=60, help="stop after this long, whatever the count")
    parser.add_argument("--outage", type=float, default=150, help="seconds of the one long API outage")
    given = parser.parse_args()
    started, folder = time.monotonic(), Path(tempfile.mkdtemp(prefix="rangr-soak-"))
    print(f"Logs are in {folder}", flush=True)
    with ControlPlane(folder) as cluster:
        cluster.install_crds()
        cluster.install_rights()
        soak = Soak(cluster, given.seed, given.outage)
        breaches = soak.run(given.faults, 60 * given.minutes, lambda line: print(line, flush=True))
    print(f"{soak.faults.total()} faults and {soak.edits} edits in {time.monotonic() - started:.0f} s:")
    print(", ".join(f"{number} {name}" for name, number in soak.faults.most_common()))
    for name, seconds in soak.failovers.items():
        print(f"Failover after {name}: at most {max(seconds, default=0):.1f} s, of {len(seconds)}")
    print(f"Checked {soak.history.plans_checked} plans and {soak.history.assignments_checked} new assignments.")
    print("\n".join(breaches) or "No promise was broken.")
    return bool(breaches)


if __name__ == "__main__":
    sys.exit(main())
