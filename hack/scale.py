"""Measures the operator on a generated city, against the local control plane. Linux only."""

import argparse
import json
import os
import re
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from hack.controlplane import OPERATOR_NAMESPACE, OPERATOR_USER, ControlPlane
from hack.live import LiveNetwork
from hack.processes import wait_until
from hack.services import LocalOperator
from rangr.resources.fields import Json
from rangr.resources.kinds import BATCH
from rangr.scenarios.generator import Scenario, generate
from rangr_operator.kube.api import LEASES, Resource
from rangr_operator.reporting.metrics import PHASES

_PATIENCE = 3600


class Bench:
    def __init__(self, cluster: ControlPlane) -> None:
        self._cluster = cluster
        self._network = LiveNetwork(cluster, "city")
        self._operator = LocalOperator(cluster)
        self._operator.launch()

    def _cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self._operator.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def _writes(self) -> Counter[str]:
        return Counter(entry["objectRef"]["resource"] for entry in self._cluster.audited_writes("city"))

    def _phases(self) -> Counter[str]:
        return Counter(
            {
                phase: round(1000 * (self._operator.metric("rangr_phase_seconds_total", phase=phase) or 0))
                for phase in PHASES
            }
        )

    def _wait_for_ready(self) -> None:
        wait_until(lambda: self._network.condition().get("status") == "True", "Ready", _PATIENCE, 0.25)
        self._network.settle(_PATIENCE, pause=2)

    def converge(self, objects: list[Json]) -> None:
        manifests = json.dumps({"apiVersion": "v1", "kind": "List", "items": self._network.on_own_nodes(objects)})
        started = time.monotonic()
        self._network.kubectl("apply", "--server-side", "-f", "-", stdin=manifests)
        applied = time.monotonic() - started
        last = objects[-1]["metadata"]["name"]
        wait_until(lambda: self._network.status(BATCH, last), "the last batch's status", _PATIENCE, 1)
        wait_until(lambda: self._network.condition().get("status") == "True", "Ready", _PATIENCE, 0.25)
        ready = time.monotonic() - started
        self._wait_for_ready()
        status = self._network.status()
        print(
            f"{sum(status['demands'].values()):,} demands, {len(self._network.pods()):,} pods, "
            f"gap {status['gapPercent']:.2f}%"
        )
        print(f"Ready {ready:.0f} s after kubectl apply began; kubectl itself took {applied:.0f} s")
        print(f"  {self._operator.log.read_text().count('WorkloadFailed')} workloads missed their deadline")
        print(f"  operator's CPU {self._cpu_seconds():.0f} s; its passes: {_seconds(self._phases())}")
        print(f"  writes: {dict(self._writes())}", flush=True)

    def edit(self, batch: Json, times: int) -> None:
        path, seen, whole = Resource.of(BATCH).path("city", batch["metadata"]["name"]), [], []
        writes, phases = self._writes(), self._phases()
        for index in range(times):
            batch["spec"]["demands"][index] |= {"utility": 500, "count": 3}
            edited = self._cluster.api.apply(path, batch)["metadata"]
            started = time.monotonic()
            self._wait_for_status(path, edited)
            seen.append(time.monotonic() - started)
            wait_until(lambda: self._network.condition()["status"] == "True", "Ready", _PATIENCE)
            whole.append(time.monotonic() - started)
            self._wait_for_ready()
            time.sleep(2)
        print(
            f"A one-batch edit is in its status after a median {statistics.median(seen):.1f} s "
            f"(worst {max(seen):.1f} s of {times}),"
        )
        print(
            f"  and Ready after {statistics.median(whole):.1f} s; "
            f"all {times} together: {_seconds(self._phases() - phases)}"
        )
        print(f"  writes: {dict(self._writes() - writes)}", flush=True)

    def _wait_for_status(self, path: str, edited: Json) -> None:
        """By a watch, since fetching a large batch again and again would slow the API server down."""
        for event in self._cluster.api.watch(
            path.rpartition("/")[0], edited["resourceVersion"], f"metadata.name={edited['name']}", _PATIENCE
        ):
            if event["object"].get("status", {}).get("observedGeneration") == edited["generation"]:
                return

    def rest(self, seconds: float) -> None:
        time.sleep(5)
        cpu, writes = self._cpu_seconds(), self._writes()
        time.sleep(seconds)
        print(
            f"At rest: {(self._cpu_seconds() - cpu) / seconds:.1%} of a core, "
            f"{(self._writes() - writes).total()} writes"
        )
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self._operator.pid}/status").read_text())[0]
        lease = self._cluster.api.request("GET", LEASES.path(OPERATOR_NAMESPACE, "rangr"))
        lapses = self._operator.log.read_text().count("No longer leading") + lease["spec"]["leaseTransitions"]
        print(f"Peak memory {int(peak) >> 10} MiB; the Lease lapsed {lapses} times")


def _seconds(milliseconds: Counter[str]) -> str:
    return ", ".join(f"{phase} {value / 1000:.1f} s" for phase, value in milliseconds.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--oens", type=int, default=50)
    parser.add_argument("--edits", type=int, default=5)
    parser.add_argument("--rest", type=float, default=60, help="seconds to watch it at rest")
    given = parser.parse_args()
    objects = generate(Scenario("metro", oens=given.oens, load=150))
    folder = Path(tempfile.mkdtemp(prefix="rangr-scale-"))
    print(f"Logs are in {folder}", flush=True)
    with ControlPlane(folder, OPERATOR_USER) as cluster:
        cluster.install_crds()
        cluster.install_rights()
        bench = Bench(cluster)
        bench.converge(objects)
        bench.edit(next(each for each in objects if each["kind"] == BATCH.name), given.edits)
        bench.rest(given.rest)


if __name__ == "__main__":
    main()
