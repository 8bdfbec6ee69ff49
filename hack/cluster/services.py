"""The operator and Prometheus as local processes."""

import json
import signal
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Sequence
from pathlib import Path

import yaml
from prometheus_client.parser import text_string_to_metric_families

from hack.cluster.controlplane import OPERATOR_NAMESPACE, ControlPlane
from hack.cluster.processes import Process, free_port
from hack.tools import toolbox
from rangr.base.json_models import Json

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(url: str) -> tuple[int, str]:
    """Status 0 if nothing answers."""
    try:
        with _DIRECT.open(url, timeout=20) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return 0, ""


class LocalOperator(Process):
    """It has the rights of its own ServiceAccount and no more."""

    def __init__(
        self,
        cluster: ControlPlane,
        name: str = "operator",
        flags: Sequence[str] = (),
        via: int | None = None,
        release: Path | None = None,
    ) -> None:
        """`via` is the port of a proxy in front of the API server, and `release` other source to run than this."""
        super().__init__(cluster.folder, name)
        self.address = f"127.0.0.1:{free_port()}"
        self.kubeconfig = cluster.folder / f"{name}.kubeconfig"
        self._cluster, self._flags, self._via = cluster, flags, via
        self._source = {"PYTHONPATH": f"{release / 'placement'}:{release / 'operator'}"} if release else {}
        self.use_token(cluster.operator_token())

    def use_token(self, token: str) -> None:
        self.token = token
        self._cluster.write_kubeconfig(self.kubeconfig, token, OPERATOR_NAMESPACE, self._via)

    def launch(self, wait: bool = True) -> None:
        addresses = [f"--metrics-address={self.address}", f"--health-address={self.address}"]
        self.start(
            [toolbox.installed("rangr-operator"), *addresses, *self._flags],
            {"KUBECONFIG": str(self.kubeconfig)} | self._source,
        )
        if wait:
            self.wait_for(lambda: self.probe("readyz") == 200, "the operator to be ready")

    def shut_down(self) -> None:
        self.stop(signal.SIGTERM)

    def probe(self, name: str) -> int:
        return fetch(f"http://{self.address}/{name}")[0]

    def metric(self, name: str, **labels: str) -> float | None:
        """The sum of the matching series, or None if there is none."""
        lines = (line for line in fetch(f"http://{self.address}/metrics")[1].splitlines() if line.startswith(name))
        samples = [sample for family in text_string_to_metric_families("\n".join(lines)) for sample in family.samples]
        values = [sample.value for sample in samples if sample.name == name and labels.items() <= sample.labels.items()]
        return sum(values) if values else None

    @property
    def threads(self) -> int:
        """Linux only."""
        return len(list(Path(f"/proc/{self.pid}/task").iterdir()))

    def has_loaded(self, source: Path) -> bool:
        """Whether its compiled solver comes from this folder. Linux only."""
        return str(source) in Path(f"/proc/{self.pid}/maps").read_text()

    @property
    def leads(self) -> bool:
        return self.metric("rangr_leader") == 1


class LocalPrometheus(Process):
    """With the shipped configuration and alerts, but fixed targets in place of the Service's name."""

    def __init__(
        self, folder: Path, targets: Sequence[str], rules: Sequence[Path] = (), port: int | None = None
    ) -> None:
        super().__init__(folder, "prometheus")
        self.url = f"http://127.0.0.1:{port or free_port()}"
        shipped = toolbox.ROOT / "deploy" / "prometheus"
        config = yaml.safe_load((shipped / "config.yaml").read_text())
        config["global"]["scrape_interval"] = "1s"
        config["rule_files"] = [str(shipped / name) for name in config["rule_files"]] + list(map(str, rules))
        del config["scrape_configs"][0]["dns_sd_configs"]
        config["scrape_configs"][0]["static_configs"] = [{"targets": list(targets)}]
        (folder / "prometheus.json").write_text(json.dumps(config))
        flags = [f"--config.file={folder / 'prometheus.json'}", f"--storage.tsdb.path={folder / 'prometheus'}"]
        self.start([toolbox.prometheus(), *flags, f"--web.listen-address={self.url.removeprefix('http://')}"])
        self.wait_for(lambda: fetch(f"{self.url}/-/ready")[0] == 200, "Prometheus")

    def query(self, expression: str) -> list[Json]:
        status, body = fetch(f"{self.url}/api/v1/query?{urllib.parse.urlencode({'query': expression})}")
        if status != 200:
            raise ValueError(f"{expression}: {body}")
        result: list[Json] = json.loads(body)["data"]["result"]
        return result
