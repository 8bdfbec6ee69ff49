"""`make demo` and `make down`: the quick start on kind, or on the local control plane."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from hack.cluster.controlplane import OPERATOR_NAMESPACE, ControlPlane
from hack.cluster.kind import KindCluster
from hack.cluster.kubectl import Kubectl, KubectlError
from hack.cluster.processes import Process, free_port, stop_all, wait_until
from hack.cluster.services import LocalOperator, LocalPrometheus, fetch
from hack.tools.preflight import choose_cluster
from hack.tools.toolbox import ROOT, SetupError, installed
from rangr import load

STATE = Path(os.environ.get("RANGR_DEMO_STATE") or ROOT / ".demo")
KUBECONFIG = STATE / "kubeconfig"
QUICKSTART = ROOT / "examples" / "quickstart"
IMAGE = "rangr:0.1.0"

DAY_RULES = ROOT / "deploy" / "demo" / "day.rules.yaml"
MODES = {
    "": (["quickstart"], ["explain evening/headsets", "diff -f examples/upgrade.yaml"]),
    "day": (["quickstart/network.yaml", "quickstart/apps.yaml", "day"], ["status", "explain town/headsets"]),
}
"""The examples that each mode applies, and the plugin's commands that it suggests."""


def step(title: str) -> None:
    print(f"\n==> {title}", flush=True)


def up_on_kind() -> dict[str, str]:
    step("Starting a kind cluster")
    ports = KindCluster(STATE, KUBECONFIG).create()
    step("Building the operator's image")
    subprocess.run(["docker", "build", "--file=deploy/Dockerfile", f"--tag={IMAGE}", "."], cwd=ROOT, check=True)
    KindCluster(STATE, KUBECONFIG).load(IMAGE)
    step("Installing the operator, Prometheus and Grafana")
    kubectl = Kubectl(KUBECONFIG)
    kubectl("apply", "--server-side", "-k", ROOT / "deploy" / "demo")
    kubectl("wait", "--for=condition=Available", "deployment", "--all", "-n", OPERATOR_NAMESPACE, "--timeout=5m")
    return {name: f"http://127.0.0.1:{port}" for name, port in zip(("Prometheus", "Grafana"), ports, strict=True)}


def up_locally(needs_prometheus: bool) -> dict[str, str]:
    step("Starting a local control plane (real Kubernetes; kwok stands in for the kubelets)")
    cluster = ControlPlane(STATE)
    cluster.start()
    cluster.add_nodes(dict.fromkeys(load(QUICKSTART).oens, 4))
    step("Starting the operator")
    cluster.install_crds()
    cluster.install_rights()
    port = free_port()
    operator = LocalOperator(cluster, flags=[f"--endpoint=metrics=http://127.0.0.1:{port}"])
    operator.launch()
    addresses = {"Metrics": f"http://{operator.address}/metrics"}
    try:
        addresses["Prometheus"] = LocalPrometheus(STATE, [operator.address], [DAY_RULES], port).url
    except SetupError as error:
        if needs_prometheus:
            raise
        print(f"Going on without Prometheus. {error}")
    return addresses


def _profit_metric(addresses: dict[str, str]) -> str | None:
    if "Metrics" in addresses:
        lines = fetch(addresses["Metrics"])[1].splitlines()
        return next((line for line in lines if line.startswith("rangr_profit{")), None)
    answer = fetch(f"{addresses['Prometheus']}/api/v1/query?query=rangr_profit")[1]
    return answer if "rangr_profit" in answer else None


def _serve_map() -> str:
    port, process = free_port(), Process(STATE, "map")
    process.start([installed("kubectl-rangr"), "ui", f"--kubeconfig={KUBECONFIG}", f"--port={port}"])
    process.wait_for(lambda: fetch(f"http://127.0.0.1:{port}/")[0] == 200, "the map")
    return f"http://127.0.0.1:{port}/"


def _write_environment(addresses: dict[str, str]) -> None:
    programs = shlex.quote(str(installed("").resolve()))
    lines = [f"export KUBECONFIG={shlex.quote(str(KUBECONFIG))}", f'export PATH={programs}:"$PATH"']
    if "Prometheus" in addresses:
        lines.append(f"export PROMETHEUS={addresses['Prometheus']}")
    (STATE / "env").write_text("\n".join(lines) + "\n")


def up(wanted: str, mode: str = "") -> None:
    if mode not in MODES:
        raise SetupError(f"MODE={mode} is unknown: use MODE=day, or none.")
    examples, commands = MODES[mode]
    where = choose_cluster(wanted)
    step("The quick start's plan, made offline: rangr plan -f examples/quickstart")
    subprocess.run([installed("rangr"), "plan", "-f", QUICKSTART], check=True)
    down()
    STATE.mkdir(parents=True)
    addresses = up_on_kind() if where == "kind" else up_locally(needs_prometheus=bool(mode))
    kubectl = Kubectl(KUBECONFIG)
    step(f"kubectl apply {' '.join(f'-f examples/{example}' for example in examples)}, and waiting for Ready")
    kubectl("apply", *(f"--filename={ROOT / 'examples' / example}" for example in examples))
    kubectl("wait", "--for=condition=Ready", "rangr", "--all", "--timeout=3m")
    print(kubectl("get", "edgenetwork,oen,deployments"), end="")
    step("The profit metric")
    print(wait_until(lambda: _profit_metric(addresses), "the profit metric", 120))
    addresses["Map"] = _serve_map()
    _write_environment(addresses)
    step("It is running. Your own kubeconfig is untouched; to go on in this shell:")
    print(f"  . {os.path.relpath(STATE / 'env')}")
    print("  kubectl get rangr", *(f"  kubectl rangr {command}" for command in commands), sep="\n")
    print("  make down    # stops it all\n")
    for name, address in addresses.items():
        print(f"{name + ':':12}{address}")
    if mode:
        print("\nA day passes every four minutes. Open the map to watch replicas and OENs follow it.")


def down() -> None:
    stop_all(STATE)
    KindCluster(STATE, KUBECONFIG).delete()
    shutil.rmtree(STATE, ignore_errors=True)


def main(command: str) -> None:
    try:
        if command == "down":
            down()
            print("The demo is down.")
        else:
            up(os.environ.get("CLUSTER", ""), os.environ.get("MODE", ""))
    except (SetupError, KubectlError, TimeoutError, subprocess.CalledProcessError) as error:
        leftovers = "\n`make down` stops what was started." if STATE.exists() else ""
        sys.exit(f"\n{error}{leftovers}")
    except KeyboardInterrupt:
        sys.exit("\n`make down` stops what was started.")


if __name__ == "__main__":
    main(sys.argv[1])
