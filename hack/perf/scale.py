"""Measures the operator on a generated city, against the local control plane. Linux only."""

import argparse
import json
import os
import re
import statistics
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from hack.cluster.controlplane import OPERATOR_NAMESPACE, OPERATOR_USER, ControlPlane
from hack.cluster.live import LiveNetwork
from hack.cluster.processes import Process, wait_until
from hack.cluster.services import LocalOperator
from hack.perf import many_networks
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.base.json_models import Json
from rangr.formats.manifests.writer import batches, manifest
from rangr.model.resources.kinds import BATCH, LINK, OEN
from rangr_operator.kube.api import LEASES, Resource
from rangr_operator.reporting.metrics import PHASES

_CONTROL_PLANE = ("etcd", "kube-apiserver", "kube-controller-manager", "kube-scheduler", "kwok")
_TIMEOUT = 3600
_QUIET_SECONDS = 8
_EDITS_A_SECOND = 20


class Bench:
    """One operator and one city, with a method for each measurement."""

    def __init__(self, cluster: ControlPlane) -> None:
        self._cluster = cluster
        self._network = LiveNetwork(cluster, "city")
        self._operator = LocalOperator(cluster)
        self._operator.launch()

    def _writes(self) -> Counter[str]:
        return Counter(entry["objectRef"]["resource"] for entry in self._cluster.audited_writes("city"))

    def _phase_milliseconds(self) -> Counter[str]:
        seconds = {phase: self._operator.metric("rangr_phase_seconds_total", phase=phase) or 0 for phase in PHASES}
        return Counter({phase: round(1000 * value) for phase, value in seconds.items()})

    def _wait_for_ready(self) -> None:
        wait_until(lambda: self._network.condition().get("status") == "True", "Ready", _TIMEOUT, 0.25)

    def _wait_for_the_last_write(self) -> None:
        """Waits for Ready, and then until the writes stop, since the links' statuses may trail Ready."""
        self._wait_for_ready()
        sizes = [-1]
        while sizes[-1] != (size := self._writes().total()):
            sizes.append(size)
            time.sleep(_QUIET_SECONDS)

    def verify(self) -> None:
        self._network.settle(_TIMEOUT, pause=2)

    def converge(self, objects: list[Json]) -> None:
        manifests = json.dumps({"apiVersion": "v1", "kind": "List", "items": self._network.on_own_nodes(objects)})
        plane = [Process(self._cluster.folder, name) for name in _CONTROL_PLANE]
        started, idle_cpu = time.monotonic(), _cpu_seconds(*plane)
        self._network.kubectl("apply", "--server-side", "-f", "-", stdin=manifests)
        applied = time.monotonic() - started
        self._wait_for_ready()
        ready = time.monotonic() - started
        cpu, plane_cpu = _cpu_seconds(self._operator), _cpu_seconds(*plane) - idle_cpu
        self._wait_for_the_last_write()
        done = time.monotonic() - started - _QUIET_SECONDS
        self.verify()
        status = self._network.status()
        demands, pods = sum(status["demands"].values()), len(self._network.pods())
        print(f"{demands:,} demands, {pods:,} pods, gap {status['gapPercent']:.2f}%")
        compared = f"{ready / applied:.1f} times kubectl's own {applied:.0f} s"
        print(f"Ready {ready:.0f} s after kubectl apply began, {compared}")
        print(f"  the last link had its status after about {done:.0f} s")
        print(f"  {self._operator.log.read_text().count('WorkloadFailed')} workloads missed their deadline")
        print(f"  CPU until Ready: the control plane {plane_cpu:.0f} s, the operator {cpu:.0f} s")
        print(f"  all the operator's reconciles: {_seconds(self._phase_milliseconds())}")
        print(f"  writes: {dict(self._writes())}", flush=True)

    def edit(self, batch: Json, times: int) -> None:
        path = Resource.of(BATCH).path("city", batch["metadata"]["name"])
        seen, whole = [], []
        writes, phases = self._writes(), self._phase_milliseconds()
        for index in range(times):
            batch["spec"]["demands"][index] |= {"utility": 500, "count": 3}
            edited = self._cluster.api.apply(path, batch)["metadata"]
            started = time.monotonic()
            self._network.wait_until_observed(BATCH, edited)
            seen.append(time.monotonic() - started)
            wait_until(lambda: self._network.condition()["status"] == "True", "Ready", _TIMEOUT)
            whole.append(time.monotonic() - started)
            time.sleep(3)
        median, together = statistics.median(seen), _seconds(self._phase_milliseconds() - phases)
        print(f"A one-batch edit is in its status after a median {median:.1f} s (worst {max(seen):.1f} s of {times}),")
        print(f"  and Ready after {statistics.median(whole):.1f} s; all {times} together: {together}")
        print(f"  writes: {dict(self._writes() - writes)}", flush=True)

    def fail_a_node_during_edits(self, like: Json) -> None:
        """Fails the busiest Node while twenty edits a second go to small batches with demands like this batch's."""
        network, stop, demands = self._network, threading.Event(), like["spec"]["demands"]
        oen = max(network.objects(OEN).values(), key=lambda body: body["status"]["anchored"])["metadata"]["name"]
        edited_at: list[float] = []

        def edit() -> None:
            began = time.monotonic()
            while not stop.wait(began + len(edited_at) / _EDITS_A_SECOND - time.monotonic()):
                edited_at.append(time.monotonic())
                index = len(edited_at) % 2
                demand = demands[index] | {"utility": 100 + len(edited_at) / 100}
                network.put([manifest(BATCH, f"busy-{index}", {"demands": [demand]})])

        editor, lags = threading.Thread(target=edit), []
        editor.start()
        time.sleep(10)
        network.set_node_ready(oen, False)
        failed = time.monotonic()
        while network.status(OEN, oen)["anchored"]:
            seen = max(1, network.status(BATCH, "busy-1")["observedGeneration"])
            lags.append(time.monotonic() - edited_at[2 * (seen - 1)])  # busy-1 gets every other edit
            time.sleep(0.2)
        moved = time.monotonic() - failed
        stop.set()
        editor.join()
        self._wait_for_the_last_write()
        print(f"A Node failed during {len(edited_at) / (edited_at[-1] - edited_at[0]):.0f} edits a second:")
        print(f"  its demands had left after {moved:.1f} s, with a nodeGrace of 10 s")
        print(f"  the edits' statuses trailed by a median {statistics.median(lags):.1f} s, at worst {max(lags):.1f} s")
        self.verify()

    def rest(self, seconds: float) -> None:
        time.sleep(5)
        cpu, writes = _cpu_seconds(self._operator), self._writes()
        time.sleep(seconds)
        share = (_cpu_seconds(self._operator) - cpu) / seconds
        print(f"At rest: {share:.1%} of a core, {(self._writes() - writes).total()} writes")
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self._operator.pid}/status").read_text())[0]
        lease = self._cluster.api.request("GET", LEASES.path(OPERATOR_NAMESPACE, "rangr"))
        lapses = self._operator.log.read_text().count("No longer leading") + lease["spec"]["leaseTransitions"]
        print(f"Peak memory {int(peak) // 1024} MiB; the Lease lapsed {lapses} times")


