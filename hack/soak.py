"""Mixes seeded edits with faults against the local control plane, and checks every version of every object."""

import argparse
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from random import Random

from hack.controlplane import ControlPlane
from hack.history import History
from hack.live import LiveNetwork
from hack.processes import wait_until
from hack.proxy import FaultProxy
from hack.services import LocalOperator
from rangr.manifests.writer import manifest
from rangr.resources.fields import Json
from rangr.resources.kinds import BATCH, LINK, OEN
from rangr.scenarios.generator import Scenario, generate
from rangr_operator.kube.api import Resource
from rangr_operator.kube.election import LEASE_SECONDS

_BATCHES = 3
_SETTLE_EVERY = 10
# After a long outage, Kubernetes' own controllers and garbage collector can take two minutes to reconnect.
_PATIENCE = 180


class Soak:
    def __init__(self, cluster: ControlPlane, seed: int, outage: float = 0) -> None:
        """The API server's first restart takes `outage` seconds."""
        self._outage = outage
        self.failovers: dict[str, list[float]] = {"SIGTERM": [], "SIGKILL": []}
        self._cluster = cluster
        self._random = Random(seed)
        self._proxies = {name: FaultProxy(cluster, seed) for name in ("soak-a", "soak-b")}
        self._operators = [
            LocalOperator(cluster, name, ["--namespace=soak"], proxy.port) for name, proxy in self._proxies.items()
        ]
        self._network = LiveNetwork(cluster, "soak")
        self._objects = self._network.on_own_nodes(generate(Scenario("mixed", "medium", 300, seed)))
        self._demands = self._objects.pop()["spec"]["demands"]
        self.history = History(self._network)
        self.faults: Counter[str] = Counter()
        self.edits = self.orphans = 0
        # The slow ones are rarer, so that a run has many of the rest.
        self._weights: dict[Callable[[LocalOperator, FaultProxy], None], int] = {
            self.throttling: 6,
            self.server_errors: 6,
            self.expired_watches: 5,
            self.short_partition: 5,
            self.missed_deletion: 5,
            self.rotated_token: 3,
            self.node_blip: 3,
            self.terminated_leader: 3,
            self.killed_leader: 1,
            self.frozen_leader: 1,
            self.api_server_restart: 1,
        }

    def run(self, faults: int, seconds: float, say: Callable[[str], None] = print) -> list[str]:
        """The promises that were broken. Each kind of fault comes once before any comes twice."""
        deadline, kinds = time.monotonic() + seconds, list(self._weights)
        order = self._random.sample(kinds, len(kinds)) + self._random.choices(
            kinds, [*self._weights.values()], k=faults
        )
        try:
            for operator in self._operators:
                operator.launch()
            self._network.put([*self._objects, *(self._batch(index) for index in range(_BATCHES))])
            self._settle()
            for number, fault in enumerate(order[:faults], start=1):
                self._inject(fault)
                if number % _SETTLE_EVERY == 0:
                    self._settle()
                    say(f"{number} faults, {self.edits} edits: converged")
                if time.monotonic() > deadline:
                    break
            self._settle()
            tracebacks = [
                f"{each.log} has a traceback" for each in self._operators if "Traceback" in each.log.read_text()
            ]
            return self.history.breaches() + tracebacks
        finally:
            self._stop()

    def _stop(self) -> None:
        self.history.close()
        for operator in self._operators:
            operator.stop()
        for proxy in self._proxies.values():
            proxy.close()

    def _inject(self, fault: Callable[[LocalOperator, FaultProxy], None]) -> None:
        leader = wait_until(lambda: next((each for each in self._operators if each.leads), None), "a leader")
        self._edit()
        time.sleep(self._random.uniform(0, 1.2))  # so that the fault meets a pass at any of its stages
        fault(leader, self._proxies[leader.name])
        self.faults[fault.__name__.replace("_", " ")] += 1

    def _settle(self) -> None:
        self._network.settle(_PATIENCE, pause=0.3)
        self._collect_orphans()
        try:
            wait_until(lambda: self._network.workload_mismatch() is None, "the workloads", _PATIENCE, 0.3)
        except TimeoutError as error:
            raise TimeoutError(f"{error}: {self._network.workload_mismatch()}") from None

    def _collect_orphans(self) -> None:
        """Kubernetes' garbage collector misses a Deployment that came and went while its watch was down."""
        api, sets = self._cluster.api, Resource("apps/v1", "replicasets")

        def orphans() -> list[Json]:
            found = [each["metadata"] for each in api.list(sets.path("soak"))]
            owners = {each["metadata"]["uid"] for each in self._network.deployments().values()}
            return [each for each in found if each["ownerReferences"][0]["uid"] not in owners]

        with suppress(TimeoutError):
            wait_until(lambda: not orphans(), "the garbage collector", 10, 0.3)
        for each in orphans():
            self.orphans += 1
            api.delete(sets.path("soak", each["name"]), each["uid"])

    def _batch(self, index: int) -> dict[str, object]:
        own = self._demands[index::_BATCHES]
        share = self._random.uniform(0.1, 1)
        return manifest(BATCH, f"batch-{index}", {"demands": [each for each in own if self._random.random() < share]})

    def _edit(self) -> None:
        random, network = self._random, self._network
        kind = random.choice((BATCH, BATCH, LINK, OEN))
        self.edits += 1
        if kind is BATCH:
            network.put([self._batch(random.randrange(_BATCHES))])
            return
        chosen = random.choice([each for each in self._objects if each["kind"] == kind.name])
        if kind is LINK:
            spec: dict[str, object] = {"bandwidth": random.choice(("200Mbps", "1Gbps", "10Gbps"))}
        else:
            spec = {
                "cpu": int(chosen["spec"]["cpu"]) // random.choice((1, 1, 2)),
                "unschedulable": random.random() < 0.2,
            }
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
        proxy.deaf = True
        for name in sorted(self._network.objects(BATCH))[:1]:
            self._network.delete(BATCH, name)
        time.sleep(0.3)
        proxy.end_watches(expired=True)
        proxy.deaf = False

    def rotated_token(self, leader: LocalOperator, proxy: FaultProxy) -> None:
        old = leader.token
        leader.use_token(self._cluster.operator_token())
        proxy.revoked.add(old)
        proxy.end_watches(expired=False)

    def node_blip(self, *_: object) -> None:
        self._network.set_cordon("e0", True)
        time.sleep(self._random.uniform(0.2, 1))
        self._network.set_cordon("e0", False)

    def terminated_leader(self, leader: LocalOperator, _: FaultProxy) -> None:
        self._replace(leader, signal.SIGTERM)

    def killed_leader(self, leader: LocalOperator, _: FaultProxy) -> None:
        self._replace(leader, signal.SIGKILL)

    def _replace(self, leader: LocalOperator, number: signal.Signals) -> None:
        started = time.monotonic()
        leader.send(number)
        other = next(each for each in self._operators if each is not leader)
        wait_until(lambda: other.leads, "the other replica to lead", pause=0.05)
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=30, help="stop after this long, whatever the count")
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
    print(f"The soak deleted {soak.orphans} ReplicaSets that the garbage collector had left for 10 s.")
    print(f"Checked {soak.history.plans_checked} plans and {soak.history.assignments_checked} new assignments.")
    print("\n".join(breaches) or "No promise was broken.")
    return bool(breaches)


if __name__ == "__main__":
    sys.exit(main())
