"""Every query of the dashboard and of the alerts, on a real Prometheus that scrapes the operator."""

import json
import re

from hack.cluster.processes import free_port, wait_until
from hack.cluster.services import LocalPrometheus
from tests.networks import QUICKSTART, ROOT, batch, demand, measured, read_objects, steered


def test_every_panel_has_data_and_every_alert_its_metrics(launch, nrf, new_network, tmp_path):
    network, port = new_network(), free_port()
    operator = launch(network, core=nrf.url, metrics=f"http://127.0.0.1:{port}")
    prometheus = LocalPrometheus(tmp_path, [operator.address], port=port)
    try:
        network.put(network.on_own_nodes(steered(read_objects(QUICKSTART), {1: ["stadium"]})))
        wait_until(lambda: prometheus.query("rangr_solve_duration_seconds_count"), "a first scrape")
        more = batch(demand("more", "harbour", "ar", "10m"), name="more")
        network.put([measured(more, 'label_replace(vector(2), "demand", "more", "", "")')])
        panels = json.loads((ROOT / "deploy" / "grafana" / "dashboard.json").read_text())["panels"]
        queries = [target["expr"] for panel in panels for target in panel["targets"]]
        alerts = read_objects(ROOT / "deploy" / "prometheus" / "alerts.yaml")[0]["groups"][0]["rules"]
        queries += {name for alert in alerts for name in re.findall(r"rangr_\w+", alert["expr"])}
        assert len(queries) > len(panels) > 10
        for query in queries:
            query = query.replace("$network", network.namespace).replace("$__rate_interval", "1m")
            assert wait_until(lambda query=query: prometheus.query(query), query)
    finally:
        prometheus.stop()