def _cpu_seconds(*processes: Process) -> float:
    stats = (Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split() for process in processes)
    return sum(int(fields[11]) + int(fields[12]) for fields in stats) / os.sysconf("SC_CLK_TCK")  # utime and stime


def _grouped_by_place(objects: list[Json]) -> list[Json]:
    """Returns the same objects, with the demands of neighbouring switches in one batch."""
    switch_of = {body["spec"]["from"]: body["spec"]["to"] for body in objects if body["kind"] == LINK.name}
    demands = [demand for body in objects if body["kind"] == BATCH.name for demand in body["spec"]["demands"]]
    demands.sort(key=lambda demand: int(switch_of[f"bs/{demand['baseStation']}"].removeprefix("switch/s")))
    return [*(body for body in objects if body["kind"] != BATCH.name), *batches("batch", demands)]


def _seconds(milliseconds: Counter[str]) -> str:
    return ", ".join(f"{phase} {value / 1000:.1f} s" for phase, value in milliseconds.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--oens", type=int, default=50)
    parser.add_argument("--by-place", action="store_true", help="put neighbouring demands in one batch")
    parser.add_argument("--edits", type=int, default=5)
    parser.add_argument("--rest", type=float, default=60, help="seconds to watch it at rest")
    parser.add_argument("--networks", type=int, help="measure so many small networks in place of a city")
    given = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="rangr-scale-"))
    print(f"Logs are in {folder}", flush=True)
    with ControlPlane(folder, OPERATOR_USER) as cluster:
        cluster.install_crds()
        cluster.install_rights()
        if given.networks:
            return many_networks.measure(cluster, given.networks)
        bench, objects = Bench(cluster), generate(Scenario("metro", oens=given.oens, load=150))
        objects = _grouped_by_place(objects) if given.by_place else objects
        bench.converge(objects)
        batch = next(body for body in objects if body["kind"] == BATCH.name)
        bench.edit(batch, given.edits)
        bench.fail_a_node_during_edits(batch)
        return bench.rest(given.rest)


if __name__ == "__main__":
    main()
